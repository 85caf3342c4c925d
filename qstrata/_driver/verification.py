"""Checking that passes keep a program's meaning, and naming the first that does not."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata._base.diagnostics import Error, warn
from qstrata.backends.streams import stream_files
from qstrata.dialects import qasm
from qstrata.dialects.ir.fast_ir import clone, ops_in, ops_under
from qstrata.dialects.ir.legality import after_passes
from qstrata.dialects.ir.locations import error_at, place_of
from qstrata.runtime import behaviour
from qstrata.runtime.behaviour import Chances, Trial
from qstrata.runtime.emulator.loader import Image
from qstrata.runtime.simulation.state_vector import TooEntangled
from qstrata.target.embedding import embed, target_of
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.stretch_flow import lengths_show_in_results

_TRIALS = 3
_MOST_ATTEMPTS = 12
"""A program may refuse some inputs."""
_ROUNDING = 1e-6
_PULSE_ERROR = 1e-6
"""What the samples and the 32-bit phases of one gate may cost, in total variation."""
_LOOSEST = 0.1
"""A check that allows more than this tells little."""
_SPARE_QUBITS = 4
"""Gates that route or borrow can entangle qubits that the source does not."""
_GIVE_MEANING = ("attach-target", "apply-directives", "apply-platform")
"""A plug-in's directive is part of the source, and the target says how long `dt` is."""


class _Unchecked(Exception):
    """The argument says why."""


def _attempt(run: Callable[[], Chances]) -> Chances | Error:
    try:
        return run()
    except behaviour.TooLarge as excess:
        raise _Unchecked(str(excess)) from None
    except Error as error:
        if isinstance(error.__context__, TooEntangled):
            raise _Unchecked("it entangles too many qubits") from None
        return error


class _Reference:
    """What the source does."""

    def __init__(self, module: ModuleOp) -> None:
        self.probe, self.spent = behaviour.Probe.of(module), _spent(module)
        self.wanted: list[tuple[Trial, Chances]] = []
        trial = behaviour.trial_for(module, 0)
        varies = bool(trial.inputs or trial.externs or self.probe)
        for seed in range(_MOST_ATTEMPTS if varies else 1):
            trial = behaviour.trial_for(module, seed)
            found = _attempt(partial(behaviour.of_gates, module, trial, self.probe, behaviour.MOST_QUBITS))
            self.wanted += [] if isinstance(found, Error) else [(trial, found)]
            if len(self.wanted) == _TRIALS:
                break
        if isinstance(found, Error) and not self.wanted:
            raise _Unchecked(f"its source does not run with ideal gates ({found.message})")

    def difference(self, module: ModuleOp, gates: int = 0) -> str | None:
        """How a module differs. One that is streams comes with the number of its gates."""
        most = behaviour.MOST_QUBITS + _SPARE_QUBITS
        image = Image(stream_files(_on_an_ideal_device(module)).__getitem__, Path()) if _is_streams(module) else None
        allowed = _ROUNDING + 2 * (_spent(module) - self.spent) + _PULSE_ERROR * gates
        for trial, wanted in self.wanted:
            if image is None:
                found = _attempt(partial(behaviour.of_gates, module, trial, self.probe, most))
            else:
                found = _attempt(partial(behaviour.of_streams, module, image, trial, most))
            given = " with " + ", ".join(f"{name}={value}" for name, value in trial.inputs.items())
            given *= bool(trial.inputs)
            if isinstance(found, Error):
                return f"it now fails{given}: {found.message}"
            if (moved := behaviour.distance(found, wanted)) > allowed:
                what = "outcomes" if self.probe is None else "outcomes on random axes"
                return f"its {what} move by {moved:.3g} in total variation{given}, where {allowed:.1g} is allowed"
        return None


def _spent(module: ModuleOp) -> float:
    spent = qasm.ApproximationAttr.find(module)
    return 0.0 if spent is None else spent.distance


def _is_streams(module: ModuleOp) -> bool:
    return any(op.dialect_name() == "controller" for op in ops_in(module.body.block))


def _on_an_ideal_device(module: ModuleOp) -> ModuleOp:
    """Only the emulator knows of noise and detunings, so the streams are the same without them."""
    target = target_of(module)
    if not (target.noise or target.detunings):
        return module
    ideal = clone(module)
    embed(replace(target, noise={}, detunings={}), ideal)
    return ideal


def _why_not_streams(module: ModuleOp) -> str | None:
    if Calibrations(module).own:
        return "it has calibrations of its own"
    return "its results depend on the lengths of gates" if lengths_show_in_results(module) else None


def _run(passes: Sequence[ModulePass], module: ModuleOp, context: Context, done: list[str]) -> None:
    for current in passes:
        current.apply(context, module)
        done.append(current.name)


def apply_verified(passes: Sequence[ModulePass], module: ModuleOp, context: Context) -> None:
    """Apply passes, with an error if the program changes its meaning, and a warning for what cannot be checked."""
    names = [current.name for current in passes]
    start = next((at for at, name in enumerate(names) if name not in _GIVE_MEANING), len(names))
    linking = names.index("link-calibrations") if "link-calibrations" in names else len(names)
    with after_passes(done := list[str]()):
        _run(passes[:start], module, context, done)
        source, why_not_streams = clone(module), _why_not_streams(module)
        _run(passes[start:linking], module, context, done)
        gates = clone(module) if linking < len(names) else module
        _run(passes[linking:], module, context, done)
    checked = "this program"
    try:
        reference = _Reference(source)
        if reference.difference(gates) is not None:
            for current in passes[start:linking]:
                current.apply(context, source)
                if (how := reference.difference(source)) is not None:
                    raise error_at(module, f"the pass {current.name} changed the meaning of this program: {how}")
            raise error_at(module, "the passes changed the meaning of this program, and did not when run again")
        if (allowed := 2 * (_spent(gates) - reference.spent)) > _LOOSEST:
            raise _Unchecked(f"its tolerance lets the outcomes move by {min(1, allowed):.2g} in total variation")
        checked = "what follows this program's native gates"
        if linking < len(names) and reference.probe is None and names[-1] == "check-memory":
            if why_not_streams:
                raise _Unchecked(why_not_streams)
            count = sum(type(op) is qasm.GateOp for op in ops_under(gates.body.block))
            if (how := reference.difference(module, 10 + count)) is not None:
                later = f"a calibration, or a pass from {names[linking]} on,"
                raise error_at(module, f"{later} changed the meaning of this program: {how}")
    except _Unchecked as why:
        warn(f"{checked} was not verified, since {why}", place_of(module))
