"""Keeping apart the signals that latencies, or their own lengths, would run together on one channel."""

from itertools import groupby

from xdsl.ir import Block, Operation

from qstrata.dialects import classical
from qstrata.dialects.fast_ir import blocks_of, ops_in
from qstrata.dialects.timing import Slot, set_slot, slot_of
from qstrata.target.chosen import chosen_instruction, qubit_numbers
from qstrata.target.model import Target
from qstrata.target.platforms.model import Signal
from qstrata.transforms.support.loops import rounds_of


def timed_ops(block: Block) -> list[tuple[Operation, Slot]]:
    """In the order of their starts, without the terminator."""
    found = (
        (op, slot)
        for op in ops_in(block)
        if (slot := slot_of(op)) and (op.next_op or block.parent_op() is op.get_toplevel_object())
    )
    return sorted(found, key=lambda pair: pair[1].start)


def _signals(op: Operation, target: Target, instruction_set: str) -> list[Signal]:
    """From the op's start in the schedule."""
    if target.platform is None or (chosen := chosen_instruction(op, target)) is None:
        return []
    signals = target.platform.signals_of(chosen, qubit_numbers(op), instruction_set)
    return [signal._replace(offset=signal.offset - chosen.lead) for signal in signals]


def _construct_growth(op: Operation, target: Target, instruction_set: str) -> int:
    growths = [space(block, target, instruction_set) for block in blocks_of(op)]
    for block, growth in zip(blocks_of(op), growths, strict=True):
        if block.last_op is not None and (end := slot_of(block.last_op)) is not None:
            set_slot(block.last_op, end.start + (max(growths) if isinstance(op, classical.IfOp) else growth), 0)
    if isinstance(op, classical.ForOp):
        return growths[0] * (rounds_of(op) or 0)
    return growths[0] if isinstance(op, classical.WhileOp) else max(growths)


def space(block: Block, target: Target, instruction_set: str) -> int:
    """Where a channel is not free yet, all that starts from then on comes later. Give how much the block grows."""
    shift, free = 0, dict[str, int]()

    def wait_for(signals: list[Signal], start: int) -> int:
        return max([0, *(free[s.channel] - start - shift - s.offset for s in signals if s.channel in free)])

    for start, together in groupby(timed_ops(block), lambda pair: pair[1].start):
        group = [(op, slot, _signals(op, target, instruction_set)) for op, slot in together]
        shift += max(wait_for(signals, start) for _, _, signals in group)
        for op, slot, signals in group:
            shift += wait_for(signals, start)
            growth = _construct_growth(op, target, instruction_set) if op.regions else 0
            set_slot(op, start + shift, slot.duration + growth)
            for channel, offset, length, gap, _ in signals:
                end = start + shift + offset + length + gap
                free[channel] = max(end, free.get(channel, end))
            shift += growth
    return shift
