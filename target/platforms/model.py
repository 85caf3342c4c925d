"""What a platform adds to a target: its own instructions, and rules that make other gates of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from qstrata.dialects.semantics.openql_names import Meaning

CC_LIGHT, QUMIS = "cc-light", "qumis"
_UNSAYABLE = 1 << 40


class Signal(NamedTuple):
    """What an instruction sends on one channel, in cycles from its own start."""

    channel: str
    offset: int
    length: int
    gap: int
    """The least quiet time after it, for the next to be told apart."""
    word: int = 0


class Instruction(NamedTuple):
    name: str
    operands: tuple[int, ...] | None
    """None if it is the same on any qubits."""
    arity: int | None
    duration: int
    meaning: Meaning | None
    signal: str = "none"
    lead: int = 0
    """The cycles by which it is sent early."""
    holds: tuple[int, ...] = ()
    is_kept: bool = False
    mnemonic: str | None = None
    """In CC-Light's assembly."""
    signals: tuple[Signal, ...] | None = None
    """In QuMIS."""
    matrix: tuple[complex, ...] | None = None
    keys: Mapping[str, Any] = {}


class Operand(NamedTuple):
    """In a rule: `scale` times an operand of the gate that it replaces; or a qubit, or a number, of its own."""

    place: int | None = None
    qubit: int | None = None
    scale: float = 1.0


class Rule(NamedTuple):
    name: str
    operands: tuple[int, ...] | None
    arity: int | None
    body: tuple[tuple[str, tuple[Operand, ...]], ...]
    """A gate with no operands takes those of the gate that it replaces."""
    path: str
    """Of its JSON."""
    is_kept: bool = False
    """Whether its gate has `disable_optimization`, which then holds for the gates that it is made of."""


@dataclass(frozen=True)
class Platform:
    text: str
    """Its file, which a module holds in place of the keys of a target."""
    instruction_set: str | None
    instructions: Sequence[Instruction]
    rules: Sequence[Rule]
    iterations: int = 0
    """How often QuMIS runs the program; for 0, without end."""

    @cached_property
    def _by_operands(self) -> dict[tuple[int, ...] | None, list[Instruction]]:
        found: dict[tuple[int, ...] | None, list[Instruction]] = {}
        for instruction in self.instructions:
            found.setdefault(instruction.operands, []).append(instruction)
        return found

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset([known.name for known in self.instructions] + [rule.name for rule in self.rules])

    @cached_property
    def _known(self) -> dict[tuple[int, ...], dict[str, Instruction]]:
        return {}

    def on(self, qubits: tuple[int, ...]) -> dict[str, Instruction]:
        """The instructions that can act on some qubits, in this order."""
        if qubits not in self._known:
            listed = [*self._by_operands.get(qubits, ()), *self._by_operands.get(None, ())]
            found = self._known[qubits] = {}
            for instruction in listed:
                if instruction.arity in (None, len(qubits)):
                    found.setdefault(instruction.name, instruction)
        return self._known[qubits]

    def cost_of(self, instruction: Instruction) -> int:
        """Its duration, but far more for one with an angle, which neither instruction set can carry."""
        takes_angle = instruction.meaning is not None and instruction.meaning.takes_angle
        return instruction.duration + 1 + _UNSAYABLE * (takes_angle and self.instruction_set is not None)

    def rule_for(self, name: str, qubits: Sequence[int | None], is_specific: bool) -> Rule | None:
        """`is_specific` tells whether a rule for particular qubits may be taken."""
        named = [rule for rule in self.rules if rule.name == name and rule.arity in (None, len(qubits))]
        fitting = (rule for rule in named if rule.operands is None or (is_specific and rule.operands == tuple(qubits)))
        return min(fitting, key=lambda rule: rule.operands is None, default=None)

    def signals_of(
        self, instruction: Instruction, qubits: tuple[int, ...], instruction_set: str | None
    ) -> tuple[Signal, ...]:
        if instruction_set == QUMIS:
            return instruction.signals or ()
        return tuple(Signal(f"q{qubit}", 0, 1, 0) for qubit in qubits)
