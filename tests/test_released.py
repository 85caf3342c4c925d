"""What each release wrote still opens, and gives what it gave then."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from clusters import cluster_for, sequencer_of
from harness import chance_of, of_executable

import qstrata
from qstrata import qblox

RELEASED = Path(__file__).with_name("released")


def assert_as_released(executable):
    found = of_executable(executable, {"theta": 0.7})
    for bits, chance in json.loads((RELEASED / "chances.json").read_text()).items():
        assert chance_of(found, c=bits) == pytest.approx(chance, abs=1e-9)


def test_an_executable():
    assert_as_released(qstrata.load(RELEASED / "executable"))


@pytest.mark.parametrize("level", ["gates", "schedule", "streams"])
def test_ir_text(level):
    assert_as_released(qstrata.compile(RELEASED / f"{level}.mlir"))


def test_a_pipeline_of_passes_on_ir_and_a_target_file(tmp_path):
    passes = (RELEASED / "pipeline.txt").read_text().strip()
    command = [
        Path(sys.executable).with_name("qopt"),
        "source.mlir",
        "-p",
        passes,
        "-t",
        f'streams{{folder="{tmp_path}/out"}}',
    ]
    subprocess.run(command, cwd=RELEASED, check=True)
    assert_as_released(qstrata.load(tmp_path / "out"))


INSTRUMENTS = RELEASED / "instruments"


def test_what_was_written_for_a_cluster():
    executables = [
        qstrata.load(INSTRUMENTS / "executable"),
        *(qstrata.compile(INSTRUMENTS / f"{n}.mlir") for n in ("gates", "streams")),
    ]
    for executable in (*executables, qstrata.compile(INSTRUMENTS / "program.qasm", INSTRUMENTS / "target.json")):
        assert chance_of(of_executable(executable), first=1, c="11") == pytest.approx(1, abs=1e-6)
    settings = json.loads((INSTRUMENTS / "q1asm/settings.json").read_text())
    cluster = cluster_for(settings)
    for name in ("acquire0", "acquire1", "acquire2"):
        sequencer_of(cluster, settings["sequencers"][name]).set_acquisition_mock_data([[1, 1]])
    assert qblox.run(cluster, INSTRUMENTS / "q1asm", 2).counts == [({"first": 1, "c": "11"}, 2)]


def test_ir_text_for_a_platform():
    command = [
        Path(sys.executable).with_name("qopt"),
        INSTRUMENTS / "platform.mlir",
        "-p",
        "lower-to-eqasm",
        "-t",
        "eqasm",
    ]
    assert (
        subprocess.run(command, check=True, capture_output=True, text=True).stdout
        == (INSTRUMENTS / "kernel.qisa").read_text()
    )
