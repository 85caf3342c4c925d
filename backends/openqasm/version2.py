"""A module as OpenQASM 2, if it is a circuit whose only classical values are measured bits.

Each integer is tracked as a list of bits, so that a condition can be rewritten as `creg == number`.
"""

import re
from collections.abc import Iterable
from itertools import product
from typing import Any

from xdsl.dialects.builtin import ModuleOp, f64
from xdsl.ir import Block, Operation, SSAValue

from qstrata._base.diagnostics import Error, printable
from qstrata.backends.layout_comment import layout_comment
from qstrata.backends.openqasm.heading import boundary_of, registers_of
from qstrata.backends.openqasm.library import definition, signature
from qstrata.backends.openqasm.measured_bits import NEVER, Bit, Condition, MeasuredBits
from qstrata.dialects import classical, pulse, qasm
from qstrata.dialects.classical.control import counter_range, enclosing_loop
from qstrata.dialects.classical.storage import source_type_of
from qstrata.dialects.ir.annotations import annotations_of
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, ops_under
from qstrata.dialects.ir.locations import error_at, text_of
from qstrata.dialects.ir.traversal import is_foreign
from qstrata.dialects.ir.values import constant_of, defined_by, is_constant_op, is_pure
from qstrata.dialects.semantics.vocabulary import QELIB1

_RESERVED = "include qreg creg gate opaque measure reset barrier if pi sin cos tan exp ln sqrt".split()
_OPERATORS = {"fadd": "+", "fsub": "-", "fmul": "*", "fdiv": "/", "fpow": "^"}
_FUNCTIONS = {"fneg": "-", "log": "ln", **{name: name for name in ("sin", "cos", "tan", "exp", "sqrt")}}
_WITHOUT_STATEMENT = (
    *(qasm.QubitOp, qasm.PhysicalOp, pulse.CalibrationOp, pulse.DeclareFrameOp),
    *(classical.VariableOp, classical.StoreOp, classical.OutputOp),
)
_NOT_ONE_REGISTER = "a condition that is not the value of one register"
_MOST_FREE_BITS = 4
_MOST_ITERATIONS = 100_000


def _unsupported(op: Operation, what: str) -> Error:
    return error_at(op, f"OpenQASM 2 cannot express {what}; use --emit qasm3")


def _real(number: float) -> str:
    return re.sub(r"^(-?\d+)e", r"\1.0e", repr(number))


def _iteration_count(loop: classical.ForOp) -> int | None:
    """Return the iteration count of a loop whose iterations are all the same, or None if it cannot be unrolled."""
    bounds = [known.value for known in map(constant_of, loop.operands) if known is not None]
    if loop.results or len(bounds) < 3 or loop.body.block.args[0].first_use is not None:
        return None
    values = counter_range(*bounds)
    return None if values is None or values[_MOST_ITERATIONS:] or enclosing_loop(loop) else len(values)


