"""What both commands do at the terminal: errors and warnings as diagnostics, with no traceback."""

import gc
import io
import os
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from qstrata._base.diagnostics import Error, Place, SourceWarning
from qstrata.tools.startup import caching_dataclasses


def run_process(main: Callable[[], int]) -> int:
    """Run a command as the whole of a process, whose garbage is not worth collecting."""
    gc.disable()
    try:
        with caching_dataclasses():
            return main()
    finally:
        gc.freeze()


@contextmanager
def reporting_crashes(ir_file: str | None) -> Iterator[None]:
    """IR can say more than any front end does. A crash on it is a diagnostic, unless a plug-in's code was running."""
    try:
        yield
    except (Error, MemoryError, RecursionError, OSError):
        raise
    except Exception as error:
        modules = [frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__)]
        packages = {name.partition(".")[0] for name in modules} - sys.stdlib_module_names
        if ir_file is None or not packages <= {"qstrata", "xdsl", "numpy", "scipy"}:
            raise
        message = f"internal error: this IR cannot be handled ({type(error).__name__} in {modules[-1]}: {error})"
        raise Error(message, Place(ir_file)) from error


def run_command(command: Callable[[], None]) -> int:
    """Run a command, and give its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.set_int_max_str_digits(0)
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if issubclass(category, SourceWarning):
            print(message, file=sys.stderr)
        else:
            show_others(message, category, *place)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", SourceWarning)
            warnings.showwarning = show  # type: ignore[assignment]
            command()
            sys.stdout.flush()
    except Error as error:
        print(error, file=sys.stderr)
        return 1
    except (MemoryError, RecursionError):
        print(Error("this program is too large or too deeply nested"), file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    return 0
