"""The forms of OpenPulse, by the samples that they play and the results that they give."""

import cmath
import json
import math

import numpy as np
import pytest
from harness import assert_same, chance_of, emit, error_of, of_executable, of_streams, target_file
from pulse_programs import FRAMES, after, played

import qstrata
from qstrata._driver.pipeline import compiling

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

TIMES = np.arange(16) + 0.5
GAUSSIAN = np.exp(-((TIMES - 8) ** 2) / 32)


def excited(body, qubit=0, target=None, **inputs):
    return chance_of(of_streams(f"{FRAMES}{body} bit c = measure ${qubit};", inputs, target=target), c=1)


@pytest.mark.parametrize(
    ("waveform", "samples"),
    [
        ("[0.5, 0.25im, 1/sqrt(8)+1/sqrt(8)im]", [0.5, 0.25j, (1 + 1j) / math.sqrt(8)]),
        ("{0.1, -0.2}", [0.1, -0.2]),
        ("gaussian(0.3 - 0.4im, 16ns, 4dt)", (0.3 - 0.4j) * GAUSSIAN),
        ("gaussian(16ns, 0.5, 4dt)", 0.5 * GAUSSIAN),
        ("gaussian(16, 0.5, 4)", 0.5 * GAUSSIAN),
        ("gaussian(sigma=4ns, d=16ns, amp=0.5)", 0.5 * GAUSSIAN),
        ("drag(0.5, 16dt, 4dt, 2)", 0.5 * GAUSSIAN * (1 - 2j * (TIMES - 8) / 16)),
        ("sech(0.5, 16dt, 3dt)", 0.5 / np.cosh((TIMES - 8) / 3)),
        ("sine(0.5, 16dt, 50e6, pi / 3)", 0.5 * np.sin(2 * np.pi * 0.05 * TIMES + np.pi / 3)),
        ("flat_top_gaussian(16dt, 0.5, 2dt, 8dt)", 0.5 * np.exp(-(np.maximum(0, abs(TIMES - 8) - 4) ** 2) / 8)),
        ("mix(gaussian(1, 16dt, 4dt), sech(0.5, 16dt, 3dt))", GAUSSIAN * 0.5 / np.cosh((TIMES - 8) / 3)),
        ("sum(gaussian(0.5, 16dt, 4dt), constant(0.1im, 16dt))", 0.5 * GAUSSIAN + 0.1j),
        ("phase_shift(constant(1, 16e-9), 1.0)", [cmath.exp(1j)] * 16),
        ("scale(0.25, scale(gaussian(2, 16dt, 4dt), -1))", -0.5 * GAUSSIAN),
    ],
)
def test_waveforms_have_their_samples(waveform, samples):
    ((_, found),) = played(f"defcal g $0 {{ play(drive0, {waveform}); }} g $0;")
    np.testing.assert_allclose(found, samples, atol=1e-9)


@pytest.mark.parametrize(
    ("waveform", "samples"),
    [
        ("constant(a, 3dt)", [0.3] * 3),
        ("scale([0.1, 0.2im], a * 10)", [0.3, 0.6j]),
        ("gaussian(a * 10, 2dt, 0.2dt)", [3 * math.exp(-3.125)] * 2),
        ("phase_shift(constant(0.5, 2dt), a)", [0.5 * cmath.exp(0.3j)] * 2),
        ("mix(constant(a * 1im, 16dt), gaussian(a, 16dt, 4dt))", 0.09j * GAUSSIAN),
    ],
)
def test_an_amplitude_can_come_from_an_input(waveform, samples):
    ((_, found),) = played(f"input float a; cal {{ play(drive0, {waveform}); }}", a=0.3)
    np.testing.assert_allclose(found, samples, atol=1e-8)


def test_identical_waveforms_are_stored_once():
    body = (
        """cal { play(drive0, constant(0.5, 2dt)); play(drive1, [0.25, 0.25]); play(drive0, scale([1, 1], 0.1im)); }"""
    )
    assert len(json.loads(qstrata.compile(FRAMES + body)._read("waveforms.json"))) == 1


