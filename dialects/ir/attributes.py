"""Typed attributes that stand on an op or on the module under a key of their own.

Their text is that of JSON, with MLIR's `key = value` for an entry: `#qasm.layout<initial = [0, 1], ...>`.
Earlier releases wrote the same values as built-in arrays and dictionaries, and those are still read.
"""

import math
from collections.abc import Collection
from typing import Any, ClassVar, Generic, Self, TypeVar

from xdsl.dialects.builtin import ArrayAttr, DictionaryAttr, FloatAttr, IntegerAttr, StringAttr
from xdsl.ir import Attribute, Data, Operation
from xdsl.parser import AttrParser
from xdsl.printer import Printer
from xdsl.utils.exceptions import VerifyException

from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.fast_ir import wrap_data
from qstrata.dialects.ir.locations import error_at, escape, text_of, unescape
from qstrata.dialects.ir.syntax import require

T = TypeVar("T")
Json = Any

_KEYWORDS = {"true": True, "false": False, "null": None}


def _print_value(printer: Printer, value: Json) -> None:
    if isinstance(value, dict):
        with printer.in_braces():
            _print_entries(printer, value)
    elif isinstance(value, list | tuple):
        with printer.in_square_brackets():
            printer.print_list(value, lambda element: _print_value(printer, element))
    elif isinstance(value, str):
        printer.print_string_literal(escape(value))
    elif value is None or isinstance(value, bool):
        printer.print_string("null" if value is None else str(value).lower())
    else:
        printer.print_string(syntax.format_number(value))


def _print_entries(printer: Printer, entries: dict[str, Json]) -> None:
    def print_entry(key: str) -> None:
        printer.print_identifier_or_string_literal(escape(key))
        printer.print_string(" = ")
        _print_value(printer, entries[key])

    printer.print_list(entries, print_entry)


def _parse_entries(parser: AttrParser, delimiter: AttrParser.Delimiter) -> dict[str, Json] | None:
    entries: dict[str, Json] = {}

    def parse_entry() -> None:
        key = unescape(parser.parse_identifier_or_str_literal())
        if key in entries:
            parser.raise_error(f"the key '{key}' is given twice")
        parser.parse_punctuation("=")
        entries[key] = _parse_value(parser)

    return None if parser.parse_optional_comma_separated_list(delimiter, parse_entry) is None else entries


def _parse_value(parser: AttrParser) -> Json:
    if (entries := _parse_entries(parser, parser.Delimiter.BRACES)) is not None:
        return entries
    elements = parser.parse_optional_comma_separated_list(parser.Delimiter.SQUARE, lambda: _parse_value(parser))
    if elements is not None:
        return elements
    if (text := parser.parse_optional_str_literal()) is not None:
        return unescape(text)
    for keyword, value in _KEYWORDS.items():
        if parser.parse_optional_keyword(keyword):
            return value
    return syntax.parse_number(parser)


def _from_built_in(attribute: Attribute) -> Json:
    if isinstance(attribute, DictionaryAttr):
        return {unescape(key): _from_built_in(value) for key, value in attribute.data.items()}
    if isinstance(attribute, ArrayAttr):
        return [_from_built_in(element) for element in attribute]
    if isinstance(attribute, StringAttr):
        return text_of(attribute)
    return attribute.value.data if isinstance(attribute, IntegerAttr | FloatAttr) else getattr(attribute, "data", None)


class KeyedAttr(Data[T], Generic[T]):
    """A subclass says how its data is made from JSON values, which is also its verifier."""

    KEY: ClassVar[str]
    IS_LIST: ClassVar[bool] = False
    """Whether its value is a list. Any other is written as entries."""

    @classmethod
    def from_json(cls, value: Json) -> T:
        """It raises a `VerifyException` for a value of the wrong shape."""
        raise NotImplementedError

    def to_json(self) -> Json:
        data: Any = self.data
        return data if self.IS_LIST else data._asdict()

    @classmethod
    def upgraded(cls, attribute: Attribute) -> Self:
        """From the spelling of an earlier release."""
        return wrap_data(cls, cls.from_json(_from_built_in(attribute)))

    @classmethod
    def find(cls, op: Operation) -> T | None:
        """The data that an op has under the key."""
        attribute: Any = op.attributes.get(cls.KEY)
        if attribute is None:
            return None
        if type(attribute) is not cls:
            try:
                attribute = op.attributes[cls.KEY] = cls.upgraded(attribute)
            except VerifyException as error:
                raise error_at(op, f"in {cls.KEY}: {error}") from None
        data: T = attribute.data
        return data

    @classmethod
    def attach(cls, op: Operation, data: T) -> None:
        op.attributes[cls.KEY] = wrap_data(cls, data)

    @classmethod
    def remove(cls, op: Operation) -> None:
        op.attributes.pop(cls.KEY, None)

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> T:
        start = parser.pos
        if cls.IS_LIST:
            value: Json = parser.parse_comma_separated_list(parser.Delimiter.ANGLE, lambda: _parse_value(parser))
        else:
            value = parser.expect(lambda: _parse_entries(parser, parser.Delimiter.ANGLE), "expected '<'")
        try:
            return cls.from_json(value)
        except VerifyException as error:
            parser.raise_error(f"in #{cls.name}: {error}", start)

    def print_parameter(self, printer: Printer) -> None:
        with printer.in_angle_brackets():
            if self.IS_LIST:
                printer.print_list(self.to_json(), lambda element: _print_value(printer, element))
            else:
                _print_entries(printer, self.to_json())

    def verify(self) -> None:
        self.from_json(self.to_json())


def entries_of(value: Json, keys: Collection[str] | None = None) -> dict[str, Json]:
    require(isinstance(value, dict), "expected entries of the form key = value")
    for key in value if keys is not None else ():
        require(keys is not None and key in keys, f"unknown key '{key}'; the keys are {', '.join(keys or ())}")
    return dict(value)


def texts_of(value: Json, what: str) -> tuple[str, ...]:
    is_valid = isinstance(value, list | tuple) and all(isinstance(text, str) for text in value)
    require(is_valid, f"{what} must be a list of strings")
    return tuple(value)


def qubits_of(value: Json, what: str) -> tuple[int, ...]:
    is_valid = isinstance(value, list | tuple) and all(type(number) is int and number >= 0 for number in value)
    require(is_valid and len(set(value)) == len(value), f"{what} must be a list of distinct qubit numbers")
    return tuple(value)


def is_finite(value: Json) -> bool:
    return type(value) in (int, float) and abs(value) < math.inf
