"""Programs that oqpy writes, in each of its three layouts."""

import math

import numpy as np
import oqpy
import pytest
from harness import assert_same, chance_of, emit, of_streams

import qstrata

LAYOUTS = pytest.mark.parametrize("layout", [{}, {"encal_declarations": True}, {"encal": True}])
QUBIT = oqpy.PhysicalQubits[0]
XY = oqpy.FrameVar(oqpy.PortVar("d0"), 5e9, name="xy")
TX = oqpy.FrameVar(oqpy.PortVar("m0"), 7e9, name="tx")
RX = oqpy.FrameVar(oqpy.PortVar("a0"), 7e9, name="rx")
CONSTANT = oqpy.declare_waveform_generator("constant", [("length", oqpy.duration), ("iq", oqpy.complex128)])
GAUSSIAN = oqpy.declare_waveform_generator(
    "gaussian", [("length", oqpy.duration), ("sigma", oqpy.duration), ("amplitude", oqpy.float64)]
)
CAPTURE = oqpy.declare_extern("capture_v2", [("frame", oqpy.pulse.frame), ("kernel", oqpy.pulse.waveform)], oqpy.bit)


def calibrated():
    program = oqpy.Program()
    with oqpy.defcal(program, QUBIT, "x90"):
        program.play(XY, CONSTANT(10e-9, 0.5))
    with oqpy.defcal(program, QUBIT, "measure", return_type=oqpy.bit):
        program.play(TX, CONSTANT(200e-9, 0.2)).returns(CAPTURE(RX, CONSTANT(200e-9, 1)))
    return program


@LAYOUTS
def test_a_ramsey_sweep_with_a_phase_that_grows_with_the_delay(layout):
    program, delay, bits = calibrated(), oqpy.DurationVar(0, "delay_time"), oqpy.BitVar[3](name="c")
    with oqpy.ForIn(program, range(3), "point") as point:
        program.reset(QUBIT).set_phase(XY, 0).gate(QUBIT, "x90").delay(delay, XY)
        program.shift_phase(XY, delay * 2 * np.pi * 1e6).gate(QUBIT, "x90").barrier([XY, TX, RX])
        program.measure(QUBIT, bits[point]).increment(delay, 200e-9)
    text = program.to_qasm(**layout)
    found = of_streams(text)
    for point in range(3):
        chance = sum(chance_of(found, c=f"{n:03b}") for n in range(8) if n >> point & 1)
        assert chance == pytest.approx(math.cos(math.pi * 0.2 * point) ** 2, abs=1e-6)
    assert_same(of_streams(emit(text, "qasm3", "source"), strict=True), found)


@LAYOUTS
def test_amplitudes_from_a_list_with_samples_and_a_subroutine(layout):
    @oqpy.subroutine
    def nudge(program: oqpy.Program, frame: oqpy.FrameVar, size: oqpy.FloatVar):
        program.play(frame, CONSTANT(10e-9, size))

    program, bit = calibrated(), oqpy.BitVar(name="c")
    with oqpy.ForIn(program, np.linspace(0, 0.02, 21), "amplitude", oqpy.FloatVar) as amplitude:
        program.play(XY, GAUSSIAN(32e-9, 2e-9, amplitude))
    program.play(XY, oqpy.WaveformVar([0.5, 0.25], name="steps")).do_expression(nudge(program, XY, 0.1)).measure(
        QUBIT, bit
    )
    area = 0.21 * 2 * math.sqrt(2 * math.pi) + 0.75 + 1
    assert chance_of(of_streams(program.to_qasm(**layout)), c=1) == pytest.approx(math.sin(math.pi * 0.05 * area) ** 2)


def test_a_measurement_that_keeps_no_result_plays():
    program = oqpy.Program()
    with oqpy.defcal(program, QUBIT, "measure"):
        program.play(TX, CONSTANT(2.4e-6, 0.2)).capture(RX, CONSTANT(2.4e-6, 1))
    with oqpy.ForIn(program, range(20), "shot"):
        program.delay(1e-3, [XY, TX, RX]).measure(QUBIT)
    events = qstrata.compile(program.to_qasm(encal_declarations=True)).trace(1).events
    assert [event.tick for event in events if event.frame == "rx"] == [1_002_400 * n + 1_000_000 for n in range(20)]
