"""The Python API: compile, save, load and run."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypedDict, Unpack

from qstrata.diagnostics import Error, Place
from qstrata.dialects.limits import DEFAULT_SHOTS as DEFAULT_SHOTS
from qstrata.files import normalize, read_text
from qstrata.progress import begin

if TYPE_CHECKING:
    from xdsl.dialects.builtin import ModuleOp

    from qstrata.backends.pictures.picture import Picture
    from qstrata.frontend.source import Reading, Source
    from qstrata.pipeline import Compile
    from qstrata.runtime.loader import Image
    from qstrata.runtime.results import Result
    from qstrata.runtime.trace import Trace
    from qstrata.targets import Target

    Where = str | os.PathLike[str] | Target | None

Location = str | os.PathLike[str]


class _Circuit(Protocol):
    @property
    def num_qubits(self) -> int: ...


Program = Location | _Circuit
"""Its text, its file, or a `QuantumCircuit` of Qiskit."""


class Options(TypedDict, total=False):
    """Those of `qstrata compile`."""

    schedule: str
    tolerance: float | None
    decouple: str | None
    toffoli: str | None
    layout: str | Sequence[int] | Mapping[str, int] | None
    objective: str
    verify: bool
    strict: bool
    u_phase: str | None
    include_paths: Sequence[Location]
    limits: Mapping[str, int] | None


class Executable:
    """The streams of a compiled program. Get one from `compile` or `load`."""

    _streams: "ModuleOp | None" = None
    """Kept for a vendor's back end, if the target has one."""

    def __init__(self, read: Callable[[str], str], folder: Path = Path()) -> None:
        self._read, self._folder = read, folder

    def __getstate__(self) -> dict[str, Any]:
        """IR is too deep to pickle, so it goes to another process as text."""
        from xdsl.dialects.builtin import ModuleOp

        from qstrata.backends.ir_text import ir_text

        state = {key: value for key, value in vars(self).items() if key != "_image"}
        modules = {key: ir_text(value) for key, value in state.items() if isinstance(value, ModuleOp)}
        return {"plain": {key: value for key, value in state.items() if key not in modules}, "modules": modules}

    def __setstate__(self, state: dict[str, Any]) -> None:
        from qstrata.frontend.source import Source

        vars(self).update(state["plain"])
        vars(self).update((key, _parsed(Source("<sent>", text))) for key, text in state["modules"].items())

    @cached_property
    def _image(self) -> "Image":
        from qstrata.runtime.loader import Image

        return Image(self._read, self._folder)

    def run(
        self,
        shots: int = DEFAULT_SHOTS,
        seed: int | None = None,
        inputs: Mapping[str, Any] | None = None,
        externs: Mapping[str, Callable[..., Any]] | None = None,
        *,
        limits: Mapping[str, int] | None = None,
        simulator: str = "auto",
    ) -> "Result":
        """Run the streams on the emulated device. With a seed, the result is always the same."""
        from qstrata.dialects.limits import Limits
        from qstrata.runtime.emulator import Emulator
        from qstrata.runtime.results import sample
        from qstrata.runtime.simulators import simulate

        image = self._image
        make = partial(Emulator, image, inputs or {}, {} if externs is None else externs, Limits.of(limits))
        return simulate(
            make, lambda emulator: sample(emulator, image.outputs, shots, seed), simulator, bool(image.externs)
        )

    def trace(
        self,
        seed: int | None = None,
        inputs: Mapping[str, Any] | None = None,
        externs: Mapping[str, Callable[..., Any]] | None = None,
        *,
        limits: Mapping[str, int] | None = None,
    ) -> "Trace":
        """Run one shot, and record each instruction with its time and its source line."""
        from qstrata.dialects.limits import Limits
        from qstrata.runtime.trace import trace

        return trace(self._image, seed, inputs or {}, {} if externs is None else externs, Limits.of(limits))

    def save(self, folder: Location) -> None:
        """Write the executable to a folder, in place of any that is there."""
        import json

        from qstrata.backends.streams import file_names, save_streams

        names = file_names(json.loads(self._read("manifest.json")))
        save_streams({name: self._read(name) for name in names}, _folder(folder))


def _folder(folder: Location) -> Path:
    if not isinstance(folder, str | os.PathLike):
        raise Error(f"a folder is a path, not {type(folder).__name__}")
    return Path(folder)


