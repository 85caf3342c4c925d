"""Values as they cross into and out of a run: inputs, outputs, and the arguments of externs."""

import json
import math
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from qstrata._base.diagnostics import Error, Place
from qstrata.dialects.semantics.arithmetic import (
    float_bits,
    float_from,
    join_words,
    pack_complex,
    round_float,
    signed,
    split_word,
    to_angle,
    to_radians,
    unpack_complex,
    wrap,
)
from qstrata.dialects.semantics.durations import SECONDS_IN, exact
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.source_types import SourceType

_REAL_KINDS = ("float", "angle", "duration", "fixed")
_DURATION = re.compile(r"([-+.0-9]+(?:e[-+]?[0-9]{1,3})?)\s*([mun]?s|dt)")


class Declared(NamedTuple):
    """The declaration of an input, an output or an extern.

    An extern's first type is that of its result, or None if it has no result.
    """

    name: str
    types: Sequence[SourceType | None]
    place: Place | None = None

    @property
    def type(self) -> SourceType:
        assert self.types[0] is not None
        return self.types[0]


def _from_text(text: str, type_: SourceType, dt: float) -> Any:
    text = text.strip()
    digits = text.strip('"').replace("_", "")
    if type_.element is not None or (type_.kind == "complex" and text.startswith("[")):
        return json.loads(text.replace("{", "[").replace("}", "]"))
    if type_.kind == "complex":
        return complex(text.replace(" ", "").replace("im", "j"))
    if type_.is_register and not text.startswith(("0b", "0x")):
        return int(digits, 2) if len(digits) == type_.width and not digits.strip("01") else None
    if type_.kind == "duration" and (match := _DURATION.fullmatch(re.sub("[µμ]", "u", text))):
        return float(Fraction(match[1]) * (exact(dt) if match[2] == "dt" else SECONDS_IN[match[2]]))
    if type_.kind in _REAL_KINDS:
        return float(text)
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    return int(text, 0 if text.lstrip("+-")[1:2].isalpha() else 10)


def _expected(type_: SourceType) -> str:
    if type_.element is not None:
        return f"a list of {' lists of '.join(map(str, type_.shape))} values, each {_expected(type_.element)}"
    if type_.is_register:
        return f"a string of {type_.width} bits"
    if type_.kind in ("int", "uint", "fixed"):
        return f"{'a number' if type_.kind == 'fixed' else 'an integer'} that fits {type_}"
    units = {"float": "", "complex": ", or [re, im]", "angle": " of radians", "duration": " of seconds"}
    return f"a number{units[type_.kind]}" if type_.kind in units else "0 or 1"


def _elements(array: Any, shape: tuple[int, ...]) -> list[Any]:
    if not shape:
        return [array]
    if not isinstance(array, list | tuple) or len(array) != shape[0]:
        raise ValueError
    return [element for part in array for element in _elements(part, shape[1:])]


def _encode(value: Any, type_: SourceType, dt: float) -> int | float:
    value = value.tolist() if hasattr(value, "tolist") else value
    value = _from_text(value, type_, dt) if isinstance(value, str) else value
    width = type_.width
    if (element := type_.element) is not None:
        encoded = (_encode(part, element, dt) for part in _elements(value, type_.shape))
        fields = [float_bits(part, element.width) if isinstance(part, float) else part for part in encoded]
        return join_words(fields, element.width)
    if type_.kind == "complex":
        return pack_complex(
            complex(*_elements(value, (2,))) if isinstance(value, list | tuple) else complex(value), width
        )
    if type_.kind in _REAL_KINDS and isinstance(value, numbers.Real):
        if type_.kind != "fixed":
            return to_angle(float(value), width) if type_.kind == "angle" else round_float(float(value), width)
        value = round(Fraction(float(value)) * (1 << type_.fraction))
    lowest = -(1 << width - 1) if type_.kind in ("int", "fixed") else 0
    if not isinstance(value, numbers.Integral) or (int(value) - lowest) >> width:
        raise ValueError
    return wrap(int(value), width)


def to_machine(value: Any, type_: SourceType, dt: float = math.nan) -> int | float:
    """Convert a Python value, or its text, to a machine value.

    The `ExecutionError` for an unsuitable value says what was expected.
    """
    try:
        return _encode(value, type_, dt)
    except (ValueError, TypeError, OverflowError, RecursionError, ExecutionError):
        shown = hex(value) if isinstance(value, int) and value.bit_length() > 256 else repr(value)
        raise ExecutionError(f"must be {_expected(type_)}, not {shown[:80]}") from None


def _unpacked(bits: int, array: SourceType, show: Callable[[Any], Any], group: Callable[[Any], Any]) -> Any:
    element = array.element
    assert element is not None
    fields = split_word(wrap(bits, array.width), element.width, array.elements)
    is_float = element.kind in ("float", "duration")
    parts = [show(float_from(part, element.width) if is_float else part) for part in fields]
    for depth in reversed(range(len(array.shape))):
        size = array.shape[depth]
        parts = [group(parts[row * size : (row + 1) * size]) for row in range(math.prod(array.shape[:depth]))]
    return parts[0]


def to_python(value: Any, type_: SourceType) -> Any:
    if type_.element is not None:
        return _unpacked(value, type_, partial(to_python, type_=type_.element), list)
    if type_.kind in ("angle", "complex"):
        return (to_radians if type_.kind == "angle" else unpack_complex)(value, type_.width)
    if type_.kind == "fixed":
        return signed(value, type_.width) / (1 << type_.fraction)
    if type_.kind == "int":
        return signed(value, type_.width)
    return bool(value) if type_.kind == "bool" else value


def _float_result(number: float) -> float | str:
    if math.isfinite(number):
        return float(number)
    return "NaN" if math.isnan(number) else "Infinity" if number > 0 else "-Infinity"


def result_format(type_: SourceType) -> Callable[[Any], Any]:
    """Return the function that formats an output of this type for a result. Arrays become tuples."""
    if type_.element is not None:
        return partial(_unpacked, array=type_, show=result_format(type_.element), group=tuple)
    if type_.kind == "complex":
        return result_format(SourceType("array", element=type_.part, shape=(2,)))
    if type_.is_register or type_.kind == "angle":
        return f"{{:0{type_.width}b}}".format
    return _float_result if type_.kind in ("float", "duration") else partial(to_python, type_=type_)


def bind_inputs(
    declared: Sequence[Declared], given: Mapping[str, Any], program: Place | None, dt: float
) -> list[int | float]:
    names = [entry.name for entry in declared]
    for name in given:
        if name not in names:
            raise Error(f"there is no input '{name}'; the inputs are: {', '.join(names) or 'none'}", program)
    if missing := [entry for entry in declared if entry.name not in given]:
        listed = ", ".join(f"'{entry.name}' ({entry.type})" for entry in missing)
        raise Error(f"no value is given for input {listed}", missing[0].place)
    values = []
    for entry in declared:
        try:
            values.append(to_machine(given[entry.name], entry.type, dt))
        except ExecutionError as error:
            raise Error(f"input '{entry.name}' {error}", entry.place) from None
    return values
