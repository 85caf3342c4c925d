"""A dialect of Pauli rotations, a pass that lowers it to `qasm`, and an annotation."""

from xdsl.ir import Dialect
from xdsl.passes import ModulePass
from xdsl.universe import Universe


def _dialect() -> Dialect:
    from pauli_compiler.dialect import Pauli

    return Pauli


def _lowering() -> type[ModulePass]:
    from pauli_compiler.lowering import LowerPauli

    return LowerPauli


UNIVERSE = Universe(all_dialects={"pauli": _dialect}, all_passes={"lower-pauli": _lowering})
