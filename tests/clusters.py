"""Running a program on q1simulator's cluster and on our own emulator with the same readings, to compare their samples."""

import json
import os
from fractions import Fraction
from itertools import cycle
from typing import ClassVar

import numpy as np
from harness import HEADER

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from q1simulator import Cluster

import qstrata
from qstrata import qblox
from qstrata.dialects.semantics.arithmetic import pack_complex
from qstrata.dialects.semantics.limits import Limits
from qstrata.runtime.emulator.machine import Emulator
from qstrata.runtime.results import result_of

LAST_BITS = 6 / 32768
"""The simulator truncates a sample to 16 bits three times, and a gain and a phase are rounded."""
VOLTS = {"QCM": 2.5, "QRM": 0.5, "QCM-RF": 3.3, "QRM-RF": 3.3}


class Mocked(Emulator):
    """It has no device. Each frame reads the given bits in turn, and what it plays is kept against the laboratory."""

    def __init__(self, image, inputs, readings):
        super().__init__(image, inputs, {}, Limits())
        self.readings, self.pulses, self.captures = readings, [], []

    def _play(self, controller, instruction):
        frame, waveform, *parts = instruction.arguments
        samples, now = self.gain_of(controller, parts) * np.array(self.image.waveforms[waveform]), controller.now
        hertz = self.image.manifest.frames[frame].frequency + self.oscillators.carriers[frame].offset
        phase = self.oscillators.phase_in_laboratory(frame, now)
        self.pulses.append((frame, now, self.channels.delays.get(frame, 0), samples, hertz, phase))

    def _capture(self, controller, instruction):
        register, frame, ticks = instruction.arguments
        self.captures.append((frame, controller.now + self.channels.delays.get(frame, 0), ticks))
        ready = controller.now + self.channels.lag(frame) + ticks + self.latencies.readout
        controller.write(register, next(self.readings[frame]), ready)

    def _process(self, controller, instruction):
        """A mocked IQ value is 1 or -1."""
        value, ready = controller.forward(instruction.arguments[1])
        is_iq = instruction.mnemonic == "integrate"
        value = pack_complex(complex(2 * value - 1), 128) if is_iq else int(value == pack_complex(1 + 0j, 128))
        controller.write(instruction.arguments[0], value, ready)

    _ACTIONS: ClassVar = Emulator._ACTIONS | {"play": _play, "capture": _capture, "record": _capture}
    _ACTIONS |= {"integrate": _process, "threshold": _process}


PULSES = (
    f'{HEADER}defcalgrammar "openpulse"; cal {{ extern frame drive0; extern frame readout0; extern frame acquire0; }}\n'
)
TELEPORTATION = f"""{HEADER}qubit[3] q; bit[2] c;
ry(0.3) q[0]; h q[1]; cx q[1], q[2]; cx q[0], q[1]; h q[0]; c[0] = measure q[0]; c[1] = measure q[1];
if (c[1]) x q[2];
if (c[0]) z q[2];
ry(-0.3) q[2]; bit r = measure q[2];"""


def cluster_for(settings):
    cluster = Cluster("cluster", {int(slot): module["type"] for slot, module in settings["modules"].items()})
    cluster.config("max_render_time", 20_000_000)
    return cluster


def sequencer_of(cluster, entry):
    return cluster.modules[entry["slot"] - 1].sequencers[entry["sequencer"]]


def _wanted_output(emulators, entry, oscillator, settings, length):
    wanted = np.zeros(length, complex)
    for shot, emulator in enumerate(emulators):
        for frame, tick, delay, samples, hertz, phase in emulator.pulses:
            if frame in entry["frames"]:
                turns = phase - float(Fraction(oscillator) * tick / 10**9 % 1)
                carrier = np.exp(2j * np.pi * (turns + (hertz - oscillator) * 1e-9 * np.arange(len(samples))))
                wanted[shot * settings["period"] + settings["first_tick"] + tick + delay :][: len(samples)] += (
                    samples * carrier
                )
    return wanted * (np.sqrt(0.5) if entry["parameters"]["mod_en_awg"] else 1)


class Comparison:
    """`bits` gives, by qubit, what its captures read, over and over. By default they read 0."""

    def __init__(self, source, target="qblox:3", bits=None, shots=2, inputs=None, **options):
        executable, inputs = qstrata.compile(source, target, **options), inputs or {}
        self.files, image = qblox._lowered(executable, inputs), executable._image
        self.settings = settings = json.loads(self.files["settings.json"])
        self.cluster, frames = cluster_for(settings), image.manifest.frames
        patterns = {name: (bits or {}).get(frame.qubits[0], [0]) for name, frame in frames.items()}
        for entry in settings["sequencers"].values():
            if count := entry["bins_a_shot"] * shots:
                values = np.resize([complex(2 * bit - 1) for bit in patterns[entry["frames"][-1]]], count)
                sequencer_of(self.cluster, entry).set_acquisition_mock_data([values])
        self.result = qblox.run(self.cluster, executable, shots, inputs, timeout=30)
        readings = {name: cycle(pattern) for name, pattern in patterns.items()}
        self.emulators = [Mocked(image, inputs, readings) for _ in range(shots)]
        self.wanted = result_of(image.outputs, shots, [(tuple(emulator.advance()), 1) for emulator in self.emulators])
        ports = qstrata.Backend.section(executable._streams, "qblox")["ports"]
        self.oscillators = {name: ports[frame.port].get("oscillator", 0) for name, frame in frames.items()}

    def program(self, name):
        return json.loads(self.files[f"{name}.sequence.json"])["program"]

    def output(self, name):
        entry = self.settings["sequencers"][name]
        paths = sequencer_of(self.cluster, entry).get_output()
        signal = paths["I"].data + (1j * paths["Q"].data if "Q" in paths else 0)
        return signal / VOLTS[self.settings["modules"][str(entry["slot"])]["type"]]

    def check(self):
        assert self.result == self.wanted
        sequencers, period, first = self.settings["sequencers"], self.settings["period"], self.settings["first_tick"]
        assert {pulse[0] for run in self.emulators for pulse in run.pulses} <= {
            f for e in sequencers.values() for f in e["frames"]
        }
        for name, entry in sequencers.items():
            if entry["connections"][0].startswith("out"):
                found = self.output(name)
                wanted = _wanted_output(self.emulators, entry, self.oscillators[name], self.settings, len(found))
                error = abs(found - (wanted if np.iscomplexobj(found) else wanted.real))
                assert error.max() < LAST_BITS, f"{name} at {error.argmax() - first}"
            windows = [(t[1], t[-1] - t[1]) for t, _, _ in sequencer_of(self.cluster, entry).get_acquisition_windows()]
            assert windows == [
                (shot * period + first + tick, length)
                for shot, emulator in enumerate(self.emulators)
                for frame, tick, length in emulator.captures
                if frame in entry["frames"]
            ]
        return self
