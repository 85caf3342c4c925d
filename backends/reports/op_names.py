"""The names under which the reports list ops."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import text_of, unescape
from qstrata.dialects.ir.traits import ActsOnQubits, has_trait
from qstrata.dialects.ir.traversal import is_foreign
from qstrata.dialects.semantics.openql_names import instruction_of

_NAMED: dict[type, str] = {
    qasm.MeasureOp: "measure",
    qasm.ResetOp: "reset",
    timing.DelayOp: "delay",
    timing.WaitOp: "delay",
}


def _shown(gate: str) -> str:
    return "cal" if gate.startswith(pulse.OUTLINED) else gate


class OpNames:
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
        if type(op) is pulse.CallOp:
            return self.gates[op.callee.symbol]
        return op.name if has_trait(op, ActsOnQubits) and is_foreign(op) else _NAMED.get(type(op))
