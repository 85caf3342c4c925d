"""How the time of a compile to streams grows with the amount of control flow."""

import argparse
import time
from collections.abc import Callable

from tables import table

import qstrata

_HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\nbit b;\nh q[0];\nb = measure q[0];\n'
_STEP = "h q[0]; b = measure q[0];"


def _exits(word: str, count: int) -> str:
    return f"if (b) {word}; {_STEP}\n" * count


def _nested(opening: str, count: int) -> str:
    return f"{opening} {{ {_STEP}\n" * count + "}" * count


SHAPES: dict[str, Callable[[int], str]] = {
    "bare break": lambda n: f"for int i in [0:99] {{ {_STEP}\n" + "if (b) break;\n" * n + "}",
    "break": lambda n: f"for int i in [0:99] {{\n{_exits('break', n)}}}",
    "continue": lambda n: f"for int i in [0:99] {{\n{_exits('continue', n)}}}",
    "return": lambda n: f"def f(qubit[2] q, bit b) -> bit {{\n{_exits('return b', n)}return b; }}\nb = f(q, b);",
    "end": lambda n: _exits("end", n),
    "nested if": lambda n: _nested("if (b)", n),
    "else if": lambda n: "int[16] k = 0; k[0] = b; k[5] = measure q[1];\n"
    + " else ".join(f"if (k == {case}) {{ {_STEP} }}\n" for case in range(n)),
    "nested while": lambda n: _nested("while (b)", n),
    "nested for": lambda n: "".join(f"for int i{at} in [0:int(b)] {{ {_STEP}\n" for at in range(n)) + "}" * n,
    "nested box": lambda n: _nested("box", n),
}
