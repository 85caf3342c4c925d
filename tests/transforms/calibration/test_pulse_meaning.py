"""Pulse programs mean the same at each level of optimisation, and with values that come late or at run time."""

import warnings

import pytest
from harness import chance_of, emit, error_of, of_streams, target_file
from pulse_programs import FRAMES, after, played

import qstrata

SHORT = "constant(0.1, 10dt)"


def ticks(source, **options):
    events = qstrata.compile(source, **options).trace(1).events
    return sorted((event.tick, event.frame) for event in events if event.samples)


@pytest.mark.parametrize("level", [0, 2])
def test_a_gate_that_translates_to_a_calibration_holds_its_spectators(level):
    stark = 'defcal cz $0, $1 { play(qubit_ch($0, $1, "flux"), constant(0.5, 40dt)); shift_phase(drive_ch($2), pi); }'
    assert chance_of(
        of_streams(f"{FRAMES}{stark} h $2; cx $0, $1; h $2; bit c = measure $2;", optimize=level), c=1
    ) == after(1)


@pytest.mark.parametrize("hertz", [5.05e9, 5.038e9])
def test_a_cross_resonance_tone_at_a_run_time_frequency(hertz):
    tone = "defcal cr(float hz) $0, $1 { frame t = newframe(d0, hz, 0); play(t, constant(0.5, 100dt)); }"
    fixed, swept = (
        chance_of(
            of_streams(
                f"{FRAMES}input float f; {tone} cr({given}) $0, $1; bit c = measure $1;",
                {"f": hertz},
                target="transmon-cr:line:2",
            ),
            c=1,
        )
        for given in (hertz, "f")
    )
    assert swept == pytest.approx(fixed, abs=1e-6) and fixed > 0.005


def test_a_frame_that_waits_for_the_delay_of_another_is_warned_of():
    with pytest.warns(qstrata.SourceWarning, match="on other frames"):
        qstrata.compile(
            f"{FRAMES}input duration d; cal {{ delay[d] drive0; play(drive0, {SHORT}); play(drive1, {SHORT}); }}"
        )


def test_the_first_frequency_of_a_labelled_frame_is_applied_or_refused():
    def program(first, second):
        return f"""{FRAMES}input float f; defcal a $0 {{ play(frameof(d0, "ef"{first}), constant(0.5, 20dt)); }}
        defcal b $0 {{ shift_phase(frameof(d0, "ef"{second}), 0); }} b $0; a $0; bit c = measure $0;"""

    assert chance_of(of_streams(program(", 5.2e9", ""), {"f": 0}), c=1) < 0.02
    assert "another first frequency" in error_of(qstrata.compile, program(", 5.2e9", ", 5.3e9")).message
    assert "compile time" in error_of(qstrata.compile, program(", f", "")).message


def test_a_gain_that_is_known_only_after_linking():
    ((_, samples),) = played(
        "defcal g(float a) $0 { play(drive0, constant(a, 10dt)); } g(12ns / durationof({x $0;})) $0;"
    )
    assert samples == pytest.approx([0.5] * 10)


@pytest.mark.parametrize(("given", "wanted"), [(3, 1), (0.5, 0.5)])
def test_a_branch_that_is_not_taken_cannot_fail(given, wanted):
    clip = "if (a <= 1) play(drive0, constant(a, 10dt)); else play(drive0, constant(1, 10dt));"
    ((_, samples),) = played(f"defcal g(float a) $0 {{ {clip} }} input float b; g(b) $0;", b=given)
    assert samples == pytest.approx([wanted] * 10)


def test_nested_branches_wait_for_their_conditions_together():
    either = "bit a = measure $0; bit b = measure $1; if (a) x $0; else if (b) x $0; else delay[24dt] $0;"
    assert chance_of(
        of_streams(f"{FRAMES}defcal g $0, $1 {{ {either} }} x $1; g $0, $1; bit c = measure $0;"), c=1
    ) == after(1)


