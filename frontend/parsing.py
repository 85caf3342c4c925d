"""A file to its syntax tree, in the grammar of its version."""

from qstrata.frontend import nodes
from qstrata.frontend.lexer import major_version
from qstrata.frontend.parse_qasm2 import Qasm2Parser
from qstrata.frontend.parse_qasm3 import Qasm3Parser
from qstrata.frontend.source import Source

DEFAULT_VERSION = (3, 0)


def parse(
    source: Source, strict: bool, version: tuple[int, int] = DEFAULT_VERSION, syntax_only: bool = False
) -> nodes.Program:
    """`version` is for a file with no header."""
    if (major_version(source.text) or str(version[0])) == "2":
        return Qasm2Parser(source, strict).program()
    return Qasm3Parser(source, strict, syntax_only).program()
