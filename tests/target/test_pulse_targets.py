"""What a target file says of ports, controllers and calibrations, and the family transmon-cr."""

import json
import math
import re

import pytest
from harness import HEADER, assert_same, chance_of, emit, error_of, of_source, of_streams, target_file

import qstrata

TANGLE = f"""{HEADER}input float t; qubit[4] q; bit[4] c; ry(t) q; cx q[3], q[0]; rz(t) q[1]; crx(0.7) q[2], q[1];
c[0] = measure q[0]; if (c[0]) {{ rz(1.1) q[1]; cy q[1], q[3]; }} for int i in [1:20] {{ rz(t) q[2]; cx q[1], q[2]; }}
reset q[0]; ccx q[1], q[2], q[0]; h q; c = measure q;"""


def files_of(executable):
    names = json.loads(executable._read("manifest.json"))["controllers"]
    return {name: re.sub(r" *#.*", "", executable._read(f"{name}.asm")) for name in names}


@pytest.mark.parametrize("controllers", [1, 3, [[0, 3], [2, 1]]])
@pytest.mark.parametrize("device", ["transmon-cz", "transmon-cr"])
def test_every_device_and_way_of_sharing_gives_the_source(device, controllers, tmp_path):
    target = target_file(tmp_path, device=device, qubits=4, couplings=[[0, 1], [2, 1], [3, 2]], controllers=controllers)
    assert_same(of_streams(TANGLE, {"t": 0.9}, target=target), of_source(TANGLE, {"t": 0.9}))
    assert len(files_of(qstrata.compile(TANGLE, target))) == (5 if controllers == 1 else 3)


def test_ecr_goes_only_along_a_coupling(tmp_path):
    target = target_file(tmp_path, device="transmon-cr", couplings=[[1, 0], [1, 2]])
    text = emit(f"{HEADER}cx $0, $1; cz $2, $1; cx $1, $2;", "qasm3", target=target, optimize=0)
    assert re.findall(r"^ecr (.*);", text, re.MULTILINE) == ["$1, $0", "$1, $2", "$1, $2"]


def test_a_cross_frame_follows_its_target_and_a_lost_phase_shows():
    source = f"{HEADER}defcal rz(angle t) $1 {{ shift_phase(drive_ch($1), -t); }} h $0; h $1; rz(pi / 2) $1; cx $0, $1; h $0; sx $1; bit a = measure $0; bit b = measure $1;"
    executable = qstrata.compile(source, "transmon-cr:line:2", 0)
    assert_same(of_streams(source, target="transmon-cr:line:2"), of_source(source))
    read = executable._read
    damaged = qstrata.Executable(lambda name: re.sub(r"shift_phase cross.*", "", read(name)))
    assert max(abs(count / 4000 - 0.25) for _, count in executable.run(4000, 1).counts) < 0.03
    assert max(abs(count / 4000 - 0.25) for _, count in damaged.run(4000, 1).counts) > 0.2


@pytest.mark.parametrize(
    "tone",
    [
        'play(qubit_ch($0, $1, "cross"), w);',
        'play(drive_ch($0, "cr1"), w);',
        "playwfr(drive_ch($0), w, frameof(drive_ch($1)));",
        "frame f = newframe(drive_ch($0), get_frequency(drive_ch($1)), get_phase(drive_ch($1))); play(f, w);",
    ],
)
def test_each_way_to_write_cross_resonance_keeps_the_targets_phase(tone):
    source = f"""{HEADER}input float t; defcal cr $0, $1 {{ waveform w = constant(0.5, 50ns); {tone} }}
    cal {{ shift_frequency(drive_ch($1), t); }} delay[7ns] $1; sx $1; rz(pi) $1; cr $0, $1; bit c = measure $1;"""
    found = of_streams(source, {"t": 1}, target="transmon-cr", optimize=0)
    assert chance_of(found, c=1) == pytest.approx(math.sin(math.pi * (0.25 - 1.4 * 0.005 * 25)) ** 2, abs=1e-5)


