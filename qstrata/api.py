"""The Python API: compile, emit, interpret and draw."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from qstrata.dialects.limits import DEFAULT_SHOTS
from qstrata.executables import Executable, PlatformExecutable, interpreted
from qstrata.progress import begin
from qstrata.reading import Location, Program, read_module, reading_for

if TYPE_CHECKING:
    from xdsl.dialects.builtin import ModuleOp

    from qstrata.backends.pictures.picture import Picture
    from qstrata.pipeline import Compile
    from qstrata.runtime.results import Result
    from qstrata.runtime.trace import Trace
    from qstrata.targets import Target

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
    from qstrata.pipeline import pipeline_for

    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument '{min(unknown)}'")
    given: dict[str, Any] = dict(options)
    reading = reading_for(*(given.pop(name, None) for name in ("strict", "u_phase", "include_paths", "limits")))
    pipeline = pipeline_for(target, optimize, until=until, **given)
    return read_module(source, reading), pipeline


def _compiled(source: Program, target: "Where", optimize: int, until: str, options: Options) -> "ModuleOp":
    from xdsl.context import Context

    module, pipeline = _prepared(source, target, optimize, until, options)
    pipeline.apply(Context(), module)
    return module


def compile(source: Program, target: "Where" = None, optimize: int = 2, **options: Unpack[Options]) -> Executable:
    """Compile the text of a program, or a file, to streams."""
    from qstrata.backends.streams import stream_files
    from qstrata.pipeline import compiling
    from qstrata.target.embedding import target_of
    from qstrata.targets import is_platform

    with compiling():
        if is_platform(target):
            return PlatformExecutable(_compiled(source, target, optimize, "schedule", options))
        module = _compiled(source, target, optimize, "streams", options)
        begin("write", 1)
        executable = Executable(stream_files(module).__getitem__)
        executable._streams = module if target_of(module).backends else None
        return executable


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
    from qstrata.emitting import recipe_for
    from qstrata.pipeline import compiling

    with compiling():
        module, pipeline = _prepared(source, target, optimize, "streams", options)
        recipe = recipe_for(kind, level, pipeline, target is not None)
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
    """Run a program as it is written, with ideal gates. The target only says how long `dt` and each gate are."""
    from qstrata.pipeline import compiling, pipeline_for
    from qstrata.source_lengths import lengths_by_location

    with compiling():
        module = read_module(source, reading_for(strict, u_phase, include_paths, limits))
        pipeline = pipeline_for(target)
        lengths = lengths_by_location(module, pipeline)
        pipeline.apply_before("mark-held-qubits", module)
    return interpreted(module, shots, seed, inputs, externs, lengths, simulator)


def draw(
    subject: "Program | Trace", target: "Where" = None, optimize: int = 2, **options: Unpack[Options]
) -> "Picture":
    """A program, compiled with these options, as a timeline by qubit; or a trace as a diagram by channel."""
    from qstrata.backends import reports
    from qstrata.backends.pictures.timeline import timeline
    from qstrata.drawing import diagram_of
    from qstrata.pipeline import compiling
    from qstrata.runtime.trace import Trace

    if isinstance(subject, Trace):
        return diagram_of(subject)
    with compiling():
        return timeline(reports.schedule(_compiled(subject, target, optimize, "schedule", options)))
