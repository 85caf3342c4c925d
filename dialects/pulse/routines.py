"""Calibrations, the timed sequences that are made from them, and calls to both."""

from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple, Self

from xdsl.dialects.builtin import (
    ArrayAttr,
    IntAttr,
    StringAttr,
    SymbolNameConstraint,
    UnitAttr,
)
from xdsl.ir import Attribute, Data, Region, SSAValue
from xdsl.irdl import (
    irdl_attr_definition,
    irdl_op_definition,
    opt_prop_def,
    prop_def,
    region_def,
    result_def,
    traits_def,
    var_operand_def,
    var_result_def,
)
from xdsl.parser import AttrParser, Parser
from xdsl.printer import Printer
from xdsl.traits import (
    HasAncestor,
    HasParent,
    IsolatedFromAbove,
    MemoryAllocEffect,
    NoMemoryEffect,
    Pure,
    SymbolOpInterface,
    SymbolTable,
)

from qstrata.dialects.classical.control import Terminator
from qstrata.dialects.classical.types import width_of
from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.attributes import Json, KeyedAttr, entries_of, qubits_of
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.locations import escape, text_attr
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require, require_types
from qstrata.dialects.ir.traits import ActsOnQubits, Calibrated, Definition
from qstrata.dialects.qasm.qubits import QUBIT, PhysicalOp
from qstrata.dialects.timing.attributes import DURATION

ORIGINS = ("inline", "included", "target")
"""Where a calibration comes from, the one that wins a tie first."""
OUTLINED = "cal."
"""The start of the name of a calibration that was a run of pulse statements in the program."""
SHARED = "pulse.shared"
"""On a global variable that calibrations read: the label by which they know it."""
BEFORE_WAIT = "pulse.before_wait"
"""On a last barrier: a delay of run-time length follows on its frames, from the end of the calibration."""
AT_ONCE = "pulse.at_once"
"""On each of the gates that one statement applies side by side: their name."""


class Pattern(NamedTuple):
    """The calls that a calibration serves. None stands for any value, or any qubit."""

    gate: str
    params: tuple[float | None, ...]
    qubits: tuple[int | None, ...]
    origin: str


def _wild(parser: AttrParser, parse: Callable[[], int | float]) -> int | float | None:
    return None if parser.parse_optional_punctuation("?") else parse()


def _format_wild(numbers: tuple[float | None, ...]) -> str:
    return f"({', '.join('?' if n is None else syntax.format_number(n) for n in numbers)})"


def _print_pattern(printer: Printer, pattern: Pattern) -> None:
    printer.print_string(f"{pattern.origin} ")
    printer.print_string_literal(pattern.gate)
    printer.print_string(f"{_format_wild(pattern.params) if pattern.params else ''} on {_format_wild(pattern.qubits)}")


def _parse_pattern(parser: AttrParser) -> Pattern:
    origin = parser.parse_identifier()
    if origin not in ORIGINS:
        parser.raise_error(f"expected one of {', '.join(ORIGINS)}")
    gate = parser.parse_str_literal()
    params = syntax.parse_parenthesized(parser, lambda: _wild(parser, lambda: float(syntax.parse_number(parser))))
    parser.parse_keyword("on")
    qubits = syntax.parse_parenthesized(parser, lambda: _wild(parser, parser.parse_integer))
    return Pattern(gate, tuple(params), tuple(None if q is None else int(q) for q in qubits), origin)


@irdl_attr_definition
class PatternAttr(Data[Pattern]):
    """The gate, parameters and qubits of a calibration; `?` matches anything."""

    name = "pulse.pattern"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Pattern:
        with parser.in_angle_brackets():
            return _parse_pattern(parser)

    def print_parameter(self, printer: Printer) -> None:
        with printer.in_angle_brackets():
            _print_pattern(printer, self.data)


@irdl_attr_definition
class BuiltInPulsesAttr(KeyedAttr[tuple[tuple[str, tuple[int, ...]], ...]]):
    """On a sequence, until its calibrations are dropped, the built-in gates that it plays on calibrated qubits:
    `pulse.built_in_pulses = #pulse.built_in_pulses<{gate = "x", qubits = [0]}>`.
    """

    name = "pulse.built_in_pulses"
    KEY: ClassVar[str] = "pulse.built_in_pulses"
    IS_LIST: ClassVar[bool] = True

    @classmethod
    def from_json(cls, value: Json) -> tuple[tuple[str, tuple[int, ...]], ...]:
        require(isinstance(value, list), "expected a list of gates with their qubits")
        pulses = [entries_of(entry, ("gate", "qubits")) for entry in value]
        require(all(isinstance(entry.get("gate"), str) for entry in pulses), "'gate' must be a string")
        return tuple((entry["gate"], qubits_of(entry.get("qubits"), "'qubits'")) for entry in pulses)

    def to_json(self) -> Json:
        return [{"gate": gate, "qubits": qubits} for gate, qubits in self.data]


