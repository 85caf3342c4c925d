"""Gates, subroutines, calibrations and sequences as OpenQASM 3 definitions."""

from collections.abc import Sequence

from xdsl.dialects.builtin import ArrayAttr, FunctionType, StringAttr, i1
from xdsl.ir import Attribute, Operation, SSAValue

from qstrata.backends.openqasm.declared import Declared
from qstrata.backends.openqasm.library import signature
from qstrata.backends.openqasm.statements import Statements
from qstrata.backends.openqasm.terms import OTHER, Term, modern, real_text, source_type
from qstrata.dialects import classical, pulse, qasm
from qstrata.dialects.classical.storage import SIGNATURE
from qstrata.dialects.classical.types import first_unsupported
from qstrata.dialects.ir.locations import error_at, text_of, unescape
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.transforms.analysis.call_graph import symbol_of


def _bind(statements: Statements, argument: SSAValue, type_: SourceType) -> str:
    writer = statements.writer
    writer.terms[argument] = Term(writer.name(argument.name_hint or ("q" if type_ == OTHER else "a")), type_)
    return writer.text(argument)


def _body(statements: Statements, op: Operation, heading: str) -> None:
    statements.writer.note(op)
    with statements.writer.braces(heading):
        statements.block(op.regions[0].block)


def write_gate(statements: Statements, op: qasm.DefineOp | qasm.OpaqueOp) -> None:
    writer, name = statements.writer, statements.declared.gates[op.sym_name.data]
    if isinstance(op, qasm.OpaqueOp):
        writer.note(op)
        writer.annotations.append("qstrata.opaque")
        writer.say(f"gate {signature(name, op.params.data, op.qubits.data)} {{}}")
        return
    with writer.routine("gate"):
        arguments = op.body.block.args
        params = [_bind(statements, a, source_type(a.type)) for a in arguments if a.type != qasm.QUBIT]
        qubits = [_bind(statements, a, OTHER) for a in arguments[len(params) :]]
        listed = f"({', '.join(params)})" if params else ""
        _body(statements, op, f"gate {name}{listed} {', '.join(qubits)}")


def _value_type(type_: Attribute) -> Attribute:
    return type_.element if isinstance(type_, classical.RefType) else type_


def types_of(function: Operation) -> tuple[list[SourceType], SourceType | None]:
    """The source's types of a subroutine's arguments and of its result."""
    function_type, spelt = function.properties["function_type"], function.attributes.get(SIGNATURE)
    assert isinstance(function_type, FunctionType)
    if len(function_type.outputs) > 1 or len(function.regions[0].blocks) != 1:
        raise error_at(function, "only a function with one block and at most one result can be a subroutine")
    if (type_ := first_unsupported(function_type.inputs)) is not None:
        raise error_at(function, f"a subroutine cannot take a value of type {type_}")
    if function_type.outputs and source_type(result := _value_type(function_type.outputs.data[0])) is OTHER:
        raise error_at(function, f"a subroutine cannot return a value of type {result}")
    types = [source_type(_value_type(type_)) for type_ in (*function_type.inputs, *function_type.outputs)]
    for at, spelling in enumerate(list(spelt)[: len(types)] if isinstance(spelt, ArrayAttr) else ()):
        if isinstance(spelling, StringAttr) and (parsed := SourceType.parse(spelling.data)):
            types[at] = parsed
    return types[: len(function_type.inputs)], types[-1] if function_type.outputs else None


def in_calling_order(functions: dict[str, Operation]) -> list[Operation]:
    ordered: dict[str, Operation] = {}
    seen: set[str] = set()

    def visit(name: str) -> None:
        if name not in seen:
            seen.add(name)
            for call in functions[name].walk():
                if call.name == "func.call":
                    visit(symbol_of(call))
            ordered[name] = functions[name]

    for name in functions:
        visit(name)
    return list(ordered.values())


def write_subroutine(statements: Statements, function: Operation, is_recursive: bool) -> None:
    writer, symbol = statements.writer, symbol_of(function)
    name, types, result = statements.declared.routines[symbol]
    writer.borrowed = borrowed = statements.declared.borrowed[symbol] = {}
    if is_recursive:
        for call in (call for call in function.walk() if call.name == "func.call"):
            borrowed |= statements.declared.borrowed.get(symbol_of(call), {})
    with writer.routine("recursion" if is_recursive else "subroutine"):
        texts = []
        for argument, type_ in zip(function.regions[0].block.args, map(modern, types), strict=True):
            spelling = f"qubit[{argument.type.data}]" if isinstance(argument.type, qasm.RegisterType) else str(type_)
            spelling = spelling_of(argument.type) if argument.type in pulse.TYPES else spelling
            texts.append(f"{'mutable ' * bool(type_.shape)}{spelling} {_bind(statements, argument, type_)}")
        statements.returns = result and modern(result)
        with writer.aside() as body, writer.braces(""):
            statements.block(function.regions[0].block)
    texts += (f"mutable {type_} {array}" for array, type_ in borrowed.items())
    writer.note(function)
    # Only OpenPulse has the types of frames and waveforms.
    takes_pulses = any(type_ in pulse.TYPES for type_ in function.regions[0].block.arg_types)
    opening, closing = ("cal { ", " }") if takes_pulses else ("", "")
    returns = f" -> {modern(result)}" if result else ""
    writer.say(f"{opening}def {name}({', '.join(texts)}){returns} {{")
    writer.lines += [*body[1:-1], body[-1] + closing]
    statements.returns, writer.borrowed = None, {}


