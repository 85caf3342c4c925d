"""Ops on a qubit that is chosen at run time."""

import pytest
from harness import HEADER, certain_values

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")


def measured(body, index):
    return certain_values(f"{HEADER}input uint[1] i; qubit[2] q; {body} bit[2] c = measure q;", {"i": index})["c"]


@pytest.mark.parametrize("index", [0, 1])
@pytest.mark.parametrize("barrier", ["barrier", "delay[20ns]"])
def test_a_barrier_or_a_delay_may_turn_out_to_name_a_qubit_twice(barrier, index):
    assert measured(f"x q[0]; {barrier} q[i], q[0];", index) == "01"


@pytest.mark.parametrize(("index", "wanted"), [(0, "01"), (1, "10")])
@pytest.mark.parametrize(("alias", "use"), [("q[i]", "a"), ("q[{i, 1 - i}]", "a[0]")])
def test_an_alias_outlives_the_scope_of_a_stretch(alias, use, index, wanted):
    body = f"stretch s; let a = {alias}; delay[s] q[0]; for int k in [1:3] {{ x {use}; }}"
    assert measured(body, index) == wanted
