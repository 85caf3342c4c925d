"""How much a rewrite may approximate, and the running total of all approximations."""

import math
from collections.abc import Iterable

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block

from qstrata._base.diagnostics import Error
from qstrata.dialects.qasm.attributes import Approximation, ApproximationAttr
from qstrata.transforms.analysis.nesting import in_loop
from qstrata.transforms.synthesis.one_qubit import angle_tolerance

_ONLY_ROUNDING = 1e-21


def tolerance_in(block: Block, tolerance: float) -> float:
    """Return the infidelity that a rewrite may spend. It is zero in a loop, where every iteration would add it."""
    if not 0 <= tolerance < 1:
        raise Error(f"a tolerance is an infidelity from 0 up to 1, not {tolerance}")
    return 0 if in_loop(block) else tolerance


def slack_in(block: Block, tolerance: float) -> float:
    """Return how far an angle may move within the tolerance."""
    return angle_tolerance(tolerance_in(block, tolerance))


def spend(module: ModuleOp, infidelities: Iterable[float]) -> None:
    """Add the infidelities of some rewrites to the module's running total."""
    if spent := [infidelity for infidelity in infidelities if infidelity > _ONLY_ROUNDING]:
        rewrites, infidelity, distance = ApproximationAttr.find(module) or Approximation()
        infidelity, distance = infidelity + math.fsum(spent), distance + math.fsum(map(math.sqrt, spent))
        ApproximationAttr.attach(module, Approximation(rewrites + len(spent), infidelity, distance))
