"""Linear forms in unknowns: run-time angles, and durations that hold stretches."""

from collections.abc import Hashable
from typing import Any


class Linear:
    """A constant plus multiples of unknowns. Where all the unknowns cancel, a plain number is left."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[Any, Any], constant: Any = 0) -> None:
        self.terms = terms
        self.constant = constant

    @staticmethod
    def of(unknown: Hashable) -> "Linear":
        return Linear({unknown: 1})

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Linear):
            return Linear(self.terms, self.constant + other)
        terms = dict(self.terms)
        for unknown, weight in other.terms.items():
            terms[unknown] = terms.get(unknown, 0) + weight
            if not terms[unknown]:
                del terms[unknown]
        return Linear(terms, self.constant + other.constant) if terms else self.constant + other.constant

    def __mul__(self, factor: Any) -> Any:
        if not factor:
            return factor
        return Linear({unknown: weight * factor for unknown, weight in self.terms.items()}, self.constant * factor)

    def __truediv__(self, divisor: Any) -> Any:
        return self * (1 / divisor)

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__
