"""Reading a whole program into a module."""

from contextlib import suppress
from pathlib import Path

from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.ir import Region

from qstrata._base.diagnostics import Error
from qstrata.dialects import qasm
from qstrata.dialects.ir.annotations import annotate
from qstrata.dialects.ir.locations import sources_location
from qstrata.dialects.qasm.attributes import record_limits
from qstrata.frontend.openpulse.functions import capture_as
from qstrata.frontend.openpulse.sharing import resolve_variable
from qstrata.frontend.openpulse.values import convert_pulse
from qstrata.frontend.openqasm.context import Context, PulseNames, PulseRules, ReadAgain
from qstrata.frontend.openqasm.expressions import check_expression
from qstrata.frontend.openqasm.statements import check_statement
from qstrata.frontend.openqasm.subroutines import check_uncalled
from qstrata.frontend.openqasm.symbols import table_gate
from qstrata.frontend.openqasm.syntax.parsing import DEFAULT_VERSION, parse
from qstrata.frontend.openqasm.warnings.integer_arithmetic import warn_of_integer_arithmetic
from qstrata.frontend.source import Reading, Source, StopReading
from qstrata.transforms.analysis.reserved_qubits import qubits_to_reserve
from qstrata.transforms.analysis.stretch_flow import stretchy_values

U_PHASES = ("paper", "spec")
_PULSE_RULES = PulseRules(convert_pulse, capture_as, resolve_variable)


def _mark_outputs(context: Context, module: ModuleOp) -> None:
    """Mark the declared outputs or, if there are none, every global variable that does not depend on a stretch."""
    variables = context.global_variables.values()
    any_declared = any(declared for _, _, declared in variables)
    stretchy = stretchy_values(module) if context.has_stretches else set()
    for variable, type_, declared in variables:
        if declared or not (any_declared or variable.result in stretchy):
            variable.output = StringAttr(str(type_))


def _check_once(source: Source, reading: Reading, origin: str, pulses: PulseNames) -> Context:
    program = parse(source, reading)
    reading.raise_errors()
    version = program.version or DEFAULT_VERSION
    context = Context(source, version, reading, check_statement, check_expression, _PULSE_RULES, origin, pulses=pulses)
    has_spec_phase = reading.u_phase == "spec" if reading.u_phase else version >= (3, 1)
    context.gates["U"] = table_gate("phased_U" if has_spec_phase else "U")
    built_in = "CX" if version < (3, 0) else "gphase"
    context.gates[built_in] = table_gate(built_in)
    if source.folder is not None:
        context.includes.append(Path(source.name).resolve())
    context.check_all(program.statements)
    check_uncalled(context)
    return context


def _check(source: Source, reading: Reading, origin: str) -> Context:
    """Read the program until no variable is wrongly assumed constant. Each retry rules one out, so this ends."""
    pulses, gate_names = PulseNames(), set(reading.gate_names)
    while True:
        try:
            return _check_once(source, reading, origin, pulses)
        except ReadAgain:
            pulses = PulseNames(assigned=pulses.assigned, written=pulses.written)
            reading.errors, reading.gate_names = [], set(gate_names)


def read_program(source: Source, reading: Reading | None = None, origin: str = "inline") -> ModuleOp:
    """Parse and check a program, and build its IR. `origin` says where its calibrations come from."""
    reading = reading or Reading()
    if reading.u_phase not in (None, *U_PHASES):
        raise Error(f"the phase of U is that of the {' or the '.join(U_PHASES)}, not {reading.u_phase!r}")
    if source.is_cqasm:
        from qstrata.frontend.cqasm.reader import read_cqasm

        return read_cqasm(source, reading)
    with suppress(StopReading):
        context = _check(source, reading, origin)
    reading.raise_errors()
    warn_of_integer_arithmetic(context)
    module = ModuleOp(Region(context.top))
    module.location = sources_location(context.sources)
    record_limits(module, reading.limits)
    annotate(module, context.annotations)
    _mark_outputs(context, module)
    if reserved := qubits_to_reserve(module):
        qasm.ReservedAttr.attach(module, reserved)
    return module
