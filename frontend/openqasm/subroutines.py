"""Subroutines and externs: their definitions, and calls to them.

A subroutine that takes arrays is specialised for each layout (shape and strides) of its arguments, so an array's size
is always a constant in the IR.
"""

from collections.abc import Sequence

from xdsl.dialects.builtin import ArrayAttr, FunctionType, StringAttr, SymbolRefAttr, i64
from xdsl.ir import Attribute, Block, Operation, SSAValue

from qstrata._base.diagnostics import plural
from qstrata.dialects import classical, qasm
from qstrata.dialects.classical.storage import SIGNATURE
from qstrata.dialects.classical.types import ir_type_of
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import annotate
from qstrata.dialects.ir.builder import FALSE, Builder, index_constant, suggest_name
from qstrata.dialects.ir.locations import escape, text_attr
from qstrata.dialects.ir.values import Value, zero_of
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openpulse.functions import allows_pulses
from qstrata.frontend.openpulse.values import samples_type, trace_length
from qstrata.frontend.openqasm.arrays import read_view, whole_view, write_view
from qstrata.frontend.openqasm.assignables import assignable_of, names_array
from qstrata.frontend.openqasm.context import Body, Context, Located
from qstrata.frontend.openqasm.conversions import ANY_SIZE, convert, resolve_type, value_as
from qstrata.frontend.openqasm.declarations import declare_argument
from qstrata.frontend.openqasm.qubits import qubits_of, register_of
from qstrata.frontend.openqasm.symbols import (
    DURATION,
    PULSE_TYPES,
    WAVEFORM,
    Qubits,
    Routine,
    Scope,
    Typed,
    Variable,
    View,
    ir_type,
)
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.warnings.quotients import TracingBuilder

_GUESSED_SIZE = 4


