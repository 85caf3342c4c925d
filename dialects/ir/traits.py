"""What an op declares about itself. Passes ask for these traits, so they treat a host's op as they do ours."""

from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

from xdsl.ir import Operation
from xdsl.traits import (
    AlwaysSpeculatable,
    EffectInstance,
    HasCanonicalizationPatternsTrait,
    MemoryEffect,
    MemoryEffectKind,
    MemoryReadEffect,
    MemoryWriteEffect,
    OpTrait,
    OpTraitInvT,
)
from xdsl.utils.exceptions import VerifyException

from qstrata.dialects.semantics.durations import Duration

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from xdsl.pattern_rewriter import RewritePattern

    from qstrata.dialects.semantics.matrices import Matrix

_UNITARY_TOLERANCE = 1e-8


def _find_traits(kind: type[Operation], trait: type[OpTrait]) -> tuple[Any, ...]:
    return tuple(kind.get_traits_of_type(trait))


_traits_of_class: Callable[[Any, Any], tuple[Any, ...]] = cache(_find_traits)


def has_trait(op: Operation, trait: type[OpTrait]) -> bool:
    """As xDSL's method, but cached for each class of op. An unregistered op has no trait."""
    return bool(_traits_of_class(type(op), trait))


def trait_of(op: Operation, trait: type[OpTraitInvT]) -> OpTraitInvT | None:
    found = _traits_of_class(type(op), trait)
    return found[0] if found else None


@dataclass(frozen=True)
class ActsOnQubits(MemoryWriteEffect):
    """The op acts on its qubit operands, and on no other qubit.

    With `needs_coupling`, the router brings its two qubits together, as it does for a gate.
    """

    needs_coupling: bool = field(default=True, kw_only=True)


def needs_coupling(op: Operation) -> bool:
    declared = _traits_of_class(type(op), ActsOnQubits)
    return bool(declared) and all(trait.needs_coupling for trait in declared)


@dataclass(frozen=True)
class Unitary(ActsOnQubits):
    """The op applies a matrix to its qubits, of which the first is the lowest bit of an index.

    `matrix` is given the op. It returns None if the matrix is not known at compile time.
    """

    matrix: "Callable[[Any], ArrayLike | None]"

    def matrix_of(self, op: Operation) -> "Matrix | None":
        import numpy as np

        if (given := self.matrix(op)) is None:
            return None
        size = 1 << sum(operand.type.name == "qasm.qubit" for operand in op.operands)
        matrix = np.asarray(given, np.complex128)
        if matrix.shape != (size, size) or size == 1 or op.results:
            raise VerifyException(f"{op.name} is unitary, so it has qubits, no result, and a matrix of {size} rows")
        if not np.allclose(matrix @ matrix.conj().T, np.eye(size), rtol=0, atol=_UNITARY_TOLERANCE):
            raise VerifyException(f"the matrix of {op.name} is not unitary")
        return matrix

    def verify(self, op: Operation) -> None:
        self.matrix_of(op)


def declared_matrix(op: Operation) -> "Matrix | None":
    """That of an op which is `Unitary`, if it is known."""
    declared = trait_of(op, Unitary)
    return None if declared is None else declared.matrix_of(op)


@dataclass(frozen=True)
class HasDuration(ActsOnQubits):
    """The op is an instruction of the device, and occupies its qubits for a time such as "40ns" or "8dt".

    `duration` is that text, or a function that gives it for an op.
    """

    duration: str | Callable[[Any], str]

    def duration_of(self, op: Operation) -> Duration:
        text = self.duration if isinstance(self.duration, str) else self.duration(op)
        duration = Duration.parse(text) if isinstance(text, str) else None
        if duration is None or min(duration) < 0:
            raise VerifyException(f'the duration of {op.name} must be text such as "40ns" or "8dt", and not {text!r}')
        return duration

    def verify(self, op: Operation) -> None:
        self.duration_of(op)


@dataclass(frozen=True)
class Idles(ActsOnQubits):
    """The op occupies its qubits and sends them no signal. With no qubit operand, it occupies all."""

    needs_coupling: bool = field(default=False, kw_only=True)


class Calibrated(OpTrait):
    """A calibration says how the op is played."""


class TimingBarrier(OpTrait):
    """The program relies on when the op happens on its qubits, so no swap may be moved across it."""


class Declaration(OpTrait):
    """The op only introduces something. It could stand earlier, and it must stay in its block."""


class Definition(Declaration):
    """The op's body runs where it is called, and not where it stands."""


class Construct(OpTrait):
    """The op is a branch, a loop or a box: the last operands of its blocks' terminators become its results."""


class EarlyExit(MemoryWriteEffect):
    """The op leaves more than its own block."""


class MayFail(MemoryWriteEffect):
    """The op can stop the shot with a run-time error, so it stays even if its result is unused."""


class PulseStatement(OpTrait):
    """The op can stand in the program itself, until `outline-pulses` moves it to a calibration."""


class OnFrame(MemoryWriteEffect):
    """The controller of a frame runs the op at the time of the frame's clock. The frame is the first operand."""


class CopiesFrame(MemoryReadEffect, AlwaysSpeculatable):
    """The op is pure, except that it reads a frame's present phase and frequency."""


class FreshResult(MemoryEffect):
    """Each such op makes a result of its own, so two are never merged. An unused one may be removed."""

    @classmethod
    def get_effects(cls, op: Operation) -> Set[EffectInstance]:
        return {EffectInstance(MemoryEffectKind.ALLOC, result) for result in op.results}


@dataclass(frozen=True)
class Canonicalized(HasCanonicalizationPatternsTrait):
    """The op's dialect has patterns for `canonicalize`, which `load` imports when they are first wanted."""

    load: "Callable[[], Iterable[RewritePattern]]"

    def get_patterns(self, op: type[Operation]) -> "tuple[RewritePattern, ...]":
        return tuple(self.load())

    @classmethod
    def get_canonicalization_patterns(cls) -> "tuple[RewritePattern, ...]":
        return ()
