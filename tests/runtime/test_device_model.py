"""The device model against SciPy's integration of the documented Hamiltonian, and of Lindblad's equation."""

import json
import math
import tempfile
from pathlib import Path

import numpy as np
import pytest
from harness import HEADER, chance_of, of_streams, target_file
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import qstrata

X, Y, Z, ONE, EYE = (
    np.array([[0, 1], [1, 0]]),
    np.array([[0, -1j], [1j, 0]]),
    np.diag([1, -1]),
    np.diag([0, 1]),
    np.eye(2),
)
RESONANCES = {"d0": 5e9, "d1": 5.05e9, "c0_1": 0, "u0_1": 5.05e9, "u1_0": 5e9}
QUBIT_OF = {"d0": 0, "d1": 1, "u0_1": 1, "u1_0": 0}


def hamiltonian(port, signal):
    """In radians a nanosecond, with qubit 0 first."""
    drive = X * signal.real + Y * signal.imag
    if port == "c0_1":
        return 2 * np.pi * 0.025 * signal.real * np.kron(ONE, ONE)
    pair = (drive * 0.05, EYE) if port[0] == "d" else (drive * 0.005, Z + 0.4 * EYE)
    return np.pi * np.kron(*pair[:: -1 if QUBIT_OF[port] else 1])


def pulses(ports):
    samples = st.lists(st.complex_numbers(max_magnitude=0.24), min_size=1, max_size=3)
    shapes = st.tuples(samples, st.integers(1, 12)).map(lambda pair: np.repeat(*pair).tolist())
    pulse = st.tuples(st.sampled_from(ports), st.integers(0, 20), shapes, st.integers(-9, 9), st.floats(0, 6))
    return st.lists(pulse, min_size=1, max_size=4)


def program(chosen):
    """The pulses overlap as they fall, between quarter turns that make every phase show."""
    lines = []
    for n, (port, start, samples, megahertz, phase) in enumerate(chosen):
        listed = ", ".join(f"{sample.real!r} + {sample.imag!r}im" for sample in samples)
        lines.append(
            f"extern port {port}; frame f{n} = newframe({port}, {RESONANCES[port] + megahertz * 1e6}, {phase!r});"
        )
        lines.append(f"delay[{start}dt] f{n}; play(f{n}, [{listed}]);")
    quarter = "cal { extern port d0; extern port d1; play(d0, constant(0.5, 10dt)); play(d1, constant(0.5im, 10dt)); }"
    body = f"{quarter} barrier $0, $1; cal {{ {' '.join(lines)} }} barrier $0, $1; {quarter}"
    return f"{HEADER}{body} bit[2] c; c[1] = measure $0; c[0] = measure $1;"


def integrated(chosen, detunings, jumps=()):
    end = 10 + max(start + len(samples) for _, start, samples, *_ in chosen)
    timed = [(port, 10 + start, *rest) for port, start, *rest in chosen]
    timed += [(port, start, [size] * 10, 0, 0) for start in (0, end) for port, size in (("d0", 0.5), ("d1", 0.5j))]

    def change(time, flat, tick):
        state, total = flat.reshape(4, 4), np.zeros((4, 4))
        for port, start, samples, megahertz, phase in timed:
            if start <= tick < start + len(samples):
                gigahertz = megahertz / 1e3 - (detunings[QUBIT_OF[port]] / 1e9 if port in QUBIT_OF else 0)
                total = total + hamiltonian(
                    port, samples[tick - start] * np.exp(1j * (phase + 2 * np.pi * gigahertz * time))
                )
        lost = sum(jump @ state @ jump.T - (jump.T @ jump @ state + state @ jump.T @ jump) / 2 for jump in jumps)
        return (-1j * (total @ state - state @ total) + lost).ravel()

    flat = np.diag([1, 0, 0, 0j]).ravel()
    for tick in range(end + 10):
        flat = solve_ivp(change, (tick, tick + 1), flat, args=(tick,), rtol=1e-9, atol=1e-11).y[:, -1]
    return np.diag(flat.reshape(4, 4)).real


