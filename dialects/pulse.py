"""The `pulse` dialect: ports, frames, waveforms, calibrations, and the sequences made from them."""

from collections.abc import Callable
from typing import NamedTuple, Self

from xdsl.dialects.builtin import ArrayAttr, IntAttr, StringAttr, SymbolNameConstraint, f64, i1
from xdsl.ir import Attribute, Data, Dialect, ParametrizedAttribute, SSAValue, TypeAttribute
from xdsl.irdl import (
    IRDLOperation,
    irdl_attr_definition,
    irdl_op_definition,
    operand_def,
    prop_def,
    region_def,
    result_def,
    traits_def,
    var_operand_def,
    var_result_def,
)
from xdsl.parser import AttrParser, Parser
from xdsl.printer import Printer
from xdsl.traits import HasAncestor, HasParent, IsolatedFromAbove, Pure, SymbolOpInterface, SymbolTable

from qstrata.dialects import syntax
from qstrata.dialects.classical.control import Terminator
from qstrata.dialects.classical.types import AngleType, width_of
from qstrata.dialects.fast_ir import operands_of
from qstrata.dialects.instructions import WORD_BITS
from qstrata.dialects.qasm import QUBIT, PhysicalOp, QubitType
from qstrata.dialects.syntax import require, require_types
from qstrata.dialects.timing import DURATION, DurationType
from qstrata.dialects.waveforms import TEMPLATES


@irdl_attr_definition
class PortType(ParametrizedAttribute, TypeAttribute):
    """A line to or from the device."""

    name = "pulse.port"


@irdl_attr_definition
class FrameType(ParametrizedAttribute, TypeAttribute):
    """A carrier on a port, with a phase, a frequency and a clock."""

    name = "pulse.frame"


@irdl_attr_definition
class WaveformType(ParametrizedAttribute, TypeAttribute):
    """An envelope."""

    name = "pulse.waveform"


PORT, FRAME, WAVEFORM = PortType(), FrameType(), WaveformType()
PHASE = AngleType(WORD_BITS)
ORIGINS = ("inline", "included", "target")
"""Where a calibration comes from, the one that wins a tie first."""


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


class Routine(IRDLOperation):
    """Pulse code that is entered at its start and may return one bit."""

    body = region_def("single_block")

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

    def verify_result(self, gate: str) -> None:
        require(isinstance(self.body.block.last_op, ReturnOp), "the body ends with pulse.return")
        types = [value.type for value in self.returned]
        require_types(types, [i1] if gate == "measure" else [], f"the results of '{gate}'")


@irdl_op_definition
class CalibrationOp(Routine):
    """How to play a gate, a measurement or a reset. It takes its free parameters, then all its qubits.

    That of a stretchy gate takes its duration between the two.

    pulse.calibration target "rz"(?) on (?) with (%angle : !classical.angle<32>, %q : !qasm.qubit) { }
    """

    name = "pulse.calibration"
    pattern = prop_def(PatternAttr)
    traits = traits_def(IsolatedFromAbove())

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
        self.verify_result(pattern.gate)


@irdl_op_definition
class SequenceOp(Routine):
    """A calibration for particular qubits, with every op at a known time. It holds the qubits listed.

    pulse.sequence @rz_0 of "rz" on [0] lasting 0 with (%phase : !classical.angle<32>) { }
    """

    name = "pulse.sequence"
    sym_name = prop_def(SymbolNameConstraint())
    gate = prop_def(StringAttr)
    qubits = prop_def(ArrayAttr[IntAttr])
    duration = prop_def(IntAttr)
    traits = traits_def(IsolatedFromAbove(), SymbolOpInterface())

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
        self.verify_result(self.gate.data)


_IN_ROUTINE = traits_def(HasAncestor(CalibrationOp, SequenceOp))


@irdl_op_definition
class ReturnOp(Terminator):
    """End a calibration or a sequence, with the bit that it measured if it is a measurement.

    pulse.return (%bit : i1)
    """

    name = "pulse.return"
    traits = traits_def(HasParent(CalibrationOp, SequenceOp))


class Callee(NamedTuple):
    """A sequence and its constant arguments; None stands for an operand."""

    symbol: str
    arguments: tuple[int | None, ...] = ()


