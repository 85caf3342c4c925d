"""Which sequencer each frame gets, and that sequencer's program and settings."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from qstrata.dialects.ir.locations import error_at
from qstrata.target.qblox import limits
from qstrata.target.qblox.wiring import LEAD, Connection, Wiring
from qstrata.transforms.codegen.q1asm.actions import ACQUIRE, Action, Actions
from qstrata.transforms.codegen.q1asm.assembly import Assembly, Line
from qstrata.transforms.codegen.q1asm.frames import TURN, FrameLog, advance
from qstrata.transforms.codegen.q1asm.parameters import Parameters, Readout
from qstrata.transforms.codegen.q1asm.queue import check_queue
from qstrata.transforms.codegen.q1asm.rolling import rolled
from qstrata.transforms.codegen.q1asm.spacing import spaced, with_frequency_updates
from qstrata.transforms.codegen.q1asm.triggers import Masks, Network

ACQUISITION = "default"


@dataclass
class Sequencer:
    """With the frame that it plays, the frame that it listens to, or both."""

    slot: int
    number: int
    logs: list[FrameLog]
    ports: list[Connection]

    @property
    def name(self) -> str:
        return self.logs[0].frame.name

    def actions(self, actions: Actions) -> list[Action]:
        found = actions.of(self.logs[0])
        if len(self.logs) > 1:
            found = list(_sharing(found, actions.of(self.logs[1]), self.logs[0].first_steps, self.logs[1].delay))
        return spaced(list(with_frequency_updates(found, self.logs[0].first_steps)))


def _sharing(tones: list[Action], captures: list[Action], steps: int, delay: int) -> Iterator[Action]:
    """An acquisition is then demodulated by the carrier of the tones, and has none of its own."""
    carrier, open_until = (steps, 0), -LEAD
    for action in sorted([*tones, *captures], key=lambda action: (action.time, action.kind == ACQUIRE)):
        if action.kind == ACQUIRE:
            is_turned = action.shift or action.phase != advance(carrier[0], action.time - delay) % TURN
            if action.steps != carrier[0] or (is_turned and action.steps == steps):
                raise error_at(action.op, "this capture shares the sequencer of its tone, and so that tone's carrier")
            action, open_until = replace(action, steps=None, phase=None), action.end
        elif action.steps is not None and action.phase is not None:
            before, carrier = carrier, (action.steps, (action.phase - advance(action.steps, action.time)) % TURN)
            if action.time < open_until and (action.shift or carrier != before):
                raise error_at(action.op, "this would turn the carrier of an acquisition that is on the same sequencer")
        yield action


def sequencers_for(logs: Iterable[FrameLog], wiring: Wiring) -> list[Sequencer]:
    """A port's own frame has the port's sequencer. Any other takes one of the module that the program leaves free."""
    taken: dict[tuple[int, int], Sequencer] = {}
    others: list[FrameLog] = []
    used = (log for log in logs if any(not isinstance(event.what, int) for event in log.events))
    in_order = sorted(used, key=lambda log: log.events[0].time)
    for log in sorted(
        in_order, key=lambda log: (log.frame.port.role == "acquire", log.frame.name != log.frame.port.frame)
    ):
        port = wiring.ports[log.frame.port.name]
        if bool(port.inputs) != (log.frame.port.role == "acquire"):
            needs = "outputs" if port.inputs else "inputs"
            raise error_at(log.events[0].moment.op, f'on the cluster, the port {log.frame.port.name} needs "{needs}"')
        sequencer = taken.setdefault((port.slot, port.sequencer), Sequencer(port.slot, port.sequencer, [], []))
        if any(port is known for known in sequencer.ports):
            others.append(log)
        else:
            sequencer.logs.append(log)
            sequencer.ports.append(port)
    for log in others:
        port = wiring.ports[log.frame.port.name]
        free = next((number for number in range(limits.SEQUENCERS) if (port.slot, number) not in taken), None)
        if free is None:
            message = f"each frame takes a sequencer, and the module in slot {port.slot} has none left for this one"
            raise error_at(log.events[0].moment.op, message)
        taken[port.slot, free] = Sequencer(port.slot, free, [log], [port])
    return [taken[key] for key in sorted(taken)]


class Lowered:
    def __init__(
        self, sequencer: Sequencer, actions: list[Action], network: Network, wiring: Wiring, known: Actions
    ) -> None:
        self.sequencer, self.network, self.kind = sequencer, network, wiring.kind_in(sequencer.slot)
        self.actions = network.with_resets(actions, 2 * limits.SHORTEST - LEAD)
        self.steps, first = sequencer.logs[0].first_steps, sequencer.ports[0]
        # The first pulse sets the frequency of a frame that starts out of reach.
        self.steps *= abs(self.steps) <= limits.HIGHEST_MODULATION * limits.STEPS_A_HERTZ
        self.is_modulated = bool(self.kind.oscillators or self.steps or len(first.outputs or first.inputs) > 1)
        self.masks = Masks(network, self.actions)
        self.readout = Readout(sequencer.ports[-1], known.wave_named) if sequencer.ports[-1].inputs else None
        self.parameters = Parameters(self.steps, self.is_modulated, self.masks, self.readout)

    def lines(self, end: int, shots: int, compared: set[int]) -> list[Line]:
        items, assembly = rolled(list(self.parameters.steps(self.actions, end, compared))), Assembly(self.actions[0].op)
        switch = self.kind.switches[(self.sequencer.ports[0].outputs or [0])[0]] if self.kind.switches else 0
        assembly.program(items, shots, switch, LEAD + self.actions[0].time, self.steps if self.is_modulated else None)
        if len(lines := assembly.lines) > self.kind.instructions:
            needs = f"{self.sequencer.name} needs {len(lines)} instructions, and can hold {self.kind.instructions}"
            hint = "a loop stays one where its parameters are constant or grow by a constant step"
            raise error_at(lines[self.kind.instructions].op, f"{needs}; {hint}")
        check_queue(lines)
        return lines

    @property
    def bins(self) -> int:
        """Of one shot."""
        return len(self.readout.scales) if self.readout else 0

    def memory(self, shots: int) -> dict[str, Any]:
        weights = self.readout.weights.to_json() if self.readout else {}
        acquisitions = {ACQUISITION: {"num_bins": self.bins * shots, "index": 0}} if self.bins else {}
        return {"waveforms": self.parameters.waveforms.to_json(), "weights": weights, "acquisitions": acquisitions}

    def settings(self) -> dict[str, Any]:
        sequencer, readout = self.sequencer, self.readout
        values: dict[str, Any] = {"sync_en": True, "mod_en_awg": self.is_modulated}
        values |= {"nco_freq": self.steps / limits.STEPS_A_HERTZ, "nco_phase_offs": 0, "marker_ovr_en": False}
        values |= {f"{key}_awg_path{path}": level for key, level in (("gain", 1), ("offset", 0)) for path in (0, 1)}
        for address, is_inverted in sorted(self.masks.inverted.items()):
            values |= {f"trigger{address}_count_threshold": 1, f"trigger{address}_threshold_invert": bool(is_inverted)}
        if readout is not None:
            values |= {"demod_en_acq": self.is_modulated, "integration_length_acq": readout.length or limits.SHORTEST}
            values |= {
                "thresholded_acq_rotation": readout.port.rotation,
                "thresholded_acq_threshold": readout.threshold or 0,
            }
            values["thresholded_acq_trigger_en"] = (sends := self.network.addresses.get(sequencer.name)) is not None
            values |= (
                {"thresholded_acq_trigger_address": sends, "thresholded_acq_trigger_invert": False} if sends else {}
            )
        connections = [
            ("out" if p.outputs else "in") + "_".join(map(str, p.outputs or p.inputs)) for p in sequencer.ports
        ]
        position = {
            "slot": sequencer.slot,
            "sequencer": sequencer.number,
            "frames": [log.frame.name for log in sequencer.logs],
        }
        return position | {"connections": connections, "bins_a_shot": self.bins, "parameters": values}
