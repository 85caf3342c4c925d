"""The comment that says where a placed program's qubits went, and which must start in |0⟩."""

import json
import re

from xdsl.dialects.builtin import ModuleOp

from qstrata.target.embedding import ASSUMED_ZERO, LAYOUT, from_attribute


def _label(text: str) -> str:
    """IR and the builder allow any text, which must neither end the comment nor pass for another entry."""
    return text if re.fullmatch(r"\w+(\[[0-9]+\])?", text) else json.dumps(text)


def layout_comment(module: ModuleOp, marker: str) -> list[str]:
    """Its lines, each behind a comment's `marker`. They follow the version, which tools look for first."""
    lines = []
    if LAYOUT in module.attributes:
        layout = from_attribute(module.attributes[LAYOUT])
        for moment in ("initial", "final"):
            pairs = zip(map(_label, layout["qubits"]), layout[moment], strict=False)
            lines.append(f"{moment} layout: " + ", ".join(f"{label} -> ${qubit:d}" for label, qubit in pairs))
    zeros = from_attribute(module.attributes[ASSUMED_ZERO]) if ASSUMED_ZERO in module.attributes else None
    if zeros is not None and not zeros.get("virtual"):
        lines.append("assumed to start in |0>: " + (", ".join(f"${qubit:d}" for qubit in zeros["physical"]) or "none"))
    return [f"{marker} {line}" for line in lines]
