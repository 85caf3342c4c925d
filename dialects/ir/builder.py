"""A builder of ops that folds as it goes. The front end and the passes share it."""

import re
from collections.abc import Mapping, Sequence

from xdsl.dialects.builtin import IntAttr, LocationAttr, StringAttr, f64, i1, i64
from xdsl.ir import Attribute, Block, Operation, Region, SSAValue

from qstrata.dialects.classical.computations import TAKE_A_CONSTANT
from qstrata.dialects.classical.control import YieldOp
from qstrata.dialects.classical.storage import AssertOp, LoadOp, StoreOp, VariableOp
from qstrata.dialects.classical.types import AngleType, ArrayType, RefType, integer, width_of
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import OpT, result_of
from qstrata.dialects.ir.identities import simplify
from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.ir.values import (
    Constant,
    Value,
    constant_of,
    constant_op,
    element_primitive,
    function_for,
    primitive_op,
)
from qstrata.dialects.qasm.gates import GateCall, GateCallAttr, GateOp, Modifier
from qstrata.dialects.qasm.qubits import QUBIT, PhysicalOp, RegisterOp, SelectOp
from qstrata.dialects.semantics.arithmetic import PRIMITIVES, signed, wrap
from qstrata.dialects.semantics.durations import ONE_SECOND, UnknownRatio
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.timing.attributes import DURATION

TRUE, FALSE = Constant(1, i1), Constant(0, i1)
_NOT_IN_A_NAME, _NUMBERING = re.compile(r"[^A-Za-z0-9_]"), re.compile(r"(_[0-9]+)+$")


def index_constant(number: int) -> Constant:
    return Constant(wrap(number, 64), i64)


def suggest_name(value: SSAValue, name: str) -> None:
    """Have a value printed under something like a name of the source."""
    hint = _NUMBERING.sub("", _NOT_IN_A_NAME.sub("", name))
    if hint and not hint[0].isdigit():
        fast_ir.set_name(value, hint)


def fold(primitive: str, arguments: Sequence[Value], result: Attribute) -> Constant | None:
    """The value of a primitive whose arguments are all known. It raises the `ExecutionError` that it meets."""
    known = [constant_of(argument) for argument in arguments]
    values = [constant.value for constant in known if constant is not None]
    if len(values) < len(known):
        return None
    try:
        return Constant(function_for(primitive, arguments[0].type, result)(*values), result)
    except UnknownRatio:
        return None


