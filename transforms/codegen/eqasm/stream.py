"""What both instruction sets share: one stream, in which each instruction is sent at its time less its lead."""

from typing import NamedTuple

from xdsl.dialects.builtin import LocationAttr, ModuleOp
from xdsl.ir import Block, Operation

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.ir.fast_ir import ops_under
from qstrata.dialects.ir.locations import error_at, first_location
from qstrata.dialects.ir.loops import is_counted, trip_count
from qstrata.dialects.timing import slot_of
from qstrata.target.chosen import chosen_instruction, qubit_numbers
from qstrata.target.embedding import target_of
from qstrata.target.platforms.model import Instruction
from qstrata.transforms.codegen.eqasm.spacing import by_start, flattened


class Sent(NamedTuple):
    time: int
    op: Operation
    instruction: Instruction
    qubits: tuple[int, ...]

    @property
    def has_angle(self) -> bool:
        meaning = self.instruction.meaning
        return meaning.takes_angle if meaning else isinstance(self.op, qasm.GateOp) and bool(self.op.call.params)


class Stream:
    title = ""

    def __init__(self, module: ModuleOp) -> None:
        self.target, self.top, self.location = target_of(module), module.body.block, first_location(module)
        self.lines: list[tuple[str, LocationAttr]] = []
        self.labels = 0
        ops = ops_under(self.top)
        self.longest_lead = max((known.lead for op in ops if (known := chosen_instruction(op, self.target))), default=0)
        for op in ops:
            if (
                isinstance(op, classical.InputOp | classical.CallOp | classical.AssertOp | timing.WaitOp)
                or timing.DEADLINE in op.attributes
            ):
                raise self.refuse(op, "inputs, externs, checks or waits that are known only at run time")

    def refuse(self, op: Operation, what: str) -> Exception:
        return error_at(op, f"{self.title} cannot express {what}")

    def say(self, *texts: str, indent: str = "    ") -> None:
        self.lines += ((indent + text, self.location) for text in texts)

    def new_label(self, stem: str) -> str:
        self.labels += 1
        return f"{stem}{self.labels}"

    def mark(self, label: str) -> None:
        self.say(f"{label}:", indent="")

    def send(self, sequence: list[Sent], length: int) -> None:
        """Write a straight run that lasts at least so long."""
        raise NotImplementedError

    def compute(self, ops: list[Operation]) -> None:
        """Write the ops that take no time."""

    def repeat(self, op: classical.ForOp, iterations: int) -> None:
        raise NotImplementedError

    def decide(self, op: Operation) -> None:
        """Write a branch, or a loop with a condition."""
        raise self.refuse(op, "feedback")

    def construct(self, op: Operation) -> None:
        self.location = op.location
        if isinstance(op, classical.ForOp) and is_counted(op):
            self.repeat(op, trip_count(op) or 0)
        else:
            self.decide(op)

    def block(self, block: Block) -> None:
        """A branch or a loop holds every qubit, so what comes before it in the program is over when it starts."""
        owner = block.parent_op() if block is self.top else block.last_op
        whole = None if owner is None else slot_of(owner)
        end, origin, sequence = 0 if whole is None else whole.start + whole.duration, 0, list[Sent]()
        listed, done = list(flattened(block)), 0
        ops = [op for op, _ in listed]
        positions = {op: at for at, op in enumerate(ops)}
        for op, slot in by_start(listed):
            if (known := chosen_instruction(op, self.target)) is not None:
                sequence.append(
                    Sent(slot.start - origin + self.longest_lead - known.lead, op, known, qubit_numbers(op))
                )
            elif op.regions and not isinstance(op, timing.Enclosure):
                self.send(sorted(sequence, key=lambda sent: sent.time), slot.start - origin)
                self.compute(ops[done : positions[op]])
                self.construct(op)
                origin, sequence, done = slot.start + slot.duration, [], positions[op] + 1
        self.send(sorted(sequence, key=lambda sent: sent.time), end - origin)
        self.compute(ops[done:])
