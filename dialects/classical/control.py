"""Structured control flow. Every construct and every way out of one can carry values."""

from collections.abc import Sequence, Set
from typing import Self

from xdsl.dialects.builtin import ArrayAttr, FunctionType, IntAttr, IntegerAttr, IntegerType, i1, i64
from xdsl.ir import Attribute, Block, Operation, Region, SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    operand_def,
    prop_def,
    region_def,
    traits_def,
    var_operand_def,
    var_region_def,
    var_result_def,
)
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import (
    ConstantLike,
    EffectInstance,
    IsTerminator,
    MemoryWriteEffect,
    NoMemoryEffect,
    RecursiveMemoryEffect,
)

from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require, require_types
from qstrata.dialects.ir.traits import Construct, EarlyExit, MayFail
from qstrata.dialects.semantics.arithmetic import signed


class Terminator(Op):
    """The last op of a block, with the values that leave it."""

    values = var_operand_def()
    traits = traits_def(IsTerminator())

    def __init__(self, values: Sequence[SSAValue] = ()) -> None:
        super().__init__(operands=[values])

    def print(self, printer: Printer) -> None:
        _print_values(printer, self.values)
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        return cls.create(operands=_parse_values(parser), attributes=parser.parse_optional_attr_dict())


def _print_values(printer: Printer, values: Sequence[SSAValue]) -> None:
    if values:
        printer.print_string(" ")
        with printer.in_parens():
            printer.print_list(values, lambda value: syntax.print_typed(printer, value))


def _parse_values(parser: Parser) -> list[SSAValue]:
    return syntax.parse_parenthesized(parser, lambda: syntax.parse_typed(parser))


def enclosing_loop(op: Operation) -> "ForOp | WhileOp | None":
    parent = op.parent_op()
    while parent is not None and not isinstance(parent, ForOp | WhileOp):
        parent = parent.parent_op()
    return parent


@irdl_op_definition
class YieldOp(Terminator):
    """End a block, and give values to the construct around it or to the next iteration of a loop.

    classical.yield (%a : i1, %b : i8)
    """

    name = "classical.yield"
    traits = traits_def(NoMemoryEffect())

    def verify_(self) -> None:
        parent = self.parent_op()
        require(parent is not None and parent.dialect_name() in ("classical", "timing"), "there is nothing to yield to")
        assert parent is not None
        wanted = () if parent.name == "timing.duration_of" else parent.result_types
        require_types(self.operand_types, wanted, "the values yielded")


@irdl_op_definition
class ConditionOp(Op):
    """Go on with a loop if a bit is set, and leave it otherwise, with the same values either way.

    It ends the test of a `while`, and may end the body of a `for`.

    classical.condition %go (%a : i8)
    """

    name = "classical.condition"
    condition = operand_def(i1)
    values = var_operand_def()
    traits = traits_def(IsTerminator(), NoMemoryEffect())

    def __init__(self, condition: SSAValue, values: Sequence[SSAValue] = ()) -> None:
        super().__init__(operands=[condition, values])

    def print(self, printer: Printer) -> None:
        syntax.print_operands(printer, [self.condition])
        _print_values(printer, self.values)
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        operands = [parser.parse_operand(type=i1), *_parse_values(parser)]
        return cls.create(operands=operands, attributes=parser.parse_optional_attr_dict())

    def verify_(self) -> None:
        loop = self.parent_op()
        in_test = isinstance(loop, WhileOp) and self.parent_region() is loop.test
        require(in_test or isinstance(loop, ForOp), "a condition ends the test of a while or the body of a for")
        assert loop is not None
        require_types(self.values.types, loop.result_types, "the values carried")


class LoopExit(Terminator):
    traits = traits_def(EarlyExit())

    def verify_(self) -> None:
        loop = enclosing_loop(self)
        require(loop is not None and loop.body.is_ancestor(self), f"{self.name} must be in the body of a loop")
        assert loop is not None
        require_types(self.operand_types, loop.result_types, "the values carried")


@irdl_op_definition
class BreakOp(LoopExit):
    """Leave the innermost loop, with its results.

    classical.break (%a : i8)
    """

    name = "classical.break"


