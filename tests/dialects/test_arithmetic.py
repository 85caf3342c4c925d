"""The one arithmetic against NumPy's fixed-width numbers, and the identities against the arithmetic."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from xdsl.dialects.builtin import UNKNOWN_LOC
from xdsl.ir import Block

from qstrata.dialects.classical.types import integer, width_of
from qstrata.dialects.ir.builder import Builder, index_constant
from qstrata.dialects.ir.values import Constant, arguments_of, constant_of, function_of_op, primitive_of
from qstrata.dialects.semantics.arithmetic import function_of, signed, to_angle, wrap
from qstrata.dialects.semantics.errors import ExecutionError

UNSIGNED = {"add": np.add, "sub": np.subtract, "mul": np.multiply, "xor": np.bitwise_xor, "ult": np.less}
SIGNED = {"srem": np.fmod, "slt": np.less, "sge": np.greater_equal}
FLOATS = {"fadd": np.add, "fsub": np.subtract, "fmul": np.multiply, "fdiv": np.divide, "fmod": np.fmod, "flt": np.less}


@given(st.sampled_from([8, 16, 32, 64]), st.data())
def test_integers_agree_with_numpy(width, data):
    a, b = data.draw(st.integers(0, 2**width - 1)), data.draw(st.integers(1, 2**width - 1))
    words = np.array([a, b], dtype=f"uint{width}")
    for table, operands in ((UNSIGNED, words), (SIGNED, words.view(f"int{width}"))):
        for name, reference in table.items():
            assert function_of(name, (width,))(a, b) == wrap(int(reference(operands[:1], operands[1:])[0]), width)
    quotient, remainder = (signed(function_of(name, (width,))(a, b), width) for name in ("sdiv", "srem"))
    assert wrap(quotient * signed(b, width) + remainder, width) == a


@given(st.sampled_from([16, 32, 64]), st.data())
def test_floats_agree_with_numpy(width, data):
    a, b = (data.draw(st.floats(width=width)) for _ in range(2))
    kind = np.dtype(f"float{width}").type
    with np.errstate(all="ignore"):
        for name, reference in FLOATS.items():
            np.testing.assert_equal(function_of(name, (width,))(a, b), float(reference(kind(a), kind(b))))
        np.testing.assert_equal(function_of("sqrt", (width,))(a), float(np.sqrt(kind(a))))
        np.testing.assert_equal(function_of("floor", (width,))(a), float(np.floor(kind(a))))


@pytest.mark.parametrize(("base", "exponent"), [(0.0, -1.0), (-0.0, -1.0), (-8.0, 0.5), (-1e200, 3.0), (1e200, 2.0)])
def test_a_float_power_gives_what_ieee_gives_where_python_raises(base, exponent):
    with np.errstate(all="ignore"):
        np.testing.assert_equal(function_of("fpow", (64,))(base, exponent), np.float64(base) ** exponent)


def test_an_integer_becomes_a_narrow_float_with_one_rounding():
    just_above_a_tie = 2**60 + 2**36 + 1
    assert function_of("utof", (64, 32))(just_above_a_tie) == 2**60 + 2**37


def test_angles_round_to_the_nearest_with_ties_to_even():
    assert [to_angle(math.tau * halves / 32, 4) for halves in (1, 3, 31, -2)] == [0, 2, 0, 15]


@pytest.mark.parametrize(
    ("name", "widths", "operands"),
    [("sdiv", (8,), (1, 0)), ("urem", (8,), (1, 0)), ("spow", (8,), (2, 255)), ("to_int", (64, 8), (math.nan,))],
)
def test_faults(name, widths, operands):
    with pytest.raises(ExecutionError):
        function_of(name, widths)(*operands)


@settings(max_examples=400)
@given(st.randoms(use_true_random=True))
def test_identities_change_no_bit(random):
    """The same expression is built on unknowns, where identities apply, and on constants, where they do not."""
    widths = [1, 3, 8]
    inputs = [Constant(random.getrandbits(width), integer(width)) for width in widths]
    builder = Builder(Block(arg_types=[value.type for value in inputs]), UNKNOWN_LOC)

    def grow(width, depth):
        if not depth:
            which = random.randrange(4)
            if which == 3:
                return [Constant(wrap(random.choice([0, 1, -1, 5, -3, 200]), width), integer(width))] * 2
            is_signed = random.random() < 0.5
            return [builder.resize(pair[which], width, is_signed) for pair in (builder.block.args, inputs)]
        kind, other = random.randrange(5), random.choice([1, 3, 8, 16])
        if kind == 0:
            is_signed = random.random() < 0.5
            return [builder.resize(value, width, is_signed) for value in grow(other, depth - 1)]
        if kind == 1:
            parts = zip(grow(1, depth - 1), grow(width, depth - 1), grow(width, depth - 1), strict=True)
            return [builder.compute("select", *part) for part in parts]
        if kind == 2:
            at = [index_constant(random.randrange(other)) for _ in range(2)]
            parts = zip(grow(other, depth - 1), grow(1, depth - 1), strict=True)
            words = [builder.compute("set_bit", *part, at[0]) for part in parts]
            return [builder.resize(builder.compute("get_bit", word, at[1]), width) for word in words]
        name = random.choice(
            ["eq", "ne", "slt", "ule", "sge", "ugt"] if kind == 3 else ["add", "sub", "mul", "or", "xor"]
        )
        parts = zip(grow(other, depth - 1), grow(other, depth - 1), strict=True)
        return [builder.resize(builder.compute(name, *part), width) for part in parts]

    symbolic, known = grow(random.choice(widths), random.randint(1, 3))
    values = {argument: value.value for argument, value in zip(builder.block.args, inputs, strict=True)}

    def value_of(operand):
        return values[operand] if constant_of(operand) is None else constant_of(operand).value

    for op in builder.block.ops:
        op.verify()
        if primitive := primitive_of(op):
            values[op.results[0]] = function_of_op(op, primitive)(*map(value_of, arguments_of(op)))
    assert (value_of(symbolic), width_of(symbolic.type)) == (known.value, width_of(known.type))