PROGRAMS = {
    "amplitude from a measurement": (
        "x $1; bit m = measure $1; cal { play(drive0, constant(0.1 + 0.15 * float(m), 20ns)); }",
        0.5,
    ),
    "amplitude from a loop": ("for int i in [1:40] { cal { play(drive0, constant(i / 4100.0, 20ns)); } }", 0.4),
    "amplitude from a set": (
        "for float a in {0.01, 0.02, 0.03, 0.04, 0.05, 0.1} { cal { play(drive0, constant(a, 20ns)); } }",
        0.5,
    ),
    "length from a loop": (
        "defcal g(duration d) $0 { play(drive0, constant(0.001, d)); } for int i in [0:20] g(i * 10ns) $0;",
        0.21,
    ),
    "frequency from an input": (
        "sx $0; cal { shift_frequency(drive0, a * 1e7); delay[100ns] drive0; set_frequency(drive0, 5e9); } sx $0;",
        1 - 0.6,
    ),
    "a delay of run-time length on a frame": (
        "sx $0; cal { set_frequency(drive0, 5.001e9); delay[a * 1us] drive0; set_frequency(drive0, 5e9); } sx $0;",
        1 - 0.6,
    ),
    "an input read by a calibration": ("float b = a / 2; defcal sx $0 { play(drive0, constant(b, 20ns)); } h $0;", 0.3),
    "a variable read at each call": (
        """float level = 0; defcal inner $0 { play(drive0, constant(level, 20ns)); } defcal outer $0 { inner $0; }
        for int i in [1:20] { level += 0.001; outer $0; }""",
        0.42,
    ),
    "a waveform keeps the value that it was made with": (
        "float b = a; cal { waveform w = constant(b, 20ns); } b = 0; defcal g $0 { play(drive0, w); } g $0;",
        0.6,
    ),
    "a new frame with a phase": (
        "cal { frame f = newframe(d0, 5e9, pi); } sx $0; defcal back $0 { play(f, constant(0.1, 20ns)); } back $0;",
        0.3,
    ),
    "a new frame of a run-time frequency": (
        "cal { frame f = newframe(d0, 5e9 + (a - 0.3) * 1e9, 0); play(f, constant(0.1, 20ns)); }",
        0.2,
    ),
    "a frame of a calibration starts afresh": (
        "defcal g q { frame f = newframe(drive_ch(q), 5e9, 0); play(f, constant(0.1, 20ns)); shift_phase(f, pi); } g $0; g $0;",
        0.4,
    ),
    "two frames on one port add up": (
        "cal { frame f = newframe(d0, 5e9, 0); play(f, constant(0.1, 20ns)); play(drive0, constant(0.2, 10ns)); }",
        0.4,
    ),
    "a phase copied on one controller": (
        """sx $0; rz(1.0) $0; cal { frame f = newframe(d0, 5e9, 0); shift_phase(drive0, 1.0);
        set_phase(f, get_phase(drive0) + angle(pi)); play(f, constant(0.1, 20ns)); }""",
        0.3,
    ),
    "a phase and a frequency copied from another controller": (
        """cal { set_frequency(drive1, 5e9 + a); set_phase(drive1, pi); } barrier $0, $1; sx $0;
        defcal g $0 { frame f = newframe(d0, get_frequency(drive1), get_phase(drive1)); play(f, constant(0.1, 20ns)); } g $0;""",
        0.3,
    ),
    "loops, a switch and an early return": (
        """defcal g(int n) $0 { for int i in [1:n] play(drive0, constant(0.05, 20ns));
          int k = 0; while (k < n) { k += 1; if (k == 3) break; play(drive0, constant(0.01, 20ns)); }
          switch (n) { case 4 { return; } default { x $0; } } } g(4) $0;""",
        0.44,
    ),
    "gates with no calibration, in a calibration": (
        "gate turn(t) q { h q; inv @ rz(t) q; h q; } defcal g(float t) q { turn(t) q; pow(2) @ rx(t) q; } g(a * pi) $0;",
        0.3,
    ),
    "durationof and a subroutine in a calibration": (
        """def half(float x) -> float { return x / 2; }
        defcal g(bool go) $0 { if (go) { rx(half(pi / 2)) $0; } else { delay[durationof({rx(1) $0;})] $0; } } g(a > 0) $0;""",
        0.25,
    ),
    "a frame and a waveform as arguments": (
        """def twice(frame f, float x) { cal { play(f, constant(x, 20ns)); play(f, constant(x, 20ns)); } }
        defcal g(waveform w, complex z) $0 { play(drive0, scale(w, z)); } twice(drive0, 0.05); cal { g(constant(a, 20ns), 0.5) $0; }""",
        0.5,
    ),
    "feedback between controllers in a calibration": (
        "defcal copy $1, $0 { bit m = measure $1; if (m) x $0; else delay[24dt] $0; } x $1; copy $1, $0;",
        1,
    ),
    "a pulse that waits for the global controller": (
        """defcal g $0 { play(readout0, constant(0.2, 10ns)); complex iq = capture(acquire0, 10ns); barrier acquire0, drive0;
          play(drive0, constant(real(iq) * real(iq) / 20, 20ns)); } g $0;""",
        0.4,
    ),
    "the paper's forms": (
        """include "stdpulses.inc";
        defcal "openpulse" g(angle[20]:t) %q { play drive_ch(%q), constant(20ns, 0.25); shift_phase drive(%q), t;
          set_freq drive_ch(%q), 5e9; shift_freq channel("d0"), 0; playwfr drive_ch(%q), constant(20ns, 0.1), frameof(drive_ch(%q)); }
        g(pi) $0;""",
        0.3,
    ),
}


