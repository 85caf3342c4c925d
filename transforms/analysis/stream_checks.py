"""The checks of the `controller` dialect that need more than one op: that each name in an instruction is defined.

They take time linear in the size of the module, and expect ops that have been verified one by one.
"""

from collections.abc import Sequence
from functools import cached_property

from xdsl.dialects.builtin import ModuleOp, SymbolRefAttr
from xdsl.ir import Operation

from qstrata.dialects import controller
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.semantics.instructions import GLOBAL, local_name
from qstrata.target.embedding import has_target, target_of
from qstrata.target.frames import Frames

_TABLES: dict[type[Operation], str] = {
    controller.InputOp: "input",
    controller.OutputOp: "output",
    controller.ExternOp: "extern",
    controller.AssertOp: "fault",
}


def _loop_ends(ops: Sequence[Operation]) -> list[int]:
    """For each position, the last one from which backward jumps may lead to it, or -1 if it is in no loop."""
    labels = {op.label.data: position for position, op in enumerate(ops) if isinstance(op, controller.LabelOp)}
    first_call = next((position for position, op in enumerate(ops) if isinstance(op, controller.CallOp)), len(ops))
    ends, top, end = [-1] * len(ops), len(ops), -1
    for position in reversed(range(len(ops))):
        label = ops[position].properties.get("label")
        if isinstance(label, controller.LabelAttr):
            goal = labels[label.data]
        else:
            goal = first_call if isinstance(ops[position], controller.ReturnOp) else len(ops)
        if goal <= position:
            # Loops that overlap count as one.
            end = end if top <= position else position
            top = min(top, goal)
        if top <= position:
            ends[position] = end
    return ends


def _check_virtual_registers(ops: Sequence[Operation]) -> None:
    """A read needs a write that can come before it: one earlier in the text, or one later in a loop around both."""
    first_writes: dict[str, int] = {}
    early_reads: list[tuple[int, str]] = []
    for position, op in enumerate(ops):
        if not isinstance(op, controller.InstructionOp):
            continue
        destination = op.properties.get("destination")
        for source in op.typed_arguments[0 if destination is None else 1 :]:
            if isinstance(source, controller.RegisterAttr) and source.is_virtual and source.data not in first_writes:
                early_reads.append((position, source.data))
        if isinstance(destination, controller.RegisterAttr):
            first_writes.setdefault(destination.data, position)
    loop_ends = _loop_ends(ops) if early_reads else []
    for position, register in early_reads:
        if register not in first_writes:
            raise error_at(ops[position], f"no instruction of this program writes the virtual register {register}")
        if first_writes[register] > loop_ends[position]:
            raise error_at(ops[position], f"the virtual register {register} is read before any instruction writes it")


class _Definitions:
    """What the instructions of a module may name."""

    def __init__(self, module: ModuleOp, ops: Sequence[Operation]) -> None:
        self.module = module
        self.programs = {op.sym_name.data for op in ops if isinstance(op, controller.ProgramOp)}
        self.waveforms = {op.sym_name.data for op in ops if isinstance(op, controller.WaveformOp)}
        self.tables: dict[str, list[controller.DeclareOp]] = {table: [] for table in controller.TABLES}
        for op in ops:
            if isinstance(op, controller.DeclareOp):
                self.tables[op.table.data].append(op)

    @cached_property
    def frames(self) -> Frames | None:
        """Without a target, any frame may exist."""
        return Frames(self.module) if has_target(self.module) else None

    def check_controller(self, program: controller.ProgramOp) -> None:
        name = program.sym_name.data
        if name == GLOBAL or not has_target(self.module):
            return
        target, number = target_of(self.module), int(name.removeprefix("local"))
        is_listed = isinstance(target.controllers, int) or number < len(target.controllers)
        if name != local_name(number) or not is_listed or not target.qubits_of(number):
            raise error_at(program, f"'{target.name}' has no controller {name}")

    def check_operands(self, op: controller.InstructionOp, own_name: str) -> None:
        for operand in op.typed_arguments:
            if isinstance(operand, controller.FrameAttr) and self.frames is not None:
                owner = local_name(self.frames.in_streams(operand.data, op).port.controller)
                if owner != own_name:
                    raise error_at(op, f"the frame {operand.data} belongs to {owner}, and not to {own_name}")
            elif isinstance(operand, SymbolRefAttr) and operand.root_reference.data not in self.waveforms:
                raise error_at(op, f"there is no waveform {operand.root_reference.data}")
            elif isinstance(operand, controller.PeerAttr) and operand.data not in self.programs:
                raise error_at(op, f"there is no program for the controller {operand.data}")
            elif isinstance(operand, controller.PeerAttr) and operand.data == own_name:
                raise error_at(op, f"{own_name} cannot be its own peer")

    def check_entry(self, op: controller.InstructionOp, table: str) -> None:
        entries, index = self.tables[table], op.instruction[1][1]
        assert isinstance(index, int)
        if index >= len(entries):
            raise error_at(op, f'this entry is not declared: the "{table}" table has {len(entries)}, counted from 0')
        expected = len(entries[index].source_types) - 1
        if isinstance(op, controller.ExternOp) and len(op.sources) != expected:
            raise error_at(op, f"extern {index} is declared with {expected} arguments, not {len(op.sources)}")


def check_streams(module: ModuleOp) -> None:
    """Refuse an unknown frame, waveform, controller or table entry, and a virtual register that nothing defines."""
    top = ops_in(module.body.block)
    programs = [op for op in top if isinstance(op, controller.ProgramOp)]
    if not programs:
        return
    definitions = _Definitions(module, top)
    for program in programs:
        definitions.check_controller(program)
        ops, name = ops_in(program.body.block), program.sym_name.data
        for op in ops:
            if isinstance(op, controller.InstructionOp):
                definitions.check_operands(op, name)
                if type(op) in _TABLES:
                    definitions.check_entry(op, _TABLES[type(op)])
        _check_virtual_registers(ops)
