"""The signals that each op sends, and the shared resources of the control electronics that it claims."""

from collections.abc import Hashable
from functools import cached_property

from xdsl.ir import Operation

from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in, ops_under
from qstrata.dialects.ir.locations import unescape
from qstrata.dialects.ir.traits import HasDuration, has_trait
from qstrata.dialects.timing import slot_of
from qstrata.target.chosen import chosen_instruction, qubit_numbers
from qstrata.target.resources import Activity, Claim
from qstrata.transforms.analysis.distribution import Distribution
from qstrata.transforms.calibration.envelopes import Envelopes
from qstrata.transforms.scheduling.feedback import Feedback


class Electronics:
    def __init__(self, distribution: Distribution) -> None:
        self.distribution, self.target = distribution, distribution.target
        self._envelopes = Envelopes(self.target)
        self._on_qubit: dict[int, list[int]] = {}
        for number, resource in enumerate(self.target.resources):
            for qubit in resource.users & self.feedback.senders if resource.kind == "trigger" else resource.users:
                self._on_qubit.setdefault(qubit, []).append(number)
        self.triggers = {number for number, resource in enumerate(self.target.resources) if resource.kind == "trigger"}
        self._activities: dict[Hashable, list[Activity]] = {}
        self._claims: dict[Activity, list[Claim]] = {}

    @cached_property
    def feedback(self) -> Feedback:
        return Feedback(self.distribution)

    def _of_sequence(self, sequence: pulse.SequenceOp) -> list[Activity]:
        plays: dict[tuple[str, tuple[int, ...]], list[object]] = {}
        for op in ops_under(sequence.body.block):
            if isinstance(op, pulse.PlayOp):
                port, envelope = self.distribution.frames.of(op.frame, op).aim, self._envelopes.played_by(op)
                # A pulse in a branch, or one that a register scales, differs between qubits, so they cannot share it.
                is_fixed = op.parent is sequence.body.block and not envelope.factors
                signal = "flux" if port.role == "cross" else port.role
                plays.setdefault((signal, port.qubits), []).append((envelope, slot_of(op)) if is_fixed else op)
        return [Activity(*key, (sequence.duration.data, *shapes)) for key, shapes in plays.items()]

    def _of_gate(self, op: Operation) -> list[Activity]:
        qubits, _, duration, *_ = self.distribution.footprint(op)
        if (chosen := chosen_instruction(op, self.target)) is not None:
            angles = (
                op.call.params
                if isinstance(op, qasm.GateOp) and (not chosen.meaning or chosen.meaning.takes_angle)
                else ()
            )
            # Two measurements share a readout unit whatever their kinds.
            played = duration, chosen.signal == "readout" or chosen.mnemonic or chosen.name, angles
            return [Activity(chosen.signal, qubit_numbers(op), op if None in angles else played, chosen.name)] * bool(
                duration
            )
        if not isinstance(op, qasm.GateOp):
            return [Activity("readout", qubits, (duration, op.name))] if duration else []
        name, params = unescape(op.call.name), op.call.params
        is_stretchy = timing.FILLS in op.attributes
        signal = self.target.signals.get(name, "drive" if len(qubits) == 1 else "flux")
        shape = op if None in params or is_stretchy else (duration, name, params)
        return [Activity(signal, qubits, shape)] if duration or is_stretchy else []

    def activities(self, op: Operation) -> list[Activity]:
        """Return the signals that an op sends. A construct has all those inside it, and shares none with other ops."""
        if isinstance(op, qasm.GateOp | qasm.MeasureOp | qasm.ResetOp):
            return self._of_gate(op)
        if has_trait(op, HasDuration):
            qubits = self.distribution.footprint(op).qubits
            return [Activity(self.target.signals.get(op.name, "drive" if len(qubits) == 1 else "flux"), qubits, op)]
        key = op.callee.symbol if isinstance(op, pulse.CallOp) else op
        if isinstance(key, str) and key not in self._activities:
            self._activities[key] = self._of_sequence(self.distribution.sequences[key])
        elif op.regions and key not in self._activities and not isinstance(op, timing.DurationOfOp):
            inside = (a for block in blocks_of(op) for inner in ops_in(block) for a in self.activities(inner))
            self._activities[key] = list(dict.fromkeys(activity._replace(shape=op) for activity in inside))
        return self._activities.get(key, [])

    def claims(self, op: Operation) -> list[Claim]:
        found: dict[int, Claim] = {}
        for activity in self.activities(op):
            if activity not in self._claims:
                numbers = sorted({number for qubit in activity.qubits for number in self._on_qubit.get(qubit, ())})
                claims = (self.target.resources[number].claim(number, activity) for number in numbers)
                self._claims[activity] = [claim for claim in claims if claim is not None]
            for claim in self._claims[activity]:
                if found.setdefault(claim.resource, claim) != claim:
                    found[claim.resource] = Claim(claim.resource, op)
        return list(found.values())

    def sharing(self, claims: list[Claim]) -> set[int]:
        """Return the controllers whose ops may compete for the same resources."""
        users = (qubit for claim in claims for qubit in self.target.resources[claim.resource].users)
        return {self.target.controller_of(qubit) for qubit in users if qubit in self._on_qubit}

    def signals(self, op: Operation, qubit: int) -> set[str]:
        return {activity.signal for activity in self.activities(op) if qubit in activity.qubits}

    def buffer(self, earlier: set[str], later: set[str]) -> int:
        return max((self.target.buffers.get((first, second), 0) for first in earlier for second in later), default=0)
