"""The controller dialect as the files of an executable."""

import json
import math
import re
from pathlib import Path
from typing import Any

from xdsl.dialects.builtin import FileLineColLoc, ModuleOp
from xdsl.ir import Attribute

from qstrata._base.diagnostics import Error, printable
from qstrata._base.files import read_text, write_folder
from qstrata.dialects import controller, pulse, qasm
from qstrata.dialects.ir.annotations import annotations_of
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at, sources_of, text_of
from qstrata.dialects.semantics.instructions import format_instruction, local_name
from qstrata.target.embedding import target_of
from qstrata.target.frames import Frame, Frames
from qstrata.target.model import TargetModel

FORMAT = 1
_JSON_FILES = ("manifest.json", "waveforms.json", "source_map.json")
_COMMENT_COLUMN = 44
_LONGEST_COMMENT = 60
_LONGEST_CITED_LINE = 2000


class _SourceMap:
    def __init__(self, module: ModuleOp) -> None:
        self.sources = {name: text.split("\n") for name, text in sources_of(module).items()}
        self.files: dict[str, tuple[int, dict[str, str]]] = {}
        self.citations: dict[tuple[int, int, int], int] = {}
        self.comments: list[str] = []
        self.streams: dict[str, list[int]] = {}
        self._by_location: dict[int, int] = {}

    def index_of(self, location: Attribute) -> int:
        """The position of a location in `citations`, or -1 if it names no line."""
        if (index := self._by_location.get(id(location))) is None:
            citation = self.cite(location)
            index = self._by_location[id(location)] = -1 if citation is None else self.citations[citation]
        return index

    def cite(self, location: Attribute) -> tuple[int, int, int] | None:
        if not isinstance(location, FileLineColLoc):
            return None
        name, line, column = text_of(location.filename), location.line.data, location.column.data
        number, cited = self.files.setdefault(name, (len(self.files), {}))
        if (number, line, column) not in self.citations:
            self.citations[number, line, column] = len(self.citations)
            lines = self.sources.get(name, [])
            text = lines[line - 1] if 0 < line <= len(lines) else ""
            if text:
                cited[str(line)] = text[:_LONGEST_CITED_LINE]
            self.comments.append(f"# {line}: {printable(text[column - 1 : column - 1 + _LONGEST_COMMENT])}".rstrip())
        return number, line, column

    def to_json(self) -> dict[str, Any]:
        files = [{"name": name, "lines": lines} for name, (_, lines) in self.files.items()]
        return {"files": files, "places": list(self.citations), "streams": self.streams}


def _assembly(program: controller.ProgramOp, source_map: _SourceMap, frames: dict[str, Any], known: Frames) -> str:
    name = program.sym_name.data
    lines, indices = [f"# {name}"], source_map.streams.setdefault(name, [])
    texts: dict[tuple[object, ...], str] = {}
    commented = -1
    for op in ops_in(program.body.block):
        # Equal instructions mostly share their attributes, so each is formatted about once.
        properties = op.properties
        key = type(op), *properties, *map(id, properties.values())
        if (text := texts.get(key)) is None:
            if not isinstance(op, controller.InstructionOp):
                assert isinstance(op, controller.LabelOp)
                lines.append(f"{op.label.data}:")
                continue
            text = texts[key] = f"    {format_instruction(*op.instruction)}"
            _note_names(op, frames, known)
        indices.append(index := source_map.index_of(op.location))
        if index not in (commented, -1):
            text, commented = f"{text:{_COMMENT_COLUMN}} {source_map.comments[index]}", index
        lines.append(text)
    return "\n".join(lines) + "\n"


def _frame_entry(frame: Frame, target: TargetModel) -> dict[str, Any]:
    port, aim = frame.port, frame.aim
    detuning = target.detunings.get(aim.qubits[-1], 0) if aim.role in ("drive", "cross") else 0
    entry: dict[str, Any] = {"port": port.name, "role": aim.role, "qubits": aim.qubits}
    entry["controller"] = local_name(port.controller)
    entry |= {"frequency": frame.frequency, "resonance": aim.frequency + detuning, "rate": aim.rate}
    crosstalk = target.family.ports[aim.role].crosstalk if target.family else 0.0
    direct = None if aim == port else (port.frequency + target.detunings.get(port.qubits[0], 0), port.rate)
    rare = {"phase": frame.phase / math.tau, "crosstalk": crosstalk, "direct": direct}
    return entry | {"latency": target.latency_of(port)} | {key: value for key, value in rare.items() if value}


