"""The base of the ops that compute one primitive of the arithmetic."""

from typing import Self

from xdsl.dialects.builtin import IntAttr
from xdsl.irdl import result_def
from xdsl.parser import Parser
from xdsl.printer import Printer

from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.op import Op

TAKE_A_CONSTANT = ("get_bit", "set_bit", "index")
"""The primitives whose last argument is the property `at` of their op."""


class ComputationOp(Op):
    """`%r = classical.shl %a, %n : (!classical.bits<4>, i64) -> !classical.bits<4>`"""

    result = result_def()

    def print(self, printer: Printer) -> None:
        syntax.print_operands(printer, self.operands)
        if isinstance(at := self.properties.get("at"), IntAttr):
            printer.print_string(f" [{at.data}]")
        syntax.print_attributes(printer, self)
        printer.print_string(f" : {syntax.describe(self.operand_types)} -> {self.result.type}")

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        names = parser.parse_comma_separated_list(parser.Delimiter.NONE, parser.parse_unresolved_operand)
        properties = {}
        if parser.parse_optional_punctuation("["):
            properties["at"] = IntAttr(parser.parse_integer())
            parser.parse_punctuation("]")
        attributes = parser.parse_optional_attr_dict()
        parser.parse_punctuation(":")
        signature = parser.parse_function_type()
        operands = parser.resolve_operands(names, signature.inputs.data, parser.pos)
        return cls.create(
            operands=operands, result_types=signature.outputs.data, properties=properties, attributes=attributes
        )
