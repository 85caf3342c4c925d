"""Ports and frames, and what changes or reads a frame."""

import math
from collections.abc import Sequence
from typing import Self

from xdsl.dialects.builtin import FloatAttr, IntegerAttr, ModuleOp, StringAttr, f64, i32
from xdsl.ir import Attribute, SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    operand_def,
    opt_operand_def,
    opt_prop_def,
    prop_def,
    result_def,
    traits_def,
    var_operand_def,
)
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import HasParent, MemoryAllocEffect, MemoryWriteEffect, Pure

from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.ir.traits import CopiesFrame, Declaration, OnFrame, PulseStatement
from qstrata.dialects.pulse.types import FRAME, PHASE, PORT, FrameType, PortType
from qstrata.dialects.qasm.qubits import QubitType
from qstrata.dialects.timing.attributes import DurationType


@irdl_op_definition
class PortOp(Op):
    """The target's port that has a role for some qubits.

    %p = pulse.port "drive" %q
    """

    name = "pulse.port"
    role = prop_def(StringAttr)
    qubits = var_operand_def(QubitType)
    result = result_def(PortType)
    traits = traits_def(Pure())
    assembly_format = "$role $qubits attr-dict"

    def __init__(self, role: str, qubits: Sequence[SSAValue]) -> None:
        super().__init__(operands=[qubits], result_types=[PORT], properties={"role": text_attr(role)})

    def verify_(self) -> None:
        require(self.qubits, "a port belongs to at least one qubit")


@irdl_op_definition
class NamedPortOp(Op):
    """A port of the target, by name.

    %p = pulse.named_port "d0"
    """

    name = "pulse.named_port"
    label = prop_def(StringAttr)
    result = result_def(PortType)
    traits = traits_def(Pure())
    assembly_format = "$label attr-dict"

    def __init__(self, label: str) -> None:
        super().__init__(result_types=[PORT], properties={"label": text_attr(label)})


@irdl_op_definition
class FrameOfOp(Op):
    """The frame that the target gives a port.

    %f = pulse.frame_of %p
    """

    name = "pulse.frame_of"
    port = operand_def(PortType)
    result = result_def(FrameType)
    traits = traits_def(Pure())
    assembly_format = "$port attr-dict"

    def __init__(self, port: SSAValue) -> None:
        super().__init__(operands=[port], result_types=[FRAME])


@irdl_op_definition
class FrameOp(Op):
    """A frame of the target, or one that the module declares, by name.

    %f = pulse.frame "drive0"
    """

    name = "pulse.frame"
    label = prop_def(StringAttr)
    result = result_def(FrameType)
    traits = traits_def(Pure())
    assembly_format = "$label attr-dict"

    def __init__(self, label: str) -> None:
        super().__init__(result_types=[FRAME], properties={"label": text_attr(label)})


@irdl_op_definition
class DeclareFrameOp(Op):
    """A further frame on a port, with the hertz and the radians that it starts at. By default those are the port's.

    The port is a name, or a role and qubits. `toward` is the coupled qubit that it drives by cross-resonance.

    pulse.declare_frame "new.xy" on "d0" frequency 5.05e9 : f64 phase 0.5 : f64 toward 1 : i64
    """

    name = "pulse.declare_frame"
    label = prop_def(StringAttr)
    port = prop_def(StringAttr)
    frequency = opt_prop_def(FloatAttr)
    phase = opt_prop_def(FloatAttr)
    toward = opt_prop_def(IntegerAttr)
    traits = traits_def(Declaration(), HasParent(ModuleOp), MemoryAllocEffect())
    assembly_format = "$label `on` $port (`frequency` $frequency^)? (`phase` $phase^)? (`toward` $toward^)? attr-dict"

    def __init__(
        self,
        label: str,
        port: str,
        frequency: float | None = None,
        phase: float | None = None,
        toward: int | None = None,
    ) -> None:
        properties = {
            "label": text_attr(label),
            "port": text_attr(port),
            "frequency": None if frequency is None else FloatAttr(frequency, f64),
            "phase": None if phase is None else FloatAttr(phase, f64),
            "toward": None if toward is None else IntegerAttr(toward, 64),
        }
        super().__init__(properties=properties)

    def verify_(self) -> None:
        numbers = (number.value.data for number in (self.frequency, self.phase) if number is not None)
        require(all(map(math.isfinite, numbers)), "the frequency and the phase of a frame are finite")


@irdl_op_definition
class NewFrameOp(Op):
    """The frame of some label on a port, which is declared once the port is known.

    It starts at the frequency given if that is known at compile time, and otherwise at the port's.

    %f = pulse.new_frame "new.probe" %p, %hertz
    """

    name = "pulse.new_frame"
    label = prop_def(StringAttr)
    port = operand_def(PortType)
    frequency = opt_operand_def(f64)
    result = result_def(FrameType)
    traits = traits_def(Pure())
    assembly_format = "$label $port (`,` $frequency^)? attr-dict"

    def __init__(self, label: str, port: SSAValue, frequency: SSAValue | None = None) -> None:
        super().__init__(operands=[port, frequency], result_types=[FRAME], properties={"label": text_attr(label)})