@pytest.mark.parametrize(
    "body, target",
    [
        (f"defcal g $0 {{ barrier $0, $1; play(drive0, {SHORT}); barrier $0, $1; }} g $0; x $0;", "line:3"),
        (f"defcal g $0, $2 {{ play(drive0, {SHORT}); play(drive_ch($2), {SHORT}); }} g $0, $2;", "line:3"),
        (
            f"cal {{ extern frame cross0_1; }} defcal g $0, $1 {{ play(drive1, constant(0.1, 50dt)); shift_phase(drive1, 1.0); play(cross0_1, {SHORT}); }} g $0, $1;",
            "transmon-cr:line:3",
        ),
        ("float a = 0.1; a += 0.1; defcal g $0 { float b = a; } g $0; x $0;", "line:3"),
    ],
)
@pytest.mark.parametrize("level", ["gates", "schedule"])
def test_printed_pulses_keep_their_times(body, target, level):
    assert ticks(emit(FRAMES + body, "qasm3", level, target=target), target=target) == ticks(
        FRAMES + body, target=target
    )


def test_a_gate_with_an_empty_body_takes_the_calibration_of_the_target(tmp_path):
    (tmp_path / "own.qasm").write_text("defcal mine(float a) $0 { play(drive_ch($0), constant(a, 20ns)); }")
    source = f"{FRAMES}gate mine(a) q {{}} mine(0.5) $0; bit c = measure $0;"
    assert chance_of(of_streams(source, target=target_file(tmp_path, calibrations=["own.qasm"])), c=1) == after(1)


def test_an_integer_that_a_parameter_cannot_hold_is_warned_of():
    with pytest.warns(qstrata.SourceWarning, match="is rounded"):
        qstrata.compile(f"{FRAMES}defcal g(int n) $0 -> int {{ return n; }} int r = g(9007199254740993) $0;")


def starts(body, **inputs):
    """The starts of the pulses on each frame, from the first of all."""
    events = [event for event in qstrata.compile(FRAMES + body).trace(1, inputs).events if event.samples]
    frames = {event.frame for event in events}
    return {frame: [e.tick - events[0].tick for e in events if e.frame == frame] for frame in frames}


@pytest.mark.parametrize(
    "statements",
    [
        "barrier drive0, readout0; delay[T] drive0; delay[T] readout0; play(readout0, W);",
        "play(drive1, W); delay[2 * T] drive0; play(drive0, W); delay[2 * T] drive_ch($1); play(drive1, W);",
        "delay[T] drive0; delay[T] drive_ch($0); play(drive0, W);",
        """barrier drive0, drive1, readout0, measure_ch($1); delay[T] drive0; delay[T] drive1;
        delay[T] readout0; delay[T] measure_ch($1); play(readout0, W); play(measure_ch($1), W);""",
    ],
)
@pytest.mark.filterwarnings("error::qstrata.SourceWarning")
def test_equal_delays_of_run_time_length_on_several_frames_pass_together(statements):
    body = f"input duration t; cal {{ waveform W = {SHORT}; play(drive0, W); {statements} }}"
    assert starts(body.replace("T", "t"), t="300ns") == starts(body.replace("T", "300ns"), t="0ns")


@pytest.mark.parametrize("other", ["2 * t", "500ns"])
def test_a_delay_that_waits_for_an_unequal_one_of_run_time_length_is_warned_of(other):
    with pytest.warns(qstrata.SourceWarning, match="on other frames"):
        qstrata.compile(f"{FRAMES}input duration t; cal {{ delay[t] drive0; delay[{other}] readout0; }}")


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        ("defcal g $0 { play(drive0, W); barrier; play(drive1, W); } g $0;", {"drive0": [0], "drive1": [10]}),
        ("defcal g $0 { delay[7ns]; play(drive0, W); play(drive1, W); } g $0;", {"drive0": [0], "drive1": [0]}),
        (
            "defcal idle $0 { delay[7ns]; } defcal g $0, $1 { idle $0; play(drive0, W); play(drive1, W); } g $0, $1;",
            {"drive0": [7], "drive1": [0]},
        ),
        (
            "cal { play(drive0, W); delay[(0.1 + 0.2) * 1us] drive0; play(drive0, constant(0.1, 5.999999999999999ns)); }",
            {"drive0": [0, 310]},
        ),
        (
            "cal { play(drive0, W); delay[durationof(scale(W, 2)) + durationof([0, 1, 0])] drive1; play(drive1, W); }",
            {"drive0": [0], "drive1": [13]},
        ),
    ],
)
def test_times_of_bare_barriers_rounded_floats_and_lengths_of_waveforms(body, wanted):
    assert starts(f"cal {{ waveform W = {SHORT}; }} {body}") == wanted


