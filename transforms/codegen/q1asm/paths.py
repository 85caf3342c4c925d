"""One controller's path through its program. It forks at a branch on a measurement and joins again later."""

from dataclasses import dataclass, field, replace
from typing import Any

from qstrata.dialects import controller
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.transforms.codegen.q1asm.frames import Moment
from qstrata.transforms.codegen.q1asm.unknowns import Unknown, compute

JUMPS = ("jump", "branch_if", "branch_unless")


@dataclass
class Path:
    pc: int = 0
    now: int = 0
    cells: dict[str | int, Any] = field(default_factory=dict)
    forks: tuple[tuple[int, Any, Any], ...] = ()
    """For each open branch: its position, the value that is 1 on this side of it, and the guard before it."""
    guard: Any = 1


class Walker:
    """The path that is furthest back goes on, so the sides of a branch meet where they join."""

    def __init__(self, program: controller.ProgramOp) -> None:
        self.name, self.is_local = program.sym_name.data, program.is_local
        self.ops: list[controller.InstructionOp] = []
        self.labels: dict[Any, int] = {}
        for op in ops_in(program.body.block):
            if isinstance(op, controller.InstructionOp):
                self.ops.append(op)
            elif isinstance(op, controller.LabelOp):
                self.labels[op.label.data] = len(self.ops)
        if not self.ops or self.ops[-1].mnemonic not in ("halt", "jump", "return"):
            raise error_at(self.ops[-1] if self.ops else program, f"{self.name} does not end with halt")
        self.code = [op.instruction for op in self.ops]
        self._loops: list[tuple[int, ...]] = [()] * len(self.code)
        """The loops around each instruction, each named by the position of its backward jump."""
        for pc, (mnemonic, arguments) in reversed(list(enumerate(self.code))):
            if mnemonic in JUMPS and self.labels[arguments[-1]] == len(self.code):
                raise error_at(self.ops[pc], f"no instruction follows the label {arguments[-1]}")
            for inside in range(self.labels[arguments[-1]], pc) if mnemonic in JUMPS else ():
                self._loops[inside] += (pc,)
        self._iterations: dict[int, int] = {}
        self.path, self._others = Path(), list[Path]()

    def moment(self) -> Moment:
        path = self.path
        iterations = tuple([(loop, self._iterations.get(loop, 0)) for loop in self._loops[path.pc]])
        return Moment(path.now, path.guard, iterations, self.ops[path.pc])

    def read(self, argument: Any) -> Any:
        return self.path.cells.get(argument, 0) if type(argument) is str else argument

    def _side(self, test: Unknown, pc: int) -> Path:
        path = self.path
        guard = compute("and.1", path.guard, test) if path.forks else test
        return replace(
            path, pc=pc, cells=dict(path.cells), forks=(*path.forks, (path.pc, test, path.guard)), guard=guard
        )

    def jump(self, mnemonic: str, arguments: tuple[Any, ...]) -> None:
        """Leave the path one instruction before its goal, because `step` follows."""
        path, goal = self.path, self.labels[arguments[-1]]
        test = 1 if mnemonic == "jump" else self.read(arguments[0])
        if type(test) is not Unknown and bool(test) == (mnemonic == "branch_unless"):
            return
        if goal <= path.pc and (type(test) is Unknown or (path.forks and goal <= path.forks[-1][0])):
            raise ExecutionError(
                "a sequencer cannot leave a loop by a measurement; give the loop a number of iterations"
            )
        if type(test) is Unknown:
            is_clear = compute("eq.32", test, 0)
            jumps, stays = (is_clear, compute("xor.1", is_clear, 1))[:: 1 if mnemonic == "branch_unless" else -1]
            self._others.append(self._side(jumps, goal))
            self.path = self._side(stays, path.pc)
        else:
            self._iterations[path.pc] = self._iterations.get(path.pc, 0) + 1
            path.pc = goal - 1

    def _joined(self, path: Path, other: Path) -> Path:
        if self.is_local and path.now != other.now:
            raise ExecutionError("on a cluster, both sides of a branch on a measurement must take the same time")
        _, test, guard = path.forks[-1]
        names = path.cells | other.cells
        cells = {name: compute("select", test, path.cells.get(name, 0), other.cells.get(name, 0)) for name in names}
        return Path(path.pc, max(path.now, other.now), cells, path.forks[:-1], guard)

    def step(self) -> None:
        path, others = self.path, self._others
        path.pc += 1
        while others and others[-1].pc <= path.pc:
            if others[-1].pc < path.pc:
                path, others[-1] = others[-1], path
            else:
                path = self._joined(path, others.pop())
        self.path = path