@pytest.mark.parametrize(("device", "ports"), [("cz", ["d0", "d1", "c0_1"]), ("cr", ["d0", "d1", "u0_1", "u1_0"])])
@settings(max_examples=settings().max_examples // 3)
@given(data=st.data(), detunings=st.tuples(st.floats(-3e6, 3e6), st.floats(-3e6, 3e6)))
def test_random_pulses_follow_the_hamiltonian(device, ports, data, detunings):
    chosen = data.draw(pulses(ports))
    with tempfile.TemporaryDirectory() as folder:
        keys = {"device": f"transmon-{device}", "qubits": 2, "detunings": dict(zip("01", detunings, strict=True))}
        found = of_streams(program(chosen), target=target_file(Path(folder), **keys))
    assert [chance_of(found, c=f"{n:02b}") for n in range(4)] == pytest.approx(integrated(chosen, detunings), abs=2e-6)


def test_decay_during_pulses_follows_lindblads_equation(tmp_path):
    chosen, shots = [("d0", 0, [0.4] * 16, 3, 1.0), ("u0_1", 8, [0.9] * 12, 0, 0.5)], 10_000
    noise = {"0": {"t1": 90e-9, "t2": 80e-9}}
    falling, dephasing = np.array([[0, 1], [0, 0]]) / math.sqrt(90), Z * math.sqrt((1 / 80 - 1 / 180) / 2)
    wanted = integrated(chosen, (0, 0), [np.kron(jump, EYE) for jump in (falling, dephasing)])
    target = target_file(tmp_path, device="transmon-cr", noise=noise)
    found = qstrata.compile(program(chosen), target).run(shots, seed=1).histogram("c")
    assert [found[f"{n:02b}"] / shots for n in range(4)] == pytest.approx(wanted, abs=0.015)
    assert np.abs(wanted - integrated(chosen, (0, 0))).max() > 0.04


@pytest.mark.parametrize(
    ("body", "chance"),
    [
        ("x $0; delay[10us] $0;", math.exp(-10.012 / 20)),
        ("sx $0; delay[10us] $0; sx $0;", (1 + math.exp(-10.024 / 8)) / 2 * math.exp(-0.012 / 20)),
        ("x $0; bit first = measure $0; delay[10us] $0;", math.exp(-10.412 / 20)),
    ],
)
def test_t1_and_t2_while_idle(body, chance, tmp_path):
    target = target_file(tmp_path, noise={"all": {"t1": 20e-6}, "0": {"t2": 8e-6}})
    found = of_streams(f"{HEADER}{body} bit c = measure $0;", target=target)
    assert chance_of(found, c=1) == pytest.approx(chance, abs=1e-6)


def test_a_readout_error_misleads_feedback_and_leaves_the_qubit_alone(tmp_path):
    target = target_file(tmp_path, noise={"0": {"readout_error": [0.1, 0.25]}})
    body = "x $0; bit a = measure $0; bit b = measure $0; reset $0; cx $0, $1; bit c = measure $1; bit d = measure $0;"
    found = of_streams(HEADER + body, target=target)
    chances = [chance_of(found, a=0, b=0), chance_of(found, c=1), chance_of(found, c=0, d=1)]
    assert chances == pytest.approx([0.25**2, 0.25, 0.75 * 0.1])


def test_iq_values_form_two_clouds(tmp_path):
    body = """defcal iq $0 -> complex { play(measure_ch($0), constant(0.2, 100ns)); return capture(receive_ch($0), 100ns); }
    h $0; complex z = iq $0; bit c = measure $0;"""
    executable = qstrata.compile(HEADER + body, target_file(tmp_path, noise={"all": {"iq": 0.3}}))
    rows = executable.run(1500, seed=1).counts
    for bit, centre in ((0, -20), (1, 20)):
        cloud = np.array([values["z"] for values, _ in rows if values["c"] == bit])
        assert [*cloud.mean(0), *cloud.std(0)] == pytest.approx([centre, 0, 3, 3], abs=0.4)
    assert json.dumps(executable.run(20, seed=2).to_json()) == json.dumps(executable.run(20, seed=2).to_json())