def _always_exits(block: Block) -> bool:
    return any(
        isinstance(op, classical.ReturnOp | classical.EndOp)
        or (isinstance(op, classical.IfOp | classical.SwitchOp) and all(map(_always_exits, fast_ir.blocks_of(op))))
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
    if isinstance(last, classical.EndOp) or context.reading.errors:
        return
    if result in PULSE_TYPES:
        raise context.error(node, f"'{name}' must return its {result} in its last statement")
    if result is not None and not _always_exits(builder.block):
        if not any(isinstance(op, classical.ReturnOp) for op in fast_ir.ops_under(builder.block)):
            raise context.error(node, f"'{name}' can end without returning its {result}")
        builder.require(FALSE, f"'{name}' ended without returning its {result}")
    builder.create(terminator, [] if result is None else [zero_of(ir_type(result))])


def _parameter_types(type_: SourceType, view: View | None) -> list[Attribute]:
    if view is not None:
        return [view.variable.reference.type, i64]
    if type_.kind != "qubit":
        return [ir_type(type_)]
    return [qasm.QUBIT if type_.size is None else qasm.RegisterType(type_.size)]


def _bind(
    context: Context, node: nodes.Declaration, type_: SourceType, view: View | None, given: list[SSAValue]
) -> None:
    argument = given.pop(0)
    suggest_name(argument, node.name)
    if view is not None:
        variable = Variable(view.variable.type, argument)
        context.declare(node, node.name, View(variable, view.shape, view.strides, given.pop(0), type_.is_mutable))
    elif type_.kind != "qubit":
        declare_argument(context, node, type_, argument)
    elif type_.size is None:
        context.declare(node, node.name, Qubits([argument], False))
    else:
        qubits = [context.builder.select_qubit(argument, index_constant(index)) for index in range(type_.size)]
        context.declare(node, node.name, Qubits(qubits, True))


def _build_subroutine(
    context: Context, routine: Routine, symbol: str, views: Sequence[View | None], outer: Builder
) -> Operation:
    from xdsl.dialects import func

    node, pairs = routine.definition, list(zip(routine.arguments, views, strict=True))
    assert isinstance(node, nodes.Subroutine)
    inner = outer.nested([type_ for pair in pairs for type_ in _parameter_types(*pair)])
    scope, body = Scope(context.globals, isolated=True), Body("subroutine", inner.block, routine.result)
    body.takes_pulses = any(type_ in PULSE_TYPES for type_ in routine.arguments)
    with context.inside(inner, scope, body, routine.source):
        given: list[SSAValue] = list(inner.block.args)
        for argument, pair in zip(node.arguments, pairs, strict=True):
            _bind(context, argument, *pair, given)
        context.check_all(node.body)
        finish_routine(context, node, node.name, func.ReturnOp)
    results = [] if routine.result is None else [ir_type(routine.result)]
    properties = {
        "sym_name": text_attr(symbol),
        "function_type": FunctionType.from_lists(inner.block.arg_types, results),
        "sym_visibility": StringAttr("private"),
    }
    function = outer.create(func.FuncOp, properties=properties, regions=[inner.region()])
    signature: list[SourceType | str] = []
    for type_, view in pairs:
        signature += [type_] if view is None else [view.variable.type, "int"]
    signature.append(routine.result or "void")
    function.attributes[SIGNATURE] = ArrayAttr(StringAttr(str(entry)) for entry in signature)
    return function


def _build_extern(routine: Routine, symbol: str, views: Sequence[View | None], outer: Builder) -> Operation:
    pairs = zip(routine.arguments, views, strict=True)
    types = [type_ if view is None else type_._replace(shape=view.shape) for type_, view in pairs]
    properties: dict[str, Attribute] = {
        "sym_name": text_attr(symbol),
        "takes": ArrayAttr(StringAttr(str(type_)) for type_ in types),
    }
    if routine.result is not None:
        properties["gives"] = StringAttr(str(routine.result))
    return outer.create(classical.ExternOp, properties=properties)


def _symbol_for(context: Context, routine: Routine, views: Sequence[View | None]) -> str:
    """Return the name of the routine's specialisation for these arrays, and build it on first use."""
    key = tuple(view and (view.variable.type, view.shape, view.strides) for view in views)
    if key not in routine.symbols:
        name, top = routine.definition.name, context.top
        symbol = routine.symbols[key] = f"{name}.{len(routine.symbols)}" if routine.symbols else name
        location = routine.source.location(routine.definition.at)
        outer = TracingBuilder(context.quotients, top, location, top.first_op if any(views) else None)
        if isinstance(routine.definition, nodes.Extern):
            built = _build_extern(routine, symbol, views, outer)
        else:
            built = _build_subroutine(context, routine, symbol, views, outer)
        annotate(built, routine.annotations)
    return routine.symbols[key]


def _is_device_function(node: nodes.Extern) -> bool:
    """Whether an extern is a template, a capture or another function that only a device can provide."""
    return any(name.kind in ("frame", "port") for name in node.arguments) or (
        node.result is not None and SourceType(node.result.kind) in PULSE_TYPES
    )


def _extern_parameter_type(name: nodes.TypeName) -> nodes.TypeName:
    """An extern gets a trace as an array."""
    if name.kind != "waveform":
        return name
    return nodes.TypeName(
        name.at, "array", nodes.Literal(name.at, 1), nodes.TypeName(name.at, "complex"), (), "readonly"
    )


def check_definition(context: Context, node: nodes.Subroutine | nodes.Extern) -> None:
    context.require_global(node, "an extern" if isinstance(node, nodes.Extern) else "a subroutine")
    if isinstance(node, nodes.Extern) and _is_device_function(node):
        context.pulses.externs[node.name] = node
        return
    if isinstance(node, nodes.Extern):
        names = [_extern_parameter_type(name) for name in node.arguments]
    else:
        names = [argument.type for argument in node.arguments if argument.type]
    for name in names:
        if name.kind == "array" and name.access is None:
            raise context.error(name, "an array is passed by reference; write 'readonly' or 'mutable' before it")
    arguments = [resolve_type(context, name) for name in names]
    if any(type_.kind == "qubit" and type_.size == 0 for type_ in arguments):
        raise context.unsupported(node, "a register of no qubits as an argument")
    routine = Routine(node, context.source, arguments, node.result and resolve_type(context, node.result), {}, [])
    with context.inside(context.builder, context.globals):
        context.declare(node, node.name, routine)
    if all(type_.element is None for type_ in arguments):
        _symbol_for(context, routine, [None] * len(arguments))


def check_uncalled(context: Context) -> None:
    """Check each subroutine on arrays that is never called. Sizes that it leaves open are guessed."""
    for routine in list(context.globals.names.values()):
        if isinstance(routine, Routine) and not routine.symbols and isinstance(routine.definition, nodes.Subroutine):
            scratch = context.builder.nested()
            views: list[View | None] = []
            for type_ in routine.arguments:
                shape = tuple(_GUESSED_SIZE if size == ANY_SIZE else size for size in type_.shape)
                array = type_._replace(shape=shape, is_mutable=False)
                views.append(whole_view(Variable(array, scratch.variable("", ir_type(array)))) if shape else None)
            context.guesses_sizes = any(ANY_SIZE in type_.shape for type_ in routine.arguments)
            with context.reporting():
                _symbol_for(context, routine, views)
            context.guesses_sizes = False


def _qubit_argument(context: Context, node: nodes.Expression, wanted: SourceType, used: set[Value]) -> Value:
    qubits = qubits_of(context, node).items
    if len(qubits) != (wanted.size or 1):
        raise context.error(node, f"expected {plural(wanted.size or 1, 'qubit')}, not {len(qubits)}")
    if used & set(qubits) or len(set(qubits)) < len(qubits):
        raise context.error(node, "the same qubit is given twice")
    used.update(qubits)
    return qubits[0] if wanted.size is None else register_of(context.builder, qubits)


def _array_argument(context: Context, node: nodes.Expression, wanted: SourceType) -> View:
    view = assignable_of(context, node, wanted.is_mutable) if names_array(context, node) else None
    if view is None and allows_pulses(context) and (trace := context.value_of(node)).type == WAVEFORM:
        type_ = samples_type(trace_length(context, node, trace.value))
        view = whole_view(Variable(type_, context.builder.variable("trace", ir_type(type_), type_)))
        write_view(context, view, convert(context, node, trace, type_).value)
    if not isinstance(view, View):
        raise context.error(node, "expected an array, or a slice of one")
    assert wanted.element is not None
    if (
        len(view.shape) != len(wanted.shape)
        or not view.type.element
        or not view.type.element.holds_like(wanted.element)
    ):
        raise context.error(
            node, f"expected {plural(len(wanted.shape), 'dimension')} of {wanted.element}, not {view.type}"
        )
    if any(size not in (ANY_SIZE, found) for size, found in zip(wanted.shape, view.shape, strict=True)):
        raise context.size_error(node, f"expected {wanted._replace(is_mutable=False)}, not {view.type}")
    return view


def _ordered_arguments(context: Context, node: nodes.Call, routine: Routine) -> list[nodes.Expression]:
    """Return the arguments of a call in order, including any qubits that follow its parentheses."""
    if (count := len(node.arguments) + len(node.qubits)) != len(routine.arguments):
        raise context.error(node, f"'{node.name}' takes {plural(len(routine.arguments), 'argument')}, not {count}")
    if not node.qubits:
        return node.arguments
    context.draft(node, "a call with qubits after its parentheses", "them all inside")
    values, qubits = list(node.arguments), list(node.qubits)
    ordered = []
    for type_ in routine.arguments:
        takes_qubit = (type_.kind == "qubit" and qubits) or not values
        ordered.append(qubits.pop(0) if takes_qubit else values.pop(0))
    return ordered


def call_routine(context: Context, node: nodes.Call, routine: Routine) -> Typed | None:
    if context.body.kind == "gate":
        raise context.unsupported(node, f"calling '{node.name}' from a gate")
    builder = context.builder
    is_extern = isinstance(routine.definition, nodes.Extern)
    used: set[Value] = set()
    operands: list[Value] = []
    views: list[View | None] = []
    for argument, wanted in zip(_ordered_arguments(context, node, routine), routine.arguments, strict=True):
        view = _array_argument(context, argument, wanted) if wanted.element else None
        if view is not None and wanted.is_mutable:
            earlier = zip(views, routine.arguments, strict=False)
            if any(other == view and type_.is_mutable for other, type_ in earlier):
                message = "this array is passed as mutable twice; a write through one name shows in the other"
                context.warn(argument, message)
        views.append(view)
        if view is not None:
            operands += [read_view(context, view).value] if is_extern else [view.variable.reference, view.offset]
        elif wanted.kind == "qubit":
            operands.append(_qubit_argument(context, argument, wanted, used))
        else:
            value = value_as(context, argument, wanted)
            operands.append(builder.seconds(value) if is_extern and wanted == DURATION else value)
    properties = {"callee": SymbolRefAttr(escape(_symbol_for(context, routine, views)))}
    result = routine.result
    if not is_extern:
        from xdsl.dialects import func

        call = builder.create(func.CallOp, operands, [ir_type(result)] if result else [], properties)
        return result and Typed(result, call.results[0])
    changed = [view for view, type_ in zip(views, routine.arguments, strict=True) if view and type_.is_mutable]
    types = [ir_type_of(type_) for type_ in (*filter(None, [result]), *(view.type for view in changed))]
    values = builder.create(classical.CallOp, operands, types, properties).results
    for view, array in zip(changed, values[bool(result) :], strict=True):
        write_view(context, view, array)
    return result and Typed(result, builder.duration(values[0]) if result == DURATION else values[0])
