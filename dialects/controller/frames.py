"""Instructions that read and change the state of a frame."""

from xdsl.irdl import irdl_op_definition, prop_def

from qstrata.dialects.controller.operands import FrameAttr, ImmediateAttr, RegisterAttr, Value, ValueAttr, value_attr
from qstrata.dialects.controller.programs import InstructionOp


@irdl_op_definition
class GetPhaseOp(InstructionOp):
    """Read the phase that a frame's carrier will have in some ticks.

    controller.get_phase(r0, drive0, 100)
    """

    name = "controller.get_phase"
    destination = prop_def(RegisterAttr)
    frame = prop_def(FrameAttr)
    ticks = prop_def(ImmediateAttr)

    def __init__(self, destination: RegisterAttr, frame: FrameAttr, ticks: int) -> None:
        super().__init__(properties={"destination": destination, "frame": frame, "ticks": ImmediateAttr(ticks)})


@irdl_op_definition
class GetFrequencyOp(InstructionOp):
    """Read a frame's offset from its initial frequency, in signed hertz.

    controller.get_frequency(r0, drive0)
    """

    name = "controller.get_frequency"
    destination = prop_def(RegisterAttr)
    frame = prop_def(FrameAttr)

    def __init__(self, destination: RegisterAttr, frame: FrameAttr) -> None:
        super().__init__(properties={"destination": destination, "frame": frame})


@irdl_op_definition
class ShiftPhaseOp(InstructionOp):
    """Add to the phase of a frame, in units of 2^-32 of a turn.

    controller.shift_phase(drive0, 1073741824)
    """

    name = "controller.shift_phase"
    frame = prop_def(FrameAttr)
    phase = prop_def(ValueAttr)

    def __init__(self, frame: FrameAttr, phase: Value) -> None:
        super().__init__(properties={"frame": frame, "phase": value_attr(phase)})


@irdl_op_definition
class SetPhaseOp(InstructionOp):
    """Set the phase of a frame's carrier.

    controller.set_phase(drive0, 0)
    """

    name = "controller.set_phase"
    frame = prop_def(FrameAttr)
    phase = prop_def(ValueAttr)

    def __init__(self, frame: FrameAttr, phase: Value) -> None:
        super().__init__(properties={"frame": frame, "phase": value_attr(phase)})


@irdl_op_definition
class ShiftFrequencyOp(InstructionOp):
    """Add to the frequency of a frame, in signed hertz.

    controller.shift_frequency(drive0, 1000000)
    """

    name = "controller.shift_frequency"
    frame = prop_def(FrameAttr)
    frequency = prop_def(ValueAttr)

    def __init__(self, frame: FrameAttr, frequency: Value) -> None:
        super().__init__(properties={"frame": frame, "frequency": value_attr(frequency)})


@irdl_op_definition
class SetFrequencyOp(InstructionOp):
    """Set a frame's offset from its initial frequency, in signed hertz.

    controller.set_frequency(drive0, r0)
    """

    name = "controller.set_frequency"
    frame = prop_def(FrameAttr)
    frequency = prop_def(ValueAttr)

    def __init__(self, frame: FrameAttr, frequency: Value) -> None:
        super().__init__(properties={"frame": frame, "frequency": value_attr(frequency)})


@irdl_op_definition
class SetDelayOp(InstructionOp):
    """Delay everything that a frame does by some ticks, to match a slower channel.

    controller.set_delay(drive0, 15)
    """

    name = "controller.set_delay"
    frame = prop_def(FrameAttr)
    ticks = prop_def(ImmediateAttr)

    def __init__(self, frame: FrameAttr, ticks: int) -> None:
        super().__init__(properties={"frame": frame, "ticks": ImmediateAttr(ticks)})
