"""`include`: the built-in libraries, and files."""

from pathlib import Path

from qstrata._base.diagnostics import Error
from qstrata._base.files import read_text
from qstrata.dialects.semantics.vocabulary import LIBRARIES, QISKIT_ADDITIONS
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.symbols import table_gate
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.syntax.parsing import parse
from qstrata.frontend.source import Source, StopReading


def _include_library(context: Context, node: nodes.Directive, library: str) -> None:
    for name in sorted(LIBRARIES[library]):
        replaceable = library == "qelib1.inc" and name in QISKIT_ADDITIONS
        known = context.gates.setdefault(name, table_gate(name, replaceable))
        if known.defined and not replaceable:
            raise context.error(node, f"{library} defines gate '{name}', which is already defined")


def _find(context: Context, node: nodes.Directive) -> Path:
    """Find an included file. A program given as text, and all that it includes, is confined to the include paths."""
    allowed, is_confined = context.reading.include_paths, context.main.folder is None
    if is_confined and not allowed:
        raise context.error(node, f"cannot include '{node.text}': a program given as text reads no files")
    # The OpenQASM 2 paper looks in the working directory.
    working = [Path()] if context.version < (3, 0) and not is_confined else []
    folders = [*filter(None, [context.source.folder]), *allowed, *working]
    for folder in folders:
        try:
            path = folder / node.text
            if is_confined and not any(path.resolve().is_relative_to(root.resolve()) for root in allowed):
                continue
            if path.is_file():
                return path
        except (OSError, ValueError, RuntimeError):
            continue
    searched = ", ".join(dict.fromkeys(map(str, folders)))
    raise context.error(node, f"cannot find the file '{node.text}' in {searched}")


def _include_file(context: Context, node: nodes.Directive) -> None:
    outer, limits, path = context.source, context.reading.limits, _find(context, node)
    if path.resolve() in context.includes:
        raise context.error(node, f"'{node.text}' includes itself")
    context.files_read += 1
    if len(outer.chain) >= limits.includes or context.files_read > limits.includes**2:
        raise context.error(node, f"there are too many nested includes {limits.stated('includes')}")
    try:
        source = Source(str(path), read_text(path), path.parent, outer, node.at)
    except Error as error:
        raise context.error(node, f"cannot include '{node.text}': {error.message}") from None
    context.sources[source.name] = source.text
    errors_before = len(context.reading.errors)
    program = parse(source, context.reading, context.version)
    if len(context.reading.errors) > errors_before:
        raise StopReading
    if program.version is not None and program.version[0] != context.version[0]:
        raise context.error(node, f"'{node.text}' is in another version of OpenQASM")
    origin = context.origin
    if origin == "inline":
        context.origin = "included"
    context.includes.append(path.resolve())
    with context.inside(context.builder, context.scope, source=source):
        context.check_all(program.statements)
    context.includes.pop()
    context.origin = origin


def check_include(context: Context, node: nodes.Directive) -> None:
    if node.text == "stdgates.qasm":
        context.draft(node, "'stdgates.qasm'", "'stdgates.inc'")
    library = "stdgates.inc" if node.text == "stdgates.qasm" else node.text
    if library == "stdpulses.inc":
        # Its waveform templates are built in.
        return
    if library in LIBRARIES:
        _include_library(context, node, library)
        return
    try:
        _include_file(context, node)
    except Error as error:
        # Without the file's definitions, every later use of one would be reported too.
        context.reading.report(error, is_final=True)
