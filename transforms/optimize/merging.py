"""Cancelling and merging gates across those that they commute with."""

from collections.abc import Collection
from functools import reduce

from xdsl.ir import Block, Operation

from qstrata.dialects import qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import operands_of, ops_in
from qstrata.dialects.ir.traits import Unitary, has_trait
from qstrata.dialects.semantics.gates import GATES, Angle, Gate, Matrix2, multiply2
from qstrata.dialects.semantics.large_angles import LARGE_ANGLE
from qstrata.transforms.analysis.angles import angles_of, step_of
from qstrata.transforms.analysis.circuits import is_plain
from qstrata.transforms.analysis.wires import Wire, wires_of
from qstrata.transforms.optimize.commutation import ALL_AXES, commuting_axes, declared_axes
from qstrata.transforms.rewriting.gates import emit_step, value_of
from qstrata.transforms.synthesis.one_qubit import IDENTITY, ROUNDING, axes_of, is_multiple, product_of

Key = tuple[str, Collection[object]]
_Group = tuple[str, dict[Key, list[qasm.GateOp]], list[Matrix2]]
"""Consecutive gates on one wire that all commute with one Pauli operator there, and so with each other.

The matrices are the products of runs among them that commute with it only as a whole.
"""
_LONGEST_RUN = 64


def _key(gate: Gate, wires: list[Wire]) -> Key:
    if gate.qubits > 2 and (controls := gate.controls):
        return gate.canonical, (frozenset(wires[:controls]), frozenset(wires[controls:]))
    return gate.canonical, frozenset(wires) if gate.symmetric else tuple(wires)


def _run_after(stack: list[_Group], key: Key) -> tuple[int, list[qasm.GateOp]] | None:
    """Return the number of groups after the last one with this gate, and their gates, if all act on one qubit."""
    gates: list[qasm.GateOp] = []
    for depth, (_, members, _) in enumerate(reversed(stack)):
        if key in members:
            # A lone rotation about another axis is the common case, and needs no matrix.
            return None if depth == len(gates) == 1 and stack[-1][0] != "-" and not stack[-1][2] else (depth, gates)
        for (_, wires), listed in members.items():
            if len(wires) > 1 or max(depth, len(gates) + len(listed)) > _LONGEST_RUN:
                return None
            gates += listed
    return None


def _product(groups: list[_Group]) -> Matrix2:
    total = IDENTITY
    for _, members, runs in groups:
        own = product_of([(op.call.name, op.call.params) for listed in members.values() for op in listed])
        total = multiply2(reduce(multiply2, runs, own), total)
    return total


class Merger:
    """Cancels and merges gates in one sweep over a block, in constant time for each gate."""

    def __init__(self, calibrated: frozenset[str], past_delays: bool) -> None:
        self.calibrated, self.past_delays = calibrated, past_delays
        self.groups: dict[Wire, list[_Group]] = {}

    def run(self, block: Block) -> None:
        known: dict[object, list[Wire] | None] = {}
        for op in ops_in(block):
            if type(op) is not qasm.GateOp:
                wires = wires_of(op) if self.groups or not op.regions else None
            elif (wires := known.get(key := tuple(map(id, operands_of(op))))) is None:
                wires = known[key] = wires_of(op)
            if wires is None:
                self.groups.clear()
            elif type(op) is qasm.GateOp and wires and is_plain(op, self.calibrated):
                self._add(op, GATES[op.call.name], wires)
            elif type(op) is timing.BoxOp and any(wire in self.groups for wire in wires):
                self._pass(commuting_axes(op, wires, self.calibrated, self.past_delays))
            elif has_trait(op, Unitary):
                self._pass(declared_axes(op, wires))
            else:
                self._stop(op, wires)

    def _stop(self, op: Operation, wires: list[Wire]) -> None:
        for wire in wires:
            self.groups.pop(wire, None)

    def _pass(self, commuting: dict[Wire, str]) -> None:
        """On each wire of an op, only the earlier gates that commute with it can still be merged."""
        for wire, axes in commuting.items():
            if axes != ALL_AXES and (stack := self.groups.get(wire)):
                stack[:] = [group for group in stack[-1:] if group[0] in axes]

    def _add(self, op: qasm.GateOp, gate: Gate, wires: list[Wire]) -> None:
        key = _key(gate, wires)
        if gate.inverse and (gate.period or not gate.params):
            undoing = _key(GATES[gate.inverse], wires) if gate.inverse != gate.name else key
            partner = self._take(undoing, wires)
            if partner is None and len(wires) > 1 and self._uncover(undoing, wires):
                partner = self._take(undoing, wires)
            if partner is not None:
                if (merged := self._merge(partner, op, gate)) is None:
                    return
                op = merged
        self._push(op, key, wires, gate.axes)

    def _push(self, op: qasm.GateOp, key: Key, wires: list[Wire], axes: str) -> None:
        for wire, axis in zip(wires, axes, strict=True):
            stack = self.groups.setdefault(wire, [])
            if not stack or axis == "-" or stack[-1][0] != axis:
                stack.append((axis, {}, []))
            stack[-1][1].setdefault(key, []).append(op)

    def _uncover(self, key: Key, wires: list[Wire]) -> bool:
        """Expose an earlier gate for merging, if it commutes with the run of one-qubit gates after it on each wire.

        A circuit and its inverse then cancel from the middle out, however their one-qubit gates are written.
        """
        runs = []
        for wire in wires:
            if (run := _run_after(stack := self.groups.get(wire, []), key)) is None:
                return False
            runs.append((stack, len(stack) - run[0], run[1]))
        products = []
        for stack, start, gates in runs:
            if any(None in gate.call.params for gate in gates):
                return False
            axes = axes_of(product := _product(stack[start:]))
            if axes != ALL_AXES and stack[start - 1][0] not in axes:
                return False
            products.append((product, axes))
        for (stack, start, gates), (product, axes) in zip(runs, products, strict=True):
            if axes != ALL_AXES:
                stack[start - 1][2].append(product)
            elif not any(group[2] for group in stack[start:]):
                for gate in gates:
                    fast_ir.erase(gate)
            del stack[start:]
        return True

    def _take(self, key: Key, wires: list[Wire]) -> qasm.GateOp | None:
        """Remove and return an earlier gate that can move forward to this point on all its wires."""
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
            if not members and not stack[-1][2]:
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


