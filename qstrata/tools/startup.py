"""A quicker start for a process that is ours alone."""

import dataclasses
import marshal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

from qstrata._base.caches import read_cached, write_cached

_FILE = f"dataclasses-{sys.implementation.name}-{sys.hexversion:x}.bin"
_MOST_ENTRIES = 3000


@contextmanager
def caching_dataclasses() -> Iterator[None]:
    """xDSL has hundreds, and compiling the methods that are written for them takes a fifth of a small compile.

    Python keeps no bytecode for those, so this does, by their text.
    """
    known: dict[str, CodeType] = marshal.loads(data) if (data := read_cached(_FILE)) else {}
    count = len(known)

    def run(text: str, *namespaces: Any) -> None:
        exec(
            known.get(text) or known.setdefault(text, compile(text, "<string>", "exec", dont_inherit=True)), *namespaces
        )

    vars(dataclasses)["exec"] = run
    try:
        yield
    finally:
        del vars(dataclasses)["exec"]
        if count < len(known) <= _MOST_ENTRIES:
            write_cached(_FILE, marshal.dumps(known))
