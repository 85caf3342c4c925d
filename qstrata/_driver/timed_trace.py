"""The timed trace of a program that is scheduled for a platform."""

from collections.abc import Iterator

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block

from qstrata._base.diagnostics import Place
from qstrata.dialects import classical
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in
from qstrata.dialects.ir.locations import place_of
from qstrata.dialects.timing import slot_of
from qstrata.runtime.emulator.trace import Event, Trace
from qstrata.target.chosen import chosen_instruction, qubit_numbers
from qstrata.target.embedding import target_of
from qstrata.target.model import TargetModel
from qstrata.target.platforms.model import QUMIS
from qstrata.target.platforms.qumis import text_of


def _events(block: Block, origin: int, target: TargetModel) -> Iterator[Event]:
    platform = target.platform
    for op in ops_in(block):
        if platform is None or (slot := slot_of(op)) is None:
            continue
        start, source, unit = origin + slot.start, place_of(op) or Place(""), platform.instruction_set or "platform"
        if op.regions and op.dialect_name() == "classical":
            yield Event(start, unit, op.name.removeprefix("classical."), source)
        for at, inner in enumerate(blocks_of(op)):
            yield from _events(inner, start + slot.duration * (at and isinstance(op, classical.WhileOp)), target)
        if (chosen := chosen_instruction(op, target)) is not None:
            qubits = [f"q{qubit}" for qubit in qubit_numbers(op)]
            if unit == QUMIS:
                for signal in chosen.signals or ():
                    time, text = start + signal.offset, text_of([signal], signal.length)
                    yield Event(time, unit, text, source, signal.channel, time - chosen.lead, time, signal.length)
            else:
                text = f"{chosen.mnemonic or chosen.name} {', '.join(qubits)}"
                yield Event(start, unit, text, source, " ".join(qubits), start - chosen.lead, start, chosen.duration)


def timed_trace(module: ModuleOp) -> Trace:
    """Each instruction once, with its time in the schedule and that at which it is sent."""
    target = target_of(module)
    return Trace(sorted(_events(module.body.block, 0, target), key=lambda event: event.tick), {}, target.dt)
