"""The exact output distribution of a program on fixed inputs, for comparing two forms of that program."""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from random import Random
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from xdsl.dialects.builtin import ModuleOp

from qstrata.dialects import classical, pulse, qasm
from qstrata.dialects.classical.storage import source_type_of
from qstrata.dialects.ir.fast_ir import ops_under
from qstrata.dialects.ir.locations import text_of
from qstrata.dialects.qasm.attributes import limits_of
from qstrata.dialects.semantics.gates import matrix2
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.runtime.emulator.loader import Image
from qstrata.runtime.emulator.machine import Emulator
from qstrata.runtime.host.externs import Externs
from qstrata.runtime.host.values import Declared, result_format
from qstrata.runtime.interpreter.machine import Interpreter
from qstrata.runtime.simulation.shots import NEGLIGIBLE, Enumerator, Machine, explore

MOST_QUBITS = 20
_MOST_OUTCOMES = 1 << 17
_MOST_BRANCHES = 1 << 13

Chances = dict[tuple[Any, ...], float]


class TooLarge(Exception):
    """The program is too large to compare exactly. The message says which limit it exceeds."""


class Trial(NamedTuple):
    """Seeded values for a program's inputs, and stand-ins for its externs."""

    seed: int
    inputs: Mapping[str, Any]
    externs: Externs


class _Bounded(Enumerator):
    """An enumerator that gives up when there are too many branches or outcomes."""

    def __init__(self) -> None:
        super().__init__(None)
        self.branches = self.outcomes = 0

    def split(self, weight: Any, chance_of_one: float) -> Sequence[Any]:
        parts = super().split(weight, chance_of_one)
        self.branches += all(parts)
        if self.branches > _MOST_BRANCHES:
            raise TooLarge(f"its measurements branch more than {_MOST_BRANCHES} times")
        return parts

    def draw(self, weight: Any, tables: list[NDArray[np.float64]]) -> tuple[list[NDArray[np.int64]], list[Any]]:
        self.outcomes += math.prod(int(np.count_nonzero(table > NEGLIGIBLE)) for table in tables)
        if self.outcomes > _MOST_OUTCOMES:
            raise TooLarge(f"it has more than {_MOST_OUTCOMES} outcomes")
        return super().draw(weight, tables)


def _random_value(type_: SourceType, random: Random) -> Any:
    """Return a random value of a type, small enough to serve as an index or a count."""
    if type_.element is not None:
        inner = type_._replace(shape=type_.shape[1:]) if len(type_.shape) > 1 else type_.element
        return [_random_value(inner, random) for _ in range(type_.shape[0])]
    if type_.kind in ("float", "angle", "complex", "fixed"):
        return random.uniform(0.1, 0.5 if type_.kind == "fixed" else 3)
    if type_.kind == "duration":
        return random.randrange(1, 50) * 4e-9
    return random.randrange(1 << min(type_.width - (type_.kind == "int"), 16 if type_.is_register else 2))


def _printable(value: Any) -> Any:
    """Replace wide integers by their hexadecimal text, since `repr` refuses them."""
    if isinstance(value, list | tuple):
        return type(value)(map(_printable, value))
    return hex(value) if isinstance(value, int) and value.bit_length() > 64 else value


def _stand_in(name: str, gives: SourceType | None, seed: int, *arguments: Any) -> Any:
    """Act as an extern whose result depends only on its arguments."""
    return gives and _random_value(gives, Random(zlib.crc32(repr((name, seed, _printable(arguments))).encode())))


def trial_for(module: ModuleOp, seed: int) -> Trial:
    random, inputs, externs = Random(seed), {}, dict[str, Callable[..., Any]]()
    for op in ops_under(module.body.block):
        if isinstance(op, classical.InputOp):
            inputs[text_of(op.label)] = _random_value(source_type_of(op.source_type), random)
        elif isinstance(op, classical.ExternOp):
            name = text_of(op.linked_name)
            externs[name] = partial(_stand_in, name, None if op.gives is None else source_type_of(op.gives), seed)
    return Trial(seed, inputs, externs)


