"""The place-qubits pass."""

import re
from collections import Counter
from dataclasses import dataclass
from random import Random

from xdsl.context import Context
from xdsl.dialects.builtin import IntAttr, ModuleOp
from xdsl.passes import ModulePass

from qstrata._base.diagnostics import Error, plural
from qstrata.dialects import qasm
from qstrata.dialects.ir.locations import error_at, text_of
from qstrata.target.embedding import target_of
from qstrata.target.model import TargetModel
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.wires import as_written
from qstrata.transforms.mapping.fitting import allowed_physical_qubits, physical_qubits_to_avoid
from qstrata.transforms.mapping.options import check_options
from qstrata.transforms.mapping.program_qubits import ProgramQubits


def _apply_given_layout(layout: str, qubits: ProgramQubits) -> None:
    by_label, seen = {text_of(qubit.label): qubit for qubit in qubits.virtual}, set[str]()
    for at, entry in enumerate(entries := [entry.strip() for entry in layout.split(",")]):
        if (match := re.fullmatch(r"(?:(.+?)\s*=\s*)?\$?([0-9]{1,9})", entry)) is None:
            raise Error(f"a layout is a list such as 3,0,5 or q[0]=3,q[2]=5, and cannot hold '{entry}'")
        if match[1] is None and at >= len(qubits.virtual):
            raise Error(f"the layout has {len(entries)} entries, and the program {plural(len(by_label), 'qubit')}")
        label = match[1] or text_of(qubits.virtual[at].label)
        if label not in by_label or label in seen:
            raise Error(
                f"the layout names '{label}'"
                + (" twice" if label in seen else ", which is not one qubit of the program")
            )
        seen.add(label)
        by_label[label].home = IntAttr(int(match[2]))


def _loads(qubits: ProgramQubits, target: TargetModel) -> list[Counter[str]]:
    """Count each qubit's one-qubit gates and measurements, if the target states error rates."""
    loads = [Counter[str]() for _ in range(qubits.count)]
    for op in qubits.ops if target.errors else ():
        if type(op) in (qasm.GateOp, qasm.MeasureOp) and len(numbers := qubits.of(op)) == 1:
            loads[numbers[0]]["gate" if type(op) is qasm.GateOp else "measure"] += 1
    return loads


def _trivial_layout(qubits: ProgramQubits, fixed: dict[int, int], target: TargetModel) -> list[int]:
    taken = target.unusable.union(fixed.values())
    free = (physical for physical in range(target.qubits) if physical not in taken)
    return [fixed[qubit] if qubit in fixed else next(free) for qubit in range(qubits.count)]


@dataclass(frozen=True)
class PlaceQubits(ModulePass):
    """Choose the initial layout: the physical qubit on which each virtual qubit starts.

    Expects a target, resolved qubits, and gates on at most two qubits. A physical qubit stays where it is named. So
    does a virtual qubit that is already placed or that `layout` lists, as `3,0,5` or `q[0]=3,q[2]=5`.

    The pass first uses VF2++ to look for a layout that needs no swaps. It takes the one with the least error, or the
    fastest if the `objective` is `duration`. Failing that, it refines many candidate layouts by routing forward and
    backward, as SABRE does, with the options of route-qubits. The candidates are a long path, compact patches and, for
    small cases with at least 4 `trials`, the solution of an integer program.

        %q = qasm.qubit "q"    ->    %q = qasm.qubit "q" on 2
    """

    name = "place-qubits"
    trials: int = 2
    layout: str | None = None
    objective: str = "gates"
    optimize: bool = False

    def _searched(
        self, op: ModuleOp, qubits: ProgramQubits, fixed: dict[int, int], gates: int, allowed: dict[int, set[int]]
    ) -> list[int]:
        from qstrata.transforms.mapping.search.chip import Chip
        from qstrata.transforms.mapping.search.placement import DoesNotFit, Placer
        from qstrata.transforms.mapping.search.searches import Searcher
        from qstrata.transforms.mapping.units import Units

        target, calibrated = target_of(op), Calibrations(op).own
        optimizes = self.optimize and not calibrated
        is_empty_zero, zeros = qubits.known_zeros(op, target) if optimizes else (False, range(0))
        avoided = physical_qubits_to_avoid(target, allowed, fixed.values(), qubits.count, self.objective == "duration")
        chip = Chip(target, list(fixed.values()), set(qubits.pinned.values()), qubits.count, avoided)
        tasks = Units(op.body.block, qubits, calibrated, optimizes).flattened()
        tasks = [task for task in tasks if not (task.weight and qubits.pinned.keys() >= set(task.pair))]
        numbered, is_timed = (
            {qubit: chip.numbers[physical] for qubit, physical in fixed.items()},
            self.objective == "duration",
        )
        placer = Placer(chip, tasks, numbered, _loads(qubits, target), allowed, is_timed)
        try:
            if (nodes := placer.perfect(self.trials)) is None and not self.trials:
                nodes = placer.rough(Random(0))
            elif nodes is None:
                searcher = Searcher(chip, qubits.count, gates, self.trials, 1, is_timed, is_empty_zero)
                nodes = placer.searched(searcher, zeros)
        except DoesNotFit as error:
            group, anchors = error.args
            size = len(group) + len(set(anchors).intersection(qubits.pinned.values()))
            message = f"{size} qubits must interact, and no connected part of '{target.name}' has room for them"
            message += f" that reaches {as_written(anchors)}" if anchors else ""
            message += "; no swap passes through a physical qubit that the program names" if qubits.pinned else ""
            raise error_at(qubits.virtual[min(group)], message) from None
        return [chip.physical[node] for node in nodes]

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        check_options(self.name, self.trials, self.objective)
        target = target_of(op)
        qubits = ProgramQubits(op, target)
        if self.layout is not None:
            _apply_given_layout(self.layout, qubits)
        qubits.check_homes(target)
        if all(qubit.home is not None for qubit in qubits.virtual):
            return
        fixed = qubits.pinned | {n: q.home.data for n, q in enumerate(qubits.virtual) if q.home is not None}
        initial_layout = _trivial_layout(qubits, fixed, target)
        has_speeds = self.objective == "duration" and any(len(on) == 2 for _, on in target.durations)
        pairs = [] if target.is_complete and not has_speeds else list(filter(None, map(qubits.pair_of, qubits.ops)))
        allowed = allowed_physical_qubits(op, qubits)
        is_misplaced = any(initial_layout[qubit] not in allowed[qubit] for qubit in allowed)
        if (
            target.errors
            or has_speeds
            or is_misplaced
            or not all(target.is_usable(initial_layout[a], initial_layout[b]) for a, b in pairs)
        ):
            initial_layout = self._searched(op, qubits, fixed, len(pairs), allowed)
        for qubit, home in zip(qubits.virtual, initial_layout, strict=False):
            qubit.home = IntAttr(home)
