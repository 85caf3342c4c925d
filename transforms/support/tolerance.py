"""How much a rewrite may approximate."""

from xdsl.ir import Block

from qstrata.diagnostics import Error
from qstrata.transforms.support.loops import in_loop
from qstrata.transforms.synthesis.one_qubit import angle_tolerance


def slack_in(block: Block, tolerance: float) -> float:
    """How far an angle may move. In a loop the error would come back every round, so there it is rounding."""
    if not 0 <= tolerance < 1:
        raise Error(f"a tolerance is an infidelity from 0 up to 1, not {tolerance}")
    return angle_tolerance(0 if in_loop(block) else tolerance)
