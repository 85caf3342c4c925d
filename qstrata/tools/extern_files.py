"""The functions in the files that `--extern` names."""

import ctypes
import gc
import runpy
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qstrata._base.diagnostics import Error, Place


class ExternFiles(dict[str, Any]):
    """A library cannot list its functions, so each is looked up when a program asks for it."""

    def __init__(self, files: Sequence[Path]) -> None:
        self.libraries: list[ctypes.CDLL] = []
        for file in files:
            gc.enable()  # Users' code may make cycles in every shot.
            try:
                if {".so", ".dylib", ".dll"}.isdisjoint(file.suffixes):
                    sys.path.append(str(file.resolve().parent))
                    self.update(runpy.run_path(str(file)))
                else:
                    self.libraries.append(ctypes.CDLL(str(file.resolve())))
            except (Exception, SystemExit) as failure:
                raise Error(f"cannot load externs: {type(failure).__name__}: {failure}", Place(str(file))) from None

    def __missing__(self, name: str) -> Any:
        for library in reversed(self.libraries):
            if hasattr(library, name):
                return library[name]
        raise KeyError(name)
