"""The `qopt` command: xDSL's opt tool with our dialects, and with diagnostics in place of tracebacks."""

import argparse
import sys
import time
from collections.abc import Sequence
from io import BytesIO, StringIO
from pathlib import Path
from typing import IO

from xdsl.dialects.builtin import ModuleOp
from xdsl.printer import Printer
from xdsl.utils.exceptions import ArgSpecParseError, DiagnosticException, ParseError
from xdsl.xdsl_opt_main import xDSLOptMain

from qstrata._base.diagnostics import Error, Place
from qstrata._base.files import decode, write_text
from qstrata._driver.passes import PASSES
from qstrata._driver.pipeline import Compile, compiling, pass_class
from qstrata.dialects.ir.legality import after_passes
from qstrata.frontend.ir_reader import as_diagnostic, parse_ir
from qstrata.frontend.source import Source
from qstrata.tools.console import reporting_crashes, run_command, run_process
from qstrata.transforms.analysis.verifier import verify


class _Help(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        parser.print_help()
        print("\npasses of qstrata:")
        for name in (Compile.name, *PASSES):
            print(f"  {name:22}{(pass_class(name).__doc__ or '').splitlines()[0]}")
        parser.exit()


class _Output(StringIO):
    """Keeps its text when xDSL closes it, so that a file is written only after a run that worked."""

    def close(self) -> None:
        pass


class QOpt(xDSLOptMain):
    def register_all_arguments(self, arg_parser: argparse.ArgumentParser) -> None:
        arg_parser.prog, arg_parser.conflict_handler = "qopt", "resolve"
        arg_parser._optionals.conflict_handler = "resolve"
        super().register_all_arguments(arg_parser)
        arg_parser.add_argument("-h", "--help", action=_Help, nargs=0, help="show this help and the passes")
        arg_parser.add_argument("--keep-meaning", action="store_true", help="name a pass that changes the results")

    def setup_pipeline(self) -> None:
        super().setup_pipeline()
        self.output = _Output()
        self.done: set[str] = set()

    def prepare_input(self) -> tuple[list[tuple[IO[bytes], int]], str]:
        if self.args.input_file == "-":
            self.args.input_file = None
        return super().prepare_input()

    def get_input_stream(self) -> tuple[IO[bytes], str]:
        try:
            stream, extension = super().get_input_stream()
        except OSError as error:
            raise Error(f"cannot read this file: {error.strerror}", Place(self.get_input_name())) from None
        return stream, extension if extension in self.available_frontends else "qasm"

    def prepare_output(self) -> IO[str]:
        return sys.stdout if self.args.output_file is None else self.output

    def parse_chunk(self, chunk: IO[bytes], file_extension: str, start_offset: int = 0) -> ModuleOp | None:
        name = self.get_input_name()
        # Blank lines in front keep the line numbers of a split file.
        source = Source(name, "\n" * start_offset + decode(chunk.read(), name))
        if (self.args.frontend or file_extension) != "mlir":
            return super().parse_chunk(BytesIO(source.text.encode()), file_extension)
        try:
            return parse_ir(self.ctx, source, not self.args.no_implicit_module)
        except ParseError as error:
            if self.args.parsing_diagnostics:
                print(as_diagnostic(error, source))
                return None
            raise as_diagnostic(error, source) from None

    def apply_passes(self, prog: ModuleOp) -> None:
        passes = self.pipeline.passes
        self.done.clear()
        if self.args.keep_meaning:
            from qstrata._driver.verification import apply_verified

            verify(prog)
            single = [part for one in passes for part in (one.parts(prog) if isinstance(one, Compile) else [one])]
            apply_verified(single, prog, self.ctx)
            passes = ()
        for position, current in enumerate([None, *passes]):
            if current is not None:
                started = time.perf_counter()
                names = [one.name for one in current.parts(prog)] if isinstance(current, Compile) else [current.name]
                current.apply(self.ctx, prog)
                self.done.update(names)
                if self.args.time_passes:
                    print(f"Pass {current.name} took {time.perf_counter() - started} seconds")
            if not self.args.disable_verify:
                verify(prog)
            if current is not None and position < len(passes) and self.args.print_between_passes:
                print(f"IR after {current.name}:")
                Printer(stream=sys.stdout, print_debuginfo=self.args.print_debuginfo).print_op(prog)
                print("\n")


def main(arguments: Sequence[str] | None = None) -> int:
    def command() -> None:
        try:
            tool = QOpt("Run passes on IR or OpenQASM.", arguments)
        except ArgSpecParseError as error:
            raise Error(f"in an option: {str(error).strip().splitlines()[-1].strip()}") from None
        except ValueError as error:
            raise Error(str(error)) from None
        try:
            with compiling(), after_passes(tool.done), reporting_crashes(tool.get_input_name()):
                tool.run()
        except DiagnosticException as error:
            raise error if isinstance(error, Error) else Error(str(error), Place(tool.get_input_name())) from None
        if tool.args.output_file is not None:
            write_text(Path(tool.args.output_file), tool.output.getvalue())

    return run_command(command)


def entry() -> int:
    return run_process(main)
