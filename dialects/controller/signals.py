"""Instructions that play pulses and read signals back."""

from xdsl.dialects.builtin import FlatSymbolRefAttrConstr, SymbolRefAttr
from xdsl.irdl import irdl_op_definition, opt_prop_def, prop_def

from qstrata.dialects.controller.operands import FrameAttr, ImmediateAttr, RegisterAttr, Value, ValueAttr, value_attr
from qstrata.dialects.controller.programs import InstructionOp


@irdl_op_definition
class PlayOp(InstructionOp):
    """Start a waveform on a frame, multiplied by a gain that may have an imaginary part.

    controller.play(drive0, w0, 0.5)
    """

    name = "controller.play"
    frame = prop_def(FrameAttr)
    waveform = prop_def(FlatSymbolRefAttrConstr)
    gain = prop_def(ValueAttr)
    imaginary_gain = opt_prop_def(ValueAttr)

    def __init__(
        self, frame: FrameAttr, waveform: SymbolRefAttr, gain: Value, imaginary_gain: Value | None = None
    ) -> None:
        imaginary = None if imaginary_gain is None else value_attr(imaginary_gain)
        super().__init__(
            properties={"frame": frame, "waveform": waveform, "gain": value_attr(gain), "imaginary_gain": imaginary}
        )


@irdl_op_definition
class CaptureOp(InstructionOp):
    """Read a bit from a frame over some ticks.

    controller.capture(r0, acquire0, 400)
    """

    name = "controller.capture"
    destination = prop_def(RegisterAttr)
    frame = prop_def(FrameAttr)
    ticks = prop_def(ImmediateAttr)

    def __init__(self, destination: RegisterAttr, frame: FrameAttr, ticks: int) -> None:
        super().__init__(properties={"destination": destination, "frame": frame, "ticks": ImmediateAttr(ticks)})


@irdl_op_definition
class RecordOp(InstructionOp):
    """Record a trace from a frame over some ticks.

    controller.record(r0, acquire0, 400)
    """

    name = "controller.record"
    destination = prop_def(RegisterAttr)
    frame = prop_def(FrameAttr)
    ticks = prop_def(ImmediateAttr)

    def __init__(self, destination: RegisterAttr, frame: FrameAttr, ticks: int) -> None:
        super().__init__(properties={"destination": destination, "frame": frame, "ticks": ImmediateAttr(ticks)})


@irdl_op_definition
class IntegrateOp(InstructionOp):
    """Add up the samples of a trace, each multiplied by the conjugate of a kernel's sample.

    controller.integrate(r1, r0, w1)
    """

    name = "controller.integrate"
    destination = prop_def(RegisterAttr)
    trace = prop_def(ValueAttr)
    waveform = prop_def(FlatSymbolRefAttrConstr)

    def __init__(self, destination: RegisterAttr, trace: Value, waveform: SymbolRefAttr) -> None:
        super().__init__(properties={"destination": destination, "trace": value_attr(trace), "waveform": waveform})


@irdl_op_definition
class ThresholdOp(InstructionOp):
    """Tell whether the real part of an integrated trace is above a level.

    controller.threshold(r2, r1, 0.5)
    """

    name = "controller.threshold"
    destination = prop_def(RegisterAttr)
    source = prop_def(ValueAttr)
    level = prop_def(ValueAttr)

    def __init__(self, destination: RegisterAttr, source: Value, level: Value) -> None:
        super().__init__(
            properties={"destination": destination, "source": value_attr(source), "level": value_attr(level)}
        )


@irdl_op_definition
class SamplesOfOp(InstructionOp):
    """Turn a trace into an array that can be sent to the global controller.

    controller.samples_of(r1, r0)
    """

    name = "controller.samples_of"
    destination = prop_def(RegisterAttr)
    trace = prop_def(ValueAttr)

    def __init__(self, destination: RegisterAttr, trace: Value) -> None:
        super().__init__(properties={"destination": destination, "trace": value_attr(trace)})
