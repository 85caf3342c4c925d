"""A tree of steps as Q1ASM, with its registers, its long waits, and the loop over shots."""

from collections.abc import Sequence
from typing import NamedTuple

from xdsl.ir import Operation

from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.semantics.arithmetic import wrap
from qstrata.dialects.semantics.instructions import WORD_BITS
from qstrata.target.qblox import limits
from qstrata.target.qblox.limits import LONGEST_WAIT, SHORTEST
from qstrata.transforms.codegen.q1asm import steps as names
from qstrata.transforms.codegen.q1asm.actions import ACQUIRE, COUNT, RESET
from qstrata.transforms.codegen.q1asm.steps import (
    Loop,
    Number,
    Operand,
    Step,
    Sweep,
    bounds_of,
    exact,
    steps_in,
    sweeps_in,
)

SHOTS, _BIN, _TEMPORARIES = "R0", "R1", ("R2", "R3")
_CHUNK = 60_000
_MOST_CHUNKS_IN_SEQUENCE = 4
_SETTERS = {
    "set_awg_gain": (names.GAIN, names.GAIN_Q),
    "set_awg_offs": (names.LEVEL, names.LEVEL_Q),
    "set_freq": (names.FREQUENCY,),
    "set_ph": (names.PHASE,),
    "set_ph_delta": (names.SHIFT,),
}
WRITERS = ("move", "add", "sub", "asr", "mulu32h")
"""Their last argument is a register, which the next instruction must not read."""


class Line(NamedTuple):
    labels: tuple[str, ...]
    mnemonic: str
    arguments: tuple[int | str, ...]
    op: Operation

    @property
    def text(self) -> str:
        labels = "".join(f"{label}:" for label in self.labels)
        return f"{labels:9} {self.mnemonic} {', '.join(map(str, self.arguments))}".rstrip()


def _immediate(name: str, value: int) -> int:
    if name in (names.PHASE, names.SHIFT):
        return (value * limits.PHASE_STEPS + (1 << WORD_BITS - 1) >> WORD_BITS) % limits.PHASE_STEPS
    return value if name == names.FREQUENCY else value + (1 << 15) >> 16


