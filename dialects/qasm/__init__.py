"""The `qasm` dialect: qubits, gates and their definitions, measurement, reset and barriers.

A qubit is a reference, not a state: ops act on it in the order in which they stand.
"""

from collections.abc import Iterable

from xdsl.ir import Dialect
from xdsl.pattern_rewriter import RewritePattern

from qstrata.dialects.ir.traits import Canonicalized
from qstrata.dialects.qasm.attributes import (
    AnnotationsAttr,
    ApproximationAttr,
    AssumedZeroAttr,
    Layout,
    LayoutAttr,
    LimitsAttr,
    MatrixAttr,
    PermutationAttr,
    ReservedAttr,
    TargetAttr,
)
from qstrata.dialects.qasm.gates import (
    ANCILLA,
    LINKED,
    DefineOp,
    GateCall,
    GateCallAttr,
    GateOp,
    Modifier,
    OpaqueOp,
    gate,
)
from qstrata.dialects.qasm.qubits import QUBIT, PhysicalOp, QubitOp, QubitType, RegisterOp, RegisterType, SelectOp
from qstrata.dialects.qasm.statements import BarrierOp, MeasureOp, PragmaOp, ResetOp

__all__ = [
    "ANCILLA",
    "LINKED",
    "QUBIT",
    "AnnotationsAttr",
    "ApproximationAttr",
    "AssumedZeroAttr",
    "BarrierOp",
    "DefineOp",
    "GateCall",
    "GateCallAttr",
    "GateOp",
    "Layout",
    "LayoutAttr",
    "LimitsAttr",
    "MatrixAttr",
    "MeasureOp",
    "Modifier",
    "OpaqueOp",
    "PermutationAttr",
    "PhysicalOp",
    "PragmaOp",
    "Qasm",
    "QubitOp",
    "QubitType",
    "RegisterOp",
    "RegisterType",
    "ReservedAttr",
    "ResetOp",
    "SelectOp",
    "TargetAttr",
    "gate",
]

Qasm = Dialect(
    "qasm",
    [QubitOp, PhysicalOp, RegisterOp, SelectOp, GateOp, DefineOp, OpaqueOp, MeasureOp, ResetOp, BarrierOp, PragmaOp],
    [
        QubitType,
        RegisterType,
        GateCallAttr,
        TargetAttr,
        LayoutAttr,
        PermutationAttr,
        ReservedAttr,
        AssumedZeroAttr,
        ApproximationAttr,
        LimitsAttr,
        AnnotationsAttr,
        MatrixAttr,
    ],
)


def _canonicalization_patterns() -> Iterable[RewritePattern]:
    from qstrata.dialects.qasm.canonicalization import CANONICALIZATIONS

    return CANONICALIZATIONS


for _kind in (GateOp, SelectOp):
    _kind.traits.add_trait(Canonicalized(_canonicalization_patterns))
