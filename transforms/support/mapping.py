"""The program's qubits by number, for placement and routing."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue

from qstrata.diagnostics import plural
from qstrata.dialects import pulse, qasm
from qstrata.dialects.locations import error_at, unescape
from qstrata.target.model import Target
from qstrata.transforms.support.wires import program_ops, qubit_operands
from qstrata.transforms.synthesis.routing import Pair


class ProgramQubits:
    """Virtual qubits come first, then the physical ones that the program names, which are pinned."""

    def __init__(self, module: ModuleOp, target: Target) -> None:
        self.ops = program_ops(module.body.block)
        self.virtual = [op for op in self.ops if type(op) is qasm.QubitOp]
        self.numbers: dict[SSAValue, int] = {op.result: number for number, op in enumerate(self.virtual)}
        by_place: dict[int, int] = {}
        for op in self.ops:
            if type(op) is qasm.PhysicalOp:
                if op.index.data >= target.qubits:
                    user = next((user for user in self.ops if op.result in user.operands), op)
                    message = (
                        f"there is no qubit ${op.index.data}: '{target.name}' has {plural(target.qubits, 'qubit')}"
                    )
                    raise error_at(user, message)
                self.numbers[op.result] = by_place.setdefault(op.index.data, len(self.virtual) + len(by_place))
        self.pinned = {number: place for place, number in by_place.items()}
        self.count = len(self.virtual) + len(self.pinned)
        if self.count > target.qubits:
            message = f"the program needs {self.count} qubits, and '{target.name}' has {target.qubits}"
            raise error_at(self.virtual[target.qubits - len(self.pinned)], message)

    def check_homes(self, target: Target) -> None:
        taken = set(self.pinned.values())
        for qubit in self.virtual:
            if qubit.home is not None:
                if qubit.home.data in taken or qubit.home.data >= target.qubits:
                    raise error_at(qubit, f"qubit ${qubit.home.data} is taken, or is not on '{target.name}'")
                taken.add(qubit.home.data)

    def of(self, op: Operation) -> list[int]:
        try:
            return [self.numbers[qubit] for qubit in qubit_operands(op)]
        except KeyError:
            raise error_at(op, "this qubit is not known at compile time; run resolve-qubits first") from None

    def pair_of(self, op: Operation) -> Pair | None:
        """The two qubits that must be coupled for an op to run, if there are such."""
        if type(op) is pulse.InvokeOp and not op.results and not op.gate.data.startswith(pulse.OUTLINED):
            return (pair[0], pair[1]) if len(pair := self.of(op)) == 2 else None
        if type(op) is not qasm.GateOp or len(qubits := self.of(op)) < 2:
            return None
        if len(qubits) == 2:
            return qubits[0], qubits[1]
        if all(qubit in self.pinned for qubit in qubits):
            return None
        raise error_at(op, f"'{unescape(op.call.name)}' acts on {len(qubits)} qubits, so they must be physical ones")
