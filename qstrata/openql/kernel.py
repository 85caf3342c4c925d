"""A kernel records the calls of a script. A program later builds its IR from them."""

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from qstrata._base.callers import caller, misuse, whole_number
from qstrata._base.diagnostics import plural, warn
from qstrata.dialects import qasm
from qstrata.dialects.ir.builder import TRUE
from qstrata.dialects.ir.values import Value
from qstrata.dialects.semantics.openql_names import DISPLAY, meaning_of
from qstrata.frontend.cqasm.circuit import Circuit
from qstrata.openql.building import MOST_BITS, Building, Call, unknown_gate
from qstrata.openql.operands import CReg, Operation, Unitary
from qstrata.openql.platform import Platform

# Each spelling of a condition maps to its primitive, its number of bits, and whether it is negated.
_CONDITIONS = {
    **dict.fromkeys(("COND_ALWAYS", "1"), ("and", 0, False)),
    **dict.fromkeys(("COND_NEVER", "0"), ("and", 0, True)),
    **dict.fromkeys(("COND_UNARY", ""), ("and", 1, False)),
    **dict.fromkeys(("COND_NOT", "!"), ("and", 1, True)),
    **dict.fromkeys(("COND_AND", "&"), ("and", 2, False)),
    **dict.fromkeys(("COND_NAND", "!&"), ("and", 2, True)),
    **dict.fromkeys(("COND_OR", "|"), ("or", 2, False)),
    **dict.fromkeys(("COND_NOR", "!|"), ("or", 2, True)),
    **dict.fromkeys(("COND_XOR", "^"), ("xor", 2, False)),
    **dict.fromkeys(("COND_NXOR", "!^"), ("xor", 2, True)),
}
_DISPLAYS = {"display": DISPLAY, "display_binary": f"{DISPLAY}_binary"}
_CLIFFORD_ROTATIONS = {"x": "rx90", "y": "ry90", "X": "rx180", "Y": "ry180", "a": "mrx90", "b": "mry90"}
_CLIFFORDS = ",yx,ab,X,ba,xb,Y,bx,xy,XY,ya,ay,yX,a,xba,b,x,xyx,bX,xY,xbx,y,aY,xya".split(",")
"""The 24 single-qubit Clifford gates in OpenQL's order. Each letter is one rotation."""


class _Condition(NamedTuple):
    primitive: str = "and"
    bits: tuple[int, ...] = ()
    is_negated: bool = False

    def value(self, circuit: Circuit) -> Value:
        first, *others = [circuit.bit(bit) for bit in self.bits] or [TRUE]
        value = circuit.builder.compute(self.primitive, first, *others) if others else first
        return circuit.builder.negate_bit(value) if self.is_negated else value


def _bits(given: Iterable[int]) -> tuple[int, ...]:
    if not isinstance(given, Iterable):
        raise misuse(f"bits are given as a list, and not as {given!r}")
    return tuple(whole_number(bit, "a bit", MOST_BITS) for bit in given)


def _on_one(name: str) -> Callable[["Kernel", int], None]:
    def method(self: "Kernel", q0: int) -> None:
        self.gate(name, [q0])

    return method


def _on_two(name: str) -> Callable[["Kernel", int, int], None]:
    def method(self: "Kernel", q0: int, q1: int) -> None:
        self.gate(name, [q0, q1])

    return method


def _rotation(name: str) -> Callable[["Kernel", int, float], None]:
    def method(self: "Kernel", q0: int, angle: float) -> None:
        self.gate(name, [q0], angle=angle)

    return method


