"""Integers whose bits are each a constant or the outcome of a measurement, and conditions on those integers."""

from xdsl.ir import Operation, SSAValue

from qstrata.dialects import classical, qasm
from qstrata.dialects.classical.types import is_integer_like, width_of
from qstrata.dialects.ir.values import Value, arguments_of, constant_of, defined_by, primitive_of

Bit = int | Operation
Condition = dict[Bit, int]
"""A conjunction: the outcome that each of some measurements must have."""
NEVER: Condition = {0: 1}


class MeasuredBits:
    def __init__(self, ops: list[Operation]) -> None:
        self.bits: dict[SSAValue, list[Bit] | None] = {}
        """The bits of each integer, or None if they are unknown. For a variable, these are its final bits."""
        self.first_destination: dict[Bit, tuple[int, int]] = {}
        """For each measurement, the width of the first register that it is stored in, and its index there."""
        for op in ops:
            if isinstance(op, classical.StoreOp):
                self.bits[op.variable] = self.of(op.value) if op.parent is op.variable.owner.parent else None
            elif isinstance(op, classical.VariableOp):
                self.bits[op.result] = [0] * width_of(op.result.type.element)
            elif len(op.results) == 1 and is_integer_like(op.results[0].type):
                self.bits[op.results[0]] = self._result_of(op, width_of(op.results[0].type))

    def of(self, value: Value) -> list[Bit] | None:
        if (known := constant_of(value)) is not None and is_integer_like(known.type):
            return [known.value >> at & 1 for at in range(width_of(known.type))]
        return self.bits.get(value) if isinstance(value, SSAValue) else None

    def _result_of(self, op: Operation, width: int) -> list[Bit] | None:
        if isinstance(op, qasm.MeasureOp):
            return [op]
        primitive, arguments = primitive_of(op), arguments_of(op)
        if not arguments:
            return self.of(op.results[0])
        if (bits := self.of(arguments[0])) is None or isinstance(op, classical.LoadOp):
            return bits
        if primitive in ("move", "zext", "trunc"):
            return (bits + [0] * width)[:width]
        if (
            primitive not in ("get_bit", "set_bit")
            or (at := constant_of(arguments[-1])) is None
            or at.value >= len(bits)
        ):
            return None
        if primitive == "get_bit":
            return [bits[at.value]]
        if (new := self.of(arguments[1])) is None:
            return None
        self.first_destination.setdefault(new[0], (width, at.value))
        return [*bits[: at.value], *new, *bits[at.value + 1 :]]

    def _equal(self, one: list[Bit] | None, other: list[Bit] | None) -> Condition | None:
        if one is None or other is None:
            return None
        wanted: Condition = {}
        for left, right in zip(one, other, strict=True):
            bit, state = (right, left) if isinstance(left, int) else (left, right)
            if not isinstance(state, int) or (isinstance(bit, Operation) and wanted.setdefault(bit, state) != state):
                return None
            if isinstance(bit, int) and bit != state:
                return NEVER
        return wanted

    def condition(self, value: Value, holds: bool) -> Condition | None:
        """Return the condition under which a bit equals `holds`, or None if that is not a single conjunction."""
        primitive, parts = defined_by(value)
        if (bits := self.of(value)) is not None:
            return self._equal(bits, [int(holds)])
        if primitive in ("eq", "ne") and (primitive == "eq") == holds:
            return self._equal(self.of(parts[0]), self.of(parts[1]))
        if primitive == "xor" and (known := constant_of(parts[1])) is not None:
            return self.condition(parts[0], holds != bool(known.value))
        if primitive == ("and" if holds else "or"):
            left, right = (self.condition(part, holds) for part in parts)
            if left is not None and right is not None:
                return NEVER if NEVER in (left, right) or left | right != right | left else left | right
        return None
