"""The interface of a vendor's back end, and the ones that are installed."""

import json
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qstrata._base.diagnostics import Error

if TYPE_CHECKING:
    from xdsl.dialects.builtin import ModuleOp
    from xdsl.ir import Operation
    from xdsl.passes import ModulePass

GROUP = "qstrata.backends"


class Backend:
    """Name a subclass in the entry point group `qstrata.backends`, under the name of its vendor."""

    kind: ClassVar[str]
    """For `--emit`."""

    def named_target(self, rest: str) -> dict[str, Any]:
        """The keys of a target file for `--target VENDOR:REST`. A `ValueError` says why there is none."""
        raise ValueError("its back end has no targets by name")

    def completed(self, target: dict[str, Any]) -> dict[str, Any]:
        """Check the keys of a target file that has `backends.VENDOR`, and add what the instrument implies.

        A `ValueError` has a message, and may have a path from that section.
        """
        return target

    def passes(self, shots: int) -> "list[ModulePass]":
        """Those that follow the streams."""
        return []

    def files(self, module: "ModuleOp") -> dict[str, str]:
        """The text of each, by name."""
        raise NotImplementedError

    def outdated(self, folder: Path) -> set[str]:
        """The files of an earlier output in a folder, which a new one may replace."""
        return set()

    @staticmethod
    def error_at(op: "Operation", message: str) -> Error:
        """To be raised. It points at the source line of an op."""
        from qstrata.dialects.ir.locations import error_at

        return error_at(op, message)

    @staticmethod
    def section(module: "ModuleOp", vendor: str) -> Any:
        """A module's `backends.VENDOR`, or None."""
        from qstrata.target.embedding import target_of

        return json.loads(target_of(module).backends.get(vendor, "null"))


@cache
def backend_of(vendor: str) -> Backend | None:
    from importlib.metadata import entry_points

    for entry in entry_points(group=GROUP, name=vendor):
        try:
            backend: Backend = entry.load()()
        except Exception as error:
            raise Error(f"the back end '{vendor}' does not load: {error}") from error
        return backend
    return None


def installed() -> dict[str, Backend]:
    """By kind."""
    from importlib.metadata import entry_points

    backends = (backend_of(name) for name in sorted(entry_points(group=GROUP).names))
    return {backend.kind: backend for backend in backends if backend is not None}
