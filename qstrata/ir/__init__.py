"""Building and rewriting IR, for passes and dialects of your own."""

from qstrata._driver.pipeline import pass_named
from qstrata._driver.registry import new_context as context
from qstrata.backends.ir_text import ir_text as text
from qstrata.dialects.ir.annotations import annotations_of
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.plain_gates import is_gate
from qstrata.dialects.ir.traits import ActsOnQubits, HasDuration, Unitary
from qstrata.ir._program_builder import ProgramBuilder
from qstrata.ir._replacing import replace
from qstrata.transforms.analysis.verifier import verify
from qstrata.transforms.analysis.wires import next_on_wire, previous_on_wire, wires_of

__all__ = [
    "ActsOnQubits",
    "HasDuration",
    "ProgramBuilder",
    "Unitary",
    "annotations_of",
    "context",
    "error_at",
    "is_gate",
    "next_on_wire",
    "pass_named",
    "previous_on_wire",
    "replace",
    "text",
    "verify",
    "wires_of",
]