def read_source(source: Program) -> "Source":
    """A string is the text of a program if it has a semicolon or a line break, and a path otherwise."""
    from qstrata.frontend.source import Source

    if isinstance(source, str) and (not source or any(mark in source for mark in ";\n\r")):
        return Source("<string>", normalize(source))
    if any(kind.__name__ == "QuantumCircuit" for kind in type(source).__mro__):
        from qstrata.qiskit_circuits import text_of_circuit

        return Source("<circuit>", text_of_circuit(source))
    if not isinstance(source, str | os.PathLike):
        raise Error(f"a program is a string, a path or a Qiskit circuit, not {type(source).__name__}")
    return Source(os.fspath(source), read_text(Path(source)), Path(source).parent)


def reading_for(
    strict: bool, u_phase: str | None, include_paths: Sequence[Location], limits: Mapping[str, int] | None
) -> "Reading":
    from qstrata.dialects.limits import Limits
    from qstrata.frontend.source import Reading

    folders = [include_paths] if isinstance(include_paths, str | os.PathLike) else include_paths or ()
    return Reading(bool(strict), u_phase, tuple(map(Path, folders)), Limits.of(limits))


def _parsed(text: "Source") -> "ModuleOp":
    from qstrata.frontend.ir_reader import read_ir
    from qstrata.pipeline import compiling
    from qstrata.registry import new_context

    with compiling():
        return read_ir(new_context(), text)


def read_module(source: Program, reading: "Reading | None" = None) -> "ModuleOp":
    """OpenQASM, or IR text from a file whose name ends in `.mlir`."""
    from qstrata.frontend.program import read_program

    begin("read")
    text = read_source(source)
    if not text.name.endswith(".mlir"):
        return read_program(text, reading)
    from qstrata.dialects.directives import record_limits

    module = _parsed(text)
    if reading is not None:
        record_limits(module, reading.limits)
    return module


class PlatformExecutable(Executable):
    """A program that is scheduled for an OpenQL platform. That has no pulses, so it runs with ideal gates."""

    def __init__(self, module: "ModuleOp") -> None:
        self._module = module

    def run(
        self,
        shots: int = DEFAULT_SHOTS,
        seed: int | None = None,
        inputs: Mapping[str, Any] | None = None,
        externs: Mapping[str, Callable[..., Any]] | None = None,
        *,
        limits: Mapping[str, int] | None = None,
        simulator: str = "auto",
    ) -> "Result":
        from qstrata.dialects.directives import record_limits
        from qstrata.dialects.limits import Limits

        record_limits(self._module, Limits.of(limits))
        return _interpreted(self._module, shots, seed, inputs, externs, {}, simulator)

    def trace(self, *_: Any, **__: Any) -> "Trace":
        """Each instruction once, with its time in the schedule and that at which it is sent."""
        from qstrata.timed_trace import timed_trace

        return timed_trace(self._module)

    def save(self, folder: Location) -> None:
        raise Error("a platform has no streams to save; emit eqasm or cqasm for it")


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


def _interpreted(
    module: "ModuleOp",
    shots: int,
    seed: int | None,
    inputs: Mapping[str, Any] | None,
    externs: Mapping[str, Callable[..., Any]] | None,
    lengths: Mapping[Any, Any],
    simulator: str,
) -> "Result":
    from qstrata.pipeline import compiling
    from qstrata.runtime.interpreter import Interpreter
    from qstrata.runtime.results import sample
    from qstrata.runtime.simulators import simulate

    make = partial(Interpreter, module, inputs or {}, {} if externs is None else externs, lengths)
    has_externs = any(op.name == "classical.extern" for op in module.ops)
    with compiling():
        return simulate(make, lambda machine: sample(machine, machine.outputs, shots, seed), simulator, has_externs)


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
    return _interpreted(module, shots, seed, inputs, externs, lengths, simulator)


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


def load(folder: Location) -> Executable:
    """Read and check an executable that `save` or `qstrata compile` wrote."""
    path = _folder(folder)
    if not (path / "manifest.json").is_file():
        raise Error("this is not an executable: it has no manifest.json", Place(str(path)))
    texts: dict[str, str] = {}

    def read(name: str) -> str:
        if name not in texts:
            texts[name] = read_text(path / name)
        return texts[name]

    executable = Executable(read, path)
    executable._image.source_map  # noqa: B018 -- every file is read and checked now, not at some later run
    executable._read = texts.__getitem__
    return executable
