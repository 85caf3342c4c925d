"""How long stretches take to solve, and how scheduling grows with the number of gates. Prints Markdown."""

import argparse
import json
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from processes import measure
from xdsl.context import Context

from qstrata._driver.pipeline import Compile, compiling, pass_class
from qstrata._driver.reading import read_module

QUBITS, STRETCHES = 100, 5000
HEADER = f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{QUBITS}] q;\n'


def target(with_resources: bool) -> dict[str, object]:
    chance = random.Random(1)
    pairs = [(a, a + 1) for a in range(QUBITS - 1)]
    gates = {"x": 20, "sx": 16, "cz": 60} | {f"cz {a} {b}": chance.randrange(40, 200) for a, b in pairs}
    data: dict[str, object] = {"format": 1, "qubits": QUBITS, "dt": 1e-9}
    data["gates"] = {name: {"duration": duration} for name, duration in gates.items()}
    if with_resources:
        generators = [{"kind": "generator", "qubits": list(range(a, a + 5))} for a in range(0, QUBITS, 5)]
        data["resources"] = generators + [
            {"kind": "exclusion", "couplings": pairs[a : a + 3]} for a in range(QUBITS - 3)
        ]
    return data


def layers(count: int) -> Iterator[list[str]]:
    """Of a brickwork: a gate on each qubit, then one on each of half of the couplings."""
    chance = random.Random(2)
    for layer in range(count):
        singles = [f"{chance.choice(['x', 'sx'])} ${a};" for a in range(QUBITS)]
        yield singles + [f"cz ${a}, ${a + 1};" for a in range(layer % 2, QUBITS - 1, 2)]


def stretchy(shape: str) -> str:
    lines = [HEADER.rpartition("qubit")[0], *(f"stretch s{n};" for n in range(STRETCHES))]
    for number, gates in enumerate(layers(STRETCHES // QUBITS)):
        lines += gates
        for a in range(QUBITS):
            name = f"s{number * QUBITS + a}"
            lines.append(
                f"delay[{name}] ${a};" + f" x ${a}; delay[2 * {name}] ${a};" * (shape == "weighted, between barriers")
            )
        lines += ["barrier;"] * ("barriers" in shape)
    return "\n".join(lines)


def seconds_in(name: str, source: str, pipeline: Compile, repeats: int) -> float:
    options, times = dict(pipeline.passes())[name], []
    for _ in range(repeats):
        with compiling():
            module = read_module(source)
            pipeline.apply_before(name, module)
            started = time.perf_counter()
            pass_class(name)(**options).apply(Context(), module)
            times.append(time.perf_counter() - started)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="runs of each, of which the fastest counts")
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        free, limited, program = (Path(folder, name) for name in ("free.json", "limited.json", "program.qasm"))
        free.write_text(json.dumps(target(False)))
        limited.write_text(json.dumps(target(True)))
        print(f"| {STRETCHES} stretches on {QUBITS} qubits | solving s | whole process s |\n| --- | ---: | ---: |")
        for shape in ("between barriers", "weighted, between barriers", "in one connected problem"):
            program.write_text(source := stretchy(shape))
            solving = seconds_in("resolve-stretches", source, Compile(str(free), until="schedule"), repeats)
            command = [str(Path(sys.executable).with_name("qstrata")), "compile", str(program), "--target", str(free)]
            print(f"| {shape} | {solving:.2f} | {measure([*command, '--emit', 'schedule'], repeats).seconds:.2f} |")
        small, large = (HEADER.rpartition("qubit")[0] + "\n".join(map("\n".join, layers(n))) for n in (40, 400))
        print("\n| policy | resources | 5,980 gates s | 59,800 gates s | ratio |\n| --- | --- | ---: | ---: | ---: |")
        for file in (free, limited):
            for policy in ("asap", "alap", "uniform"):
                pipeline = Compile(str(file), 0, policy, until="schedule")
                few, many = (seconds_in("schedule", source, pipeline, repeats) for source in (small, large))
                print(
                    f"| {policy} | {'yes' if file is limited else 'no'} | {few:.3f} | {many:.3f} | {many / few:.1f} |"
                )


if __name__ == "__main__":
    main()
