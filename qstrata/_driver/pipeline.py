"""The pipeline that `compile` runs."""

import gc
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import takewhile
from threading import Lock
from typing import Any

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata._base.diagnostics import Error, warn
from qstrata._base.progress import begin
from qstrata._driver.levels import Level, level_of, passes_done, plays_pulses
from qstrata._driver.passes import PASSES
from qstrata._driver.targets import Target
from qstrata.dialects.ir.legality import after_passes
from qstrata.dialects.ir.locations import error_at, place_of
from qstrata.dialects.semantics.limits import DEFAULT_TOLERANCE

DEFAULT_TARGET = "transmon-cz"
STAGES = ("source", "circuit", "gates", "schedule", "streams")
_DEEPEST_RECURSION = 50_000


PassSpec = tuple[str, dict[str, Any]]


class _Compiling:
    """Threads share the collector and the limit, so the last to finish restores them."""

    def __init__(self) -> None:
        self._lock, self._count, self._before = Lock(), 0, (True, 0)

    def __enter__(self) -> None:
        with self._lock:
            if not self._count:
                self._before = gc.isenabled(), sys.getrecursionlimit()
                gc.disable()
                sys.setrecursionlimit(max(self._before[1], _DEEPEST_RECURSION))
            self._count += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._count -= 1
            if not self._count:
                sys.setrecursionlimit(self._before[1])
                if self._before[0]:
                    gc.enable()


_COMPILING = _Compiling()


def compiling() -> AbstractContextManager[None]:
    """Pause the collector, which would otherwise take half of the time, and make room for nested blocks."""
    return _COMPILING


def _option_text(value: Any) -> str:
    """As xDSL reads it. Its own printer drops the point of 1e-09, and the escapes of a string."""
    if isinstance(value, str):
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return f"{value:.17e}" if isinstance(value, float) else str(value).lower()


def spelt_out(passes: Iterable[PassSpec]) -> str:
    """For `qopt -p`."""
    return ",".join(
        name + ("{" + " ".join(f"{k}={_option_text(v)}" for k, v in options.items()) + "}" if options else "")
        for name, options in passes
    )


