"""The check-memory pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, SymbolRefAttr
from xdsl.ir import Operation
from xdsl.passes import ModulePass

from qstrata.dialects import controller
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.semantics.instructions import LOCAL_REGISTERS
from qstrata.target.devices.family import Memory
from qstrata.target.embedding import target_of


def _check_instructions(name: str, ops: list[Operation], memory: Memory) -> None:
    if len(ops) > memory.instructions:
        needs = f"{name} needs {len(ops)} instructions, and its instruction memory holds {memory.instructions}"
        raise error_at(ops[memory.instructions], f"{needs}; a loop takes less room, and -O1 unrolls none by choice")


def _check_cells(name: str, ops: list[Operation], memory: Memory) -> None:
    for op in ops:
        cell = op.properties.get("cell")
        if type(cell) is controller.ImmediateAttr and isinstance(cell.data, int) and cell.data >= memory.cells:
            has = f"{memory.registers} registers and {memory.cells} cells of memory"
            raise error_at(op, f"{name} must hold more values at once here than fit in its {has}")


def _check_registers(name: str, ops: list[Operation], memory: Memory) -> None:
    if memory.registers >= LOCAL_REGISTERS:
        return  # The verifier allows no more than these.
    for op in ops:
        assert isinstance(op, controller.InstructionOp)
        for operand in op.typed_arguments:
            if type(operand) is controller.RegisterAttr and not operand.is_virtual:
                if operand.number >= memory.registers:
                    raise error_at(op, f"{name} has {memory.registers} registers, and so no {operand.data}")


def _check_waveforms(name: str, ops: list[Operation], lengths: dict[str, int], memory: Memory) -> None:
    stored: set[str] = set()
    total, first_over = 0, None
    for op in ops:
        reference = op.properties.get("waveform")
        if type(reference) is not SymbolRefAttr or reference.root_reference.data in stored:
            continue
        waveform = reference.root_reference.data
        if waveform not in lengths:
            raise error_at(op, f"there is no waveform {waveform}")
        stored.add(waveform)
        total += lengths[waveform]
        if first_over is None and total > memory.samples:
            first_over = op
    if first_over is not None:
        raise error_at(first_over, f"{name} needs {total} samples, and its waveform memory holds {memory.samples}")


def _check(program: controller.ProgramOp, lengths: dict[str, int], memory: Memory) -> None:
    name = program.sym_name.data
    ops = [op for op in ops_in(program.body.block) if type(op) is not controller.LabelOp]
    _check_instructions(name, ops, memory)
    _check_cells(name, ops, memory)
    _check_registers(name, ops, memory)
    _check_waveforms(name, ops, lengths, memory)


@dataclass(frozen=True)
class CheckMemory(ModulePass):
    """Refuse a program that does not fit a local controller: its instructions, waveforms or spilled registers.

    Expects allocated registers, and changes nothing. The error stands at the first instruction that does not fit.

        controller.play(drive0, w7, 0.5)    ->    error: local0 needs 5000 samples, and its waveform memory holds 4096
    """

    name = "check-memory"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        ops = ops_in(op.body.block)
        lengths = {stored.sym_name.data: stored.shape.length for stored in ops if type(stored) is controller.WaveformOp}
        for program in ops:
            if isinstance(program, controller.ProgramOp) and program.is_local:
                _check(program, lengths, target_of(op).memory)
