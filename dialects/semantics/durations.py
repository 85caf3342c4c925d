"""Exact durations: a part in seconds and a part in samples, whose length only a target knows."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from qstrata.dialects.semantics.errors import ExecutionError

SECONDS_IN = {"s": Fraction(1), "ms": Fraction(1, 10**3), "us": Fraction(1, 10**6), "ns": Fraction(1, 10**9)}
_TERM = re.compile(r"(-?[0-9]+(?:\.[0-9]+|/[1-9][0-9]*)?)(dt|[mun]?s)")


class UnknownRatio(Exception):
    """Seconds and samples cannot be compared without a target."""


def exact(number: float) -> Fraction:
    """Return the decimal that a float was written as, rather than its binary value."""
    if not math.isfinite(number):
        raise ExecutionError(f"a duration cannot be scaled by {number}")
    return Fraction(repr(number))


class Duration(NamedTuple):
    seconds: Fraction = Fraction(0)
    samples: Fraction = Fraction(0)

    @staticmethod
    def of(amount: Fraction, unit: str) -> "Duration":
        return Duration(samples=amount) if unit == "dt" else Duration(amount * SECONDS_IN[unit])

    def plus(self, other: "Duration") -> "Duration":
        return Duration(self.seconds + other.seconds, self.samples + other.samples)

    def minus(self, other: "Duration") -> "Duration":
        return self.plus(other.scaled(Fraction(-1)))

    def scaled(self, factor: Fraction) -> "Duration":
        return Duration(self.seconds * factor, self.samples * factor)

    def times(self, factor: float) -> "Duration":
        return self.scaled(exact(factor))

    def divided(self, divisor: float) -> "Duration":
        if not divisor:
            raise ExecutionError("division by zero")
        return self.scaled(1 / exact(divisor))

    def ratio(self, other: "Duration") -> float:
        if (self.samples or other.samples) and (self.seconds or other.seconds):
            raise UnknownRatio
        if not any(other):
            raise ExecutionError("division by zero")
        try:
            return float((self.seconds + self.samples) / (other.seconds + other.samples))
        except OverflowError:
            raise ExecutionError("this ratio of durations is too large for a float") from None

    def in_samples(self, dt: Fraction) -> Fraction:
        return self.seconds / dt + self.samples

    def __str__(self) -> str:
        terms = []
        if self.seconds or not self.samples:
            terms.append(f"{self.seconds / SECONDS_IN['ns']}ns")
        if self.samples:
            terms.append(f"{self.samples}dt")
        return " + ".join(terms)

    @staticmethod
    def parse(text: str) -> "Duration | None":
        total = Duration()
        for term in text.split(" + "):
            if (match := _TERM.fullmatch(term)) is None:
                return None
            total = total.plus(Duration.of(Fraction(match[1]), match[2]))
        return total


ONE_SECOND = Duration(Fraction(1))
