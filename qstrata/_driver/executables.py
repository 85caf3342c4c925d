"""A compiled program: running, saving and loading it."""

import os
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qstrata._base.diagnostics import Error, Place
from qstrata._base.files import read_text
from qstrata._driver.reading import Location, parsed_ir
from qstrata.dialects.semantics.limits import DEFAULT_SHOTS

if TYPE_CHECKING:
    from xdsl.dialects.builtin import ModuleOp

    from qstrata.runtime.emulator.loader import Image
    from qstrata.runtime.emulator.trace import Trace
    from qstrata.runtime.results import Result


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
        vars(self).update((key, parsed_ir(Source("<sent>", text))) for key, text in state["modules"].items())

    @cached_property
    def _image(self) -> "Image":
        from qstrata.runtime.emulator.loader import Image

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
        from qstrata.dialects.semantics.limits import Limits
        from qstrata.runtime.emulator.machine import Emulator
        from qstrata.runtime.results import sample
        from qstrata.runtime.simulation.simulators import simulate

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
        from qstrata.dialects.semantics.limits import Limits
        from qstrata.runtime.emulator.trace import trace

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
        from qstrata.dialects.qasm.attributes import record_limits
        from qstrata.dialects.semantics.limits import Limits

        record_limits(self._module, Limits.of(limits))
        return interpreted(self._module, shots, seed, inputs, externs, {}, simulator)

    def trace(self, *_: Any, **__: Any) -> "Trace":
        """Each instruction once, with its time in the schedule and that at which it is sent."""
        from qstrata._driver.timed_trace import timed_trace

        return timed_trace(self._module)

    def save(self, folder: Location) -> None:
        raise Error("a platform has no streams to save; emit eqasm or cqasm for it")


def interpreted(
    module: "ModuleOp",
    shots: int,
    seed: int | None,
    inputs: Mapping[str, Any] | None,
    externs: Mapping[str, Callable[..., Any]] | None,
    lengths: Mapping[Any, Any],
    simulator: str,
) -> "Result":
    from qstrata._driver.pipeline import compiling
    from qstrata.runtime.interpreter.machine import Interpreter
    from qstrata.runtime.results import sample
    from qstrata.runtime.simulation.simulators import simulate

    make = partial(Interpreter, module, inputs or {}, {} if externs is None else externs, lengths)
    has_externs = any(op.name == "classical.extern" for op in module.ops)
    with compiling():
        return simulate(make, lambda machine: sample(machine, machine.outputs, shots, seed), simulator, has_externs)
