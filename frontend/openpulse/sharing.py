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
    """Guess from the tokens which names a file assigns to, since later calibrations have not been parsed yet.

    If the guess misses a name, the program is read again.
    """
    tokens, _ = tokenize(text, False)
    names = set()
    for before, name, after, further in zip(["", *tokens], tokens, tokens[1:], tokens[2:], strict=False):
        is_written = after in ASSIGNMENTS or after in ("[", "++") or (after, further) == ("-", "-")
        if before == "->" or (is_written and before != "]" and before not in SCALAR_TYPES):
            names.add(name)
    return frozenset(names)


def is_assumed_constant(context: Context, name: str, initial: Typed) -> bool:
    """Whether a variable is assumed to keep its constant initial value.

    Bits and arrays never are, since aliases and references can change them.
    """
    if not initial.is_constant or initial.type.kind in ("bit", "array") or name in context.pulses.written:
        return False
    assigned = context.pulses.assigned
    for file, text in context.sources.items():
        if file not in assigned:
            assigned[file] = _assigned_in(text)
    if any(name in names for names in assigned.values()):
        return False
    context.pulses.assumed_constant.add(name)
    return True


def local_copy(context: Context, node: Located, variable: Variable) -> Variable:
    """Return a calibration's own copy of a global variable, which is initialised at each call."""
    body, declared = context.body, variable.reference.owner
    if body.kind != "calibration" or not isinstance(declared, classical.VariableOp):
        raise context.error(node, f"this depends on a variable, so a {body.kind} cannot see it")
    if variable.reference not in body.shared:
        if pulse.SHARED not in declared.attributes:
            declared.attributes[pulse.SHARED] = text_attr(context.pulses.fresh_label(text_of(declared.label)))
        start, type_ = Builder(body.block, context.builder.location, body.block.first_op), ir_type(variable.type)
        value = start.create(pulse.SharedOp, (), [type_], {"label": declared.attributes[pulse.SHARED]}).result
        copy = start.variable(text_of(declared.label), type_, variable.type)
        start.store(value, copy)
        body.shared[variable.reference] = Variable(variable.type, copy)
    return body.shared[variable.reference]


def resolve_variable(
    context: Context, node: nodes.Name | nodes.Call, symbol: Variable | View, is_visible: bool
) -> Symbol:
    """Return what a variable stands for in OpenPulse: its constant value, itself, or a read-only copy."""
    initial = context.pulses.initial_values.get(symbol.reference) if isinstance(symbol, Variable) else None
    if initial is not None and is_assumed_constant(context, node.name, initial):
        return initial
    if is_visible:
        return symbol
    if isinstance(symbol, View):
        return symbol._replace(variable=local_copy(context, node, symbol.variable), is_writable=False)
    return Typed(symbol.type, context.builder.load(local_copy(context, node, symbol).reference))
