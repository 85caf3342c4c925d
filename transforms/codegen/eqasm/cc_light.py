"""CC-Light: bundles of operations on masks of qubits, waits, and branches on measured bits."""

from itertools import groupby

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue

from qstrata._base.diagnostics import Error
from qstrata.dialects import classical, timing
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of
from qstrata.dialects.ir.locations import place_at
from qstrata.dialects.ir.values import primitive_of
from qstrata.transforms.codegen.eqasm.arithmetic import Arithmetic, needed_values
from qstrata.transforms.codegen.eqasm.registers import REGISTERS, Mask, Masks, TooMany, allocate, setting
from qstrata.transforms.codegen.eqasm.stream import Sent, Stream

_LONGEST_INTERVAL, _LONGEST_WAIT = 7, (1 << 20) - 1


class CcLight(Stream):
    title = "CC-Light"

    def __init__(self, module: ModuleOp) -> None:
        super().__init__(module)
        self.module, self.needed, self.arithmetic = module, needed_values(self.top), Arithmetic(self.say, self.refuse)
        self.bundles: dict[int, list[tuple[str, Mask]]] = {}
        """By line: the operations that follow its interval, once their masks have registers."""
        self.loops: list[tuple[int, int]] = []
        self.owed = 1
        """The cycles before the first bundle."""

    def _wait(self, cycles: int) -> None:
        self.say(*(f"qwait {min(_LONGEST_WAIT, left)}" for left in range(cycles, 0, -_LONGEST_WAIT)))

    def _bundle(self, together: list[Sent], interval: int) -> None:
        masks: dict[tuple[str, int], list[tuple[int, ...]]] = {}
        for sent in together:
            name = sent.instruction.mnemonic or sent.instruction.name
            if sent.has_angle or len(sent.qubits) > 2 or not name.isidentifier():
                raise self.refuse(
                    sent.op, f"'{sent.instruction.name}': an operation has no angle, and at most two qubits"
                )
            masks.setdefault((name, len(sent.qubits)), []).append(sent.qubits)
        self._wait(interval - 1 if interval > _LONGEST_INTERVAL else 0)
        self.bundles[len(self.lines)] = [(name, tuple(sorted(members))) for (name, _), members in masks.items()]
        self.say(str(1 if interval > _LONGEST_INTERVAL else interval))

    def _fetch(self, measurements: list[Sent]) -> None:
        self.say(*(f"fmr {self.arithmetic.of(sent.op.results[0])}, q{sent.qubits[0]}" for sent in measurements))

    def send(self, sequence: list[Sent], length: int) -> None:
        """A qubit holds only its last result, which is fetched before the next measurement, or at the end."""
        now, self.owed, unread = -self.owed, 0, dict[int, Sent]()
        for time, group in groupby(sequence, lambda sent: sent.time):
            together = list(group)
            self.location = together[0].op.location
            readouts = [sent for sent in together if sent.op.results or sent.instruction.signal == "readout"]
            if due := [unread.pop(sent.qubits[0]) for sent in readouts if sent.qubits[0] in unread]:
                ready = min(time, max(sent.time + sent.instruction.duration for sent in due))
                self._wait(ready - now)
                self._fetch(due)
                now = max(now, ready)
            self._bundle(together, time - now)
            unread.update((sent.qubits[0], sent) for sent in readouts if not self.needed.isdisjoint(sent.op.results))
            now, length = time, max(length, time + 1)
        self._wait(max([length, *(sent.time + sent.instruction.duration for sent in unread.values())]) - now)
        self._fetch(list(unread.values()))

    def compute(self, ops: list[Operation]) -> None:
        for op in ops:
            if not self.needed.isdisjoint(op.results):
                self.location = op.location
                if isinstance(op, timing.Enclosure):
                    self._pass_on(operands_of(op.body.block.last_op or op), op)
                elif op.regions:
                    self.construct(op)
                elif (primitive := primitive_of(op)) is not None:
                    self.arithmetic.compute(op, primitive)

    def _pass_on(self, values: tuple[SSAValue, ...], construct: Operation) -> None:
        """All are read before any is written."""
        moves = [
            (value, result)
            for value, result in zip(values[::-1], construct.results[::-1], strict=False)
            if result in self.needed
        ]
        sources = [
            self.arithmetic.copy(self.arithmetic.of(value)) if len(moves) > 1 else self.arithmetic.of(value)
            for value, _ in moves
        ]
        for source, (_, result) in zip(sources, moves, strict=True):
            self.arithmetic.copy(source, self.arithmetic.of(result))

    def _run(self, block: Block, construct: Operation) -> None:
        self.block(block)
        self.location = construct.location
        self._pass_on(operands_of(block.last_op) if block.last_op else (), construct)

    def _jump(self, flag: str, label: str) -> None:
        """The two instructions after a branch run either way."""
        self.say(f"br {flag}, {label}", "nop", "nop")

    def repeat(self, op: classical.ForOp, iterations: int) -> None:
        if op.body.block.args[0] in self.needed:
            raise self.refuse(op, "a loop so long whose counter is used")
        self._pass_on(operands_of(op), op)
        left, label, first = self.arithmetic.load(iterations), self.new_label("loop"), len(self.lines)
        self.mark(label)
        self._run(op.body.block, op)
        self.arithmetic.compare(
            self.arithmetic.apply("sub", left, self.arithmetic.load(1), left), self.arithmetic.load(0)
        )
        self._jump("ne", label)
        self.loops.append((first, len(self.lines)))

    def decide(self, op: Operation) -> None:
        (first, second), arithmetic = blocks_of(op), self.arithmetic
        other, end = self.new_label("else" if isinstance(op, classical.IfOp) else "loop"), self.new_label("end")
        if isinstance(op, classical.IfOp):
            arithmetic.compare(arithmetic.of(op.condition), arithmetic.load(0))
            self._jump("eq", other)
            self._run(first, op)
            self._jump("always", end)
            self.mark(other)
            self._run(second, op)
        else:
            self._pass_on(operands_of(op), op)
            start = len(self.lines)
            self.mark(other)
            self.block(first)
            test = first.last_op
            assert isinstance(test, classical.ConditionOp)
            goes_on = arithmetic.copy(arithmetic.of(test.condition))
            self._pass_on(operands_of(test), op)
            arithmetic.compare(goes_on, arithmetic.load(0))
            self._jump("eq", end)
            self._run(second, op)
            self._jump("always", other)
            self.loops.append((start, len(self.lines)))
        self.mark(end)

    def program(self) -> None:
        self.mark("start")
        self.block(self.top)
        self._jump("always", "start")
        masks, lines = Masks([[mask for _, mask in bundle] for bundle in self.bundles.values()]), self.lines
        try:
            texts = allocate([text for text, _ in lines], self.loops)
            self.lines = [(setting(register, mask), lines[0][1]) for mask, register in masks.fixed.items()]
            for at, (text, (_, self.location)) in enumerate(zip(texts, lines, strict=True)):
                bundle = self.bundles.get(at, [])
                if (registers := masks.registers([mask for _, mask in bundle])) is None:
                    raise TooMany(at)
                filled = list(zip(bundle, registers, strict=True))
                self.say(*(setting(register, mask) for (_, mask), register in filled if mask not in masks.fixed))
                self.say(
                    text + "    " * bool(bundle) + " | ".join(f"{name} {register}" for (name, _), register in filled),
                    indent="",
                )
        except TooMany as excess:
            message = f"this needs more registers than CC-Light has: {REGISTERS} for values, and as many for masks"
            raise Error(message, place_at(lines[excess.args[0]][1], self.module)) from None