def test_ports_and_frames_take_the_names_and_settings_of_the_target(tmp_path):
    (tmp_path / "lab.inc").write_text("""cal { extern port xy; float gain = 0.25; frame slow = newframe(xy, 6e9, 0); }
    defcal x $0 { play(slow, constant(gain, 80ns)); }""")
    ports = {"xy": {"role": "drive", "qubits": [0], "frame": "q0_xy", "frequency": 6e9, "rate": 25e6}}
    target = target_file(tmp_path, ports=ports, calibrations=["lab.inc"])
    body = "cal { extern frame slow; extern frame q0_xy; } x $0; cal { shift_phase(slow, pi); } x $0; cal { play(q0_xy, constant(0.5, 20ns)); }"
    found = of_streams(f"{HEADER}{body} bit c = measure $0;", target=target)
    assert chance_of(found, c=1) == pytest.approx(0.5)
    assert_same(
        of_streams(emit(f"{HEADER}{body} bit c = measure $0;", "qasm3", "schedule", target=target), target=target),
        found,
    )


def test_a_new_calibration_keeps_the_placement_and_the_routing(tmp_path):
    source = f"{HEADER}qubit[3] q; x q[0]; cx q[0], q[1]; cx q[1], q[2]; cx q[2], q[0]; bit[3] c = measure q;"
    old = target_file(tmp_path, couplings=[[0, 1], [1, 2]])
    (routed := tmp_path / "routed.mlir").write_text(emit(source, "ir", "gates", target=old))
    (tmp_path / "short.inc").write_text("defcal sx q { play(drive_ch(q), constant(0.5, 10ns)); }")
    new = target_file(tmp_path, couplings=[[0, 1], [1, 2]], calibrations=["short.inc"])
    assert emit(routed, "stats", target=new) == emit(source, "stats", target=old)
    assert {op["duration"] for op in emit(routed, "schedule", target=new)["ops"] if op["name"] == "sx"} == {10}
    assert_same(of_streams(routed, target=new), of_source(source))
    assert "other gates or couplings" in error_of(qstrata.compile, routed, "full:3").message


SWEEP = """cal {{ extern frame drive0; }} defcal probe(float a) $0 {{ play(drive0, gaussian(a, 32ns, 8ns)); }}
int[32] ones; for int point in [1:{0}] for int repeat in [1:{0}] {{ {1} bit b = measure $0; ones += int[32](b); reset $0; }}"""


@pytest.mark.parametrize(
    "point",
    [
        "probe(point / 1000.0) $0;",
        "cal { set_frequency(drive0, 5e9 + 1e3 * point); shift_phase(drive0, point * 0.01); play(drive0, constant(point * 1e-3im, 9ns)); }",
        "sx $0; delay[point * 4ns] $0; sx $0;",
    ],
)
def test_a_sweep_of_any_size_is_one_loop(point):
    def size(points):
        executable = qstrata.compile(HEADER + SWEEP.format(points, point))
        lines = sum(len(text.splitlines()) for text in files_of(executable).values())
        return lines, len(json.loads(executable._read("waveforms.json")))

    (lines, waveforms), (most_lines, most_waveforms) = size(1000), size(10)
    assert lines <= most_lines
    assert lines < 100
    assert waveforms <= most_waveforms <= 3