@irdl_attr_definition
class CalleeAttr(Data[Callee]):
    """A sequence with the words that it is given; `?` stands for an operand."""

    name = "pulse.callee"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Callee:
        with parser.in_angle_brackets():
            symbol = parser.parse_symbol_name().data
            words = syntax.parse_parenthesized(parser, lambda: _wild(parser, parser.parse_integer))
            return Callee(symbol, tuple(None if word is None else int(word) for word in words))

    def print_parameter(self, printer: Printer) -> None:
        with printer.in_angle_brackets():
            printer.print_symbol_name(self.data.symbol)
            printer.print_string(_format_wild(self.data.arguments))


@irdl_op_definition
class CallOp(IRDLOperation):
    """Play a sequence in place of a gate, a measurement or a reset on these qubits.

    %bit = pulse.call @measure_0() %q -> (i1)
    """

    name = "pulse.call"
    sequence = prop_def(CalleeAttr)
    arguments = var_operand_def()
    values = var_result_def()

    @property
    def callee(self) -> Callee:
        callee: Callee = self.properties["sequence"].data  # type: ignore[attr-defined]
        return callee

    @property
    def qubits(self) -> tuple[SSAValue, ...]:
        return operands_of(self)[self.callee.arguments.count(None) :]

    def print(self, printer: Printer) -> None:
        operands = iter(self.operands)

        def print_argument(word: int | None) -> None:
            if word is None:
                syntax.print_typed(printer, next(operands))
            else:
                printer.print_string(hex(word))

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
        callee = Callee(symbol, tuple(word if isinstance(word, int) else None for word in given))
        operands = [value for value in given if not isinstance(value, int)]
        return cls.create(
            operands=operands + syntax.parse_operands(parser, QUBIT),
            result_types=syntax.parse_results(parser),
            properties={"sequence": CalleeAttr(callee)},
            attributes=parser.parse_optional_attr_dict(),
        )

    def verify_(self) -> None:
        symbol, words = self.callee
        sequence = SymbolTable.lookup_symbol(self, symbol)
        require(isinstance(sequence, SequenceOp), f"@{symbol} is not a sequence of this module")
        assert isinstance(sequence, SequenceOp)
        types = sequence.body.block.arg_types
        require(len(words) == len(types), f"@{symbol} takes {len(types)} arguments")
        fits = (word is None or word >> width_of(type_) == 0 for type_, word in zip(types, words, strict=True))
        require(all(fits), "a constant must fit the type of its argument")
        named = {qubit.owner.index for qubit in self.qubits if isinstance(qubit.owner, PhysicalOp)}
        require(named <= set(sequence.qubits), f"@{symbol} does not hold these qubits")
        wanted = [type_ for type_, word in zip(types, words, strict=True) if word is None]
        require_types(self.operand_types, wanted + [QUBIT] * max(1, len(self.qubits)), "the operands")
        require_types(self.result_types, (value.type for value in sequence.returned), "the results")


@irdl_op_definition
class PortOp(IRDLOperation):
    """The target's port that has a role for some qubits.

    %p = pulse.port "drive" %q
    """

    name = "pulse.port"
    role = prop_def(StringAttr)
    qubits = var_operand_def(QubitType)
    result = result_def(PortType)
    traits = traits_def(Pure())
    assembly_format = "$role $qubits attr-dict"

    def verify_(self) -> None:
        require(self.qubits, "a port belongs to at least one qubit")


@irdl_op_definition
class FrameOfOp(IRDLOperation):
    """The frame that the target gives a port.

    %f = pulse.frame_of %p
    """

    name = "pulse.frame_of"
    port = operand_def(PortType)
    result = result_def(FrameType)
    traits = traits_def(Pure())
    assembly_format = "$port attr-dict"


@irdl_op_definition
class FrameOp(IRDLOperation):
    """A frame of the target, by name.

    %f = pulse.frame "drive0"
    """

    name = "pulse.frame"
    label = prop_def(StringAttr)
    result = result_def(FrameType)
    traits = traits_def(Pure())
    assembly_format = "$label attr-dict"


