"""The instruction set and the device model, on streams written for the purpose."""

import json
import math

import numpy as np
import pytest
from harness import HEADER, chance_of, error_of, of_executable, of_streams
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import qstrata
from qstrata.runtime.emulator import machine as emulator

READ_OUT = "play readout0, flat, 0.2\ncapture r31, acquire0, 20\nwait 20\nsend r31, global, 0\nhalt\n"
BASE = qstrata.compile(f"{HEADER}qubit[2] q; x q; cz q[0], q[1]; bit c = measure q[0];")


def executable(local0, local1="halt", samples=()):
    """Streams whose output `c` is a measurement of qubit 0 at the end of `local0`."""
    waveforms = {"flat": [1] * 20, "given": samples or [0]}
    files = {
        "local0.asm": local0 + "\n" + READ_OUT if "halt" not in local0 else local0,
        "local1.asm": local1,
        "global.asm": "recv r0, local0, 0\noutput r0, 0\nhalt",
        "waveforms.json": json.dumps(
            {name: {"real": np.real(s).tolist(), "imag": np.imag(s).tolist()} for name, s in waveforms.items()}
        ),
    }
    return qstrata.Executable(lambda name: files.get(name) or BASE._read(name))


def excited(*streams, **options):
    return chance_of(of_executable(executable(*streams, **options)), c=1)


def test_half_of_full_scale_for_20_ns_is_a_pi_pulse():
    assert excited("play drive0, flat, 0.5\nwait 20") == pytest.approx(1)


def test_gain_phase_and_wait_from_registers():
    program = "move r0, 0x10000000\nmove r1, 20\nplay drive0, flat, r0\nwait r1\n"
    program += "shl.32 r2, r0, 1\nshift_phase drive0, r2\nplay drive0, flat, r0\nwait r1"
    assert excited(program) == pytest.approx(math.cos(math.pi / 8) ** 2)


def test_call_return_and_memory():
    program = (
        "move r0, 3\nstore r0, 7\nagain:\ncall turn\nload r1, 7\nsub.32 r1, r1, 1\nstore r1, 7\nbranch_if r1, again\n"
    )
    routine = "turn:\nplay drive0, flat, 0.1\nwait 20\nreturn\n"
    assert excited(program + READ_OUT + routine) == pytest.approx(math.sin(0.3 * math.pi) ** 2)


def test_set_phase_is_against_the_carrier_in_the_laboratory():
    """Qubit 0 turns five whole times a tick, so setting the phase undoes a shift."""
    quarter = "play drive0, flat, 0.25\nwait 20\n"
    assert excited(f"{quarter}shift_phase drive0, 0x80000000\nset_phase drive0, 0\n{quarter}") == pytest.approx(1)


@given(
    st.lists(st.complex_numbers(max_magnitude=1), min_size=1, max_size=6),
    st.integers(-40_000_000, 40_000_000),
    st.integers(0, 2**32 - 1),
    st.integers(0, 50),
)
def test_a_detuned_drive_follows_its_hamiltonian(samples, hertz, phase, pause):
    quarter = "play drive0, flat, 0.25\nwait 20\n"
    program = f"{quarter}shift_phase drive0, {phase}\nshift_frequency drive0, {hertz % 2**32}\n"
    program += f"wait {pause}\nplay drive0, given, 1\nwait {len(samples)}"
    state, parts = np.array([1, -1j]) / math.sqrt(2), 40
    for step in range(len(samples) * parts):
        time = (pause + (step + 0.5) / parts) * 1e-9
        drive = samples[step // parts] * np.exp(2j * np.pi * (phase / 2**32 + hertz * time))
        state = expm(-1j * np.pi * 50e6 * np.array([[0, np.conj(drive)], [drive, 0]]) * 1e-9 / parts) @ state
    assert excited(program, samples=samples) == pytest.approx(abs(state[1]) ** 2, abs=1e-5)


@pytest.mark.parametrize(
    ("local0", "local1", "mentions"),
    [
        ("play drive0, flat, 0.1\nwait 19\nplay drive0, flat, 0.1\nwait 20", "halt", "overlap on frame drive0"),
        ("play drive0, flat, 0.1\nshift_phase drive0, 1\nwait 20", "halt", "overlap on frame drive0"),
        ("play flux0_1, flat, 0.1\nwait 20", "wait 5\nplay drive1, flat, 0.1\nwait 20\nhalt", "overlap on qubit 1"),
        ("capture r0, acquire0, 10\nwait 49\nadd.1 r0, r0, 1", "halt", "used at tick 49, before it arrives at tick 50"),
        ("wait 104\nrecv r0, local1, 0", "wait 5\nsend 1, local0, 0\nhalt", "before it arrives at tick 105"),
        ("recv r0, local1, 0", "wait 500\nsend 1, local0, 0\nhalt", "before it arrives at tick 600"),
        ("sync 1, local1", "sync 2, local0\nhalt", "deadlock"),
        ("return", "halt", "no call"),
        ("deeper:\ncall deeper", "halt", "nested"),
    ],
)
def test_streams_that_are_out_of_step(local0, local1, mentions):
    assert mentions in error_of(executable(local0, local1).run).message


def test_a_sync_lets_all_go_on_one_latency_after_the_last():
    late = "wait 300\nsync 0, local0\nplay drive1, flat, 0.1\nwait 20\nhalt"
    message = error_of(executable("sync 0, local1\nplay flux0_1, flat, 0.1\nwait 20", late).run).message
    assert "plays at tick 400" in message


def test_an_endless_loop_is_stopped_at_its_source_line():
    error = error_of(qstrata.compile(f"{HEADER}qubit q;\nwhile (true) x q;").run, limits={"instructions": 5000})
    assert (error.place.line, "does this loop end" in error.message) == (4, True)


def test_only_entangled_qubits_take_up_state():
    pairs = "".join(f"h q[{n}]; cx q[{n}], q[{n + 1}];" for n in range(0, 80, 2))
    result = qstrata.compile(f"{HEADER}qubit[80] q; {pairs} bit[80] c = measure q;", "line:200").run(500, seed=1)
    assert len(result.counts) == 500
    assert all(outcome[::2] == outcome[1::2] for outcome in result.histogram("c"))


def test_too_many_entangled_qubits_is_a_diagnostic():
    halves = "".join(f"h q[{n}]; for int i in [{n + 1}:{n + 14}] cx q[i - 1], q[i];" for n in (0, 15))
    error = error_of(of_streams, f"{HEADER}qubit[30] q; {halves} barrier q;\ncz q[0], q[29];")
    assert (error.place.line, "30 qubits" in error.message) == (4, True)


def test_the_shots_of_a_static_circuit_are_one_run(monkeypatch):
    monkeypatch.setattr(emulator.Emulator, "copy", lambda _: pytest.fail("the shots were split"))
    source = f"{HEADER}qubit[8] q; reset q; h q; cz q[0], q[7]; cx q[1], q[6]; cx q[0], q[1]; bit[8] c = measure q;"
    assert len(qstrata.compile(source, "line:8").run(10_000, seed=1).counts) == 256
