"""The merge-gates pass."""

import math
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir, qasm, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.fast_ir import ops_in
from qstrata.dialects.gates import GATES, Gate
from qstrata.dialects.limits import DEFAULT_TOLERANCE
from qstrata.transforms.support.angles import emit_step, step_of
from qstrata.transforms.support.box_axes import ALL_AXES, commuting_axes
from qstrata.transforms.support.calibrations import Calibrations
from qstrata.transforms.support.circuits import is_plain
from qstrata.transforms.support.dead_code import remove_dead_code
from qstrata.transforms.support.tolerance import slack_in, spend
from qstrata.transforms.support.wires import Wire, program_blocks, wires_of
from qstrata.transforms.synthesis.one_qubit import ROUNDING, is_multiple

_Key = tuple[str, tuple[Wire, ...] | frozenset[Wire]]
_Group = tuple[str, dict[_Key, list[qasm.GateOp]]]
"""Gates in a row on one wire that all commute with one Pauli operator there, and so with each other."""


def _key(gate: Gate, wires: list[Wire]) -> _Key:
    return gate.canonical, frozenset(wires) if gate.symmetric else tuple(wires)


class _Merger:
    """One pass over a block, in constant time a gate."""

    def __init__(self, kept: frozenset[str], past_delays: bool) -> None:
        self.kept, self.past_delays = kept, past_delays
        self.groups: dict[Wire, list[_Group]] = {}

    def run(self, block: Block) -> None:
        for op in ops_in(block):
            wires = wires_of(op) if self.groups or not op.regions else None
            if wires is None:
                self.groups.clear()
            elif type(op) is qasm.GateOp and wires and is_plain(op, self.kept):
                self._add(op, GATES[op.call.name], wires)
            elif type(op) is timing.BoxOp and any(wire in self.groups for wire in wires):
                self._pass_box(op, wires)
            else:
                for wire in wires:
                    self.groups.pop(wire, None)

    def _pass_box(self, box: timing.BoxOp, wires: list[Wire]) -> None:
        """On each wire, only the gates that commute with it stay within reach."""
        for wire, axes in commuting_axes(box, wires, self.kept, self.past_delays).items():
            if axes != ALL_AXES and (stack := self.groups.get(wire)):
                stack[:] = [group for group in stack[-1:] if group[0] in axes]

    def _add(self, op: qasm.GateOp, gate: Gate, wires: list[Wire]) -> None:
        key = _key(gate, wires)
        if gate.inverse and (gate.period or not gate.params):
            partner = self._take(_key(GATES[gate.inverse], wires) if gate.inverse != gate.name else key, wires)
            if partner is not None:
                if (merged := self._merge(partner, op, gate)) is None:
                    return
                op = merged
        for wire, axis in zip(wires, gate.axes, strict=True):
            stack = self.groups.setdefault(wire, [])
            if not stack or axis == "-" or stack[-1][0] != axis:
                stack.append((axis, {}))
            stack[-1][1].setdefault(key, []).append(op)

    def _take(self, key: _Key, wires: list[Wire]) -> qasm.GateOp | None:
        """Remove and give a gate that can move forward to here on all its wires."""
        partner = None
        for wire in wires:
            stack = self.groups.get(wire)
            found = stack[-1][1].get(key) if stack else None
            if not found or (partner is not None and found[-1] is not partner):
                return None
            partner = found[-1]
        for wire in wires:
            stack = self.groups[wire]
            members = stack[-1][1]
            members[key].pop()
            if not members[key]:
                del members[key]
            if not members:
                stack.pop()
        return partner

    def _merge(self, earlier: qasm.GateOp, later: qasm.GateOp, gate: Gate) -> qasm.GateOp | None:
        merged = None
        if gate.period:
            step = step_of(later)
            angle = step_of(earlier).params[0] + step.params[0]
            if not is_multiple(angle, gate.period, ROUNDING):
                merged = emit_step(Builder.in_front_of(later), step._replace(params=(angle,)))
        fast_ir.erase(earlier)
        fast_ir.erase(later)
        return merged


def _drop_negligible(block: Block, kept: frozenset[str], slack: float) -> list[float]:
    """Give the infidelity of each drop."""
    dropped = []
    for op in ops_in(block):
        if type(op) is qasm.GateOp and (params := op.call.params) and params[0] is not None and is_plain(op, kept):
            period = GATES[op.call.name].period
            if period and is_multiple(params[0], period, slack):
                fast_ir.erase(op)
                dropped.append(math.sin(math.remainder(params[0], period) / 2) ** 2)
    return dropped


@dataclass(frozen=True)
class MergeGates(ModulePass):
    """Cancel inverse gates, and add up rotations, across the gates that they commute with.

    Expects modifiers to be resolved. Nothing crosses a barrier, a delay, a measurement, a branch or an annotated
    gate. A gate crosses a box of gates that it commutes with; and with `past_delays`, a timed box whose gates
    multiply to the identity, such as a decoupling sequence. Angles may be known only at run time. After merging,
    it drops each rotation that costs less than `tolerance` in infidelity, except in a loop, where that would add up.

        phase(0.25) %a; cx %a, %b; phase(%t) %a    ->    cx %a, %b; phase(0.25 + %t) %a
    """

    name = "merge-gates"
    tolerance: float | int = DEFAULT_TOLERANCE
    past_delays: bool = False

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        kept = Calibrations(op).own
        for block in program_blocks(op.body.block):
            _Merger(kept, self.past_delays).run(block)
            if dropped := _drop_negligible(block, kept, slack_in(block, self.tolerance)):
                spend(op, dropped)
                _Merger(kept, self.past_delays).run(block)
        remove_dead_code(op.body.block)
