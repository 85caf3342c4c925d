"""Compiling many programs side by side."""

import os
import socket
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, Unpack

from xdsl.dialects.builtin import ModuleOp

from qstrata._base.diagnostics import Error, SourceWarning
from qstrata._driver import api
from qstrata._driver.executables import Executable
from qstrata._driver.reading import Program
from qstrata.backends.ir_text import ir_text

if TYPE_CHECKING:
    from qstrata._driver.api import Where

_Outcome = tuple[Executable | Exception, list[Warning | str]]


def _compile_one(source: Program, target: "Where", optimize: int, options: api.Options, caller: str) -> _Outcome:
    """A worker in another process hands its warnings back. Threads share their filters, which must be left alone."""
    with warnings.catch_warnings(record=True) if caller != _this_process() else nullcontext([]) as caught:
        outcome: Executable | Exception
        try:
            outcome = api.compile(source, target, optimize, **options)
        except Error as error:
            outcome = error
    return outcome, [one.message for one in caught or () if issubclass(one.category, SourceWarning)]


def _this_process() -> str:
    return f"{socket.gethostname()} {os.getpid()}"


def _submitted(executor: Executor | None, *arguments: Any) -> "Future[_Outcome]":
    future: Future[_Outcome] = Future()
    try:
        if executor is not None:
            return executor.submit(_compile_one, *arguments)
        future.set_result(_compile_one(*arguments))
    except Exception as error:
        future.set_exception(error)
    return future


def compile_many(
    sources: Iterable[Program],
    target: "Where" = None,
    optimize: int = 2,
    *,
    executor: Executor | None = None,
    **options: Unpack[api.Options],
) -> list[Executable | Exception]:
    """For each program, in order, its executable or what stopped it. Files are read where the workers run."""
    if isinstance(sources, str | os.PathLike | ModuleOp) or hasattr(sources, "num_qubits"):
        raise Error("compile_many takes a list of programs, and this is one")
    if executor is not None and not isinstance(executor, ThreadPoolExecutor):
        # IR is too deep to pickle, so it goes to another process as text.
        sources = [ir_text(source) if isinstance(source, ModuleOp) else source for source in sources]
    futures = [_submitted(executor, source, target, optimize, options, _this_process()) for source in sources]
    outcomes: list[Executable | Exception] = []
    for future in futures:
        try:
            outcome, caught = future.result()
            for warning in caught:
                warnings.warn(warning, stacklevel=2)
        except Exception as error:
            outcome = error
        outcomes.append(outcome)
    return outcomes
