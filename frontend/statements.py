"""Which check each statement gets, and the directives that steer the reading of a program."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qstrata.diagnostics import Error
from qstrata.dialects import qasm
from qstrata.dialects.locations import text_attr
from qstrata.dialects.vocabulary import LIBRARIES, QISKIT_ADDITIONS
from qstrata.files import read_text
from qstrata.frontend import calibrations, control_flow, declarations, definitions, nodes, quantum
from qstrata.frontend.calls import call
from qstrata.frontend.context import Context
from qstrata.frontend.parsing import parse
from qstrata.frontend.source import Source

_DEEPEST_INCLUDE = 64


def _include_library(context: Context, node: nodes.Directive) -> None:
    for name in sorted(LIBRARIES[node.text]):
        replaceable = node.text == "qelib1.inc" and name in QISKIT_ADDITIONS
        known = context.gates.setdefault(name, quantum.table_gate(name, replaceable))
        if known.defined and not replaceable:
            raise context.error(node, f"{node.text} defines gate '{name}', which is already defined")


def _include_file(context: Context, node: nodes.Directive) -> None:
    outer = context.source
    if outer.folder is None:
        raise context.error(node, f"cannot include '{node.text}': a program given as text reads no files")
    # The OpenQASM 2 paper looks in the working directory.
    candidates = [outer.folder / node.text, *([Path(node.text)] if context.version < (3, 0) else [])]
    try:
        path = next(path for path in candidates if path.is_file())
        identity = str(path.resolve())
        text = read_text(path)
    except (StopIteration, OSError, ValueError):
        raise context.error(node, f"cannot find the file '{node.text}'") from None
    except Error as error:
        raise context.error(node, f"cannot include '{node.text}': {error.message}") from None
    if identity in context.includes or len(context.includes) >= _DEEPEST_INCLUDE:
        problem = "includes itself" if identity in context.includes else f"is {_DEEPEST_INCLUDE} includes deep"
        raise context.error(node, f"'{node.text}' {problem}")
    context.source, origin = Source(str(path), text, path.parent), context.origin
    context.sources[context.source.name] = text
    context.includes.append(identity)
    context.origin = "included" if origin == "inline" else origin
    program = parse(context.source, context.strict, context.version)
    if program.version is not None and program.version[0] != context.version[0]:
        raise outer.error(node.at, f"'{node.text}' is in another version of OpenQASM")
    context.check_all(program.statements)
    context.includes.pop()
    context.source, context.origin = outer, origin


def _check_directive(context: Context, node: nodes.Directive) -> None:
    context.require_global(node, f"'{node.kind}'")
    if node.kind == "pragma":
        context.builder.create(qasm.PragmaOp, properties={"text": text_attr(node.text)})
    elif node.kind == "defcalgrammar":
        context.grammar = node.text
    elif node.text in LIBRARIES:
        _include_library(context, node)
    else:
        _include_file(context, node)


def _check_evaluation(context: Context, node: nodes.Evaluation) -> None:
    if isinstance(node.value, nodes.Call):
        call(context, node.value)
    else:
        context.value_of(node.value)


def _check_scope(context: Context, node: nodes.Scope) -> None:
    with context.inside(context.builder):
        context.check_all(node.body)


def _check_annotated(context: Context, node: nodes.Annotated) -> None:
    raise context.unsupported(node, "annotations")


_CHECKS: dict[type, Callable[[Context, Any], None]] = {
    nodes.GateCall: quantum.check_gate_call,
    nodes.OnQubits: quantum.check_on_qubits,
    nodes.Box: quantum.check_box,
    nodes.Declaration: declarations.check_declaration,
    nodes.Alias: declarations.check_alias,
    nodes.Assignment: declarations.check_assignment,
    nodes.If: control_flow.check_if,
    nodes.For: control_flow.check_for,
    nodes.While: control_flow.check_while,
    nodes.Switch: control_flow.check_switch,
    nodes.Exit: control_flow.check_exit,
    nodes.GateDefinition: definitions.check_gate_definition,
    nodes.Subroutine: definitions.check_subroutine,
    nodes.Extern: definitions.check_extern,
    nodes.Cal: calibrations.check_cal,
    nodes.Defcal: calibrations.check_defcal,
    nodes.Directive: _check_directive,
    nodes.Evaluation: _check_evaluation,
    nodes.Scope: _check_scope,
    nodes.Annotated: _check_annotated,
}
_IN_A_GATE = (nodes.GateCall, nodes.OnQubits, nodes.For, nodes.Scope, nodes.Alias, nodes.Declaration, nodes.Annotated)


def check_statement(context: Context, node: nodes.Statement) -> None:
    if context.body.kind == "gate" and not isinstance(node, _IN_A_GATE):
        raise context.error(node, "a gate holds only gates, barriers and for loops")
    _CHECKS[type(node)](context, node)
