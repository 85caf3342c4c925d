"""Values that depend on measurements whose outcomes have not been drawn.

An outcome is drawn only when a branch or a pulse depends on it, or when the qubit of a mid-circuit measurement is used
again. Until then all shots share one state, so a static circuit is simulated once for any number of shots.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qstrata.dialects.semantics.arithmetic import Function


class Deferred:
    """A function applied to values. If `function` is None, it is the outcome of the one measurement in `unknowns`."""

    __slots__ = ("arguments", "function", "unknowns")

    def __init__(self, function: Function | None, arguments: Sequence[Any], unknowns: frozenset[int]) -> None:
        self.function = function
        self.arguments = arguments
        self.unknowns = unknowns


def evaluate(
    value: Deferred, outcomes: Mapping[int, Any], apply: Callable[[Function, list[Any]], Any], done: dict[Deferred, Any]
) -> Any:
    """Evaluate a value for given outcomes.

    This avoids recursion, because the chain of values for a register is as long as the register is wide.
    """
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
    """Defer a function of values that may still change, because their capture has not ended."""
    return Deferred(function, arguments, frozenset().union(*(argument.unknowns for argument in arguments)))