@pytest.mark.parametrize("latencies", [{"readout": 40, "message": 100}, {"readout": 7, "message": 311}])
@pytest.mark.parametrize(
    ("body", "controllers", "messages"),
    [
        ("bit m = measure $0; if (m) x $0;", 1, 0),
        ("reset $0;", 1, 0),
        ("bit m = measure $0; if (m) x $1;", 2, 0),
        ("bit m = measure $0; if (m) x $1;", 1, 1),
        ("defcal copy $0, $1 { bit m = measure $0; if (m) x $1; else delay[24dt] $1; } copy $0, $1;", 1, 1),
        (
            "defcal measure $0 -> bit { play(measure_ch($0), [0.2]); complex z = capture(receive_ch($0), 9ns); return threshold(z, 0); } bit m = measure $0; if (m) x $1;",
            1,
            1,
        ),
        ("bit m = measure $0; if (sqrt(float(m)) > 0.5) x $1;", 1, 2),
    ],
)
def test_feedback_is_as_fast_as_the_latencies_allow(body, controllers, messages, latencies, tmp_path):
    target = target_file(tmp_path, controllers=controllers, latencies=latencies)
    executable = qstrata.compile(f"{HEADER}x $0; {body}", target)
    events = executable.trace(1).events
    capture = next(event for event in events if event.frame == "acquire0")
    *_, pulse = (event for event in events if event.samples)
    wanted = latencies["readout"] + messages * latencies["message"]
    assert pulse.tick - capture.tick - capture.duration == wanted
    # With any latency one tick longer, the same streams are too early.
    for key in ["readout", "message"][: 1 + bool(messages)]:
        manifest = json.loads(executable._read("manifest.json"))
        manifest["latencies"][key] += 1
        slower = {"manifest.json": json.dumps(manifest)}
        early = qstrata.Executable(lambda name, slower=slower: slower.get(name) or executable._read(name))
        assert "before it arrives" in error_of(early.run).message


def test_equal_run_time_delays_on_one_controller_pass_together(tmp_path):
    target = target_file(tmp_path, controllers=3)
    source = f"{HEADER}input int n; x $0; x $1; delay[n * 1ns] $0; {{}} delay[n * 1ns] $1; x $0; x $1;"
    events = qstrata.compile(source.format(""), target).trace(1, {"n": 500}).events
    first, _, second, last = (event.tick for event in events if event.samples)
    assert second == last == first + 524
    with pytest.warns(qstrata.SourceWarning, match="shares its controller"):
        qstrata.compile(source.format("y $1;"), target)


MANY_BITS = "bit[12] b; for int i in [0:11] { h $0; b[i] = measure $0; } barrier $0, $1; for int i in [0:11] if (b[i]) x $1; bit c = measure $1;"


def test_registers_spill_before_they_run_out(tmp_path):
    executable = qstrata.compile(HEADER + MANY_BITS, target_file(tmp_path, controllers=2, memory={"registers": 5}))
    text = files_of(executable)["local0"]
    assert "store" in text
    assert max(map(int, re.findall(r"\br(\d+)", text))) < 5
    assert all(values["c"] == values["b"].count("1") % 2 for values, _ in executable.run(30, seed=1).counts)


@pytest.mark.parametrize(
    ("memory", "mentions"),
    [
        ({"instructions": 30}, "instruction memory holds 30"),
        ({"samples": 410}, "needs 424 samples, and its waveform memory holds 410"),
        ({"registers": 5, "cells": 3}, "5 registers and 3 cells"),
    ],
)
def test_a_program_that_does_not_fit_is_refused_at_its_line(memory, mentions, tmp_path):
    error = error_of(qstrata.compile, HEADER + MANY_BITS, target_file(tmp_path, controllers=2, memory=memory))
    assert (error.place.line, mentions in error.message) == (3, True)


@pytest.mark.parametrize(
    ("keys", "mentions"),
    [
        ({"ports": {"p": {"role": "cross", "qubits": [0, 1]}}}, "no cross port for these qubits (at $.ports.p)"),
        ({"ports": {"d1": {"role": "drive", "qubits": [0]}}}, "name of another port"),
        ({"ports": {"p": {"role": "drive", "qubits": [0], "frame": "drive1"}}}, "name of another frame"),
        ({"controllers": [[0, 1], [1, 2]]}, "has one controller"),
        ({"controllers": 0}, "$.controllers"),
        ({"memory": {"registers": 2}}, "$.memory.registers"),
        ({"noise": {"7": {}}}, "number of a qubit"),
        ({"noise": {"all": {"t1": 1e-6}, "1": {"t2": 3e-6}}}, "twice t1 (at $.noise.1)"),
    ],
)
def test_faults_in_a_target_file_name_their_key(keys, mentions, tmp_path):
    assert mentions in error_of(qstrata.compile, HEADER, target_file(tmp_path, **keys)).message
