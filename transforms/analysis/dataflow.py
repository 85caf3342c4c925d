"""Which controller computes each value of a pulse sequence, and when. Scheduling and lowering both follow this.

A capture runs on the controller of its frame. Arithmetic that fits a local register runs on the controller of its first
operand that is computed in the sequence. All other arithmetic runs on the global controller. A value travels between
controllers as a message.
"""

from xdsl.ir import Block, Operation, OpResult, SSAValue

from qstrata.dialects import classical, pulse
from qstrata.dialects.classical.types import is_integer_like, width_of
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_under, result_of
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.traits import OnFrame, has_trait
from qstrata.dialects.ir.values import Value, constant_of, defined_by, is_pure, primitive_of
from qstrata.dialects.semantics.arithmetic import PRIMITIVES
from qstrata.dialects.semantics.instructions import WORD_BITS
from qstrata.dialects.timing import slot_of
from qstrata.target.frames import Frames

GLOBAL_CONTROLLER = -1
"""The number of the global controller."""


def is_same(a: Value, b: Value, depth: float = 8) -> bool:
    """Whether two values come from the same arithmetic on the same values."""
    if (constant_of(a) or a) == (constant_of(b) or b):
        return True
    (primitive, parts), (other, others) = defined_by(a), defined_by(b)
    if not depth or primitive is None or (primitive, a.type) != (other, b.type):
        return False
    return all(is_same(*pair, depth - 1) for pair in zip(parts, others, strict=True))


def fits_locally(value: SSAValue) -> bool:
    return is_integer_like(value.type) and width_of(value.type) <= WORD_BITS


def runs_locally(op: Operation) -> bool:
    """Whether a local controller can do an op's arithmetic. The distance of a shift can be any constant."""
    operands = operands_of(op)
    if primitive_of(op) in ("shl", "shr", "sar", "rotl") and (distance := constant_of(operands[1])) is not None:
        operands = operands[: 1 + bool(distance.value >> WORD_BITS)]
    primitive = PRIMITIVES.get(primitive_of(op) or "")
    return primitive is not None and not primitive.can_fail and all(map(fits_locally, (*operands, result_of(op))))


def is_instruction(op: Operation) -> bool:
    return has_trait(op, OnFrame) or isinstance(op, pulse.Processing) or primitive_of(op) is not None


def instructions_of(body: Block) -> list[Operation]:
    return list(filter(is_instruction, ops_under(body)))


def source_of(value: SSAValue) -> SSAValue:
    """Trace a result of a branch back to the value that one of its arms yields."""
    while type(value) is OpResult and type(value.op) is classical.IfOp:
        sides = [block.last_op.operands[value.index] for block in blocks_of(value.op) if block.last_op is not None]
        handed = [side for side in sides if (known := constant_of(side)) is None or known.value]
        if len(handed) != 1 or not value.op.is_ancestor(handed[0].owner):
            raise error_at(
                value.op, "in a sequence, a result of a branch is a value of one side, and zero on the other"
            )
        value = handed[0]
    return value


def guards_of(op: Operation) -> list[tuple[SSAValue, bool]]:
    """Return the conditions under which an instruction runs, outermost first. Pure arithmetic has none."""
    guards: list[tuple[SSAValue, bool]] = []
    inner = op
    while isinstance(branch := inner.parent_op(), classical.IfOp) and not (primitive_of(op) and is_pure(op)):
        guards.insert(0, (source_of(branch.condition), inner.parent is branch.then.block))
        inner = branch
    return guards


def values_read(op: Operation) -> list[SSAValue]:
    """Return the values that an instruction reads, except for constants and its guards."""
    values: list[SSAValue] = []
    for value in operands_of(op):
        if isinstance(value.owner, pulse.GainOp):
            values += value.owner.parts
        elif value.type not in pulse.TYPES or isinstance(value.owner, pulse.RecordOp):
            values.append(value)
    return [source_of(value) for value in values if constant_of(value) is None]


def all_read(op: Operation) -> list[SSAValue]:
    return [*(condition for condition, _ in guards_of(op) if constant_of(condition) is None), *values_read(op)]


def start_of(op: Operation) -> int:
    """Return an op's start time, counted from the start of its sequence."""
    if (slot := slot_of(op)) is None:
        raise error_at(op, "this op of a sequence has no time")
    branch = op.parent_op()
    return slot.start + (start_of(branch) if isinstance(branch, classical.IfOp) else 0)


class Dataflow:
    def __init__(self, frames: Frames) -> None:
        self.frames, self.target = frames, frames.target
        self._controllers: dict[Operation, int] = {}

    def controller_of(self, op: Operation) -> int:
        if op not in self._controllers:
            if has_trait(op, OnFrame):
                found = self.frames.of(op.operands[0], op).port.controller
            else:
                homes = [home for home in map(self.home_of, values_read(op)) if home is not None]
                is_local = (
                    homes and GLOBAL_CONTROLLER not in homes and (isinstance(op, pulse.Processing) or runs_locally(op))
                )
                found = homes[0] if is_local else GLOBAL_CONTROLLER
            self._controllers[op] = found
        return self._controllers[op]

    def home_of(self, value: SSAValue) -> int | None:
        """Return the controller that computes a value, or None for an argument or a constant, which all have."""
        op = source_of(value).owner
        return self.controller_of(op) if isinstance(op, Operation) and is_instruction(op) else None

    def ready(self, value: SSAValue) -> int:
        """Return the time at which a value can be used on the controller that computes it."""
        op = source_of(value).owner
        if not isinstance(op, Operation) or not is_instruction(op):
            return 0
        if isinstance(op, pulse.CaptureOp | pulse.RecordOp) and (slot := slot_of(op)) is not None:
            return start_of(op) + slot.duration + self.target.readout_latency
        return max(start_of(op), self.ready(op.operands[0])) if isinstance(op, pulse.Processing) else start_of(op)

    def arrival(self, value: SSAValue, controller: int) -> int:
        is_sent = self.home_of(value) not in (None, controller)
        return self.ready(value) + self.target.latencies.message * is_sent
