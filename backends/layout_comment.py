"""The comment that gives a program's initial and final layout, and the physical qubits that must start in |0⟩."""

import json
import re

from xdsl.dialects.builtin import ModuleOp

from qstrata.dialects.qasm.attributes import AssumedZeroAttr, LayoutAttr


def _label(text: str) -> str:
    """Quote an unusual label, so that it can neither end the comment nor look like another entry."""
    return text if re.fullmatch(r"\w+(\[[0-9]+\])?", text) else json.dumps(text)


def layout_comment(module: ModuleOp, marker: str) -> list[str]:
    """Return the lines of the comment, each starting with `marker`.

    They belong after the version line, which other tools expect first.
    """
    lines = []
    if (layout := LayoutAttr.find(module)) is not None:
        for moment, qubits in (("initial", layout.initial), ("final", layout.final)):
            pairs = zip(map(_label, layout.qubits), qubits, strict=True)
            lines.append(f"{moment} layout: " + ", ".join(f"{label} -> ${qubit}" for label, qubit in pairs))
    zeros = AssumedZeroAttr.find(module)
    if zeros is not None and not zeros.virtual:
        lines.append("assumed to start in |0>: " + (", ".join(f"${qubit}" for qubit in zeros.physical) or "none"))
    return [f"{marker} {line}" for line in lines]
