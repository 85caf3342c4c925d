"""Values as they cross into and out of a run: inputs, outputs, and the arguments of externs."""

import math
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from qstrata.diagnostics import Error, Place
from qstrata.dialects.arithmetic import Fault, round_float, signed, to_angle, to_radians, wrap
from qstrata.dialects.durations import SECONDS_IN
from qstrata.dialects.source_types import SourceType

Externs = Mapping[str, Callable[..., Any]]


class Declared(NamedTuple):
    """An input, an output, or an extern, whose first type is that of its result or None."""

    name: str
    types: Sequence[SourceType | None]
    place: Place | None = None

    @property
    def type(self) -> SourceType:
        assert self.types[0] is not None
        return self.types[0]


def _from_text(text: str, type_: SourceType) -> Any:
    text = text.strip()
    digits = text.strip('"').replace("_", "")
    if type_.is_register and not text.startswith(("0b", "0x")):
        return int(digits, 2) if len(digits) == type_.width and not digits.strip("01") else None
    if type_.kind == "duration" and (match := re.fullmatch(r"([-+.0-9]+(?:e[-+]?[0-9]{1,3})?)\s*([mun]?s)", text)):
        return float(Fraction(match[1]) * SECONDS_IN[match[2]])
    if type_.kind in ("float", "angle", "duration"):
        return float(text)
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    return int(text, 0 if text.lstrip("+-")[1:2].isalpha() else 10)


def _wanted(type_: SourceType) -> str:
    if type_.is_register:
        return f"a string of {type_.width} bits"
    if type_.kind in ("int", "uint"):
        return f"an integer that fits {type_}"
    return {"float": "a number", "angle": "a number of radians", "duration": "a number of seconds"}.get(
        type_.kind, "0 or 1"
    )


def to_machine(value: Any, type_: SourceType) -> int | float:
    """A Python value, or its text, as the machine holds it. Raises a `Fault` that says what is wanted."""
    number = value.item() if hasattr(value, "item") and getattr(value, "ndim", 1) == 0 else value
    try:
        if isinstance(number, str):
            number = _from_text(number, type_)
        if type_.kind in ("float", "duration") and isinstance(number, numbers.Real):
            return round_float(float(number), type_.width)
        if type_.kind == "angle" and isinstance(number, numbers.Real):
            return to_angle(float(number), type_.width)
        lowest = -(1 << type_.width - 1) if type_.kind == "int" else 0
        if isinstance(number, numbers.Integral) and (int(number) - lowest) >> type_.width == 0:
            return wrap(int(number), type_.width)
    except (ValueError, OverflowError, Fault):
        pass
    shown = hex(value) if isinstance(value, int) and value.bit_length() > 256 else repr(value)
    raise Fault(f"must be {_wanted(type_)}, not {shown[:80]}")


def _to_python(value: Any, type_: SourceType) -> Any:
    if type_.kind == "angle":
        return to_radians(value, type_.width)
    return signed(value, type_.width) if type_.kind == "int" else bool(value) if type_.kind == "bool" else value


def _float_result(number: float) -> float | str:
    return (
        float(number)
        if math.isfinite(number)
        else "NaN"
        if math.isnan(number)
        else "Infinity"
        if number > 0
        else "-Infinity"
    )


def result_format(type_: SourceType) -> Callable[[Any], Any]:
    """How an output of a type appears in a result."""
    if type_.is_register or type_.kind == "angle":
        return f"{{:0{type_.width}b}}".format
    return _float_result if type_.kind in ("float", "duration") else lambda value: _to_python(value, type_)


def bind_inputs(declared: Sequence[Declared], given: Mapping[str, Any], program: Place | None) -> list[int | float]:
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
            values.append(to_machine(given[entry.name], entry.type))
        except Fault as fault:
            raise Error(f"input '{entry.name}' {fault}", entry.place) from None
    return values


def bind_extern(declared: Declared, externs: Externs) -> Callable[[Sequence[Any], Callable[[], Place | None]], Any]:
    """A function of an extern's arguments, as the machine holds them, and of the place of the call."""
    name, (result, *parameters), place = declared
    function = externs.get(name)
    if not callable(function):
        raise Error(f"no function is given for extern '{name}'", place)

    def call(arguments: Sequence[Any], locate: Callable[[], Place | None]) -> Any:
        try:
            value = function(*(_to_python(*pair) for pair in zip(arguments, filter(None, parameters), strict=True)))
        except Exception as failure:
            raise Error(f"extern '{name}' failed: {type(failure).__name__}: {failure}", locate()) from failure
        try:
            return 0 if result is None else to_machine(value, result)
        except Fault as fault:
            raise Error(f"the result of extern '{name}' {fault}", locate()) from None

    return call
