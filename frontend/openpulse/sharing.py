"""The program's global variables, as calibrations see them."""

from qstrata.dialects import classical, pulse
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.locations import text_attr, text_of
from qstrata.dialects.semantics.vocabulary import SCALAR_TYPES
from qstrata.frontend.openqasm.context import Context, Located
from qstrata.frontend.openqasm.symbols import Symbol, Typed, Variable, View, ir_type
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.syntax.lexer import tokenize
from qstrata.frontend.openqasm.syntax.version3 import ASSIGNMENTS


def _assigned_in(text: str) -> frozenset[str]:
    """By tokens, since the bodies of later calibrations have not been parsed. A miss costs a second reading."""
    tokens, _ = tokenize(text, False)
    names = set()
    for before, name, after, further in zip(["", *tokens], tokens, tokens[1:], tokens[2:], strict=False):
        is_written = after in ASSIGNMENTS or after in ("[", "++") or (after, further) == ("-", "-")
        if before == "->" or (is_written and before != "]" and before not in SCALAR_TYPES):
            names.add(name)
    return frozenset(names)


def never_changes(context: Context, name: str, first: Typed) -> bool:
    """Whether a variable is taken to keep its first constant. Bits and arrays can change under other names."""
    if not first.is_constant or first.type.kind in ("bit", "array") or name in context.pulses.written:
        return False
    assigned = context.pulses.assigned
    assigned.update({file: _assigned_in(text) for file, text in context.sources.items() if file not in assigned})
    if any(name in names for names in assigned.values()):
        return False
    context.pulses.taken_for_constants.add(name)
    return True


def own_copy(context: Context, node: Located, variable: Variable) -> Variable:
    """In a calibration, a variable that starts with the value that a global one has at the call."""
    body, declared = context.body, variable.reference.owner
    if body.kind != "calibration" or not isinstance(declared, classical.VariableOp):
        raise context.error(node, f"this depends on a variable, so a {body.kind} cannot see it")
    if variable.reference not in body.shared:
        if pulse.SHARED not in declared.attributes:
            declared.attributes[pulse.SHARED] = text_attr(context.pulses.fresh_label(text_of(declared.label)))
        start, type_ = Builder(body.block, context.builder.location, body.block.first_op), ir_type(variable.type)
        value = start.create(pulse.SharedOp, (), [type_], {"label": declared.attributes[pulse.SHARED]}).result
        start.store(value, copy := start.variable(text_of(declared.label), type_, variable.type))
        body.shared[variable.reference] = Variable(variable.type, copy)
    return body.shared[variable.reference]


def resolve_variable(
    context: Context, node: nodes.Name | nodes.Call, symbol: Variable | View, is_visible: bool
) -> Symbol:
    first = context.pulses.first_values.get(symbol.reference) if isinstance(symbol, Variable) else None
    if first is not None and never_changes(context, node.name, first):
        return first
    if is_visible:
        return symbol
    if isinstance(symbol, View):
        return symbol._replace(variable=own_copy(context, node, symbol.variable), is_writable=False)
    return Typed(symbol.type, context.builder.load(own_copy(context, node, symbol).reference))
