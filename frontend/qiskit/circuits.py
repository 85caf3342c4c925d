"""A Qiskit circuit as OpenQASM 3.

Qiskit's own exporter is not used, because it passes the wrong arguments to gates made of parameterised circuits. Here
such a gate is replaced by its definition, which has the arguments of that call bound.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from qstrata.dialects.semantics.vocabulary import STDGATES
from qstrata.frontend.qiskit.expressions import Names, duration_text, is_a, type_text, unsupported

_CONTROLLABLE_GATES = frozenset("x y z h s sdg t tdg sx p u1 rx ry rz swap".split())
"""These gates have Qiskit's matrices, global phase included, so our own synthesis can add the controls."""


def _call(name: str, arguments: Sequence[str], qubits: Sequence[str]) -> str:
    text = f"{name}({', '.join(arguments)})" if arguments else name
    return f"{text} {', '.join(qubits)}" if qubits else text


def _synthesized(operation: Any) -> Any:
    """Return Qiskit's circuit for an operation with no definition, such as a Clifford, or None if it has none."""
    qiskit = import_module("qiskit")
    circuit = qiskit.QuantumCircuit(operation.num_qubits, operation.num_clbits)
    circuit.append(operation, circuit.qubits, circuit.clbits)
    try:
        return qiskit.transpile(circuit, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False)
    except qiskit.QiskitError:
        return None


