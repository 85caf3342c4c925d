"""A whole program to its module."""

from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.ir import Region

from qstrata.diagnostics import Error
from qstrata.dialects.locations import sources_location
from qstrata.dialects.stretch_flow import stretchy_values
from qstrata.frontend.context import Context
from qstrata.frontend.expressions import check_expression
from qstrata.frontend.parsing import DEFAULT_VERSION, parse
from qstrata.frontend.quantum import table_gate
from qstrata.frontend.source import Source
from qstrata.frontend.statements import check_statement
from qstrata.frontend.symbols import DURATION

U_PHASES = ("paper", "spec")


def _mark_outputs(context: Context, module: ModuleOp) -> None:
    variables = context.global_variables
    any_declared = any(declared for _, _, declared in variables)
    stretchy = stretchy_values(module) if any(type_ == DURATION for _, type_, _ in variables) else set()
    for variable, type_, declared in variables:
        if declared or not (any_declared or variable.result in stretchy):
            variable.output = StringAttr(str(type_))


def read_program(source: Source, strict: bool = False, u_phase: str | None = None, origin: str = "inline") -> ModuleOp:
    """Parse and check a program, and build its IR. `origin` is what its calibrations count as."""
    if u_phase not in (None, *U_PHASES):
        raise Error(f"the phase of U is that of the {' or the '.join(U_PHASES)}, not {u_phase!r}")
    program = parse(source, strict)
    version = program.version or DEFAULT_VERSION
    context = Context(source, version, strict, check_statement, check_expression, origin)
    has_spec_phase = u_phase == "spec" if u_phase else version >= (3, 1)
    context.gates["U"] = table_gate("phased_U" if has_spec_phase else "U")
    built_in = "CX" if version < (3, 0) else "gphase"
    context.gates[built_in] = table_gate(built_in)
    if source.folder is not None:
        context.includes.append(str((source.folder / source.name.rpartition("/")[2]).resolve()))
    context.check_all(program.statements)
    module = ModuleOp(Region(context.body.block))
    module.location = sources_location(context.sources)
    _mark_outputs(context, module)
    return module
