"""Building the timeline of a block: its ops, the messages that they wait for, and the syncs that they need.

Times are nominal: a construct of unknown duration counts with its minimum. Any time beyond that is drift, which its own
controllers share and the others do not. A drift is stored as a bit mask of such constructs and syncs. An op needs all
its controllers at the same drift, which must include that of any value that it waits for. Where that fails, a
`timing.sync` brings them together.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from xdsl.dialects.builtin import ArrayAttr, IntAttr
from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import IsTerminator

from qstrata.dialects import classical, timing
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.traits import ActsOnQubits, has_trait
from qstrata.dialects.ir.values import is_constant_op
from qstrata.transforms.analysis.dataflow import GLOBAL_CONTROLLER
from qstrata.transforms.analysis.distribution import IN_ORDER, Distribution, Way
from qstrata.transforms.scheduling.buffers import Buffers
from qstrata.transforms.scheduling.electronics import Electronics
from qstrata.transforms.scheduling.timeline import START, Length, Timeline


class Extent(NamedTuple):
    length: Length
    is_open: bool = False
    """Whether the op can take longer at run time."""


class Arrival(NamedTuple):
    """A value reaches a controller when `node` ends, plus a drift that the `origins` controllers have."""

    node: int
    drift: int
    origins: frozenset[int]


class Constraints:
    def __init__(
        self,
        block: Block,
        distribution: Distribution,
        electronics: Electronics | None,
        extent_of: Callable[[Operation], Extent],
    ) -> None:
        self.distribution, self.extent_of = distribution, extent_of
        self.latencies = distribution.target.latencies._replace(readout=distribution.target.readout_latency)
        self.timeline, self.electronics = Timeline(), electronics
        self.buffers = Buffers(self.timeline, electronics) if electronics and distribution.target.buffers else None
        owner = block.parent_op()
        self.present = set(distribution.members.get(owner, distribution.controllers) if owner else ())
        self.ops = ops_in(block)
        self._is_timed_by_hand = isinstance(owner, timing.Enclosure) and timing.DelayOp in map(type, self.ops)
        self.drifts: dict[int, int] = {}
        self.drift_bits = 0
        self.global_node = START
        self.arrivals: dict[tuple[SSAValue, int], Arrival] = {}
        self.global_work: list[Arrival] = []
        self._groups: dict[int, set[int]] = {}
        self._last_use: dict[int, int] = {}
        self._position = 0
        self._steered: list[int] = []
        for argument in block.args:
            self._relay(argument)
        for position, op in enumerate(self.ops):
            self._position = position
            if type(op) is timing.NopOp:
                self.timeline.wires.setdefault(distribution.footprint(op).qubits[0], [START])
            elif has_trait(op, ActsOnQubits):
                self._add_timed(op)
            elif type(op) in (timing.DurationOfOp, timing.StretchOp) or is_constant_op(op):
                continue
            elif op in distribution.members:
                self._add_construct(op)
            elif isinstance(op, timing.SyncOp):
                raise error_at(op, "this block is already scheduled")
            elif op in distribution.wants or op.results or isinstance(op, IN_ORDER):
                if not op.has_trait(IsTerminator):
                    self._add_classical(op)
        self._close(block)

    @property
    def is_open(self) -> bool:
        return any(drift for controller, drift in self.drifts.items() if controller != GLOBAL_CONTROLLER)

    def _new_drift(self) -> int:
        self.drift_bits += 1
        return 1 << self.drift_bits

    def _awaited(self, op: Operation, controllers: Iterable[int]) -> list[Arrival]:
        if (wants := self.distribution.wants.get(op)) is None:
            return []
        keys = ((value, controller) for controller in controllers for value in wants.get(controller, ()))
        return [self.arrivals[key] for key in keys if key in self.arrivals]

    def _after(self, arrivals: list[Arrival], lag: int = 0, drift: int = 0) -> Arrival:
        for arrival in arrivals:
            drift |= arrival.drift
        is_same = len(arrivals) == 1 and not lag
        node = arrivals[0].node if is_same else self.timeline.add(lag, [arrival.node for arrival in arrivals])
        return Arrival(node, drift, frozenset().union(*(arrival.origins for arrival in arrivals)))

    def _global_now(self) -> Arrival:
        return Arrival(self.global_node, self.drifts.get(GLOBAL_CONTROLLER, 0), frozenset([GLOBAL_CONTROLLER]))

    def _global_waits_for(self, arrivals: list[Arrival]) -> Arrival:
        """Make the global controller wait. It does the work that others depend on in program order."""
        self.global_node, self.drifts[GLOBAL_CONTROLLER], _ = self._after([self._global_now(), *arrivals])
        return self._global_now()

    def _note(self, value: SSAValue, controller: int, arrival: Arrival) -> None:
        self.arrivals[value, controller] = arrival
        if controller == GLOBAL_CONTROLLER:
            self.global_work.append(arrival)

    def _relay(self, value: SSAValue) -> None:
        if value in self.distribution.relayed:
            ready = [self.arrivals[value, GLOBAL_CONTROLLER]] if (value, GLOBAL_CONTROLLER) in self.arrivals else []
            sent = self._after([self._global_waits_for(ready)], self.latencies.message)
            self.arrivals.update(((value, receiver), sent) for receiver in self.distribution.relayed[value])

    def _add_classical(self, op: Operation) -> None:
        wants = self.distribution.wants.get(op, {})
        if isinstance(op, IN_ORDER):
            started = self._global_waits_for(self._awaited(op, [GLOBAL_CONTROLLER]))
            for result in op.results:
                self._note(result, GLOBAL_CONTROLLER, started._replace(drift=started.drift | self._new_drift()))
        for controller in () if isinstance(op, IN_ORDER) else wants:
            if arrivals := self._awaited(op, [controller]):
                if op.results:
                    self._note(op.results[0], controller, self._after(arrivals))
                else:
                    self.global_work += arrivals
        for result in op.results:
            self._relay(result)

    def _add_timed(self, op: Operation) -> None:
        qubits, controllers, duration, homes, _, needs_global = self.distribution.footprint(op)
        length: Length = duration
        if type(op) is timing.DelayOp:
            length, self.timeline.has_delays = self.extent_of(op).length, True
        arrivals = self._awaited(op, controllers)
        if needs_global:
            arrivals.append(self._global_waits_for(self._awaited(op, [GLOBAL_CONTROLLER])))
        is_open = type(op) is timing.WaitOp
        if is_open:
            qubits, self.timeline.has_delays = self._qubits_of(controllers), True
            length = self.buffers.least_wait(op, qubits) if self.buffers else 0
        node, drift = self._add_node(op, Extent(length, is_open), qubits, controllers, arrivals)
        if needs_global:
            self.global_work.append(self._global_waits_for([Arrival(node, drift, frozenset(controllers))]))
        for result, (home, lag) in zip(op.results, homes, strict=False):
            measured = [Arrival(node, drift, frozenset([home]))]
            for holder in self.distribution.holders.get(result, ()):
                self._note(result, holder, self._after(measured, lag + self.latencies.message * (holder != home)))

    def _add_node(
        self,
        op: Operation,
        extent: Extent,
        qubits: tuple[int, ...],
        controllers: tuple[int, ...],
        arrivals: list[Arrival],
    ) -> tuple[int, int]:
        """Add a node for an op, and return it with the drift after it."""
        timeline, electronics, in_step = self.timeline, self.electronics, controllers
        if electronics and (claims := electronics.claims(op)):
            # Nominal times prove that two ops do not overlap only if their controllers are in step.
            in_step = tuple(dict.fromkeys([*controllers, *sorted(electronics.sharing(claims) & self.present)]))
            qubits = self._qubits_of(in_step) if extent.is_open else qubits
        drift = self._synchronize(op, in_step, arrivals) if self.drift_bits else 0
        pauses = self.buffers.keep(op, qubits) if self.buffers else ()
        pause = self.distribution.target.branch_buffer
        paused = qubits if pause and electronics and electronics.feedback.steers(op) else ()
        for qubit in paused:
            timeline.add(pause, [], None, (qubit,))
        node = timeline.add(extent.length, [arrival.node for arrival in arrivals], op, qubits)
        for qubit in paused:
            timeline.add(pause, [], None, (qubit,))
        if electronics and claims:
            timeline.claims[node] = claims
        if electronics and electronics.triggers:
            # A new trigger overwrites the ones that earlier ops are conditioned on.
            if any(claim.resource in electronics.triggers for claim in claims):
                timeline.after[node] += self._steered
                self._steered = []
            self._steered += [node] * any(map(electronics.feedback.steers, op.walk()))
        if self.buffers:
            timeline.after[node] += pauses
            self.buffers.note(op, qubits, node)
        if extent.is_open:
            timeline.open.add(node)
            drift |= self._new_drift()
            self.drifts.update(dict.fromkeys(controllers, drift))
        return node, drift

    def _qubits_of(self, controllers: Iterable[int]) -> tuple[int, ...]:
        return tuple(
            qubit for c in controllers if c != GLOBAL_CONTROLLER for qubit in self.distribution.target.qubits_of(c)
        )

    def _add_construct(self, op: Operation) -> None:
        distribution = self.distribution
        members, is_led = distribution.members[op], op in distribution.led
        on_global = self._awaited(op, [GLOBAL_CONTROLLER])
        extent = self.extent_of(op)
        if members:
            arrivals = self._awaited(op, members) + ([self._global_waits_for(on_global)] if is_led else [])
            node, drift = self._add_node(op, extent, self._qubits_of(members), members, arrivals)
            ended = Arrival(node, drift, frozenset(members))
            # When it only follows, the global controller is done once the last measurement can reach it.
            on_global.append(ended if is_led else self._after([ended], self.latencies.readout + self.latencies.message))
            for result in op.results:
                for holder in distribution.holders.get(result, ()):
                    if holder != GLOBAL_CONTROLLER and distribution.way(result, holder) is Way.CARRIED:
                        self._note(result, holder, ended)
        if op in distribution.followed:
            is_calling = op in distribution.calling
            done = self._after(on_global, drift=self._new_drift() if is_calling else 0)
            if is_led or is_calling:
                done = self._global_waits_for([done])
            self.global_work.append(done)
            for result in op.results:
                self._note(result, GLOBAL_CONTROLLER, done)
                self._relay(result)

    def _close(self, block: Block) -> None:
        owner, last = block.parent_op(), block.last_op
        members = self.distribution.members.get(owner, ()) if owner else ()
        arrivals = []
        if members and last is not None:
            arrivals = self._awaited(last, members)
            if owner in self.distribution.led:
                arrivals.append(self._global_waits_for(self.global_work))
            if owner is not None and timing.DEADLINE in owner.attributes and owner not in self.distribution.led:
                # The deadline brings them back in step.
                for member in members:
                    self._synchronize(last, (member,), self._awaited(last, [member]))
            else:
                self._synchronize(last, members, arrivals)
        pauses = []
        if self.buffers and isinstance(owner, classical.Loop):
            pauses = self.buffers.keep(owner, tuple(self.timeline.wires))
        self.timeline.close([*(arrival.node for arrival in arrivals), *pauses])

    def _synchronize(self, op: Operation, controllers: tuple[int, ...], arrivals: list[Arrival]) -> int:
        """Return the drift at which an op runs, after inserting a sync if it needs one."""
        drift = self.drifts.get(controllers[0], 0)
        late = [arrival for arrival in arrivals if arrival.drift & ~drift]
        if not late and all(self.drifts.get(controller, 0) == drift for controller in controllers):
            return drift
        joining = set(controllers).union(*(arrival.origins for arrival in late))
        if not self._is_timed_by_hand:  # An early sync would split an echo.
            joining |= self._soon_to_meet(joining)
        numbers = sorted(joining)
        sync = Builder.in_front_of(op).create(
            timing.SyncOp, properties={"controllers": ArrayAttr(map(IntAttr, numbers))}
        )
        after = [self.global_node] if GLOBAL_CONTROLLER in joining else []
        node = self.timeline.add(self.latencies.message, after, sync, self._qubits_of(numbers))
        drift = self._new_drift()
        for controller in joining - {GLOBAL_CONTROLLER}:
            drift |= self.drifts.get(controller, 0)
        if GLOBAL_CONTROLLER in joining and self.drifts.get(GLOBAL_CONTROLLER, 0) & ~drift:
            self.timeline.stalls.add(node)
            drift |= self.drifts[GLOBAL_CONTROLLER]
        self.drifts.update(dict.fromkeys(numbers, drift))
        if GLOBAL_CONTROLLER in joining:
            self.global_node = node
        return drift

    def _soon_to_meet(self, joining: set[int]) -> set[int]:
        """Return the controllers in step with these that later work with them, and would otherwise each need a sync."""
        if not self._groups:
            self._find_groups()
        drifts = {self.drifts.get(controller, 0) for controller in joining - {GLOBAL_CONTROLLER}}
        related = set().union(*(self._groups.get(controller, ()) for controller in joining))
        return {c for c in related if self.drifts.get(c, 0) in drifts and self._last_use[c] > self._position}

    def _find_groups(self) -> None:
        for position, op in enumerate(self.ops):
            is_timed = has_trait(op, ActsOnQubits)
            used = self.distribution.footprint(op).controllers if is_timed else self.distribution.members.get(op, ())
            self._last_use.update(dict.fromkeys(used, position))
            groups = [self._groups.setdefault(controller, {controller}) for controller in used]
            largest = max(groups, key=len, default=set())
            for group in groups:
                if group is not largest:
                    largest |= group
                    self._groups.update(dict.fromkeys(group, largest))
