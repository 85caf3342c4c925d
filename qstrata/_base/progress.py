"""The stages of a command, for `--timing` and for a bar at a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event, Thread

_PATIENCE, _REFRESH = 1.0, 0.1
"""In seconds."""


class Stages:
    def __init__(self) -> None:
        self.begun: list[tuple[str, float]] = []
        self.fraction = 0.0
        """Of the whole compile, or of a run."""

    def table(self) -> str:
        ends = [*(start for _, start in self.begun[1:]), time.perf_counter()]
        rows = [(name, end - start) for (name, start), end in zip(self.begun, ends, strict=True)]
        total = sum(seconds for _, seconds in rows)
        return "\n".join(
            f"{seconds:9.4f} s {seconds / total:6.1%}  {name}" for name, seconds in [*rows, ("total", total)]
        )


_current: ContextVar[Stages | None] = ContextVar("stages", default=None)


def begin(name: str, fraction: float | None = None) -> None:
    if (stages := _current.get()) is not None:
        stages.begun.append((name, time.perf_counter()))
        stages.fraction = stages.fraction if fraction is None else fraction


def advance_to(fraction: float) -> None:
    if (stages := _current.get()) is not None:
        stages.fraction = fraction


def _draw(stages: Stages, finished: Event) -> None:
    if finished.wait(_PATIENCE):
        return
    from tqdm import tqdm

    with tqdm(total=100, leave=False, bar_format="{desc:22}{percentage:3.0f}%|{bar}| {elapsed}") as bar:
        while not finished.wait(_REFRESH):
            bar.n = int(100 * stages.fraction)
            bar.set_description_str(stages.begun[-1][0])


@contextmanager
def watched(prints_times: bool) -> Iterator[None]:
    """The bar is gone when this ends, so output comes after it."""
    stages, finished = Stages(), Event()
    token, painter = _current.set(stages), Thread(target=_draw, args=(stages, finished), daemon=True)
    begin("load the compiler")
    if sys.stderr.isatty():
        painter.start()
    try:
        yield
    finally:
        finished.set()
        _current.reset(token)
        if painter.is_alive():
            painter.join()
    if prints_times:
        print(stages.table(), file=sys.stderr)
