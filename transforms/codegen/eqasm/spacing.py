"""Keeping apart the signals that latencies, or their own lengths, would run together on one channel."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from xdsl.ir import Block, Operation

from qstrata.dialects import classical, timing
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.loops import trip_count
from qstrata.dialects.timing import Slot, set_slot, slot_of
from qstrata.target.chosen import chosen_instruction, qubit_numbers
from qstrata.target.model import TargetModel
from qstrata.target.platforms.model import Signal
from qstrata.target.resources import Activity


def flattened(block: Block, origin: int = 0) -> Iterator[tuple[Operation, Slot | None]]:
    """In the order of the program, with each box after its contents, and with times from the start of the block.

    A box holds only its own qubits, so what is inside it is sent between what is outside.
    """
    for op in ops_in(block):
        if op.next_op is None and block.parent_op() is not op.get_toplevel_object():
            continue
        own = slot_of(op)
        slot = None if own is None else Slot(origin + own.start, own.duration)
        if isinstance(op, timing.Enclosure):
            yield from flattened(op.body.block, slot.start if slot else origin)
        yield op, slot


def by_start(ops: Iterable[tuple[Operation, Slot | None]]) -> list[tuple[Operation, Slot]]:
    return sorted(((op, slot) for op, slot in ops if slot), key=lambda pair: pair[1].start)


def _signals(op: Operation, target: TargetModel, instruction_set: str) -> list[Signal]:
    """From the op's start in the schedule."""
    if target.platform is None or (chosen := chosen_instruction(op, target)) is None:
        return []
    signals = target.platform.signals_of(chosen, qubit_numbers(op), instruction_set)
    return [signal._replace(offset=signal.offset - chosen.lead) for signal in signals]


def _buffers(op: Operation, target: TargetModel) -> list[Signal]:
    """The scheduler keeps a buffer on a qubit. One between two of a kind also holds on a unit that qubits share."""
    chosen = chosen_instruction(op, target)
    if chosen is None or not (gap := target.buffers.get((chosen.signal, chosen.signal))):
        return []
    activity = Activity(chosen.signal, qubit_numbers(op), (chosen.duration,), chosen.name)
    claims = (resource.claim(number, activity) for number, resource in enumerate(target.resources))
    return [
        Signal(f"unit {claim.resource} {chosen.signal}", 0, chosen.duration, gap)
        for claim in claims
        if claim and (claim.in_step or claim.use == activity) and len(target.resources[claim.resource].users) > 1
    ]


def _construct_growth(op: Operation, target: TargetModel, instruction_set: str) -> int:
    growths = [space(block, target, instruction_set) for block in blocks_of(op)]
    for block, growth in zip(blocks_of(op), growths, strict=True):
        if block.last_op is not None and (end := slot_of(block.last_op)) is not None:
            set_slot(block.last_op, end.start + (max(growths) if isinstance(op, classical.IfOp) else growth), 0)
    if isinstance(op, classical.ForOp):
        return growths[0] * (trip_count(op) or 0)
    return growths[0] if isinstance(op, classical.WhileOp) else max(growths)


def _write_slots(block: Block, origin: int, slots: dict[Operation, Slot]) -> int:
    """Count each time from the start of its box again, and give the latest end."""
    latest = 0
    for op in filter(slots.__contains__, ops_in(block)):
        start, duration = slots[op]
        if isinstance(op, timing.Enclosure) and (needed := _write_slots(op.body.block, start, slots)) > duration:
            if op.duration is not None:
                raise error_at(op, f"this box lasts {duration} dt, and keeping its signals apart needs {needed} dt")
            set_slot(op.body.block.last_op or op, duration := needed, 0)
        set_slot(op, start - origin, duration)
        latest = max(latest, start - origin + duration)
    return latest


def space(block: Block, target: TargetModel, instruction_set: str) -> int:
    """Where a channel is not free yet, all that starts from then on comes later. Give how much the block grows."""
    shift, free, slots = 0, dict[str, int](), dict[Operation, Slot]()
    buffered_until = 0

    def wait_for(signals: list[Signal], start: int) -> int:
        return max([0, *(free[s.channel] - start - shift - s.offset for s in signals if s.channel in free)])

    for start, together in groupby(by_start(flattened(block)), lambda pair: pair[1].start):
        group = [(op, slot, _signals(op, target, instruction_set), _buffers(op, target)) for op, slot in together]
        shift += max(wait_for(signals + buffers, start) for _, _, signals, buffers in group)
        slots.update((op, Slot(start + shift, slot.duration)) for op, slot, _, _ in group)
        for op, slot, signals, buffers in (entry for entry in group if not isinstance(entry[0], timing.Enclosure)):
            shift += max(0, buffered_until - start - shift) if op.regions else wait_for(signals, start)
            growth = _construct_growth(op, target, instruction_set) if op.regions else 0
            slots[op] = Slot(start + shift, slot.duration + growth)
            for channel, offset, length, gap, _ in signals + buffers:
                end = start + shift + offset + length + gap
                free[channel] = max(end, free.get(channel, end))
            buffered_until = max([buffered_until, *(free[buffer.channel] for buffer in buffers)])
            shift += growth
    _write_slots(block, 0, slots)
    if block.last_op is not None and block.last_op not in slots and (last := slot_of(block.last_op)):
        return max(shift, buffered_until - last.start)
    return shift
