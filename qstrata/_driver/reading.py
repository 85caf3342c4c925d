"""From whatever a user gives as a program to a module."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from qstrata._base.diagnostics import Error
from qstrata._base.files import normalize, read_text
from qstrata._base.progress import begin

if TYPE_CHECKING:
    from xdsl.dialects.builtin import ModuleOp

    from qstrata.frontend.source import Reading, Source

Location = str | os.PathLike[str]


class _Circuit(Protocol):
    @property
    def num_qubits(self) -> int: ...


class _Module(Protocol):
    """A `ModuleOp`, which is slow to import."""

    def verify(self) -> None: ...


Program = Location | _Circuit | _Module
"""Its text, its file, its IR, or a `QuantumCircuit` of Qiskit."""

_STARTS_AS_IR = re.compile(r"""(\s|//.*\n)*+("?[a-z_]+\.[a-z_]|%[\w.$-]+\s*[=,:]|module\s*(attributes\s*)?\{)""")


def read_source(source: Program) -> "Source":
    """A string is the text of a program if it has a semicolon or a line break, and a path otherwise."""
    from qstrata.frontend.source import Source

    if isinstance(source, str) and (not source or any(mark in source for mark in ";\n\r")):
        return Source("<string>", normalize(source))
    if isinstance(source, str | os.PathLike):
        return Source(os.fspath(source), read_text(Path(source)), Path(source).parent)
    from qstrata.frontend.qiskit.circuits import text_of_circuit
    from qstrata.frontend.qiskit.expressions import is_a

    if not is_a(source, "QuantumCircuit"):
        raise Error(f"a program is a string, a path, a module or a Qiskit circuit, not {type(source).__name__}")
    return Source("<circuit>", text_of_circuit(source))


def reading_for(
    strict: bool, u_phase: str | None, include_paths: Sequence[Location], limits: Mapping[str, int] | None
) -> "Reading":
    from qstrata.dialects.semantics.limits import Limits
    from qstrata.frontend.source import Reading

    folders = [include_paths] if isinstance(include_paths, str | os.PathLike) else include_paths or ()
    return Reading(bool(strict), u_phase, tuple(map(Path, folders)), Limits.of(limits))


def parsed_ir(text: "Source") -> "ModuleOp":
    from qstrata._driver.pipeline import compiling
    from qstrata._driver.registry import new_context
    from qstrata.frontend.ir_reader import read_ir

    with compiling():
        return read_ir(new_context(), text)


def read_module(source: Program, reading: "Reading | None" = None) -> "ModuleOp":
    """A module of its own for any program. IR text is a string that starts as such, or a file named `*.mlir`."""
    from xdsl.dialects.builtin import ModuleOp

    begin("read")
    if isinstance(source, ModuleOp):
        from qstrata.dialects.ir.fast_ir import clone
        from qstrata.transforms.analysis.verifier import verify

        verify(module := clone(source))
    elif (text := read_source(source)).name.lower().endswith(".mlir") or (
        text.folder is None and _STARTS_AS_IR.match(text.text)
    ):
        module = parsed_ir(text)
    else:
        from qstrata.frontend.openqasm.program import read_program

        return read_program(text, reading)
    if reading is not None:
        from qstrata.dialects.qasm.attributes import record_limits

        record_limits(module, reading.limits)
    return module
