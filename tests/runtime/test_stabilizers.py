"""Runs on Stim agree with those on a state vector."""

import pytest
from harness import HEADER, _by_outcome, assert_same, error_of, of_source
from hypothesis import given
from hypothesis import strategies as st

import qstrata
from qstrata._driver.reading import read_module
from qstrata.dialects.semantics.limits import Limits
from qstrata.runtime.emulator.machine import Emulator
from qstrata.runtime.interpreter.machine import Interpreter
from qstrata.runtime.results import distribution
from qstrata.runtime.simulation.simulators import simulate

STATEMENTS = ["h A;", "h A;", "s A;", "sx A;", "y A;", "cx A, B;", "cx A, B;", "cz A, B;", "cy A, B;", "swap A, B;"] * 2
STATEMENTS += ["reset A;", "m = measure A;", "if (m) cx A, B;"]
WIDE = f"{HEADER}qubit[40] q; h q[0]; for int i in [1:39] cx q[i - 1], q[i];"


@given(st.randoms(use_true_random=True), st.integers(0, 3))
def test_a_clifford_program_compiles_to_clifford_pulses_with_its_distribution(random, level):
    def line():
        a, b = random.sample(range(4), 2)
        return random.choice(STATEMENTS).replace("A", f"q[{a}]").replace("B", f"q[{b}]")

    source = f"{HEADER}qubit[4] q; bit m; {' '.join(line() for _ in range(30))} bit[4] c = measure q;"
    image, wanted = qstrata.compile(source, "line:5", level)._image, of_source(source)
    machines = Emulator(image, {}, {}, Limits()), Interpreter(read_module(source), {}, {})
    for machine, outputs in zip(machines, (image.outputs, machines[1].outputs), strict=True):
        assert_same(_by_outcome(simulate(lambda: machine, lambda m: distribution(m, outputs), "stim", False)), wanted)  # noqa: B023


def test_a_wide_program_goes_to_stim_by_itself():
    source = f"{WIDE} bit[40] c = measure q;"
    for result in (qstrata.compile(source).run(100, seed=1), qstrata.interpret(source, 100, seed=1)):
        assert set(result.histogram("c")) == {"0" * 40, "1" * 40}
    assert "would entangle" in error_of(qstrata.compile(source).run, simulator="statevector").message


@pytest.mark.parametrize("gate", ["rx(0.001) q[3];", "rx(pi / 4) q[3];", "ctrl @ s q[0], q[1]; h q;"])
def test_what_is_not_clifford_is_never_rounded(gate):
    source = f"{WIDE} {gate} bit[40] c = measure q;"
    for run in (qstrata.compile(source).run, lambda **options: qstrata.interpret(source, **options)):
        assert "not Clifford" in error_of(run, simulator="stim").message
        assert "would entangle" in error_of(run).message
