"""Each example runs on both technologies, with only the platform file changed."""

import math
import runpy
import sys

import pytest
from harness import ROOT

import qstrata.openql as ql

EXAMPLES = ROOT / "examples/openql"
pytestmark = pytest.mark.filterwarnings("ignore:(?s).*keeps only each qubit's last measurement")


@pytest.fixture(params=[("superconducting", ".qisa"), ("spin", ".asm")], ids=lambda param: param[0])
def rows_from(request, monkeypatch, capsys, tmp_path):
    def run(name):
        monkeypatch.syspath_prepend(EXAMPLES)
        monkeypatch.setattr(sys, "argv", [name, str(EXAMPLES / f"{request.param[0]}.json"), str(tmp_path)])
        runpy.run_path(str(EXAMPLES / f"{name}.py"))
        assert list(tmp_path.glob(f"{name}*{request.param[1]}"))
        return [line.split() for line in capsys.readouterr().out.splitlines()]

    yield run
    ql.initialize()


def test_a_bell_pair(rows_from):
    assert {bits: int(count) for bits, count in rows_from("bell")} == pytest.approx({"00": 500, "11": 500}, abs=60)


def test_grover_finds_what_is_marked(rows_from):
    assert [row[3:] for row in rows_from("grover")] == [["00"], ["01"], ["10"], ["11"]]


@pytest.mark.parametrize(
    "name, wanted",
    [
        ("allxy", [0] * 5 + [0.5] * 12 + [1] * 4),
        ("rabi", [math.sin(length * math.pi / 8) ** 2 for length in range(17)]),
        ("benchmarking", [0] * 7),
    ],
)
def test_the_curves(rows_from, name, wanted):
    found = [float(row[1]) for row in rows_from(name)]
    assert found == pytest.approx(wanted, abs=0.1 if any(wanted) else 0)
