"""The `qstrata` command."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qstrata._base.diagnostics import Error, Place
from qstrata._base.files import write_text
from qstrata._base.progress import watched
from qstrata._driver import api
from qstrata._driver.executables import Executable, load
from qstrata._driver.reading import read_module, read_source, reading_for
from qstrata.dialects.semantics.limits import DEFAULT_SHOTS
from qstrata.tools.console import reporting_crashes, run_command, run_process

if TYPE_CHECKING:
    from qstrata.runtime.results import Result


_LEVELS = ("source", "circuit", "gates", "schedule", "streams")
_TUNING = (
    "optimize",
    "schedule",
    "tolerance",
    "decouple",
    "decouple_delays",
    "toffoli",
    "layout",
    "objective",
    "verify",
)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib.metadata import version

        print(f"qstrata {version('qstrata')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    add = shared.add_argument
    add(
        "--target",
        metavar="T",
        help="line:N, ring:N, grid:RxC, heavy-hex:D, another name, or a JSON file (default: all-to-all)",
    )
    add("-O", dest="optimize", type=int, choices=range(4), default=2, help="level of optimisation (default: 2)")
    add("--schedule", default="alap", metavar="alap|asap|uniform", help="late, soon or evenly (default: alap)")
    add("--decouple", metavar="xx|xy4|uhrig[:N]", help="fill idle time with refocusing pulses")
    add("--decouple-delays", action="store_true", help="with --decouple, count fixed delays as idle time")
    add("--tolerance", type=float, metavar="X", help="infidelity that one rewrite may cost (default: 1e-12)")
    add(
        "--toffoli", choices=("fewest", "shallow", "line"), help="one circuit for every Toffoli (default: the cheapest)"
    )
    add("--layout", metavar="3,0,5|q[0]=3,...", help="the physical qubits on which some of the program's start")
    add("--objective", choices=("gates", "duration"), default="gates", help="what routing keeps low (default: gates)")
    add("--verify", action="store_true", help="check the result against the source, and name a pass that is wrong")
    add("--timing", action="store_true", help="print the time of each pass to standard error")
    add("--strict", action="store_true", help="refuse the spellings of the OpenQASM 3 drafts")
    add("--u-phase", choices=("paper", "spec"), help="global phase of U (default: spec from OpenQASM 3.1 on)")
    add("-I", "--include", action="append", default=[], type=Path, metavar="FOLDER", help="where includes are found")
    add("--limit", action="append", default=[], metavar="NAME=N", help="change a limit; a refusal names its own")

    parser = argparse.ArgumentParser(prog="qstrata", description="Compile and run quantum programs.")
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version and stop")
    commands = parser.add_subparsers(required=True, metavar="compile|run|draw")

    compiler = commands.add_parser("compile", parents=[shared], help="compile a program")
    compiler.set_defaults(command=_compile)
    add = compiler.add_argument
    add("file", metavar="FILE", help="OpenQASM 2 or 3, cQASM 1, or IR in a .mlir file")
    add("--emit", metavar="KIND", help="streams (the default), ir, qasm3, qasm2, cqasm, eqasm, q1asm, stats, ...")
    add(
        "-o",
        dest="output",
        type=Path,
        metavar="PATH",
        help="a folder for streams and q1asm, a file for the other kinds",
    )
    add("--level", choices=_LEVELS, help="how far ir, qasm3 or qasm2 is compiled (default: streams for ir, else gates)")
    add("--shots", type=int, metavar="N", help=f"the iterations of an instrument's loop (default: {DEFAULT_SHOTS})")
    add("--syntax-only", action="store_true", help="only parse the file")
    add("--print-pipeline", action="store_true", help="print the passes as an argument for qopt -p, and stop")

    running = argparse.ArgumentParser(add_help=False, parents=[shared])
    add = running.add_argument
    add("file", metavar="FILE|FOLDER", help="a program, or an executable that compile wrote")
    add("--seed", type=int, metavar="S", help="makes the result repeat")
    add("--input", action="append", default=[], metavar="NAME=VALUE", help="the value of an input")
    add("--extern", action="append", default=[], type=Path, metavar="FILE", help="Python, or a shared library")

    runner = commands.add_parser("run", parents=[running], help="run a program or an executable")
    runner.set_defaults(command=_run)
    add = runner.add_argument
    add("--level", choices=("streams", "source"), default="streams", help="emulate pulses, or apply ideal gates")
    add("--shots", type=int, default=DEFAULT_SHOTS, metavar="N", help=f"default: {DEFAULT_SHOTS}")
    add("--simulator", choices=("auto", "statevector", "stim"), default="auto", help="stim takes only Clifford gates")
    output = runner.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print JSON in place of a table")
    output.add_argument("--trace", action="store_true", help="print each instruction of one shot, with its time")

    drawer = commands.add_parser("draw", parents=[running], help="draw a schedule, or the signals of one shot")
    drawer.set_defaults(command=_draw)
    add = drawer.add_argument
    add("--by", choices=("qubit", "channel"), help="the rows (default: qubit for a program, channel for a folder)")
    add("-o", dest="output", type=Path, metavar="PATH", help="a .svg or .png file (default: SVG on standard output)")
    return parser


def _compile(options: argparse.Namespace) -> str:
    from qstrata._driver.emitting import recipe_for
    from qstrata._driver.pipeline import compiling, pipeline_for
    from qstrata._driver.targets import is_platform
    from qstrata.target.embedding import has_target, target_of

    kind = options.emit or ("eqasm" if is_platform(options.target) else "streams")
    pipeline = pipeline_for(options.target, **_tuning(options))
    recipe = recipe_for(kind, options.level, pipeline, options.target is not None, options.shots)
    if options.print_pipeline:
        return recipe.spelt_out() + "\n"
    file, output = Path(options.file), options.output
    if output is not None and output.exists() and file.exists() and output.samefile(file):
        raise Error("the output would overwrite the program", Place(options.file))
    with compiling():
        reading = reading_for(options.strict, options.u_phase, options.include, _limits(options.limit))
        if options.syntax_only:
            from qstrata.frontend.openqasm.syntax.parsing import check_syntax

            check_syntax(read_source(file), reading)
            return ""
        module = read_module(file, reading)
        if has_target(module):
            kind = options.emit or ("eqasm" if target_of(module).platform else "streams")
            recipe = recipe_for(kind, options.level, pipeline, True, options.shots)
        module, text_of = recipe.apply(module), recipe.product.text
        if output is None:
            return text_of(module)
        if recipe.product.save is not None:
            recipe.product.save(module, output)
        else:
            write_text(output, text_of(module))
    return ""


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


def _reading(options: argparse.Namespace) -> dict[str, Any]:
    reading = {"target": options.target, "strict": options.strict, "u_phase": options.u_phase}
    return reading | {"include_paths": options.include, "limits": _limits(options.limit)}


def _tuning(options: argparse.Namespace) -> dict[str, Any]:
    from qstrata.dialects.timing import require_policy

    require_policy(options.schedule)
    return {name: getattr(options, name) for name in _TUNING}


def _shot(options: argparse.Namespace) -> tuple[int | None, dict[str, str], dict[str, Any]]:
    from qstrata.tools.extern_files import ExternFiles

    return options.seed, _assignments("input", options.input), ExternFiles(options.extern)


def _executable(options: argparse.Namespace) -> Executable:
    file, tuning = Path(options.file), _tuning(options)
    if not file.is_dir():
        return api.compile(file, **_reading(options), **tuning)
    if options.decouple_delays or any(
        given is not None for given in (options.target, options.decouple, options.layout)
    ):
        raise Error("an executable is already compiled: it keeps its target and its pulses", Place(options.file))
    if options.verify:
        raise Error("an executable is already compiled: it has no source to be verified against", Place(options.file))
    return load(file)


def _require_program(options: argparse.Namespace, what: str) -> Path:
    if Path(options.file).is_dir():
        raise Error(f"an executable is already compiled: it has no {what}", Place(options.file))
    return Path(options.file)


def _run(options: argparse.Namespace) -> str:
    shot, limits = _shot(options), _limits(options.limit)
    if options.level == "source":
        if options.trace or options.decouple or options.decouple_delays:
            raise Error("--trace and --decouple act on streams, and not at source level")
        if options.verify:
            raise Error("--verify checks a compile, and a run at source level has none")
        result = api.interpret(
            _require_program(options, "source level"),
            options.shots,
            *shot,
            **_reading(options),
            simulator=options.simulator,
        )
    elif options.trace:
        return f"{_executable(options).trace(*shot, limits=limits)}\n"
    else:
        result = _executable(options).run(options.shots, *shot, limits=limits, simulator=options.simulator)
    return (json.dumps(result.to_json()) if options.json else _table(result)) + "\n"


def _draw(options: argparse.Namespace) -> str:
    if options.by == "channel" or (options.by is None and Path(options.file).is_dir()):
        seed, *given = _shot(options)
        picture = api.draw(_executable(options).trace(seed or 0, *given, limits=_limits(options.limit)))
    else:
        picture = api.draw(_require_program(options, "gates to draw by qubit"), **_reading(options), **_tuning(options))
    if options.output is None:
        return picture._repr_svg_()
    picture.save(options.output)
    return ""


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)

    def command() -> None:
        with (
            watched(options.timing),
            reporting_crashes(options.file if options.file.lower().endswith(".mlir") else None),
        ):
            text = options.command(options)
        sys.stdout.write(text)

    return run_command(command)


def entry() -> int:
    if sys.argv[1:2] == ["compile"]:
        # Its matrices are small, and starting threads for them takes longer than all their products.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return run_process(main)
