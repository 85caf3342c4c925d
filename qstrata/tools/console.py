"""What both commands do at the terminal: errors and warnings as diagnostics, with no traceback."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Callable
from typing import Any

from qstrata._base.diagnostics import Error, SourceWarning
from qstrata.tools.startup import caching_dataclasses


def run_process(main: Callable[[], int]) -> int:
    """Run a command as the whole of a process, whose garbage is not worth collecting."""
    gc.disable()
    try:
        with caching_dataclasses():
            return main()
    finally:
        gc.freeze()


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