class Kernel:
    """A sequence of gates. A kernel with no platform, as in the paper, uses that of the program it is added to."""

    def __init__(
        self,
        name: str,
        platform: Platform | None = None,
        qubit_count: int = 0,
        creg_count: int = 0,
        breg_count: int = 0,
    ) -> None:
        self.name, self.platform, self.creg_count, self.breg_count = name, platform, creg_count, breg_count
        self.qubit_count = whole_number(qubit_count, "a number of qubits") or (
            platform.get_qubit_number() if platform else 0
        )
        self._calls: list[Call] = []
        self._preset = _Condition()

    identity, hadamard, prepz = _on_one("i"), _on_one("h"), _on_one("prepz")
    x, y, z, s, t = _on_one("x"), _on_one("y"), _on_one("z"), _on_one("s"), _on_one("t")
    sdag, tdag = _on_one("sdag"), _on_one("tdag")
    x90, y90, mx90, my90 = _on_one("x90"), _on_one("y90"), _on_one("mx90"), _on_one("my90")
    rx90, ry90, mrx90, mry90 = _on_one("rx90"), _on_one("ry90"), _on_one("mrx90"), _on_one("mry90")
    rx180, ry180 = _on_one("rx180"), _on_one("ry180")
    rx, ry, rz = _rotation("rx"), _rotation("ry"), _rotation("rz")
    cnot, cz, cphase, swap = _on_two("cnot"), _on_two("cz"), _on_two("cphase"), _on_two("swap")

    def _qubits(self, given: Iterable[int], may_repeat: bool = False) -> list[int]:
        if not isinstance(given, Iterable):
            raise misuse(f"qubits are given as a list, and not as {given!r}")
        qubits = [whole_number(qubit, "a qubit of this kernel", self.qubit_count or 1 << 32) for qubit in given]
        if len(set(qubits)) < len(qubits) and not may_repeat:
            raise misuse("the same qubit is given twice")
        return qubits

    def _condition(self, condstring: str, condregs: Sequence[int]) -> _Condition:
        primitive, count, is_negated = _CONDITIONS.get(condstring, ("", -1, False))
        if count != len(bits := _bits(condregs)):
            raise misuse(
                f"the condition {condstring!r} takes {count} bits"
                if primitive
                else f"there is no condition {condstring!r}"
            )
        return _Condition(primitive, bits, is_negated)

    def _add(
        self,
        qubits: Sequence[int],
        build: Callable[[Building], None],
        is_unitary: bool,
        condition: _Condition | None = None,
    ) -> None:
        """Record a call. An empty condition takes the preset one, and None means that the call is never conditional."""
        if condition not in (None, _Condition(), self._preset) and self._preset != _Condition():
            raise misuse("this gate has a condition, and another is preset")
        chosen = self._preset if condition == _Condition() else condition
        if chosen is None or chosen == _Condition():
            self._calls.append(Call(caller(), tuple(qubits), build, is_unitary))
            return

        def conditional(building: Building) -> None:
            test = chosen.value(building.circuit)
            with building.circuit.inside() as body:
                build(building)
            building.circuit.branch(test, body)

        self._calls.append(Call(caller(), tuple(qubits), conditional, False, max(chosen.bits, default=0)))

    def gate(
        self,
        name: str | Unitary,
        qubits: int | Iterable[int] = (),
        duration: float | CReg | None = None,
        angle: float = 0.0,
        bregs: Sequence[int] = (),
        condstring: str = "COND_ALWAYS",
        condregs: Sequence[int] = (),
    ) -> None:
        """Add a gate by name or by matrix. `duration` may instead be a second qubit, or a `CReg` for a measurement."""
        register = duration if isinstance(duration, CReg) else None
        if not isinstance(qubits, Iterable):
            qubits = [qubits] if duration is None or register else [qubits, whole_number(duration, "a qubit")]
            duration = None
        listed, condition = self._qubits(qubits), self._condition(condstring, condregs)
        if isinstance(name, Unitary):
            if len(listed) != name._qubits:
                raise misuse(f"the matrix of '{name.name}' is for {plural(name._qubits, 'qubit')}, not {len(listed)}")
            self._add(listed, lambda building: building.steps(name._steps, listed), True, condition)
        elif not isinstance(name, str) or not isinstance(angle, numbers.Real):
            raise misuse("a gate has a name or a Unitary, and its angle is a number")
        elif (gate_name := name.lower().strip()) in ("wait", "barrier"):
            if isinstance(duration, CReg):
                raise misuse(f"'{gate_name}' has no result for a CReg")
            self.wait(listed, duration if gate_name == "wait" and duration is not None else 0)
        elif gate_name in _DISPLAYS and not listed:
            self._add((), lambda building: building.circuit.barrier((), _DISPLAYS[gate_name]), False)
        elif self.platform is not None and (problem := unknown_gate(self.platform, gate_name)):
            raise misuse(problem)
        else:
            if duration and not register:
                warn(f"'{gate_name}' takes as long as the platform says, and not {duration} ns", caller().place)
            bit, *others = _bits(bregs) or [None]
            if others:
                warn(f"'{gate_name}' writes one bit, so those after the first are not used", caller().place)
            meaning = meaning_of(gate_name)
            is_unitary = meaning is None or meaning.gate not in ("measure", "reset")
            if angle and meaning is not None and not meaning.takes_angle:
                warn(f"'{gate_name}' takes no angle, so {angle} is not used", caller().place)
            self._add(
                listed,
                lambda building: building.gate(gate_name, listed, float(angle), bit, register),
                is_unitary,
                condition,
            )
            self._calls[-1] = self._calls[-1]._replace(highest_bit=max(bit or 0, self._calls[-1].highest_bit))

    def condgate(self, name: str, qubits: Iterable[int], condstring: str, condregs: Sequence[int]) -> None:
        self.gate(name, qubits, condstring=condstring, condregs=condregs)

    def gate_preset_condition(self, condstring: str, condregs: Sequence[int]) -> None:
        self._preset = self._condition(condstring, condregs)

    def gate_clear_condition(self) -> None:
        self._preset = _Condition()

    def toffoli(self, q0: int, q1: int, q2: int) -> None:
        """The last qubit is the target."""
        self.gate("toffoli", [q0, q1, q2])

    def measure(self, q0: int, b0: int | None = None) -> None:
        self.gate("measure", [q0], bregs=[] if b0 is None else [b0])

    def clifford(self, id: int, q0: int) -> None:
        for letter in _CLIFFORDS[whole_number(id, "the number of a Clifford gate", len(_CLIFFORDS))]:
            self.gate(_CLIFFORD_ROTATIONS[letter], [q0])

    def wait(self, qubits: Iterable[int], duration: float) -> None:
        """Wait for `duration` nanoseconds, rounded up to whole cycles. With no qubits, all of them wait."""
        listed = self._qubits(qubits, may_repeat=True)
        if not (isinstance(duration, numbers.Real) and 0 <= duration < math.inf):
            raise misuse(f"a wait is a number of nanoseconds that is not negative, not {duration!r}")
        seconds = Fraction(repr(float(duration))) / 10**9
        self._add(listed, lambda building: building.wait(listed, seconds), not seconds)

    def barrier(self, qubits: Iterable[int] = ()) -> None:
        self.wait(qubits, 0)

    def state_prep(self, states: Iterable[complex], qubits: Iterable[int]) -> None:
        raise misuse("state_prep is not supported; apply a Unitary whose first column is the state")

    def display(self) -> None:
        self.gate("display")

    def classical(self, destination: CReg | str, operation: Operation | None = None) -> None:
        """Assign the result of an operation to a register. As in OpenQL, `nop` makes all qubits wait for a cycle."""
        if destination == "nop" and operation is None:
            self._add((), lambda building: building.circuit.wait((), 1), False)
            return
        if not isinstance(destination, CReg) or not isinstance(operation, Operation):
            raise misuse("classical takes a CReg and an Operation, or 'nop'")
        self._add((), lambda building: building.assign(destination, operation._value(building.circuit)), False)

    def _modified(self, kernel: "Kernel", modifiers: Sequence[qasm.Modifier], extra: list[int]) -> None:
        calls = list(kernel._calls)
        if other := next((call for call in calls if not call.is_unitary), None):
            raise misuse(
                f"'{kernel.name}' is not unitary (line {other.caller.line}), so it cannot be controlled or inverted"
            )
        kernel_qubits = list(dict.fromkeys(qubit for call in calls for qubit in call.qubits))
        if kernel_qubits:
            qubits = self._qubits([*extra, *kernel_qubits])
            self._add(
                qubits,
                lambda building: building.modified(kernel.name, calls, kernel_qubits, modifiers, qubits),
                True,
                _Condition(),
            )

    def controlled(self, k: "Kernel", control_qubits: Iterable[int], ancilla_qubits: Iterable[int] = ()) -> None:
        """Add a kernel under controls. The ancillas, which must be in |0⟩, make that cheaper; any number will do."""
        controls, ancillas = self._qubits(control_qubits), self._qubits(ancilla_qubits)
        if not controls:
            raise misuse("a controlled kernel needs a control")
        ancillas = ancillas if len(controls) > 1 else []
        modifiers = [qasm.Modifier(qasm.ANCILLA, len(ancillas))] if ancillas else []
        modifiers.append(qasm.Modifier("ctrl", len(controls)))
        self._modified(k, modifiers, [*ancillas, *controls])

    def conjugate(self, k: "Kernel") -> None:
        """Add the inverse of a kernel."""
        self._modified(k, [qasm.Modifier("inv")], [])
