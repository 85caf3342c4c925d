"""Waveforms, and what plays them or listens."""

from collections.abc import Sequence

from xdsl.dialects.builtin import IntAttr, StringAttr, f64, i1, i32
from xdsl.ir import SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    operand_def,
    opt_operand_def,
    prop_def,
    result_def,
    traits_def,
    var_operand_def,
)
from xdsl.traits import Pure

from qstrata.dialects.classical.types import ArrayType
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require, require_types
from qstrata.dialects.ir.traits import OnFrame, PulseStatement
from qstrata.dialects.pulse.types import IQ, WAVEFORM, FrameType, WaveformType
from qstrata.dialects.semantics.waveforms import TEMPLATES
from qstrata.dialects.timing.attributes import DURATION, DurationType


@irdl_op_definition
class WaveformOp(Op):
    """A template with its amplitude, its length and its other arguments.

    %w = pulse.waveform "gaussian"(%amp, %length, %sigma) : f64, !timing.duration, !timing.duration
    """

    name = "pulse.waveform"
    template = prop_def(StringAttr)
    arguments = var_operand_def()
    result = result_def(WaveformType)
    traits = traits_def(Pure())
    assembly_format = "$template `(` $arguments `)` attr-dict `:` type($arguments)"

    def __init__(self, template: str, arguments: Sequence[SSAValue]) -> None:
        super().__init__(operands=[arguments], result_types=[WAVEFORM], properties={"template": StringAttr(template)})

    def verify_(self) -> None:
        template = TEMPLATES.get(self.template.data)
        require(template, f"there is no waveform template {self.template}")
        assert template is not None
        wanted = [DURATION if kind == "d" else f64 for kind in "f" + template.arguments]
        require_types(self.operand_types, wanted, f"the arguments of {self.template}")


@irdl_op_definition
class SampledOp(Op):
    """A waveform with the samples of an array.

    %w = pulse.sampled %a : !classical.array<3 x !classical.complex<64>>
    """

    name = "pulse.sampled"
    samples = operand_def(ArrayType)
    result = result_def(WaveformType)
    traits = traits_def(Pure())
    assembly_format = "$samples attr-dict `:` type($samples)"

    def __init__(self, samples: SSAValue) -> None:
        super().__init__(operands=[samples], result_types=[WAVEFORM])

    def verify_(self) -> None:
        assert isinstance(self.samples.type, ArrayType)
        require(self.samples.type.element == IQ, "a sample is a complex number of two f64")


class Combination(Op):
    """Two waveforms of one length, sample by sample."""

    left = operand_def(WaveformType)
    right = operand_def(WaveformType)
    result = result_def(WaveformType)
    traits = traits_def(Pure())
    assembly_format = "$left `,` $right attr-dict"

    def __init__(self, left: SSAValue, right: SSAValue) -> None:
        super().__init__(operands=[left, right], result_types=[WAVEFORM])


@irdl_op_definition
class MixOp(Combination):
    """The product of two waveforms of one length.

    %w = pulse.mix %a, %b
    """

    name = "pulse.mix"


@irdl_op_definition
class SumOp(Combination):
    """The sum of two waveforms of one length.

    %w = pulse.sum %a, %b
    """

    name = "pulse.sum"


@irdl_op_definition
class ScaleOp(Op):
    """A waveform times a real or a complex number.

    %w = pulse.scale %a, %factor : f64
    """

    name = "pulse.scale"
    waveform = operand_def(WaveformType)
    factor = operand_def()
    result = result_def(WaveformType)
    traits = traits_def(Pure())
    assembly_format = "$waveform `,` $factor attr-dict `:` type($factor)"

    def __init__(self, waveform: SSAValue, factor: SSAValue) -> None:
        super().__init__(operands=[waveform, factor], result_types=[WAVEFORM])

    def verify_(self) -> None:
        require(self.factor.type in (f64, IQ), "a factor is an f64, or a complex number of two")


