"""Errors for an op that is illegal where it stands, because the pass that lowers it has not run or cannot lower it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from xdsl.ir import Operation

from qstrata._base.diagnostics import Error
from qstrata.dialects.ir.locations import place_of


class _MissingPass(Error):
    problem: str
    passes: tuple[str, ...]


def _advice(passes: Collection[str]) -> str:
    *earlier, last = passes
    return f"run {', '.join(earlier)} and {last} first" if earlier else f"run {last} first"


def needs_pass(op: Operation, problem: str, *passes: str) -> Error:
    """An error that names the passes which normally remove the problem."""
    error = _MissingPass(f"{problem}; {_advice(passes)}", place_of(op))
    error.problem, error.passes = problem, passes
    return error


@contextmanager
def after_passes(done: Collection[str]) -> Iterator[None]:
    """An error from inside advises none of the passes that are `done`. A driver may add to those meanwhile."""
    try:
        yield
    except _MissingPass as error:
        if left := [name for name in error.passes if name not in done]:
            raise Error(f"{error.problem}; {_advice(left)}", error.place) from None
        raise Error(f"{error.problem}, and {error.passes[0]} cannot lower it here", error.place) from None
