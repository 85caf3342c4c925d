"""Naming the frames of a sequence, and converting their frequencies to the integers that a controller holds."""

import re
from collections.abc import Collection

from xdsl.dialects.builtin import FloatAttr, IntegerAttr, ModuleOp, f64, i32, i64
from xdsl.ir import Attribute, Block, Operation, SSAValue

from qstrata.dialects import pulse
from qstrata.dialects.ir.builder import Builder, fold, suggest_name
from qstrata.dialects.ir.fast_ir import ops_under
from qstrata.dialects.ir.locations import error_at, text_attr, text_of
from qstrata.dialects.ir.rewriting import replace
from qstrata.dialects.ir.values import Constant, Value, constant_of, defined_by, primitive_of
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.target.frames import OF_PROGRAM, Frame, Frames
from qstrata.target.model import Port
from qstrata.transforms.analysis.angles import angle_of
from qstrata.transforms.analysis.wires import physical_qubits
from qstrata.transforms.rewriting.gates import value_of
from qstrata.transforms.synthesis.linear import Linear

_TOWARD = re.compile(rf"{re.escape(OF_PROGRAM)}cr([0-9]{{1,9}})")
"""The specification's example labels a cross-resonance frame by its target."""


def _origin(op: pulse.FrameUpdate, frames: Frames) -> float:
    return frames.of(op.operands[0], op).frequency if isinstance(op, pulse.SetFrequencyOp) else 0.0


def constant_hertz(op: pulse.FrequencyUpdate, hertz: float, frames: Frames) -> Constant:
    try:
        integer = fold("to_hertz", [Constant(hertz - _origin(op, frames), f64)], i32)
    except ExecutionError as error:
        raise error_at(op, str(error)) from None
    assert integer is not None
    return integer


def _integer_under(hertz: Value) -> Value | None:
    primitive, parts = defined_by(hertz)
    return parts[0] if primitive == "stof" and parts[0].type == i32 else None


def _sole_integer(form: object) -> Value | None:
    is_sole = isinstance(form, Linear) and not form.constant and list(form.terms.values()) == [1]
    return _integer_under(next(iter(form.terms))) if is_sole and isinstance(form, Linear) else None


def _hertz(op: pulse.FrequencyUpdate, frames: Frames) -> Value:
    """Add a frequency that was read from a frame in whole hertz, so it need not leave the local controllers."""
    builder, form = Builder.in_front_of(op), angle_of(op.value) - _origin(op, frames)
    if (integer := _sole_integer(form)) is not None:
        return integer
    readings = []
    for term, weight in list(form.terms.items()) if isinstance(form, Linear) else ():
        integer = _integer_under(term)
        if abs(weight) == 1 and isinstance(integer, SSAValue) and isinstance(integer.owner, pulse.GetFrequencyOp):
            readings.append(("add" if weight > 0 else "sub", integer))
            form -= Linear.of(term) * weight
    total = builder.compute("to_hertz", value_of(form, builder), result=i32)
    for primitive, integer in readings:
        total = builder.compute(primitive, total, integer)
    return total


def lower_frequencies(body: Block, frames: Frames) -> None:
    for op in ops_under(body):
        if isinstance(op, pulse.GetFrequencyOp) and op.result.type == f64:
            builder = Builder.in_front_of(op)
            offset = builder.compute("stof", builder.create(type(op), [op.frame], [i32]).result, result=f64)
            replace(op, [builder.compute("fadd", offset, Constant(frames.of(op.frame, op).frequency, f64))])
        elif isinstance(op, pulse.FrequencyUpdate) and op.value.type == f64:
            if (hertz := constant_of(op.value)) is not None:
                constant_hertz(op, hertz.value, frames)
            else:
                op.operands[1] = Builder.in_front_of(op).materialize(_hertz(op, frames))
        elif primitive_of(op) == "to_int" and op.results[0].type == i32:
            if (integer := _sole_integer(angle_of(op.operands[0]))) is not None:
                replace(op, [integer])


