"""How far a module has been compiled, and so where a compile of it resumes."""

from enum import IntEnum

from xdsl.dialects.builtin import ModuleOp

from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.timing import slot_of


class Level(IntEnum):
    GATES = 0
    """From the source to native gates. The passes on gates can run again, so a compile starts with the first."""
    PULSES = 1
    SCHEDULE = 2
    STREAMS = 3
    LISTING = 4
    """In another maker's instruction set."""

    @property
    def described(self) -> str:
        return ("gates", "pulse sequences", "a schedule", "streams", "a listing of instructions")[self]


def level_of(module: ModuleOp) -> Level:
    names = {op.name for op in ops_in(module.body.block)}
    if "controller.listing" in names:
        return Level.LISTING
    if "controller.program" in names:
        return Level.STREAMS
    if slot_of(module) is not None:
        return Level.SCHEDULE
    return Level.PULSES if "pulse.sequence" in names else Level.GATES


def passes_done(names: list[str], level: Level, reschedules: bool) -> int:
    """How many passes of a pipeline a module of some level has behind it."""
    if level is Level.GATES:
        return 0
    if level is Level.PULSES:
        return names.index("link-calibrations") if "link-calibrations" in names else len(names)
    if level is Level.SCHEDULE and reschedules and "schedule" in names:
        return names.index("schedule")
    last = "schedule" if level is Level.SCHEDULE else "lower-to-controllers"
    return names.index(last) + 1 if last in names and level is not Level.LISTING else len(names)


def plays_pulses(module: ModuleOp) -> bool:
    """A schedule for a target with no pulses still has its gates."""
    return any(op.name in ("pulse.sequence", "controller.program") for op in ops_in(module.body.block))
