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
from qstrata.dialects.semantics.instructions import LOCAL_REGISTERS, Argument, form_of
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.codegen.linear_scan import assign, keep_through_loop

_SCRATCH = 3
"""The registers that are kept for spilled values: no instruction of a local controller reads more."""
_VALUE_KINDS = "Dwbfapgcd"

Uses = list[tuple[controller.InstructionOp, list[int]]]
"""The instructions that name registers, each with the positions of those among its arguments."""


def _survey(ops: list[Operation]) -> tuple[dict[Argument, list[int]], Uses]:
    """The first and last position at which each register is live."""
    lives: dict[Argument, list[int]] = {}
    labels: dict[Argument, int] = {}
    uses: Uses = []
    for position, op in enumerate(ops):
        if not isinstance(op, controller.InstructionOp):
            assert isinstance(op, controller.LabelOp)
            labels[op.label.data] = position
            continue
        mnemonic, arguments = op.instruction
        if mnemonic in ("wait", "play", "shift_phase") and len(arguments) < 4 and type(arguments[-1]) is not str:
            continue
        form = form_of(mnemonic)
        assert form is not None
        kinds = form.kinds_of(len(arguments))
        places = [at for at, kind in enumerate(kinds) if kind in _VALUE_KINDS and isinstance(arguments[at], str)]
        for at in places:
            lives.setdefault(arguments[at], [position, position])[1] = position
        if places:
            uses.append((op, places))
        if kinds.endswith("L") and (top := labels.get(arguments[-1])) is not None:
            keep_through_loop(lives.values(), top, position)
    return lives, uses


def _allocate(program: controller.ProgramOp, registers: int) -> None:
    block = program.body.block
    lives, uses = _survey(ops_in(block))
    if not any(str(name).startswith("v") for name in lives):
        return
    if not all(str(name).startswith("v") for name in lives):
        raise error_at(program, "this program mixes allocated and virtual registers")
    numbers = assign(lives, registers - _SCRATCH if program.is_local else None)
    cells = assign({name: life for name, life in lives.items() if numbers[name] is None})
    spare = [f"r{number}" for number in range(registers - _SCRATCH, registers)]
    for op, places in uses:
        mnemonic, arguments = op.instruction
        form, renamed, scratch = form_of(mnemonic), list(arguments), iter(spare)
        assert form is not None
        for at in places:
            if (number := numbers[arguments[at]]) is not None:
                renamed[at] = f"r{number}"
                continue
            is_written = form.kinds_of(len(arguments))[at] == "D"
            renamed[at] = spare[0] if is_written else next(scratch)
            spill = controller.instruction_op(
                "store" if is_written else "load", (renamed[at], cells[arguments[at]] or 0), op.location
            )
            fast_ir.insert(spill, block, op.next_op if is_written else op)
        op.code = fast_ir.wrap_data(controller.InstructionAttr, (mnemonic, tuple(renamed)))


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
