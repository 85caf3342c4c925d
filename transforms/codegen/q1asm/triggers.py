"""Feedback over the trigger network: its addresses, its timing, and conditions as masks.

A sequencer that sends triggers does so for every 1 that it reads. Each that listens counts them by address, and can
only clear all its counts at once, or stop all of them.
"""

from bisect import bisect_left, insort
from collections.abc import Mapping, Sequence
from itertools import pairwise
from operator import attrgetter

from qstrata._base.diagnostics import Error
from qstrata.dialects.ir.locations import error_at, line_of
from qstrata.target.qblox import limits
from qstrata.target.qblox.limits import EARLIEST_TRIGGER, LATEST_TRIGGER, SHORTEST
from qstrata.transforms.codegen.q1asm.actions import COUNT, RESET, Action
from qstrata.transforms.codegen.q1asm.unknowns import ALWAYS, Table, exclude

OR, NOR, AND, NAND, XOR, XNOR = range(6)
_TIME = attrgetter("time")


class Network:
    def __init__(self, sequencers: Mapping[str, Sequence[Action]]) -> None:
        self.acquisitions: dict[int, tuple[str, Action | None, Action, Action | None]] = {}
        """By capture: its sequencer, and its action between those before and after it there."""
        for name, actions in sequencers.items():
            own: list[Action | None] = [None, *(action for action in actions if action.capture), None]
            for before, action, after in zip(own, own[1:], own[2:], strict=False):
                assert action is not None and action.capture is not None
                self.acquisitions[action.capture.number] = name, before, action, after
        self.addresses: dict[str, int] = {}
        for action in (action for actions in sequencers.values() for action in actions):
            for capture in action.condition.captures:
                address = self.addresses.setdefault(self.acquisitions[capture][0], len(self.addresses) + 1)
                if address > limits.TRIGGER_ADDRESSES:
                    raise error_at(action.op, f"a cluster can feed back from {limits.TRIGGER_ADDRESSES} qubits at most")
        sent = [action for name, _, action, _ in self.acquisitions.values() if name in self.addresses]
        for first, second in pairwise(sorted(sent, key=attrgetter("end"))):
            if second.end - first.end < limits.TRIGGER_SPACING and not exclude(first.condition, second.condition):
                apart = f"this one comes {second.end - first.end} ns after that of line {line_of(first.op)}"
                raise error_at(second.op, f"the network takes a trigger every {limits.TRIGGER_SPACING} ns, and {apart}")

    def address_of(self, capture: int) -> int:
        return self.addresses[self.acquisitions[capture][0]]

    def _overwriting(self, capture: int, user: Action) -> Action | None:
        """The next acquisition of the same qubit, if its trigger can come before a use of this one."""
        again = self.acquisitions[capture][3]
        return again if again is not None and again.end + EARLIEST_TRIGGER <= user.time else None

    def _last_uses(self, actions: Sequence[Action]) -> dict[int, Action]:
        uses: dict[int, Action] = {}
        for action in actions:
            for capture in action.condition.captures:
                source = self.acquisitions[capture][2]
                if (waited := action.time - source.end) < LATEST_TRIGGER:
                    message = f"a trigger takes {LATEST_TRIGGER} ns, and this needs one after {waited} ns"
                    raise error_at(action.op, f'{message}; raise "readout" in the target\'s "latencies"')
                uses[capture] = action
        for capture, user in uses.items():
            if (again := self._overwriting(capture, user)) and again.capture and again.capture.number in uses:
                raise _overwritten(again, user)
        return uses

    def with_resets(self, actions: list[Action], start: int) -> list[Action]:
        """The counts are cleared as late as can be before each bit comes. They are clear at the `start`."""
        actions, last_reset, reserved = list(actions), start, list[tuple[int, int]]()
        uses = self._last_uses(actions)
        for capture in sorted(uses, key=lambda capture: self.acquisitions[capture][2].end):
            _, before, source, _ = self.acquisitions[capture]
            reserved = [(since, until) for since, until in reserved if until > last_reset]
            if (time := _before_trigger(actions, source, reserved)) > last_reset:
                _insert(actions, RESET, time, uses[capture])
                last_reset = time
            if before is not None and last_reset < before.end + LATEST_TRIGGER:
                message = "a sequencer clears all its triggers at once, and still needs one when it must clear this"
                raise error_at(uses[capture].op, f"{message}; use each measured bit before the next measurements")
            reserved.append((source.end + EARLIEST_TRIGGER - SHORTEST, uses[capture].time))
        self._add_stops(actions, uses)
        return actions

    def _add_stops(self, actions: list[Action], uses: Mapping[int, Action]) -> None:
        """Where a qubit is measured again before its bit is used, counting stops until the next bit that is needed."""
        captures = sorted(uses, key=lambda capture: self.acquisitions[capture][2].end)
        sources = [self.acquisitions[capture][2] for capture in captures]
        threats: list[tuple[Action, Action]] = []
        for capture, source, needed in zip(captures, sources, [*sources[1:], None], strict=False):
            if again := self._overwriting(capture, uses[capture]):
                threats.append((again, uses[capture]))
            if not threats:
                continue
            again, user = min(threats, key=lambda threat: threat[0].end)
            stop = _before_trigger(actions, again)
            if needed is not None and needed.end + LATEST_TRIGGER <= stop:
                continue
            last_use, threats = max(user.time for _, user in threats), []
            _insert(actions, COUNT, stop, user)
            start = None if needed is None else _before_trigger(actions, needed)
            if stop < source.end + LATEST_TRIGGER or (start is not None and start <= last_use):
                raise _overwritten(again, user)
            if start is not None:
                _insert(actions, COUNT, start, user, counts=True)


