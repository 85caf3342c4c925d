"""The Python API: parse, compile, emit, interpret and draw."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from qstrata._base.progress import begin
from qstrata._driver.executables import Executable, PlatformExecutable, interpreted
from qstrata._driver.reading import Location, Program, read_module, reading_for
from qstrata.dialects.semantics.limits import DEFAULT_SHOTS

if TYPE_CHECKING:
    from xdsl.dialects.builtin import ModuleOp

    from qstrata._driver.pipeline import Compile
    from qstrata._driver.targets import Target
    from qstrata.backends.pictures.picture import Picture
    from qstrata.runtime.emulator.trace import Trace
    from qstrata.runtime.results import Result

    Where = str | os.PathLike[str] | Target | None


class Options(TypedDict, total=False):
    """Those of `qstrata compile`."""

    schedule: str
    tolerance: float | None
    decouple: str | None
    decouple_delays: bool
    toffoli: str | None
    layout: str | Sequence[int] | Mapping[str, int] | None
    objective: str
    verify: bool
    strict: bool
    u_phase: str | None
    include_paths: Sequence[Location]
    limits: Mapping[str, int] | None


def _prepared(
    source: Program, target: "Where", optimize: int, until: str, options: Options
) -> tuple["ModuleOp", "Compile"]:
    from qstrata._driver.pipeline import pipeline_for

    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument '{min(unknown)}'")
    given: dict[str, Any] = dict(options)
    reading = reading_for(*(given.pop(name, None) for name in ("strict", "u_phase", "include_paths", "limits")))
    pipeline = pipeline_for(target, optimize, until=until, **given)
    return read_module(source, reading), pipeline


def parse(
    source: Program,
    *,
    strict: bool = False,
    u_phase: str | None = None,
    include_paths: Sequence[Location] = (),
    limits: Mapping[str, int] | None = None,
) -> "ModuleOp":
    """Read a program as IR, and run no pass. The other functions take the module, and leave it unchanged."""
    from qstrata._driver.pipeline import compiling

    with compiling():
        return read_module(source, reading_for(strict, u_phase, include_paths, limits))


def _executable(module: "ModuleOp", pipeline: "Compile", target: "Where") -> Executable:
    from xdsl.context import Context

    from qstrata._driver.targets import is_platform
    from qstrata.backends.streams import stream_files
    from qstrata.target.embedding import has_target, target_of

    if is_platform(target) or (target is None and has_target(module) and target_of(module).platform):
        replace(pipeline, until="schedule").apply(Context(), module)
        return PlatformExecutable(module)
    pipeline.apply(Context(), module)
    begin("write", 1)
    executable = Executable(stream_files(module).__getitem__)
    executable._streams = module if target_of(module).backends else None
    return executable


def compile(source: Program, target: "Where" = None, optimize: int = 2, **options: Unpack[Options]) -> Executable:
    """Compile a program, or IR of any level, to streams."""
    from qstrata._driver.pipeline import compiling

    with compiling():
        return _executable(*_prepared(source, target, optimize, "streams", options), target)


def emit(
    source: Program,
    kind: str,
    target: "Where" = None,
    optimize: int = 2,
    *,
    level: str | None = None,
    **options: Unpack[Options],
) -> str:
    """The text that `qstrata compile --emit` prints."""
    from qstrata._driver.emitting import recipe_for
    from qstrata._driver.pipeline import compiling
    from qstrata.target.embedding import has_target

    with compiling():
        module, pipeline = _prepared(source, target, optimize, "streams", options)
        recipe = recipe_for(kind, level, pipeline, target is not None or has_target(module))
        return recipe.product.text(recipe.apply(module))


def interpret(
    source: Program,
    shots: int = DEFAULT_SHOTS,
    seed: int | None = None,
    inputs: Mapping[str, Any] | None = None,
    externs: Mapping[str, Callable[..., Any]] | None = None,
    *,
    target: "Where" = None,
    strict: bool = False,
    u_phase: str | None = None,
    include_paths: Sequence[Location] = (),
    limits: Mapping[str, int] | None = None,
    simulator: str = "auto",
) -> "Result":
    """Run a program as it is written, with ideal gates. The target only says how long `dt` and each gate are.

    IR that has been lowered to pulses has no gates left, so it runs on the emulated device.
    """
    from qstrata._driver.levels import plays_pulses
    from qstrata._driver.pipeline import compiling, pipeline_for
    from qstrata._driver.source_lengths import lengths_by_location

    with compiling():
        module = read_module(source, reading_for(strict, u_phase, include_paths, limits))
        pipeline = pipeline_for(target)
        if plays_pulses(module):
            return _executable(module, pipeline, target).run(
                shots, seed, inputs, externs, limits=limits, simulator=simulator
            )
        lengths = lengths_by_location(module, pipeline)
        pipeline.apply_before("mark-held-qubits", module)
    return interpreted(module, shots, seed, inputs, externs, lengths, simulator)


def draw(
    subject: "Program | Trace", target: "Where" = None, optimize: int = 2, **options: Unpack[Options]
) -> "Picture":
    """A program, compiled with these options, as a timeline by qubit; or a trace, or IR of streams, by channel."""
    from xdsl.context import Context

    from qstrata._driver.drawing import diagram_of
    from qstrata._driver.levels import Level, level_of
    from qstrata._driver.pipeline import compiling
    from qstrata.backends.pictures.timeline import timeline
    from qstrata.backends.reports.schedule import schedule
    from qstrata.runtime.emulator.trace import Trace

    if isinstance(subject, Trace):
        return diagram_of(subject)
    with compiling():
        module, pipeline = _prepared(subject, target, optimize, "schedule", options)
        if level_of(module) is Level.STREAMS:
            return diagram_of(_executable(module, replace(pipeline, until="streams"), target).trace(seed=0))
        pipeline.apply(Context(), module)
        return timeline(schedule(module))
