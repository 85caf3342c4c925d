"""qstrata: a multi-level quantum compiler, from OpenQASM to the instruction streams of controllers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qstrata._base.diagnostics import Error, SourceWarning
    from qstrata._driver.api import compile, draw, emit, interpret, parse
    from qstrata._driver.batches import compile_many
    from qstrata._driver.executables import Executable, load
    from qstrata._driver.matrix_gates import define_gate
    from qstrata._driver.targets import Target
    from qstrata._driver.vendors import Backend
    from qstrata.frontend.openpulse.grammars import CalibrationBlock
    from qstrata.runtime.results import Result

__all__ = [
    "Backend",
    "CalibrationBlock",
    "Error",
    "Executable",
    "Result",
    "SourceWarning",
    "Target",
    "compile",
    "compile_many",
    "define_gate",
    "draw",
    "emit",
    "interpret",
    "load",
    "parse",
]

_HOMES = {
    "Backend": "_driver.vendors",
    "CalibrationBlock": "frontend.openpulse.grammars",
    "Error": "_base.diagnostics",
    "Executable": "_driver.executables",
    "Result": "runtime.results",
    "SourceWarning": "_base.diagnostics",
    "Target": "_driver.targets",
    "compile_many": "_driver.batches",
    "define_gate": "_driver.matrix_gates",
    "load": "_driver.executables",
}


# A type checker that saw this would accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # Importing one dialect must not load the whole compiler.
        if name not in __all__:
            raise AttributeError(f"module 'qstrata' has no attribute '{name}'")
        return getattr(import_module(f"qstrata.{_HOMES.get(name, '_driver.api')}"), name)


def __dir__() -> list[str]:
    return __all__