@pytest.mark.parametrize("name", PROGRAMS)
@pytest.mark.parametrize("device", [{}, {"device": "transmon-cr", "controllers": 2, "memory": {"registers": 4}}])
def test_programs_turn_the_qubit_as_they_say(name, device, tmp_path):
    body, half_turns = PROGRAMS[name]
    assert excited(f"input float a; {body}", target=target_file(tmp_path, **device), a=0.3) == after(half_turns)


READOUT = "play(readout0, constant(0.2, 10ns));"
CAPTURES = {
    "an IQ value": (
        f"defcal m $0 -> complex {{ {READOUT} return capture(acquire0, 10ns); }} complex r = m $0;",
        [2, 0],
    ),
    "a kernel": (
        f"defcal measure $0 -> complex[float[32]] {{ {READOUT} return capture_v1(acquire0, constant(0.5im, 10ns)); }} complex r = measure $0;",
        [0, -1],
    ),
    "a threshold": (
        f"defcal m $0 -> bit[2] {{ {READOUT} complex iq = capture(acquire0, 10ns); bit[2] b; b[0] = threshold(iq, 1.9); b[1] = threshold(iq, 2.1); return b; }} bit[2] r = m $0;",
        "01",
    ),
    "a trace": (
        "cal { delay[1ns] readout0; play(readout0, [0.5, 0.25im]); } array[complex, 3] r; cal { r = capture_v3(acquire0, 3ns); }",
        [[0, 0], [0.5, 0], [0, 0.25]],
    ),
    "a mixed trace": (
        f"complex r; cal {{ {READOUT} waveform t = capture_v3(acquire0, 10ns); r = boxcar(mix(t, constant(1im, 10ns))); }}",
        [0, 2],
    ),
    "a capture that follows its tone": (
        """cal { extern port m0; extern port a0; extern boxcar(waveform input) -> complex[float[64]];
          extern discriminate(complex[float[64]] iq) -> bit; extern capture_v1(frame f, duration d) -> waveform; }
        defcal measure $0 -> bit { frame tx = newframe(m0, 5e9, 0); frame rx = newframe(a0, 5e9, 0);
          play(tx, gaussian_square(1.0, 160dt, 100dt, 10dt)); barrier tx, rx;
          waveform raw = capture_v1(rx, 160dt); complex[float[32]] iq = boxcar(raw); return discriminate(iq); }
        bit r = measure $0;""",
        1,
    ),
    "integers, as in the paper": (
        """defcal m $0 -> complex[int[24]] { complex[int[12]] k0[3] = [1000, 1000 + 7im, 1000.9];
          play measure($0), constant(4ns, 0.25); return capture acquire($0), 4, kernel(k0); } complex r = m $0;""",
        [750, -1],
    ),
    "two controllers": (
        """defcal both $0, $1 -> bit[2] { bit[2] b; b[0] = measure $0; b[1] = measure $1; return b; } bit[2] r = both $0, $1;""",
        "01",
    ),
    "a capture in a branch": (
        """defcal m $0 -> bit { bit first = measure $0; if (first) { x $0; return measure $0; } delay[424dt] $0; return 1; }
        bit r = m $0;""",
        0,
    ),
    "a frequency": ("float r; cal { shift_frequency(drive0, 25); r = get_frequency(drive0); }", 5e9 + 25),
}


