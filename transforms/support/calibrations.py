"""The calibrations of a module, and the choice among them."""

from collections.abc import Sequence

from xdsl.dialects.builtin import ModuleOp, f64
from xdsl.ir import Operation

from qstrata.dialects import pulse, qasm
from qstrata.dialects.fast_ir import operands_of, ops_in
from qstrata.dialects.semantics import Constant, Value, constant_of
from qstrata.transforms.synthesis.one_qubit import ROUNDING

CALIBRATED = (qasm.GateOp, qasm.MeasureOp, qasm.ResetOp, pulse.InvokeOp)


def gate_of(op: Operation) -> str:
    """The name under which an op is calibrated."""
    if type(op) is qasm.GateOp:
        return op.call.name
    return op.gate.data if type(op) is pulse.InvokeOp else op.name.removeprefix("qasm.")


def params_of(op: Operation) -> list[Value]:
    if type(op) is not qasm.GateOp:
        return [constant_of(value) or value for value in op.params] if type(op) is pulse.InvokeOp else []
    given = iter(operands_of(op)[op.call.run_time_operands - op.call.params.count(None) :])
    return [next(given) if param is None else Constant(param, f64) for param in op.call.params]


def _preference(calibration: pulse.CalibrationOp) -> tuple[bool, int, int, bool]:
    _, params, qubits, origin = calibration.pattern.data
    return origin == "target", qubits.count(None), params.count(None), origin == "included"


class Calibrations:
    def __init__(self, module: ModuleOp) -> None:
        self.ops = [op for op in ops_in(module.body.block) if type(op) is pulse.CalibrationOp]
        self._by_gate: dict[str, list[pulse.CalibrationOp]] = {}
        for op in sorted(self.ops, key=_preference):
            self._by_gate.setdefault(op.pattern.data.gate, []).append(op)
        self.own = frozenset(op.pattern.data.gate for op in self.ops if op.pattern.data.origin != "target")
        """The gates that the program itself calibrates, which optimisation leaves as written."""

    def of_gate(self, gate: str) -> Sequence[pulse.CalibrationOp]:
        return self._by_gate.get(gate, ())

    def choose(self, gate: str, params: Sequence[object], qubits: Sequence[int]) -> pulse.CalibrationOp | None:
        """A parameter that is not a float is known only at run time."""
        for op in self._by_gate.get(gate, ()):
            pattern = op.pattern.data
            if (len(pattern.params), len(pattern.qubits)) != (len(params), len(qubits)):
                continue
            if all(fixed in (None, qubit) for fixed, qubit in zip(pattern.qubits, qubits, strict=True)) and all(
                fixed is None or (isinstance(param, float) and abs(param - fixed) <= ROUNDING)
                for fixed, param in zip(pattern.params, params, strict=True)
            ):
                return op
        return None

    def program_serves(self, gate: str, params: Sequence[object], qubits: Sequence[int] | None) -> bool:
        """Whether the program calibrates this call, or may once its qubits are known."""
        if gate not in self.own or qubits is None:
            return gate in self.own
        chosen = self.choose(gate, params, qubits)
        return chosen is not None and chosen.pattern.data.origin != "target"
