"""From whatever a user gives as a program to a module."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from qstrata.diagnostics import Error
from qstrata.files import normalize, read_text
from qstrata.progress import begin

if TYPE_CHECKING:
    from xdsl.dialects.builtin import ModuleOp

    from qstrata.frontend.source import Reading, Source

Location = str | os.PathLike[str]


class _Circuit(Protocol):
    @property
    def num_qubits(self) -> int: ...


Program = Location | _Circuit
"""Its text, its file, or a `QuantumCircuit` of Qiskit."""


def read_source(source: Program) -> "Source":
    """A string is the text of a program if it has a semicolon or a line break, and a path otherwise."""
    from qstrata.frontend.source import Source

    if isinstance(source, str) and (not source or any(mark in source for mark in ";\n\r")):
        return Source("<string>", normalize(source))
    if isinstance(source, str | os.PathLike):
        return Source(os.fspath(source), read_text(Path(source)), Path(source).parent)
    from qstrata.qiskit_circuits import text_of_circuit
    from qstrata.qiskit_expressions import is_a

    if not is_a(source, "QuantumCircuit"):
        raise Error(f"a program is a string, a path or a Qiskit circuit, not {type(source).__name__}")
    return Source("<circuit>", text_of_circuit(source))


def reading_for(
    strict: bool, u_phase: str | None, include_paths: Sequence[Location], limits: Mapping[str, int] | None
) -> "Reading":
    from qstrata.dialects.limits import Limits
    from qstrata.frontend.source import Reading

    folders = [include_paths] if isinstance(include_paths, str | os.PathLike) else include_paths or ()
    return Reading(bool(strict), u_phase, tuple(map(Path, folders)), Limits.of(limits))


def parsed_ir(text: "Source") -> "ModuleOp":
    from qstrata.frontend.ir_reader import read_ir
    from qstrata.pipeline import compiling
    from qstrata.registry import new_context

    with compiling():
        return read_ir(new_context(), text)


def read_module(source: Program, reading: "Reading | None" = None) -> "ModuleOp":
    """OpenQASM, or IR text from a file whose name ends in `.mlir`."""
    from qstrata.frontend.program import read_program

    begin("read")
    text = read_source(source)
    if not text.name.endswith(".mlir"):
        return read_program(text, reading)
    from qstrata.dialects.directives import record_limits

    module = parsed_ir(text)
    if reading is not None:
        record_limits(module, reading.limits)
    return module
