"""The passes by name, in the order of a compile. Each is imported when it is first used."""

from collections.abc import Callable

from xdsl.passes import ModulePass


def _attach_target() -> type[ModulePass]:
    from qstrata._driver.attach_target import AttachTarget

    return AttachTarget


def _apply_directives() -> type[ModulePass]:
    from qstrata.transforms.normalize.apply_directives import ApplyDirectives

    return ApplyDirectives


def _apply_platform() -> type[ModulePass]:
    from qstrata.transforms.normalize.apply_platform import ApplyPlatform

    return ApplyPlatform


def _mark_held_qubits() -> type[ModulePass]:
    from qstrata.transforms.normalize.mark_held_qubits import MarkHeldQubits

    return MarkHeldQubits


def _isolate_stretches() -> type[ModulePass]:
    from qstrata.transforms.scheduling.isolate_stretches import IsolateStretches

    return IsolateStretches


def _inline_subroutines() -> type[ModulePass]:
    from qstrata.transforms.normalize.inline_subroutines import InlineSubroutines

    return InlineSubroutines


def _lower_exits() -> type[ModulePass]:
    from qstrata.transforms.normalize.lower_exits import LowerExits

    return LowerExits


def _lower_switches() -> type[ModulePass]:
    from qstrata.transforms.normalize.lower_switches import LowerSwitches

    return LowerSwitches


def _share_variables() -> type[ModulePass]:
    from qstrata.transforms.calibration.share_variables import ShareVariables

    return ShareVariables


def _outline_pulses() -> type[ModulePass]:
    from qstrata.transforms.calibration.outline_pulses import OutlinePulses

    return OutlinePulses


def _promote_variables() -> type[ModulePass]:
    from qstrata.transforms.normalize.promote_variables import PromoteVariables

    return PromoteVariables


def _fold_constants() -> type[ModulePass]:
    from qstrata.transforms.normalize.fold_constants import FoldConstants

    return FoldConstants


def _unroll_loops() -> type[ModulePass]:
    from qstrata.transforms.normalize.unroll_loops import UnrollLoops

    return UnrollLoops


def _resolve_modifiers() -> type[ModulePass]:
    from qstrata.transforms.normalize.resolve_modifiers import ResolveModifiers

    return ResolveModifiers


def _resolve_qubits() -> type[ModulePass]:
    from qstrata.transforms.normalize.resolve_qubits import ResolveQubits

    return ResolveQubits


def _simplify_gates() -> type[ModulePass]:
    from qstrata.transforms.optimize.simplify_gates import SimplifyGates

    return SimplifyGates


def _merge_gates() -> type[ModulePass]:
    from qstrata.transforms.optimize.merge_gates import MergeGates

    return MergeGates


def _absorb_swaps() -> type[ModulePass]:
    from qstrata.transforms.optimize.absorb_swaps import AbsorbSwaps

    return AbsorbSwaps


def _drop_phases() -> type[ModulePass]:
    from qstrata.transforms.optimize.drop_phases import DropPhases

    return DropPhases


def _relax_toffolis() -> type[ModulePass]:
    from qstrata.transforms.optimize.relax_toffolis import RelaxToffolis

    return RelaxToffolis


def _decompose_gates() -> type[ModulePass]:
    from qstrata.transforms.mapping.decompose_gates import DecomposeGates

    return DecomposeGates


def _merge_parities() -> type[ModulePass]:
    from qstrata.transforms.optimize.merge_parities import MergeParities

    return MergeParities


def _resynthesize_blocks() -> type[ModulePass]:
    from qstrata.transforms.optimize.resynthesize_blocks import ResynthesizeBlocks

    return ResynthesizeBlocks


def _place_qubits() -> type[ModulePass]:
    from qstrata.transforms.mapping.place_qubits import PlaceQubits

    return PlaceQubits


def _route_qubits() -> type[ModulePass]:
    from qstrata.transforms.mapping.route_qubits import RouteQubits

    return RouteQubits


def _translate_basis() -> type[ModulePass]:
    from qstrata.transforms.mapping.translate_basis import TranslateBasis

    return TranslateBasis


def _select_instructions() -> type[ModulePass]:
    from qstrata.transforms.mapping.select_instructions import SelectInstructions

    return SelectInstructions


def _reorder_gates() -> type[ModulePass]:
    from qstrata.transforms.scheduling.reorder_gates import ReorderGates

    return ReorderGates


