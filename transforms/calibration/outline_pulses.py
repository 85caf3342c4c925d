"""The outline-pulses pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, StringAttr, UnitAttr
from xdsl.ir import Block, Operation, SSAValue
from xdsl.passes import ModulePass
from xdsl.traits import IsTerminator

from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import annotate, annotations_of, inherit_annotations
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.cloning import Cloner
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.fast_ir import operands_of, ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.traits import PulseStatement, has_trait
from qstrata.dialects.ir.traversal import program_blocks, program_ops
from qstrata.dialects.ir.values import constant_of, is_pure, primitive_of
from qstrata.target.frames import Frames
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.ports import qubits_behind
from qstrata.transforms.analysis.wires import wire_of, wires_of
from qstrata.transforms.calibration.pulse_runs import PulseRuns

_STRAY_TRACE = "a trace can be used only beside its capture; store it in an array, or integrate it"


def _is_statement(op: Operation) -> bool:
    if type(op) is pulse.InvokeOp:
        return any(type_ in pulse.TYPES for type_ in (*op.operand_types, *op.result_types))
    return has_trait(op, PulseStatement)


def _only_names(op: Operation) -> bool:
    """Whether an op only constructs a port, a frame or a waveform, which each user can rebuild for itself."""
    return is_pure(op) and op.results[0].type in pulse.TYPES


class _Body:
    """A calibration that takes as arguments whatever the ops copied into it use from outside."""

    def __init__(self, outer: Builder) -> None:
        self.builder, self.cloner = outer.nested(), Cloner()
        self.params: list[SSAValue] = []
        self.qubits: list[SSAValue] = []

    def copy(self, op: Operation) -> None:
        for value in operands_of(op):
            if value not in self.cloner.values:
                self._take(value, op)
        self.cloner.copy(op, self.builder)

    def _take(self, value: SSAValue, user: Operation) -> None:
        if (known := constant_of(value)) is not None:
            self.cloner.values[value] = known
        elif value.type not in pulse.TYPES:
            self.cloner.values[value] = self.add_argument(value)
        elif isinstance(value.owner, Operation) and _only_names(value.owner):
            self.copy(value.owner)
        else:
            raise error_at(user, _STRAY_TRACE)

    def add_argument(self, value: SSAValue) -> SSAValue:
        is_qubit = value.type == qasm.QUBIT
        argument = self.builder.block.insert_arg(value.type, len(self.params) + len(self.qubits) * is_qubit)
        (self.qubits if is_qubit else self.params).append(value)
        return argument


class _Outliner:
    def __init__(self, module: ModuleOp) -> None:
        self.top, self.frames = module.body.block, Frames(module)
        self.names = {gate for gate in Calibrations(module).own if gate.startswith(pulse.OUTLINED)}
        ops = program_ops(self.top)
        virtual = [op for op in ops if type(op) is qasm.QubitOp]
        fast_ir.move(dict.fromkeys([*virtual, *ops_in(self.top)]), self.top)
        self.virtual: list[SSAValue] = [op.result for op in virtual]
        self.named = {op.index.data for op in ops if type(op) is qasm.PhysicalOp}

    def _qubits(self, ops: list[Operation], builder: Builder) -> list[SSAValue]:
        """Return the qubits that a run occupies. A virtual qubit could be placed on any port, so all of them count.

        A physical qubit that the program does not name is left out then, so that it stays free for placement.
        """
        reached = (qubit for op in ops for value in operands_of(op) for qubit in qubits_behind(value, self.frames))
        wires = dict.fromkeys(q if isinstance(q, int) or (wire := wire_of(q)) is None else wire for q in reached)
        kept = [wire for wire in wires if not (self.virtual and isinstance(wire, int) and wire not in self.named)]
        return [builder.physical(w) if isinstance(w, int) else w for w in dict.fromkeys([*kept, *self.virtual])]

    def outline(self, run: list[Operation], wait: pulse.DelayOp | None = None) -> None:
        if not run:
            return
        block, location = run[0].parent, run[0].location
        assert block is not None
        outer = Builder(block, location, run[-1].next_op)
        body = _Body(outer)
        for op in run:
            body.copy(op)
        if wait is not None:
            mark = outer.create(pulse.BarrierOp, wait.frames)
            mark.location, mark.attributes[pulse.BEFORE_WAIT] = wait.location, UnitAttr()
            body.copy(mark)
            fast_ir.erase(mark)
        for qubit in self._qubits([*run, *([wait] if wait else [])], outer):
            if qubit not in body.qubits and (wire_of(qubit) is None or wire_of(qubit) not in map(wire_of, body.qubits)):
                body.add_argument(qubit)
        if not body.qubits:
            raise error_at(run[0], "this is not a trace that a capture has just recorded")
        texts = [text for op in run for text in annotations_of(op)]
        kept = self._clear(run)
        escaping: list[SSAValue] = [v for op in run if op not in kept for v in op.results if v.first_use is not None]
        name = {"gate": StringAttr(self._define(body, escaping, outer))}
        call = outer.create(pulse.InvokeOp, [*body.params, *body.qubits], [value.type for value in escaping], name)
        annotate(call, list(dict.fromkeys(texts)))
        for value, result in zip(escaping, call.results, strict=True):
            value.replace_all_uses_with(result)
        fast_ir.move(kept, block, call.next_op)

    def _clear(self, run: list[Operation]) -> list[Operation]:
        """Remove a run from its block, except for the frames and waveforms that later ops use."""
        kept = []
        for op in reversed(run):
            if op.results and _only_names(op) and op.results[0].first_use is not None:
                kept.append(op)
            elif any(value.type in pulse.TYPES and value.first_use is not None for value in op.results):
                raise error_at(op, _STRAY_TRACE)
            else:
                fast_ir.erase(op)
        return kept[::-1]

    def _define(self, body: _Body, escaping: list[SSAValue], outer: Builder) -> str:
        number = len(self.names)
        while (name := f"{pulse.OUTLINED}{number}") in self.names:
            number += 1
        self.names.add(name)
        body.builder.create(pulse.ReturnOp, [body.cloner.get(value) for value in escaping])
        pattern = pulse.Pattern(name, (None,) * len(body.params), (None,) * len(body.qubits), "inline")
        definitions = Builder(self.top, outer.location, self.top.first_op)
        definitions.create(
            pulse.CalibrationOp, (), (), {"pattern": pulse.PatternAttr(pattern)}, [body.builder.region()]
        )
        return name

    def run(self, block: Block) -> None:
        run, made = list[Operation](), set[SSAValue]()
        for op in ops_in(block):
            depends = bool(run) and any(not made.isdisjoint(operands_of(part)) for part in op.walk())
            if type(op) is pulse.DelayOp and constant_of(op.duration) is None:
                self.outline(run, op)
                run, builder = [], Builder.in_front_of(op)
                inherit_annotations(builder.create(timing.DelayOp, [op.duration, *self._qubits([op], builder)]), op)
                fast_ir.erase(op)
            elif _is_statement(op) or (depends and (primitive_of(op) or (op.results and _only_names(op)))):
                run.append(op)
                made.update(op.results)
            elif run and (depends or op.has_trait(IsTerminator) or (wires_of(op) != [] and not is_pure(op))):
                self.outline(run)
                run = []
        self.outline(run)


@dataclass(frozen=True)
class OutlinePulses(ModulePass):
    """Outline each run of pulse statements in the program into a calibration of its own, and call that.

    Expects a target, promoted variables and folded constants. Leaves no pulse statement outside a calibration. A run
    starts on all its frames at once. It ends at a gate, at control flow, or at a delay of run-time length, which then
    acts on the qubits of its frames. Equal run-time delays on different frames are joined.

        pulse.set_frequency %f, %hertz; pulse.play %f, %w    ->    pulse.invoke "cal.0"(%hertz : f64) %p0
    """

    name = "outline-pulses"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        if not any(map(_is_statement, program_ops(op.body.block))):
            return
        outliner = _Outliner(op)
        runs = PulseRuns(outliner.frames, bool(outliner.virtual))
        for block in (blocks := program_blocks(op.body.block)):
            runs.join_delays(block)
            runs.warn_of_early_frames(block)
            runs.warn_of_split_trains(block)
        for block in blocks:
            outliner.run(block)
        remove_dead_code(op.body.block)
