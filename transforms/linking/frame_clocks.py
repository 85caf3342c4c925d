"""Timing the body of a sequence by the clocks of its frames, and checking it against the target."""

from fractions import Fraction
from functools import cache
from typing import Any

from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, fast_ir, pulse, qasm, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.classical.types import is_word, width_of
from qstrata.dialects.durations import Duration
from qstrata.dialects.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.instructions import WORD_BITS
from qstrata.dialects.locations import error_at, text_attr, text_of
from qstrata.dialects.semantics import constant_of, is_constant_op, primitive_of
from qstrata.dialects.waveforms import LONGEST_WAVEFORM, Shape
from qstrata.target.model import Port, Target
from qstrata.transforms.controllers.distribution import runs_locally
from qstrata.transforms.support.rewriting import replace
from qstrata.transforms.support.wires import physical_qubits, qubit_operands


def _known(op: Operation, value: SSAValue, what: str) -> Any:
    known = constant_of(value)
    if known is None:
        raise error_at(op, f"{what} must be known at compile time")
    return known.value


def _in_samples(op: Operation, duration: SSAValue, target: Target) -> Fraction:
    length = _known(op, duration, "a duration in a calibration")
    assert isinstance(length, Duration)
    return length.in_samples(target.exact_dt)


def _whole_samples(op: Operation, duration: SSAValue, target: Target) -> int:
    samples = _in_samples(op, duration, target)
    if samples < 0 or samples.denominator != 1:
        raise error_at(
            op, f"a duration of {float(samples):g} dt is {'negative' if samples < 0 else 'off the grid of samples'}"
        )
    return int(samples)


@cache
def _peak(shape: Shape) -> float:
    return 1.0 if shape.template == "constant" else max(map(abs, shape.samples()))


def waveform_of(play: pulse.PlayOp, target: Target) -> tuple[Shape, float]:
    """The shape that an op plays, and its gain."""
    op = play.waveform.owner
    if not isinstance(op, pulse.WaveformOp):
        raise error_at(play, "this waveform must be known at compile time")
    amplitude, length, *others = operands_of(op)
    gain = _known(op, amplitude, "the amplitude of a waveform")
    arguments = [
        _in_samples(op, value, target) if value.type == timing.DURATION else _known(op, value, "this argument")
        for value in others
    ]
    assert isinstance(gain, float)
    shape = Shape(op.template.data, _whole_samples(op, length, target), tuple(map(float, arguments)))
    if problem := shape.problem():
        raise error_at(op, problem)
    if not abs(gain) * _peak(shape) <= 1:
        raise error_at(op, f"a sample of magnitude {abs(gain) * _peak(shape):.6g} is above full scale, which is 1")
    return shape, gain


def port_of(frame: SSAValue, target: Target) -> Port:
    op = frame.owner
    if not isinstance(op, pulse.FrameOp):
        user = next(iter(frame.uses)).operation
        raise error_at(user, "this frame must be known at compile time")
    if (port := target.port_of_frame(text_of(op.label))) is None:
        raise error_at(op, f"'{target.name}' has no frame '{text_of(op.label)}'")
    return port


def frequency_word(op: pulse.FrameUpdate, target: Target) -> int:
    """The signed hertz of a change of frequency. One that is set is relative to the frame's first."""
    hertz = _known(op, op.operands[1], "a frequency")
    assert isinstance(hertz, float)
    offset = hertz - port_of(op.operands[0], target).frequency if isinstance(op, pulse.SetFrequencyOp) else hertz
    if not abs(offset) < (1 << WORD_BITS - 1) - 1:
        raise error_at(op, f"{hertz:g} Hz would take the frame more than 2.1 GHz from its first frequency")
    return round(offset)


def name_frames(body: Block, target: Target) -> None:
    """Replace each frame that is given by its port with the target's name for it."""
    for op in ops_under(body):
        if isinstance(op, pulse.FrameOfOp) and isinstance(source := op.port.owner, pulse.PortOp):
            qubits, role = physical_qubits(source), text_of(source.role)
            if (port := target.port_for(role, qubits)) is None:
                raise error_at(source, f"'{target.name}' has no {role} port for {', '.join(f'${q}' for q in qubits)}")
            frame = Builder.in_front_of(op).create(pulse.FrameOp, (), [pulse.FRAME], {"label": text_attr(port.frame)})
            frame.result.name_hint = port.frame
            replace(op, [frame.result])


