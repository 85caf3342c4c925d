"""Timing a whole process, with its peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from typing import NamedTuple


class Measurement(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measure_once(command: Sequence[str]) -> Measurement:
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"{' '.join(command)} exited with {process.returncode}")
        output.seek(0)
        return Measurement(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output.read())


def measure(command: Sequence[str], repeats: int) -> Measurement:
    """The fastest of several runs, since other work on the machine only ever adds time."""
    return min(measure_once(command) for _ in range(repeats))
