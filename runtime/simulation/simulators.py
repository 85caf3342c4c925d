"""The choice between the state-vector simulator and Stim."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import TypeVar

from qstrata._base.diagnostics import Error
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.runtime.simulation.shots import Machine
from qstrata.runtime.simulation.state_vector import TooEntangled

M = TypeVar("M", bound=Machine)
T = TypeVar("T")

_NO_STIM = "install the extra `stim` of qstrata"


def _on_stim(machine: M, run: Callable[[M], T]) -> T:
    if find_spec("stim") is None:
        raise Error(f"Stim is missing; {_NO_STIM}")
    from qstrata.runtime.simulation.stabilizers import Stabilizers

    machine.world.state = Stabilizers(machine.world.state.limits)
    try:
        return run(machine)
    except ExecutionError as error:
        raise Error(str(error)) from error


def simulate(make: Callable[[], M], run: Callable[[M], T], simulator: str, has_externs: bool) -> T:
    """Run a machine on the chosen simulator.

    `auto` restarts on Stim if the state vector grows too large, unless an extern would then see a shot twice.
    """
    if simulator not in ("auto", "statevector", "stim"):
        raise Error(f"the simulator is auto, statevector or stim, not {simulator!r}")
    if simulator == "stim":
        return _on_stim(make(), run)
    try:
        return run(make())
    except Error as error:
        if simulator != "auto" or not isinstance(error.__context__, TooEntangled):
            raise
        if has_externs or find_spec("stim") is None:
            advice = "choose the simulator stim" if has_externs else _NO_STIM
            raise Error(f"{error.message}; if it is all Clifford, {advice}", error.place) from None
        too_entangled = error
    from qstrata.runtime.simulation.stabilizers import NotClifford

    try:
        return _on_stim(make(), run)
    except Error as error:
        raise too_entangled if isinstance(error.__context__, NotClifford) else error from None
