"""The printer of cQASM 3 as QX reads it: straight-line code with no feedback."""

from xdsl.dialects.builtin import ModuleOp

from qstrata._base.diagnostics import printable, warn
from qstrata.backends.cqasm.conditions import Reading, readings_of
from qstrata.backends.cqasm.flattening import Flattening, Statement
from qstrata.backends.cqasm.spellings import identifier, spelling_of
from qstrata.backends.layout_comment import layout_comment
from qstrata.dialects import qasm, timing
from qstrata.dialects.ir.annotations import annotations_of
from qstrata.dialects.ir.fast_ir import ops_under
from qstrata.dialects.ir.locations import place_of, text_of
from qstrata.dialects.semantics.openql_names import KEEP

_RESERVED = frozenset(
    "q version qubit bit measure reset init barrier wait inv pow ctrl asm pi tau eu true false".split()
)
_SPARE = "unused"


def _registers(flat: Flattening) -> tuple[list[str], dict[Reading | None, list[str]]]:
    """Return a declaration for each output that has measured bits, and the bits that each measurement goes to."""
    declarations, destinations, taken = list[str](), dict[Reading | None, list[str]](), {*_RESERVED, _SPARE}
    for label, (op, value) in flat.outputs.items():
        bits = flat.bits_of_output(label)
        if any(not isinstance(bit, Reading) and bit != 0 for bit in bits):
            lost = f"'{label}' is not all" if readings_of(value) else f"the constant '{label}' is not"
            warn(f"cQASM 3 has no arithmetic, so {lost} among its results", place_of(op))
        name = identifier(label)
        while name in taken:
            name += "_"
        taken.add(name)
        if any(isinstance(bit, Reading) for bit in bits):
            declarations.append(f"bit[{len(bits)}] {name}")
        for at, bit in enumerate(bits):
            if isinstance(bit, Reading):
                destinations.setdefault(bit, []).append(f"{name}[{at}]")
    return declarations, destinations


def _lines(
    statement: Statement, flat: Flattening, destinations: dict[Reading | None, list[str]], unsettled: set[int]
) -> list[str]:
    """Return the lines of a statement.

    `unsettled` has the qubits that a gate has acted on since their last measurement or reset.
    """
    op, qubits = statement.op, [f"q[{qubit}]" for qubit in statement.qubits]
    together = f"q[{', '.join(map(str, statement.qubits))}]" if qubits else "q"
    if isinstance(op, qasm.BarrierOp):
        return [f"barrier {together}"]
    if isinstance(op, timing.DelayOp):
        return [f"wait({flat.cycles_of(statement)}) {together}"]
    name, angles, is_gate = spelling_of(statement, flat)
    if is_gate:
        unsettled.update(statement.qubits)
        gate = f"{name}({', '.join(angles)})" if angles else name
        return [f"{gate} {', '.join(qubits)}"]
    # The reset of QX adds amplitudes, which is wrong for an entangled qubit unless that is measured first.
    is_measured = statement.reading is not None or statement.qubits[0] in unsettled
    unsettled.discard(statement.qubits[0])
    targets = destinations.setdefault(statement.reading, [_SPARE]) if is_measured else []
    lines = [f"{destination} = measure {together}" for destination in targets]
    if name != "measure":
        lines.append(f"reset {together}")
    return lines


def cqasm3_text(module: ModuleOp) -> str:
    flat = Flattening(module, 3)
    declarations, destinations = _registers(flat)
    lines, unsettled = list[str](), set[int]()
    for statement in flat.statements:
        lines += (printable(f"// @{text}") for text in annotations_of(statement.op) if text != KEEP)
        lines += _lines(statement, flat, destinations, unsettled)
    pragmas = (
        printable(f"// {text_of(op.text)}") for op in ops_under(module.body.block) if isinstance(op, qasm.PragmaOp)
    )
    if [_SPARE] in destinations.values():
        declarations.append(f"bit {_SPARE}")
    heading = ["version 3.0", *layout_comment(module, "//"), *pragmas]
    return "\n".join([*heading, f"qubit[{flat.qubits}] q", *declarations, *lines]) + "\n"
