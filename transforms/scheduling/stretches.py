"""The stretches of a module: their order, and what to tell the user when they cannot be solved."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Attribute, Operation, SSAValue

from qstrata._base.diagnostics import Error, warn
from qstrata.dialects import timing
from qstrata.dialects.ir.fast_ir import ops_under
from qstrata.dialects.ir.locations import error_at, line_of, place_of, text_of
from qstrata.target.embedding import target_of
from qstrata.transforms.scheduling.solver import stretch_problem
from qstrata.transforms.scheduling.solver.stretch_copies import (
    StretchCopy,
    beside_unknown_waits,
    copies_in,
    with_copies,
    with_nothing_to_fill,
)
from qstrata.transforms.scheduling.timeline import Length, Timeline
from qstrata.transforms.synthesis.linear import Linear

_MOST_LISTED = 12
_ZERO = 1e-4
"""The tolerance, in samples, below which a length from the solver counts as zero."""
_BESIDE_UNKNOWN_WAIT = (
    "cannot fill the wait of unknown length beside it, and fills only the time that is known; give that wait a "
    "duration, as in 'box[2us] { while (...) { ... } }', or end the stretch at a barrier before it"
)
_IN_BOX_WITH_UNKNOWN_WAIT = (
    "does not fill the box around it, whose contents take a time that only a shot knows; "
    "put that part in a box of its own, with a duration"
)


def _declaration(copy: StretchCopy) -> timing.StretchOp:
    assert isinstance(copy.stretch.owner, timing.StretchOp)
    return copy.stretch.owner


def _name(copy: StretchCopy) -> str:
    return text_of(_declaration(copy).label)


def _listed(items: Iterable[object]) -> str:
    texts = list(dict.fromkeys(map(str, items)))
    return ", ".join(texts[:_MOST_LISTED]) + f" and {len(texts) - _MOST_LISTED} more" * (len(texts) > _MOST_LISTED)


def _nothing_to_fill(user: Operation) -> str:
    """Return the warning for a stretch that can only be 0, with advice that suits its position."""
    problem = "can only be 0, since nothing runs beside it"
    if isinstance(user, timing.DelayOp) and len(user.qubits) > 1:
        return f"{problem}; a delay holds all its qubits, or every qubit if it names none, so name only those that idle"
    box = user.parent_op()
    while box is not None and not (isinstance(box, timing.BoxOp) and box.duration is not None):
        box = box.parent_op()
    if box is not None:
        return f"{problem} in its own body, and does not fill the box outside that; put the box inside the body"
    return (
        f"{problem} in its scope; put it in a box with a duration, or between barriers with the ops that it should span"
    )


class Stretches:
    def __init__(self, module: ModuleOp, policy: str) -> None:
        self.module, self.policy = module, policy
        self._warned: set[tuple[Attribute, str]] = set()

    @cached_property
    def _order(self) -> dict[SSAValue, tuple[int, int]]:
        declared = (op for op in ops_under(self.module.body.block) if isinstance(op, timing.StretchOp))
        return {op.result: (op.rank, position) for position, op in enumerate(declared)}

    def appear_in(self, timeline: Timeline) -> bool:
        return Linear in map(type, timeline.lengths)

    def _warn(self, timeline: Timeline, node: int, copy: StretchCopy, problem: str) -> None:
        """Warn once for each source location, however often its loop is unrolled."""
        user, message = timeline.ops[node], f"stretch '{_name(copy)}' {problem}"
        assert user is not None
        if timing.INSERTED not in _declaration(copy).attributes and (user.location, message) not in self._warned:
            self._warned.add((user.location, message))
            warn(message, place_of(user))

    def warn_of_useless(self, timeline: Timeline, solved: list[float], least: Mapping[int, Length]) -> None:
        """Warn of the stretches that fill nothing, or not all that is beside them, in a scope of no given length."""
        timeline = with_copies(timeline)
        first_uses: dict[StretchCopy, int] = {}
        unused: dict[StretchCopy, None] = {}
        for node, length in enumerate(timeline.lengths):
            for copy in copies_in(length):
                first_uses.setdefault(copy, node)
                is_box = node in least and solved[node] > _ZERO
                if not is_box and solved[node] <= max(0, length.constant) + _ZERO:
                    unused[copy] = None
        owner = next(op for op in timeline.ops if op is not None).parent_op()
        if owner is not None and timing.DEADLINE in owner.attributes:
            problems = dict.fromkeys(first_uses, _IN_BOX_WITH_UNKNOWN_WAIT)
        else:
            short = (copy for node in beside_unknown_waits(timeline) for copy in copies_in(timeline.lengths[node]))
            problems = dict.fromkeys(short, _BESIDE_UNKNOWN_WAIT)
        for copy in with_nothing_to_fill(timeline, list(unused), least) - problems.keys() if unused else ():
            user = timeline.ops[first_uses[copy]]
            assert user is not None
            problems[copy] = _nothing_to_fill(user)
        for copy, node in first_uses.items():
            if copy in problems:
                self._warn(timeline, node, copy, problems[copy])

    def _no_fit(self, timeline: Timeline, failure: stretch_problem.NoFit, duration: Length | None) -> Error:
        involved = set(failure.stretches)
        users: list[Operation] = [
            op
            for op, length in zip(timeline.ops, timeline.lengths, strict=True)
            if op and isinstance(length, Linear) and not involved.isdisjoint(length.terms)
        ]
        limits = "" if duration is None else f" within the {float(duration):g} dt of the box"
        if failure.resource is not None:
            limits += f" while they take turns on '{target_of(self.module).resources[failure.resource].name}'"
        names, lines = _listed(map(_name, failure.stretches)), _listed(sorted(filter(None, map(line_of, users))))
        return error_at(users[0], f"no value of stretch {names} fits the timing of every qubit{limits} (lines {lines})")

    def solve(
        self, timeline: Timeline, least: Mapping[int, Length], duration: Length | None
    ) -> tuple[list[float], list[float], dict[str, float]]:
        """Return the start and the length of each node, and the value of the first stretch of each name."""
        timeline = with_copies(timeline)
        found = dict.fromkeys(copy for length in timeline.lengths for copy in copies_in(length))
        stretches = sorted(found, key=lambda copy: self._order[copy.stretch])
        try:
            starts, lengths, values = stretch_problem.solve(timeline, stretches, least, self.policy, duration)
        except stretch_problem.NoFit as failure:
            raise self._no_fit(timeline, failure, duration) from None
        named: dict[str, float] = {}
        for stretch, value in zip(stretches, values, strict=True):
            named.setdefault(_name(stretch), value)
        return starts, lengths, named
