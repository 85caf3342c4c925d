"""Parsing a file in the grammar of its version."""

from contextlib import suppress

from qstrata.frontend.openpulse.parser import parse_pulse_statement
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.syntax.lexer import major_version
from qstrata.frontend.openqasm.syntax.version2 import Qasm2Parser
from qstrata.frontend.openqasm.syntax.version3 import Qasm3Parser
from qstrata.frontend.source import Reading, Source, StopReading

DEFAULT_VERSION = (3, 0)


def parse(source: Source, reading: Reading, version: tuple[int, int] = DEFAULT_VERSION) -> nodes.Program:
    """`version` applies to a file with no header. Errors are reported to `reading`, and leave gaps in the tree."""
    if (major_version(source.text) or str(version[0])) == "2":
        return Qasm2Parser(source, reading).program()
    return Qasm3Parser(source, reading, parse_pulse_statement).program()


def check_syntax(source: Source, reading: Reading) -> None:
    """Check the syntax alone: resolve no name or include, and leave the bodies of calibrations unparsed."""
    if source.is_cqasm:
        from qstrata.frontend.cqasm.reader import read_cqasm

        read_cqasm(source, reading)
        return
    with suppress(StopReading):
        parse(source, reading)
    reading.raise_errors()
