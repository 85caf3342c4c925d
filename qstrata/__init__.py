"""qstrata: a multi-level quantum compiler, from OpenQASM to the instruction streams of controllers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qstrata.api import compile, draw, emit, interpret
    from qstrata.batches import compile_many
    from qstrata.diagnostics import Error, SourceWarning
    from qstrata.executables import Executable, load
    from qstrata.frontend.pulses.grammars import CalibrationBlock
    from qstrata.matrix_gates import define_gate
    from qstrata.runtime.results import Result
    from qstrata.targets import Target
    from qstrata.vendors import Backend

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
]

_HOMES = {
    "compile_many": "batches",
    "Executable": "executables",
    "load": "executables",
    "Backend": "vendors",
    "CalibrationBlock": "frontend.pulses.grammars",
    "Error": "diagnostics",
    "SourceWarning": "diagnostics",
    "define_gate": "matrix_gates",
    "Target": "targets",
    "Result": "runtime.results",
}


# A type checker that saw this would accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # Importing one dialect must not load the whole compiler.
        if name not in __all__:
            raise AttributeError(f"module 'qstrata' has no attribute '{name}'")
        return getattr(import_module(f"qstrata.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
