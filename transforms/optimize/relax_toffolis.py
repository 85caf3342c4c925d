"""The relax-toffolis pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block
from xdsl.passes import ModulePass

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.traversal import program_blocks
from qstrata.dialects.semantics.gates import Step
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.circuits import Item, items_of, qubits_by_wire, unobservable_phases
from qstrata.transforms.analysis.nesting import outermost_first
from qstrata.transforms.analysis.wires import Wire
from qstrata.transforms.rewriting.gates import emit_steps
from qstrata.transforms.synthesis.controlled import flip_with_phase
from qstrata.transforms.synthesis.library import expand
from qstrata.transforms.synthesis.parities import Values
from qstrata.transforms.synthesis.steps import on


def _replace(item: Item, steps: list[Step]) -> None:
    emit_steps(steps, qubits_by_wire(item), item.op)
    fast_ir.erase(item.op)


def _relax(block: Block, calibrated: frozenset[str]) -> None:
    items, lost = items_of(block, calibrated), unobservable_phases(block, calibrated)
    values, computed = Values(), dict[tuple[int, int, int], list[int]]()
    # The Toffolis with no partner yet: the values of their controls, and their wires in that order.
    left: dict[int, tuple[tuple[int, int], list[Wire]]] = {}
    for at, (_, wires, step) in enumerate(items):
        if step is None:
            values.forget(wires)
            continue
        if step.name != "ccx":
            values.follow(step)
            continue
        ordered = [*sorted(step.qubits[:2], key=values.__getitem__), step.qubits[2]]
        first, second, before = (values[wire] for wire in ordered)
        values.follow(step)
        if partners := computed.get((first, second, before)):
            earlier = partners.pop()
            _, its_wires = left.pop(earlier)
            # The two have the same control in each role, as the earlier was written.
            order = slice(None, None, 1 if its_wires[0] == (items[earlier].wires or ())[0] else -1)
            for position, listed in ((earlier, its_wires), (at, ordered)):
                _replace(items[position], [on("rccx", *listed[:2][order], listed[2])])
        else:
            computed.setdefault((first, second, values[ordered[2]]), []).append(at)
            left[at] = (first, second), ordered
    sharing: dict[tuple[int, int], int] = {}
    for at, (controls, _) in left.items():
        wires = items[at].wires or ()
        if all((own := lost.get(items[at].op, (False,)))[:2]):
            _replace(items[at], [on("rccx", *wires)] if own[2] else flip_with_phase(wires[:2], wires[2]))
        elif (earlier := sharing.pop(controls, -1)) < 0:
            sharing[controls] = at
        else:
            for item, sign in ((items[earlier], 1), (items[at], -1)):
                *pair, target = item.wires or ()
                _replace(item, flip_with_phase(pair, target, sign))


@dataclass(frozen=True)
class RelaxToffolis(ModulePass):
    """Replace Toffolis with cheaper relative-phase Toffolis, where the phases cancel or cannot be observed.

    Expects modifiers to be resolved. A Toffoli and the one that uncomputes it take 3 CNOTs each instead of 6, and so
    does one that only measurements follow. Two Toffolis whose controls hold the same values take 4 each. The gates are
    those of Maslov (2016), and the time is linear.

        ccx %a, %b, %t; cx %t, %u; ccx %a, %b, %t    ->    rccx %a, %b, %t; cx %t, %u; rccx %a, %b, %t
    """

    name = "relax-toffolis"

    @outermost_first()
    def apply(self, ctx: Context, op: ModuleOp) -> None:
        calibrated = Calibrations(op).own
        for block in program_blocks(op.body.block):
            names = {gate.call.name for gate in ops_in(block) if type(gate) is qasm.GateOp} - calibrated
            for item in items_of(block, calibrated) if "cswap" in names else ():
                if item.step is not None and item.step.name == "cswap":
                    _replace(item, expand(item.step))
            if not names.isdisjoint(("ccx", "cswap")):
                _relax(block, calibrated)
