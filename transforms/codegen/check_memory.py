"""The check-memory pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.dialects import controller
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.semantics.instructions import FORMS, LOCAL_REGISTERS, Argument, form_of
from qstrata.target.devices.family import Memory
from qstrata.target.embedding import target_of

_WAVEFORM_AT = {mnemonic: form.kinds.index("W") for mnemonic, form in FORMS.items() if "W" in form.kinds}


def _beyond(mnemonic: str, arguments: tuple[Argument, ...], registers: int) -> list[str]:
    form = form_of(mnemonic)
    assert form is not None
    kinds = zip(form.kinds_of(len(arguments)), arguments, strict=True)
    named = (argument for kind, argument in kinds if kind not in "FWLC" and isinstance(argument, str))
    return [name for name in named if name[0] == "r" and int(name[1:]) >= registers]


def _check(program: controller.ProgramOp, lengths: dict[str, int], memory: Memory) -> None:
    name = program.sym_name.data
    lines = [op for op in ops_in(program.body.block) if type(op) is not controller.LabelOp]
    if len(lines) > memory.instructions:
        needs = f"{name} needs {len(lines)} instructions, and its instruction memory holds {memory.instructions}"
        raise error_at(lines[memory.instructions], f"{needs}; a loop takes less room, and -O1 unrolls none by choice")
    held: dict[str, int] = {}
    total, first_over = 0, None
    for op in lines:
        mnemonic, arguments = op.properties["code"].data  # type: ignore[attr-defined]
        if mnemonic in _WAVEFORM_AT and (waveform := arguments[_WAVEFORM_AT[mnemonic]]) not in held:
            if waveform not in lengths:
                raise error_at(op, f"there is no waveform {waveform}")
            total += held.setdefault(waveform, lengths[waveform])
            first_over = first_over or (op if total > memory.samples else None)
        elif mnemonic in ("load", "store") and arguments[1] >= memory.cells:
            has = f"{memory.registers} registers and {memory.cells} cells of memory"
            raise error_at(op, f"{name} must hold more values at once here than fit in its {has}")
        if memory.registers < LOCAL_REGISTERS and (beyond := _beyond(mnemonic, arguments, memory.registers)):
            raise error_at(op, f"{name} has {memory.registers} registers, and so no {beyond[0]}")
    if first_over is not None:
        raise error_at(first_over, f"{name} needs {total} samples, and its waveform memory holds {memory.samples}")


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