@dataclass(frozen=True)
class Compile(ModulePass):
    """The whole pipeline, with the options of `qstrata compile`.

    `until` stops it at the `source`, which runs no pass; at a `circuit` in the target's gates that is neither optimised
    nor routed; at native `gates` on physical qubits; at the `schedule`; or at the `streams`. `trials` overrides the
    effort that the level gives to routing, and `remember` is an option of link-calibrations. A module that already
    has pulses, a schedule or streams resumes from there.
    """

    name = "compile"
    target: str = DEFAULT_TARGET
    optimize: int = 2
    schedule: str = "alap"
    tolerance: float | int = DEFAULT_TOLERANCE
    until: str = "streams"
    decouple: str | None = None
    toffoli: str | None = None
    verify: bool = False
    layout: str | None = None
    objective: str = "gates"
    trials: int | None = None
    remember: bool = False
    decouple_delays: bool = False

    def _check(self) -> None:
        from qstrata.dialects.timing import require_policy

        if self.optimize not in (0, 1, 2, 3):
            raise Error(f"the level of optimisation is 0, 1, 2 or 3, not {self.optimize!r}")
        require_policy(self.schedule)
        if not isinstance(self.tolerance, int | float) or not 0 <= self.tolerance < 1:
            raise Error(f"a tolerance is an infidelity from 0 up to 1, not {self.tolerance!r}")
        if self.decouple is not None and self.until in ("source", "circuit", "gates"):
            raise Error("decoupling fills the idle time of a schedule, so it needs a compile that goes that far")
        if self.decouple_delays and self.decouple is None:
            raise Error("--decouple-delays needs a sequence to fill them with, such as --decouple xy4")
        if self.until not in STAGES:
            raise Error(f"a compile can stop at {', '.join(STAGES)}, and not at {self.until!r}")

    def _on_gates(self) -> list[PassSpec | str]:
        """From resolved gates to native ones on physical qubits."""
        level = self.optimize
        tolerance = {} if self.tolerance == DEFAULT_TOLERANCE else {"tolerance": float(self.tolerance)}
        merge = "merge-gates", tolerance | ({"past_delays": True} if level >= 3 else {})
        decompose = "decompose-gates", {} if self.toffoli is None else {"toffoli": self.toffoli}
        trials = (0, 1, 2, 8)[level] if self.trials is None else self.trials
        search: dict[str, Any] = {} if trials == 2 else {"trials": trials}
        search |= {"optimize": True} if level >= 2 else {}
        search |= {} if self.objective == "gates" else {"objective": self.objective}
        given = {} if self.layout is None else {"layout": self.layout}
        mapping: list[PassSpec | str] = [
            ("place-qubits", search | given),
            ("route-qubits", search | ({"given_layout": True} if given else {})),
        ]
        if level == 0:
            return [decompose, *mapping, "translate-basis"]
        fuse, blocks = ("translate-basis", {"fuse": True, **tolerance}), ("resynthesize-blocks", tolerance)
        if level == 1:
            return ["simplify-gates", decompose, merge, *mapping, fuse]
        steps: list[PassSpec | str] = ["simplify-gates", merge, "absorb-swaps", "drop-phases"]
        steps += [*["relax-toffolis"] * (self.toffoli is None), decompose]
        for _ in range(level - 1):
            steps += [
                "merge-parities",
                "drop-phases",
                merge,
                (blocks[0], {"relabel": True, **tolerance}),
                "absorb-swaps",
            ]
        steps += [*mapping, blocks, fuse]
        return [*steps, "drop-phases"] if level == 2 else [*steps, merge, blocks, fuse, "drop-phases"]

    def passes(self) -> list[PassSpec]:
        self._check()
        if self.until == "source":
            return []
        level = self.optimize
        policy = {} if self.schedule == "alap" else {"policy": self.schedule}
        steps: list[PassSpec | str | None] = [
            ("attach-target", {} if self.target == DEFAULT_TARGET else {"target": self.target}),
            *("apply-directives", "apply-platform", "mark-held-qubits", "isolate-stretches"),
            *("inline-subroutines", "lower-exits", "lower-switches"),
            *("share-variables", "promote-variables", "fold-constants"),
            "unroll-loops" if level >= 2 and self.until != "circuit" else ("unroll-loops", {"limit": 0}),
            "outline-pulses",
            ("resolve-modifiers", {"borrow": True} if level >= 2 and self.until != "circuit" else {}),
            *("resolve-qubits", ("mark-held-qubits", {"calibrations": True}), "fold-constants"),
            "apply-platform",
        ]
        if self.until == "circuit":
            steps += ["translate-basis"]
        else:
            steps += [*self._on_gates(), "select-instructions", *["reorder-gates"] * (level >= 3)]
        remember = {"remember": True} if self.remember else {}
        if self.until in ("schedule", "streams"):
            steps += [
                ("link-calibrations", remember | ({"keep": True} if self.decouple else {})),
                "lower-loops",
                "lower-delays",
            ]
            steps += [
                "hoist-invariants",
                ("resolve-durations", policy),
                ("resolve-stretches", policy),
                ("schedule", policy),
            ]
            delays = {"delays": True} if self.decouple_delays else {}
            steps += [
                ("decouple", {"sequence": self.decouple, **delays}) if self.decouple else None,
                ("link-calibrations", remember),
            ]
            steps += ["space-signals"] * (self.until == "schedule")
        if self.until == "streams":
            steps += ["lower-to-controllers", "compensate-latencies", "allocate-registers", "check-memory"]
        return [(step, {}) if isinstance(step, str) else step for step in steps if step]

    def spelt_out(self) -> str:
        """The same pipeline as single passes."""
        return spelt_out(self.passes())

    def _check_resumable(self, module: ModuleOp, level: Level) -> None:
        if level is Level.GATES:
            return
        compiled = f"this module is already compiled to {level.described}"
        if level >= Level.STREAMS and self.until not in ("source", "streams"):
            raise error_at(module, f"{compiled}, and cannot go back to the level '{self.until}'")
        # Decoupling adds gates, which need their calibrations.
        can_decouple = not plays_pulses(module) or any(op.name == "pulse.calibration" for op in module.ops)
        too_late = {"layout": self.layout, "toffoli": self.toffoli, "decouple": None if can_decouple else self.decouple}
        for option, value in too_late.items():
            if value is not None:
                raise error_at(module, f"{compiled}, so it is too late for the option '{option}'")
        settled = ["optimize", "objective", "tolerance", *["schedule"] * (level > Level.SCHEDULE)]
        for option in settled:
            if getattr(self, option) != getattr(Compile, option):
                warn(f"{compiled}, so the option '{option}' has no effect", place_of(module))

    def _specs_for(self, module: ModuleOp, stop: str | None = None) -> list[PassSpec]:
        """Those that a module still needs, up to one. IR that has a target keeps it, unless another is asked for."""
        from qstrata.target.embedding import has_target

        specs, level = list(takewhile(lambda spec: spec[0] != stop, self.passes())), level_of(module)
        self._check_resumable(module, level)
        keeps_target = self.target == DEFAULT_TARGET and (has_target(module) or level is Level.LISTING)
        done = max(1, passes_done([name for name, _ in specs], level, reschedules=self.schedule != "alap"))
        return specs[done:] if keeps_target else [*specs[:1], *specs[done:]]

    def parts(self, module: ModuleOp) -> list[ModulePass]:
        return [pass_class(name)(**options) for name, options in self._specs_for(module)]

    def apply_before(self, stop: str | None, module: ModuleOp) -> None:
        """Run the passes that come before one."""
        specs, done = self._specs_for(module, stop), list[str]()
        with compiling(), after_passes(done):
            for name, options in specs:
                begin(name, len(done) / len(specs))
                pass_class(name)(**options).apply(Context(), module)
                done.append(name)

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        if not self.verify:
            self.apply_before(None, op)
            return
        from qstrata._driver.verification import apply_verified

        begin("compile and verify")
        with compiling():
            apply_verified(self.parts(op), op, ctx)


