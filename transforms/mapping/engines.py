"""The kernel as it is, on lists, or compiled by numba, on arrays."""

from collections.abc import Callable, Sequence
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

from qstrata.transforms.mapping import kernel

_ENTRIES = ("search", "find_distances")


class Engine(NamedTuple):
    search: Callable[..., None]
    find_distances: Callable[..., None]
    row: Callable[[Sequence[int]], Any]
    rows: Callable[[Sequence[int], int], Any]
    """So many copies of a row."""
    filled: Callable[[int, int], Any]
    """A row of one small number, so many times."""
    zeros: Callable[[int], Any]
    listed: Callable[[Any], list[int]]
    is_compiled: bool


def _with_names(replacements: dict[str, Any], wrap: Callable[[FunctionType], Any]) -> dict[str, Any]:
    """A second copy of the kernel, whose functions call each other."""
    names = dict(vars(kernel))
    for name, function in vars(kernel).items():
        if isinstance(function, FunctionType) and function.__module__ == kernel.__name__:
            names[name] = replacements.get(name) or wrap(FunctionType(function.__code__, names))
    return names


def _copy_list(source: list[int], copy: list[int]) -> None:
    copy[:] = source


@cache
def interpreted() -> Engine:
    names = _with_names({"_copy_row": _copy_list}, lambda function: function)
    search, find_distances = (names[name] for name in _ENTRIES)
    return Engine(
        search,
        find_distances,
        list,
        lambda row, n: [list(row) for _ in range(n)],
        lambda v, n: [v] * n,
        lambda n: [0] * n,
        list,
        False,
    )


@cache
def compiled() -> Engine:
    import numba
    import numpy as np

    def jit(function: FunctionType) -> Any:
        # The kernel allocates nothing, and counting references to its arrays would take most of its time.
        settings: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy"}
        if function.__name__ not in _ENTRIES:
            settings |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
            return numba.njit(**settings)(function)
        try:
            return numba.njit(cache=True, **settings)(function)
        except RuntimeError:
            # No folder can be written, neither the package's nor the user's.
            return numba.njit(**settings)(function)

    names = _with_names({}, jit)
    search, find_distances = (names[name] for name in _ENTRIES)
    return Engine(
        search,
        find_distances,
        lambda row: np.array(row, np.int64),
        lambda row, n: np.tile(np.array(row, np.int64), (n, 1)),
        lambda value, n: np.full(n, value, np.int16),
        lambda n: np.zeros(n, np.int64),
        np.ndarray.tolist,
        True,
    )
