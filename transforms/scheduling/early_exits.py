"""The warning for a stretch that cannot span its barriers, because an early exit between them ends its scope."""

from collections.abc import Container, Iterable, Iterator
from heapq import nlargest

from xdsl.ir import Operation
from xdsl.traits import IsTerminator

from qstrata._base.diagnostics import warn
from qstrata.dialects import qasm, timing
from qstrata.dialects.ir.locations import line_of, place_of
from qstrata.transforms.analysis.wires import Wire, wires_of


def _is_inserted(user: Operation) -> bool:
    owners = (operand.owner for operand in user.operands)
    return any(isinstance(owner, timing.StretchOp) and timing.INSERTED in owner.attributes for owner in owners)


def _cut_short(
    ops: Iterable[Operation], exits: Container[Operation], stretched: Container[Operation]
) -> Iterator[tuple[Operation, Operation]]:
    """Yield each stretched op with the exit that separates it from earlier work beside it. None is any wire."""
    cut: dict[Wire | None, int] = {}
    busy: dict[Wire | None, int] = {}
    filled: set[Wire | None] = set()
    last_exit, busy_before_exit = None, list[tuple[Wire | None, int]]()
    for at, op in enumerate(ops):
        if op in exits:
            # The latest two are enough to hold the latest that is not the stretch's own wire.
            last_exit, busy_before_exit = op, nlargest(2, busy.items(), key=lambda entry: entry[1])
            cut.update(dict.fromkeys(filled, at))
            filled.clear()
            continue
        wires: list[Wire | None] = [None] if (named := wires_of(op)) is None else [*named]
        if op in stretched:
            filled.update(wires)
            since = max((time for wire, time in cut.items() if None in (wire, *wires) or wire in wires), default=-1)
            if last_exit is not None and any(time > since for wire, time in busy_before_exit if wire not in wires):
                yield op, last_exit
            continue
        if type(op) is qasm.BarrierOp or len(wires) > 1:
            cut.update(dict.fromkeys(wires, at))
        if type(op) is not qasm.BarrierOp and not op.has_trait(IsTerminator, value_if_unregistered=False):
            busy.update(dict.fromkeys(wires, at))


def warn_of_stretches_cut_short(
    ops: list[Operation], exits: Container[Operation], stretched: Container[Operation]
) -> None:
    """Warn once for each exit of a block that has a stretch on one side, and work that it would fill on the other."""
    warned: set[Operation] = set()
    for order, side in ((ops, "before"), (ops[::-1], "after")):
        found = {leaving: user for user, leaving in reversed([*_cut_short(order, exits, stretched)])}
        for leaving, user in reversed(found.items()):
            if leaving not in warned and not _is_inserted(user):
                warned.add(leaving)
                message = (
                    f"this stretch does not fill what runs {side} the statement on line {line_of(leaving)}, which may "
                    "leave the block and so ends its scope; give each side of that statement its own barriers and "
                    "stretches, or put what it skips in an 'if'"
                )
                warn(message, place_of(user))