@pytest.mark.parametrize("arguments", ["f, 0", "get_frequency(drive1), 0", "5.05e9, p", "f, get_phase(drive1)"])
def test_a_global_frame_of_run_time_settings_is_in_phase_with_its_qubit(arguments):
    body = f"""input float f; input float p; sx $1; delay[103ns] $1;
    cal {{ frame own = newframe(d1, {arguments}); play(own, constant(0.25, 20ns)); }} bit c = measure $1;"""
    assert chance_of(of_streams(FRAMES + body, {"f": 5.05e9, "p": 0}), c=1) == after(1)


@pytest.mark.parametrize("angle", ["0.7", "a"])
def test_a_virtual_z_may_shift_its_cross_frames_itself(angle):
    own = 'defcal rz(angle t) $1 { shift_phase(drive_ch($0, "cr1"), -t); shift_phase(drive1, -t); }'
    body = f"input float a; {own} rz({angle}) $1; x $0; cx $0, $1; bit c = measure $1;"
    assert chance_of(of_streams(FRAMES + body, {"a": 0.7}, target="transmon-cr:line:2", optimize=0), c=1) == after(1)


TRAIN = f"for int i in [1:3] play(drive0, {SHORT});"


@pytest.mark.parametrize(
    ("statements", "mentions"),
    [
        (f"play(drive1, {SHORT}); {TRAIN}", "timed apart"),
        (f"{TRAIN} play(drive1, {SHORT});", "timed apart"),
        (f"play(drive1, {SHORT}); barrier drive0, drive1; {TRAIN} play(drive_ch($0), {SHORT});", None),
        ("capture(acquire0, 10ns); measure $0;", "hears nothing"),
        (f"play(readout0, {SHORT}); barrier $0; capture(acquire0, 10ns);", None),
    ],
)
def test_pulses_that_miss_each_other_are_warned_of(statements, mentions):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        qstrata.compile(f"{FRAMES}cal {{ {statements} }}")
    assert [mentions in str(warning.message) for warning in caught] == [True] * bool(mentions)


@pytest.mark.parametrize("level", [0, 2])
def test_samples_that_a_loop_works_out(level):
    filled = "array[float, 40] w; for int i in [0:39] w[i] = 0.125 + 0.25 * (i % 2);"
    source = f"{FRAMES}{filled} cal {{ play(drive0, w); }} output bit c; c = measure $0;"
    assert chance_of(of_streams(source, optimize=level), c=1) == after(1)


def test_a_part_of_a_capture_is_that_of_its_iq_value():
    def read(statements):
        tone = "play(readout0, constant(0.1, 100ns));"
        body = f"defcal iq $0 -> float {{ {tone} {statements} }}"
        return qstrata.compile(f"{FRAMES}{body} float v = iq $0;").run(1, seed=1).counts

    assert read("return real(capture(acquire0, 100ns));") == read(
        "complex z = capture(acquire0, 100ns); return real(z);"
    )


def test_a_wide_calibration_that_cannot_be_used_is_warned_of():
    with pytest.warns(qstrata.SourceWarning, match="calibration of 'ccx' is not used"):
        qstrata.compile(f"{FRAMES}defcal ccx a, b, c {{ }} qubit[3] q; ccx q[0], q[1], q[2];")
