"""Reducing a tree of waveform ops to one stored shape, times a gain that may come from registers."""

from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from xdsl.dialects.builtin import IntAttr, StringAttr, f64, i32
from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, pulse, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import operands_of, ops_under
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.values import Constant, Value, constant_of
from qstrata.dialects.semantics.arithmetic import above_full_scale, join_words, pack_complex, split_word, unpack_complex
from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.semantics.waveforms import LONGEST_WAVEFORM, SAMPLES, TEMPLATES, Shape
from qstrata.target.model import TargetModel

_ROUNDING = 1e-12
_PRECISION = 10**12
_SAMPLE_BITS = 128
_LEAST_PEAK = 0.6
"""A register holds gains below 2, so a shape with a lower peak could not reach full scale."""


class Envelope(NamedTuple):
    """A waveform as the product of these fields. For a bare trace, `shape` is the constant 1."""

    shape: Shape
    gain: complex = 1.0
    factors: tuple[SSAValue, ...] = ()
    """The factors that are known only at run time."""
    trace: SSAValue | None = None

    def samples(self) -> list[complex]:
        return [self.gain * sample for sample in self.shape.samples()]


def known(op: Operation, value: SSAValue, what: str) -> Any:
    if (constant := constant_of(value)) is None:
        raise error_at(op, f"{what} must be known at compile time")
    return constant.value


def _in_samples(op: Operation, duration: SSAValue, target: TargetModel) -> Fraction:
    length: Duration = known(op, duration, "a duration in a calibration")
    samples = length.in_samples(target.exact_dt)
    # Float arithmetic leaves its last digits in a duration, as in `(0.1 + 0.2) * 1us`.
    return Fraction(whole) if abs(samples - (whole := round(samples))) * _PRECISION <= max(whole, 1000) else samples


def whole_samples(op: Operation, duration: SSAValue, target: TargetModel) -> int:
    samples = _in_samples(op, duration, target)
    if samples < 0 or samples.denominator != 1:
        problem = "negative" if samples < 0 else f"off the grid of samples, which are {target.dt * 1e9:g} ns apart"
        raise error_at(op, f"a duration of {float(samples):.15g} dt is {problem}")
    return int(samples)


def _normalized(op: Operation, samples: list[complex]) -> Envelope:
    """Scale samples to a peak of 1, so that waveforms that differ only in amplitude are stored once."""
    if samples and (problem := Shape.of_samples(samples).problem()):
        raise error_at(op, problem)
    peak = max(map(abs, samples), default=0.0)
    if not peak or abs(peak - 1) < _ROUNDING:
        return Envelope(Shape.of_samples(samples))
    return Envelope(Shape.of_samples([sample / peak for sample in samples]), peak)


def _times(envelope: Envelope, factor: SSAValue) -> Envelope:
    if (constant := constant_of(factor)) is None:
        return envelope._replace(factors=(*envelope.factors, factor))
    number = constant.value if factor.type == f64 else unpack_complex(constant.value, _SAMPLE_BITS)
    return envelope._replace(gain=envelope.gain * number)