@irdl_op_definition
class ContinueOp(LoopExit):
    """Start the next iteration of the innermost loop, with the values that it carries.

    classical.continue (%a : i8)
    """

    name = "classical.continue"


@irdl_op_definition
class ReturnOp(Terminator):
    """Leave a `func.func` or a calibration from a nested region, where its own terminator cannot stand.

    classical.return (%a : i8)
    """

    name = "classical.return"
    traits = traits_def(EarlyExit())

    def verify_(self) -> None:
        function = self.parent_op()
        while function is not None and function.name not in ("func.func", "pulse.calibration"):
            function = function.parent_op()
        require(function, "classical.return must be in a function")
        assert function is not None
        signature, last = function.properties.get("function_type"), function.regions[0].blocks[0].last_op
        wanted = signature.outputs.data if isinstance(signature, FunctionType) else last.operand_types if last else ()
        require_types(self.operand_types, wanted, "the values returned")


@irdl_op_definition
class EndOp(Terminator):
    """End the shot.

    classical.end
    """

    name = "classical.end"
    traits = traits_def(EarlyExit())

    def verify_(self) -> None:
        require(not self.values, "results leave a shot through outputs, not through classical.end")


def verify_region(region: Region, arguments: Sequence[Attribute]) -> None:
    require(len(region.blocks) == 1, "a region has one block")
    require_types(region.block.arg_types, arguments, "the block's arguments")
    require(isinstance(region.block.last_op, Terminator | ConditionOp), "a block ends with a classical terminator")


def empty_region() -> Region:
    return Region(Block([YieldOp()]))


def terminated(region: Region) -> Region:
    """The same region, with a yield of nothing at its end if it has no terminator."""
    if not isinstance(region.block.last_op, Terminator | ConditionOp):
        region.block.add_op(YieldOp())
    return region


def yielded_types(*regions: Region) -> Sequence[Attribute]:
    ends = (region.block.last_op for region in regions)
    return next((end.operand_types for end in ends if isinstance(end, YieldOp)), ())


@irdl_op_definition
class IfOp(Op):
    """Run one of two blocks.

    %r = classical.if %c -> (i8) { classical.yield (%a : i8) } else { classical.yield (%b : i8) }
    """

    name = "classical.if"
    condition = operand_def(i1)
    values = var_result_def()
    then = region_def("single_block")
    otherwise = region_def("single_block")
    traits = traits_def(Construct(), RecursiveMemoryEffect())

    def __init__(self, condition: SSAValue, then: Region, otherwise: Region | None = None) -> None:
        regions = [terminated(then), empty_region() if otherwise is None else terminated(otherwise)]
        super().__init__(operands=[condition], result_types=[yielded_types(*regions)], regions=regions)

    def print(self, printer: Printer) -> None:
        syntax.print_operands(printer, self.operands)
        syntax.print_results(printer, self.result_types)
        syntax.print_attributes(printer, self)
        syntax.print_body(printer, self.then, YieldOp)
        only = self.otherwise.block.first_op
        if printer.print_debuginfo or not isinstance(only, YieldOp) or only.values or only.attributes:
            printer.print_string(" else")
            syntax.print_body(printer, self.otherwise, YieldOp)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        condition = parser.parse_operand(type=i1)
        results = syntax.parse_results(parser)
        attributes = syntax.parse_region_attributes(parser)
        then = syntax.parse_body(parser, implicit=YieldOp)
        has_else = parser.parse_optional_keyword("else")
        otherwise = syntax.parse_body(parser, implicit=YieldOp) if has_else else empty_region()
        return cls.create(operands=[condition], result_types=results, attributes=attributes, regions=[then, otherwise])

    def verify_(self) -> None:
        for region in self.regions:
            verify_region(region, ())