@irdl_op_definition
class GainOp(Op):
    """In a sequence: a waveform times the gain in a register, and perhaps its imaginary part in another.

    %w = pulse.gain %a, %real, %imaginary
    """

    name = "pulse.gain"
    waveform = operand_def(WaveformType)
    parts = var_operand_def(i32)
    result = result_def(WaveformType)
    traits = traits_def(Pure())
    assembly_format = "$waveform `,` $parts attr-dict"

    def __init__(self, waveform: SSAValue, parts: Sequence[SSAValue]) -> None:
        super().__init__(operands=[waveform, parts], result_types=[WAVEFORM])

    def verify_(self) -> None:
        require(len(self.parts) in (1, 2), "a gain has a real part, and perhaps an imaginary one")


@irdl_op_definition
class PlayOp(Op):
    """Play a waveform on a frame, and advance the frame's clock by its length.

    pulse.play %f, %w
    """

    name = "pulse.play"
    frame = operand_def(FrameType)
    waveform = operand_def(WaveformType)
    traits = traits_def(OnFrame(), PulseStatement())
    assembly_format = "$frame `,` $waveform attr-dict"

    def __init__(self, frame: SSAValue, waveform: SSAValue) -> None:
        super().__init__(operands=[frame, waveform])


@irdl_op_definition
class CaptureOp(Op):
    """Listen on a frame for a time, and tell which state the qubit is in.

    %bit = pulse.capture %f, %d
    """

    name = "pulse.capture"
    frame = operand_def(FrameType)
    duration = operand_def(DurationType)
    result = result_def(i1)
    traits = traits_def(OnFrame(), PulseStatement())
    assembly_format = "$frame `,` $duration attr-dict"

    def __init__(self, frame: SSAValue, duration: SSAValue) -> None:
        super().__init__(operands=[frame, duration], result_types=[i1])


@irdl_op_definition
class RecordOp(Op):
    """Listen on a frame for a time, or for as long as a waveform lasts, and give the trace.

    %trace = pulse.record %f, %d : !timing.duration
    """

    name = "pulse.record"
    frame = operand_def(FrameType)
    window = operand_def()
    result = result_def(WaveformType)
    traits = traits_def(OnFrame(), PulseStatement())
    assembly_format = "$frame `,` $window attr-dict `:` type($window)"

    def __init__(self, frame: SSAValue, window: SSAValue) -> None:
        super().__init__(operands=[frame, window], result_types=[WAVEFORM])

    def verify_(self) -> None:
        require(self.window.type in (DURATION, WAVEFORM), "a window is a duration or a waveform")


class Processing(Op):
    """Work on what has been recorded, which its own controller does within the readout latency."""

    traits = traits_def(Pure())


@irdl_op_definition
class IntegrateOp(Processing):
    """The sum of a trace's samples, each times the conjugate of a kernel's if there is one.

    %iq = pulse.integrate %trace, %kernel
    """

    name = "pulse.integrate"
    trace = operand_def(WaveformType)
    kernel = opt_operand_def(WaveformType)
    result = result_def(IQ)
    traits = traits_def(PulseStatement())
    assembly_format = "$trace (`,` $kernel^)? attr-dict"

    def __init__(self, trace: SSAValue, kernel: SSAValue | None = None) -> None:
        super().__init__(operands=[trace, kernel], result_types=[IQ])


@irdl_op_definition
class ThresholdOp(Processing):
    """In a sequence: whether the real part of an integrated trace is above a constant.

    %bit = pulse.threshold %iq, %level
    """

    name = "pulse.threshold"
    iq = operand_def(IQ)
    level = operand_def(f64)
    result = result_def(i1)
    assembly_format = "$iq `,` $level attr-dict"

    def __init__(self, iq: SSAValue, level: SSAValue) -> None:
        super().__init__(operands=[iq, level], result_types=[i1])


@irdl_op_definition
class SamplesOfOp(Processing):
    """A trace as an array, which must have its length.

    %a = pulse.samples_of %trace : !classical.array<400 x !classical.complex<64>>
    """

    name = "pulse.samples_of"
    trace = operand_def(WaveformType)
    result = result_def(ArrayType)
    traits = traits_def(PulseStatement())
    assembly_format = "$trace attr-dict `:` type($result)"

    def __init__(self, trace: SSAValue, length: int) -> None:
        super().__init__(operands=[trace], result_types=[ArrayType(IntAttr(length), IQ)])

    def verify_(self) -> None:
        require(self.result.type.element == IQ, "a sample is a complex number of two f64")
