"""Which sequencer each frame gets, and that sequencer's program and settings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from qstrata.dialects.locations import error_at
from qstrata.target.qblox import limits
from qstrata.target.qblox.wiring import LEAD, Connection, Wiring
from qstrata.transforms.q1asm.actions import ACQUIRE, Action, Actions
from qstrata.transforms.q1asm.assembly import Assembly, Line
from qstrata.transforms.q1asm.frames import FrameLog
from qstrata.transforms.q1asm.parameters import Parameters, Readout
from qstrata.transforms.q1asm.queue import check_queue
from qstrata.transforms.q1asm.rolling import rolled
from qstrata.transforms.q1asm.spacing import spaced, with_frequency_updates
from qstrata.transforms.q1asm.triggers import Masks, Network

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
        """An acquisition that shares the sequencer of a tone is demodulated by that tone's carrier."""
        found = actions.of(self.logs[0])
        if len(self.logs) > 1:
            heard, steps = (
                [action for action in actions.of(self.logs[1]) if action.kind == ACQUIRE],
                self.logs[0].first_steps,
            )
            found = sorted([*found, *heard], key=lambda action: (action.time, action.kind == ACQUIRE))
            for at, action in enumerate(found):
                if action.kind != ACQUIRE:
                    steps = steps if action.steps is None else action.steps
                elif action.steps != steps:
                    raise error_at(action.op, "this capture shares its sequencer with a tone of another frequency")
                else:
                    found[at] = replace(action, steps=None, phase=None)
        return spaced(list(with_frequency_updates(found, self.logs[0].first_steps)))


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
        place = {
            "slot": sequencer.slot,
            "sequencer": sequencer.number,
            "frames": [log.frame.name for log in sequencer.logs],
        }
        return place | {"connections": connections, "bins_a_shot": self.bins, "parameters": values}
