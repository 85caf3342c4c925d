"""Durations, stretches, and arithmetic on them."""

from typing import ClassVar, Self

from xdsl.dialects.builtin import I64, IntegerAttr, StringAttr, f64
from xdsl.ir import Attribute, SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    operand_def,
    opt_prop_def,
    prop_def,
    result_def,
    traits_def,
)
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import Pure

from qstrata._base.diagnostics import Error
from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.ir.traits import FreshResult, MayFail
from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.timing.attributes import DURATION, INFINITE_ORDER, DurationAttr, DurationType, parse_duration


@irdl_op_definition
class ConstantOp(Op):
    """A fixed duration.

    %d = timing.constant "100ns"
    """

    name = "timing.constant"
    value = prop_def(DurationAttr)
    result = result_def(DurationType)
    traits = traits_def(Pure())

    def __init__(self, duration: str) -> None:
        if (exact := Duration.parse(duration)) is None:
            raise Error(f'a duration is written as "100ns", "1/3us" or "2ns + 8dt", and not {duration!r}')
        super().__init__(result_types=[DURATION], properties={"value": DurationAttr(exact)})

    def print(self, printer: Printer) -> None:
        printer.print_string(f' "{self.value.data}"')
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties = {"value": DurationAttr(parse_duration(parser))}
        return cls.create(result_types=[DURATION], properties=properties, attributes=parser.parse_optional_attr_dict())


@irdl_op_definition
class StretchOp(Op):
    """A duration, not negative, that the compiler chooses. Each scope that uses it has its own copy.

    One of a higher order takes the slack before one of a lower.

    %g = timing.stretch "g" order 2
    """

    name = "timing.stretch"
    label = prop_def(StringAttr)
    order = opt_prop_def(IntegerAttr[I64])
    result = result_def(DurationType)
    traits = traits_def(FreshResult())
    assembly_format = "$label (`order` $order^)? attr-dict"

    def __init__(self, label: str, order: int | None = None) -> None:
        given = None if order is None else IntegerAttr(order, 64)
        super().__init__(result_types=[DURATION], properties={"label": text_attr(label), "order": given})

    @property
    def rank(self) -> int:
        return 0 if self.order is None else self.order.value.data

    def verify_(self) -> None:
        require(0 <= self.rank <= INFINITE_ORDER, f"the order of a stretch is from 0 to {INFINITE_ORDER}")


class DurationArithmetic(Op):
    assembly_format = "$left `,` $right attr-dict"
    RESULT: ClassVar[Attribute] = DURATION

    def __init__(self, left: SSAValue, right: SSAValue) -> None:
        super().__init__(operands=[left, right], result_types=[self.RESULT])


@irdl_op_definition
class AddOp(DurationArithmetic):
    """The sum of two durations.

    %d = timing.add %a, %b
    """

    name = "timing.add"
    traits = traits_def(Pure())
    left = operand_def(DurationType)
    right = operand_def(DurationType)
    result = result_def(DurationType)


@irdl_op_definition
class SubOp(DurationArithmetic):
    """The difference of two durations.

    %d = timing.sub %a, %b
    """

    name = "timing.sub"
    traits = traits_def(Pure())
    left = operand_def(DurationType)
    right = operand_def(DurationType)
    result = result_def(DurationType)


@irdl_op_definition
class MulOp(DurationArithmetic):
    """A duration times a number.

    %d = timing.mul %a, %factor
    """

    name = "timing.mul"
    left = operand_def(DurationType)
    right = operand_def(f64)
    result = result_def(DurationType)
    traits = traits_def(MayFail())


@irdl_op_definition
class DivOp(DurationArithmetic):
    """A duration divided by a number.

    %d = timing.div %a, %divisor
    """

    name = "timing.div"
    left = operand_def(DurationType)
    right = operand_def(f64)
    result = result_def(DurationType)
    traits = traits_def(MayFail())


@irdl_op_definition
class RatioOp(DurationArithmetic):
    """One duration divided by another.

    %x = timing.ratio %a, %b
    """

    name = "timing.ratio"
    left = operand_def(DurationType)
    right = operand_def(DurationType)
    result = result_def(f64)
    traits = traits_def(MayFail())
    RESULT: ClassVar[Attribute] = f64
