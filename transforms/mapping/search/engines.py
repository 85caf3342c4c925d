"""The kernel as it is, on lists, or compiled by numba, on arrays."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from qstrata.transforms.mapping.search import kernel, machine_code
from qstrata.transforms.mapping.search.kernel import Device, Plan, Style, Trial
from qstrata.transforms.mapping.search.kernel_copies import with_names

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


def _copy_list(source: list[int], copy: list[int]) -> None:
    copy[:] = source


@cache
def interpreted() -> Engine:
    names = with_names({"_copy_row": _copy_list}, lambda function: function)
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
def _of_code(code: bytes) -> Engine:
    import numpy as np

    function = machine_code.loaded(code)

    def call(device: Device, arrays: Sequence[Any], numbers: Sequence[int]) -> None:
        arrays = [*device[2:], *arrays]
        sizes = [*(array.size for array in arrays), *[0] * (kernel.ARRAYS - len(arrays)), device.size, *numbers]
        rows, words = np.array([array.ctypes.data for array in arrays], np.uintp), np.array(sizes, np.int64)
        function(rows.ctypes.data, words.ctypes.data, device.distances.ctypes.data)

    def search(device: Device, plan: Plan, style: Style, trials: Trial, *others: Any) -> None:
        call(device, [*plan[1:], style.lookahead_weights, *trials, *others[:-1]], [plan.goal, *style[1:], others[-1]])

    return Engine(
        search,
        lambda device, queue: call(device, [queue], [-1]),
        lambda row: np.array(row, np.int64),
        lambda row, n: np.tile(np.array(row, np.int64), (n, 1)),
        lambda value, n: np.full(n, value, np.int16),
        lambda n: np.zeros(n, np.int64),
        np.ndarray.tolist,
        True,
    )


@cache
def compiled() -> Engine:
    return _of_code(machine_code.stored() or machine_code.made())


@cache
def at_hand() -> Engine:
    """Compiled, if that has been done. Both take the same steps."""
    return interpreted() if (code := machine_code.stored()) is None else _of_code(code)
