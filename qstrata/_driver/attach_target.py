"""The attach-target pass. It alone reads files and calls the front end, so it stands above the others."""

import json
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xdsl.context import Context
from xdsl.dialects.builtin import IntAttr, ModuleOp, UnitAttr
from xdsl.passes import ModulePass

from qstrata._base.diagnostics import Error, Place, warn
from qstrata._base.files import read_text
from qstrata._driver.levels import Level, level_of
from qstrata._driver.vendors import backend_of
from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import ops_in, ops_under
from qstrata.dialects.ir.locations import error_at, place_of, sources_location, sources_of, text_of
from qstrata.dialects.ir.traversal import program_ops
from qstrata.dialects.ir.values import is_pure
from qstrata.dialects.semantics.durations import Duration
from qstrata.frontend.openqasm.program import read_program
from qstrata.frontend.source import Source
from qstrata.target.devices import DEFAULT_FAMILY, FAMILIES
from qstrata.target.embedding import embed, file_data, has_target, target_of
from qstrata.target.frames import OF_TARGET
from qstrata.target.model import TargetModel
from qstrata.target.names import MOST_QUBITS, SPELLINGS, named_target
from qstrata.transforms.analysis.calibrations import BUILT_IN, Calibrations, is_built_in, order_for
from qstrata.transforms.analysis.reserved_qubits import qubits_to_reserve, reserved_qubits
from qstrata.transforms.analysis.wires import numbers_of

if TYPE_CHECKING:
    from qstrata.target.json_document import JsonDocument


def _qubits_needed(name: str, module: ModuleOp) -> int:
    """By a device that is as large as the program, with all the ports and frames that it names."""
    ops = ops_under(module.body.block)
    named = {op.index.data for op in ops if type(op) is qasm.PhysicalOp}.union(reserved_qubits(module))
    needed = max(len(named) + sum(type(op) is qasm.QubitOp for op in ops), max(named, default=0) + 1)
    largest = named_target(name, MOST_QUBITS) if name in FAMILIES else None
    for op in ops if largest is not None else ():
        if type(op) is pulse.FrameOp or type(op) is pulse.NamedPortOp or type(op) is pulse.DeclareFrameOp:
            assert largest is not None
            text = text_of(op.port if type(op) is pulse.DeclareFrameOp else op.label)
            port = largest.port_of_frame(text) if type(op) is pulse.FrameOp else largest.port_named(text)
            needed = max(needed, max(port.qubits) + 1 if port else 0)
    return needed


def _of_a_vendor(name: str) -> dict[str, Any] | None:
    vendor, colon, rest = name.partition(":")
    try:
        return (
            backend.named_target(rest) if colon and vendor.isidentifier() and (backend := backend_of(vendor)) else None
        )
    except ValueError as error:
        raise Error(f"'{name}' is not a target: {error}") from None


def _with_vendors(document: "JsonDocument") -> "JsonDocument":
    from qstrata.target.json_document import JsonDocument

    data = document.data
    for vendor in document.keys_of("backends"):
        if (backend := backend_of(vendor)) is None:
            raise document.error(f"no back end '{vendor}' is installed", ["backends", vendor])
        try:
            data = backend.completed(data)
        except ValueError as error:
            raise document.error(str(error.args[0]), ["backends", vendor, *chain(*error.args[1:])]) from None
    return JsonDocument(document.name, json.dumps(data))


def _resolve(name: str, module: ModuleOp) -> tuple[TargetModel, list[Source]]:
    """A target, and the files of calibrations that its target file lists."""
    target, sources = named_target(name, _qubits_needed(name, module)), []
    if target is None:
        from qstrata.target.json_document import JsonDocument
        from qstrata.target.platforms.built_in import platform_data
        from qstrata.target.target_file import read_target

        data = platform_data(name, _qubits_needed(name, module)) or _of_a_vendor(name)
        is_text = name.startswith("{") or data is not None
        path = Path(name.replace(".", "_") if data else "<target>" if is_text else name)
        if not is_text and not path.suffix and len(path.parts) < 2 and not (name and path.is_file()):
            raise Error(f"unknown target '{name}'; give one of {SPELLINGS}, or a JSON file")
        text = json.dumps(data) if data else name if is_text else read_text(path)
        document = JsonDocument(str(path) if is_text else name, text)
        target, files = read_target(document)
        if target.backends:
            target, _ = read_target(_with_vendors(document))
        for index, file in enumerate(path.parent / file for file in files):
            try:
                sources.append(Source(str(file), read_text(file), file.parent))
            except Error as error:
                raise document.error(f"{file}: {error.message}", ["calibrations", index]) from None
    return target, sources