class _Circuit:
    def __init__(self, module: ModuleOp) -> None:
        self.top = ops_in(module.body.block)
        self.ops = [op for root in self.top if not isinstance(root, pulse.CalibrationOp) for op in root.walk()]
        self.used = {op.call.name for op in self.ops if isinstance(op, qasm.GateOp) and not op.call.defined}
        self.taken = {*_RESERVED, *QELIB1, *self.used}
        self.names: dict[Any, str] = {}
        self.measured = MeasuredBits(self.ops)
        self.wanted = self._outputs()
        self.current: dict[str, list[Bit]] = {name: [0] * len(bits) for name, bits in self.wanted.items()}
        self.destinations = {
            bit: (name, at) for name, bits in self.wanted.items() for at, bit in enumerate(bits) if bit
        }
        self.lines: list[str] = []

    def name(self, wanted: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", "_", wanted)
        name = name if re.match("[a-z]", name) else f"r{name}"
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name

    def _outputs(self) -> dict[str, list[Bit]]:
        wanted, (inputs, outputs) = {}, boundary_of(self.ops)
        for given in inputs.values():
            raise _unsupported(given, "an input")
        for op, *others in outputs.values():
            assert isinstance(op, classical.OutputOp | classical.VariableOp)
            spelling = op.output if isinstance(op, classical.VariableOp) else op.source_type
            bits = self.measured.bits.get(op.result if isinstance(op, classical.VariableOp) else op.value)
            assert spelling is not None
            if others or source_type_of(spelling).kind != "bit" or bits is None or 1 in bits:
                raise _unsupported(op, f"the result '{text_of(op.label)}', which is more than measured bits")
            self.names[op] = name = self.name(text_of(op.label))
            wanted[name] = bits
        return wanted

    def declare_qubits(self) -> None:
        physical = [op for op in self.ops if isinstance(op, qasm.PhysicalOp)]
        if physical:
            name = self.name("q")
            self.lines.append(f"qreg {name}[{max(op.index.data for op in physical) + 1}];")
            self.names.update((op.result, f"{name}[{op.index.data}]") for op in physical)
        for label, qubits, _ in registers_of(self.top):
            name = self.name(label)
            self.lines.append(f"qreg {name}[{len(qubits)}];")
            self.names.update((op.result, f"{name}[{at}]") for at, op in enumerate(qubits))

    def _number(self, value: SSAValue, user: Operation) -> str:
        if (known := constant_of(value)) is not None:
            return f"({_real(known.value)})" if known.value < 0 else _real(known.value)
        primitive, _ = defined_by(value)
        if value in self.names:
            return self.names[value]
        if value.type != f64 or primitive not in (*_OPERATORS, *_FUNCTIONS) or not isinstance(value.owner, Operation):
            raise _unsupported(user, "a parameter that is known only at run time")
        parts = [self._number(part, user) for part in operands_of(value.owner)]
        if primitive in _OPERATORS:
            return f"({parts[0]} {_OPERATORS[primitive]} {parts[1]})"
        return f"({_FUNCTIONS[primitive]}({parts[0]}))"

    def _qubits(self, op: Operation, qubits: Iterable[SSAValue]) -> str:
        names = [self.names.get(qubit) for qubit in qubits]
        if None in names:
            raise _unsupported(op, "a qubit that is chosen at run time")
        return ", ".join(filter(None, names))

    def _quantum(self, op: Operation) -> list[str]:
        if isinstance(op, qasm.GateOp):
            name, params, modifiers, defined = op.call
            if modifiers:
                raise _unsupported(op, "a modifier")
            given = iter(operands_of(op))
            texts = [self._number(next(given), op) if param is None else _real(param) for param in params]
            head = (self.names[name] if defined else name) + f"({', '.join(texts)})" * bool(texts)
            return [] if name == "gphase" else [f"{head} {self._qubits(op, given)};"]
        if isinstance(op, qasm.ResetOp | qasm.BarrierOp) and op.operands:
            return [f"{op.name.removeprefix('qasm.')} {self._qubits(op, op.operands)};"]
        if is_constant_op(op) or is_pure(op) or isinstance(op, classical.YieldOp | classical.LoadOp):
            return []
        if isinstance(op, classical.ForOp) and (iterations := _iteration_count(op)) is not None:
            return [line for inner in ops_in(op.body.block) for line in self._quantum(inner)] * iterations
        raise _unsupported(op, op.name if is_foreign(op) else f"this '{op.name.partition('.')[2]}'")

    def _define(self, op: qasm.DefineOp | qasm.OpaqueOp) -> None:
        name = self.names[op.sym_name.data] = self.name(text_of(op.sym_name))
        if isinstance(op, qasm.OpaqueOp):
            self.lines.append(f"opaque {signature(name, op.params.data, op.qubits.data)};")
            return
        arguments = op.body.block.args
        params = sum(argument.type != qasm.QUBIT for argument in arguments)
        heading = signature(name, params, len(arguments) - params)
        self.names.update(zip(arguments, re.findall(r"\w+", heading)[1:], strict=True))
        body = (line for inner in ops_in(op.body.block) for line in self._quantum(inner))
        self.lines += [f"gate {heading} {{", *(f"  {line}" for line in body), "}"]

    def _destination_for(self, op: qasm.MeasureOp) -> tuple[str, int] | None:
        """Choose the bit that a measurement writes.

        That is its own bit of an output, or else a bit that a later measurement overwrites, preferably one that suits
        the conditions on it.
        """
        if (destination := self.destinations.get(op)) is not None:
            return destination
        spare = [
            (name, at)
            for name, bits in self.wanted.items()
            for at, bit in enumerate(bits)
            if bit != self.current[name][at] and bit
        ]
        hint = self.measured.first_destination.get(op)
        suited = (p for p in spare if hint == (len(self.wanted[p[0]]), p[1]))
        return next(suited, next((p for p in spare if len(self.wanted[p[0]]) == 1), spare[0] if spare else None))

    def _measure(self, op: qasm.MeasureOp) -> None:
        if (destination := self._destination_for(op)) is None:
            raise _unsupported(op, "a measurement that no result keeps")
        self.current[destination[0]][destination[1]] = op
        self.lines.append(f"measure {self._qubits(op, op.operands)} -> {destination[0]}[{destination[1]}];")

    def _tests(self, op: Operation, condition: Condition | None) -> list[str]:
        """Return an `if` prefix for each value of one register under which a condition holds."""
        if condition == NEVER:
            return []
        if condition is None:
            raise _unsupported(op, _NOT_ONE_REGISTER)
        for name, bits in self.current.items():
            choices = [[0] if bit == 0 else [condition[bit]] if bit in condition else [0, 1] for bit in bits]
            if all(bit in bits for bit in condition) and sum(len(choice) > 1 for choice in choices) <= _MOST_FREE_BITS:
                values = (sum(state << at for at, state in enumerate(states)) for states in product(*choices))
                return [f"if ({name} == {value}) " for value in sorted(values)]
        raise _unsupported(op, _NOT_ONE_REGISTER)

    def _branch(self, op: classical.IfOp, block: Block, holds: bool) -> None:
        if any(isinstance(inner, qasm.BarrierOp) for inner in ops_under(block)):
            raise _unsupported(op, "a barrier under a condition")
        if lines := [line for inner in ops_in(block) for line in self._quantum(inner)]:
            tests = self._tests(op, self.measured.condition(op.condition, holds))
            self.lines += (test + line for test in tests for line in lines)

    def write(self) -> None:
        for op in self.top:
            texts = dict.fromkeys(text for inner in op.walk() for text in annotations_of(inner))
            self.lines += (f"// @{printable(text)}" for text in texts)
            if isinstance(op, qasm.DefineOp | qasm.OpaqueOp):
                self._define(op)
            elif isinstance(op, qasm.MeasureOp):
                self._measure(op)
            elif isinstance(op, classical.IfOp):
                self._branch(op, op.then.block, True)
                self._branch(op, op.otherwise.block, False)
            elif isinstance(op, qasm.PragmaOp):
                self.lines.append(f"// #pragma {printable(text_of(op.text))}")
            elif isinstance(op, pulse.CalibrationOp) and op.pattern.data.origin != "target":
                raise _unsupported(op, "a calibration")
            elif not isinstance(op, _WITHOUT_STATEMENT):
                self.lines += self._quantum(op)
        for op, name in self.names.items():
            if name in self.wanted and self.current[name] != self.wanted[name]:
                raise _unsupported(op, "a result that holds a copy of a measured bit")


def qasm2_text(module: ModuleOp) -> str:
    circuit = _Circuit(module)
    lines = circuit.lines
    lines += ["OPENQASM 2.0;", *layout_comment(module, "//"), 'include "qelib1.inc";']
    lacking = sorted(circuit.used - QELIB1 - {"U", "CX", "gphase"})
    # A gate with no short definition is left undefined. Qiskit's qelib1.inc has it, and so does ours.
    lines += filter(None, (definition(name, 2) for name in lacking))
    circuit.declare_qubits()
    lines += (f"creg {name}[{len(bits)}];" for name, bits in circuit.wanted.items())
    circuit.write()
    written = set(lines)
    lines += (line for text in annotations_of(module) if (line := f"// @{printable(text)}") not in written)
    return "\n".join(lines) + "\n"