@irdl_op_definition
class FrameOnOp(Op):
    """A frame on a port that has, now, the frequency and the phase of another frame.

    %g = pulse.frame_on %p, %f
    """

    name = "pulse.frame_on"
    port = operand_def(PortType)
    frame = operand_def(FrameType)
    result = result_def(FrameType)
    traits = traits_def(CopiesFrame())
    assembly_format = "$port `,` $frame attr-dict"

    def __init__(self, port: SSAValue, frame: SSAValue) -> None:
        super().__init__(operands=[port, frame], result_types=[FRAME])


class FrameUpdate(Op):
    """A change to a frame that takes no time. The instruction has the op's name."""

    traits = traits_def(OnFrame(), PulseStatement())

    def __init__(self, frame: SSAValue, value: SSAValue) -> None:
        super().__init__(operands=[frame, value])


@irdl_op_definition
class ShiftPhaseOp(FrameUpdate):
    """Add to the phase of a frame.

    pulse.shift_phase %f, %angle
    """

    name = "pulse.shift_phase"
    frame = operand_def(FrameType)
    value = operand_def(PHASE)
    assembly_format = "$frame `,` $value attr-dict"


@irdl_op_definition
class SetPhaseOp(FrameUpdate):
    """Set the phase that a frame's carrier has now.

    pulse.set_phase %f, %angle
    """

    name = "pulse.set_phase"
    frame = operand_def(FrameType)
    value = operand_def(PHASE)
    assembly_format = "$frame `,` $value attr-dict"


class FrequencyUpdate(FrameUpdate):
    """Its value is an `f64`, or in a sequence the signed `i32` that a controller holds."""

    frame = operand_def(FrameType)
    value = operand_def()

    def print(self, printer: Printer) -> None:
        syntax.print_operands(printer, self.operands)
        printer.print_string("" if self.value.type == f64 else f" : {self.value.type}")
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        frame = parser.resolve_operand(parser.parse_unresolved_operand(), FRAME)
        parser.parse_punctuation(",")
        value = parser.expect(lambda: syntax.parse_optional_typed(parser, f64), "expected a frequency")
        return cls.create(operands=[frame, value], attributes=parser.parse_optional_attr_dict())

    def verify_(self) -> None:
        require(self.value.type in (f64, i32), "a frequency is an f64 or an i32")


@irdl_op_definition
class ShiftFrequencyOp(FrequencyUpdate):
    """Add to the frequency of a frame, in hertz.

    pulse.shift_frequency %f, %hertz
    """

    name = "pulse.shift_frequency"


@irdl_op_definition
class SetFrequencyOp(FrequencyUpdate):
    """Set the frequency of a frame, in hertz. An `i32` counts from the frame's first frequency.

    pulse.set_frequency %f, %hertz
    pulse.set_frequency %f, %offset : i32
    """

    name = "pulse.set_frequency"


class FrameReading(Op):
    """A value of a frame at the time of its clock. The instruction has the op's name."""

    frame = operand_def(FrameType)
    traits = traits_def(OnFrame(), PulseStatement())


@irdl_op_definition
class GetPhaseOp(FrameReading):
    """The phase that a frame's carrier has now.

    %angle = pulse.get_phase %f
    """

    name = "pulse.get_phase"
    result = result_def(PHASE)
    assembly_format = "$frame attr-dict"

    def __init__(self, frame: SSAValue) -> None:
        super().__init__(operands=[frame], result_types=[PHASE])


@irdl_op_definition
class GetFrequencyOp(FrameReading):
    """The frequency of a frame, in hertz. An `i32` counts from the frame's first frequency.

    %hertz = pulse.get_frequency %f : f64
    """

    name = "pulse.get_frequency"
    result = result_def()
    assembly_format = "$frame attr-dict `:` type($result)"

    def __init__(self, frame: SSAValue, result_type: Attribute = f64) -> None:
        super().__init__(operands=[frame], result_types=[result_type])

    def verify_(self) -> None:
        require(self.result.type in (f64, i32), "a frequency is an f64 or an i32")


@irdl_op_definition
class DelayOp(Op):
    """Advance the clock of each frame.

    pulse.delay[%d] %f, %g
    """

    name = "pulse.delay"
    duration = operand_def(DurationType)
    frames = var_operand_def(FrameType)
    traits = traits_def(PulseStatement(), MemoryWriteEffect())
    assembly_format = "`[` $duration `]` $frames attr-dict"

    def __init__(self, duration: SSAValue, frames: Sequence[SSAValue]) -> None:
        super().__init__(operands=[duration, frames])

    def verify_(self) -> None:
        require(self.frames, "a delay needs at least one frame")


@irdl_op_definition
class BarrierOp(Op):
    """Advance the clocks of some frames to the latest of them.

    pulse.barrier %f, %g
    """

    name = "pulse.barrier"
    frames = var_operand_def(FrameType)
    traits = traits_def(PulseStatement(), MemoryWriteEffect())
    assembly_format = "$frames attr-dict"

    def __init__(self, frames: Sequence[SSAValue]) -> None:
        super().__init__(operands=[frames])

    def verify_(self) -> None:
        require(self.frames, "a barrier needs at least one frame")


FRAME_UPDATES: dict[str, type[FrameUpdate]] = {
    op.name.removeprefix("pulse."): op for op in (ShiftPhaseOp, SetPhaseOp, ShiftFrequencyOp, SetFrequencyOp)
}