class Carriers:
    """Replaces each frame that a calibration describes with a `pulse.frame` op that names it."""

    def __init__(self, module: ModuleOp) -> None:
        self.top, self.frames = module.body.block, Frames(module)
        self.target = self.frames.target
        updated = [op.frame.owner for op in ops_under(self.top) if isinstance(op, pulse.FrequencyUpdate)]
        self._retuned = [text_of(op.label) for op in updated if isinstance(op, pulse.FrameOp)]
        self._initial_frequencies: dict[tuple[str, str], float] = {}
        stated: dict[str, set[float]] = {}
        for op in ops_under(self.top):
            if isinstance(op, pulse.NewFrameOp) and op.frequency and (hertz := constant_of(op.frequency)):
                stated.setdefault(op.label.data, set()).add(hertz.value)
        self._stated = {label: values.pop() for label, values in stated.items() if len(values) == 1}
        self._retunes_any = not all(isinstance(op, pulse.FrameOp | pulse.NewFrameOp) for op in updated)

    def _keeps_its_frequency(self, frame: Frame, label: str) -> bool:
        # A label that includes a port belongs to a frame that a calibration creates, and tunes at each call.
        if self._retunes_any or label.count(".") > 1:
            return False
        names = {self.frames.name_of(other) for other in self._retuned}
        return names.isdisjoint((frame.name, frame.leader))

    def fixed_frequency(self, op: pulse.GetFrequencyOp) -> list[Value] | None:
        """Return a frame's frequency as a constant, if nothing in the module changes it."""
        frame, named = self.frames.of(op.frame, op), op.frame.owner
        assert isinstance(named, pulse.FrameOp)
        is_fixed = op.result.type == f64 and self._keeps_its_frequency(frame, text_of(named.label))
        return [Constant(frame.frequency, f64)] if is_fixed else None

    def _port(self, port: SSAValue, user: Operation) -> Port:
        op = port.owner
        if isinstance(op, pulse.NamedPortOp):
            return self.frames.port(text_of(op.label), op)
        if not isinstance(op, pulse.PortOp):
            raise error_at(user, "this port must be known at compile time")
        role, qubits = text_of(op.role), physical_qubits(op)
        named = self.target.port_named(role)
        # The OpenQASM 3 paper also picks one of the ports of some qubits by its name.
        if named is not None and set(named.qubits) <= set(qubits):
            return named
        return self.frames.port(" ".join([role, *map(str, qubits)]), op)

    def _named(self, label: str, builder: Builder) -> SSAValue:
        frame = builder.create(pulse.FrameOp, (), [pulse.FRAME], {"label": text_attr(label)})
        suggest_name(frame.result, self.frames.labelled(label, frame).name)
        return frame.result

    def _declared(
        self, label: str, port: Port, hertz: float | None, sequence_qubits: Collection[int], builder: Builder
    ) -> SSAValue:
        aims = [] if hertz is None else self.frames.listeners(port, hertz)
        aims = (
            [aim for aim in aims if aim.qubits[1] in sequence_qubits]
            or aims
            or self._sole_listener(port, hertz, sequence_qubits)
        )
        label = ".".join([label, port.name, *(str(aim.qubits[1]) for aim in aims[:1])])
        if label not in self.frames.declared:
            properties: dict[str, Attribute] = {"label": text_attr(label), "port": text_attr(port.name)}
            if hertz is not None:
                properties["frequency"] = FloatAttr(hertz, f64)
            if len(aims) == 1:
                properties["toward"] = IntegerAttr(aims[0].qubits[1], i64)
            # Declare it after the others, since their order decides their names in the streams.
            last = next(reversed(self.frames.declared.values()), None)
            declarations = Builder(self.top, builder.location, self.top.first_op if last is None else last.next_op)
            self.frames.add(declarations.create(pulse.DeclareFrameOp, properties=properties))
        return self._named(label, builder)

    def _sole_listener(self, port: Port, hertz: float | None, sequence_qubits: Collection[int]) -> list[Port]:
        """A frequency sweep aims at the one coupled qubit of its calibration, however far it goes."""
        crosses = [cross for qubit in sequence_qubits if (cross := self._cross(port, qubit)) is not None]
        is_near = hertz is None or all(abs(hertz - c.frequency) < abs(hertz - port.frequency) for c in crosses)
        return crosses if len(crosses) == 1 and is_near else []

    def _initial_frequency(self, op: pulse.NewFrameOp, port: Port, hertz: float | None) -> float | None:
        """Return the initial frequency of a frame that keeps its state. Whichever call gives it, it applies to all."""
        key = op.label.data, port.name
        if op.frequency is None:
            return self._initial_frequencies.get(key) or self._stated.get(op.label.data)
        if hertz is None:
            raise error_at(op, "the first frequency of this frame must be known at compile time; use set_frequency")
        declared = self.frames.declared.get(f"{text_of(op.label)}.{port.name}")
        if self._initial_frequencies.setdefault(key, hertz) != hertz or (
            declared is not None and declared.frequency is None
        ):
            raise error_at(op, "this frame already has another first frequency; use set_frequency")
        return hertz

    def _first_frequency(self, hertz: SSAValue) -> float | None:
        form = angle_of(hertz)
        if not isinstance(form, Linear):
            return float(form)
        (term, weight), *others = form.terms.items()
        if others or weight != 1 or not isinstance(read := term.owner, pulse.GetFrequencyOp):
            return None
        return float(self.frames.of(read.frame, read).frequency + form.constant)

    def name(
        self, op: pulse.FrameOfOp | pulse.NewFrameOp | pulse.FrameOnOp, sequence_qubits: Collection[int]
    ) -> SSAValue:
        """Name a frame. `sequence_qubits` tell apart coupled qubits that have the same frequency."""
        port, builder = self._port(op.port, op), Builder.in_front_of(op)
        if isinstance(op, pulse.FrameOfOp):
            return self._named(port.frame, builder)
        if isinstance(op, pulse.FrameOnOp):
            return self._borrow(op, port, builder)
        label, toward = text_of(op.label), _TOWARD.fullmatch(text_of(op.label))
        if toward and op.frequency is None and (cross := self._cross(port, int(toward[1]))):
            return self._named(cross.frame, builder)
        hertz = None if op.frequency is None else self._first_frequency(op.frequency)
        if not any(isinstance(use.operation, pulse.SetPhaseOp) for use in op.result.uses):
            hertz = self._initial_frequency(op, port, hertz)
        return self._declared(label, port, hertz, sequence_qubits if op.frequency is not None else (), builder)

    def _cross(self, port: Port, toward: int) -> Port | None:
        return self.target.port_for("cross", (port.qubits[0], toward)) if port.role == "drive" else None

    def _borrow(self, op: pulse.FrameOnOp, port: Port, builder: Builder) -> SSAValue:
        lent = self.frames.of(op.frame, op)
        if lent.port == port:
            return op.frame
        is_drive = lent.port.role == "drive" and lent.name == lent.port.frame
        cross = self._cross(port, lent.port.qubits[0]) if is_drive else None
        own = self._named(port.frame, builder)
        if cross is not None:
            frame = self._named(cross.frame, builder)
        else:
            frame = self._declared(OF_PROGRAM + lent.name, port, lent.frequency, lent.aim.qubits, builder)
        # In the OpenQASM 3 paper a port has one clock, whatever frame it plays in.
        builder.create(pulse.BarrierOp, [own, frame, op.frame])
        for use in list(op.result.uses):
            if (block := use.operation.parent) is not None and isinstance(use.operation, pulse.PlayOp):
                Builder(block, op.location, use.operation.next_op).create(pulse.BarrierOp, [own, frame])
        if cross is None:
            hertz = builder.create(pulse.GetFrequencyOp, [op.frame], [f64]).result
            phase = builder.create(pulse.GetPhaseOp, [op.frame], [pulse.PHASE]).result
            builder.create(pulse.SetFrequencyOp, [frame, hertz])
            builder.create(pulse.SetPhaseOp, [frame, phase])
        return frame
