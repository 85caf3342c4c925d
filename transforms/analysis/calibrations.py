"""The calibrations of a module, and the choice among them."""

from collections.abc import Container, Sequence
from functools import cache
from itertools import permutations

from xdsl.dialects.builtin import ModuleOp, f64
from xdsl.ir import Operation

from qstrata.dialects import classical, pulse, qasm
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, ops_under
from qstrata.dialects.ir.traits import Calibrated, has_trait
from qstrata.dialects.ir.values import Constant, Value, constant_of
from qstrata.dialects.semantics.gates import GATES
from qstrata.transforms.synthesis.one_qubit import ROUNDING

BUILT_IN = "pulse.built_in"
"""Marks a calibration of the target that comes from its device family, not from the user."""
_ALIASES = {name: gate.alias_of for name, gate in GATES.items() if gate.alias_of}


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


def is_built_in(calibration: pulse.CalibrationOp) -> bool:
    return BUILT_IN in calibration.attributes


def _rank(calibration: pulse.CalibrationOp) -> int:
    """The program's come first, then those of the target file, then those of the device family."""
    return 2 if is_built_in(calibration) else int(calibration.pattern.data.origin == "target")


def _preference(calibration: pulse.CalibrationOp) -> tuple[int, int, int, bool]:
    _, params, qubits, origin = calibration.pattern.data
    return _rank(calibration), qubits.count(None), params.count(None), origin == "included"


@cache
def _symmetries(name: str, count: int) -> list[tuple[int, ...]]:
    """Return the other qubit orders in which a standard gate is the same gate."""
    gate = GATES.get(name)
    if gate is None or gate.qubits != count:
        return []
    if gate.symmetric:
        return [(1, 0)]
    targets = tuple(range(gate.controls, count))
    target_orders = [targets, targets[::-1]] if gate.base and GATES[gate.base].symmetric else [targets]
    return [(*controls, *rest) for controls in permutations(range(gate.controls)) for rest in target_orders][1:]


def _fits_qubits(calibration: pulse.CalibrationOp, qubits: Sequence[int]) -> bool:
    return all(fixed in (None, qubit) for fixed, qubit in zip(calibration.pattern.data.qubits, qubits, strict=True))


def _fits_params(calibration: pulse.CalibrationOp, params: Sequence[object]) -> bool:
    wanted = calibration.pattern.data.params
    return len(wanted) == len(params) and all(
        fixed is None or (isinstance(param, float) and abs(param - fixed) <= ROUNDING)
        for fixed, param in zip(wanted, params, strict=True)
    )


def order_for(calibration: pulse.CalibrationOp, qubits: Sequence[int]) -> tuple[int, ...] | None:
    """Return the positions of a call's qubits in the order that a calibration takes them, or None if no order fits."""
    gate, _, fixed, _ = calibration.pattern.data
    if len(fixed) != len(qubits):
        return None
    orders = [tuple(range(len(qubits))), *_symmetries(gate, len(qubits))]
    return next((order for order in orders if _fits_qubits(calibration, [qubits[at] for at in order])), None)


def _outranks(reordered: pulse.CalibrationOp, in_order: pulse.CalibrationOp) -> bool:
    """A calibration that matches in the call's own order loses only if it is built in, or fixes fewer qubits."""
    if is_built_in(in_order):
        return True
    is_closer = reordered.pattern.data.qubits.count(None) < in_order.pattern.data.qubits.count(None)
    return is_closer and _rank(reordered) <= _rank(in_order)


class Calibrations:
    """A calibration serves its gate under each of the gate's names, and in each order that leaves it the same."""

    def __init__(self, module: ModuleOp) -> None:
        top = ops_in(module.body.block)
        self.ops = [op for op in top if type(op) is pulse.CalibrationOp]
        # A gate that the module declares is its own, even if the table has another name for that spelling.
        declared = {op.sym_name.data for op in top if type(op) is qasm.DefineOp or type(op) is qasm.OpaqueOp}
        self._aliases = {name: original for name, original in _ALIASES.items() if declared.isdisjoint((name, original))}
        self._by_gate: dict[str, list[pulse.CalibrationOp]] = {}
        for op in sorted(self.ops, key=_preference):
            self._by_gate.setdefault(self.canonical(op.pattern.data.gate), []).append(op)
        own = {self.canonical(op.pattern.data.gate) for op in self.ops if op.pattern.data.origin != "target"}
        self.own = frozenset(own.union(name for name, original in self._aliases.items() if original in own))
        """The gates that the program itself calibrates, which optimisation leaves as written."""

    def canonical(self, gate: str) -> str:
        return self._aliases.get(gate, gate)

    def of_gate(self, gate: str) -> Sequence[pulse.CalibrationOp]:
        return self._by_gate.get(self.canonical(gate), ())

    def calls_an_extern(self, calibration: pulse.CalibrationOp) -> bool:
        """Whether a calibration calls an extern, directly or through another calibration."""
        reached = [calibration]
        for caller in reached:
            for op in ops_under(caller.body.block):
                if isinstance(op, classical.CallOp):
                    return True
                if has_trait(op, Calibrated):
                    reached += [callee for callee in self.of_gate(gate_of(op)) if callee not in reached]
        return False

    def choose(
        self, gate: str, params: Sequence[object], qubits: Sequence[int], excluded: Container[Operation] = ()
    ) -> pulse.CalibrationOp | None:
        """Choose the calibration for a call. `order_for` gives the order in which it takes the qubits.

        A parameter that is not a float is known only at run time.
        """
        fitting = [
            op
            for op in self.of_gate(gate)
            if op not in excluded and _fits_params(op, params) and order_for(op, qubits) is not None
        ]
        if len(fitting) > 1:
            fitting.sort(key=lambda op: (*_preference(op)[:3], op.pattern.data.gate != gate))
        in_order = next((op for op in fitting if _fits_qubits(op, qubits)), None)
        reordered = (op for op in fitting if not _fits_qubits(op, qubits))
        return next((op for op in reordered if in_order is None or _outranks(op, in_order)), in_order)

    def program_serves(self, gate: str, params: Sequence[object], qubits: Sequence[int] | None) -> bool:
        """Whether the program calibrates this call, or may once its qubits are known."""
        if gate not in self.own or qubits is None:
            return gate in self.own
        # The target's calibration may still be played, if it matches the call's qubit order and the program's does not.
        return any(
            op.pattern.data.origin != "target" and _fits_params(op, params) and order_for(op, qubits) is not None
            for op in self.of_gate(gate)
        )

    def user_serves(self, gate: str, params: Sequence[object], qubits: Sequence[int]) -> bool:
        """Whether the program or the target file calibrates this call."""
        chosen = self.choose(gate, params, qubits)
        return chosen is not None and not is_built_in(chosen)
