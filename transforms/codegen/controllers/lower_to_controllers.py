"""The lower-to-controllers pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import LocationAttr, ModuleOp
from xdsl.ir import Block, Operation
from xdsl.passes import ModulePass

from qstrata.dialects import classical, controller, pulse, qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at, first_location, unescape
from qstrata.dialects.ir.traversal import program_ops
from qstrata.target.embedding import target_of
from qstrata.transforms.analysis.dataflow import GLOBAL_CONTROLLER
from qstrata.transforms.analysis.distribution import Distribution
from qstrata.transforms.analysis.illegal_ops import refuse_host_instructions
from qstrata.transforms.calibration.overlaps import overlaps, warn_of_silent_captures
from qstrata.transforms.codegen.controllers.blocks import BlockWriter, scheduled_slot
from qstrata.transforms.codegen.controllers.resources import LABEL, Line, Resources, name_of


def _append(block: Block, op: Operation, location: LocationAttr) -> None:
    op.location = location
    fast_ir.insert(op, block)


def _declare(block: Block, resources: Resources) -> None:
    for table in controller.TABLES:
        for (label, types), (_, location) in resources.tables.get(table, {}).items():
            _append(block, controller.DeclareOp(table, unescape(label), types), location)
    for shape, (name, location) in resources.waveforms.items():
        _append(block, controller.WaveformOp(name, shape), location)


def _program(name: str, lines: list[Line], start: LocationAttr) -> controller.ProgramOp:
    program = controller.ProgramOp(name)
    block = program.body.block
    for mnemonic, arguments, location in lines:
        if mnemonic == LABEL:
            _append(block, controller.LabelOp(str(arguments[0])), location)
        else:
            fast_ir.insert(controller.instruction_op(mnemonic, arguments, location), block)
    _append(block, controller.HaltOp(), lines[-1][2] if lines else start)
    return program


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
        _declare(top, writer.resources)
        for number, lines in streams.items():
            _append(top, _program(name_of(number), lines, location), location)
