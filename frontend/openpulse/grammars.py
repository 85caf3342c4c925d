"""Calibration grammars. OpenPulse is built in; any other is a plug-in that translates a block to it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from qstrata._base.diagnostics import Error
from qstrata.frontend.openpulse.parser import OpenPulseParser
from qstrata.frontend.openqasm.context import AlreadyReported, Context
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.source import Reading, Source, StopReading

ENTRY_POINTS = "qstrata.calibration_grammars"


@dataclass(frozen=True)
class CalibrationBlock:
    """A `cal` or a `defcal`, as the plug-in of its grammar gets it."""

    text: str
    """The text between its braces."""
    gate: str | None
    """The gate that a `defcal` calibrates, or None for a `cal`."""
    qubits: tuple[str, ...]
    """Its qubits as OpenPulse names them: `$0`, or the name of a wildcard."""
    parameters: tuple[str, ...]
    """The names of its free parameters."""
    _error_at: Callable[[int, str], Error] = field(repr=False)

    def error(self, offset: int, message: str) -> Error:
        """Return an error to raise, located at an offset in the text."""
        return self._error_at(offset, message)


Grammar = Callable[[CalibrationBlock], Iterable[tuple[int, str]]]
"""A grammar returns OpenPulse statements, each with the offset of the text that it translates."""


def _plug_in(context: Context, node: nodes.Cal | nodes.Defcal, name: str) -> Callable[[], Grammar]:
    from importlib.metadata import entry_points

    known = {entry.name: entry for entry in entry_points(group=ENTRY_POINTS)}
    if name not in known:
        names = ", ".join(sorted(["openpulse", *known]))
        raise context.error(node, f"no plug-in gives the calibration grammar '{name}'; the grammars are: {names}")
    return known[name].load


def _relocated(tree: Any, at: int) -> Any:
    """Copy a syntax tree, and give every node the offset `at`."""
    kind, keys = type(tree), getattr(tree, "_fields", None)
    if not issubclass(kind, list | tuple) or kind is nodes.Unread:
        return tree
    parts = [_relocated(part, at) for part in tree]
    if keys is None:
        return kind(parts)
    return tree._make(at if key in ("at", "number_at") else part for key, part in zip(keys, parts, strict=True))


def parse_statements(text: str, reading: Reading, at: int) -> list[nodes.Statement]:
    """Parse generated OpenPulse text, and locate all of it at one offset of the current file."""
    strict_reading = Reading(limits=reading.limits, gate_names=reading.gate_names, strict=True)
    parser = OpenPulseParser(Source("", text), strict_reading)
    found: list[nodes.Statement] = []
    with suppress(StopReading):
        found = parser.statements(parser.statement, "")
    if strict_reading.errors or any(isinstance(statement, nodes.Cal | nodes.Defcal) for statement in found):
        raise ValueError(
            f"{text!r} is not OpenPulse" + "".join(f": {error.message}" for error in strict_reading.errors[:1])
        )
    return list(_relocated(found, at))


def _translated(
    context: Context, node: nodes.Cal | nodes.Defcal, body: nodes.Unread, name: str
) -> list[nodes.Statement]:
    source, load = context.source, _plug_in(context, node, name)

    def offset_in_file(offset: int) -> int:
        return min(body.at + 1 + max(0, offset), body.end)

    def error_at(offset: int, message: str) -> Error:
        return source.error(offset_in_file(offset), message)

    body_text = source.text[body.at + 1 : body.end]
    if isinstance(node, nodes.Defcal):
        qubits = tuple(qubit.name if isinstance(qubit, nodes.Name) else f"${qubit.number}" for qubit in node.qubits)
        parameters = tuple(param.name for param in node.params if isinstance(param, nodes.Declaration))
        block = CalibrationBlock(body_text, node.name, qubits, parameters, error_at)
    else:
        block = CalibrationBlock(body_text, None, (), (), error_at)
    try:
        pieces = [parse_statements(text, context.reading, offset_in_file(at)) for at, text in load()(block)]
    except Error:
        raise
    except Exception as failure:
        message = f"the plug-in of the grammar '{name}' failed: {type(failure).__name__}: {failure}"
        raise context.error(node, message) from failure
    return [statement for piece in pieces for statement in piece]


def read_body(context: Context, node: nodes.Cal | nodes.Defcal) -> list[nodes.Statement]:
    """Parse the body of a `cal` or a `defcal` in its grammar."""
    body = node.body
    if not isinstance(body, nodes.Unread):
        return body
    grammar = node.grammar if isinstance(node, nodes.Defcal) and node.grammar else context.grammar
    if grammar != "openpulse":
        return _translated(context, node, body, grammar)
    errors_before = len(context.reading.errors)
    statements = OpenPulseParser.at_position(body.parser, body.position).block()
    if len(context.reading.errors) > errors_before:
        # A cal block declares names for all that follows, so reading on would report each use of them.
        raise StopReading if isinstance(node, nodes.Cal) else AlreadyReported
    return statements
