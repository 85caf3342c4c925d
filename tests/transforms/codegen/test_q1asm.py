"""q1simulator renders from our Q1ASM the samples that our own streams play."""

import json

import numpy as np
import pytest
from clusters import PULSES, TELEPORTATION, Comparison
from harness import HEADER, ROOT, target_file
from hypothesis import Phase, given, settings
from hypothesis import strategies as st


def example(name):
    """With less time to relax, which the simulator would render sample by sample."""
    return (ROOT / "examples" / f"{name}.qasm").read_text().replace("200us", "2us")


@pytest.mark.parametrize("name", ["pulses/rabi", "pulses/ramsey", "pulses/t1"])
def test_a_sweep_is_one_loop_with_its_parameter_in_a_register(name):
    compared = Comparison(example(name), bits={0: [0, 1, 1], 1: [1, 0, 0, 1, 1]}).check()
    assert all(len(compared.program(name).splitlines()) < 90 for name in compared.settings["sequencers"])


@pytest.mark.parametrize("flipped", [0, 1])
def test_an_echo_with_stretches(flipped):
    Comparison(example("echo").replace("[400ns]", "[401ns]"), bits={0: [flipped]}, decouple="xy4").check()


def test_a_routed_circuit():
    source = f"{HEADER}qubit[3] q; h q[0]; cx q[0], q[1]; t q; cx q[1], q[2]; h q; cx q[2], q[0]; bit[3] c = measure q;"
    assert Comparison(source, bits={0: [1], 2: [0, 1]}).check().settings["sequencers"].keys() >= {"flux0_1", "flux1_2"}


@pytest.mark.parametrize("body", ["reset $0;", "bit m = measure $0; if (m) x $0;"])
def test_the_pulse_of_an_active_reset_is_absent_for_0_and_present_for_1(body):
    absent, present = (Comparison(HEADER + body, bits={0: [bit]}, shots=1).check().output("drive0") for bit in (0, 1))
    assert not absent.any() and np.count_nonzero(present) == 24


@pytest.mark.parametrize("bits", [[0], [1], [1, 0, 0]])
def test_a_second_round_of_reset_only_after_a_one(bits):
    source = f"{HEADER}bit m = measure $0; if (m) {{ x $0; m = measure $0; if (m) x $0; }}"
    Comparison(source, bits={0: bits}, shots=3).check()


@pytest.mark.parametrize(
    "body",
    [
        "bit a = measure $0; h $0; bit b = measure $0; barrier $0, $1; delay[1us] $1; if (a) x $1;",
        "for int i in [0:5] { bit a = measure $0; reset $0; barrier $0, $1; if (a) x $1; }",
        "bit a = measure $0; bit b = measure $1; reset $0; reset $1; if (a ^ b) x $2;",
    ],
)
def test_a_bit_steers_after_its_qubit_is_measured_again(body):
    compared = Comparison(HEADER + body, bits={0: [0, 1, 1, 0, 0, 0, 1, 1], 1: [0, 1]}, shots=3).check()
    assert any("set_latch_en 0" in compared.program(name) for name in compared.settings["sequencers"])


@pytest.mark.parametrize(
    "otherwise, after, bins",
    [("x $1;", "", 1), ("x $1;", "if (c) x $2;", 1), ("", "", 2)],
    ids=["one", "steers", "two"],
)
def test_a_measurement_on_both_sides_of_a_branch(otherwise, after, bins):
    sides = f"if (a) {{ sx $1; c = measure $1; }} else {{ {otherwise} c = measure $1; }}"
    source = f"{HEADER}bit a = measure $0; bit c; {sides} {after}"
    compared = Comparison(source, bits={0: [0, 1], 1: [1, 1, 0, 0]}, shots=4).check()
    assert compared.settings["sequencers"]["acquire1"]["bins_a_shot"] == bins


def test_the_corrections_of_teleportation():
    Comparison(TELEPORTATION, bits={0: [0, 1], 1: [0, 0, 1, 1], 2: [1, 0, 0]}, shots=4).check()


