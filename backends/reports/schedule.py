"""The start time and the duration of each gate-level op of a scheduled program."""

from typing import Any

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block

from qstrata.backends.reports.op_names import OpNames
from qstrata.dialects import timing
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.timing import slot_of
from qstrata.target.chosen import qubit_numbers
from qstrata.target.embedding import target_of


def schedule(module: ModuleOp) -> dict[str, Any]:
    """Return the data of `--emit schedule`.

    Boxes are flattened. A branch or a loop has `blocks`, whose times count from their own start.
    """
    names, whole = OpNames(module), slot_of(module)
    if whole is None:
        raise needs_pass(module, "this module has no times", "schedule")

    def entries(block: Block, origin: int) -> list[dict[str, Any]]:
        found = []
        for op in ops_in(block):
            if (slot := slot_of(op)) is None:
                continue
            times = {"start": origin + slot.start, "duration": slot.duration}
            if name := names.of(op):
                found.append({"name": name, "qubits": list(qubit_numbers(op)), **times})
            elif isinstance(op, timing.Enclosure):
                found += entries(op.body.block, origin + slot.start)
            elif op.regions:
                blocks = [entries(inner, 0) for inner in blocks_of(op)]
                qubits = sorted({qubit for inner in blocks for entry in inner for qubit in entry["qubits"]})
                found.append({"name": op.name.removeprefix("classical."), "qubits": qubits, **times, "blocks": blocks})
        return sorted(found, key=lambda entry: entry["start"])

    stretches = dict(timing.StretchesAttr.find(module) or ())
    head = {"dt": target_of(module).dt, "duration": whole.duration, "stretches": stretches}
    return {**head, "ops": entries(module.body.block, 0)}
