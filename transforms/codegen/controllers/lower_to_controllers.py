"""The lower-to-controllers pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ArrayAttr, ModuleOp, StringAttr
from xdsl.passes import ModulePass

from qstrata.dialects import classical, controller, pulse, qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at, first_location
from qstrata.dialects.ir.traversal import program_ops
from qstrata.target.embedding import target_of
from qstrata.transforms.analysis.dataflow import GLOBAL_CONTROLLER
from qstrata.transforms.analysis.distribution import Distribution
from qstrata.transforms.analysis.illegal_ops import refuse_host_instructions
from qstrata.transforms.calibration.overlaps import overlaps, warn_of_silent_captures
from qstrata.transforms.codegen.controllers.blocks import BlockWriter, scheduled_slot
from qstrata.transforms.codegen.controllers.resources import LABEL, Line, Resources, name_of


def _declare(builder: Builder, resources: Resources) -> None:
    for table in controller.TABLES:
        for (label, types), (_, builder.location) in resources.tables.get(table, {}).items():
            properties = {"table": StringAttr(table), "label": StringAttr(label)}
            builder.create(
                controller.DeclareOp, properties={**properties, "source_types": ArrayAttr(map(StringAttr, types))}
            )
    for shape, (name, builder.location) in resources.waveforms.items():
        definition = controller.InstructionAttr((shape.template, (shape.length, *shape.arguments)))
        builder.create(controller.WaveformOp, properties={"sym_name": StringAttr(name), "definition": definition})


def _add_program(builder: Builder, name: str, lines: list[Line]) -> None:
    inner = builder.nested()
    block = inner.block
    for mnemonic, arguments, location in [*lines, ("halt", (), lines[-1][2] if lines else builder.location)]:
        if mnemonic == LABEL:
            inner.location = location
            inner.create(controller.LabelOp, properties={"label": StringAttr(str(arguments[0]))})
        else:
            fast_ir.insert(controller.instruction_op(mnemonic, arguments, location), block)
    builder.create(controller.ProgramOp, properties={"sym_name": StringAttr(name)}, regions=[inner.region()])


@dataclass(frozen=True)
class LowerToControllers(ModulePass):
    """Split the program into one stream of instructions for each controller that it uses.

    Expects a scheduled program of pulse calls. Leaves only the `controller` dialect, with registers not yet
    allocated. Idle time becomes waits, a value that crosses controllers a send and a receive, and a branch
    or a loop labels and jumps on just those controllers that take part in it.

        pulse.call @x.0() %p0 {at 36 for 24}    ->    @local0: wait(36); play(drive0, w0, 0.696); wait(24)
    """

    name = "lower-to-controllers"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        refuse_host_instructions(op)
        target, top = target_of(op), op.body.block
        if target.family is None:
            message = f"'{target.name}' has no pulses, so it has no streams; use --emit schedule, or --level source"
            raise error_at(op, message)
        distribution = Distribution(op, target)
        writer, location = BlockWriter(distribution), first_location(op)
        # The tables keep the program's order, and hold even an input that is never read.
        for declared in program_ops(top):
            if type(declared) in (classical.InputOp, classical.OutputOp):
                assert isinstance(declared, classical.InputOp | classical.OutputOp)
                table, types = declared.name.removeprefix("classical."), (declared.source_type.data,)
                writer.resources.entry(table, declared.label.data, types, declared.location)
        # Every executable has a local stream, so that tools need no special case.
        controllers = [GLOBAL_CONTROLLER, *(distribution.controllers or [0])]
        streams = writer.write(top, controllers, scheduled_slot(op).duration, location)
        bodies = [sequence.body.block for sequence in distribution.sequences.values()]
        warn_of_silent_captures(bodies, distribution.frames)
        if qubits := sorted({qubit for body in bodies for *_, qubit in overlaps(body, distribution.frames)}):
            controller.OverlapsAttr.attach(op, tuple(qubits))
        for old in reversed(ops_in(top)):
            if type(old) not in (qasm.PragmaOp, pulse.DeclareFrameOp):
                fast_ir.erase(old)
        builder = Builder(top, location)
        _declare(builder, writer.resources)
        builder.location = location
        for number, lines in streams.items():
            _add_program(builder, name_of(number), lines)
