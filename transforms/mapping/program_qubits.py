"""Numbering the program's qubits, for placement and routing."""

from collections.abc import Iterable, Mapping, Sequence

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue

from qstrata._base.diagnostics import plural
from qstrata.dialects import pulse, qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import operands_of, ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.traits import needs_coupling
from qstrata.dialects.ir.traversal import program_ops
from qstrata.dialects.qasm.gates import SAME_QUBIT_TWICE
from qstrata.target.model import TargetModel
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.illegal_ops import unknown_qubit
from qstrata.transforms.analysis.reserved_qubits import reserved_qubits
from qstrata.transforms.analysis.wires import as_written, qubit_operands
from qstrata.transforms.mapping.search.tasks import Pair


class ProgramQubits:
    """Virtual qubits come first, then the physical ones that the program names, which are pinned."""

    def __init__(self, module: ModuleOp, target: TargetModel) -> None:
        self.ops = program_ops(module.body.block)
        self.virtual = [op for op in self.ops if type(op) is qasm.QubitOp]
        self.numbers: dict[SSAValue, int] = {op.result: number for number, op in enumerate(self.virtual)}
        opaque = {op.sym_name.data for op in ops_in(module.body.block) if type(op) is qasm.OpaqueOp}
        self._only_pulses = opaque.intersection(Calibrations(module).own) if opaque else set()
        """The opaque gates that need no coupling, only the ports that their calibrations name."""
        by_physical: dict[int, int] = {}
        for op in self.ops:
            if type(op) is qasm.PhysicalOp:
                if op.index.data >= target.qubits:
                    user = next((user for user in self.ops if op.result in user.operands), op)
                    message = (
                        f"there is no qubit ${op.index.data}: '{target.name}' has {plural(target.qubits, 'qubit')}"
                    )
                    raise error_at(user, message)
                if op.index.data in target.unusable:
                    user = next((user for user in self.ops if op.result in user.operands), op)
                    raise error_at(user, f"qubit ${op.index.data} of '{target.name}' is dead")
                self.numbers[op.result] = by_physical.setdefault(op.index.data, len(self.virtual) + len(by_physical))
        for physical in reserved_qubits(module):
            if physical < target.qubits and physical not in target.unusable:
                by_physical.setdefault(physical, len(self.virtual) + len(by_physical))
        self.pinned = {number: physical for physical, number in by_physical.items()}
        self.count = len(self.virtual) + len(self.pinned)
        if self.count > (room := target.qubits - len(target.unusable)):
            message = f"the program needs {self.count} qubits, and '{target.name}' has {room}"
            message += " that work" * (room < target.qubits)
            if self.pinned:
                message += f"; it names {as_written(sorted(by_physical))}, which no virtual qubit can use"
            raise error_at(self.virtual[room - len(self.pinned)], message)

    def check_homes(self, target: TargetModel) -> None:
        taken = set(self.pinned.values())
        for qubit in self.virtual:
            if qubit.home is not None:
                if qubit.home.data in taken or qubit.home.data >= target.qubits:
                    raise error_at(qubit, f"qubit ${qubit.home.data} is taken, or is not on '{target.name}'")
                if qubit.home.data in target.unusable:
                    raise error_at(qubit, f"qubit ${qubit.home.data} of '{target.name}' is dead")
                taken.add(qubit.home.data)

    def of(self, op: Operation) -> list[int]:
        try:
            return [self.numbers[qubit] for qubit in qubit_operands(op)]
        except KeyError as unknown:
            raise unknown_qubit(op, unknown.args[0]) from None

    def pair_of(self, op: Operation) -> Pair | None:
        """Return the two qubits that must be coupled for an op to run, if there are any."""
        is_own = type(op) is pulse.InvokeOp or (type(op) is qasm.GateOp and op.call.name in self._only_pulses)
        if is_own and all(qubit in self.pinned for qubit in self.of(op)):
            return None
        if type(op) is pulse.InvokeOp and not op.results and not op.gate.data.startswith(pulse.OUTLINED):
            return (pair[0], pair[1]) if len(pair := self.of(op)) == 2 else None
        if not needs_coupling(op) or len(qubits := self.of(op)) < 2:
            return None
        if len(qubits) == 2:
            if qubits[0] == qubits[1]:
                raise error_at(op, SAME_QUBIT_TWICE)
            return qubits[0], qubits[1]
        if all(qubit in self.pinned for qubit in qubits):
            return None
        name = op.gate_name if isinstance(op, qasm.GateOp) else op.name
        raise error_at(op, f"'{name}' acts on {len(qubits)} qubits, so they must be physical ones")

    def known_zeros(self, module: ModuleOp, target: TargetModel) -> tuple[bool, range]:
        """Return whether an unused physical qubit is in |0⟩, and the qubits that may be assumed to start in |0⟩.

        The result of a program that measures nothing is its unitary, which must hold for any initial state.
        """
        is_known = target.starts_in_zero and not Calibrations(module).own
        return is_known, range(len(self.virtual) * (is_known and qasm.MeasureOp in map(type, self.ops)))


class PhysicalQubits:
    """The `qasm.physical` values that replace the program's qubits."""

    def __init__(self, top: Block, qubits: ProgramQubits) -> None:
        self.top, self.qubits, self.values = top, qubits, dict[int, SSAValue]()

    def at(self, physical: int, user: Operation) -> SSAValue:
        if physical not in self.values:
            self.values[physical] = Builder(self.top, user.location, self.top.first_op).physical(physical)
        return self.values[physical]

    def rename(self, ops: Iterable[Operation], layout: Mapping[int, int] | Sequence[int]) -> None:
        numbers = self.qubits.numbers
        for op in ops:
            if not numbers.keys().isdisjoint(operands := operands_of(op)):
                fast_ir.set_operands(op, [self.at(layout[numbers[v]], op) if v in numbers else v for v in operands])

    def finish(self) -> None:
        for old in self.qubits.numbers:
            assert isinstance(old.owner, Operation)
            fast_ir.erase(old.owner)
        for physical in sorted(self.values, reverse=True):
            new = self.values[physical].owner
            assert isinstance(new, Operation)
            fast_ir.detach(new)
            fast_ir.insert(new, self.top, self.top.first_op)
