"""The one view of qubit wires: which qubits an op acts on."""

from collections.abc import Iterable, Sequence

from xdsl.dialects.builtin import Float16Type, Float32Type, Float64Type, IndexType, IntegerType
from xdsl.ir import Block, Operation, OpResult, SSAValue

from qstrata.dialects import qasm
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.summaries import Summary
from qstrata.dialects.ir.traits import ActsOnQubits, EarlyExit, Idles, PulseStatement, has_trait
from qstrata.dialects.ir.traversal import KNOWN_DIALECTS, is_definition, is_foreign

Wire = int | SSAValue
"""A physical qubit's number, or the value of a virtual qubit."""

_NUMBERS = (IntegerType, IndexType, Float16Type, Float32Type, Float64Type)


def wire_of(qubit: SSAValue) -> Wire | None:
    """Return a qubit's wire, or None if it is not known at compile time."""
    if type(qubit) is not OpResult:
        return qubit if isinstance(qubit.owner, Block) and not _is_carried(qubit.owner) else None
    op = qubit.op
    if type(op) is qasm.PhysicalOp:
        number: int = op.properties["index"].data  # type: ignore[attr-defined]
        return number
    return qubit if type(op) is qasm.QubitOp else None


def _is_carried(block: Block) -> bool:
    owner = block.parent_op()
    return owner is None or not is_definition(owner) or block.prev_block is not None


def qubit_operands(op: Operation) -> list[SSAValue]:
    return [operand for operand in operands_of(op) if type(operand.type) is qasm.QubitType]


def takes_a_handle(op: Operation) -> bool:
    """Whether an op is a host's and has an operand that may stand for a qubit. A host may wrap one in any value."""
    if not is_foreign(op):
        return False
    if _takes_a_register(op):
        return True
    if has_trait(op, ActsOnQubits):
        return False
    pending = [operand for operand in operands_of(op) if type(operand.type) is not qasm.QubitType]
    seen = set(pending)
    for value in pending:
        owner = value.owner.parent_op() if isinstance(value.owner, Block) else value.owner
        if owner is None or type(value.type) is qasm.QubitType:
            continue
        if is_foreign(owner) or is_definition(owner) or owner.name == "func.call":
            is_plain = isinstance(value.type, _NUMBERS) or value.type.name.partition(".")[0] in KNOWN_DIALECTS
            if qubit_operands(owner) or not is_plain:
                return True
        sources = [*operands_of(owner), *(v for b in blocks_of(owner) if b.last_op for v in operands_of(b.last_op))]
        pending += (source for source in sources if source not in seen)
        seen.update(sources)
    return False


def _takes_a_register(op: Operation) -> bool:
    return any(type(operand.type) is qasm.RegisterType for operand in operands_of(op))


def wires_of(op: Operation) -> list[Wire] | None:
    """Return the wires that an op and its regions act on, or None if it may act on any or may leave the block."""
    if type(op) is qasm.GateOp or (has_trait(op, ActsOnQubits) and not op.regions and not _takes_a_register(op)):
        wires = [wire_of(qubit) for qubit in qubit_operands(op)]
        if None in wires or (not wires and has_trait(op, Idles)):
            return None
        return wires  # type: ignore[return-value]
    if (
        is_definition(op)
        or type(op) in (qasm.RegisterOp, qasm.SelectOp)
        or (op.results and not op.operands and not op.regions and op.name != "func.call")
    ):
        return []
    if has_trait(op, EarlyExit) or op.name == "func.call" or has_trait(op, PulseStatement):
        return None
    if _takes_a_register(op) or takes_a_handle(op):
        return None
    if op.regions:
        inside = wires_inside(op)
        return None if inside is None else list(inside)
    return _wires_in_and_under(op)


def _wires_in_and_under(op: Operation) -> list[Wire] | None:
    found = dict.fromkeys(wire_of(qubit) for qubit in qubit_operands(op))
    for block in blocks_of(op):
        for inner in ops_in(block):
            if (inside := wires_of(inner)) is None:
                return None
            found.update(dict.fromkeys(inside))
    return None if None in found else [wire for wire in found if wire is not None]


wires_inside = Summary(_wires_in_and_under)
"""The wires of an op with regions. A cached answer stays valid if each block is rewritten before those inside it."""


def numbers_of(qubits: Sequence[SSAValue]) -> tuple[int, ...] | None:
    """Return the numbers of physical qubits, or None if any is not physical."""
    numbers = tuple(wire for wire in map(wire_of, qubits) if isinstance(wire, int))
    return numbers if len(numbers) == len(qubits) else None


def physical_qubits(op: Operation) -> tuple[int, ...]:
    numbers = tuple([wire_of(qubit) for qubit in qubit_operands(op)])
    if not numbers or any(type(number) is not int for number in numbers):
        raise needs_pass(op, "this is not on physical qubits", "resolve-qubits", "place-qubits", "route-qubits")
    return numbers  # type: ignore[return-value]


def as_written(numbers: Iterable[int]) -> str:
    """Spell physical qubits for a message, as in `$0, $1`."""
    return ", ".join(f"${number}" for number in numbers)


def _neighbour_on_wire(op: Operation, qubit: SSAValue, is_later: bool) -> Operation | None:
    wire, other = wire_of(qubit), op.next_op if is_later else op.prev_op
    while other is not None:
        wires = wires_of(other)
        if wires is None or wire in wires or (wire is None and wires):
            return other
        other = other.next_op if is_later else other.prev_op
    return None


def next_on_wire(op: Operation, qubit: SSAValue) -> Operation | None:
    """Return the next op of the block that may act on a qubit. That may be a branch or a loop that contains one."""
    return _neighbour_on_wire(op, qubit, True)


def previous_on_wire(op: Operation, qubit: SSAValue) -> Operation | None:
    """Like `next_on_wire`, but search toward the start of the block."""
    return _neighbour_on_wire(op, qubit, False)
