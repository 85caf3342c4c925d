"""A calibration of the program or of the target file is played wherever its gate is needed."""

import re
import warnings

import pytest
from harness import HEADER, chance_of, emit, error_of, of_streams, target_file

import qstrata

PULSES = f'{HEADER}defcalgrammar "openpulse";\n'
# On this drive, the built-in x is half a flip, so any built-in pulse shows in the results.
SLOW_DRIVE = {"xy0": {"role": "drive", "qubits": [0], "rate": 25e6}}
X = "defcal x $0 { play(drive_ch($0), constant(0.5, 40ns)); }"
SX = "defcal sx $0 { play(drive_ch($0), constant(0.25, 40ns)); }"
CZ = 'defcal cz $0, $1 { play(qubit_ch($0, $1, "flux"), constant(0.5, 40ns)); }'
TONE = "play(measure_ch($0), constant(0.3, 200ns));"
MEASURE = f"defcal measure $0 -> bit {{ {TONE} return capture(frameof(receive_ch($0)), 200ns); }}"
RESET = "x $0; reset $0; bit c = measure $0;"
IDLE = "barrier $0, $1; delay[800ns] $1; barrier $0, $1;"

pytestmark = pytest.mark.filterwarnings("ignore:.*built-in pulses still play")
at_every_level = pytest.mark.parametrize("optimize", [0, 1, 2, 3])


def chip(folder, calibrations, **keys):
    (folder / "chip.inc").write_text(f'defcalgrammar "openpulse";\n{calibrations}')
    return target_file(folder, qubits=2, calibrations=["chip.inc"], **keys)


@pytest.fixture(params=["program", "target"])
def calibrated(request, tmp_path):
    """The source and the target for a body, with the calibrations in the one or in the other."""

    def build(calibrations, body, **keys):
        if request.param == "target":
            return PULSES + body, chip(tmp_path, calibrations, **keys)
        return PULSES + calibrations + body, target_file(tmp_path, qubits=2, **keys)

    return build


def waveforms_on(frame, source, **options):
    return set(re.findall(rf"play\({frame}, (.*)\);", emit(source, "qasm3", "schedule", **options)))


def warnings_of(source, target=None, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        qstrata.compile(source, target, **options)
    return [str(warning.message).splitlines()[0] for warning in caught]


@at_every_level
def test_reset_flips_with_the_users_x(calibrated, optimize):
    source, target = calibrated(X, RESET, ports=SLOW_DRIVE)
    assert chance_of(of_streams(source, target=target, optimize=optimize), c=0) == pytest.approx(1, abs=1e-4)


def test_reset_reads_with_the_users_measure(calibrated):
    source, target = calibrated(MEASURE, RESET)
    assert waveforms_on("readout0", source, target=target) == {"constant(0.3, 200ns)"}
    assert chance_of(of_streams(source, target=target), c=0) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("declaration", "body", "inputs"),
    [
        ("input float a;", RESET, {"a": 0.5}),
        ("input float a;", "defcal cool $0 { reset $0; } x $0; cool $0; bit c = measure $0;", {"a": 0.5}),
        ("float a = 0.1;", f"a = 0.5; {RESET}", {}),
    ],
    ids=["input", "input in a calibration", "variable"],
)
def test_reset_takes_an_amplitude_from_the_program(tmp_path, declaration, body, inputs):
    source = f"{PULSES}{declaration} defcal x $0 {{ play(drive_ch($0), constant(a, 40ns)); }} {body}"
    found = of_streams(source, inputs, target=target_file(tmp_path, ports=SLOW_DRIVE))
    assert chance_of(found, c=0) == pytest.approx(1, abs=1e-4)


def test_reset_waits_for_a_measurement_that_calls_an_extern():
    source = f"""{PULSES}extern classify(complex[float[64]]) -> bit;
    defcal measure $0 -> bit {{ {TONE} return classify(capture_v1(frameof(receive_ch($0)), 200ns)); }}
    x $0; barrier $0; reset $0; cx $0, $1; bit c = measure $1;"""
    for verdict in (0, 1):
        result = qstrata.compile(source).run(shots=5, seed=1, externs={"classify": lambda _, bit=verdict: bit})
        assert result.histogram("c") == {1 - verdict: 5}


def test_a_measure_that_reset_cannot_use_is_warned_of():
    (warning,) = warnings_of(f"{PULSES}defcal measure $0 {{ {TONE} }}\nreset $0; x $0; reset $0;")
    assert re.search(r":4:\d+: warning: this calibration returns no bit, so the built-in 'measure'", warning)


def test_a_users_x_may_itself_reset():
    source = f"{PULSES}defcal x $0 {{ reset $0; sx $0; sx $0; }} x $0; x $0; bit c = measure $0;"
    assert chance_of(of_streams(source), c=1) == pytest.approx(1, abs=1e-4)


def test_the_echo_of_ecr_is_the_users_x(calibrated):
    source, target = calibrated(X + SX, "x $0; cx $0, $1; bit c = measure $1;", device="transmon-cr", ports=SLOW_DRIVE)
    assert waveforms_on("drive0", source, target=target) <= {"constant(0.5, 40ns)", "constant(0.25, 40ns)"}
    assert chance_of(of_streams(source, target=target), c=1) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("sequence", ["xx", "xy4", "uhrig"])
