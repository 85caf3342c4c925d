"""The one view of qubit wires: which qubits an op acts on."""

from collections.abc import Iterable, Sequence

from xdsl.dialects.builtin import Float16Type, Float32Type, Float64Type, IndexType, IntegerType
from xdsl.ir import Block, Operation, OpResult, SSAValue

from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.classical.control import LoopExit
from qstrata.dialects.fast_ir import blocks_of, operands_of, ops_in
from qstrata.dialects.locations import error_at
from qstrata.transforms.support.summaries import Summary

Wire = int | SSAValue
"""A physical qubit's number, or the value of a virtual qubit."""

EXITS = (LoopExit, classical.ReturnOp, classical.EndOp)
DEFINITIONS = (qasm.DefineOp, pulse.CalibrationOp, pulse.SequenceOp)
_KNOWN_DIALECTS = frozenset("qasm classical timing pulse controller arith math func".split())
_NUMBERS = (IntegerType, IndexType, Float16Type, Float32Type, Float64Type)
_DECLARATIONS = (
    qasm.QubitOp,
    qasm.PhysicalOp,
    qasm.OpaqueOp,
    qasm.PragmaOp,
    classical.ExternOp,
    classical.InputOp,
    pulse.DeclareFrameOp,
)
_ON_QUBITS = (
    qasm.GateOp,
    qasm.MeasureOp,
    qasm.ResetOp,
    qasm.BarrierOp,
    timing.DelayOp,
    timing.NopOp,
    pulse.CallOp,
    pulse.InvokeOp,
)


def wire_of(qubit: SSAValue) -> Wire | None:
    """None for a qubit that could be any."""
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


def is_definition(op: Operation) -> bool:
    return type(op) in DEFINITIONS or op.name == "func.func"


def is_declaration(op: Operation) -> bool:
    """Whether an op only introduces something, so that it can stand earlier and must stay in its block."""
    return is_definition(op) or type(op) in _DECLARATIONS


def is_foreign(op: Operation) -> bool:
    """Whether it is of a host's dialect. Nothing is known of such an op but its operands and what it holds."""
    return op.name.partition(".")[0] not in _KNOWN_DIALECTS and op.name != "builtin.module"


def takes_a_handle(op: Operation) -> bool:
    """Whether it is a host's op with an operand that may stand for a qubit: a host may wrap one in any value."""
    if not is_foreign(op):
        return False
    pending = [operand for operand in operands_of(op) if type(operand.type) is not qasm.QubitType]
    seen = set(pending)
    for value in pending:
        owner = value.owner.parent_op() if isinstance(value.owner, Block) else value.owner
        if owner is None or type(value.type) is qasm.QubitType:
            continue
        if is_foreign(owner) or is_definition(owner) or owner.name == "func.call":
            is_plain = isinstance(value.type, _NUMBERS) or value.type.name.partition(".")[0] in _KNOWN_DIALECTS
            if qubit_operands(owner) or not is_plain:
                return True
        sources = [*operands_of(owner), *(v for b in blocks_of(owner) if b.last_op for v in operands_of(b.last_op))]
        pending += (source for source in sources if source not in seen)
        seen.update(sources)
    return False


def wires_of(op: Operation) -> list[Wire] | None:
    """The wires that an op and all inside it act on, or None if it could act on any, or leave the block."""
    if type(op) in _ON_QUBITS:
        wires = [wire_of(qubit) for qubit in qubit_operands(op)]
        if None in wires or (not wires and type(op) is not qasm.GateOp):
            return None
        return wires  # type: ignore[return-value]
    if (
        is_definition(op)
        or type(op) in (qasm.RegisterOp, qasm.SelectOp)
        or (op.results and not op.operands and not op.regions and op.name != "func.call")
    ):
        return []
    if isinstance(op, EXITS) or op.name == "func.call" or type(op) in pulse.STATEMENTS:
        return None
    if any(isinstance(operand.type, qasm.RegisterType) for operand in operands_of(op)):
        return None
    if takes_a_handle(op):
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
"""Of a construct. It stays true for a pass that rewrites each block before those inside it."""


def program_blocks(block: Block) -> list[Block]:
    """A block and those inside it, outermost first, without the bodies of gates and calibrations."""
    blocks = [block]
    for outer in blocks:
        blocks += (
            inner for op in ops_in(outer) if op.regions and not isinstance(op, DEFINITIONS) for inner in blocks_of(op)
        )
    return blocks


def program_ops(block: Block) -> list[Operation]:
    """The ops that a block runs, at every depth and in order, without those of definitions."""
    ops: list[Operation] = []
    _add_program_ops(block, ops)
    return ops


def _add_program_ops(block: Block, ops: list[Operation]) -> None:
    for op in ops_in(block):
        if not op.regions:
            ops.append(op)
        elif not is_definition(op):
            ops.append(op)
            for inner in blocks_of(op):
                _add_program_ops(inner, ops)


def numbers_of(qubits: Sequence[SSAValue]) -> tuple[int, ...] | None:
    """None unless all are physical."""
    numbers = tuple(wire for wire in map(wire_of, qubits) if isinstance(wire, int))
    return numbers if len(numbers) == len(qubits) else None


def physical_qubits(op: Operation) -> tuple[int, ...]:
    numbers = tuple([wire_of(qubit) for qubit in qubit_operands(op)])
    if not numbers or any(type(number) is not int for number in numbers):
        raise error_at(op, "this is not on physical qubits; run resolve-qubits, place-qubits and route-qubits first")
    return numbers  # type: ignore[return-value]


def as_written(numbers: Iterable[int]) -> str:
    """Physical qubits for a message."""
    return ", ".join(f"${number}" for number in numbers)
