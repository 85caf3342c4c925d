"""How the time of a compile grows with the amount of control flow, and how soon an endless loop is reported."""

import argparse
import time
from collections.abc import Callable

from tables import print_heading, print_row

import qstrata

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\nbit b;\nh q[0];\nb = measure q[0];\n'
STEP = "h q[0]; b = measure q[0];"


def exits(word: str, count: int) -> str:
    return f"if (b) {word}; {STEP}\n" * count


def nested(opening: str, count: int) -> str:
    return f"{opening} {{ {STEP}\n" * count + "}" * count


SHAPES: dict[str, tuple[int, Callable[[int], str]]] = {
    "`if (b) break;` in one loop": (400, lambda n: f"for int i in [0:99] {{ {STEP}\n" + "if (b) break;\n" * n + "}"),
    "the same, with a measurement after each": (400, lambda n: f"for int i in [0:99] {{\n{exits('break', n)}}}"),
    "`if (b) end;`, with a measurement after each": (400, lambda n: exits("end", n)),
    "nested `if`": (200, lambda n: nested("if (b)", n)),
    "nested `while`": (200, lambda n: nested("while (b)", n)),
}
ENDLESS_LOOPS = {
    "`while (true)`": "while (true) x q[0];",
    "a measurement that never changes, and a counter": "int n; b = 0; while (!b) { n += 1; b = measure q[1]; }",
}


def compile_seconds(body: str, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        qstrata.compile(HEAD + body)
        times.append(time.process_time() - start)
    return min(times)


def seconds_until_reported(body: str) -> float:
    executable = qstrata.compile(HEAD + body)
    start = time.process_time()
    try:
        executable.run(shots=1, seed=1)
    except qstrata.Error as error:
        if "does this loop end" in error.message:
            return time.process_time() - start
        raise
    raise SystemExit(f"this loop ended: {body}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    compile_seconds(nested("if (b)", 2), 1)
    print_heading("program", "count", "s", "a quarter as many s", "ratio")
    for name, (count, write) in SHAPES.items():
        whole, quarter = compile_seconds(write(count), repeats), compile_seconds(write(count // 4), repeats)
        print_row(name, count, f"{whole:.2f}", f"{quarter:.2f}", f"{whole / quarter:.1f}")
    # Its counter decides when it ends, so only the limit on instructions stops it.
    at_limit = seconds_until_reported("int n = 1; while (n != 0) { n += 2; x q[0]; }")
    print_heading("endless loop", "reported after s", "at the limit s", "ratio")
    for name, body in ENDLESS_LOOPS.items():
        seconds = seconds_until_reported(body)
        print_row(name, f"{seconds:.2f}", f"{at_limit:.1f}", f"{seconds / at_limit:.3f}")


if __name__ == "__main__":
    main()
