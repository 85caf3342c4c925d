"""A module at any level down to the schedule as OpenQASM 3 with the same meaning."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from qstrata.backends.openqasm import heading, routines
from qstrata.backends.openqasm.library import definition
from qstrata.backends.openqasm.statements import Declared, Statements
from qstrata.backends.openqasm.writer import Writer
from qstrata.dialects import pulse, qasm
from qstrata.dialects.call_graph import functions_of, recursive_among, symbol_of
from qstrata.dialects.directives import annotations_of
from qstrata.dialects.fast_ir import ops_in
from qstrata.dialects.locations import error_at, text_of, unescape
from qstrata.dialects.vocabulary import BUILT_IN_FUNCTIONS, STDGATES


def _is_the_targets(op: Operation) -> bool:
    return isinstance(op, pulse.CalibrationOp) and op.pattern.data.origin == "target"


def _write_preamble(writer: Writer, declared: Declared, ops: list[Operation]) -> None:
    defined = {op.sym_name.data for op in ops if isinstance(op, qasm.DefineOp | qasm.OpaqueOp)}
    calibrated = {op.pattern.data.gate for op in ops if isinstance(op, pulse.CalibrationOp)}
    used = {op.call.name for op in ops if isinstance(op, qasm.GateOp) and not op.call.defined}
    used |= calibrated - defined - {"measure", "reset"}
    has_spec_phase = "phased_U" in used and "U" not in used
    declared.table_gates = {name: "U" if has_spec_phase and name == "phased_U" else name for name in sorted(used)}
    writer.say(f"OPENQASM 3.{int(has_spec_phase)};")
    if from_libraries := [name for name in declared.table_gates.values() if name not in ("U", "gphase")]:
        writer.say('include "stdgates.inc";')
        writer.taken.update(STDGATES, from_libraries)
    if any(isinstance(op, pulse.Routine) for op in ops):
        writer.say('defcalgrammar "openpulse";')
    writer.lines += (text for name in from_libraries if name not in STDGATES and (text := definition(name, 3)))


def _write(module: ModuleOp, top: list[Operation], ops: list[Operation], declares_outputs: bool) -> Writer:
    writer, declared = Writer(declares_outputs), Declared()
    statements, functions = Statements(writer, declared), functions_of(module)
    _write_preamble(writer, declared, ops)
    # Those who run the program know inputs, outputs and externs by name, so these get theirs first.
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
    pulses = [op for op in top if isinstance(op, pulse.Routine)]
    pulses.sort(key=lambda op: isinstance(op, pulse.CalibrationOp) and op.pattern.data.origin == "included")
    routines.write_calibrations(
        statements, pulses, {op.callee.symbol: op for op in ops if isinstance(op, pulse.CallOp)}
    )
    recursive = recursive_among(functions)
    for function in routines.in_calling_order(functions):
        routines.write_subroutine(statements, function, symbol_of(function) in recursive)
    heading.declare_qubits(writer, declared, top)
    declared.ops.update(gates, pulses, functions.values(), filter(_is_the_targets, ops_in(module.body.block)))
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
    top = [op for op in ops_in(module.body.block) if not _is_the_targets(op)]
    if streams := [op for op in top if op.dialect_name() == "controller"]:
        raise error_at(streams[0], "streams cannot be written as OpenQASM 3; stop the compile at the schedule")
    ops = [inner for op in top for inner in (op.walk() if op.regions else (op,))]
    inputs, outputs = heading.boundary_of(ops)
    writer = _write(module, top, ops, declares_outputs=False)
    # With no `output`, every global variable is a result. That reads best, and is the only way to return an input.
    if writer.has_locals and outputs and inputs.keys().isdisjoint(outputs):
        writer = _write(module, top, ops, declares_outputs=True)
    return "\n".join(writer.lines) + "\n"
