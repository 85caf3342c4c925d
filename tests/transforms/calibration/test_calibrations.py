"""A program's own calibrations, by the rotations that they must give on transmon-cz."""

import math

import pytest
from harness import HEADER, chance_of, error_of, of_streams

import qstrata

FRAME = f'{HEADER}defcalgrammar "openpulse"; cal {{ extern frame drive0; }}\n'


def excited(body, **inputs):
    return chance_of(of_streams(f"{FRAME}{body} bit c = measure $0;", inputs), c=1)


def turning(fraction):
    """A pulse that turns qubit 0 about X by a fraction of π."""
    return f"{{ play(drive0, constant({fraction / 2}, 20ns)); }}"


def after(fraction):
    return pytest.approx(math.sin(fraction * math.pi / 2) ** 2)


def test_the_programs_calibration_wins_and_its_gate_is_left_as_written():
    assert excited(f"defcal x $0 {turning(0.2)} x $0; x $0; pow(2) @ x $0;") == after(0.8)


def test_the_most_specific_calibration_wins():
    calibrations = f"""defcal turn(pi) q {turning(0.1)} defcal turn(angle a) $0 {turning(0.2)}
    defcal turn(pi / 2) $0 {turning(0.3)} defcal turn(pi / 2) $0 {turning(0.4)}"""
    assert excited(calibrations + "turn(pi) $0;") == after(0.2)
    assert excited(calibrations + "turn(pi / 2) $0;") == after(0.3)


def test_a_definition_serves_where_no_calibration_fits():
    body = f"gate flip a {{ x a; }} defcal flip $0 {turning(0.5)} flip $0; flip $1; bit d = measure $1;"
    found = of_streams(f"{FRAME}{body} bit c = measure $0;")
    assert (chance_of(found, c=1), chance_of(found, d=1)) == (after(0.5), after(1))


def test_a_constant_argument_can_shape_a_pulse():
    assert excited(
        "defcal rabi(float a) $0 { play(drive0, constant(a / 2, 20dt)); } rabi(0.1) $0; rabi(0.2) $0;"
    ) == after(0.3)


def test_an_angle_is_rounded_to_the_precision_of_the_argument():
    body = "input float t; defcal coarse(angle[2] a) $0 { shift_phase(drive0, a); } sx $0; coarse(t) $0; sx $0;"
    assert (excited(body, t=0.7), excited(body, t=0.9)) == (after(1), after(0.5))


def test_a_calibration_can_call_others_and_branch_on_an_argument():
    body = "defcal maybe(bool go) $0 { if (go) { sx $0; sx $0; } else { delay[48dt] $0; } } input bit b; maybe(b) $0;"
    assert (excited(body, b=1), excited(body, b=0)) == (after(1), pytest.approx(0))


def test_a_detuned_frame_gives_a_ramsey_fringe():
    body = "defcal wait $0 { shift_frequency(drive0, 2e6); delay[100ns] drive0; set_frequency(drive0, 5e9); }"
    assert excited(body + "sx $0; wait $0; sx $0;") == pytest.approx(math.cos(0.2 * math.pi) ** 2)


def test_a_measurement_can_compute_its_result():
    body = """defcal measure $0 -> bit {
      play(frameof(measure_ch($0)), constant(0.1, 50ns));
      return !capture(frameof(receive_ch($0)), 50ns);
    }"""
    assert excited(body) == after(1)


@pytest.mark.parametrize(
    ("calibration", "mentions"),
    [
        ("{ play(drive0, constant(1.5, 20ns)); }", "1.5 is above full scale"),
        ("{ play(drive0, constant(0.5, 2.5ns)); }", "off the grid"),
        ("{ play(drive0, gaussian(0.5, 20ns, 0ns)); }", "sigma"),
        ("{ play(frameof(receive_ch($0)), constant(0.5, 20ns)); }", "cannot play"),
        ('{ play(frameof(qubit_ch($0, "laser")), constant(0.5, 20ns)); }', "no laser port"),
        ("{ if (capture(frameof(receive_ch($0)), 9ns)) play(drive0, constant(0.5, 20ns)); }", "same duration"),
        ("{ mine $0; }", "calls itself"),
        ("{ cz $0, $0; }", "given twice"),
    ],
)
def test_errors_in_a_calibration_point_at_it(calibration, mentions):
    error = error_of(excited, f"defcal mine $0 {calibration}\nmine $0;")
    assert (error.place.line, mentions in error.message) == (4, True)


@pytest.mark.parametrize("level", [0, 2])
def test_nothing_is_optimised_across_a_pulse_on_a_qubit_that_a_calibration_does_not_list(level):
    kick = f"{HEADER}cal {{ extern frame drive1; }} defcal kick $0 {{ play(drive1, constant(0.5, 20ns)); }}"
    for body, bit in (("reset $1; kick $0; reset $1;", 0), ("h $1; kick $0; h $1;", 0), ("kick $0;", 1)):
        assert qstrata.compile(f"{kick} {body} bit c = measure $1;", optimize=level).run(20).histogram("c") == {bit: 20}


@pytest.mark.parametrize("level", [0, 2])
def test_a_calibration_for_one_angle_is_chosen_in_a_loop(level):
    source = f"{HEADER}defcal rx(pi) $0 {{ }} for int i in [1:1] rx(i * pi) $0; bit c = measure $0;"
    assert qstrata.compile(source, optimize=level).run(20).histogram("c") == {0: 20}
