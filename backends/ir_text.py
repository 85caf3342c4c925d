"""A module as IR text. Locations are included, so that a compile can resume from the text."""

from io import StringIO

from xdsl.dialects.builtin import ModuleOp
from xdsl.printer import Printer


def ir_text(module: ModuleOp) -> str:
    text = StringIO()
    Printer(stream=text, print_debuginfo=True).print_op(module)
    return text.getvalue() + "\n"
