"""OpenQL's Python interface, on qstrata: `import qstrata.openql as ql`."""

from qstrata.openql.kernel import Kernel
from qstrata.openql.operands import CReg, Operation, Unitary
from qstrata.openql.options import dump_options, get_option, get_version, initialize, print_options, set_option
from qstrata.openql.platform import Platform
from qstrata.openql.program import Program

__all__ = [
    "CReg",
    "Kernel",
    "Operation",
    "Platform",
    "Program",
    "Unitary",
    "dump_options",
    "get_option",
    "get_version",
    "initialize",
    "print_options",
    "set_option",
]