def _is_large(op: qasm.GateOp) -> bool:
    return any(param is not None and abs(param) > LARGE_ANGLE for param in op.call.params)


def _angle_of(op: qasm.GateOp) -> Angle:
    inversions = sum(kind == "inv" for kind, _ in op.call.modifiers)
    return angles_of(op.call.params, operands_of(op))[0] * (-1) ** inversions


def is_only_controlled(op: Operation) -> bool:
    """Whether an op is a rotation or a self-inverse gate, with controls and no power."""
    if type(op) is not qasm.GateOp or not op.call.modifiers or op.call.defined or op.attributes:
        return False
    gate, kinds = GATES[op.call.name], {kind for kind, _ in op.call.modifiers} - {"inv"}
    is_simple = gate.qubits > 0 and gate.inverse == gate.name and bool(gate.period or not gate.params)
    return is_simple and bool(kinds) and kinds <= {"ctrl", "negctrl"} and not _is_large(op)


class ControlledMerger(Merger):
    """Merges controlled gates before modifiers are resolved, since their expanded circuits would not cancel."""

    def _add(self, op: qasm.GateOp, gate: Gate, wires: list[Wire]) -> None:
        if _is_large(op):
            self._stop(op, wires)
        else:
            super()._add(op, gate, wires)

    def _stop(self, op: Operation, wires: list[Wire]) -> None:
        if type(op) is not qasm.GateOp or not is_only_controlled(op):
            super()._stop(op, wires)
            return
        gate = GATES[op.call.name]
        states = [kind == "ctrl" for kind, count in op.call.modifiers if kind != "inv" for _ in range(int(count or 0))]
        axes, base = "z" * len(states) + gate.axes, GATES[gate.base or gate.name]
        states += [True] * (gate.controls + (base.canonical in ("z", "p")))
        controls = frozenset(zip(wires, states, strict=False))
        key = f"ctrl @ {base.canonical}", (controls, _key(base, wires[len(states) :]))
        if self._uncover(key, wires) and (earlier := self._take(key, wires)) is not None:
            later, angle = op, _angle_of(earlier) + _angle_of(op) if gate.period else 0.0
            # Twice the period of any rotation is the identity with its phase.
            if is_left := not is_multiple(angle, 2 * (base.period or 1), ROUNDING):
                builder, modifiers = Builder.in_front_of(op), tuple(m for m in op.call.modifiers if m[0] != "inv")
                call = op.call._replace(params=(None,), modifiers=modifiers)
                op = builder.gate(call, [value_of(angle, builder), *op.qubits])
            fast_ir.erase(earlier)
            fast_ir.erase(later)
            if not is_left:
                return
        self._push(op, key, wires, axes)
