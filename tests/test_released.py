"""What the first release wrote still opens, and gives what it gave then."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from harness import chance_of, finished, of_executable

import qstrata

RELEASED = Path(__file__).with_name("released")


def assert_as_released(executable):
    found = of_executable(executable, {"theta": 0.7})
    for bits, chance in json.loads((RELEASED / "chances.json").read_text()).items():
        assert chance_of(found, c=bits) == pytest.approx(chance, abs=1e-9)


def test_an_executable():
    assert_as_released(qstrata.load(RELEASED / "executable"))


@pytest.mark.parametrize("level", ["gates", "schedule", "streams"])
def test_ir_text(level):
    assert_as_released(finished(RELEASED / f"{level}.mlir"))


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
