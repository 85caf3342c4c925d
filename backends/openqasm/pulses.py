"""The ops of the pulse dialect as OpenPulse."""

from xdsl.dialects.builtin import f64
from xdsl.ir import Operation, SSAValue

from qstrata.backends.openqasm.classical_statements import bind_result
from qstrata.backends.openqasm.terms import BIT, OTHER, Term, as_integer, cast, real_text, source_type
from qstrata.backends.openqasm.writer import Writer
from qstrata.dialects import pulse
from qstrata.dialects.ir.locations import error_at, text_of
from qstrata.dialects.semantics.arithmetic import FULL_GAIN
from qstrata.target.frames import OF_PROGRAM, OF_TARGET, Frames


def _port_text(name: str) -> str:
    role, *qubits = name.split(" ")
    return f'qubit_ch(${", $".join(qubits)}, "{role}")' if qubits else f'channel("{name}")'


def declare_frames(writer: Writer, ops: list[Operation]) -> None:
    declared = {text_of(op.label): op for op in ops if isinstance(op, pulse.DeclareFrameOp)}
    used = dict.fromkeys(text_of(op.label) for op in ops if isinstance(op, pulse.FrameOp))
    lines = []
    for label in used:
        if label not in declared:
            name = writer.frames[label] = label.removeprefix(OF_TARGET)
            lines.append(f"extern frame {name};")
            writer.taken.add(name)
    for label, op in declared.items():
        writer.frames[label], arguments = writer.name(label.removeprefix(OF_PROGRAM)), [_port_text(text_of(op.port))]
        # A frame with no frequency of its own is tuned by statements, which set its phase too.
        if op.frequency is not None:
            arguments += real_text(op.frequency.value.data), real_text(op.phase.value.data if op.phase else 0.0)
        lines.append(f"frame {writer.frames[label]} = newframe({', '.join(arguments)});")
    if lines:
        with writer.braces("cal"):
            for line in dict.fromkeys(lines):
                writer.say(line)


class PulseStatements:
    def __init__(self, writer: Writer, frames: Frames | None) -> None:
        self.writer, self.frames = writer, frames

    def assign(self, op: Operation, text: str, is_nested: bool) -> None:
        """Assign an expression to an op's result.

        Outside a calibration, the variable is declared outside the `cal` block, so that the program can see it.
        """
        writer, (result,) = self.writer, op.results
        if result.type in pulse.TYPES:
            name = writer.name(result.name_hint or result.type.name.removeprefix("pulse.")[0])
            writer.say_pulse(f"{result.type.name.removeprefix('pulse.')} {name} = {text};")
            writer.terms[result] = Term(name, OTHER)
        elif writer.body_kind == "calibration" and is_nested and isinstance(op, pulse.CaptureOp):
            bind_result(writer, op, Term(text, BIT), True)
        elif writer.body_kind == "calibration":
            bind_result(writer, op, Term(text, source_type(result.type)), False)
        else:
            variable = writer.temporary(source_type(result.type))
            writer.say_pulse(f"{variable.text} = {text};")
            writer.define(result, variable)

    def _signed(self, integer: SSAValue) -> str:
        return f"float({as_integer(self.writer.term(integer), 'int').text})"

    def _initial_frequency(self, op: Operation) -> str:
        if self.frames is None:
            raise error_at(op, "a frequency in a register cannot be written without a target")
        return real_text(self.frames.of(op.operands[0], op).frequency)

    def _object(self, op: Operation) -> str | None:
        """Return the text of a port, a frame or a waveform, which can be repeated at each use."""
        texts = [self.writer.text(operand) for operand in op.operands]
        match op:
            case pulse.FrameOp():
                return self.writer.frames[text_of(op.label)]
            case pulse.NamedPortOp():
                return _port_text(text_of(op.label))
            case pulse.PortOp():
                return f'qubit_ch({", ".join(texts)}, "{text_of(op.role)}")'
            case pulse.FrameOfOp():
                return f"frameof({texts[0]})"
            case pulse.NewFrameOp():
                label = text_of(op.label).removeprefix(OF_PROGRAM)
                return "frameof({})".format(", ".join([texts[0], f'"{label}"', *texts[1:]]))
            case pulse.WaveformOp():
                return f"{op.template.data}({', '.join(texts)})"
            case pulse.SampledOp():
                return texts[0]
            case pulse.Combination() | pulse.ScaleOp():
                return f"{op.name.removeprefix('pulse.')}({', '.join(texts)})"
            case pulse.GainOp():
                gain = " + 1im * ".join(map(self._signed, op.parts))
                return f"scale({texts[0]}, ({gain}) / {float(FULL_GAIN)!r})"
        return None

    def write(self, op: Operation, is_nested: bool) -> None:
        writer = self.writer
        if isinstance(op, pulse.SharedOp):
            bind_result(writer, op, writer.shared[op.label.data, op.is_input is not None], False)
        elif isinstance(op, pulse.FrameOnOp):
            if not all(isinstance(use.operation, pulse.PlayOp) for use in op.result.uses):
                raise error_at(op, "a frame on another port can be written only where it is played")
            writer.terms[op.result] = Term(", ".join(map(writer.text, op.operands)), OTHER)
        elif (text := self._object(op)) is not None:
            if is_nested or isinstance(op, pulse.FrameOp | pulse.NamedPortOp):
                writer.terms[op.results[0]] = Term(text, OTHER)
            else:
                self.assign(op, text, False)
        elif op.results:
            self.assign(op, self._value(op), is_nested)
        else:
            writer.say_pulse(self._action(op))

    def _value(self, op: Operation) -> str:
        texts = ", ".join(map(self.writer.text, op.operands))
        if isinstance(op, pulse.SamplesOfOp):
            return texts
        call = f"{'capture_v3' if isinstance(op, pulse.RecordOp) else op.name.removeprefix('pulse.')}({texts})"
        if isinstance(op, pulse.GetFrequencyOp) and op.result.type != f64:
            return f"uint[32](int[32]({call} - {self._initial_frequency(op)}))"
        return call

    def _action(self, op: Operation) -> str:
        verb, texts = op.name.removeprefix("pulse."), [self.writer.text(operand) for operand in op.operands]
        if isinstance(op, pulse.DelayOp):
            return f"delay[{texts[0]}] {', '.join(texts[1:])};"
        if isinstance(op, pulse.BarrierOp):
            return f"barrier {', '.join(texts)};"
        if isinstance(op, pulse.FrequencyUpdate) and op.value.type != f64:
            texts[1] = self._signed(op.value)
            if isinstance(op, pulse.SetFrequencyOp):
                texts[1] = f"{self._initial_frequency(op)} + {texts[1]}"
        elif isinstance(op, pulse.FrameUpdate):
            texts[1] = cast(self.writer.term(op.operands[1]), source_type(op.operands[1].type)).text
        return f"{verb}({', '.join(texts)});"
