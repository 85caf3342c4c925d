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
from qstrata.transforms.mapping.fitting import allowed_places, places_to_avoid
from qstrata.transforms.mapping.options import check_options
from qstrata.transforms.mapping.program_qubits import PhysicalQubits, ProgramQubits
from qstrata.transforms.rewriting.assumed_zeros import place_assumed_zeros

_CARE_FOR_ERRORS = 0.25
"""They choose between ways of about one length."""


def _gates_if_routed(qubits: ProgramQubits, places: list[int], target: TargetModel) -> int:
    """The gates on two qubits; or none, if all are on couplings already."""
    gates, is_needed = 0, False
    for op in qubits.ops:
        if has_trait(op, EarlyExit):
            raise needs_pass(op, f"{op.name} cannot be routed", "lower-exits")
        if (pair := qubits.pair_of(op)) is None:
            continue
        a, b, gates = places[pair[0]], places[pair[1]], gates + 1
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
    """Only what the module itself runs is routed."""
    for name, function in functions_of(module).items():
        if any(map(qubit_operands, function.walk())):
            if not any(map(qubit_operands, qubits.ops)):
                raise error_at(function, f"the circuit is in '{unescape(name)}'; call it from the top of the module")
            warn(f"only the inlined calls of '{unescape(name)}' are routed, and not its body", place_of(function))


@dataclass(frozen=True)
class RouteQubits(ModulePass):
    """Move the program to physical qubits, with swaps that bring each pair together.

    Expects placed qubits and lowered exits. Leaves every gate on a coupling, and in the module the first and last
    layouts and the qubits that must start in |0⟩.
    Branches end in one layout, and each round of a loop in the one that it began in. Swaps go in front of a
    construct where that is cheaper, and always under `@openqasm.noswap`. A physical qubit that the program names is
    never swapped. The work grows as the square of `trials`; the `objective` is `gates` or `duration`. With `optimize`
    it reorders gates that commute, writes bridges, and moves into |0⟩ with two CNOTs; it then counts on
    resynthesize-blocks to merge a swap with the gate before it. No swap overtakes a
    barrier or a delay on its qubits; and with `given_layout`, nor what a qubit does before it first meets another.

        cx %a, %c  (on a line a, b, c)    ->    swap %p0, %p1; cx %p1, %p2
    """

    name = "route-qubits"
    trials: int = 2
    objective: str = "gates"
    optimize: bool = False
    given_layout: bool = False

    def _routed(self, op: ModuleOp, physical: PhysicalQubits, places: list[int], gates: int) -> list[list[int]]:
        """The first layout, the last, and the physical qubits that are taken to start in |0⟩."""
        from qstrata.transforms.mapping.router import Router
        from qstrata.transforms.mapping.search.chip import Chip
        from qstrata.transforms.mapping.search.searches import Searcher
        from qstrata.transforms.mapping.units import Units

        target, qubits, kept = target_of(op), physical.qubits, Calibrations(op).own
        optimizes = self.optimize and not kept
        is_empty_zero, zeros = qubits.known_zeros(op, target) if optimizes else (False, range(0))
        avoided = places_to_avoid(
            target, allowed_places(op, qubits), places, qubits.count, self.objective == "duration"
        )
        chip = Chip(target, places, set(qubits.pinned.values()), qubits.count, avoided)
        units = Units(op.body.block, qubits, kept, optimizes)
        searcher = Searcher(
            chip, qubits.count, gates, self.trials, _CARE_FOR_ERRORS, self.objective == "duration", is_empty_zero
        )
        router = Router(searcher, physical, [chip.numbers[place] for place in places], zeros, self.given_layout)
        router.route(units, op.body.block)
        found = router.first.places, router.layout.places, router.assumed_zero
        return [[chip.physical[place] for place in part] for part in found]

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        check_options(self.name, self.trials, self.objective)
        target = target_of(op)
        qubits = ProgramQubits(op, target)
        if unplaced := [qubit for qubit in qubits.virtual if qubit.home is None]:
            raise needs_pass(unplaced[0], "this qubit has no place", "place-qubits")
        qubits.check_homes(target)
        _check_functions(op, qubits)
        homes = [qubit.home.data for qubit in qubits.virtual if qubit.home is not None]
        places, physical = [*homes, *qubits.pinned.values()], PhysicalQubits(op.body.block, qubits)
        zeros: list[int] = []
        if gates := _gates_if_routed(qubits, places, target):
            first, places, zeros = self._routed(op, physical, places, gates)
            homes = first[: len(homes)]
        else:
            physical.rename(qubits.ops, places)
        physical.finish()
        qasm.ReservedAttr.remove(op)
        if homes:
            place_assumed_zeros(op, homes, zeros)
            labels = tuple(text_of(qubit.label) for qubit in qubits.virtual)
            final = tuple(places[number] for number in qasm.PermutationAttr.of_qubits(op, len(homes)))
            qasm.PermutationAttr.remove(op)
            qasm.LayoutAttr.attach(op, qasm.Layout(labels, tuple(homes), final))
