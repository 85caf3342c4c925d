"""The declarations of an OpenQASM 3 program: its qubits, its inputs and outputs, and its externs."""

import re
from collections import Counter

from xdsl.dialects.builtin import StringAttr
from xdsl.ir import Operation, SSAValue

from qstrata.backends.openqasm.classical_statements import extern_type
from qstrata.backends.openqasm.declared import Declared
from qstrata.backends.openqasm.nesting import updates_to
from qstrata.backends.openqasm.terms import OTHER, Term, cast, modern, source_type
from qstrata.backends.openqasm.writer import Writer
from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.classical.storage import source_type_of
from qstrata.dialects.ir.builder import index_constant
from qstrata.dialects.ir.locations import error_at, text_of
from qstrata.dialects.ir.values import Value, constant_of


def registers_of(ops: list[Operation]) -> list[tuple[str, list[qasm.QubitOp], bool]]:
    """Group the virtual qubits by label. Each group is a name, its qubits, and whether it is a register."""
    groups: list[tuple[str, list[qasm.QubitOp], bool]] = []
    for op in ops:
        if isinstance(op, qasm.QubitOp):
            label = text_of(op.label)
            if groups and groups[-1][2] and label == f"{groups[-1][0]}[{len(groups[-1][1])}]":
                groups[-1][1].append(op)
            else:
                groups.append((label.removesuffix("[0]"), [op], label.endswith("[0]")))
    return groups


def declare_qubits(writer: Writer, declared: Declared, ops: list[Operation]) -> None:
    for label, qubits, is_register in registers_of(ops):
        name = writer.name(label)
        writer.note(qubits[0])
        writer.say(f"qubit[{len(qubits)}] {name};" if is_register else f"qubit {name};")
        declared.ops.update(qubits)
        for at, qubit in enumerate(qubits):
            writer.terms[qubit.result] = Term(f"{name}[{at}]" if is_register else name, OTHER)
        if is_register:
            declared.registers[tuple(qubit.result for qubit in qubits)] = name


def declare_externs(writer: Writer, declared: Declared, ops: list[Operation]) -> None:
    externs = [op for op in ops if isinstance(op, classical.ExternOp)]
    instances, names = Counter(op.linked_name for op in externs), dict[StringAttr, str]()
    for op in externs:
        types, result = list(map(source_type_of, op.takes)), None if op.gives is None else source_type_of(op.gives)
        if any(type_.element is not None and type_.element.kind == "fixed" for type_ in types):
            raise error_at(op, "an extern on an array of fixed numbers cannot be written as OpenQASM 3")
        if op.linked_name not in names:
            name = names[op.linked_name] = writer.name(text_of(op.linked_name))
            texts = [str(extern_type(type_)) for type_ in types]
            for at, type_ in enumerate(types):
                if type_.shape:
                    sizes = f", #dim = {len(type_.shape)}]" if instances[op.linked_name] > 1 else r"\g<0>"
                    texts[at] = ("mutable " if type_.is_mutable else "readonly ") + re.sub(
                        r"(, \d+)+]$", sizes, texts[at]
                    )
            writer.note(op)
            writer.say(f"extern {name}({', '.join(texts)}){f' -> {extern_type(result)}' if result else ''};")
        declared.routines[op.sym_name.data] = names[op.linked_name], types, result
        declared.ops.add(op)


def _measure_in_place(declared: Declared, output: classical.OutputOp, term: Term) -> None:
    """Make measurements write directly to an output register, which is idiomatic and which other tools can read."""
    base, updates, setters = updates_to(output.value, None)
    if not term.type.is_register:
        updates, setters = [(index_constant(0), output.value)], []
    elif (known := constant_of(base)) is None or known.value:
        return
    bits: dict[int, Value] = {}
    for index, bit in updates:
        if (known := constant_of(index)) is None:
            return
        bits[known.value] = bit
    for at, bit in list(bits.items()):
        op = bit.owner if isinstance(bit, SSAValue) else None
        is_measured = isinstance(op, pulse.CallOp) and op.callee.symbol in declared.measurements
        if (
            isinstance(op, Operation)
            and (is_measured or type(op) is qasm.MeasureOp)
            and op not in declared.measured_into
        ):
            declared.measured_into[op] = f"{term.text}[{at}]" if term.type.is_register else term.text
            del bits[at]
    declared.bits_left[output] = [(index_constant(at), bit) for at, bit in sorted(bits.items())]
    for setter in setters:
        if all(use.operation is output or use.operation in declared.ops for use in setter.results[0].uses):
            declared.ops.add(setter)


