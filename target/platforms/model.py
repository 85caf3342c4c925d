"""What a platform adds to a target: its instructions, and rules that decompose other gates into them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from qstrata.dialects.semantics.openql_names import Meaning

CC_LIGHT, QUMIS = "cc-light", "qumis"
_UNENCODABLE_COST = 1 << 40


class Signal(NamedTuple):
    """What an instruction sends on one channel, in cycles from its own start."""

    channel: str
    offset: int
    length: int
    gap: int
    """The least idle time after the signal that lets the next one be told from it."""
    word: int = 0
    """The codeword of a pulse on a generator, or 0 for a marker."""


class Instruction(NamedTuple):
    name: str
    operands: tuple[int, ...] | None
    """The physical qubits that the instruction is defined on, or None if it applies to any."""
    arity: int | None
    duration: int
    meaning: Meaning | None
    signal: str = "none"
    lead: int = 0
    """The number of cycles by which the instruction is issued early."""
    holds: tuple[int, ...] = ()
    """The qubits that the instruction occupies, which may be more than its operands."""
    is_kept: bool = False
    """Whether the instruction must not be optimised."""
    mnemonic: str | None = None
    """The mnemonic in CC-Light's assembly."""
    signals: tuple[Signal, ...] | None = None
    """The signals that the instruction sends in QuMIS."""
    matrix: tuple[complex, ...] | None = None
    keys: Mapping[str, Any] = {}


class Operand(NamedTuple):
    """An operand in a rule.

    It is `scale` times the operand at index `place` of the replaced gate, or the fixed `qubit`, or else the number
    `scale`.
    """

    place: int | None = None
    qubit: int | None = None
    scale: float = 1.0


class Rule(NamedTuple):
    name: str
    operands: tuple[int, ...] | None
    arity: int | None
    body: tuple[tuple[str, tuple[Operand, ...]], ...]
    """The replacement gates. One with no operands takes those of the replaced gate."""
    path: str
    """The JSON path of the rule in its file."""
    is_kept: bool = False
    """Whether the replaced gate has `disable_optimization`, which then applies to its replacement too."""


@dataclass(frozen=True)
class Platform:
    text: str
    """The text of the platform file, which a module stores instead of the keys of a target file."""
    instruction_set: str | None
    instructions: Sequence[Instruction]
    rules: Sequence[Rule]
    iterations: int = 0
    """How many times QuMIS runs the program. Zero means for ever."""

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
    def _instructions_on(self) -> dict[tuple[int, ...], dict[str, Instruction]]:
        return {}

    def on(self, qubits: tuple[int, ...]) -> dict[str, Instruction]:
        """Return the instructions that can act on these qubits in this order, by name."""
        if qubits not in self._instructions_on:
            listed = [*self._by_operands.get(qubits, ()), *self._by_operands.get(None, ())]
            found = self._instructions_on[qubits] = {}
            for instruction in listed:
                if instruction.arity in (None, len(qubits)):
                    found.setdefault(instruction.name, instruction)
        return self._instructions_on[qubits]

    def cost_of(self, instruction: Instruction) -> int:
        """Return an instruction's duration, plus a large penalty for an angle, which no instruction set can encode."""
        takes_angle = instruction.meaning is not None and instruction.meaning.takes_angle
        return instruction.duration + 1 + _UNENCODABLE_COST * (takes_angle and self.instruction_set is not None)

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
