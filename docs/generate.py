"""Writes the reference pages for dialects and passes from their docstrings: `make docs`."""

import dataclasses
import inspect
import sys
from pathlib import Path

from qstrata._driver.passes import PASSES
from qstrata._driver.pipeline import Compile, pass_class
from qstrata._driver.registry import DIALECTS
from qstrata.dialects.semantics.instructions import FORMS

NOTICE = "<!-- Written by docs/generate.py from the docstrings in the code. -->"


def _op_entry(name: str, doc: str) -> str:
    paragraphs = doc.split("\n\n")
    has_example = len(paragraphs) > 1 and name.partition(".")[0] + "." in paragraphs[-1]
    example = f"\n\n```mlir\n{paragraphs.pop()}\n```" if has_example else ""
    return f"### `{name}`\n\n" + "\n\n".join(paragraphs) + example


def dialects_page() -> str:
    parts = [
        f"{NOTICE}\n# Dialects",
        "Every op has a custom syntax, the generic one of MLIR, and a verifier. Users' text in the IR, such as a "
        "name or a pragma, is ASCII, with any other character and `%` percent-encoded as in a URL.",
    ]
    for name, load in DIALECTS.items():
        dialect = load()
        parts += [f"## `{name}`", inspect.getdoc(sys.modules[f"qstrata.dialects.{name}"]) or ""]
        rows = (f"| `{a.name}` | {' '.join((inspect.getdoc(a) or '').split())} |" for a in dialect.attributes)
        parts.append("\n".join(["| Type or attribute | Meaning |", "| --- | --- |", *rows]))
        if name == "controller":
            parts.append(
                "Each [instruction](controllers.md#instructions) is an op of its own name, with its arguments in "
                "parentheses: `controller.play(drive0, w0, 0.5)`."
            )
        own = (op for op in dialect.operations if op.name.removeprefix("controller.") not in FORMS)
        parts += (_op_entry(op.name, inspect.getdoc(op) or "") for op in own)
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
