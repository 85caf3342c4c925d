"""The lower-to-q1asm pass."""

import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.passes import ModulePass

from qstrata.dialects import controller
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at, first_location
from qstrata.dialects.semantics.limits import DEFAULT_SHOTS
from qstrata.target.embedding import target_of
from qstrata.target.qblox import limits
from qstrata.target.qblox.wiring import LEAD, VENDOR, Wiring, read_wiring
from qstrata.transforms.codegen.q1asm.actions import Actions
from qstrata.transforms.codegen.q1asm.results import results_of, unknowns_of
from qstrata.transforms.codegen.q1asm.sequencers import Lowered, sequencers_for
from qstrata.transforms.codegen.q1asm.shot import Shot
from qstrata.transforms.codegen.q1asm.triggers import Network
from qstrata.transforms.codegen.q1asm.unknowns import BIT


def _wiring_of(module: ModuleOp) -> Wiring:
    if VENDOR not in (target := target_of(module)).backends:
        raise error_at(
            module, f"'{target.name}' is not wired to a cluster; use {VENDOR}:N, or a file with backends.{VENDOR}"
        )
    try:
        return read_wiring(json.loads(target.backends[VENDOR]))
    except ValueError as error:
        raise error_at(module, f"in the target's backends.{VENDOR}: {error.args[0]}") from None


def _modules(lowered: list[Lowered], wiring: Wiring) -> dict[str, Any]:
    modules: dict[str, Any] = {}
    for one in lowered:
        slot, port = str(one.sequencer.slot), one.sequencer.ports[0]
        entry = modules.setdefault(slot, {"type": wiring.modules[slot], "parameters": {}})
        if one.kind.oscillators:
            stem = one.kind.oscillators[(port.outputs or port.inputs)[0]]
            entry["parameters"] |= {f"{stem}_freq": port.oscillator, f"{stem}_en": True}
    return modules


def _most_shots(lowered: list[Lowered]) -> int:
    bins = Counter[int]()
    for one in lowered:
        bins[one.sequencer.slot] += one.bins
    return limits.BINS // max([1, *bins.values()])


def _attach_data(op: Operation, entries: dict[str, Any]) -> None:
    controller.DataAttr.attach(op, controller.DataAttr.from_json(entries))


@dataclass(frozen=True)
class LowerToQ1asm(ModulePass):
    """Replace the streams by a listing for each sequencer of a Qblox cluster, with their settings.

    Expects streams, and a target that is wired to a cluster. It runs one shot with the measurements left unknown,
    gives each instruction its 4 ns, turns branches on measured bits into conditions on triggers, and makes loops
    again, with their sweeps in registers. The outermost loop has `shots` iterations.

        play(drive0, w0, 0.5); wait(24)    ->    set_awg_gain 16384, 0; play 0, 0, 24
    """

    name = "lower-to-q1asm"

    shots: int = DEFAULT_SHOTS

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        wiring, ops = _wiring_of(op), ops_in(op.body.block)
        if not any(isinstance(program, controller.ProgramOp) for program in ops):
            raise needs_pass(op, "this module has no streams", "lower-to-controllers")
        shot = Shot(op, wiring)
        shapes = {wave.sym_name.data: wave.shape for wave in ops if isinstance(wave, controller.WaveformOp)}
        known = Actions(shapes, shot.captures)
        planned = [
            (one, actions) for one in sequencers_for(shot.logs.values(), wiring) if (actions := one.actions(known))
        ]
        network = Network({one.name: actions for one, actions in planned})
        lowered = [Lowered(one, actions, network, wiring, known) for one, actions in planned]
        compared = {unknown.arguments[0] for unknown in unknowns_of(shot) if unknown.mnemonic == BIT}
        compared.update(capture for _, actions in planned for a in actions for capture in a.condition.captures)
        end, listings, bins = shot.length + wiring.shot_gap, [], dict[int, tuple[str, int, float]]()
        for one in lowered:
            lines = [(line.text, line.op.location) for line in one.lines(end, self.shots, compared)]
            listings.append(controller.listing_op("q1asm", one.sequencer.name, lines, first_location(op)))
            for at, capture in enumerate(action.capture for action in one.actions if action.capture):
                bins[capture.number] = one.sequencer.name, at, one.readout.scales[at] if one.readout else 1
        if not 1 <= self.shots <= (most := _most_shots(lowered)):
            message = f"the bins of a module hold from 1 to {most} shots of this program, and not {self.shots}"
            raise error_at(op, f"{message}; set --shots")
        for listing, one in zip(listings, lowered, strict=True):
            _attach_data(listing, one.memory(self.shots))
        settings = {"format": 1, "instruction_set": limits.INSTRUCTION_SET, "shots": self.shots, "most_shots": most}
        settings |= {"first_tick": LEAD, "period": LEAD + end, "modules": _modules(lowered, wiring)}
        settings |= {"sequencers": {one.sequencer.name: one.settings() for one in lowered}}
        settings |= {"results": results_of(shot, bins)}
        _attach_data(op, settings)
        for old in reversed(ops):
            fast_ir.erase(old)
        for listing in listings:
            fast_ir.insert(listing, op.body.block)