class Envelopes:
    def __init__(self, target: TargetModel) -> None:
        self.target = target
        self._known: dict[SSAValue, Envelope] = {}

    def of(self, waveform: SSAValue, user: Operation) -> Envelope:
        if waveform not in self._known:
            self._known[waveform] = self._evaluate(waveform, user)
        return self._known[waveform]

    def _evaluate(self, waveform: SSAValue, user: Operation) -> Envelope:
        op = waveform.owner
        if isinstance(op, pulse.WaveformOp):
            return _times(Envelope(self._template(op)), op.operands[0])
        if isinstance(op, pulse.ScaleOp):
            return _times(self.of(op.waveform, op), op.factor)
        if isinstance(op, pulse.GainOp):
            return self.of(op.waveform, op)._replace(factors=tuple(op.parts))
        if isinstance(op, pulse.SampledOp) and isinstance(array := op.samples.type, classical.ArrayType):
            integers = split_word(known(op, op.samples, "a list of samples"), _SAMPLE_BITS, array.count.data)
            return _normalized(op, [unpack_complex(integer, _SAMPLE_BITS) for integer in integers])
        if isinstance(op, pulse.RecordOp):
            return Envelope(Shape("constant", self.window_of(op)), trace=waveform)
        if isinstance(op, pulse.Combination):
            return self._combined(op, self.of(op.left, op), self.of(op.right, op))
        raise error_at(user, "this waveform must be known at compile time")

    def _template(self, op: pulse.WaveformOp) -> Shape:
        _, length, *others = operands_of(op)
        arguments = [
            float(_in_samples(op, value, self.target))
            if value.type == timing.DURATION
            else known(op, value, "an argument of a waveform other than its amplitude")
            for value in others
        ]
        if TEMPLATES[op.template.data].oscillates:
            arguments[0] *= self.target.dt
        shape = Shape(op.template.data, whole_samples(op, length, self.target), tuple(arguments))
        # A sweep of durations may start at zero.
        if shape.length and (problem := shape.problem()):
            raise error_at(op, problem)
        return shape if shape.length else Shape("constant", 0)

    def _combined(self, op: pulse.Combination, left: Envelope, right: Envelope) -> Envelope:
        if left.shape.length != right.shape.length:
            raise error_at(op, f"these waveforms differ in length: {left.shape.length} and {right.shape.length} dt")
        if isinstance(op, pulse.SumOp):
            if left.factors or right.factors or left.trace or right.trace:
                raise error_at(op, "the parts of a sum must be known at compile time; play them on two frames instead")
            if left.shape == right.shape:
                return Envelope(left.shape, left.gain + right.gain)
            return _normalized(op, [a + b for a, b in zip(left.samples(), right.samples(), strict=True)])
        if left.trace and right.trace:
            raise error_at(op, "a trace can be mixed only with a waveform that is known at compile time")
        shapes = [side.shape for side in (left, right) if side.shape.template != "constant"]
        product = Envelope([*shapes, left.shape][0])
        if len(shapes) == 2:
            product = _normalized(op, [a * b for a, b in zip(shapes[0].samples(), shapes[1].samples(), strict=True)])
        gain = product.gain * left.gain * right.gain
        return Envelope(product.shape, gain, left.factors + right.factors, left.trace or right.trace)

    def window_of(self, op: pulse.CaptureOp | pulse.RecordOp) -> int:
        window = op.operands[1]
        is_timed = window.type == timing.DURATION
        length = whole_samples(op, window, self.target) if is_timed else self.of(window, op).shape.length
        if not 0 < length <= LONGEST_WAVEFORM:
            raise error_at(op, f"a capture lasts from 1 to {LONGEST_WAVEFORM} samples")
        return length

    def played_by(self, play: pulse.PlayOp) -> Envelope:
        envelope, maker = self.of(play.waveform, play), play.waveform.owner
        assert isinstance(maker, Operation)
        if envelope.trace is not None:
            raise error_at(play, "a trace cannot be played")
        if not envelope.factors and not (peak := abs(envelope.gain) * envelope.shape.peak) <= 1 + _ROUNDING:
            raise error_at(maker, above_full_scale(peak))
        return envelope

    def kernel_of(self, op: pulse.IntegrateOp) -> Shape:
        """Return the integration kernel of an op that `lower` has processed."""
        if op.kernel is None:
            return self.of(op.trace, op).shape
        kernel = self.of(op.kernel, op)
        return kernel.shape if kernel.gain == 1 else Shape.of_samples(kernel.samples())

    def _build(self, shape: Shape, builder: Builder) -> SSAValue:
        if shape.template == SAMPLES or TEMPLATES[shape.template].oscillates:
            integers = [pack_complex(sample, _SAMPLE_BITS) for sample in shape.samples()]
            array = Constant(join_words(integers, _SAMPLE_BITS), classical.ArrayType(IntAttr(shape.length), pulse.IQ))
            return builder.create(pulse.SampledOp, [array], [pulse.WAVEFORM]).result
        operands = [
            Constant(Duration(Fraction(number) * self.target.exact_dt), timing.DURATION)
            if kind == "d"
            else Constant(number, f64)
            for kind, number in zip(TEMPLATES[shape.template].arguments, (shape.length, *shape.arguments), strict=True)
        ]
        template = {"template": StringAttr(shape.template)}
        return builder.create(pulse.WaveformOp, [Constant(1.0, f64), *operands], [pulse.WAVEFORM], template).result

    def _lower_gain(self, play: pulse.PlayOp, envelope: Envelope) -> None:
        builder, (shape, gain, factors, _) = Builder.in_front_of(play), envelope
        if shape.template != SAMPLES and (shape.peak < _LEAST_PEAK or TEMPLATES[shape.template].oscillates):
            shape, peak, _, _ = _normalized(play, shape.samples())
            gain *= peak
        terms: list[Value] = list(factors)
        if gain != 1:
            terms.append(
                Constant(pack_complex(gain, _SAMPLE_BITS), pulse.IQ) if gain.imag else Constant(gain.real, f64)
            )
        if all(term.type == f64 for term in terms):
            parts = [reduce(lambda a, b: builder.compute("fmul", a, b), terms)]
        else:
            zero = Constant(0.0, f64)
            numbers = [builder.compute("complex", t, zero, result=pulse.IQ) if t.type == f64 else t for t in terms]
            product = reduce(lambda a, b: builder.compute("cmul", a, b), numbers)
            parts = [builder.compute(part, product, result=f64) for part in ("real", "imag")]
        integers = [builder.compute("to_gain", part, result=i32) for part in parts]
        play.operands[1] = builder.create(
            pulse.GainOp, [self._build(shape, builder), *integers], [pulse.WAVEFORM]
        ).result

    def _lower_processing(self, op: pulse.IntegrateOp | pulse.SamplesOfOp) -> None:
        """Give the op the bare trace, and move everything that multiplied the trace into its kernel."""
        recorded = self.of(op.trace, op)
        kernel = self.of(op.kernel, op) if isinstance(op, pulse.IntegrateOp) and op.kernel is not None else None
        if recorded.trace is None:
            raise error_at(op, "this is not a trace that a capture has recorded")
        if recorded.factors or (kernel is not None and (kernel.factors or kernel.trace)):
            raise error_at(op, "a kernel must be known at compile time")
        length = recorded.shape.length
        if isinstance(op, pulse.SamplesOfOp):
            if op.trace is not recorded.trace:
                raise error_at(op, "only a trace as it was recorded can become an array")
            if (count := op.result.type.count.data) != length:
                raise error_at(op, f"this trace has {length} samples, and the array {count}")
        elif kernel is not None and not 0 < kernel.shape.length <= length:
            raise error_at(op, f"this kernel lasts {kernel.shape.length} dt, and its capture {length}")
        elif op.trace is not recorded.trace:
            weights = zip(recorded.samples(), [1] * length if kernel is None else kernel.samples(), strict=False)
            shape = Shape.of_samples([mixed.conjugate() * weight for mixed, weight in weights])
            op.operands = [recorded.trace, self._build(shape, Builder.in_front_of(op))]

    def lower(self, body: Block) -> None:
        for op in ops_under(body):
            if isinstance(op, pulse.PlayOp):
                envelope = self.played_by(op)
                if not envelope.shape.length:
                    fast_ir.erase(op)
                elif envelope.factors and not isinstance(op.waveform.owner, pulse.GainOp):
                    self._lower_gain(op, envelope)
            elif isinstance(op, pulse.IntegrateOp | pulse.SamplesOfOp):
                self._lower_processing(op)
            elif isinstance(op, pulse.RecordOp) and op.window.type != timing.DURATION:
                length = Constant(Duration(self.window_of(op) * self.target.exact_dt), timing.DURATION)
                op.operands[1] = Builder.in_front_of(op).materialize(length)
