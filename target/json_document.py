"""JSON files that are checked against a schema, with errors that point at the invalid value."""

import json
import re
from collections.abc import Sequence
from typing import Any, TypeVar

import msgspec

from qstrata._base.diagnostics import Error, Place, warn

T = TypeVar("T")
JsonPath = Sequence[str | int]

_SPACE = re.compile(r"[\s,:]*")
_STRING_OR_ODD_SPACE = re.compile(r'("(?:[^"\\]|\\.)*")|[^\S \t\n]')


_STRING_OR_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*")|//.*|/\*[\s\S]*?\*/')
PLATFORM_KEY = "hardware_settings"
"""The key that identifies an OpenQL platform file, which may contain comments and repeated keys."""


def path_text(path: JsonPath) -> str:
    return "$" + "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)


def number_below(text: str, bound: int) -> int | None:
    """Parse a key, or part of one, as a qubit number. Return None unless it is a number below `bound`."""
    return int(text) if text.isdecimal() and len(text) < 10 and int(text) < bound else None


def _keys_at(schema: "msgspec.inspect.Type", steps: JsonPath) -> list[str]:
    """The keys of the object that a path leads to, in a schema."""
    if isinstance(schema, msgspec.inspect.UnionType):
        return [key for member in schema.types for key in _keys_at(member, steps)]
    if isinstance(schema, msgspec.inspect.StructType):
        fields = {field.encode_name: field.type for field in schema.fields}
        if not steps:
            return list(fields)
        return _keys_at(fields[str(steps[0])], steps[1:]) if steps[0] in fields else []
    if isinstance(schema, msgspec.inspect.ListType):
        return _keys_at(schema.item_type, steps[1:])
    return _keys_at(schema.value_type, steps) if isinstance(schema, msgspec.inspect.DictType) else []


def explain_error(error: msgspec.ValidationError, schema: object) -> tuple[str, list[str | int]]:
    """Return the message for a validation error, and the path to the invalid value."""
    message, where = str(error), ""
    if located := re.fullmatch(r"(.*) - at `\$(.*)`", message, re.DOTALL):
        message, where = located.groups()
    steps = [key or int(index) for key, index in re.findall(r"\.(\w+)|\[(\d+)\]", where)]
    message = message[0].lower() + message[1:]
    if unknown := re.search(r"unknown field `(.*)`", message, re.DOTALL):
        keys = ", ".join(_keys_at(msgspec.inspect.type_info(schema), steps))
        return f"{message}; the valid keys here are {keys}", [*steps, unknown[1]]
    return message, steps


class JsonDocument:
    def __init__(self, name: str, text: str) -> None:
        self.name, self.is_platform = name, f'"{PLATFORM_KEY}"' in text
        if self.is_platform:
            text = _STRING_OR_COMMENT.sub(lambda match: match[1] or re.sub(".", " ", match[0]), text)
        self.text = text if text.isascii() else _STRING_OR_ODD_SPACE.sub(lambda match: match[1] or " ", text)
        try:
            self.data: Any = json.loads(
                self.text, object_pairs_hook=dict if self.is_platform else self._without_repeats
            )
        except json.JSONDecodeError as error:
            raise Error(f"this is not JSON: {error.msg}", Place.at_offset(name, text, error.pos)) from None
        except (RecursionError, ValueError):
            raise Error("this JSON is nested too deeply, or has a number too long", Place(name)) from None

    def _without_repeats(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for key, value in pairs:
            if key in table:
                offset = max(0, self.text.rfind(json.dumps(key, ensure_ascii=False)))
                raise Error(f"the key '{key}' is given twice", Place.at_offset(self.name, self.text, offset))
            table[key] = value
        return table

    def require_format(self, known: int, what: str) -> None:
        found = self.data.get("format") if isinstance(self.data, dict) else None
        if isinstance(found, int) and found > known:
            raise self.error(f"this {what} has format {found}, and needs a newer qstrata", ["format"])
        if found != known:
            raise self.error(f'this is not a qstrata {what}: it must be an object with "format": {known}', ["format"])

    def keys_of(self, table: str) -> list[str]:
        """Return the keys of an optional top-level object."""
        return list(self.data.get(table) or ())

    def convert(self, schema: type[T], path: JsonPath = ()) -> T:
        data = self.data
        for at, step in enumerate(path):
            if isinstance(step, str) and not (isinstance(data, dict) and step in data):
                raise self.error(f'this must be an object with "{step}"', path[:at])
            data = data[step]
        try:
            return msgspec.convert(data, schema, str_keys=True)
        except msgspec.ValidationError as error:
            message, steps = explain_error(error, schema)
            raise self.error(message, [*path, *steps]) from None

    def error(self, message: str, path: JsonPath) -> Error:
        return Error(f"{message} (at {path_text(path)})", Place.at_offset(self.name, self.text, self._offset_of(path)))

    def warn(self, message: str, path: JsonPath) -> None:
        located = self.error(message, path)
        warn(located.message, located.place)

    def _skip(self, offset: int) -> int:
        match = _SPACE.match(self.text, offset)
        assert match is not None
        return match.end()

    def _offset_of(self, path: JsonPath) -> int:
        """Return the offset of the value at a path, or else of its nearest ancestor that exists."""
        decode = json.JSONDecoder().raw_decode
        offset = self._skip(0)
        for step in path:
            if self.text[offset] not in "[{":
                break
            is_object, cursor = self.text[offset] == "{", self._skip(offset + 1)
            position = 0
            while self.text[cursor] not in "]}":
                key: object = position
                if is_object:
                    key, cursor = decode(self.text, cursor)
                    cursor = self._skip(cursor)
                if key == step:
                    break
                cursor, position = self._skip(decode(self.text, cursor)[1]), position + 1
            else:
                break
            offset = cursor
        return offset
