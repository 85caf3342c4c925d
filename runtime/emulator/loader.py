"""Reading and checking the files of an executable."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from qstrata._base.diagnostics import Error, Place
from qstrata.dialects.semantics.arithmetic import PRIMITIVES, Function, function_of
from qstrata.dialects.semantics.instructions import (
    GLOBAL,
    Argument,
    form_of,
    parse_argument,
    problem_with,
    split_mnemonic,
)
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.runtime.emulator.manifest import Citation, Manifest, SourceMap, TableEntry, WaveformEntry
from qstrata.runtime.host.values import Declared
from qstrata.target.json_document import JsonDocument

_TABLES = {"input": "inputs", "output": "outputs", "extern": "externs", "assert": "faults"}


class Decoded(NamedTuple):
    """An instruction, with its labels and controllers as numbers. Any other string is a register or a name."""

    mnemonic: str
    arguments: tuple[Any, ...]
    function: Function | None = None
    can_fail: bool = False


class Stream(NamedTuple):
    name: str
    code: list[Decoded]
    line_numbers: list[int]


class Image:
    """An executable, ready to run. `read` gives the text of one of its files."""

    def __init__(self, read: Callable[[str], str], folder: Path) -> None:
        self.read, self.folder = read, folder
        self.texts: dict[str, str] = {}
        self._lines: dict[str, list[str]] = {}
        document = self._document("manifest.json")
        document.require_format(1, "executable")
        self.manifest = manifest = document.convert(Manifest)
        self.numbers = {name: number for number, name in enumerate(manifest.controllers)}
        if GLOBAL not in self.numbers or len(self.numbers) < len(manifest.controllers):
            raise document.error("the controllers are the global one and distinct local ones", ["controllers"])
        self.frames_of: dict[str, list[str]] = {}
        for name, frame in manifest.frames.items():
            self.frames_of.setdefault(frame.controller, []).append(name)
            if len(set(frame.qubits)) != (2 if frame.role in ("flux", "cross") else 1):
                raise document.error(f"a {frame.role} port has the wrong number of qubits", ["frames", name])
        self.waveforms = self._waveforms()
        self.inputs, self.outputs, self.externs = (
            [self._declared(entry, document, [table, index]) for index, entry in enumerate(getattr(manifest, table))]
            for table in ("inputs", "outputs", "externs")
        )
        self.streams = [self._stream(name) for name in manifest.controllers]

    def _text(self, name: str) -> str:
        return self.texts.get(name) or self.texts.setdefault(name, self.read(name))

    def _document(self, name: str) -> JsonDocument:
        return JsonDocument(str(self.folder / name), self._text(name))

    @cached_property
    def source_map(self) -> SourceMap:
        return self._document("source_map.json").convert(SourceMap)

    def _waveforms(self) -> dict[str, list[complex]]:
        document = self._document("waveforms.json")
        waveforms = {}
        for name in document.convert(dict[str, object]):
            entry = document.convert(WaveformEntry, [name])
            if len(entry.real) != len(entry.imag):
                raise document.error("a waveform has as many imaginary parts as real ones", [name])
            waveforms[name] = list(map(complex, entry.real, entry.imag))
        return waveforms

    def _declared(self, entry: TableEntry, document: JsonDocument, path: list[str | int]) -> Declared:
        types = [SourceType.parse(spelling) for spelling in entry.types]
        is_void = path[0] == "externs" and entry.types[:1] == ["void"]
        if not types or None in types[is_void:] or (len(types) > 1 and path[0] != "externs"):
            raise document.error("these are not types of the source language", [*path, "types"])
        return Declared(entry.name, types, self._cited(entry.source) if path[0] != "outputs" else None)

    def _cited(self, citation: Citation | None) -> Place | None:
        if citation is None or citation[0] >= len(self.source_map.files):
            return None
        file = self.source_map.files[citation[0]]
        return Place(file.name, citation[1], citation[2], file.lines.get(str(citation[1])))

    def place_in_stream(self, name: str, line: int) -> Place:
        if name not in self._lines:
            self._lines[name] = self._text(f"{name}.asm").split("\n")
        text = self._lines[name][line - 1]
        return Place(str(self.folder / f"{name}.asm"), line, len(text) - len(text.lstrip()) + 1, text)

    def place_of(self, stream: Stream, index: int, in_source: bool) -> Place:
        """Return an instruction's position in its stream.

        With `in_source`, return its position in the source instead, if the stream still matches the source map.
        """
        entries = self.source_map.streams.get(stream.name, []) if in_source else []
        if len(entries) == len(stream.code) and 0 <= entries[index] < len(self.source_map.places):
            if (place := self._cited(self.source_map.places[entries[index]])) is not None:
                return place
        return self.place_in_stream(stream.name, stream.line_numbers[index])

    def _stream(self, name: str) -> Stream:
        stream, labels = Stream(name, [], []), dict[str, int]()
        decoded: dict[str, Decoded] = {}
        for number, line in enumerate(self._text(f"{name}.asm").split("\n"), 1):
            if not (text := line.partition("#")[0].strip()):
                continue
            if text.endswith(":"):
                if text[:-1] in labels:
                    raise Error(f"label {text[:-1]} is defined twice", self.place_in_stream(name, number))
                labels[text[:-1]] = len(stream.code)
                continue
            if text not in decoded:
                decoded[text] = self._decode(text, name, number)
            stream.code.append(decoded[text])
            stream.line_numbers.append(number)
        for index, (mnemonic, arguments, _, _) in enumerate(stream.code):
            if mnemonic in ("jump", "branch_if", "branch_unless", "call"):
                if labels.get(arguments[-1], len(stream.code)) == len(stream.code):
                    message = f"there is no label {arguments[-1]} with an instruction after it"
                    raise Error(message, self.place_of(stream, index, False))
                stream.code[index] = Decoded(mnemonic, (*arguments[:-1], labels[arguments[-1]]))
        if not stream.code or stream.code[-1].mnemonic not in ("halt", "jump", "return"):
            raise Error(
                "this stream does not end with halt; it may be cut short", Place(str(self.folder / f"{name}.asm"))
            )
        return stream

    def _decode(self, text: str, controller: str, line: int) -> Decoded:
        mnemonic, *rest = text.split(maxsplit=1)
        arguments = tuple(parse_argument(operand.strip()) for operand in rest[0].split(",")) if rest else ()
        problem = problem_with(mnemonic, arguments, controller != GLOBAL)
        problem = problem or self._unknown_name(mnemonic, arguments, controller)
        form = form_of(mnemonic)
        if problem or form is None:
            raise Error(problem or "", self.place_in_stream(controller, line))
        kinds = form.kinds_of(len(arguments))
        arguments = tuple(self.numbers[str(a)] if kind == "C" else a for kind, a in zip(kinds, arguments, strict=True))
        primitive, widths = split_mnemonic(mnemonic)
        if primitive not in PRIMITIVES:
            return Decoded(mnemonic, arguments)
        return Decoded("compute", arguments, function_of(primitive, widths), PRIMITIVES[primitive].can_fail)

    def _unknown_name(self, mnemonic: str, arguments: tuple[Argument, ...], controller: str) -> str | None:
        form = form_of(mnemonic)
        assert form is not None
        named = zip(form.kinds_of(len(arguments)), arguments, strict=True)
        for kind, name in ((kind, str(argument)) for kind, argument in named if kind in "FWC"):
            if kind == "F" and ((frame := self.manifest.frames.get(name)) is None or frame.controller != controller):
                return f"{controller} has no frame {name}"
            if kind == "F" and mnemonic in ("play", "capture", "record"):
                frame = self.manifest.frames[name]
                if (frame.role == "acquire") == (mnemonic == "play"):
                    return f"port {frame.port} cannot {mnemonic}"
            if kind == "W" and name not in self.waveforms:
                return f"there is no waveform {name}"
            if kind == "C" and (name not in self.numbers or name == controller):
                return f"there is no other controller {name}"
        if mnemonic in _TABLES:
            table, index = getattr(self.manifest, _TABLES[mnemonic]), int(str(arguments[1]))
            if index >= len(table) or (mnemonic == "extern" and len(table[index].types) != len(arguments) - 1):
                return f"this does not match entry {index} of the manifest's {_TABLES[mnemonic]}"
        return None