def pipeline_for(
    target: "str | os.PathLike[str] | Target | None",
    optimize: int = 2,
    *,
    tolerance: float | None = None,
    layout: str | Sequence[int] | Mapping[str, int] | None = None,
    **others: Any,
) -> Compile:
    """The pipeline for options that are None where the user gave none."""
    if not isinstance(target, str | os.PathLike | Target | None):
        raise Error(f"a target is a name, a path or a Target, not {type(target).__name__}")
    name = target.to_json() if isinstance(target, Target) else DEFAULT_TARGET if target is None else os.fspath(target)
    if isinstance(layout, Mapping):
        layout = ",".join(f"{label}={place}" for label, place in layout.items())
    elif isinstance(layout, Iterable) and not isinstance(layout, str):
        layout = ",".join(map(str, layout))
    allowed = DEFAULT_TOLERANCE if tolerance is None else tolerance
    return Compile(name, optimize, tolerance=allowed, layout=None if layout is None else str(layout) or None, **others)


def pass_class(name: str) -> type[ModulePass]:
    return Compile if name == Compile.name else PASSES[name]()


def pass_named(name: str, **options: Any) -> ModulePass:
    """One of qstrata's passes, with the options that `qopt` would give it."""
    if name != Compile.name and name not in PASSES:
        raise Error(f"there is no pass '{name}'; `qopt --help` lists them")
    return pass_class(name)(**options)