def _noise_entries(frames: dict[str, Any], target: TargetModel) -> dict[str, Any]:
    qubits = sorted({qubit for entry in frames.values() for qubit in entry["qubits"]})
    entries = ({key: value for key, value in target.noise_of(qubit)._asdict().items() if value} for qubit in qubits)
    return {str(qubit): entry for qubit, entry in zip(qubits, entries, strict=True) if entry}


def _note_names(op: controller.InstructionOp, frames: dict[str, Any], known: Frames) -> None:
    for operand in op.typed_arguments:
        if type(operand) is controller.FrameAttr and operand.data not in frames:
            frames[operand.data] = _frame_entry(known.in_streams(operand.data, op), known.target)
        elif type(operand) is controller.RegisterAttr and operand.is_virtual:
            raise needs_pass(op, "this register is still virtual", "allocate-registers")


def _by_lines(data: dict[str, Any]) -> str:
    """JSON with a line for each entry of each table, which is easy to read and to edit."""

    def spread(value: Any) -> str:
        if isinstance(value, dict) and value and all(isinstance(entry, dict) for entry in value.values()):
            return "{\n" + ",\n".join(f"    {json.dumps(k)}: {json.dumps(v)}" for k, v in value.items()) + "\n  }"
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in value) + "\n  ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f"  {json.dumps(key)}: {spread(value)}" for key, value in data.items()) + "\n}\n"


def stream_files(module: ModuleOp) -> dict[str, str]:
    """The text of each file of the executable, by name."""
    target, known, source_map = target_of(module), Frames(module), _SourceMap(module)
    streams: dict[str, str] = {}
    frames: dict[str, Any] = {}
    waveforms: dict[str, Any] = {}
    tables: dict[str, list[Any]] = {f"{table}s": [] for table in (*controller.TABLES, "pragma")}
    for op in ops_in(module.body.block):
        if isinstance(op, controller.ProgramOp):
            streams[op.sym_name.data] = _assembly(op, source_map, frames, known)
        elif isinstance(op, controller.WaveformOp):
            samples = op.shape.samples()
            waveforms[op.sym_name.data] = {"real": [s.real for s in samples], "imag": [s.imag for s in samples]}
        elif isinstance(op, controller.DeclareOp):
            entry = {"name": text_of(op.label), "types": [type_.data for type_ in op.source_types]}
            tables[f"{op.table.data}s"].append({**entry, "source": source_map.cite(op.location)})
        elif isinstance(op, qasm.PragmaOp):
            tables["pragmas"].append(text_of(op.text))
        elif not isinstance(op, pulse.DeclareFrameOp):
            raise error_at(op, f"{op.name} is not an instruction; run the passes up to allocate-registers first")
    if not streams:
        raise error_at(module, "this module has no streams; run the passes up to allocate-registers first")
    manifest = {
        "format": FORMAT,
        "target": target.name,
        "dt": target.dt,
        "latencies": target.latencies._asdict() | {"channel": target.slowest_channel},
    }
    manifest |= {"controllers": list(streams), "frames": frames, **tables, "annotations": annotations_of(module)}
    if overlaps := controller.OverlapsAttr.find(module):
        manifest["overlaps"] = list(overlaps)
    if target.noise:
        manifest["noise"] = _noise_entries(frames, target)
    documents = dict(zip(_JSON_FILES, map(_by_lines, (manifest, waveforms, source_map.to_json())), strict=True))
    return {**documents, **{f"{name}.asm": text for name, text in streams.items()}}


def listing(files: dict[str, str]) -> str:
    """The streams as one text, for a reader."""
    return "\n".join(text for name, text in files.items() if name.endswith(".asm"))


def file_names(manifest: Any) -> list[str]:
    names = (name for name in manifest["controllers"] if re.fullmatch(r"global|local[0-9]+", name))
    return [*_JSON_FILES, *(f"{name}.asm" for name in names)]


def _earlier_executable(folder: Path) -> set[str]:
    try:
        return set(file_names(json.loads(read_text(folder / "manifest.json"))))
    except (Error, ValueError, KeyError, TypeError):
        return set()


def save_streams(files: dict[str, str], folder: Path) -> None:
    write_folder(folder, files, _earlier_executable)
