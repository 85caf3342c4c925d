"""Results follow from the saved instructions alone: edit them, and the physics changes to match."""

import json
import math
import re

import pytest
from harness import HEADER, chance_of, error_of, of_executable

import qstrata

RAMSEY = f"{HEADER}qubit q; sx q; rz(pi / 2) q; sx q; bit c = measure q;"
FEEDBACK = f"{HEADER}qubit[2] q; h q[0]; cx q[0], q[1]; bit m = measure q[0]; if (m) x q[1]; bit c = measure q[1];"


@pytest.fixture
def saved(tmp_path):
    def save(source):
        qstrata.compile(source, optimize=0).save(tmp_path)
        return tmp_path

    return save


def edit(file, pattern, replacement):
    text, count = re.subn(pattern, replacement, file.read_text(), count=1)
    assert count == 1
    file.write_text(text)


def excited(folder):
    return chance_of(of_executable(qstrata.load(folder)), c=1)


def test_an_amplitude_and_then_a_phase(saved):
    folder = saved(RAMSEY)
    stream = folder / "local0.asm"

    def predicted(first_angle, phase):
        """Turn about X by the first angle, about Z by the phase, and about X by π/2."""
        return (1 + math.sin(first_angle) * math.cos(phase)) / 2

    edit(stream, r"0xc0000000", "0x00000000")
    assert excited(folder) == pytest.approx(predicted(math.pi / 2, 0))
    edit(stream, r"(play drive0, w0, )([\d.]+)", lambda match: f"{match[1]}{float(match[2]) / 3}")
    assert excited(folder) == pytest.approx(predicted(math.pi / 6, 0)) == 0.75
    edit(stream, r"0x00000000", "0x60000000")
    assert excited(folder) == pytest.approx(predicted(math.pi / 6, 3 * math.pi / 4))


def test_the_samples_of_a_waveform(saved):
    folder = saved(f"{HEADER}qubit q; x q; bit c = measure q;")
    waveforms = json.loads((folder / "waveforms.json").read_text())
    waveforms["w0"]["real"][12:] = [0] * 12
    (folder / "waveforms.json").write_text(json.dumps(waveforms))
    assert excited(folder) == pytest.approx(0.5)


def test_the_flux_pulse_sets_the_conditional_phase(saved):
    folder = saved(f"{HEADER}qubit[2] q; x q[0]; h q[1]; cz q[0], q[1]; h q[1]; bit c = measure q[1];")
    edit(folder / "local0.asm", r"(play flux0_1, w\d, )([\d.]+)", lambda match: f"{match[1]}{float(match[2]) / 3}")
    assert excited(folder) == pytest.approx(math.sin(math.pi / 6) ** 2)


def test_a_capture_with_no_tone_reads_nothing(saved):
    folder = saved(f"{HEADER}qubit q; x q; bit c = measure q;")
    edit(folder / "local0.asm", r"play readout0.*", "")
    assert excited(folder) == 0


def test_removing_a_wait_is_a_timing_error(saved):
    folder = saved(RAMSEY)
    stream = folder / "local0.asm"
    lines = stream.read_text().split("\n")
    waits = [number for number, line in enumerate(lines) if line.split()[:1] == ["wait"]]
    assert len(waits) == 3
    for number in waits:
        stream.write_text("\n".join(lines[:number] + lines[number + 1 :]))
        error = error_of(qstrata.load(folder).run)
        assert error.message.startswith("timing error")
        assert (error.place.file, error.place.line > number) == (str(stream), True)


def test_one_tick_less_and_the_bit_has_not_arrived(saved):
    folder = saved(FEEDBACK)
    assert excited(folder) == pytest.approx(0)
    edit(folder / "local0.asm", r"(play readout0)", r"wait 1\n\1")
    assert "before it arrives" in error_of(qstrata.load(folder).run).message


def test_a_lost_message_is_a_deadlock(saved):
    folder = saved(FEEDBACK)
    edit(folder / "local0.asm", r"send r0, local1.*", "")
    assert "deadlock" in error_of(qstrata.load(folder).run).message


def test_no_instruction_names_a_gate(saved):
    folder = saved(f"{HEADER}qubit[2] q; bit[2] x; reset q; sx q; rz(1) q; x q; cz q[0], q[1]; x = measure q;")
    words = {
        word for file in folder.glob("*.asm") for word in re.findall(r"[a-z]+", re.sub("#.*", "", file.read_text()))
    }
    assert "play" in words
    assert words.isdisjoint({"sx", "rz", "cz", "measure", "reset"})


@pytest.mark.parametrize(
    ("file", "pattern", "replacement", "mentions"),
    [
        ("local0.asm", r"play drive0", "plya drive0", "no instruction 'plya'"),
        ("local0.asm", r"play drive0", "play drive1", "no frame drive1"),
        ("local0.asm", r"w0,", "w9,", "no waveform w9"),
        ("local0.asm", r"wait \d+", "wait -4", "whole number"),
        ("local0.asm", r"wait \d+", "wait", "1 arguments"),
        ("local0.asm", r"capture r0", "capture r32", "below r32"),
        ("local0.asm", r"halt", "", "cut short"),
        ("local0.asm", r"halt", "fadd.64 r0, 1.0, 1.0\nhalt", "a local controller has no"),
        ("local0.asm", r"(play drive0, w0, )[\d.]+", r"\g<1>1.5", "full scale"),
        ("local1.asm", r"else\d+:", "", "no label"),
        ("global.asm", r"output r0, \d", "output r0, 7", "entry 7"),
        ("global.asm", r"output r0", "output 0.5", "float"),
        ("manifest.json", r'"format": 1', '"format": 2', "newer"),
        ("manifest.json", r'"dt": 1e-09', '"dt": "soon"', r"\$\.dt"),
        ("manifest.json", r'"local1"', '"../local1"', "controllers"),
        ("manifest.json", r'\["bit"\]', '["nibble"]', "not types"),
        ("waveforms.json", r'"real": \[', '"real": [0.5, ', "as many"),
        ("source_map.json", r"\}\s*\Z", "", "not JSON"),
    ],
)
def test_damage_is_reported_in_its_file(saved, file, pattern, replacement, mentions):
    folder = saved(FEEDBACK)
    edit(folder / file, pattern, replacement)
    error = error_of(lambda: qstrata.load(folder).run())
    assert re.search(mentions, error.message)
    assert error.place.file == str(folder / file) or mentions == "full scale"