def _add_calibrations(module: ModuleOp, source: Source, *, built_in: bool = False) -> None:
    library = read_program(source, origin="target")
    known = sources_of(module)
    for op in ops_in(library.body.block):
        if not isinstance(op, pulse.CalibrationOp | pulse.DeclareFrameOp | qasm.OpaqueOp) and not is_pure(op):
            raise error_at(op, "a file of calibrations holds only defcal blocks, constants, frames and waveforms")
    for name, text in sources_of(library).items():
        if known.setdefault(name, text) != text:
            raise Error("a file of the program has the name of a file of the target", Place(name))
    symbols = {op.properties.get("sym_name") for op in ops_in(module.body.block)}
    called = {op.call.name for op in ops_under(library.body.block) if isinstance(op, qasm.GateOp) and op.call.defined}
    wanted = [
        op
        for op in ops_in(library.body.block)
        if isinstance(op, pulse.CalibrationOp | pulse.DeclareFrameOp)
        or (isinstance(op, qasm.OpaqueOp) and op.sym_name.data in called and op.sym_name not in symbols)
    ]
    for op in wanted if built_in else ():
        op.attributes[BUILT_IN] = UnitAttr()
    # A gate with an empty body is how OpenQASM 3 declares one that only a calibration defines.
    calibrated = {op.pattern.data.gate for op in wanted if isinstance(op, pulse.CalibrationOp)}
    for op in ops_in(module.body.block):
        if type(op) is qasm.DefineOp and op.sym_name.data in calibrated and op.body.block.first_op is None:
            sizes = dict(zip(("params", "qubits"), map(IntAttr, op.signature), strict=True))
            Builder.in_front_of(op).create(qasm.OpaqueOp, properties={"sym_name": op.sym_name, **sizes})
            fast_ir.erase(op)
    last = module.body.block.last_op
    fast_ir.move(wanted, module.body.block, last if last is not None and last.name == "classical.end" else None)
    module.location = sources_location(known)


def _warn_of_unreached_calibrations(module: ModuleOp, target: TargetModel) -> None:
    """Translation goes by the basis, so it would replace a gate that the target calibrates and does not list."""
    calibrations = Calibrations(module)
    settled = set(map(calibrations.canonical, (*target.basis, *calibrations.own)))
    for gate in program_ops(module.body.block):
        if type(gate) is not qasm.GateOp or calibrations.canonical(name := gate.call.name) in settled:
            continue
        if gate.call.defined or gate.call.modifiers:
            continue
        qubits = numbers_of(gate.qubits)
        candidates = (op for op in calibrations.of_gate(name) if not is_built_in(op))
        if any(qubits is None or order_for(op, qubits) is not None for op in candidates):
            message = f"the target's calibration of '{name}' is not played, since the gate is translated"
            warn(f'{message}; add it to the target\'s "basis"', place_of(gate))
            settled.add(calibrations.canonical(name))


def _is_same(first: TargetModel, second: TargetModel) -> bool:
    return json.dumps(file_data(first), sort_keys=True) == json.dumps(file_data(second), sort_keys=True)


def _drop_calibrations(module: ModuleOp, new: TargetModel) -> None:
    """Those of the target that a module has, which another with the same qubits and gates can replace."""
    old, ops = target_of(module), ops_in(module.body.block)
    if level_of(module) > Level.GATES:
        raise error_at(module, "this module already has a target and its pulses; compile it only as far as the gates")
    if (old.device, old.dt, old.couplings, old.basis) != (new.device, new.dt, new.couplings, new.basis):
        raise error_at(module, f"this module already has a target, and '{new.name}' has other gates or couplings")
    files: set[str] = set()
    for op in ops:
        is_calibration = isinstance(op, pulse.CalibrationOp) and op.pattern.data.origin == "target"
        if is_calibration or (isinstance(op, pulse.DeclareFrameOp) and op.label.data.startswith(OF_TARGET)):
            files.update(place.file for inner in op.walk() if (place := place_of(inner)) is not None)
            fast_ir.erase(op)
    module.location = sources_location({name: text for name, text in sources_of(module).items() if name not in files})


@dataclass(frozen=True)
class AttachTarget(ModulePass):
    """Embed a target and its calibrations in the module, so that no later pass needs a file.

    `target` is a name such as `line:5`, a device family, or a JSON file or its text. The default is
    an all-to-all transmon-cz as large as the program. Leaves every duration in seconds.
    On a module that is compiled as far as the gates, it replaces the calibrations of a target with the same
    gates and couplings, and so keeps the placement and the routing. A module that is compiled further takes only the
    target that it has.

        timing.constant "24dt"    ->    timing.constant "24ns"
    """

    name = "attach-target"
    target: str = DEFAULT_FAMILY

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        # IR text and built programs do not pass through the front end, which does this for source text.
        if reserved := qubits_to_reserve(op):
            qasm.ReservedAttr.attach(op, reserved)
        target, calibrations = _resolve(self.target, op)
        if has_target(op):
            if level_of(op) > Level.GATES and not calibrations and _is_same(target, target_of(op)):
                return
            _drop_calibrations(op, target)
        embed(target, op)
        for source in calibrations:
            _add_calibrations(op, source)
        for file in target.family.calibrations if target.family else ():
            _add_calibrations(op, Source(file.name, read_text(file)), built_in=True)
        if calibrations:
            _warn_of_unreached_calibrations(op, target)
        for constant in ops_under(op.body.block):
            if type(constant) is timing.ConstantOp and (duration := constant.value.data).samples:
                constant.value = timing.DurationAttr(Duration(duration.in_samples(target.exact_dt) * target.exact_dt))
