"""Writes the reference pages for dialects and passes from their docstrings: `make docs`."""

import dataclasses
import inspect
import re
import sys
from pathlib import Path

from xdsl.ir import Dialect
from xdsl.irdl import IRDLOperation

from qstrata._driver.passes import PASSES
from qstrata._driver.pipeline import Compile, pass_class
from qstrata._driver.registry import DIALECTS
from qstrata.dialects.controller import InstructionOp
from qstrata.dialects.semantics.instructions import FORMS

NOTICE = "<!-- Written by docs/generate.py from the docstrings in the code. -->"
_INTERNAL = ("call", "rank", "linked_name", "results_given", "shared_values", "typed_arguments")
"""Accessors that only our own passes should rely on."""


def _plain(annotation: object) -> str:
    return re.sub(r"\b(\w+\.)+", "", inspect.formatannotation(annotation)).replace("'", "")


def _constructor(op: type[IRDLOperation]) -> str:
    signature = inspect.signature(op.__init__)
    parts = []
    for parameter in list(signature.parameters.values())[1:]:
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        default = "" if parameter.default is parameter.empty else f" = {parameter.default}"
        parts.append(f"{parameter.name}: {_plain(parameter.annotation)}{default}")
    return f"{op.__name__}({', '.join(parts)})"


def _accessors(op: type[IRDLOperation]) -> list[str]:
    definition = op.get_irdl_definition()
    declared = [name for name, _ in (*definition.operands, *definition.results, *definition.regions)]
    ours = (kind for kind in reversed(op.__mro__) if kind.__module__.startswith("qstrata."))
    computed = [name for kind in ours for name, member in vars(kind).items() if isinstance(member, property)]
    return [name for name in dict.fromkeys([*declared, *definition.properties, *computed]) if name not in _INTERNAL]


def _op_entry(op: type[IRDLOperation]) -> str:
    paragraphs = (inspect.getdoc(op) or "").split("\n\n")
    if len(paragraphs) > 1 and op.name.partition(".")[0] + "." in paragraphs[-1]:
        paragraphs[-1] = f"```mlir\n{paragraphs[-1]}\n```"
    accessors = ", ".join(f"`{name}`" for name in _accessors(op))
    python = f"`{_constructor(op)}`" + (f" has {accessors}." if accessors else "")
    return "\n\n".join([f"### `{op.name}`", *paragraphs, python])


def _instruction_table(dialect: Dialect) -> str:
    lines = [
        "Each [instruction](controllers.md#instructions) is an op of its own name, with its operands in parentheses. "
        "Each operand is a property that holds one of the attributes above, or a symbol reference for a waveform.",
        "",
        "| Instruction | Class and operands | Meaning |",
        "| --- | --- | --- |",
    ]
    for op in dialect.operations:
        if issubclass(op, InstructionOp) and op.name.removeprefix("controller.") in FORMS:
            meaning, example = (inspect.getdoc(op) or "").split("\n\n")
            operands = ", ".join(op.operand_names())
            lines.append(f"| `{example}` | `{op.__name__}({operands})` | {meaning} |")
    return "\n".join(lines)


def dialects_page() -> str:
    parts = [
        f"{NOTICE}\n# Dialects",
        "Every op has a custom syntax, the generic one of MLIR, a verifier, and a class in `qstrata.dialects.NAME` "
        "with the constructor and the accessors that are given here. Users' text in the IR, such as a "
        "name or a pragma, is ASCII, with any other character and `%` percent-encoded as in a URL.",
    ]
    for name, load in DIALECTS.items():
        dialect = load()
        parts += [f"## `{name}`", inspect.getdoc(sys.modules[f"qstrata.dialects.{name}"]) or ""]
        rows = (f"| `{a.name}` | {' '.join((inspect.getdoc(a) or '').split())} |" for a in dialect.attributes)
        parts.append("\n".join(["| Type or attribute | Meaning |", "| --- | --- |", *rows]))
        if name == "controller":
            parts.append(_instruction_table(dialect))
        own = (op for op in dialect.operations if op.name.removeprefix("controller.") not in FORMS)
        parts += (_op_entry(op) for op in own)
    return "\n\n".join(parts) + "\n"


def passes_page() -> str:
    parts = [
        f"{NOTICE}\n# Passes",
        "Run them with `qopt FILE -p 'PASS,PASS{option=value}'`. They stand here in the order of a compile, which "
        "`qstrata compile FILE --print-pipeline` prints. A real number in an option needs its point: `1.0e-9`.",
    ]
    for name in (Compile.name, *PASSES):
        kind = pass_class(name)
        parts += [f"## `{name}`", inspect.getdoc(kind) or ""]
        if options := [f"`{field.name}` (default `{field.default}`)" for field in dataclasses.fields(kind)]:
            parts.append(f"Options: {', '.join(options)}.")
    return "\n\n".join(parts) + "\n"


PAGES = {"dialects.md": dialects_page, "passes.md": passes_page}

if __name__ == "__main__":
    for file, write in PAGES.items():
        Path(__file__).with_name(file).write_text(write(), encoding="utf-8")