@irdl_op_definition
class SwitchOp(Op):
    """Run the block whose case lists a value (read as unsigned), or else the last block.

    classical.switch %v : i8 case [0, 2] { } default { }
    """

    name = "classical.switch"
    value = operand_def(IntegerType)
    cases = prop_def(ArrayAttr[ArrayAttr[IntAttr]])
    values = var_result_def()
    bodies = var_region_def("single_block")
    traits = traits_def(Construct(), RecursiveMemoryEffect())

    def __init__(self, value: SSAValue, cases: Sequence[tuple[Sequence[int], Region]], default: Region) -> None:
        bodies = [terminated(body) for _, body in cases] + [terminated(default)]
        properties = {"cases": self.cases_attr([labels for labels, _ in cases])}
        super().__init__(
            operands=[value], result_types=[yielded_types(*bodies)], properties=properties, regions=[bodies]
        )

    @property
    def labels(self) -> list[list[int]]:
        return [[label.data for label in case] for case in self.cases]

    @staticmethod
    def cases_attr(labels: Sequence[Sequence[int]]) -> Attribute:
        return ArrayAttr([ArrayAttr(map(IntAttr, case)) for case in labels])

    def print(self, printer: Printer) -> None:
        printer.print_string(" ")
        syntax.print_typed(printer, self.value)
        syntax.print_results(printer, self.result_types)
        syntax.print_attributes(printer, self)
        for heading, body in zip([*(f"case {case}" for case in self.labels), "default"], self.bodies, strict=True):
            printer.print_string(f" {heading}")
            syntax.print_body(printer, body, YieldOp)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        value = syntax.parse_typed(parser)
        results = syntax.parse_results(parser)
        attributes = syntax.parse_region_attributes(parser)
        labels, bodies = [], []
        while parser.parse_optional_keyword("case"):
            labels.append(parser.parse_comma_separated_list(parser.Delimiter.SQUARE, parser.parse_integer))
            bodies.append(syntax.parse_body(parser, implicit=YieldOp))
        parser.parse_keyword("default")
        bodies.append(syntax.parse_body(parser, implicit=YieldOp))
        properties = {"cases": cls.cases_attr(labels)}
        return cls.create(
            operands=[value], result_types=results, properties=properties, attributes=attributes, regions=bodies
        )

    def verify_(self) -> None:
        require(len(self.bodies) == len(self.cases) + 1, "a switch has a block for each case, and a default")
        labels = [label for case in self.labels for label in case]
        require(len(set(labels)) == len(labels) and all(self.labels), "each value belongs to one case")
        assert isinstance(self.value.type, IntegerType)
        width = self.value.type.bitwidth
        require(all(label >> width == 0 for label in labels), f"a case is a number of {width} unsigned bits")
        for region in self.bodies:
            verify_region(region, ())


def _print_carried(printer: Printer, arguments: Sequence[SSAValue], initial: Sequence[SSAValue]) -> None:
    def print_pair(pair: tuple[SSAValue, SSAValue]) -> None:
        printer.print_ssa_value(pair[0])
        printer.print_string(" = ")
        syntax.print_typed(printer, pair[1])

    if initial:
        printer.print_string(" carry")
        with printer.in_parens():
            printer.print_list(zip(arguments, initial, strict=True), print_pair)


def _parse_carried(parser: Parser) -> tuple[list[Parser.Argument], list[SSAValue]]:
    def parse_pair() -> tuple[Parser.Argument, SSAValue]:
        name = parser.parse_argument(expect_type=False)
        parser.parse_punctuation("=")
        value = syntax.parse_typed(parser)
        return name.resolve(value.type), value

    pairs = syntax.parse_parenthesized(parser, parse_pair) if parser.parse_optional_keyword("carry") else []
    return [argument for argument, _ in pairs], [value for _, value in pairs]


class Loop(Op):
    """A construct that carries values from one iteration to the next."""

    traits = traits_def(Construct())


class _CountedLoopEffects(RecursiveMemoryEffect):
    """Those of the body. A step that may be zero is an effect too."""

    @classmethod
    def get_effects(cls, op: Operation) -> Set[EffectInstance] | None:
        step = ConstantLike.get_constant_value(op.operands[2])
        is_safe = isinstance(step, IntegerAttr) and step.value.data != 0
        return super().get_effects(op) if is_safe else MayFail.get_effects(op)