class Builder:
    """Adds ops to a block, before an op or at its end, all with one location."""

    def __init__(self, block: Block, location: LocationAttr, before: Operation | None = None) -> None:
        self.block = block
        self.location = location
        self.before = before
        self.attributes: Mapping[str, Attribute] = {}
        """Discardable attributes for the gates made here, which inherit them from the gate they replace."""

    @staticmethod
    def in_front_of(op: Operation) -> "Builder":
        assert op.parent is not None
        builder = Builder(op.parent, op.location, op)
        builder.attributes = op.attributes
        return builder

    def nested(self, argument_types: Sequence[Attribute] = ()) -> "Builder":
        """A builder for a new block, whose `region` then goes to an op."""
        inner = Builder(Block(arg_types=argument_types), self.location)
        inner.attributes = self.attributes
        return inner

    def region(self) -> Region:
        return Region(self.block)

    def insert(self, op: OpT) -> OpT:
        fast_ir.insert(op, self.block, self.before)
        return op

    def create(
        self,
        kind: type[OpT],
        operands: Sequence[Value] = (),
        result_types: Sequence[Attribute] = (),
        properties: Mapping[str, Attribute] | None = None,
        regions: Sequence[Region] = (),
    ) -> OpT:
        values = [self.materialize(operand) for operand in operands]
        return self.insert(fast_ir.create(kind, self.location, values, result_types, properties, regions))

    def materialize(self, value: Value) -> SSAValue:
        if isinstance(value, Constant):
            return result_of(self.insert(constant_op(value, self.location)))
        return value

    def compute(self, primitive: str, *arguments: Value, result: Attribute | None = None) -> Value:
        """Apply a primitive. The result has the type of the first argument, unless it is a bit or is given.

        An operation on constants that fails is left for run time, which may never reach it.
        """
        if result is None:
            gives_bit = PRIMITIVES[primitive].result == "b"
            result = i1 if gives_bit else arguments[primitive == "select"].type
        try:
            known = fold(primitive, arguments, result)
        except ExecutionError:
            known = None
        simpler = known or simplify(self, primitive, arguments, result)
        if simpler is not None:
            return simpler
        at = None
        if primitive in TAKE_A_CONSTANT:
            assert isinstance(arguments[-1], Constant)
            at, arguments = arguments[-1].value, arguments[:-1]
        operands = [self.materialize(argument) for argument in arguments]
        return result_of(self.insert(primitive_op(primitive, operands, at, result, self.location)))

    def cast(self, bits: Value, type_: Attribute) -> Value:
        return self.compute("move", bits, result=type_)

    def as_integer(self, bits: Value) -> Value:
        return self.cast(bits, integer(width_of(bits.type)))

    def resize(self, bits: Value, width: int, is_signed: bool = False) -> Value:
        """The bits of a value as an integer of another width."""
        value, old = self.as_integer(bits), width_of(bits.type)
        if width == old:
            return value
        primitive = "trunc" if width < old else "sext" if is_signed else "zext"
        return self.compute(primitive, value, result=integer(width))

    def resize_angle(self, angle: Value, width: int) -> Value:
        """An angle of another width: the nearest, with ties to even."""
        old = width_of(angle.type)
        value = self.resize(angle, max(old, width))
        if width > old:
            value = self.compute("shl", value, index_constant(width - old))
        elif width < old:
            lost = index_constant(old - width)
            odd = self.resize(self.compute("get_bit", value, lost), old)
            almost_half = Constant((1 << lost.value - 1) - 1, value.type)
            value = self.compute("add", self.compute("add", value, almost_half), odd)
            value = self.resize(self.compute("shr", value, lost), width)
        return self.cast(value, AngleType(width))

    def negate_bit(self, bit: Value) -> Value:
        return self.compute("xor", bit, TRUE)

    def require(self, condition: Value, message: str) -> None:
        if constant_of(condition) != TRUE:
            self.create(AssertOp, [condition], properties={"message": text_attr(message)})

    def seconds(self, duration: Value) -> Value:
        return self.compute("ratio", duration, Constant(ONE_SECOND, duration.type), result=f64)

    def duration(self, seconds: Value) -> Value:
        return self.compute("dmul", Constant(ONE_SECOND, DURATION), seconds)

    def element(self, array: Value, index: Value) -> Value:
        assert isinstance(array.type, ArrayType)
        return self.compute(element_primitive("get", array.type.element), array, index, result=array.type.element)

    def with_element(self, array: Value, index: Value, element: Value) -> Value:
        return self.compute(element_primitive("set", element.type), element, array, index, result=array.type)

    def variable(self, label: str, type_: Attribute, source_type: object = None) -> SSAValue:
        properties = {"label": text_attr(label)}
        if source_type is not None:
            properties["source_type"] = StringAttr(str(source_type))
        variable = self.create(VariableOp, (), [RefType(type_)], properties).result
        suggest_name(variable, label)
        return variable

    def load(self, variable: SSAValue) -> SSAValue:
        assert isinstance(variable.type, RefType)
        return result_of(self.create(LoadOp, [variable], [variable.type.element]))

    def store(self, value: Value, variable: SSAValue) -> None:
        self.create(StoreOp, [value, variable])

    def yielding(self, values: Sequence[Value] = ()) -> Region:
        """End this builder's block with a yield, and give it as a region."""
        self.create(YieldOp, values)
        return self.region()

    def physical(self, index: int) -> SSAValue:
        qubit = self.create(PhysicalOp, (), [QUBIT], {"index": IntAttr(index)}).result
        qubit.name_hint = f"p{index}"
        return qubit

    def select_qubit(self, register: SSAValue, index: Value) -> SSAValue:
        known = constant_of(index)
        if known is not None and isinstance(register.owner, RegisterOp):
            qubits = fast_ir.operands_of(register.owner)
            if known.value < len(qubits):
                return qubits[int(known.value)]
        return result_of(self.create(SelectOp, [register, index], [QUBIT]))

    def plain_gate(self, call: GateCall, operands: Sequence[SSAValue]) -> GateOp:
        op = fast_ir.create(GateOp, self.location, operands)
        op.properties["gate"] = fast_ir.wrap_data(GateCallAttr, call)
        if self.attributes:
            op.attributes.update(self.attributes)
        fast_ir.insert(op, self.block, self.before)
        return op

    def gate(self, call: GateCall, operands: Sequence[Value]) -> GateOp:
        """Apply a gate. Operands that turn out to be finite constants become part of the call."""
        given = iter(operands)
        kept: list[Value] = []

        def settle(number: float | None) -> float | None:
            if number is not None:
                return number
            operand = next(given)
            known = constant_of(operand)
            if known is None or known.value - known.value != 0:
                kept.append(operand)
                return None
            settled: float = signed(known.value, 64) if known.type == i64 else known.value
            return settled

        if call.run_time_operands:
            modifiers = tuple(Modifier(kind, settle(value)) for kind, value in call.modifiers)
            call = GateCall(call.name, tuple(map(settle, call.params)), modifiers, call.defined)
        return self.plain_gate(call, [self.materialize(value) for value in (*kept, *given)])