class Assembly:
    def __init__(self, op: Operation) -> None:
        self.lines: list[Line] = []
        self.op = op
        self._label: tuple[str, ...] = ()
        self._count = 0
        self._free = [f"R{number}" for number in range(limits.REGISTERS - 1, 1 + len(_TEMPORARIES), -1)]
        self._registers: dict[Operand, str] = {}
        self._state: dict[str, tuple[int, ...]] = {}
        """What each setter is known to have set."""

    def say(self, mnemonic: str, *arguments: int | str) -> None:
        last, read = self.lines[-1] if self.lines else None, arguments[: -1 if mnemonic in WRITERS else None]
        if last is not None and last.mnemonic in WRITERS and last.arguments[-1] in read:
            self.lines.append(Line((), "nop", (), self.op))
        self.lines.append(Line(self._label, mnemonic, arguments, self.op))
        self._label = ()

    def _new_label(self, stem: str) -> str:
        self._count += 1
        return f"{stem}{self._count}"

    def _mark(self, label: str) -> str:
        if self._label:
            self.say("nop")
        self._label = (label,)
        return f"@{label}"

    def _count_down(self, register: str, label: str) -> None:
        self.say("sub", register, 1, register)
        self.say("jnz", label)

    def _wait(self, time: int) -> None:
        chunks = 0 if time <= LONGEST_WAIT else (time - SHORTEST) // _CHUNK
        if chunks > _MOST_CHUNKS_IN_SEQUENCE:
            self.say("move", chunks, _TEMPORARIES[0])
            label = self._mark(self._new_label("wait"))
            self.say("wait", _CHUNK)
            self._count_down(_TEMPORARIES[0], label)
        for part in [_CHUNK] * (chunks <= _MOST_CHUNKS_IN_SEQUENCE and chunks) + [time - chunks * _CHUNK]:
            self.say("wait", part)

    def _swept_wait(self, sweep: Sweep) -> None:
        """The instruction before it has taken its own time."""
        left = _TEMPORARIES[0]
        self.say("sub", self._registers[exact(sweep)], SHORTEST, left)
        if bounds_of(sweep)[1] > LONGEST_WAIT:
            again, rest = self._mark(self._new_label("wait")), self._new_label("rest")
            self.say("cmp", left, LONGEST_WAIT)
            self.say("jbe", f"@{rest}")
            self.say("wait", _CHUNK)
            self.say("sub", left, _CHUNK, left)
            self.say("jmp", again)
            self._mark(rest)
        self.say("wait", left)

    def _in_register(self, name: str, operand: Operand, spare: str) -> str:
        if isinstance(operand, Number):
            self.say("move", wrap(_immediate(name, operand.value), WORD_BITS), spare)
        elif name == names.FREQUENCY:
            return self._registers[exact(operand)]
        elif name in (names.PHASE, names.SHIFT):
            self.say("mulu32h", self._registers[exact(operand)], limits.PHASE_STEPS, spare)
        else:
            self.say("asr", self._registers[exact(operand)], 16, spare)
        return spare

    @staticmethod
    def _constants(step: Step, setter: str) -> tuple[int, ...] | None:
        operands = [(name, step.operands[name]) for name in _SETTERS[setter]]
        found = tuple(_immediate(name, operand.value) for name, operand in operands if isinstance(operand, Number))
        return found if len(found) == len(operands) else None

    def _set(self, step: Step, setter: str) -> None:
        values = self._constants(step, setter)
        if values is not None and values == ((0,) if setter == "set_ph_delta" else self._state.get(setter)):
            return
        spares = zip(_SETTERS[setter], _TEMPORARIES, strict=False)
        self.say(setter, *(values or [self._in_register(name, step.operands[name], spare) for name, spare in spares]))
        if values is None or step.mask:
            self._state.pop(setter, None)
        else:
            self._state[setter] = values

    def _step(self, step: Step) -> None:
        self.op, duration = step.op, step.operands[names.DURATION]
        own = duration.value if isinstance(duration, Number) and duration.value <= LONGEST_WAIT else SHORTEST
        if step.mask:
            self.say("set_cond", 1, *step.mask, own)
        for setter, parts in _SETTERS.items():
            if parts[0] in step.operands and step.mnemonic not in (RESET, COUNT):
                self._set(step, setter)
        is_acquisition = step.mnemonic.startswith(ACQUIRE)
        self.say(step.mnemonic, *(0, _BIN) * is_acquisition, *self._weights(step) or step.fixed, own)
        if step.mask:
            self.say("set_cond", 0, 0, 0, SHORTEST)
        if is_acquisition:
            self.say("add", _BIN, 1, _BIN)
        if isinstance(duration, Sweep):
            self._swept_wait(duration)
        elif duration.value > own:
            self._wait(duration.value - own)

    def _weights(self, step: Step) -> tuple[str, ...]:
        """Beside a bin in a register, they must be in registers too."""
        if step.mnemonic != "acquire_weighted":
            return ()
        self.say("move", step.fixed[0], _TEMPORARIES[0])
        return (_TEMPORARIES[0],) * 2

    def _source(self, operand: Operand) -> int | str:
        return wrap(operand.value, WORD_BITS) if isinstance(operand, Number) else self._registers[operand]

    def _loop(self, loop: Loop) -> None:
        steps, own = list(steps_in(loop.body)), [sweep for sweep in sweeps_in(loop.body) if sweep.depth == loop.depth]
        if len(own) >= len(self._free):
            raise error_at(steps[0].op, f"these loops need more than the {limits.REGISTERS} registers of a sequencer")
        self.op, counter = steps[0].op, self._free.pop()
        for sweep in own:
            self._registers[sweep] = self._free.pop()
            self.say("move", self._source(sweep.start), self._registers[sweep])
        self.say("move", loop.iterations, counter)
        for setter, values in list(self._state.items()):
            if any(_SETTERS[setter][0] in step.operands and self._constants(step, setter) != values for step in steps):
                del self._state[setter]
        label = self._mark(self._new_label("loop"))
        self.write(loop.body)
        for sweep in own:
            self.say("add", self._registers[sweep], self._source(sweep.step), self._registers[sweep])
        self._count_down(counter, label)
        self._free += [*(self._registers.pop(sweep) for sweep in reversed(own)), counter]

    def write(self, items: Sequence[Step | Loop]) -> None:
        for item in items:
            if isinstance(item, Loop):
                self._loop(item)
            else:
                self._step(item)

    def program(self, items: Sequence[Step | Loop], shots: int, switch: int, lead: int, steps: int | None) -> None:
        """Every shot starts with the same carrier and no trigger counted, `lead` before its first step."""
        listens = any(step.mask for step in steps_in(items))
        self.say("move", shots, SHOTS)
        self.say("move", 0, _BIN)
        self.say("set_mrk", switch)
        self.say("wait_sync", SHORTEST)
        label = self._mark("shot")
        self.say("reset_ph")
        self._state = {"set_ph": (0,), "set_awg_offs": (0, 0)}
        if steps is not None:
            self.say("set_freq", *self._state.setdefault("set_freq", (steps,)))
        self.say("upd_param", SHORTEST)
        if listens:
            self.say(COUNT, 1, SHORTEST)
            self.say(RESET, SHORTEST)
        self._wait(lead - SHORTEST * (1 + 2 * listens))
        self.write(items)
        self._count_down(SHOTS, label)
        self.say("set_mrk", 0)
        self.say("upd_param", SHORTEST)
        self.say("stop")
