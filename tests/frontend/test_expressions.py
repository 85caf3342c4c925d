"""On random typed expressions, folding, the interpreter and the streams agree to the bit."""

import pytest
from harness import emit, of_source, of_streams
from hypothesis import given, settings
from random_expressions import cases

import qstrata

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")


def outcome(run, source, inputs=None):
    try:
        return run(source, inputs)
    except qstrata.Error as error:
        if not any(text in error.message for text in ("division by zero", "is not an angle", "cannot be converted")):
            raise
        return "an error"


@settings(max_examples=3 * settings().max_examples)
@given(cases)
def test_every_way_of_computing_an_expression_gives_the_same_bits(case):
    constants, inputs, values = case
    wanted = outcome(of_source, inputs, values)
    assert outcome(of_streams, constants) == wanted
    assert outcome(of_streams, inputs, values) == wanted
    for level in ("source", "gates"):
        text = emit(inputs, "qasm3", level)
        assert outcome(of_source, text, values) == wanted, text
    if wanted != "an error":
        text = emit(constants, "qasm3")
        assert of_source(text) == wanted, text
