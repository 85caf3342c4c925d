"""The canonicalisation patterns of a compile. They report a run-time error that every shot would hit."""

from qstrata.dialects.classical.canonicalization import FoldArithmetic, FoldAssertion, control_flow_patterns
from qstrata.dialects.ir.rewriting import Pattern
from qstrata.dialects.qasm.canonicalization import FoldGate, FoldSelect


def folding_patterns() -> list[Pattern]:
    return [FoldArithmetic(), FoldAssertion(), FoldGate(), FoldSelect(), *control_flow_patterns()]
