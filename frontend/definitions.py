"""Definitions of gates, subroutines and externs."""

from xdsl.dialects.builtin import ArrayAttr, FunctionType, IntAttr, StringAttr, f64
from xdsl.ir import Attribute, Block, Operation, SSAValue

from qstrata.dialects import classical, fast_ir, qasm
from qstrata.dialects.builder import FALSE, index_constant, suggest_name
from qstrata.dialects.locations import text_attr
from qstrata.dialects.semantics import zero_of
from qstrata.dialects.source_types import SourceType
from qstrata.frontend import nodes
from qstrata.frontend.context import Body, Context, Located
from qstrata.frontend.conversions import resolve_type
from qstrata.frontend.declarations import declare_variable
from qstrata.frontend.symbols import FLOAT, GateSymbol, Qubits, Routine, Scope, Typed, ir_type


def _claim_gate(context: Context, node: Located, name: str) -> None:
    context.require_global(node, "a gate definition")
    if name in context.gates and not context.gates[name].replaceable:
        raise context.error(node, f"gate '{name}' is already defined")
    context.claim(node, name)


def declare_opaque(context: Context, node: Located, name: str, params: int, qubits: int) -> None:
    _claim_gate(context, node, name)
    properties = {"sym_name": text_attr(name), "params": IntAttr(params), "qubits": IntAttr(qubits)}
    context.builder.create(qasm.OpaqueOp, properties=properties)
    context.gates[name] = GateSymbol(name, params, qubits, defined=True)


def check_gate_definition(context: Context, node: nodes.GateDefinition) -> None:
    _claim_gate(context, node, node.name)
    inner = context.builder.nested([*(f64 for _ in node.params), *(qasm.QUBIT for _ in node.qubits)])
    with context.inside(inner, Scope(context.scope, isolated=True), Body("gate", inner.block)):
        for name, argument in zip(node.params + node.qubits, inner.block.args, strict=True):
            suggest_name(argument, name.name)
            context.declare(
                name, name.name, Typed(FLOAT, argument) if argument.type == f64 else Qubits([argument], False)
            )
        context.check_all(node.body or [])
    if node.body is None:
        declare_opaque(context, node, node.name, len(node.params), len(node.qubits))
        return
    context.builder.create(qasm.DefineOp, properties={"sym_name": text_attr(node.name)}, regions=[inner.region()])
    context.gates[node.name] = GateSymbol(node.name, len(node.params), len(node.qubits), defined=True)


def _argument_type(type_: SourceType) -> Attribute:
    if type_.kind != "qubit":
        return ir_type(type_)
    return qasm.QUBIT if type_.size is None else qasm.RegisterType(type_.size)


def _bind_argument(context: Context, node: nodes.Declaration, type_: SourceType, argument: SSAValue) -> None:
    suggest_name(argument, node.name)
    if type_.kind != "qubit":
        declare_variable(context, node, type_, argument)
    elif type_.size is None:
        context.declare(node, node.name, Qubits([argument], False))
    else:
        qubits = [context.builder.select_qubit(argument, index_constant(index)) for index in range(type_.size)]
        context.declare(node, node.name, Qubits(qubits, True))


def _always_leaves(block: Block) -> bool:
    return any(
        isinstance(op, classical.ReturnOp | classical.EndOp)
        or (isinstance(op, classical.IfOp | classical.SwitchOp) and all(map(_always_leaves, fast_ir.blocks_of(op))))
        for op in block.ops
    )


def finish_routine(context: Context, node: Located, name: str, terminator: type[Operation]) -> None:
    """End the body being read with the terminator that its op needs."""
    builder, result = context.builder, context.body.result
    last = builder.block.last_op
    if isinstance(last, classical.ReturnOp):
        builder.location = last.location
        builder.create(terminator, last.operands)
        fast_ir.erase(last)
        return
    if isinstance(last, classical.EndOp):
        return
    if result is not None and not _always_leaves(builder.block):
        message = f"'{name}' can end without returning its {result}"
        if not any(isinstance(op, classical.ReturnOp) for op in fast_ir.ops_under(builder.block)):
            raise context.error(node, message)
        builder.require(FALSE, f"'{name}' ended without returning its {result}")
    builder.create(terminator, [] if result is None else [zero_of(ir_type(result))])


def _declare_routine(context: Context, node: nodes.Subroutine | nodes.Extern, types: list[nodes.TypeName]) -> Routine:
    is_extern = isinstance(node, nodes.Extern)
    context.require_global(node, "an extern" if is_extern else "a subroutine")
    result = None if node.result is None else resolve_type(context, node.result)
    routine = Routine(node.name, [resolve_type(context, name) for name in types], result, is_extern)
    context.declare(node, node.name, routine)
    return routine


def check_subroutine(context: Context, node: nodes.Subroutine) -> None:
    from xdsl.dialects import func

    routine = _declare_routine(context, node, [argument.type for argument in node.arguments if argument.type])
    inner = context.builder.nested([_argument_type(type_) for type_ in routine.arguments])
    with context.inside(inner, Scope(context.scope, isolated=True), Body("subroutine", inner.block, routine.result)):
        for binding in zip(node.arguments, routine.arguments, inner.block.args, strict=True):
            _bind_argument(context, *binding)
        context.check_all(node.body)
        finish_routine(context, node, node.name, func.ReturnOp)
    results = [] if routine.result is None else [ir_type(routine.result)]
    properties = {
        "sym_name": text_attr(node.name),
        "function_type": FunctionType.from_lists(inner.block.arg_types, results),
        "sym_visibility": StringAttr("private"),
    }
    context.builder.create(func.FuncOp, properties=properties, regions=[inner.region()])


def check_extern(context: Context, node: nodes.Extern) -> None:
    routine = _declare_routine(context, node, node.arguments)
    properties: dict[str, Attribute] = {
        "sym_name": text_attr(node.name),
        "takes": ArrayAttr(StringAttr(str(type_)) for type_ in routine.arguments),
    }
    if routine.result is not None:
        properties["gives"] = StringAttr(str(routine.result))
    context.builder.create(classical.ExternOp, properties=properties)
