"""A module as IR text, with the locations that make it the whole state of a compile."""

from io import StringIO

from xdsl.dialects.builtin import ModuleOp
from xdsl.printer import Printer


def ir_text(module: ModuleOp) -> str:
    text = StringIO()
    Printer(stream=text, print_debuginfo=True).print_op(module)
    return text.getvalue() + "\n"
