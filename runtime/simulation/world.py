"""The state shared by shots whose outcomes have agreed so far, and the exceptions that make those shots diverge."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from qstrata.dialects.semantics.arithmetic import Function
from qstrata.dialects.semantics.limits import Limits
from qstrata.runtime.simulation.deferred import Deferred, evaluate
from qstrata.runtime.simulation.state_vector import StateVector

if TYPE_CHECKING:
    from qstrata.runtime.simulation.stabilizers import Stabilizers

_NOT_YET = object()
_NO_CHANCE = 1e-12


def _is_uncertain(chance: float) -> bool:
    return _NO_CHANCE < chance < 1 - _NO_CHANCE


class Undecided(Exception):
    """A step needs the outcome of a measured qubit. The step has changed nothing, and is retried afterwards."""

    def __init__(self, qubit: int) -> None:
        self.qubit = qubit

    def chance(self, world: "World") -> float:
        return world.noted(world.state.chance_of_one(self.qubit))

    def settle(self, world: "World", outcome: int) -> None:
        world.project(self.qubit, outcome)


class Untossed(Undecided):
    """A step needs to know whether a noise event occurs."""

    def __init__(self, key: str, odds: float) -> None:
        self.key, self.odds = key, odds

    def chance(self, world: "World") -> float:
        return world.noted(self.odds)

    def settle(self, world: "World", outcome: int) -> None:
        world.tosses[self.key] = outcome


class Unseeded(Exception):
    """A step needs noise that differs in every shot, so each shot continues alone from here."""


class Unanswered(Exception):
    """A step needs the result of an extern, which may differ from shot to shot."""

    def __init__(self, ask: Callable[[], Any]) -> None:
        self.ask = ask


class World:
    """The qubits, and what is known of their measurements, for shots that have agreed so far."""

    def __init__(self, limits: Limits) -> None:
        self.state: StateVector | Stabilizers = StateVector(limits)
        self.known: dict[int, Any] = {}
        self.unread: dict[int, tuple[int, ...]] = {}
        """The measurements of each qubit that has been measured and not yet projected."""
        self.measurements = 0
        self.uncertain_outcomes = 0
        self.answer: Any = _NOT_YET
        self.tosses: dict[str, int] = {}
        """The noise events drawn for the current step, which clears them when it is done."""
        self.random: np.random.Generator | None = None

    def copy(self) -> "World":
        other = World(self.state.limits)
        other.state, other.known, other.unread = self.state.copy(), dict(self.known), dict(self.unread)
        other.measurements, other.tosses, other.random = self.measurements, dict(self.tosses), self.random
        other.uncertain_outcomes = self.uncertain_outcomes
        return other

    def noted(self, chance: float) -> float:
        """Return the probability of an outcome that is about to be drawn, and count the outcome if it is uncertain."""
        self.uncertain_outcomes += _is_uncertain(chance)
        return chance

    def toss(self, key: str, odds: float) -> int:
        """Return whether a noise event with probability `odds` occurs. Raise `Untossed` if it has not been drawn."""
        if odds and key not in self.tosses:
            raise Untossed(key, odds)
        return self.tosses.get(key, 0)

    def generator(self) -> np.random.Generator:
        if self.random is None:
            raise Unseeded
        self.uncertain_outcomes += 1
        return self.random

    def reading(self) -> Deferred:
        """Return a new bit, which is 0 unless `measure` ties it to a qubit."""
        self.measurements += 1
        self.known[self.measurements] = 0
        return Deferred(None, (), frozenset([self.measurements]))

    def measure(self, qubit: int, reading: Deferred | None = None) -> None:
        numbers = tuple(reading.unknowns) if reading else ()
        for number in numbers:
            self.known.pop(number, None)
        self.unread[qubit] = self.unread.get(qubit, ()) + numbers

    def release(self, qubit: int) -> None:
        """Require that a qubit's measurement has been drawn.

        Call this before anything but a phase acts on the qubit.
        """
        if qubit in self.unread:
            raise Undecided(qubit)

    def project(self, qubit: int, state: int) -> None:
        self.known.update(dict.fromkeys(self.unread.pop(qubit), state))
        self.state.collapse(qubit, state)

    def settled(self, value: Any) -> Any:
        """Evaluate a value if all of its measurements have been drawn, or else return it unchanged."""
        if type(value) is not Deferred or not value.unknowns <= self.known.keys():
            return value
        return evaluate(value, self.known, lambda function, arguments: function(*arguments), {})

    def foreseen(self, value: Any) -> Any:
        """Evaluate a value if each of its measurements is drawn or deterministic, or else return it unchanged."""
        if type(value) is not Deferred:
            return value
        outcomes = {number: self.known[number] for number in value.unknowns if number in self.known}
        for qubit, numbers in self.unread.items():
            if not value.unknowns.isdisjoint(numbers):
                chance = self.state.chance_of_one(qubit)
                if _is_uncertain(chance):
                    return value
                outcomes.update(dict.fromkeys(numbers, round(chance)))
        return evaluate(value, outcomes, lambda function, arguments: function(*arguments), {})

    def decided(self, value: Any) -> Any:
        """Evaluate a value. Raise `Undecided` if it depends on a measurement that has not been drawn."""
        value = self.settled(value)
        if type(value) is Deferred:
            raise Undecided(next(q for q, numbers in self.unread.items() if not value.unknowns.isdisjoint(numbers)))
        return value

    def compute(self, function: Function, arguments: list[Any], can_fail: bool) -> Any:
        """Apply a function, or defer it if an argument is deferred. A function that can fail is never deferred."""
        if Deferred not in map(type, arguments):
            return function(*arguments)
        arguments = list(map(self.decided if can_fail else self.settled, arguments))
        unknowns = [value.unknowns for value in arguments if type(value) is Deferred]
        return Deferred(function, arguments, unknowns[0].union(*unknowns[1:])) if unknowns else function(*arguments)

    def call(self, ask: Callable[[], Any]) -> Any:
        """Return the result of an extern call. Raise `Unanswered` if the call has not been made yet."""
        answer, self.answer = self.answer, _NOT_YET
        if answer is _NOT_YET:
            raise Unanswered(ask)
        return answer
