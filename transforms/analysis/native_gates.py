"""The basis gates that a target has on given qubits."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue

from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.locations import error_at, unescape
from qstrata.dialects.semantics.gates import GATES, Step
from qstrata.target.embedding import target_of
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.wires import as_written, numbers_of
from qstrata.transforms.synthesis.one_qubit import Basis, Rotation


class NativeGates:
    """Which gates the target and the program's own calibrations provide, and on which qubits."""

    def __init__(self, module: ModuleOp) -> None:
        self.target = target_of(module)
        self.calibrations = Calibrations(module)
        self.spellings: dict[str, list[str]] = {}
        for name in self.target.gate_names:
            if name in GATES:
                self.spellings.setdefault(GATES[name].canonical, []).append(name)
        self._bases: dict[tuple[int, ...] | None, Basis] = {}

    def _site(self, qubits: tuple[SSAValue, ...]) -> tuple[int, ...] | None:
        return None if self.target.is_uniform else numbers_of(qubits)

    def spelling(self, name: str, qubits: tuple[SSAValue, ...]) -> str | None:
        """Return the target's name for a standard gate, or None if it lacks the gate on these qubits."""
        names = self.spellings.get(GATES[name].canonical)
        if names is None:
            return None
        site = self._site(qubits)
        found = names if site is None else [spelling for spelling in names if self.target.has_gate(spelling, site)]
        return name if name in found else found[0] if found else None

    def has(self, step: Step) -> bool:
        """Whether a gate is native as it is written."""
        if self.spelling(step.name, step.qubits) == step.name:
            return True
        if (platform := self.target.platform) is None or len(step.qubits) != 1:
            return False
        from qstrata.transforms.analysis.platform_instructions import makes

        return any(makes(instruction, step) for instruction in platform.on(numbers_of(step.qubits) or (-1,)).values())

    def basis(self, qubit: SSAValue) -> Basis:
        return self.basis_on(None if self.target.family else self._site((qubit,)))

    def basis_on(self, site: tuple[int, ...] | None) -> Basis:
        if site not in self._bases:
            names, platform = (
                [name for name in self.target.gate_names if self.target.has_gate(name, site)],
                self.target.platform,
            )
            costs: dict[Rotation, int] = {}
            angle_costs = []
            for known in platform.on(site or (-1,)).values() if platform else ():
                if platform and known.meaning and known.meaning.takes_angle:
                    angle_costs.append(platform.cost_of(known))
                elif platform and known.meaning and known.meaning.gate in GATES and known.meaning.gate != "id":
                    key = known.meaning.gate, known.meaning.params
                    costs[key] = min(platform.cost_of(known), costs.get(key, platform.cost_of(known)))
            self._bases[site] = Basis(names, costs if platform else None, min(angle_costs, default=1))
        return self._bases[site]

    def require(self, op: Operation) -> None:
        """A target that lists a measurement or a reset for some qubits has it on no others."""
        name, target = op.name.removeprefix("qasm."), self.target
        if target.is_uniform or target.platform or name not in target.gate_names or target.family:
            return
        numbers = numbers_of(fast_ir.operands_of(op))
        if numbers and not target.has_gate(name, numbers) and not self.calibrations.program_serves(name, (), numbers):
            raise error_at(op, f"'{target.name}' has no '{name}' on ${numbers[0]}")

    def refuse(self, op: Operation, name: str, qubits: tuple[SSAValue, ...]) -> Exception:
        numbers = numbers_of(qubits)
        where = "" if numbers is None else f" on {as_written(numbers)}"
        platform = self.target.platform
        names = self.target.gate_names if platform is None else platform.on(numbers or (-1,) * len(qubits))
        gates = ", ".join(gate for gate in names if gate not in ("measure", "reset")) or "none"
        return error_at(op, f"cannot make '{unescape(name)}'{where} from the gates of '{self.target.name}': {gates}")
