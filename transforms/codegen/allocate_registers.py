"""The allocate-registers pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.passes import ModulePass

from qstrata.dialects import controller
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.semantics.instructions import LOCAL_REGISTERS, Argument
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.codegen.linear_scan import assign, keep_through_loop

_SCRATCH = 3
"""How many registers are reserved for spilled values. No instruction of a local controller reads more."""
_USUALLY_IMMEDIATE: dict[type[Operation], str] = {
    controller.WaitOp: "ticks",
    controller.PlayOp: "gain",
    controller.ShiftPhaseOp: "phase",
}
"""Most of a program is these instructions, and a look at one operand shows that they use no register."""

Uses = list[tuple[controller.InstructionOp, list[int]]]
"""The instructions that name registers, each with the positions of those registers among its arguments."""


def _live_ranges(ops: list[Operation]) -> tuple[dict[Argument, list[int]], Uses]:
    """The first and last position at which each register is live."""
    ranges: dict[Argument, list[int]] = {}
    labels: dict[str, int] = {}
    uses: Uses = []
    for position, op in enumerate(ops):
        properties, usual = op.properties, _USUALLY_IMMEDIATE.get(type(op))
        if usual and type(properties[usual]) is controller.ImmediateAttr and "imaginary_gain" not in properties:
            continue
        if not isinstance(op, controller.InstructionOp):
            assert isinstance(op, controller.LabelOp)
            labels[op.label.data] = position
            continue
        indices = []
        for index, operand in enumerate(op.typed_arguments):
            if type(operand) is controller.RegisterAttr:
                ranges.setdefault(operand.data, [position, position])[1] = position
                indices.append(index)
            elif type(operand) is controller.LabelAttr and operand.data in labels:
                keep_through_loop(ranges.values(), labels[operand.data], position)
        if indices:
            uses.append((op, indices))
    return ranges, uses


def _allocate(program: controller.ProgramOp, registers: int) -> None:
    block = program.body.block
    ranges, uses = _live_ranges(ops_in(block))
    if not any(str(name).startswith("v") for name in ranges):
        return
    if not all(str(name).startswith("v") for name in ranges):
        raise error_at(program, "this program mixes allocated and virtual registers")
    numbers = assign(ranges, registers - _SCRATCH if program.is_local else None)
    cells = assign({name: live for name, live in ranges.items() if numbers[name] is None})
    spare = [f"r{number}" for number in range(registers - _SCRATCH, registers)]
    for op, indices in uses:
        mnemonic, arguments = op.instruction
        renamed, scratch = list(arguments), iter(spare)
        for index in indices:
            if (number := numbers[arguments[index]]) is not None:
                renamed[index] = f"r{number}"
                continue
            is_written = index == 0 and "destination" in op.properties
            renamed[index] = spare[0] if is_written else next(scratch)
            spill = controller.instruction_op(
                "store" if is_written else "load", (renamed[index], cells[arguments[index]] or 0), op.location
            )
            fast_ir.insert(spill, block, op.next_op if is_written else op)
        op.properties = op.properties_for(mnemonic, tuple(renamed))


@dataclass(frozen=True)
class AllocateRegisters(ModulePass):
    """Give each virtual register a real one, or a cell of memory where a local controller has too few.

    Expects the output of lower-to-controllers. It is the linear scan of Poletto and Sarkar (1999).

        controller.capture(v7, acquire0, 400)    ->    controller.capture(r0, acquire0, 400)
    """

    name = "allocate-registers"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        registers = target_of(op).memory.registers if has_target(op) else LOCAL_REGISTERS
        for program in ops_in(op.body.block):
            if isinstance(program, controller.ProgramOp):
                _allocate(program, registers)