class Probe(NamedTuple):
    """How to observe a program that has no measurement: each qubit is measured at the end, along a random axis."""

    virtual: int
    physical: list[int]
    starts_anywhere: bool
    """Whether the qubits also start in random states. They cannot if a reset or an ancilla may rely on |0⟩."""

    @staticmethod
    def of(module: ModuleOp) -> "Probe | None":
        # Calibrations are skipped because the built-in reset measures, and every program with a target has it.
        top = (op for op in module.ops if not isinstance(op, pulse.CalibrationOp))
        ops = [inner for op in top for inner in op.walk()]
        if qasm.MeasureOp in map(type, ops):
            return None
        kinds = {kind for op in ops if type(op) is qasm.GateOp for kind, _ in op.call.modifiers}
        physical = sorted({op.index.data for op in ops if type(op) is qasm.PhysicalOp})
        virtual = sum(type(op) is qasm.QubitOp for op in ops)
        return Probe(virtual, physical, qasm.ResetOp not in map(type, ops) and qasm.ANCILLA not in kinds)


class _Probed:
    """An interpreter that appends the probe's measurements to the outputs."""

    def __init__(self, machine: Interpreter, qubits: Sequence[int], seed: int) -> None:
        self.machine, self.qubits, self.seed, self.world = machine, qubits, seed, machine.world

    def copy(self) -> Self:
        return type(self)(self.machine.copy(), self.qubits, self.seed)

    def advance(self) -> list[Any]:
        outputs = self.machine.advance()
        for qubit in self.qubits:
            self.world.release(qubit)
        _rotate_at_random(self.machine, self.qubits, Random(-self.seed - 1000))
        return [*outputs, *map(self.machine.measure, self.qubits)]


def _rotate_at_random(machine: Interpreter, qubits: Sequence[int], random: Random) -> None:
    for qubit in qubits:
        angles = math.acos(random.uniform(-1, 1)), random.uniform(0, math.tau), random.uniform(0, math.tau)
        machine.world.state.rotate(qubit, matrix2("U", angles))


def _chances(machine: Machine, outputs: Sequence[Declared]) -> Chances:
    order = sorted(range(len(outputs)), key=lambda at: outputs[at].name)
    formats, chances = [(at, result_format(outputs[at].type)) for at in order], Chances()
    for row, chance in explore(machine, 1.0, _Bounded()):
        key = (*[show(row[at]) for at, show in formats], *row[len(outputs) :])
        chances[key] = chances.get(key, 0.0) + chance
    return chances


def of_gates(module: ModuleOp, trial: Trial, probe: Probe | None, most_qubits: int) -> Chances:
    """Return the distribution of gate-level IR under the reference interpreter."""
    machine = Interpreter(module, trial.inputs, trial.externs)
    machine.world.state.limits = machine.limits._replace(qubits=min(most_qubits, machine.limits.qubits))
    if probe is None:
        return _chances(machine, machine.outputs)
    first = last = list(machine.qubits.values())
    if probe.virtual and not first and (layout := qasm.LayoutAttr.find(module)) is not None:
        first, last = list(layout.initial), list(layout.final)
    if probe.starts_anywhere:
        _rotate_at_random(machine, [*first, *probe.physical], Random(trial.seed))
    return _chances(_Probed(machine, [*last, *probe.physical], trial.seed), machine.outputs)


def of_streams(module: ModuleOp, image: Image, trial: Trial, most_qubits: int) -> Chances:
    """Return the distribution of an executable under the emulator."""
    limits = limits_of(module)
    limits = limits._replace(qubits=min(most_qubits, limits.qubits))
    return _chances(Emulator(image, trial.inputs, trial.externs, limits), image.outputs)


def distance(first: Chances, second: Chances) -> float:
    """Return the total variation distance between two distributions."""
    return math.fsum(abs(first.get(key, 0.0) - second.get(key, 0.0)) for key in first.keys() | second.keys()) / 2
