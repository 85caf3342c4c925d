"""Values that depend on measurements whose outcomes have not been drawn.

A measurement is drawn only when a branch or a pulse depends on it, or its qubit is used again. Until
then all shots stay together, which is why a static circuit costs the same for any number of them.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qstrata.dialects.semantics.arithmetic import Function


class Deferred:
    """A function of values, or with no function, the outcome of the measurement that `unknowns` names."""

    __slots__ = ("arguments", "function", "unknowns")

    def __init__(self, function: Function | None, arguments: Sequence[Any], unknowns: frozenset[int]) -> None:
        self.function = function
        self.arguments = arguments
        self.unknowns = unknowns


def evaluate(
    value: Deferred, outcomes: Mapping[int, Any], apply: Callable[[Function, list[Any]], Any], done: dict[Deferred, Any]
) -> Any:
    """The value for given outcomes, without recursion, since a register is a chain as long as it is wide."""
    stack = [value]
    while stack:
        top = stack[-1]
        missing = [part for part in top.arguments if type(part) is Deferred and part not in done]
        if missing:
            stack += missing
            continue
        stack.pop()
        if top.function is None:
            done[top] = outcomes[min(top.unknowns)]
        elif top not in done:
            done[top] = apply(top.function, [done[part] if type(part) is Deferred else part for part in top.arguments])
    return done[value]


def later(function: Function, *arguments: Deferred) -> Deferred:
    """A function of values that may still change, since their capture is not over."""
    return Deferred(function, arguments, frozenset().union(*(argument.unknowns for argument in arguments)))