@irdl_op_definition
class WaveformOp(IRDLOperation):
    """A template with its amplitude, its length and its other arguments.

    %w = pulse.waveform "gaussian"(%amp, %length, %sigma) : f64, !timing.duration, !timing.duration
    """

    name = "pulse.waveform"
    template = prop_def(StringAttr)
    arguments = var_operand_def()
    result = result_def(WaveformType)
    traits = traits_def(Pure())
    assembly_format = "$template `(` $arguments `)` attr-dict `:` type($arguments)"

    def verify_(self) -> None:
        template = TEMPLATES.get(self.template.data)
        require(template, f"there is no waveform template {self.template}")
        assert template is not None
        wanted = [DURATION if kind == "d" else f64 for kind in "f" + template.arguments]
        require_types(self.operand_types, wanted, f"the arguments of {self.template}")


@irdl_op_definition
class PlayOp(IRDLOperation):
    """Play a waveform on a frame, and advance the frame's clock by its length.

    pulse.play %f, %w
    """

    name = "pulse.play"
    frame = operand_def(FrameType)
    waveform = operand_def(WaveformType)
    traits = _IN_ROUTINE
    assembly_format = "$frame `,` $waveform attr-dict"


@irdl_op_definition
class CaptureOp(IRDLOperation):
    """Listen on a frame for a time, and tell which state the qubit is in.

    %bit = pulse.capture %f, %d
    """

    name = "pulse.capture"
    frame = operand_def(FrameType)
    duration = operand_def(DurationType)
    result = result_def(i1)
    traits = _IN_ROUTINE
    assembly_format = "$frame `,` $duration attr-dict"


class FrameUpdate(IRDLOperation):
    """A change to a frame that takes no time. The instruction has the op's name."""

    traits = _IN_ROUTINE
    assembly_format = "$frame `,` $value attr-dict"


@irdl_op_definition
class ShiftPhaseOp(FrameUpdate):
    """Add to the phase of a frame.

    pulse.shift_phase %f, %angle
    """

    name = "pulse.shift_phase"
    frame = operand_def(FrameType)
    value = operand_def(PHASE)


@irdl_op_definition
class SetPhaseOp(FrameUpdate):
    """Set the phase that a frame's carrier has now.

    pulse.set_phase %f, %angle
    """

    name = "pulse.set_phase"
    frame = operand_def(FrameType)
    value = operand_def(PHASE)


@irdl_op_definition
class ShiftFrequencyOp(FrameUpdate):
    """Add to the frequency of a frame, in hertz.

    pulse.shift_frequency %f, %hertz
    """

    name = "pulse.shift_frequency"
    frame = operand_def(FrameType)
    value = operand_def(f64)


@irdl_op_definition
class SetFrequencyOp(FrameUpdate):
    """Set the frequency of a frame, in hertz.

    pulse.set_frequency %f, %hertz
    """

    name = "pulse.set_frequency"
    frame = operand_def(FrameType)
    value = operand_def(f64)


@irdl_op_definition
class DelayOp(IRDLOperation):
    """Advance the clock of each frame.

    pulse.delay[%d] %f, %g
    """

    name = "pulse.delay"
    duration = operand_def(DurationType)
    frames = var_operand_def(FrameType)
    traits = _IN_ROUTINE
    assembly_format = "`[` $duration `]` $frames attr-dict"

    def verify_(self) -> None:
        require(self.frames, "a delay needs at least one frame")


@irdl_op_definition
class BarrierOp(IRDLOperation):
    """Advance the clocks of some frames to the latest of them.

    pulse.barrier %f, %g
    """

    name = "pulse.barrier"
    frames = var_operand_def(FrameType)
    traits = _IN_ROUTINE
    assembly_format = "$frames attr-dict"

    def verify_(self) -> None:
        require(self.frames, "a barrier needs at least one frame")


FRAME_UPDATES: dict[str, type[FrameUpdate]] = {
    op.name.removeprefix("pulse."): op for op in (ShiftPhaseOp, SetPhaseOp, ShiftFrequencyOp, SetFrequencyOp)
}

Pulse = Dialect(
    "pulse",
    [
        *(CalibrationOp, SequenceOp, ReturnOp, CallOp, PortOp, FrameOfOp, FrameOp, WaveformOp),
        *(PlayOp, CaptureOp, DelayOp, BarrierOp),
        *FRAME_UPDATES.values(),
    ],
    [PortType, FrameType, WaveformType, PatternAttr, CalleeAttr],
)