class FrameClocks:
    """Gives each op of a body its slot. Delays and barriers, having moved the clocks, are then removed."""

    def __init__(self, target: Target, qubits: tuple[int, ...]) -> None:
        self.target = target
        self.qubits = dict.fromkeys(qubits)
        """Those that the sequence holds."""
        self.clocks: dict[Port | int, int] = {}
        """Of frames, by their ports, and of qubits, before which none of their frames can act."""
        self.captured: dict[SSAValue, tuple[int, int]] = {}
        """For what depends on a capture: when it is ready, and on which controller."""

    def time_body(self, body: Block) -> int:
        self._time_block(body, 0)
        duration = max(self.clocks.values(), default=0)
        for value in operands_of(body.last_op) if body.last_op else ():
            if not isinstance(value.owner, pulse.CaptureOp) and value in self.captured:
                duration = max(duration, self.captured[value][0])
        return duration

    def _clock(self, port: Port) -> int:
        self.qubits.update(dict.fromkeys(port.qubits))
        return max(self.clocks.get(port, 0), *(self.clocks.get(qubit, 0) for qubit in port.qubits))

    def _clock_of_qubits(self, qubits: tuple[int, ...]) -> int:
        self.qubits.update(dict.fromkeys(qubits))
        return max(
            (
                time
                for key, time in self.clocks.items()
                if set(qubits) & set(key.qubits if isinstance(key, Port) else [key])
            ),
            default=0,
        )

    def _ready(self, op: Operation, controllers: set[int]) -> int:
        sources = [self.captured[value] for value in operands_of(op) if value in self.captured]
        if len(controllers | {controller for _, controller in sources}) > 1 and sources:
            raise error_at(op, "a calibration can use a capture only on the controller that made it")
        return max((time for time, _ in sources), default=0)

    def _time_block(self, block: Block, origin: int) -> None:
        for op in ops_in(block):
            ports = [port_of(value, self.target) for value in operands_of(op) if value.type == pulse.FRAME]
            if isinstance(op, pulse.PlayOp | pulse.CaptureOp | pulse.FrameUpdate):
                self._time_on_frame(op, ports[0], origin)
            elif isinstance(op, pulse.DelayOp | pulse.BarrierOp | timing.DelayOp | qasm.BarrierOp):
                self._pass_time(op, ports)
            elif isinstance(op, classical.IfOp):
                self._time_branch(op, origin)
            elif primitive_of(op) and runs_locally(op):
                ready = max(origin, self._ready(op, set()))
                home = next((self.captured[v][1] for v in operands_of(op) if v in self.captured), None)
                if home is None:
                    raise error_at(op, "this arithmetic must stand outside any branch of the calibration")
                self.captured[op.results[0]] = ready, home
                timing.set_slot(op, ready - origin, 0)
            elif not (is_constant_op(op) or isinstance(op, _PASSIVE)):
                raise error_at(op, f"a local controller cannot run {op.name} in a calibration")

    def _time_on_frame(self, op: Operation, port: Port, origin: int) -> None:
        start, length = max(self._clock(port), self._ready(op, {port.controller})), 0
        if isinstance(op, pulse.PlayOp | pulse.CaptureOp) and (port.role == "acquire") != isinstance(
            op, pulse.CaptureOp
        ):
            raise error_at(op, f"port {port.name} cannot {'play' if port.role == 'acquire' else 'capture'}")
        if isinstance(op, pulse.PlayOp):
            length = waveform_of(op, self.target)[0].length
        elif isinstance(op, pulse.CaptureOp):
            length = _whole_samples(op, op.duration, self.target)
            if not 0 < length <= LONGEST_WAVEFORM:
                raise error_at(op, f"a capture lasts from 1 to {LONGEST_WAVEFORM} samples")
            self.captured[op.result] = start + length + self.target.readout_latency, port.controller
        elif isinstance(op, pulse.SetFrequencyOp | pulse.ShiftFrequencyOp):
            frequency_word(op, self.target)
        self.clocks[port] = start + length
        timing.set_slot(op, start - origin, length)

    def _pass_time(self, op: Operation, ports: list[Port]) -> None:
        is_delay = isinstance(op, pulse.DelayOp | timing.DelayOp)
        length = _whole_samples(op, op.operands[0], self.target) if is_delay else 0
        if not ports:
            qubits = physical_qubits(op) if qubit_operands(op) else tuple(self.qubits)
            self.clocks.update(dict.fromkeys(qubits, self._clock_of_qubits(qubits) + length))
        latest = max(map(self._clock, ports), default=0)
        self.clocks.update({port: self._clock(port) + length if is_delay else latest for port in ports})
        fast_ir.erase(op)

    def _time_branch(self, op: classical.IfOp, origin: int) -> None:
        if op.results or not all(isinstance(block.last_op, classical.YieldOp) for block in blocks_of(op)):
            raise error_at(op, "a branch in a calibration cannot return, or set a variable that is used after it")
        inside = [inner for block in blocks_of(op) for inner in ops_under(block)]
        ports = [port_of(v, self.target) for inner in inside for v in operands_of(inner) if v.type == pulse.FRAME]
        qubits = tuple(
            q
            for inner in inside
            if not isinstance(inner, pulse.PortOp) and qubit_operands(inner)
            for q in physical_qubits(inner)
        )
        ready = self._ready(op, {port.controller for port in ports})
        start = max(origin, ready, self._clock_of_qubits(qubits), *map(self._clock, ports))
        held: list[Port | int] = [*ports, *qubits]
        before, ends = self.clocks | dict.fromkeys(held, start), []
        for block in blocks_of(op):
            self.clocks = dict(before)
            self._time_block(block, start)
            ends.append(max([start, *(self.clocks[key] for key in held)]))
        if ends[0] != ends[1]:
            lengths = " and ".join(f"{end - start} dt" for end in ends)
            raise error_at(op, f"the branches of a calibration must have the same duration, and these take {lengths}")
        self.clocks = before | dict.fromkeys(held, ends[0])
        timing.set_slot(op, start - origin, ends[0] - start)


_PASSIVE = (pulse.FrameOp, pulse.PortOp, pulse.WaveformOp, pulse.ReturnOp, qasm.PhysicalOp, classical.YieldOp)


def require_words(body: Block) -> None:
    for argument in body.args:
        if not is_word(argument.type) or width_of(argument.type) > WORD_BITS:
            user = next(op for op in ops_under(body) if argument in op.operands)
            raise error_at(user, "in a calibration, only a phase or a condition can depend on a run-time value")
