"""Timing the core of a sequencer through a shot, to prove that its real-time queue never runs dry."""

from collections import deque
from collections.abc import Sequence
from typing import Any

from qstrata.dialects.ir.locations import error_at
from qstrata.target.qblox.limits import CYCLE, QUEUE_DEPTH
from qstrata.transforms.codegen.q1asm.assembly import WRITERS, Line

_REAL_TIME = frozenset("play upd_param acquire acquire_weighted wait latch_rst set_latch_en".split())
_MORE_CYCLES = {"add": 2, "sub": 2, "cmp": 2, "asr": 2, "mulu32h": 4}
"""Beyond one for each register that is read, or one if none is."""
_CYCLES_TO_JUMP = 3
_HEAD_START = 10
"""In cycles. It is the least: while the sequencers synchronise, or between shots, the core runs further ahead."""


def check_queue(lines: Sequence[Line]) -> None:
    labels = {f"@{label}": at for at, line in enumerate(lines) for label in line.labels}
    read = (line.arguments[: -1 if line.mnemonic in WRITERS else None] for line in lines)
    cycles = [
        max(1, sum(str(argument).startswith("R") for argument in arguments)) + _MORE_CYCLES.get(line.mnemonic, 0)
        for line, arguments in zip(lines, read, strict=True)
    ]
    registers: dict[Any, Any] = {}
    queue, at, core, now, flag = deque[int](maxlen=QUEUE_DEPTH), 0, -_HEAD_START * CYCLE, 0, 0
    while (line := lines[at]).arguments != ("@shot",):
        mnemonic, values = line.mnemonic, [registers.get(argument, argument) for argument in line.arguments]
        core, at = core + CYCLE * cycles[at], at + 1
        if mnemonic in _REAL_TIME:
            if core > now:
                message = "a sequencer cannot issue its instructions as fast as these pulses follow each other"
                raise error_at(line.op, f"{message}, so its real-time queue would run dry here")
            core = max(core, queue[0]) if len(queue) == QUEUE_DEPTH else core
            queue.append(now)
            now += values[-1]
        elif mnemonic == "move":
            registers[line.arguments[1]] = values[0]
        elif mnemonic in ("add", "sub", "cmp"):
            flag = values[0] + values[1] if mnemonic == "add" else values[0] - values[1]
            registers.update({line.arguments[2]: flag % (1 << 32)} if mnemonic != "cmp" else {})
        elif mnemonic == "jmp" or (mnemonic == "jnz" and flag) or (mnemonic == "jbe" and flag <= 0):
            core, at = core + CYCLE * _CYCLES_TO_JUMP, labels[values[0]]