class Routine(Op):
    """Pulse code that is entered at its start and may return values."""

    body = region_def("single_block")
    traits = traits_def(Definition(), MemoryAllocEffect())

    @property
    def returned(self) -> tuple[SSAValue, ...]:
        assert self.body.block.last_op is not None
        return operands_of(self.body.block.last_op)

    def print_routine(self, printer: Printer) -> None:
        printer.print_string(" with ")
        with printer.in_parens():
            printer.print_list(self.body.block.args, lambda argument: syntax.print_typed(printer, argument))
        syntax.print_attributes(printer, self)
        syntax.print_body(printer, self.body, ReturnOp)

    @classmethod
    def parse_routine(cls, parser: Parser, properties: dict[str, Attribute]) -> Self:
        parser.parse_keyword("with")
        arguments = syntax.parse_parenthesized(parser, parser.parse_argument)
        attributes = syntax.parse_region_attributes(parser)
        body = syntax.parse_body(parser, arguments, ReturnOp)
        return cls.create(properties=properties, attributes=attributes, regions=[body])

    def verify_ending(self) -> None:
        require(isinstance(self.body.block.last_op, ReturnOp), "the body ends with pulse.return")


@irdl_op_definition
class CalibrationOp(Routine):
    """How to play a gate, a measurement or a reset. It takes its free parameters, then all its qubits.

    That of a stretchy gate takes its duration between the two.

    pulse.calibration target "rz"(?) on (?) with (%angle : !classical.angle<32>, %q : !qasm.qubit) { }
    """

    name = "pulse.calibration"
    pattern = prop_def(PatternAttr)
    traits = traits_def(IsolatedFromAbove())
    MADE: ClassVar[int] = 0
    """How many have been made, by which a cache can tell that a module may have gained one."""

    def __init__(
        self, gate: str, qubits: Sequence[int | None], body: Region, params: Sequence[float | None] = ()
    ) -> None:
        """None stands for any qubit, or any value of a parameter."""
        pattern = Pattern(escape(gate), tuple(params), tuple(qubits), "inline")
        super().__init__(properties={"pattern": PatternAttr(pattern)}, regions=[body])

    def __post_init__(self) -> None:
        super().__post_init__()  # type: ignore[no-untyped-call]
        CalibrationOp.MADE += 1

    @property
    def is_stretchy(self) -> bool:
        return DURATION in self.body.block.arg_types[self.pattern.data.params.count(None) :][:1]

    def print(self, printer: Printer) -> None:
        printer.print_string(" ")
        _print_pattern(printer, self.pattern.data)
        self.print_routine(printer)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        return cls.parse_routine(parser, {"pattern": PatternAttr(_parse_pattern(parser))})

    def verify_(self) -> None:
        pattern = self.pattern.data
        types = self.body.block.arg_types
        require(pattern.qubits, "a calibration acts on at least one qubit")
        fixed = [qubit for qubit in pattern.qubits if qubit is not None]
        require(
            len(set(fixed)) == len(fixed) and min(fixed, default=0) >= 0, "the qubits are distinct, and not negative"
        )
        free = pattern.params.count(None) + self.is_stretchy
        require(QUBIT not in types[:free], "a calibration takes its free parameters before its qubits")
        require_types(types[free:], [QUBIT] * len(pattern.qubits), "the arguments after the free parameters")
        self.verify_ending()
        if pattern.gate == "reset":
            require_types((value.type for value in self.returned), [], "the results of 'reset'")