def boundary_of(ops: list[Operation]) -> tuple[dict[str, classical.InputOp], dict[str, list[Operation]]]:
    """Return the input ops, and the variable or the ops of each output, both by label."""
    inputs = {op.label.data: op for op in ops if isinstance(op, classical.InputOp)}
    outputs: dict[str, list[Operation]] = {}
    for op in ops:
        if isinstance(op, classical.OutputOp) or (isinstance(op, classical.VariableOp) and op.output is not None):
            outputs.setdefault(op.label.data, []).append(op)
    return inputs, outputs


def _variable_of(given: classical.InputOp) -> classical.VariableOp | None:
    """Return the variable of the same name that an input is stored to, as it is in source-level IR."""
    user = given.result.get_user_of_unique_use()
    user = user.result.get_user_of_unique_use() if isinstance(user, timing.MulOp) else user
    variable = user.variable.owner if isinstance(user, classical.StoreOp) else None
    return variable if isinstance(variable, classical.VariableOp) and variable.label == given.label else None


def declare_boundary(writer: Writer, declared: Declared, ops: list[Operation], top: list[Operation]) -> None:
    inputs, outputs = boundary_of(ops)
    for label in inputs | outputs if writer.declares_outputs else outputs | inputs:
        given, written = inputs.get(label), outputs.get(label, [])
        variable = next((op for op in written if isinstance(op, classical.VariableOp)), given and _variable_of(given))
        first = given or written[0]
        spelling = first.properties.get("output") or first.properties["source_type"]
        assert isinstance(spelling, StringAttr)
        type_ = source_type_of(spelling)
        term = declared.results[label] = Term(writer.name(text_of(StringAttr(label))), modern(type_))
        for op in filter(None, (given, variable, *written[:1])):
            writer.note(op)
        if modern(type_) != type_:
            writer.annotations.append(f"qstrata.type {type_}")
        qualifier = "input " if given else "output " if writer.declares_outputs else ""
        if given and not written and not writer.declares_outputs:
            writer.annotations.append("qstrata.local")
        writer.say(f"{qualifier}{term.type} {term.text};")
        writer.has_locals |= not written
        is_stored = variable is not None and (given is None or _variable_of(given) is variable)
        if variable is not None:
            writer.terms[variable.result] = term
            declared.ops.add(variable)
        is_unchanged = all(isinstance(op, classical.OutputOp) and given and op.value is given.result for op in written)
        if given is not None and (is_stored or is_unchanged):
            writer.define(given.result, term)
            declared.ops.add(given)
        if given is None and isinstance(first, classical.OutputOp) and len(written) == 1 and type_.kind == "bit":
            if first.parent is top[0].parent:
                _measure_in_place(declared, first, term)


def declare_shared(writer: Writer, declared: Declared, ops: list[Operation]) -> None:
    """Declare the variables that calibrations read.

    They are read by name, so they must come before the calibrations.
    """
    variables = {op.attributes[pulse.SHARED]: op for op in ops if pulse.SHARED in op.attributes}
    for read in ops:
        if (
            isinstance(read, pulse.SharedOp)
            and (key := (read.label.data, read.is_input is not None)) not in writer.shared
        ):
            variable = variables.get(read.label)
            if read.is_input is not None:
                term = declared.results[read.label.data]
                writer.shared[key] = cast(term, source_type(read.result.type))
            elif isinstance(variable, classical.VariableOp) and variable in declared.ops:
                writer.shared[key] = writer.terms[variable.result]
            else:
                spelling = variable.source_type if isinstance(variable, classical.VariableOp) else None
                type_ = source_type(read.result.type) if spelling is None else modern(source_type_of(spelling))
                writer.shared[key] = writer.declare(writer.name(text_of(read.label)), type_)
                if variable is not None:
                    writer.terms[variable.results[0]] = writer.shared[key]
                    declared.ops.add(variable)
