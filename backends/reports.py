"""Counts and times of the gate-level operations of a program on physical qubits."""

from collections import Counter
from typing import Any

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation

from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.fast_ir import blocks_of, operands_of, ops_in
from qstrata.dialects.locations import error_at, text_of, unescape
from qstrata.dialects.openql_names import instruction_of
from qstrata.dialects.timing import slot_of
from qstrata.target.chosen import qubit_numbers
from qstrata.target.embedding import APPROXIMATION, LAYOUT, from_attribute, target_of

_NAMED: dict[type, str] = {
    qasm.MeasureOp: "measure",
    qasm.ResetOp: "reset",
    timing.DelayOp: "delay",
    timing.WaitOp: "delay",
}
_CONSTRUCTS = (classical.IfOp, classical.SwitchOp, classical.ForOp, classical.WhileOp, timing.Enclosure)


def _shown(gate: str) -> str:
    return "cal" if gate.startswith(pulse.OUTLINED) else gate


class _Names:
    def __init__(self, module: ModuleOp) -> None:
        sequences = (op for op in ops_in(module.body.block) if type(op) is pulse.SequenceOp)
        self.gates = {op.sym_name.data: _shown(text_of(op.gate)) for op in sequences}

    def of(self, op: Operation) -> str | None:
        if op.attributes and (instruction := instruction_of(op)) is not None:
            return unescape(instruction) or None
        if type(op) is qasm.GateOp:
            return unescape(op.call.name) if op.call.defined else op.call.name
        if type(op) is pulse.InvokeOp:
            return _shown(text_of(op.gate))
        return self.gates[op.callee.symbol] if type(op) is pulse.CallOp else _NAMED.get(type(op))


def statistics(module: ModuleOp) -> dict[str, Any]:
    """Each op counts once, however often it runs. Depth follows the deeper side of a branch."""
    names, counts = _Names(module), Counter[str]()
    two_qubit_gates, numbers = 0, dict[object, tuple[int, ...]]()

    def deepen(block: Block, depths: dict[int, int]) -> dict[int, int]:
        nonlocal two_qubit_gates
        for op in ops_in(block):
            name = names.of(op)
            if name or type(op) is qasm.BarrierOp:
                if (qubits := numbers.get(key := tuple(map(id, operands_of(op))))) is None:
                    qubits = numbers[key] = qubit_numbers(op)
                depth = max([0, *[depths.get(qubit, 0) for qubit in qubits]]) + bool(name)
                for qubit in qubits:
                    depths[qubit] = depth
                if name:
                    counts[name] += 1
                    two_qubit_gates += len(qubits) == 2 and name != "delay"
            elif isinstance(op, _CONSTRUCTS):
                for side in [deepen(inner, dict(depths)) for inner in blocks_of(op)]:
                    depths.update({qubit: max(depth, depths.get(qubit, 0)) for qubit, depth in side.items()})
        return depths

    depths = deepen(module.body.block, {})
    report: dict[str, Any] = {"counts": dict(sorted(counts.items())), "depth": max(depths.values(), default=0)}
    report |= {"two_qubit_gates": two_qubit_gates, "qubits": len(depths)}
    if LAYOUT in module.attributes:
        report["layout"] = from_attribute(module.attributes[LAYOUT])
    spent = from_attribute(module.attributes[APPROXIMATION]) if APPROXIMATION in module.attributes else {}
    worst = min(1.0, spent.get("distance", 0.0) ** 2)
    report["approximation"] = {
        "rewrites": spent.get("rewrites", 0),
        "infidelity": spent.get("infidelity", 0.0),
        "worst": worst,
    }
    return report


def schedule(module: ModuleOp) -> dict[str, Any]:
    """Boxes are flattened. A branch or a loop has `blocks`, whose times count from their own start."""
    names, whole = _Names(module), slot_of(module)
    if whole is None:
        raise error_at(module, "this module has no times; run schedule first")

    def entries(block: Block, origin: int) -> list[dict[str, Any]]:
        found = []
        for op in ops_in(block):
            if (slot := slot_of(op)) is None:
                continue
            times = {"start": origin + slot.start, "duration": slot.duration}
            if name := names.of(op):
                found.append({"name": name, "qubits": list(qubit_numbers(op)), **times})
            elif isinstance(op, timing.Enclosure):
                found += entries(op.body.block, origin + slot.start)
            elif op.regions:
                blocks = [entries(inner, 0) for inner in blocks_of(op)]
                qubits = sorted({qubit for inner in blocks for entry in inner for qubit in entry["qubits"]})
                found.append({"name": op.name.removeprefix("classical."), "qubits": qubits, **times, "blocks": blocks})
        return sorted(found, key=lambda entry: entry["start"])

    stretches = from_attribute(module.attributes[timing.STRETCHES]) if timing.STRETCHES in module.attributes else {}
    head = {"dt": target_of(module).dt, "duration": whole.duration, "stretches": stretches}
    return {**head, "ops": entries(module.body.block, 0)}
