"""Dispatch of each statement to the function that checks it."""

from collections.abc import Callable
from typing import Any

from qstrata.dialects import qasm
from qstrata.dialects.ir.locations import text_attr
from qstrata.frontend.openpulse import calibrations
from qstrata.frontend.openqasm import control_flow, declarations, definitions, gate_calls, quantum, subroutines
from qstrata.frontend.openqasm.annotations import check_annotated
from qstrata.frontend.openqasm.calls import call
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.includes import check_include
from qstrata.frontend.openqasm.syntax import nodes


def _check_directive(context: Context, node: nodes.Directive) -> None:
    context.require_global(node, f"'{node.kind}'")
    if node.kind == "pragma":
        context.builder.create(qasm.PragmaOp, properties={"text": text_attr(node.text)})
    elif node.kind == "defcalgrammar":
        context.grammar = node.text
    else:
        check_include(context, node)


def _check_evaluation(context: Context, node: nodes.Evaluation) -> None:
    if isinstance(node.value, nodes.Call):
        call(context, node.value)
    else:
        context.value_of(node.value)


def _check_scope(context: Context, node: nodes.Scope) -> None:
    with context.inside(context.builder):
        context.check_all(node.body)


_CHECKS: dict[type, Callable[[Context, Any], None]] = {
    nodes.GateCall: gate_calls.check_gate_call,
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
    nodes.Subroutine: subroutines.check_definition,
    nodes.Extern: subroutines.check_definition,
    nodes.Cal: calibrations.check_cal,
    nodes.Defcal: calibrations.check_defcal,
    nodes.Directive: _check_directive,
    nodes.Evaluation: _check_evaluation,
    nodes.Scope: _check_scope,
    nodes.Annotated: check_annotated,
}
_IN_A_GATE = (
    nodes.GateCall,
    nodes.OnQubits,
    nodes.For,
    nodes.Scope,
    nodes.Alias,
    nodes.Declaration,
    nodes.Annotated,
    nodes.Box,
)


def check_statement(context: Context, node: nodes.Statement) -> None:
    if context.body.kind == "gate" and not isinstance(node, _IN_A_GATE):
        raise context.error(node, "a gate can contain only gates, barriers, delays, boxes and for loops")
    _CHECKS[type(node)](context, node)
