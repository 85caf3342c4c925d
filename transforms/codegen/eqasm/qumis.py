"""QuMIS: pulses, triggers and waits, with counted loops and no feedback."""

from collections import defaultdict
from itertools import pairwise

from qstrata.dialects import classical
from qstrata.target.platforms.model import Signal
from qstrata.target.platforms.qumis import text_of
from qstrata.transforms.codegen.eqasm.stream import Sent, Stream

_LONGEST_WAIT, _LONGEST_TRIGGER = 32767, 2047
_ONE, _ZERO, _SHOTS = "r12", "r13", "r14"
_DEEPEST_LOOP = 11


class Qumis(Stream):
    title = "QuMIS"
    depth = 0

    def _wait(self, cycles: int) -> None:
        self.say(*(f"wait {min(_LONGEST_WAIT, left)}" for left in range(cycles, 0, -_LONGEST_WAIT)))

    def send(self, sequence: list[Sent], length: int) -> None:
        """Markers are cut at every change, so that no two triggers overlap."""
        starting: dict[int, list[tuple[Signal, Sent]]] = defaultdict(list)
        changes: set[int] = set()
        for sent in sequence:
            if sent.instruction.signals is None or sent.has_angle:
                raise self.refuse(sent.op, f"'{sent.instruction.name}', which has an angle or no usable qumis_instr")
            for signal in sent.instruction.signals:
                start = sent.time + signal.offset
                starting[start].append((signal._replace(offset=start), sent))
                if not signal.word:
                    changes.update([*range(start, start + signal.length, _LONGEST_TRIGGER), start + signal.length])
                length = max(length, start + signal.length + signal.gap)
        high: list[Signal] = []
        now, next_change = 0, dict(pairwise(sorted(changes)))
        for time in sorted(changes.union(starting)):
            new = [signal for signal, _ in starting[time]]
            high = [signal for signal in (*high, *new) if not signal.word and signal.offset + signal.length > time]
            for signals in filter(None, ([signal for signal in new if signal.word], high * (time in changes))):
                self._wait(time - now)
                now, self.location = time, starting[time][0][1].op.location if new else self.location
                self.say(text_of(signals, next_change.get(time, time) - time))
        self._wait(length - now)

    def repeat(self, op: classical.ForOp, iterations: int) -> None:
        if self.depth == _DEEPEST_LOOP:
            raise self.refuse(op, f"more than {_DEEPEST_LOOP} loops in each other")
        self.depth += 1
        counter, label = f"r{self.depth}", self.new_label("loop")
        self.say(f"mov {counter}, {iterations}")
        self.mark(label)
        self.block(op.body.block)
        self.say(f"sub {counter}, {counter}, {_ONE}", f"bne {_ZERO}, {counter}, {label}")
        self.depth -= 1

    def program(self) -> None:
        iterations = self.target.platform.iterations if self.target.platform else 0
        self.say("wait 1", f"mov {_ONE}, 1", f"mov {_ZERO}, 0", *[f"mov {_SHOTS}, {iterations}"] * bool(iterations))
        self.mark("start")
        self._wait(2)
        self.block(self.top)
        counted = f"sub {_SHOTS}, {_SHOTS}, {_ONE}", f"bne {_ZERO}, {_SHOTS}, start"
        self.say(*(counted if iterations else [f"beq {_ZERO}, {_ZERO}, start"]))