class _Writer:
    def __init__(self) -> None:
        self.names, self.lines = Names(), list[str]()
        self.definitions: list[str] = []
        self._gates: dict[object, str] = {name: name for name in STDGATES} | {"u": "U", "global_phase": "gphase"}

    def declare_bits(self, kind: str, registers: Iterable[Any], bits: Sequence[Any]) -> None:
        """Declare the registers that share no bits with an earlier one, then one register of all remaining bits."""
        for register in registers:
            self._declare_register(kind, register.name, list(register))
        self._declare_register(kind, f"{kind}s", [bit for bit in bits if bit not in self.names.of])

    def _declare_register(self, kind: str, wanted_name: str, members: list[Any]) -> None:
        names = self.names
        if members and names.of.keys().isdisjoint(members):
            name = names.fresh(wanted_name)
            self.lines.append(f"{kind}[{len(members)}] {name};")
            names.of.update({bit: f"{name}[{at}]" for at, bit in enumerate(members)})
            names.registers[tuple(names.of[bit] for bit in members)] = name

    def declare_inputs(self, circuit: Any) -> None:
        names, vectors = self.names, dict[int, str]()
        for parameter in circuit.parameters:
            if not is_a(parameter, "ParameterVectorElement"):
                names.of[parameter] = names.fresh(parameter.name)
                self.lines += "@qstrata.local", f"input float {names.of[parameter]};"
                continue
            # The elements of a vector have consecutive UUIDs.
            if (key := parameter.uuid.int - parameter.index) not in vectors:
                vectors[key] = names.fresh(parameter.vector.name)
                self.lines += "@qstrata.local", f"input array[float, {len(parameter.vector)}] {vectors[key]};"
            names.of[parameter] = f"{vectors[key]}[{parameter.index}]"
        for variable in circuit.iter_input_vars():
            names.of[variable] = names.fresh(variable.name)
            self.lines.append(f"input {type_text(variable.type)} {names.of[variable]};")

    @contextmanager
    def _braces(self, heading: str) -> Iterator[None]:
        self.lines.append(heading + " {")
        yield
        self.lines.append("}")

    def body(self, circuit: Any, wires: Sequence[str]) -> None:
        """Write the statements of a circuit. `wires` names its qubits and then its bits."""
        names = self.names
        wire_names = dict(zip([*circuit.qubits, *circuit.clbits], wires, strict=True))
        outer = {bit: names.of[bit] for bit in wire_names if bit in names.of}
        names.of.update(wire_names)
        for variable in (*circuit.iter_declared_vars(), *circuit.iter_declared_stretches()):
            names.of[variable] = names.fresh(variable.name)
            type_ = "stretch" if is_a(variable, "Stretch") else type_text(variable.type)
            self.lines.append(f"{type_} {names.of[variable]};")
        if (phase := names.real(circuit.global_phase)) != "0.0":
            self.lines.append(f"gphase({phase});")
        for instruction in circuit.data:
            qubits, bits = (
                [wire_names[qubit] for qubit in instruction.qubits],
                [wire_names[bit] for bit in instruction.clbits],
            )
            if instruction.is_standard_gate():
                gate = self._standard(instruction.name)
                self.lines.append(_call(gate, list(map(names.real, instruction.params)), qubits) + ";")
            elif instruction.is_control_flow():
                self._control_flow(instruction.operation, qubits, [*qubits, *bits])
            else:
                self._operation(instruction.operation, qubits, bits)
        names.of.update(outer)

    def _define(self, heading: str, body: Any, qubits: Sequence[str]) -> None:
        outer, self.lines = self.lines, []
        with self._braces(heading):
            if body is not None:
                self.body(body, qubits)
        self.definitions, self.lines = self.definitions + self.lines, outer

    def _standard(self, name: str) -> str:
        """Return the name of a standard gate. If `stdgates.inc` lacks it, define it under the name targets know."""
        if name not in self._gates:
            gate = import_module("qiskit.circuit.library").get_standard_gate_name_mapping()[name]
            self.names.of.update({parameter: f"angle{at}" for at, parameter in enumerate(gate.params)})
            self._gates[name], qubits = self.names.fresh(name), [f"qubit{at}" for at in range(gate.num_qubits)]
            heading = _call(f"gate {self._gates[name]}", list(map(self.names.real, gate.params)), qubits)
            self._define(heading, gate.definition, qubits)
        return self._gates[name]

    def _opaque(self, gate: Any) -> str:
        if (key := (gate.name, len(gate.params), gate.num_qubits)) not in self._gates:
            self._gates[key] = self.names.fresh(gate.name + "_" * (gate.name in self._gates))
            angles, qubits = [f"angle{at}" for at in range(key[1])], [f"qubit{at}" for at in range(key[2])]
            self._define(_call(f"@qstrata.opaque\ngate {self._gates[key]}", angles, qubits), None, qubits)
        return self._gates[key]

    def _duration(self, duration: Any, unit: str) -> str:
        return self.names.classical(duration) if unit == "expr" else duration_text(self.names.real(duration), unit)

    def _store(self, store: Any) -> str:
        names, lvalue, value = self.names, store.lvalue, self.names.classical(store.rvalue)
        variable = lvalue.target if is_a(lvalue, "Index") else lvalue
        if variable.standalone or is_a(variable.var, "Clbit"):
            name = names.of[variable if variable.standalone else variable.var]
        elif (name := names.bits(variable.var)).startswith("("):
            raise unsupported(f"a store to '{variable.var.name}', a register that shares its bits")
        elif variable is lvalue:
            value = f"bit[{len(variable.var)}]({value})"
        return f"{name} = {value};" if variable is lvalue else f"{name}[{names.classical(lvalue.index)}] = {value};"

    def _operation(self, operation: Any, qubits: list[str], bits: list[str]) -> None:
        name, write = operation.name, self.lines.append
        base = operation.base_gate if is_a(operation, "ControlledGate") else None
        if is_a(operation, "Measure"):
            write(f"{bits[0]} = measure {qubits[0]};")
        elif is_a(operation, "Reset", "Barrier"):
            write(_call("reset" if is_a(operation, "Reset") else "barrier", (), qubits) + ";")
        elif is_a(operation, "Delay"):
            write(_call(f"delay[{self._duration(operation.params[0], operation.unit)}]", (), qubits) + ";")
        elif is_a(operation, "Store"):
            write(self._store(operation))
        elif is_a(operation, "BreakLoopOp", "ContinueLoopOp"):
            write(name.removesuffix("_loop") + ";")
        elif (
            base is not None
            and base.name in _CONTROLLABLE_GATES
            and import_module("qiskit.circuit").CircuitInstruction(base).is_standard_gate()
            and operation.num_ctrl_qubits + base.num_qubits == len(qubits)
        ):
            states = (operation.ctrl_state >> at & 1 for at in range(operation.num_ctrl_qubits))
            modifiers = "".join("ctrl @ " if state else "negctrl @ " for state in states)
            write(_call(modifiers + base.name, list(map(self.names.real, base.params)), qubits) + ";")
        elif (definition := getattr(operation, "definition", None)) is not None or (
            (definition := _synthesized(operation)) is not None
            and all(part.is_standard_gate() for part in definition.data)
        ):
            self.body(definition, [*qubits, *bits])
        elif is_a(operation, "Gate"):
            write(_call(self._opaque(operation), list(map(self.names.real, operation.params)), qubits) + ";")
        else:
            raise unsupported(f"the instruction '{name}', with no definition")

    def _block(self, heading: str, block: Any, wires: list[str]) -> None:
        with self._braces(heading):
            self.body(block, wires)

    def _for_heading(self, values: Any, counter: Any) -> str:
        name = self.names.fresh("_" if counter is None else counter.name)
        type_ = type_text(counter.type) if is_a(counter, "Var") else "int"
        self.names.of[counter] = name if is_a(counter, "Var") else f"float({name})"
        if not isinstance(values, range | tuple):
            raise unsupported(f"a loop over {values}")
        if isinstance(values, range) and values:
            return f"for {type_} {name} in [{values[0]}:{values.step}:{values[-1]}]"
        return f"for {type_} {name} in " + ("{" + ", ".join(map(str, values)) + "}" if values else "[1:0]")

    def _control_flow(self, operation: Any, qubits: list[str], wires: list[str]) -> None:
        names, blocks = self.names, operation.blocks
        if operation.name == "if_else":
            for heading, block in zip((f"if ({names.condition(operation.condition)})", "else"), blocks, strict=False):
                self._block(heading, block, wires)
        elif operation.name == "while_loop":
            self._block(f"while ({names.condition(operation.condition)})", blocks[0], wires)
        elif operation.name == "for_loop":
            outer = names.of.get(counter := operation.params[1])
            self._block(self._for_heading(operation.params[0], counter), blocks[0], wires)
            if outer is not None:
                names.of[counter] = outer
        elif operation.name == "switch_case":
            with self._braces(f"switch (uint({names.classical(operation.target)}))"):
                for values, block in operation.cases_specifier():
                    is_default = not all(isinstance(value, int) for value in values)
                    self._block(
                        "default" if is_default else "case " + ", ".join(str(int(v)) for v in values), block, wires
                    )
        elif operation.name == "box" and not operation.annotations:
            length = "" if operation.duration is None else f"[{self._duration(operation.duration, operation.unit)}]"
            with self._braces(f"box{length}"):
                if qubits:
                    self.lines.append(_call("nop", (), qubits) + ";")
                self.body(blocks[0], wires)
        else:
            raise unsupported("a box with annotations" if operation.name == "box" else f"'{operation.name}'")


def text_of_circuit(circuit: Any) -> str:
    """Write a circuit as OpenQASM 3. The qubits of a transpiled circuit become physical qubits."""
    writer = _Writer()
    if circuit.num_captured_vars or circuit.num_captured_stretches:
        raise unsupported("variables of another circuit")
    writer.declare_bits("bit", circuit.cregs, circuit.clbits)
    writer.declare_inputs(circuit)
    if circuit.layout is None:
        writer.declare_bits("qubit", circuit.qregs, circuit.qubits)
    else:
        writer.names.of.update({qubit: f"${at}" for at, qubit in enumerate(circuit.qubits)})
    writer.body(circuit, [writer.names.of[wire] for wire in (*circuit.qubits, *circuit.clbits)])
    return "\n".join(["OPENQASM 3.0;", 'include "stdgates.inc";', *writer.definitions, *writer.lines, ""])
