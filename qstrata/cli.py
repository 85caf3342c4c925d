"""The `qstrata` command."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qstrata import api
from qstrata.console import run_command, run_process
from qstrata.diagnostics import Error, Place
from qstrata.files import write_text

if TYPE_CHECKING:
    from qstrata.runtime.results import Result


_LEVELS = ("source", "gates", "schedule", "streams")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib.metadata import version

        print(f"qstrata {version('qstrata')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    add = shared.add_argument
    add("--target", metavar="T", help="line:N, grid:RxC, full:N, transmon-cz or a JSON file (default: all-to-all)")
    add("-O", dest="optimize", type=int, choices=range(4), default=2, help="level of optimisation (default: 2)")
    add("--schedule", default="alap", metavar="alap|asap", help="as late or as soon as possible (default: alap)")
    add("--tolerance", type=float, metavar="X", help="infidelity that one rewrite may cost (default: 1e-12)")
    add("--strict", action="store_true", help="refuse the spellings of the OpenQASM 3 drafts")
    add("--u-phase", choices=("paper", "spec"), help="global phase of U (default: spec from OpenQASM 3.1 on)")
    add("-I", "--include", action="append", default=[], type=Path, metavar="FOLDER", help="where includes are found")
    add("--limit", action="append", default=[], metavar="NAME=N", help="change a limit; a refusal names its own")

    parser = argparse.ArgumentParser(prog="qstrata", description="Compile and run quantum programs.")
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version and stop")
    commands = parser.add_subparsers(required=True, metavar="compile|run")

    compiler = commands.add_parser("compile", parents=[shared], help="compile a program")
    compiler.set_defaults(command=_compile)
    add = compiler.add_argument
    add("file", metavar="FILE", help="OpenQASM 2 or 3, or IR in a .mlir file")
    add("--emit", default="streams", metavar="KIND", help="streams (the default), ir, qasm3, qasm2, stats or schedule")
    add("-o", dest="output", type=Path, metavar="PATH", help="a folder for streams, a file for the other kinds")
    add("--level", choices=_LEVELS, help="how far ir, qasm3 or qasm2 is compiled (default: streams for ir, else gates)")
    add("--syntax-only", action="store_true", help="only parse the file")
    add("--print-pipeline", action="store_true", help="print the passes as an argument for qopt -p, and stop")

    runner = commands.add_parser("run", parents=[shared], help="run a program or an executable")
    runner.set_defaults(command=_run)
    add = runner.add_argument
    add("file", metavar="FILE|FOLDER", help="a program, or an executable that compile wrote")
    add("--level", choices=("streams", "source"), default="streams", help="emulate pulses, or apply ideal gates")
    add("--shots", type=int, default=api.DEFAULT_SHOTS, metavar="N", help=f"default: {api.DEFAULT_SHOTS}")
    add("--seed", type=int, metavar="S", help="makes the result repeat")
    add("--input", action="append", default=[], metavar="NAME=VALUE", help="the value of an input")
    add(
        "--extern",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a Python file or a shared library with externs",
    )
    add("--json", action="store_true", help="print JSON in place of a table")
    return parser


def _compile(options: argparse.Namespace) -> None:
    from xdsl.context import Context

    from qstrata.pipeline import compiling, pipeline_for
    from qstrata.products import PRODUCTS

    if options.emit not in PRODUCTS:
        raise Error(f"qstrata cannot emit '{options.emit}'; it emits {', '.join(PRODUCTS)}")
    (usual, *others), text_of = PRODUCTS[options.emit]
    if (stage := options.level or usual) not in (usual, *others):
        raise Error(f"'{options.emit}' is emitted at the level {' or '.join([usual, *others])}, and not {stage}")
    pipeline = pipeline_for(options.target, options.optimize, options.schedule, options.tolerance, stage)
    if options.print_pipeline:
        print(pipeline.spelt_out())
        return
    file, output = Path(options.file), options.output
    if output is not None and output.exists() and file.exists() and output.samefile(file):
        raise Error("the output would overwrite the program", Place(options.file))
    with compiling():
        reading = api.reading_for(options.strict, options.u_phase, options.include, _limits(options.limit))
        if options.syntax_only:
            from qstrata.frontend.parsing import check_syntax

            check_syntax(api.read_source(file), reading)
            return
        module = api.read_module(file, reading)
        pipeline.apply(Context(), module)
        if output is None:
            sys.stdout.write(text_of(module))
        elif options.emit == "streams":
            from qstrata.backends.streams import save_streams, stream_files

            save_streams(stream_files(module), output)
        else:
            write_text(output, text_of(module))


def _assignments(what: str, texts: Sequence[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        name, equals, value = map(str.strip, text.partition("="))
        if not equals or name in values:
            raise Error(f"{what} '{name}' is given twice" if equals else f"--{what} takes NAME=VALUE, not '{text}'")
        values[name] = value
    return values


def _limits(texts: Sequence[str]) -> dict[str, Any]:
    return {name: int(text) if text.isdecimal() else text for name, text in _assignments("limit", texts).items()}


def _table(result: "Result") -> str:
    rows = [[*result.counts[0].values, "shots"]]
    rows += (
        [*(v if isinstance(v, str) else json.dumps(v) for v in values.values()), str(n)] for values, n in result.counts
    )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows)


def _run(options: argparse.Namespace) -> None:
    from qstrata.extern_files import ExternFiles

    if options.schedule not in ("alap", "asap"):
        raise Error(f"qstrata does not support the schedule {options.schedule!r}; it has alap and asap")
    file = Path(options.file)
    run = options.shots, options.seed, _assignments("input", options.input), ExternFiles(options.extern)
    limits = _limits(options.limit)
    reading = {"target": options.target, "strict": options.strict, "u_phase": options.u_phase}
    reading |= {"include_paths": options.include, "limits": limits}
    if file.is_dir():
        if options.level == "source" or options.target is not None:
            raise Error(
                "an executable is already compiled: it has no source level, and keeps its target", Place(options.file)
            )
        result = api.load(file).run(*run, limits=limits)
    elif options.level == "source":
        result = api.interpret(file, *run, **reading)
    else:
        tuning = {"optimize": options.optimize, "schedule": options.schedule, "tolerance": options.tolerance}
        result = api.compile(file, **reading, **tuning).run(*run, limits=limits)
    print(json.dumps(result.to_json()) if options.json else _table(result))


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    return run_command(lambda: options.command(options))


def entry() -> int:
    return run_process(main)