def result_of(source, **options):
    (values, _), *others = qstrata.compile(source, **options).run(5, seed=1).counts
    assert not others
    return values["r"]


def assert_close(found, wanted):
    assert found == wanted if isinstance(wanted, str) else np.allclose(found, wanted, rtol=1e-12, atol=1e-6)


@pytest.mark.parametrize("name", CAPTURES)
def test_captures_of_an_excited_qubit(name):
    body, wanted = CAPTURES[name]
    assert_close(result_of(f"{FRAMES}x $0; {body}"), wanted)


@pytest.mark.parametrize("name", [*PROGRAMS, *CAPTURES])
def test_printed_calibrations_and_ir_read_back_with_the_same_meaning(name, tmp_path):
    import openqasm3

    source = f"{FRAMES}input float a; " + (
        f"{PROGRAMS[name][0]} bit c = measure $0;" if name in PROGRAMS else f"h $0; {CAPTURES[name][0]}"
    )
    wanted = of_streams(source, {"a": 0.3})
    for level in ("source", "gates", "schedule"):
        text = emit(source, "qasm3", level)
        # The reference grammar has no waveform as the parameter of a defcal.
        if level == "source" and "(waveform w" not in source:
            with compiling():
                openqasm3.parse(text)
        assert_same(of_streams(text, {"a": 0.3}, strict=True), wanted, text)
        (file := tmp_path / f"{level}.mlir").write_text(emit(source, "ir", level))
        assert_same(of_executable(qstrata.compile(file), {"a": 0.3}), wanted, level)


def test_an_extern_gets_a_trace():
    body = f"""cal {{ extern energy(waveform) -> float; }}
    defcal m $0 -> float {{ {READOUT} return energy(capture_v3(acquire0, 12ns)); }} float r = m $0;"""
    result = qstrata.compile(FRAMES + body).run(3, externs={"energy": lambda trace: len(trace) + sum(trace).real})
    assert list(result.histogram("r")) == [pytest.approx(10)]


def test_frames_keep_their_own_clocks_in_a_run_of_statements():
    body = """cal { delay[13ns] drive0; play(drive0, constant(0.1, 5ns)); } cal { play(drive1, constant(0.1, 40ns));
    barrier drive0, drive1; play(drive0, constant(0.1, 5ns)); }"""
    assert [[start for start, _ in played(body, frame)] for frame in ("drive0", "drive1")] == [[13, 40], [0]]


def test_a_barrier_in_a_calibration_reserves_a_further_qubit():
    ops = emit(f"{FRAMES}defcal g $0 {{ barrier $0, $2; delay[100ns] $0; }} g $0; x $2;", "schedule")["ops"]
    assert [(op["name"], op["start"]) for op in ops] == [("g", 0), ("x", 100)]


def test_a_cal_block_acts_on_whichever_virtual_qubit_is_there():
    source = f"{FRAMES}qubit[2] q; x q; cal {{ play(drive0, constant(0.5, 20ns)); }} x q; bit[2] c = measure q;"
    assert qstrata.compile(source, "line:2").run(5).histogram("c") == {"01": 5}


def test_a_late_start_of_a_run_time_delay_is_a_warning():
    body = "input duration t; cal { play(drive1, constant(0.1, 9ns)); delay[t] drive0; }"
    with pytest.warns(qstrata.SourceWarning, match="starts 9 dt late"):
        qstrata.compile(FRAMES + body)