def test_decoupling_plays_the_users_x(calibrated, sequence):
    source, target = calibrated(X + SX, f"sx $0; {IDLE} sx $0; bit c = measure $0;", ports=SLOW_DRIVE)
    options = {"target": target, "decouple": sequence}
    assert waveforms_on("drive0", source, **options) == {"constant(0.5, 40ns)", "constant(0.25, 40ns)"}
    assert chance_of(of_streams(source, **options), c=1) == pytest.approx(1, abs=1e-4)


def test_decoupling_plays_the_users_y(calibrated):
    y = "defcal y $0 { play(drive_ch($0), constant(0.125im, 80ns)); }"
    source, target = calibrated(y, f"sx $0; {IDLE} sx $0; bit c = measure $0;")
    assert any("80ns" in waveform for waveform in waveforms_on("drive0", source, target=target, decouple="xy4"))
    assert chance_of(of_streams(source, target=target, decouple="xy4"), c=1) == pytest.approx(1, abs=1e-4)


@at_every_level
@pytest.mark.parametrize("gate", ["cz $0, $1", "cz $1, $0", "cx $1, $0", "swap $0, $1"])
def test_cz_serves_both_orders_and_the_gates_made_of_it(calibrated, gate, optimize):
    source, target = calibrated(CZ, f"{gate};")
    assert waveforms_on("flux0_1", source, target=target, optimize=optimize) == {"constant(0.5, 40ns)"}


def test_each_order_takes_its_own_calibration(calibrated):
    reverse = 'defcal cz $1, $0 { play(qubit_ch($0, $1, "flux"), constant(0.25, 80ns)); }'
    for call, waveform in [("cz $0, $1;", "constant(0.5, 40ns)"), ("cz $1, $0;", "constant(0.25, 80ns)")]:
        source, target = calibrated(CZ + reverse, call)
        assert waveforms_on("flux0_1", source, target=target) == {waveform}


def test_a_gate_that_is_not_symmetric_keeps_its_order():
    source = PULSES + CZ.replace("cz", "cx") + "x $1; cx $1, $0; bit c = measure $0;"
    assert "constant(0.5, 40ns)" not in waveforms_on("flux0_1", source)
    assert chance_of(of_streams(source), c=1) == pytest.approx(1, abs=1e-4)


def test_a_calibration_serves_another_name_of_its_gate():
    source = PULSES + CZ.replace("cz", "cp(angle[20] theta)") + "cphase(0.3) $1, $0;"
    assert waveforms_on("flux0_1", source) == {"constant(0.5, 40ns)"}


@pytest.mark.parametrize("decouple", [None, "xx"])
def test_one_warning_names_the_built_in_pulses_on_calibrated_qubits(tmp_path, decouple):
    source = f"{HEADER}x $0; x $1;\nsx $0; rz(0.3) $0; cz $0, $1; reset $0;"
    (warning,) = warnings_of(source, chip(tmp_path, X), optimize=0, decouple=decouple)
    assert ":4:1: warning: built-in pulses still play" in warning
    assert "calibrates: 'cz' on ($0, $1); 'measure' on $0; 'sx' on $0. " in warning


def test_the_warning_covers_the_pulses_of_decoupling(tmp_path):
    (warning,) = warnings_of(f"{HEADER}sx $0; {IDLE} sx $0;", chip(tmp_path, SX), decouple="xx")
    assert "calibrates: 'x' on $0. " in warning


def test_there_is_no_warning_when_every_pulse_is_the_users(tmp_path):
    assert warnings_of(f"{HEADER}h $0; x $1; {RESET}", chip(tmp_path, X + SX + MEASURE)) == []


def test_a_calibration_outside_the_basis_is_warned_of(tmp_path):
    (warning,) = warnings_of(f"{HEADER}h $0; h $0; h $0;", chip(tmp_path, SX + SX.replace("sx", "h")))
    assert ":3:1: warning: the target's calibration of 'h' is not played" in warning


@pytest.mark.parametrize("imperfection", [{"noise": {"all": {"t1": 1e-6}}}, {"detunings": {"0": 2e6}}])
def test_streams_are_verified_with_the_noise_off(tmp_path, imperfection):
    source = f"{HEADER}sx $0; delay[300ns] $0; sx $0; barrier $0; x $0; bit c = measure $0;"
    right, wrong = (X.replace("0.5", amplitude) for amplitude in ("0.25", "0.125"))
    target = chip(tmp_path, right, **imperfection)
    assert not [warning for warning in warnings_of(source, target, verify=True) if "verified" in warning]
    error = error_of(qstrata.compile, source, chip(tmp_path, wrong, **imperfection), verify=True)
    assert "a calibration, or a pass from link-calibrations on, changed the meaning" in error.message


def test_the_measurement_in_the_built_in_reset_is_not_the_programs():
    """A program that measures nothing has its unitary as its result, so its swap must stay."""
    assert emit(f"{HEADER}qubit[2] q; x q[0]; swap q[0], q[1];", "stats")["counts"]["cz"] == 3
