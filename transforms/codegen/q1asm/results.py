"""The arithmetic that the host does on the bins of each shot, to get the program's variables."""

from collections.abc import Mapping
from typing import Any

from qstrata.dialects.ir.locations import place_of, text_of
from qstrata.transforms.codegen.q1asm.shot import Shot
from qstrata.transforms.codegen.q1asm.unknowns import BIT, IQ, Unknown


def unknowns_of(shot: Shot) -> list[Unknown]:
    """Those that the host needs, each after its arguments."""
    found: dict[Unknown, None] = {}
    wanted = [*shot.outputs, *(value for check in shot.checks for value in check[:2])]
    stack = [(value, False) for value in reversed(wanted)]
    while stack:
        value, is_prepared = stack.pop()
        if is_prepared:
            found[value] = None
        elif type(value) is Unknown and value not in found:
            stack += [(value, True), *((argument, False) for argument in value.arguments)]
    return list(found)


def results_of(shot: Shot, bins: Mapping[int, tuple[str, int, float]]) -> dict[str, Any]:
    """`bins` has the sequencer, the bin and the scale of each capture. `v3` is the value of step 3."""
    numbers = {unknown: number for number, unknown in enumerate(unknowns_of(shot))}

    def operand(value: Any) -> str:
        return f"v{numbers[value]}" if type(value) is Unknown else hex(value) if type(value) is int else str(value)

    def step(unknown: Unknown) -> str:
        if unknown.mnemonic in (BIT, IQ) and unknown.arguments[0] not in bins:
            return "move 0"
        if unknown.mnemonic in (BIT, IQ):
            return " ".join([unknown.mnemonic, *map(str, bins[unknown.arguments[0]][: 2 + (unknown.mnemonic == IQ)])])
        return " ".join([unknown.mnemonic, *map(operand, unknown.arguments)])

    outputs = [
        {"name": text_of(declared.label), "type": declared.source_types.data[0].data, "value": operand(value)}
        for declared, value in zip(shot.tables["output"], shot.outputs, strict=True)
    ]
    checks = [
        {"guard": operand(guard), "value": operand(value), "message": message, "place": place_of(op)}
        for guard, value, message, op in shot.checks
    ]
    return {"steps": list(map(step, numbers)), "checks": checks, "outputs": outputs}