@pytest.mark.parametrize(
    "body",
    [
        "if (c[0]) { h $2; t $2; h $2; } else { sx $2; s $2; x $2; }",
        "if (c == 2) x $2;",
        "if (c != 3) { y $2; cz $1, $2; }",
        "if (c[0] ^ c[1]) x $2; if (!c[1]) s $2;",
        "if (c[0] || c[1]) h $2;",
        "if (c[0]) { if (!c[1]) x $2; }",
        "rz(0.3 * int(c)) $2;",
        "angle[2] a = angle[2](c); rz(a) $2;",
        "if (c[0]) { for int i in [0:30] { sx $2; rz(0.1 * i) $2; } }",
        'defcalgrammar "openpulse"; if (c[0]) x $2; else cal { play(drive_ch($2), constant(0.0, 24ns)); }',
        "if (c[0]) { if (!c[0]) measure $2; }",
        "reset $2; reset $1; reset $0;",
        "for int i in [0:19] { reset $0; h $0; }",
        "bit[20] w; for int i in [0:19] { h $0; w[i] = measure $0; if (w[i]) x $2; }",
        "float f = sqrt(2.0 + int(c)); int n = 0; if (c[1]) n = 7 / (int(c) - 1);",
    ],
)
def test_feedback(body):
    source = f"{HEADER}h $2; bit[2] c; c[0] = measure $0; c[1] = measure $1; barrier $0, $1, $2; sx $2; {body} sx $2;"
    count = 1 + body.count("reset $0;") * (1 + 19 * ("for" in body)) + 20 * ("w[i]" in body)
    first = [bit for shot in (0, 1, 0, 1) for bit in (shot, *[1, 0, 0, 1, 1] * 4)[:count]]
    second = [bit for shot in (0, 0, 1, 1) for bit in (shot, 1)[: 1 + ("reset $1" in body)]]
    Comparison(source, bits={0: first, 1: second, 2: [1, 0]}, shots=4).check()


@pytest.mark.parametrize(
    "body",
    [
        "cal { play(drive0, [0.1, 0.2im]); shift_phase(drive0, 1); play(drive0, [0.3]); play(drive0, constant(-1, 3dt)); }",
        "cal { play(drive0, drag(0.3 + 0.4im, 40ns, 8ns, 2)); shift_frequency(drive0, -7e6); play(drive0, sech(1, 9ns, 2ns)); }",
        "cal { play(drive0, gaussian_square(0.5im, 70us, 69.9us, 20ns)); delay[1ns] drive0; set_phase(drive0, 2); } x $0;",
        "cal { frame f = newframe(drive_ch($0), 5.2e9, 1); play(f, constant(0.2, 30ns)); shift_phase(drive0, get_phase(f)); } x $0;",
        "x $0; delay[65511ns] $0; x $0; delay[65512ns] $0; x $0; delay[120003ns] $0; x $0; delay[1ms] $0; x $0;",
        "for int i in [0:8] { x $0; delay[i * 21843ns] $0; } x $0;",
        "for int i in [0:40] { x $0; delay[i * 1ns] $0; } x $0;",
        "for int i in [0:40] { x $0; delay[i * i * 2.5ns] $0; } x $0;",
        "for int i in [0:40] { sx $0; if (i % 2 == 0) x $0; else { rz(0.1) $0; sx $0; } }",
        "for int i in [0:5] { for int j in [0:i * 4] x $0; measure $0; }",
        "bit[30] c; for int i in [0:29] c[i] = measure $0;",
        "defcal measure $0 -> bit { return capture(acquire0, 303ns); } bit a = measure $0; bit b = measure $0;",
        "defcal measure $0 -> bit { return threshold(capture(acquire0, gaussian(1, 320ns, 90ns)), 0.5); } bit a = measure $0; if (a) x $0;",
        "defcal iq $0 -> complex { return capture(acquire0, constant(1, 320ns)); } complex z = iq $0;",
    ],
)
def test_pulses_waits_and_acquisitions(body):
    Comparison(PULSES + body, bits={0: [1, 0, 0]}, optimize=1).check()


