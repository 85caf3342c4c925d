"""Annotations. Those in the `qstrata` namespace extend the language, and all others are attached to the IR."""

from collections.abc import Callable

from xdsl.ir import Operation

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import VERBATIM, annotate, split_directive
from qstrata.dialects.ir.values import is_constant_op, primitive_of
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openpulse.grammars import parse_statements
from qstrata.frontend.openqasm.assignables import assignable_of
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.conversions import condition_of
from qstrata.frontend.openqasm.quantum import check_box
from qstrata.frontend.openqasm.qubits import qubits_of
from qstrata.frontend.openqasm.symbols import DURATION, Qubits, Routine, Variable
from qstrata.frontend.openqasm.syntax import nodes

_INCIDENTAL = (classical.LoadOp, qasm.RegisterOp, qasm.SelectOp, qasm.PhysicalOp)

Handler = Callable[[Context, nodes.Statement, str], nodes.Statement | bool]
"""A handler returns the statement to check, True if it has checked it already, or False if it does not fit."""


def _opaque(context: Context, statement: nodes.Statement, text: str) -> nodes.Statement | bool:
    if not isinstance(statement, nodes.GateDefinition) or statement.body:
        return False
    return statement._replace(body=None)


def _order(context: Context, statement: nodes.Statement, text: str) -> nodes.Statement | bool:
    if not (isinstance(statement, nodes.Declaration) and statement.type and statement.type.kind == "stretch"):
        return False
    if not text.isdecimal() or len(text) > 3:
        return False
    order = nodes.Literal(statement.at, int(text))
    return statement._replace(type=statement.type._replace(size=order))


def _reported_as(context: Context, statement: nodes.Statement, text: str) -> nodes.Statement | bool:
    if not isinstance(statement, nodes.Declaration) or (type_ := SourceType.parse(text)) is None:
        return False
    if context.is_global:
        context.boundary_types[statement.name] = type_
    return statement


def _local(context: Context, statement: nodes.Statement, text: str) -> nodes.Statement | bool:
    if not isinstance(statement, nodes.Declaration) or statement.qualifier not in (None, "", "input"):
        return False
    if context.is_global:
        context.unreported.add(statement.name)
    return statement


def _scope(context: Context, statement: nodes.Statement, text: str) -> nodes.Statement | bool:
    if not isinstance(statement, nodes.Box) or statement.duration is not None:
        return False
    check_box(context, statement, timing.ScopeOp)
    return True


def _verbatim(context: Context, statement: nodes.Statement, text: str) -> nodes.Statement | bool:
    if not isinstance(statement, nodes.Box):
        return False
    check_box(context, statement)
    box = context.builder.block.last_op
    assert isinstance(box, timing.BoxOp)
    annotate(box, [VERBATIM])
    return True


def _length(context: Context, statement: nodes.Statement, text: str) -> nodes.Statement | bool:
    if not isinstance(statement, nodes.Assignment):
        return False
    variable = assignable_of(context, statement.target)
    if not isinstance(variable, Variable) or variable.type != DURATION or not context.body.boxes:
        return False
    context.builder.store(context.builder.create(timing.BoxLengthOp, (), [timing.DURATION]).result, variable.reference)
    return True


def _assertion(context: Context, statement: nodes.Statement, text: str) -> nodes.Statement | bool:
    if not isinstance(statement, nodes.If) or statement.otherwise:
        return False
    failed = condition_of(context, statement.condition, context.value_of(statement.condition))
    context.builder.require(context.builder.negate_bit(failed), text)
    return True


def _ancillas(context: Context, statement: nodes.Statement, text: str) -> nodes.Statement | bool:
    if not isinstance(statement, nodes.GateCall) or statement.name not in context.gates or not text:
        return False
    try:
        (listed,) = parse_statements(f"barrier {text};", context.reading, statement.at)
    except ValueError:
        return False
    assert isinstance(listed, nodes.OnQubits)
    qubits = [qubit for operand in listed.operands for qubit in qubits_of(context, operand).items]
    with context.inside(context.builder):
        context.scope.names = {f"ancilla {at}": Qubits([qubit], False) for at, qubit in enumerate(qubits)}
        modifier = nodes.Modifier(statement.at, qasm.ANCILLA, nodes.Literal(statement.at, len(qubits)))
        operands = [*(nodes.Name(statement.at, name) for name in context.scope.names), *statement.operands]
        context.check_statement(
            context, statement._replace(modifiers=(modifier, *statement.modifiers), operands=operands)
        )
    return True


_HANDLERS: dict[str, Handler] = {
    "qstrata.ancillas": _ancillas,
    "qstrata.opaque": _opaque,
    "qstrata.order": _order,
    "qstrata.type": _reported_as,
    "qstrata.local": _local,
    "qstrata.scope": _scope,
    VERBATIM: _verbatim,
    "qstrata.box_length": _length,
    "qstrata.fault": _assertion,
}


def _ops_to_annotate(ops: list[Operation]) -> list[Operation]:
    """Select the ops that stand for a statement itself, and not for the expressions in it."""
    acting = [op for op in ops if not (is_constant_op(op) or primitive_of(op) or isinstance(op, _INCIDENTAL))]
    main = [op for op in acting if not isinstance(op, classical.StoreOp | classical.VariableOp)]
    variables: list[Operation] = [op for op in acting if isinstance(op, classical.VariableOp)]
    return (variables[:1] + main) or acting


def check_annotated(context: Context, node: nodes.Annotated) -> None:
    block = context.builder.block
    last = block.last_op
    statement: nodes.Statement | bool = node.statement
    foreign = [text for text in node.annotations if not text.startswith("qstrata.")]
    for text in node.annotations:
        if text in foreign:
            continue
        name, rest = split_directive(text)
        if name not in _HANDLERS:
            raise context.unknown(node, "annotation", name, _HANDLERS)
        statement = False if isinstance(statement, bool) else _HANDLERS[name](context, statement, rest)
        if not statement:
            raise context.error(node, f"@{text} does not fit this statement")
    if not isinstance(statement, bool):
        context.builder.location = context.source.location(statement.at)
        context.check_statement(context, statement)
    context.annotations += foreign
    if isinstance(statement, nodes.Subroutine | nodes.Extern):
        # The extern of a template or a capture makes no routine, and only the module lists its annotations.
        if isinstance(routine := context.globals.names.get(statement.name), Routine):
            routine.annotations.extend(foreign)
    ops = fast_ir.ops_after(last, block)
    for op in _ops_to_annotate(ops):
        annotate(op, foreign)
