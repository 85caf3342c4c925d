"""The route-qubits pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata._base.diagnostics import warn
from qstrata.dialects import qasm
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at, place_of, text_of, unescape
from qstrata.dialects.ir.traits import EarlyExit, has_trait
from qstrata.target.embedding import target_of
from qstrata.target.model import TargetModel
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.call_graph import functions_of
from qstrata.transforms.analysis.wires import qubit_operands, takes_a_handle
from qstrata.transforms.mapping.fitting import allowed_physical_qubits, physical_qubits_to_avoid
from qstrata.transforms.mapping.options import check_options
from qstrata.transforms.mapping.program_qubits import PhysicalQubits, ProgramQubits
from qstrata.transforms.rewriting.assumed_zeros import place_assumed_zeros

_ERROR_WEIGHT = 0.25
"""How much error rates count in routing. They decide only between routes of about the same length."""


def _gates_if_routed(qubits: ProgramQubits, layout: list[int], target: TargetModel) -> int:
    """Count the two-qubit gates, or return 0 if all of them are already on coupled qubits."""
    gates, is_needed = 0, False
    for op in qubits.ops:
        if has_trait(op, EarlyExit):
            raise needs_pass(op, f"{op.name} cannot be routed", "lower-exits")
        if (pair := qubits.pair_of(op)) is None:
            continue
        a, b, gates = layout[pair[0]], layout[pair[1]], gates + 1
        if not (pair[0] in qubits.pinned and pair[1] in qubits.pinned):
            is_needed = is_needed or not target.is_usable(a, b)
        elif not target.are_coupled(a, b):
            raise error_at(op, f"qubits ${a} and ${b} are not coupled on '{target.name}'")
        elif target.errors and target.coupling_error(a, b) >= 1:
            raise error_at(op, f"the coupling of ${a} and ${b} on '{target.name}' is dead")
    if is_needed and (blind := next(filter(takes_a_handle, qubits.ops), None)):
        raise error_at(blind, f"{blind.name} takes a value that may stand for a qubit, which could not follow a swap")
    return gates * is_needed


def _check_functions(module: ModuleOp, qubits: ProgramQubits) -> None:
    """Report subroutines that act on qubits, since only the module's top-level code is routed."""
    for name, function in functions_of(module).items():
        if any(map(qubit_operands, function.walk())):
            if not any(map(qubit_operands, qubits.ops)):
                raise error_at(function, f"the circuit is in '{unescape(name)}'; call it from the top of the module")
            warn(f"only the inlined calls of '{unescape(name)}' are routed, and not its body", place_of(function))


@dataclass(frozen=True)
class RouteQubits(ModulePass):
    """Move the program to physical qubits, and insert swaps so that every two-qubit gate fits the coupling map.

    Expects placed qubits and lowered exits. Leaves every gate on coupled qubits. The module records the initial and
    final layouts, and the qubits that must start in |0⟩. The method is a beam search with the lookahead cost of SABRE
    (Li, Ding and Xie, 2019). Its work grows as the square of `trials`, and its `objective` is `gates` or `duration`.

    All arms of a branch end in the same layout, and each iteration of a loop ends in the layout that it began in. Swaps
    go in front of a branch, loop or box where that is cheaper, and always under `@openqasm.noswap`. A physical qubit
    that the program names is never swapped. No swap moves ahead of a barrier or a delay on its qubits. With
    `given_layout`, none moves ahead of the ops before a qubit's first two-qubit gate either.

    With `optimize`, the pass reorders commuting gates, uses bridge gates, and swaps with a qubit in |0⟩ in two CNOTs.
    It then relies on resynthesize-blocks to merge a swap with the gate before it.

        cx %a, %c  (on a line a, b, c)    ->    swap %p0, %p1; cx %p1, %p2
    """

    name = "route-qubits"
    trials: int = 2
    objective: str = "gates"
    optimize: bool = False
    given_layout: bool = False

    def _routed(self, op: ModuleOp, physical: PhysicalQubits, layout: list[int], gates: int) -> list[list[int]]:
        """Return the initial layout, the final layout, and the physical qubits assumed to start in |0⟩."""
        from qstrata.transforms.mapping.router import Router
        from qstrata.transforms.mapping.search.chip import Chip
        from qstrata.transforms.mapping.search.searches import Searcher
        from qstrata.transforms.mapping.units import Units

        target, qubits, calibrated = target_of(op), physical.qubits, Calibrations(op).own
        optimizes = self.optimize and not calibrated
        is_empty_zero, zeros = qubits.known_zeros(op, target) if optimizes else (False, range(0))
        avoided = physical_qubits_to_avoid(
            target, allowed_physical_qubits(op, qubits), layout, qubits.count, self.objective == "duration"
        )
        chip = Chip(target, layout, set(qubits.pinned.values()), qubits.count, avoided)
        units = Units(op.body.block, qubits, calibrated, optimizes)
        searcher = Searcher(
            chip, qubits.count, gates, self.trials, _ERROR_WEIGHT, self.objective == "duration", is_empty_zero
        )
        router = Router(searcher, physical, [chip.numbers[qubit] for qubit in layout], zeros, self.given_layout)
        router.route(units, op.body.block)
        found = router.initial.nodes, router.layout.nodes, router.assumed_zero
        return [[chip.physical[node] for node in part] for part in found]

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        check_options(self.name, self.trials, self.objective)
        target = target_of(op)
        qubits = ProgramQubits(op, target)
        if unplaced := [qubit for qubit in qubits.virtual if qubit.home is None]:
            raise needs_pass(unplaced[0], "this qubit is not placed", "place-qubits")
        qubits.check_homes(target)
        _check_functions(op, qubits)
        initial_layout = [qubit.home.data for qubit in qubits.virtual if qubit.home is not None]
        layout, physical = [*initial_layout, *qubits.pinned.values()], PhysicalQubits(op.body.block, qubits)
        zeros: list[int] = []
        if gates := _gates_if_routed(qubits, layout, target):
            first, layout, zeros = self._routed(op, physical, layout, gates)
            initial_layout = first[: len(initial_layout)]
        else:
            physical.rename(qubits.ops, layout)
        physical.finish()
        qasm.ReservedAttr.remove(op)
        if initial_layout:
            place_assumed_zeros(op, initial_layout, zeros)
            labels = tuple(text_of(qubit.label) for qubit in qubits.virtual)
            final = tuple(layout[number] for number in qasm.PermutationAttr.of_qubits(op, len(initial_layout)))
            qasm.PermutationAttr.remove(op)
            qasm.LayoutAttr.attach(op, qasm.Layout(labels, tuple(initial_layout), final))