@pytest.mark.parametrize(
    ("body", "mentions"),
    [
        ("cal { extern port nowhere; play(nowhere, [0.1]); }", "no port 'nowhere'"),
        ('cal { frame f = newframe(channel("z9"), 5e9, 0); shift_phase(f, 1); }', "no port 'z9'"),
        ("defcal g $0 {} g $1;", "no calibration"),
        ("defcal g $0 -> bit { return 1; } bit b = g $1;", "no calibration of 'g' on $1"),
        ("cal { play(drive0, [0.8 + 0.8im]); }", "1.13137 is above full scale"),
        ("cal { play(drive0, sum(constant(0.6, 2dt), [0, 0.6])); }", "1.2 is above full scale"),
        ("cal { delay[0.5ns] drive0; }", "off the grid"),
        ("cal { delay[30.0000001ns] drive0; }", "30.0000001 dt is off the grid"),
        ("qubit[2] q; cal { play(drive_ch(q), [0.1]); }", "takes one qubit"),
        ("defcal rx(theta) $0 {}", "as in 'angle theta'"),
        ("defcal g(waveform w) $0 { delay[durationof(w)] $0; }", "not known here"),
        ("cal { capture(acquire0, 2.5ns); }", "off the grid"),
        ("cal { play(drive0, mix([1, 1], [1])); }", "differ in length"),
        ("cal { set_frequency(drive0, 9e9); }", "2.1 GHz"),
        ("defcal g q { play(drive0, [0.1]); } g $0 $1;", "drive0 is used twice at once"),
        ("defcal g q { play(drive0, [0.1]); } qubit[2] r; g r;", "drive0 is used twice at once"),
        ("cal { delay[2ns] drive0, drive0; }", "used twice at once"),
        ("cal { play(drive0, [0.1]); play(readout0, [0.1]); }", "read out while it is driven"),
        ("input int n; defcal g(int k) $0 { for int i in [1:k] x $0; } g(n) $0;", "fixed duration"),
        ("defcal g $0 { while (capture(acquire0, 9ns)) x $0; } g $0;", "fixed duration"),
        ("input duration t; cal { play(drive0, constant(0.1, t)); }", "known at compile time"),
        ("input float a; cal { play(drive0, sum(constant(a, 2dt), [0, 0.1])); }", "parts of a sum"),
        ("int n; defcal g $0 { n = 1; }", "cannot change it"),
        ("float a; a += 0.1; defcal sx $0 { play(drive0, constant(a, 2dt)); } h $0;", "reads 'a', which changes"),
        ("extern f(bit) -> bit; defcal g $0 { bit b = measure $0; if (f(b)) rz(1) $0; } g $0;", "unknown time"),
        ("defcal measure $0 { capture(acquire0, 9ns); } bit b = measure $0;", "returns nothing"),
        ("cal { array[complex, 4] t = capture(acquire0, 9ns); }", "9 samples, and the array 4"),
        ("cal { extern capture_v4(frame, duration) -> int; int n = capture_v4(acquire0, 9ns); }", "photons"),
        ("cal { extern wiggle(duration) -> waveform; play(drive0, wiggle(4ns)); }", "no device has"),
        ("cal { array[frame, 2] fs; }", "array of frames"),
        ("cal { float hidden = 1; } float b = hidden;", "unknown name 'hidden'"),
        ('defcalgrammar "morse"; defcal g $0 { .- }', "no plug-in"),
    ],
)
def test_errors_are_clear(body, mentions):
    error = error_of(qstrata.compile, FRAMES + body)
    assert (error.place.line, mentions in error.message) == (5, True), error.message


@pytest.mark.parametrize(("amplitude", "mentions"), [(1.5, "1.5 is above full scale"), (-7, "-7 is above full scale")])
def test_a_run_time_amplitude_past_full_scale_is_an_error(amplitude, mentions):
    executable = qstrata.compile(f"{FRAMES}input float a; cal {{ play(drive0, constant(a, 9ns)); }}")
    error = error_of(executable.run, inputs={"a": amplitude})
    assert (error.place.line, mentions in error.message) == (5, True)


def test_the_frames_of_a_port_together_stay_within_full_scale():
    body = "cal {{ frame f = newframe(d0, 5e9, {}); play(f, constant(0.6, 9ns)); play(drive0, constant(0.6, 9ns)); }}"
    assert excited(body.format("pi")) == after(0)
    assert "1.2 is above full scale" in error_of(excited, body.format(0)).message