def _overwritten(again: Action, user: Action) -> Error:
    message = f"a trigger holds only its qubit's last result, and line {line_of(again.op)}"
    return error_at(user.op, f"{message} measures that qubit again before this uses the earlier one")


def _insert(actions: list[Action], kind: str, time: int, user: Action, counts: bool = False) -> None:
    following = actions[bisect_left(actions, time, key=_TIME)]
    insort(actions, Action(kind, time, user.op, following.iterations, counts=counts), key=_TIME)


def _before_trigger(actions: Sequence[Action], source: Action, reserved: Sequence[tuple[int, int]] = ()) -> int:
    """The last free time before the trigger of an acquisition can come."""
    time = source.end + EARLIEST_TRIGGER - SHORTEST
    while (earlier := _free_before(actions, time, reserved)) != time:
        time = earlier
    return time


def _free_before(actions: Sequence[Action], time: int, reserved: Sequence[tuple[int, int]]) -> int:
    """The time itself if an instruction can stand there, and otherwise an earlier one that is worth trying."""
    at = bisect_left(actions, time + SHORTEST, key=_TIME)
    if at and actions[at - 1].time > time - SHORTEST:
        return actions[at - 1].time - SHORTEST
    return min([time, *(since for since, until in reserved if since < time <= until)])


class Masks:
    """Whether a sequencer inverts an address is a setting, so it is one choice for all its conditions."""

    def __init__(self, network: Network, actions: Sequence[Action]) -> None:
        self.network, self.inverted = network, dict[int, int]()
        self._known: dict[Table, tuple[int, int] | None] = {ALWAYS: None}
        for action in sorted(actions, key=lambda action: not _is_one_pattern(action.condition)):
            if action.condition not in self._known:
                self._known[action.condition] = self._mask_for(action)

    def of(self, action: Action) -> tuple[int, int] | None:
        """The addresses as bits, and the operator."""
        return self._known[action.condition]

    def _mask_for(self, action: Action) -> tuple[int, int]:
        captures, values = action.condition
        addresses = list(map(self.network.address_of, captures))
        mask = sum(1 << address - 1 for address in addresses)
        if _is_one_pattern(action.condition):
            outcome = values.index(is_wanted := sum(values) == 1)
            bits = {address: outcome >> at & 1 for at, address in enumerate(addresses)}
            seen = {bit ^ self.inverted[a] for a, bit in bits.items() if a in self.inverted} or {bits[addresses[0]]}
            if len(seen) == 1:
                self.inverted.update({address: bit ^ min(seen) for address, bit in bits.items()})
                return mask, ((OR, NOR), (NAND, AND))[min(seen)][is_wanted]
            message = "a sequencer compares a set of bits with one pattern or its opposite, and this is another"
        elif all(value == (values[0] ^ outcome.bit_count() & 1) for outcome, value in enumerate(values)):
            is_even = values[0] ^ sum(self.inverted.setdefault(address, 0) for address in addresses) & 1
            return mask, ((XOR, XNOR) if len(addresses) > 1 else (OR, NOR))[is_even]
        else:
            message = "a sequencer can test a bit, the parity of some bits, or whether they have one pattern"
        raise error_at(action.op, message)


def _is_one_pattern(condition: Table) -> bool:
    return len(condition.captures) > 1 and sum(condition.values) in (1, len(condition.values) - 1)