@irdl_op_definition
class SequenceOp(Routine):
    """A calibration for particular qubits, with every op at a known time. It occupies the qubits listed.

    pulse.sequence @rz_0 of "rz" on [0] lasting 0 with (%phase : !classical.angle<32>) { }
    """

    name = "pulse.sequence"
    sym_name = prop_def(SymbolNameConstraint())
    gate = prop_def(StringAttr)
    qubits = prop_def(ArrayAttr[IntAttr])
    duration = prop_def(IntAttr)
    traits = traits_def(IsolatedFromAbove(), SymbolOpInterface())

    def __init__(self, name: str, gate: str, qubits: Sequence[int], duration: int, body: Region) -> None:
        names = {"sym_name": StringAttr(name), "gate": text_attr(gate)}
        times = {"qubits": ArrayAttr(map(IntAttr, qubits)), "duration": IntAttr(duration)}
        super().__init__(properties={**names, **times}, regions=[body])

    def print(self, printer: Printer) -> None:
        printer.print_string(" ")
        printer.print_symbol_name(self.sym_name)
        printer.print_string(f" of {self.gate} on {[q.data for q in self.qubits]} lasting {self.duration.data}")
        self.print_routine(printer)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties: dict[str, Attribute] = {"sym_name": parser.parse_symbol_name()}
        parser.parse_keyword("of")
        properties["gate"] = StringAttr(parser.parse_str_literal())
        parser.parse_keyword("on")
        qubits = parser.parse_comma_separated_list(parser.Delimiter.SQUARE, parser.parse_integer)
        properties["qubits"] = ArrayAttr(map(IntAttr, qubits))
        parser.parse_keyword("lasting")
        properties["duration"] = IntAttr(parser.parse_integer())
        return cls.parse_routine(parser, properties)

    def verify_(self) -> None:
        require(self.duration.data >= 0, "a duration is not negative")
        require(self.qubits, "a sequence holds at least one qubit")
        self.verify_ending()


@irdl_op_definition
class ReturnOp(Terminator):
    """End a calibration or a sequence, with the values that it gives.

    pulse.return (%bit : i1)
    """

    name = "pulse.return"
    traits = traits_def(HasParent(CalibrationOp, SequenceOp), NoMemoryEffect())


class Callee(NamedTuple):
    """A sequence and its constant arguments; None stands for an operand."""

    symbol: str
    arguments: tuple[int | None, ...] = ()


@irdl_attr_definition
class CalleeAttr(Data[Callee]):
    """A sequence with the integers that it is given; `?` stands for an operand."""

    name = "pulse.callee"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Callee:
        with parser.in_angle_brackets():
            symbol = parser.parse_symbol_name().data
            constants = syntax.parse_parenthesized(parser, lambda: _wild(parser, parser.parse_integer))
            return Callee(symbol, tuple(None if constant is None else int(constant) for constant in constants))

    def print_parameter(self, printer: Printer) -> None:
        with printer.in_angle_brackets():
            printer.print_symbol_name(self.data.symbol)
            printer.print_string(_format_wild(self.data.arguments))


@irdl_op_definition
class CallOp(Op):
    """Play a sequence on these qubits, in place of a gate, a measurement, a reset or an invocation.

    %bit = pulse.call @measure_0() %q -> (i1)
    """

    name = "pulse.call"
    sequence = prop_def(CalleeAttr)
    arguments = var_operand_def()
    values = var_result_def()
    traits = traits_def(ActsOnQubits(needs_coupling=False))

    def __init__(
        self, sequence: SequenceOp, qubits: Sequence[SSAValue], arguments: Sequence[int | SSAValue] = ()
    ) -> None:
        constants = tuple(None if isinstance(argument, SSAValue) else argument for argument in arguments)
        operands = [*(argument for argument in arguments if isinstance(argument, SSAValue)), *qubits]
        properties = {"sequence": CalleeAttr(Callee(sequence.sym_name.data, constants))}
        super().__init__(
            operands=[operands], result_types=[[value.type for value in sequence.returned]], properties=properties
        )

    @property
    def callee(self) -> Callee:
        callee: Callee = self.properties["sequence"].data  # type: ignore[attr-defined]
        return callee

    @property
    def qubits(self) -> tuple[SSAValue, ...]:
        return operands_of(self)[self.callee.arguments.count(None) :]

    def print(self, printer: Printer) -> None:
        operands = iter(self.operands)

        def print_argument(constant: int | None) -> None:
            if constant is None:
                syntax.print_typed(printer, next(operands))
            else:
                printer.print_string(hex(constant))

        printer.print_string(" ")
        printer.print_symbol_name(self.callee.symbol)
        with printer.in_parens():
            printer.print_list(self.callee.arguments, print_argument)
        syntax.print_operands(printer, self.qubits)
        syntax.print_results(printer, self.result_types)
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        symbol = parser.parse_symbol_name().data
        given = syntax.parse_parenthesized(
            parser, lambda: syntax.parse_optional_typed(parser) or parser.parse_integer(allow_negative=False)
        )
        callee = Callee(symbol, tuple(constant if isinstance(constant, int) else None for constant in given))
        operands = [value for value in given if not isinstance(value, int)]
        return cls.create(
            operands=operands + syntax.parse_operands(parser, QUBIT),
            result_types=syntax.parse_results(parser),
            properties={"sequence": CalleeAttr(callee)},
            attributes=parser.parse_optional_attr_dict(),
        )

    def verify_(self) -> None:
        symbol, constants = self.callee
        sequence = SymbolTable.lookup_symbol(self, symbol)
        require(isinstance(sequence, SequenceOp), f"@{symbol} is not a sequence of this module")
        assert isinstance(sequence, SequenceOp)
        types = sequence.body.block.arg_types
        require(len(constants) == len(types), f"@{symbol} takes {len(types)} arguments")
        fits = (
            constant is None or constant >> width_of(type_) == 0
            for type_, constant in zip(types, constants, strict=True)
        )
        require(all(fits), "a constant must fit the type of its argument")
        named = {qubit.owner.index for qubit in self.qubits if isinstance(qubit.owner, PhysicalOp)}
        require(named <= set(sequence.qubits), f"@{symbol} does not hold these qubits")
        wanted = [type_ for type_, constant in zip(types, constants, strict=True) if constant is None]
        require_types(self.operand_types, wanted + [QUBIT] * max(1, len(self.qubits)), "the operands")
        require_types(self.result_types, (value.type for value in sequence.returned), "the results")