@irdl_op_definition
class ForOp(Loop):
    """Count from `start` to `stop`, both included, in signed steps. A step of zero is a run-time error.

    %r = classical.for %i = %start to %stop step %step carry(%a = %first : i8) { classical.yield (%a : i8) }
    """

    name = "classical.for"
    start = operand_def(i64)
    stop = operand_def(i64)
    step = operand_def(i64)
    initial = var_operand_def()
    values = var_result_def()
    body = region_def("single_block")
    traits = traits_def(_CountedLoopEffects())

    def __init__(
        self, start: SSAValue, stop: SSAValue, step: SSAValue, body: Region, initial: Sequence[SSAValue] = ()
    ) -> None:
        """The body takes the counter, and then the values that are carried."""
        types = [value.type for value in initial]
        super().__init__(operands=[start, stop, step, initial], result_types=[types], regions=[terminated(body)])

    @property
    def counter(self) -> SSAValue:
        return self.body.block.args[0]

    def print(self, printer: Printer) -> None:
        counter, *carried = self.body.block.args
        for keyword, value in ((" ", counter), (" = ", self.start), (" to ", self.stop), (" step ", self.step)):
            printer.print_string(keyword)
            printer.print_ssa_value(value)
        _print_carried(printer, carried, self.initial)
        syntax.print_attributes(printer, self)
        syntax.print_body(printer, self.body, YieldOp)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        counter = parser.parse_argument(expect_type=False).resolve(i64)
        bounds: list[SSAValue] = []
        for keyword in ("=", "to", "step"):
            parser.parse_characters(keyword)
            bounds.append(parser.parse_operand(type=i64))
        carried, initial = _parse_carried(parser)
        attributes = syntax.parse_region_attributes(parser)
        return cls.create(
            operands=[*bounds, *initial],
            result_types=[value.type for value in initial],
            attributes=attributes,
            regions=[syntax.parse_body(parser, [counter, *carried], YieldOp)],
        )

    def verify_(self) -> None:
        require_types(self.result_types, self.initial.types, "the results")
        verify_region(self.body, [i64, *self.result_types])


@irdl_op_definition
class WhileOp(Loop):
    """Run a test, and while its condition holds, a body and the test again. It may never end, so it is never dead code.

    %r = classical.while carry(%a = %first : i8) { classical.condition %go (%a : i8) } do (%b) {
      classical.yield (%b : i8)
    }
    """

    name = "classical.while"
    initial = var_operand_def()
    values = var_result_def()
    test = region_def("single_block")
    body = region_def("single_block")
    traits = traits_def(MemoryWriteEffect())

    def __init__(self, test: Region, body: Region, initial: Sequence[SSAValue] = ()) -> None:
        types = [value.type for value in initial]
        super().__init__(operands=[initial], result_types=[types], regions=[test, terminated(body)])

    def print(self, printer: Printer) -> None:
        _print_carried(printer, self.test.block.args, self.initial)
        syntax.print_attributes(printer, self)
        syntax.print_body(printer, self.test)
        printer.print_string(" do")
        if self.initial:
            printer.print_string(" ")
            with printer.in_parens():
                printer.print_list(self.body.block.args, printer.print_ssa_value)
        syntax.print_body(printer, self.body, YieldOp)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        carried, initial = _parse_carried(parser)
        types = [value.type for value in initial]
        attributes = syntax.parse_region_attributes(parser)
        test = syntax.parse_body(parser, carried)
        parser.parse_keyword("do")
        names = syntax.parse_parenthesized(parser, lambda: parser.parse_argument(expect_type=False))
        if len(names) != len(types):
            parser.raise_error("the body takes one argument for each value carried")
        body = syntax.parse_body(parser, [name.resolve(t) for name, t in zip(names, types, strict=True)], YieldOp)
        return cls.create(operands=initial, result_types=types, attributes=attributes, regions=[test, body])

    def verify_(self) -> None:
        require_types(self.result_types, self.initial.types, "the results")
        for region in self.regions:
            verify_region(region, self.result_types)
        require(not isinstance(self.test.block.last_op, YieldOp), "the test ends with classical.condition")


def counter_range(start: int, stop: int, step: int) -> range | None:
    """The values of a loop's counter, given the bits of its bounds; None if the step is zero."""
    first, last, stride = (signed(bound, 64) for bound in (start, stop, step))
    return range(first, last + (1 if stride > 0 else -1), stride) if stride else None