@pytest.mark.parametrize(
    "body",
    [
        "for int i in [1:{0}] x $0;",
        "for int i in [1:{0}] {{ sx $0; rz(0.123) $0; }}",
        "for int i in [1:{0}] {{ sx $0; rz(0.01 * i) $0; sx $0; measure $0; }}",
        "for int i in [1:{0}] {{ cal {{ set_frequency(drive0, 5e9 + i * 1e5); play(drive0, constant(0.01, 1us)); }} measure $0; }}",
        "for int i in [1:{0}] {{ for int j in [-10:10] {{ cal {{ play(drive0, constant(j * 0.09, 300ns)); }} delay[i * 10ns] $0; }} }}",
    ],
)
def test_a_longer_loop_takes_no_more_instructions(body):
    short, long = (Comparison(PULSES + body.format(rounds), optimize=1, shots=1).check() for rounds in (34, 130))
    assert len(long.program("drive0").splitlines()) <= len(short.program("drive0").splitlines()) + 5


def test_inputs_are_bound_at_the_upload():
    source = f"{HEADER}input float w; input int n; for int i in [1:n] {{ rx(w) $0; reset $0; }} bit c = measure $0;"
    Comparison(source, inputs={"w": 0.7, "n": 5}, bits={0: [0, 1, 1]}).check()


@pytest.mark.parametrize("flight", [0, 148])
def test_baseband_modules_and_a_readout_on_one_sequencer(flight, tmp_path):
    readout = {"slot": 7, "sequencer": 2, "oscillator": 7.05e9}
    ports = {"d0": {"slot": 3, "sequencer": 1, "outputs": [2, 3], "oscillator": 5.1e9}}
    ports |= {"m0": readout | {"outputs": [0, 1]}, "a0": readout | {"inputs": [0, 1], "threshold": 0}}
    wiring = {"modules": {"3": "QCM", "7": "QRM"}, "ports": ports, "shot_gap": 1000}
    target = target_file(tmp_path, qubits=1, backends={"qblox": wiring}, channel_latencies={"readout": flight})
    source = f"{HEADER}h $0; reset $0; y $0; bit a = measure $0; if (!a) h $0; bit b = measure $0;"
    assert list(Comparison(source, target, {0: [1, 0]}, 3).check().settings["sequencers"]) == ["drive0", "readout0"]


def test_cross_resonance_frames_follow_their_targets(tmp_path):
    ports = {
        name: {"slot": 1, "sequencer": at, "outputs": [int(name[1])], "oscillator": 4.9e9}
        for at, name in enumerate(["d0", "d1", "u0_1"])
    }
    wiring = {"modules": {"1": "QCM-RF"}, "ports": ports, "shot_gap": 1000}
    target = target_file(tmp_path, device="transmon-cr", qubits=2, backends={"qblox": wiring})
    Comparison(f"{HEADER}t $1; cx $0, $1; rz(0.4) $1; cx $1, $0;", target).check()


def random_circuit(random):
    def gates(count):
        one = [
            "h",
            "x",
            "sx",
            "t",
            f"rz({random.uniform(-4, 4)})",
            f"ry({random.uniform(-4, 4)})",
            f"delay[{random.randrange(40)}ns]",
        ]
        chosen = (random.choice([*one, "cx", "cz"]) for _ in range(count))
        return " ".join(
            f"{g} " + ", ".join(f"q[{q}]" for q in random.sample(range(3), 1 + (g[0] == "c"))) + ";" for g in chosen
        )

    def statement():
        qubit = random.randrange(3)
        return random.choice(
            [
                gates(4),
                f"reset q[{qubit}];",
                f"m = measure q[{qubit}]; if (m) {{ {gates(2)} }} else {{ {gates(random.randrange(3))} }}",
                f"for int i in [0:{random.randrange(20)}] {{ {gates(2)} rx(i * 0.2) q[{qubit}]; }}",
            ]
        )

    return f"{HEADER}qubit[3] q; bit m; {' '.join(statement() for _ in range(4))} bit[3] c = measure q;"


@pytest.fixture(scope="module")
def quick_cluster(tmp_path_factory):
    from qstrata.qblox import Qblox

    data = Qblox().named_target("3")
    data["backends"]["qblox"]["shot_gap"] = 1000
    (file := tmp_path_factory.mktemp("target") / "cluster.json").write_text(json.dumps(data))
    return file


@settings(max_examples=settings().max_examples // 5, phases=[Phase.generate])
@given(st.randoms(use_true_random=False), st.integers(0, 3))
def test_random_circuits(quick_cluster, random, level):
    bits = {qubit: [random.randrange(2) for _ in range(7)] for qubit in range(3)}
    Comparison(random_circuit(random), quick_cluster, bits, optimize=level).check()
