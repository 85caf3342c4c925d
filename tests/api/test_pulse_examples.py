"""The examples run and plot, and their fits give back what the target file says of the device."""

import json
import re
import runpy
import sys

import pytest
from harness import ROOT, chance_of, of_streams

EXAMPLES = ROOT / "examples/pulses"
DEVICE = json.loads((EXAMPLES / "device.json").read_text())
KILOHERTZ = DEVICE["detunings"]["0"] / 1e3


@pytest.fixture
def numbers_from(monkeypatch, capsys, tmp_path):
    def run(name):
        monkeypatch.syspath_prepend(EXAMPLES)
        monkeypatch.setattr(sys, "argv", [name, str(tmp_path)])
        runpy.run_path(str(EXAMPLES / f"{name}.py"))
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        return [float(word) for word in re.findall(r"(?<= )[0-9.]+", capsys.readouterr().out)]

    return run


@pytest.mark.parametrize(
    ("name", "wanted", "within"),
    [
        ("rabi", DEVICE["ports"]["xy0"]["rate"] / 1e6, 0.01),
        ("spectroscopy", KILOHERTZ, 0.08),
        ("ramsey", KILOHERTZ, 0.015),
        ("t1", DEVICE["noise"]["all"]["t1"] * 1e6, 0.08),
    ],
)
def test_a_fit_recovers_the_device(numbers_from, name, wanted, within):
    assert numbers_from(name)[0] == pytest.approx(wanted, rel=within)


def test_active_reset_leaves_about_the_readout_error(numbers_from):
    _, before, *afterwards = numbers_from("active_reset")
    assert before == pytest.approx(0.49, abs=0.02)
    assert all(0.01 < fraction < 0.045 for fraction in afterwards)


def test_phase_estimation_on_its_own_calibrations(numbers_from):
    assert numbers_from("phase_estimation") == [0.6, 0.625]
    for eighths in range(8):
        found = of_streams(EXAMPLES / "phase_estimation.qasm", {"turns": eighths / 8}, target="transmon-cr")
        assert chance_of(found, c=f"{eighths:03b}") == pytest.approx(1, abs=1e-6)
