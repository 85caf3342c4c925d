"""A module at any level down to the schedule as OpenQASM 3 with the same meaning."""

from collections.abc import Sequence

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from qstrata.backends.layout_comment import layout_comment
from qstrata.backends.openqasm import heading, routines
from qstrata.backends.openqasm.declared import Declared
from qstrata.backends.openqasm.library import definition
from qstrata.backends.openqasm.pulses import declare_frames
from qstrata.backends.openqasm.statements import Statements
from qstrata.backends.openqasm.writer import Writer
from qstrata.dialects import pulse, qasm
from qstrata.dialects.ir.annotations import annotations_of
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at, text_of, unescape
from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.vocabulary import BUILT_IN_FUNCTIONS, STDGATES
from qstrata.target.embedding import has_target
from qstrata.target.frames import OF_TARGET, Frames
from qstrata.transforms.analysis.call_graph import functions_of, recursive_among, symbol_of


def _belongs_to_target(op: Operation) -> bool:
    if isinstance(op, pulse.DeclareFrameOp):
        return op.label.data.startswith(OF_TARGET) and op.label.data.count(".") == 1
    return isinstance(op, pulse.CalibrationOp) and op.pattern.data.origin == "target"


def _write_preamble(writer: Writer, declared: Declared, ops: list[Operation]) -> None:
    defined = {op.sym_name.data for op in ops if isinstance(op, qasm.DefineOp | qasm.OpaqueOp)}
    calibrated = {op.pattern.data.gate for op in ops if isinstance(op, pulse.CalibrationOp)}
    used = {op.call.name for op in ops if isinstance(op, qasm.GateOp) and not op.call.defined}
    used |= (calibrated - defined) & GATES.keys()
    has_spec_phase = "phased_U" in used and "U" not in used
    declared.table_gates = {name: "U" if has_spec_phase and name == "phased_U" else name for name in sorted(used)}
    writer.say(f"OPENQASM 3.{int(has_spec_phase)};")
    if from_libraries := [name for name in declared.table_gates.values() if name not in ("U", "gphase")]:
        writer.say('include "stdgates.inc";')
        writer.taken.update(STDGATES, from_libraries)
    if any(op.dialect_name() == "pulse" for op in ops):
        writer.say('defcalgrammar "openpulse";')
    writer.lines += (text for name in from_libraries if name not in STDGATES and (text := definition(name, 3)))


def _called_by(callers: Sequence[Operation], functions: dict[str, Operation]) -> list[Operation]:
    found = list(callers)
    for caller in found:
        called = (functions[symbol_of(call)] for call in caller.walk() if call.name == "func.call")
        found += (function for function in called if function not in found)
    return found[len(callers) :]


def _write(module: ModuleOp, top: list[Operation], ops: list[Operation], declares_outputs: bool) -> Writer:
    writer, declared = Writer(declares_outputs), Declared()
    sequences = (op for op in ops_in(module.body.block) if isinstance(op, pulse.SequenceOp))
    declared.sequence_qubits = {op.sym_name.data: [qubit.data for qubit in op.qubits] for op in sequences}
    statements = Statements(writer, declared, Frames(module) if has_target(module) else None)
    functions, pulses = functions_of(module), [op for op in top if isinstance(op, pulse.Routine)]
    pulses.sort(key=lambda op: isinstance(op, pulse.CalibrationOp) and op.pattern.data.origin == "included")
    calls = {op.callee.symbol: op for op in ops if isinstance(op, pulse.CallOp)}
    plain = routines.classify_routines(declared, pulses, calls)
    _write_preamble(writer, declared, ops)
    # Inputs, outputs and externs are referred to by name in a run, so they are named first.
    library = writer.taken & STDGATES
    writer.taken -= library
    with writer.aside() as declarations:
        heading.declare_boundary(writer, declared, ops, top)
    heading.declare_externs(writer, declared, top)
    writer.taken |= library | BUILT_IN_FUNCTIONS
    gates = [op for op in top if isinstance(op, qasm.DefineOp | qasm.OpaqueOp)]
    declared.gates = {op.sym_name.data: writer.name(text_of(op.sym_name)) for op in gates}
    for symbol, function in functions.items():
        declared.routines[symbol] = writer.name(unescape(symbol)), *routines.types_of(function)
    for gate in gates:
        routines.write_gate(statements, gate)
    declare_frames(writer, ops)
    if any(isinstance(op, pulse.SharedOp) for op in ops):
        writer.lines += declarations
        declarations.clear()
        heading.declare_shared(writer, declared, ops)
    recursive, early = recursive_among(functions), _called_by(pulses, functions)
    for function in routines.in_calling_order(functions):
        if function in early:
            routines.write_subroutine(statements, function, symbol_of(function) in recursive)
    routines.write_calibrations(statements, pulses, calls, plain)
    for function in routines.in_calling_order(functions):
        if function not in early:
            routines.write_subroutine(statements, function, symbol_of(function) in recursive)
    heading.declare_qubits(writer, declared, top)
    declared.ops.update(op for op in top if isinstance(op, pulse.DeclareFrameOp))
    declared.ops.update(gates, pulses, functions.values(), filter(_belongs_to_target, ops_in(module.body.block)))
    with writer.aside() as body:
        statements.block(module.body.block)
    writer.lines += declarations + writer.arrays
    # An annotation whose statement has been folded away gets an empty one.
    writer.annotations = [text for text in annotations_of(module) if text not in writer.annotations_written]
    if writer.annotations:
        writer.say("if (false) {}")
    writer.lines += body
    return writer


def qasm3_text(module: ModuleOp) -> str:
    top = [op for op in ops_in(module.body.block) if not _belongs_to_target(op)]
    if streams := [op for op in top if op.dialect_name() == "controller"]:
        raise error_at(streams[0], "streams cannot be written as OpenQASM 3; stop the compile at the schedule")
    ops = [inner for op in top for inner in (op.walk() if op.regions else (op,))]
    inputs, outputs = heading.boundary_of(ops)
    writer = _write(module, top, ops, declares_outputs=False)
    # With no `output`, every global variable is a result. That form is shorter, and only it can return an input.
    if writer.has_locals and outputs and inputs.keys().isdisjoint(outputs):
        writer = _write(module, top, ops, declares_outputs=True)
    version, *lines = writer.lines
    return "\n".join([version, *layout_comment(module, "//"), *lines]) + "\n"