def spelling_of(type_: Attribute) -> str:
    return type_.name.removeprefix("pulse.") if type_ in pulse.TYPES else str(source_type(type_))


def _write_defcal(
    statements: Statements, op: pulse.Routine, name: str, params: Sequence[float | None], qubits: Sequence[int | None]
) -> None:
    with statements.writer.routine("calibration"):
        arguments = iter(op.body.block.args)
        texts = []
        for param in params:
            if param is None:
                argument = next(arguments)
                texts.append(f"{spelling_of(argument.type)} {_bind(statements, argument, source_type(argument.type))}")
            else:
                texts.append(real_text(param))
        operands = [f"${qubit}" for qubit in qubits]
        for at, argument in enumerate(arguments):
            if qubits[at] is None:
                operands[at] = _bind(statements, argument, OTHER)
            statements.writer.terms[argument] = Term(operands[at], OTHER)
        listed = f"({', '.join(texts)})" if texts else ""
        result = "".join(f" -> {spelling_of(value.type)}" for value in op.returned)
        statements.returns = source_type(op.returned[0].type) if op.returned else None
        _body(statements, op, f"defcal {name}{listed} {', '.join(operands)}{result}")
        statements.returns = None


def _is_inlined(op: pulse.Routine) -> bool:
    """Return whether a routine is inlined instead of written as a `defcal`.

    Outlined pulse statements go back where they were. A `defcal` also cannot take an array, or return more than one
    scalar.
    """
    if isinstance(op, pulse.CalibrationOp) and op.pattern.data.gate.startswith(pulse.OUTLINED):
        return True
    types = [value.type for value in (*op.returned, *op.body.block.args)]
    return len(op.returned) > 1 or any(isinstance(type_, classical.ArrayType) for type_ in types)


def _qubits_called(call: pulse.CallOp) -> tuple[int, ...]:
    return tuple(q.owner.index.data for q in call.qubits if isinstance(q.owner, qasm.PhysicalOp))


def classify_routines(declared: Declared, routines: list[pulse.Routine], calls: dict[str, pulse.CallOp]) -> set[str]:
    """Record how each routine is called, and return the sequences that can keep the name `measure` or `reset`."""
    plain: dict[tuple[str, tuple[int, ...]], str] = {}
    for op in routines:
        assert isinstance(op, pulse.CalibrationOp | pulse.SequenceOp)
        symbol = op.sym_name.data if isinstance(op, pulse.SequenceOp) else op.pattern.data.gate
        if _is_inlined(op):
            declared.inline[symbol] = op
        elif isinstance(op, pulse.SequenceOp) and symbol in calls and not op.body.block.args:
            gate, types = op.gate.data, [value.type for value in op.returned]
            if (gate, types) in (("measure", [i1]), ("reset", [])):
                plain.setdefault((gate, _qubits_called(calls[symbol])), symbol)
    declared.measurements = {symbol for (gate, _), symbol in plain.items() if gate == "measure"}
    return set(plain.values())


def write_calibrations(
    statements: Statements, routines: list[pulse.Routine], calls: dict[str, pulse.CallOp], plain: set[str]
) -> None:
    """Write each routine as a `defcal`. A sequence becomes a calibration on the qubits of its calls."""
    writer, declared = statements.writer, statements.declared
    names: dict[object, list[tuple[str, set[object]]]] = {}
    for op in routines:
        if isinstance(op, pulse.CalibrationOp) and not _is_inlined(op):
            gate, params, qubits, _ = op.pattern.data
            params += (None,) * op.is_stretchy
            _write_defcal(statements, op, declared.gates.get(gate, unescape(gate)), params, qubits)
        elif isinstance(op, pulse.SequenceOp) and (call := calls.get(op.sym_name.data)) is not None:
            name, qubits, types = text_of(op.gate), _qubits_called(call), op.body.block.arg_types
            if op.sym_name.data not in plain:
                # It needs a new name, since its arguments are the controller's integers and not the gate's parameters.
                family = names.setdefault((name, *types, len(qubits), *(value.type for value in op.returned)), [])
                if all(qubits in served for _, served in family):
                    family.append((writer.name(f"{name}_pulses"), set()))
                name, served = next(entry for entry in family if qubits not in entry[1])
                served.add(qubits)
            declared.routines[op.sym_name.data] = name, list(map(source_type, types)), None
            if not _is_inlined(op):
                _write_defcal(statements, op, name, [None] * len(types), qubits)