def _insert_stretches() -> type[ModulePass]:
    from qstrata.transforms.scheduling.insert_stretches import InsertStretches

    return InsertStretches


def _link_calibrations() -> type[ModulePass]:
    from qstrata.transforms.calibration.link_calibrations import LinkCalibrations

    return LinkCalibrations


def _lower_loops() -> type[ModulePass]:
    from qstrata.transforms.normalize.lower_loops import LowerLoops

    return LowerLoops


def _lower_delays() -> type[ModulePass]:
    from qstrata.transforms.scheduling.lower_delays import LowerDelays

    return LowerDelays


def _hoist_invariants() -> type[ModulePass]:
    from qstrata.transforms.normalize.hoist_invariants import HoistInvariants

    return HoistInvariants


def _resolve_durations() -> type[ModulePass]:
    from qstrata.transforms.scheduling.resolve_durations import ResolveDurations

    return ResolveDurations


def _resolve_stretches() -> type[ModulePass]:
    from qstrata.transforms.scheduling.resolve_stretches import ResolveStretches

    return ResolveStretches


def _schedule() -> type[ModulePass]:
    from qstrata.transforms.scheduling.schedule import Schedule

    return Schedule


def _decouple() -> type[ModulePass]:
    from qstrata.transforms.scheduling.decouple import Decouple

    return Decouple


def _space_signals() -> type[ModulePass]:
    from qstrata.transforms.codegen.eqasm.space_signals import SpaceSignals

    return SpaceSignals


def _lower_to_eqasm() -> type[ModulePass]:
    from qstrata.transforms.codegen.eqasm.lower_to_eqasm import LowerToEqasm

    return LowerToEqasm


def _lower_to_controllers() -> type[ModulePass]:
    from qstrata.transforms.codegen.controllers.lower_to_controllers import LowerToControllers

    return LowerToControllers


def _compensate_latencies() -> type[ModulePass]:
    from qstrata.transforms.codegen.compensate_latencies import CompensateLatencies

    return CompensateLatencies


def _allocate_registers() -> type[ModulePass]:
    from qstrata.transforms.codegen.allocate_registers import AllocateRegisters

    return AllocateRegisters


def _check_memory() -> type[ModulePass]:
    from qstrata.transforms.codegen.check_memory import CheckMemory

    return CheckMemory


def _lower_to_q1asm() -> type[ModulePass]:
    from qstrata.transforms.codegen.q1asm.lower_to_q1asm import LowerToQ1asm

    return LowerToQ1asm


PASSES: dict[str, Callable[[], type[ModulePass]]] = {
    "attach-target": _attach_target,
    "apply-directives": _apply_directives,
    "apply-platform": _apply_platform,
    "mark-held-qubits": _mark_held_qubits,
    "isolate-stretches": _isolate_stretches,
    "inline-subroutines": _inline_subroutines,
    "lower-exits": _lower_exits,
    "lower-switches": _lower_switches,
    "share-variables": _share_variables,
    "outline-pulses": _outline_pulses,
    "promote-variables": _promote_variables,
    "fold-constants": _fold_constants,
    "unroll-loops": _unroll_loops,
    "resolve-modifiers": _resolve_modifiers,
    "resolve-qubits": _resolve_qubits,
    "simplify-gates": _simplify_gates,
    "merge-gates": _merge_gates,
    "absorb-swaps": _absorb_swaps,
    "drop-phases": _drop_phases,
    "relax-toffolis": _relax_toffolis,
    "decompose-gates": _decompose_gates,
    "merge-parities": _merge_parities,
    "resynthesize-blocks": _resynthesize_blocks,
    "place-qubits": _place_qubits,
    "route-qubits": _route_qubits,
    "translate-basis": _translate_basis,
    "select-instructions": _select_instructions,
    "reorder-gates": _reorder_gates,
    "insert-stretches": _insert_stretches,
    "link-calibrations": _link_calibrations,
    "lower-loops": _lower_loops,
    "lower-delays": _lower_delays,
    "hoist-invariants": _hoist_invariants,
    "resolve-durations": _resolve_durations,
    "resolve-stretches": _resolve_stretches,
    "schedule": _schedule,
    "decouple": _decouple,
    "space-signals": _space_signals,
    "lower-to-eqasm": _lower_to_eqasm,
    "lower-to-controllers": _lower_to_controllers,
    "compensate-latencies": _compensate_latencies,
    "allocate-registers": _allocate_registers,
    "check-memory": _check_memory,
    "lower-to-q1asm": _lower_to_q1asm,
}
