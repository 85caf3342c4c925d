"""Giving each real-time instruction of a sequencer its 4 ns, with no change to what comes out.

A waveform can start early behind zeros, or join the one before it. A change of phase can move within a pause.
"""

import cmath
import math
from collections.abc import Iterator
from itertools import islice

from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.semantics.instructions import WORD_BITS
from qstrata.target.qblox.limits import SHORTEST
from qstrata.transforms.codegen.q1asm.actions import ACQUIRE, PLAY, UPDATE, Action, normalized
from qstrata.transforms.codegen.q1asm.frames import TURN, advance
from qstrata.transforms.codegen.q1asm.unknowns import ALWAYS, exclude

_LOOK_BACK = 32


def with_frequency_updates(actions: list[Action], steps: int) -> Iterator[Action]:
    """What an instruction sets is lost when it is skipped, so a new frequency comes before a condition."""
    for action in actions:
        if action.steps not in (None, steps) and action.condition != ALWAYS:
            yield Action(UPDATE, action.time, action.op, action.iterations, steps=action.steps)
        steps = steps if action.steps is None else action.steps
        yield action


def _join(earlier: Action, later: Action) -> None:
    assert earlier.wave and later.wave and earlier.steps is not None
    assert earlier.phase is not None and later.phase is not None
    apart = (earlier.phase + advance(earlier.steps, later.time - earlier.time) - later.phase) % TURN / TURN
    turn = cmath.exp(1j * math.tau * (apart - later.shift / (1 << WORD_BITS))) if apart or later.shift else 1
    samples = [sample * earlier.gain * turn for sample in earlier.wave.samples]
    samples += [0j] * (later.time - earlier.end) + [sample * later.gain for sample in later.wave.samples]
    earlier.wave, earlier.gain = normalized(samples)
    earlier.phase = later.phase - advance(earlier.steps, later.time - earlier.time)
    earlier.end, earlier.shift = later.end, earlier.shift + later.shift


def _earlier_sound(actions: list[Action], at: int) -> Action | None:
    """The last that an action would cut short or turn, if it came too soon."""
    condition = actions[at].condition
    before = islice((actions[back] for back in range(at - 1, -1, -1)), _LOOK_BACK)
    is_heard = actions[at].kind != PLAY or actions[at].phase is None
    return next(
        (a for a in before if a.end and (a.kind != ACQUIRE or is_heard) and not exclude(a.condition, condition)), None
    )


def _can_join(actions: list[Action], earlier: Action, at: int) -> bool:
    later = actions[at]
    if (earlier.kind, later.kind, earlier.condition, earlier.steps) != (PLAY, PLAY, later.condition, later.steps):
        return False
    while (between := actions[at := at - 1]) is not earlier:
        if between.kind != ACQUIRE and not exclude(between.condition, later.condition):
            return False
    return True


def _put_off_shifts(actions: list[Action]) -> None:
    """One under a condition can wait, and lets a pulse of the branch's other side go first."""
    for at, action in enumerate(actions):
        if action.kind != UPDATE or action.condition == ALWAYS:
            continue
        action.time = max(action.time, actions[at - 1].time + SHORTEST if at else action.time)
        following = actions[min(at + 1, len(actions) - 1)]
        is_in_the_way = following.kind != UPDATE and following.time < action.time + SHORTEST
        if is_in_the_way and exclude(action.condition, following.condition):
            actions[at : at + 2], action.iterations = (following, action), following.iterations


def spaced(actions: list[Action]) -> list[Action]:
    """From the last to the first, since each can only give way to the front."""
    _put_off_shifts(actions)
    placed: list[Action] = []
    for at in reversed(range(len(actions))):
        action = actions[at]
        if placed and (early := action.time + SHORTEST - placed[-1].time) > 0:
            sound = _earlier_sound(actions, at)
            if not action.can_move or (sound is not None and sound.end > action.time - early):
                if sound is None or not action.can_move or not _can_join(actions, sound, at):
                    message = f"a sequencer needs {SHORTEST} ns for each instruction, and has no time for this one"
                    raise error_at(action.op, f"{message}; put a short delay in front of it")
                _join(sound, action)
                continue
            action.time, action.padding = action.time - early, early * (action.kind == PLAY)
            if action.phase is not None and action.steps is not None:
                action.phase -= advance(action.steps, early)
        placed.append(action)
    return placed[::-1]
