"""Source to IR beside `openqasm3.parse`, on the same OpenQASM 3 text, inside one warm process.

Each circuit is written as OpenQASM 3 by Qiskit. Prints JSON: seconds for each, by circuit.
Usage: front_end.py CIRCUIT...
"""

import gc
import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import openqasm3
from qiskit import qasm2, qasm3

from qstrata._driver.pipeline import compiling
from qstrata._driver.reading import read_module


def to_ir(text: str) -> object:
    with compiling():
        return read_module(text)


def seconds_once(work: Callable[[], object]) -> float:
    gc.collect()
    started = time.perf_counter()
    result = work()
    seconds = time.perf_counter() - started
    del result
    return seconds


def seconds_for(work: Callable[[], object]) -> float:
    """The fastest of up to five runs, as many as start within two seconds."""
    times = [seconds_once(work)]
    while len(times) < 5 and sum(times) < 2:
        times.append(seconds_once(work))
    return min(times)


def main(files: list[str]) -> None:
    load = partial(qasm2.load, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    texts = {Path(file).stem: qasm3.dumps(load(file)) for file in files}
    readers = {"qstrata": to_ir, "openqasm3": openqasm3.parse}
    # Both load code and fill caches on their first text.
    for read in readers.values():
        read(min(texts.values(), key=len))
    times = {
        name: {reader: seconds_for(partial(read, text)) for reader, read in readers.items()}
        for name, text in texts.items()
    }
    print(json.dumps(times))


if __name__ == "__main__":
    main(sys.argv[1:])