@irdl_op_definition
class InvokeOp(Op):
    """Call a calibration in a way that no gate can: with arguments of any type, or for what it returns.

    The last arguments are the values of the shared variables that are named in brackets.

    %iq = pulse.invoke "probe"(%length : !timing.duration, %gain : f64) ["gain"] %q -> (!classical.complex<64>)
    """

    name = "pulse.invoke"
    gate = prop_def(StringAttr)
    shared = opt_prop_def(ArrayAttr[StringAttr])
    arguments = var_operand_def()
    values = var_result_def()
    traits = traits_def(ActsOnQubits(needs_coupling=False), Calibrated())

    def __init__(
        self,
        gate: str,
        qubits: Sequence[SSAValue],
        params: Sequence[SSAValue] = (),
        result_types: Sequence[Attribute] = (),
    ) -> None:
        super().__init__(
            operands=[[*params, *qubits]], result_types=[result_types], properties={"gate": text_attr(gate)}
        )

    @property
    def qubits(self) -> tuple[SSAValue, ...]:
        return tuple(value for value in operands_of(self) if value.type == QUBIT)

    @property
    def params(self) -> tuple[SSAValue, ...]:
        return operands_of(self)[: len(self.operands) - len(self.qubits) - len(self.shared or ())]

    @property
    def shared_values(self) -> dict[str, SSAValue]:
        labels = (label.data for label in self.shared or ())
        return dict(zip(labels, operands_of(self)[len(self.params) :], strict=False))

    def print(self, printer: Printer) -> None:
        printer.print_string(f" {self.gate}")
        with printer.in_parens():
            given = [*self.params, *self.shared_values.values()]
            printer.print_list(given, lambda value: syntax.print_typed(printer, value))
        if self.shared is not None:
            printer.print_string(f" {self.shared}")
        syntax.print_operands(printer, self.qubits)
        syntax.print_results(printer, self.result_types)
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties: dict[str, Attribute] = {"gate": StringAttr(parser.parse_str_literal())}
        given = syntax.parse_parenthesized(parser, lambda: syntax.parse_typed(parser))
        labels = parser.parse_optional_comma_separated_list(parser.Delimiter.SQUARE, parser.parse_str_literal)
        if labels:
            properties["shared"] = ArrayAttr(map(StringAttr, labels))
        return cls.create(
            operands=given + syntax.parse_operands(parser, QUBIT),
            result_types=syntax.parse_results(parser),
            properties=properties,
            attributes=parser.parse_optional_attr_dict(),
        )

    def verify_(self) -> None:
        count, labels = len(self.qubits), list(self.shared or ())
        require(count and operands_of(self)[-count:] == self.qubits, "the operands end with at least one qubit")
        require(len(set(labels)) == len(labels) <= len(self.operands) - count, "each shared variable has one value")


@irdl_op_definition
class SharedOp(Op):
    """In a calibration: the value that a global variable has at the call, or that of an input.

    %gain = pulse.shared "gain" : f64
    %theta = pulse.shared input "theta" : f64
    """

    name = "pulse.shared"
    label = prop_def(StringAttr)
    is_input = opt_prop_def(UnitAttr)
    result = result_def()
    traits = traits_def(Pure(), HasAncestor(CalibrationOp, SequenceOp))
    assembly_format = "(`input` $is_input^)? $label attr-dict `:` type($result)"

    def __init__(self, label: str, result_type: Attribute, *, is_input: bool = False) -> None:
        properties = {"label": text_attr(label), "is_input": UnitAttr() if is_input else None}
        super().__init__(result_types=[result_type], properties=properties)
