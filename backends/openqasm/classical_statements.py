"""Arithmetic, variables and calls as OpenQASM 3."""

from collections.abc import Sequence

from xdsl.ir import Operation

from qstrata.backends.openqasm.expressions import expression
from qstrata.backends.openqasm.nesting import Update
from qstrata.backends.openqasm.terms import (
    BIT,
    BOOL,
    FLOAT,
    INT,
    Term,
    as_integer,
    cast,
    element_at,
    is_alike,
    is_flag,
    modern,
    plain,
    source_type,
)
from qstrata.backends.openqasm.writer import Writer
from qstrata.dialects.ir.values import Value, arguments_of, constant_of, defined_by, zero_of
from qstrata.dialects.semantics.source_types import SourceType


def part_of(whole: Term, index: Term) -> Term:
    if whole.type.shape:
        return element_at(whole, index)
    return whole if is_flag(whole.type) else Term(f"{whole.text}[{plain(index)}]", BIT)


def update(writer: Writer, whole: Term, change: Update) -> None:
    index, item = map(writer.term, change)
    writer.assign(part_of(whole, index), item)


def bind_result(writer: Writer, op: Operation, term: Term, is_nested: bool) -> None:
    """Bind an op's result to a term. The term is stored in a temporary unless it is nested in its user's statement."""
    writer.define(op.results[0], term if is_nested else writer.temporary(term.type, term))


def _whole_complex(writer: Writer, parts: Sequence[Value], type_: SourceType) -> Term | None:
    """Recognise a cast or a negation of an entire complex number.

    Unlike a sum of the two parts, these preserve the sign of a zero.
    """
    if repr(constant_of(parts[1])) == repr(zero_of(parts[1].type)):
        return Term(f"{type_}({writer.text(parts[0])})", type_)
    (first, real), (second, imaginary) = map(defined_by, parts)
    if first != second or first not in ("fneg", "fext", "ftrunc"):
        return None
    (which, whole), other = defined_by(real[0]), defined_by(imaginary[0])
    if which != "real" or other != ("imag", whole):
        return None
    term = writer.term(whole[0])
    return Term(f"-{term.operand}", type_, True) if first == "fneg" else Term(f"{type_}({term.text})", type_)


def compute(writer: Writer, op: Operation, primitive: str, is_nested: bool) -> None:
    result, arguments = op.results[0], arguments_of(op)
    terms = [writer.term(argument) for argument in arguments]
    if primitive == "select":
        chosen = writer.temporary(terms[2].type if terms[2].number is None else terms[1].type, terms[2])
        with writer.braces(f"if ({cast(terms[0], BOOL).text})"):
            writer.assign(chosen, terms[1])
        writer.define(result, chosen)
    elif primitive.startswith("set_"):
        whole, item = (0, 1) if primitive == "set_bit" else (1, 0)
        changed = writer.temporary(terms[whole].type, terms[whole])
        update(writer, changed, (arguments[2], arguments[item]))
        writer.define(result, changed)
    elif primitive == "complex" and (whole_term := _whole_complex(writer, arguments, source_type(result.type))):
        bind_result(writer, op, whole_term, is_nested)
    elif primitive == "index" and is_nested:
        writer.define(result, as_integer(terms[0], "int"))
    elif primitive == "index":
        index, size = as_integer(terms[0], "int").operand, plain(terms[1])
        writer.fail_if(f"{index} < -{size} || {index} >= {size}", f"an index is out of range for size {size}")
        bind_result(writer, op, Term(f"({index} + {size}) % {size}", INT, True), False)
    else:
        bind_result(
            writer, op, expression(primitive, list(map(writer.named, terms)), source_type(result.type)), is_nested
        )


def extern_type(type_: SourceType) -> SourceType:
    """Return a type as it appears in an extern's signature, where a `fixed` is passed as a float."""
    return FLOAT if type_.kind == "fixed" else modern(type_)


def argument_for(writer: Writer, term: Term, type_: SourceType) -> Term:
    """Convert a value to an extern's argument. A mutable array is copied, and the copy receives the new value."""
    if type_.kind == "fixed":
        return Term(f"float({as_integer(term, 'int').text}) * {2.0**-type_.fraction!r}", FLOAT, True)
    if type_.shape and (type_.is_mutable or term.number is not None or not is_alike(term.type, type_)):
        return writer.temporary(modern(type_), term)
    return cast(term, modern(type_))


def result_from(call: str, type_: SourceType) -> Term:
    if type_.kind == "fixed":
        return Term(f"{modern(type_)}(floor({call} * {2.0**type_.fraction!r} + 0.5))", modern(type_))
    return Term(call, type_)
