"""Source locations and users' text in the IR.

The text of each source file stands in the module's own location, so it is printed and parsed
together with the locations that point into it.
"""

from functools import cache
from urllib.parse import quote, unquote

from xdsl.dialects.builtin import (
    ArrayAttr,
    FileLineColLoc,
    FusedLoc,
    IntAttr,
    LocationAttr,
    NameLoc,
    NoneAttr,
    StringAttr,
    UnregisteredOp,
)
from xdsl.ir import Attribute, Operation

from qstrata._base.diagnostics import Error, Place
from qstrata.dialects.ir.fast_ir import wrap_data

_ASCII_BUT_PERCENT = "".join(chr(code) for code in range(128) if chr(code) != "%")
_SAFE = frozenset(_ASCII_BUT_PERCENT)


def escape(text: str) -> str:
    """Text in ASCII, as in a URL: xDSL cannot parse the other strings that it prints."""
    if _SAFE.issuperset(text):
        return text
    return quote(text, safe=_ASCII_BUT_PERCENT, errors="surrogatepass")


def unescape(text: str) -> str:
    try:
        return unquote(text, errors="surrogatepass")
    except UnicodeDecodeError:
        return text


def text_attr(text: str) -> StringAttr:
    return wrap_data(StringAttr, escape(text))


def text_of(attribute: StringAttr) -> str:
    return unescape(attribute.data)


_number = cache(IntAttr)


def file_location(file: StringAttr, line: int, column: int) -> FileLineColLoc:
    location = object.__new__(FileLineColLoc)  # Its constructor would cost as much as the op.
    location.__dict__.update(filename=file, line=_number(line), column=_number(column))
    return location


def sources_location(sources: dict[str, str]) -> LocationAttr:
    """A location for a module that holds the text of its files, the main one first."""
    files: list[Attribute] = [
        NameLoc(text_attr(text), file_location(text_attr(name), 1, 1)) for name, text in sources.items()
    ]
    return FusedLoc(ArrayAttr(files), NoneAttr())


def sources_of(op: Operation) -> dict[str, str]:
    module = op.get_toplevel_object()
    if not isinstance(module, Operation) or not isinstance(module.location, FusedLoc):
        return {}
    files = module.location.locations
    assert isinstance(files, ArrayAttr)
    return {
        text_of(file.location.filename): text_of(file.desc)
        for file in files
        if isinstance(file, NameLoc) and isinstance(file.location, FileLineColLoc)
    }


def place_at(location: Attribute, module: Operation) -> Place | None:
    sources = sources_of(module)
    if not isinstance(location, FileLineColLoc):
        return Place(next(iter(sources))) if sources else None
    file, line = text_of(location.filename), location.line.data
    lines = sources[file].split("\n") if file in sources else []
    return Place(file, line, location.column.data, lines[line - 1] if 0 < line <= len(lines) else None)


def place_of(op: Operation) -> Place | None:
    return place_at(op.location, op)


def error_at(op: Operation, message: str) -> Error:
    """An error at an op, which must still be in its module."""
    if isinstance(op, UnregisteredOp):
        message = message.replace(op.name, op.op_name.data)  # All of these have one name.
    return Error(message, place_of(op))


def line_of(op: Operation) -> int | None:
    return op.location.line.data if isinstance(op.location, FileLineColLoc) else None


def first_location(module: Operation) -> LocationAttr:
    """The start of the main file, for what belongs to the program as a whole."""
    main = next(iter(sources_of(module)), None)
    return module.location if main is None else file_location(text_attr(main), 1, 1)
