"""The stretches of a module: their order, and what to tell the user when they cannot be solved."""

from collections.abc import Iterable, Mapping
from functools import cached_property, reduce
from operator import or_

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue

from qstrata.diagnostics import Error
from qstrata.dialects import timing
from qstrata.dialects.fast_ir import ops_under
from qstrata.dialects.locations import error_at, line_of, text_of
from qstrata.target.embedding import target_of
from qstrata.transforms.scheduling import stretch_problem
from qstrata.transforms.scheduling.timeline import Length, Timeline
from qstrata.transforms.synthesis.linear import Linear

_MOST_LISTED = 12


def _name(stretch: SSAValue) -> str:
    assert isinstance(stretch.owner, timing.StretchOp)
    return text_of(stretch.owner.label)


def _listed(items: Iterable[object]) -> str:
    texts = list(dict.fromkeys(map(str, items)))
    return ", ".join(texts[:_MOST_LISTED]) + f" and {len(texts) - _MOST_LISTED} more" * (len(texts) > _MOST_LISTED)


def _unknown_wait(timeline: Timeline, node: int) -> Error:
    user, names = timeline.ops[node], _listed(map(_name, timeline.lengths[node].terms))
    assert user is not None
    return error_at(user, f"stretch {names} would depend on a delay that is known only at run time")


class Stretches:
    def __init__(self, module: ModuleOp, policy: str) -> None:
        self.module, self.policy = module, policy

    @cached_property
    def _order(self) -> dict[SSAValue, tuple[int, int]]:
        declared = (op for op in ops_under(self.module.body.block) if isinstance(op, timing.StretchOp))
        return {op.result: (op.rank, position) for position, op in enumerate(declared)}

    def held_by(self, timeline: Timeline) -> bool:
        return Linear in map(type, timeline.lengths)

    def refuse_any(self, timeline: Timeline) -> None:
        if self.held_by(timeline):
            raise _unknown_wait(timeline, list(map(type, timeline.lengths)).index(Linear))

    def _refuse_unknown_waits(self, timeline: Timeline) -> None:
        """A stretch fills its piece, so no wait of unknown length may end between the ends of that piece."""
        waits: list[int] = []
        for after in timeline.after if timeline.open else ():
            waits.append(reduce(or_, (waits[node] | (node in timeline.open) << node for node in after), 0))
        for _, (first, *inner, last) in timeline.pieces() if waits else ():
            stretchy = [node for node in inner if isinstance(timeline.lengths[node], Linear)]
            if stretchy and waits[last] != waits[first] | (first in timeline.open) << first:
                raise _unknown_wait(timeline, stretchy[0])

    def _no_fit(self, timeline: Timeline, fault: stretch_problem.NoFit, duration: Length | None) -> Error:
        involved = set(fault.stretches)
        users: list[Operation] = [
            op
            for op, length in zip(timeline.ops, timeline.lengths, strict=True)
            if op and isinstance(length, Linear) and not involved.isdisjoint(length.terms)
        ]
        limits = "" if duration is None else f" within the {float(duration):g} dt of the box"
        if fault.resource is not None:
            limits += f" while they take turns on '{target_of(self.module).resources[fault.resource].name}'"
        names, lines = _listed(map(_name, fault.stretches)), _listed(sorted(filter(None, map(line_of, users))))
        return error_at(users[0], f"no value of stretch {names} fits the timing of every qubit{limits} (lines {lines})")

    def solve(
        self, timeline: Timeline, least: Mapping[int, Length], duration: Length | None
    ) -> tuple[list[float], list[float], dict[str, float]]:
        """The start and the length of each node, and the value of the first stretch of each name."""
        found = {stretch for length in timeline.lengths if type(length) is Linear for stretch in length.terms}
        stretches = sorted(found, key=self._order.__getitem__)
        self._refuse_unknown_waits(timeline)
        try:
            starts, lengths, values = stretch_problem.solve(timeline, stretches, least, self.policy, duration)
        except stretch_problem.NoFit as fault:
            raise self._no_fit(timeline, fault, duration) from None
        named: dict[str, float] = {}
        for stretch, value in zip(stretches, values, strict=True):
            named.setdefault(_name(stretch), value)
        return starts, lengths, named
