"""Schedule lengths and compile times beside OpenQL, on random circuits. Prints a Markdown table.

Both compilers run the same script, each in a process of its own, on the platform file that OpenQL ships.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

from tables import print_heading, print_row

PEER = Path(__file__).parent.parent / ".venv/peers/openql/bin/python"
ONE_QUBIT, TWO_QUBIT = "x y z h s sdag t tdag x90 y90 xm90 ym90".split(), ["cz", "cnot"]
SHARE_OF_TWO_QUBIT = 0.3

Gates = list[tuple[str, list[int]]]


class Outcome(NamedTuple):
    cycles: int
    seconds: float


def random_circuit(platform: dict[str, Any], size: int, seed: int, is_routed: bool) -> Gates:
    """One that needs no routing acts only on the platform's edges. Every qubit is measured at the end."""
    chance, qubits = random.Random(seed), range(platform["hardware_settings"]["qubit_number"])
    edges = [[edge["src"], edge["dst"]] for edge in platform["topology"]["edges"]]
    gates = [
        (chance.choice(TWO_QUBIT), chance.sample(qubits, 2) if is_routed else chance.choice(edges))
        if chance.random() < SHARE_OF_TWO_QUBIT
        else (chance.choice(ONE_QUBIT), [chance.choice(qubits)])
        for _ in range(size)
    ]
    return gates + [("measure", [qubit]) for qubit in qubits]


def length_of(cqasm: str, platform: dict[str, Any]) -> int:
    """Of timed cQASM, in which a bundle or a lone gate takes one cycle to issue."""
    cycle, now, end = platform["hardware_settings"]["cycle_time"], 0, 0
    for statement in re.findall(r"\{[^}]*\}|^ *(?:skip \d+|\w+ q\[.*)", re.sub("#.*", "", cqasm), re.MULTILINE):
        for name in re.findall(r"(\w+) q\[", statement):
            entry = platform["instructions"][name]
            end = max(end, now - -entry["duration"] // cycle)
        now += int(statement.split()[1]) if "skip" in statement else 1
    return end


def run_script(job: dict[str, Any]) -> Outcome:
    """The time is that of `compile`, with the files that it writes, after a first compile has loaded everything."""
    ql, folder = import_module(job["module"]), Path(job["folder"])
    ql.initialize()
    for option, value in {"output_dir": str(folder), **job["options"]}.items():
        ql.set_option(option, value)
    platform = ql.Platform("platform", str(folder / "platform.json"))
    for gates in (job["gates"][:20], job["gates"]):
        program, kernel = (kind("random", platform, platform.get_qubit_number()) for kind in (ql.Program, ql.Kernel))
        for name, qubits in gates:
            kernel.gate(name, qubits)
        program.add_kernel(kernel)
        started = time.perf_counter()
        program.compile()
        seconds = time.perf_counter() - started
    if job["module"] != "openql":
        return Outcome(json.loads(program.emit("schedule"))["duration"], seconds)
    data = json.loads((folder / "platform.json").read_text())
    return Outcome(length_of((folder / "random_last.qasm").read_text(), data), seconds)


def in_a_process(python: Path | str, limit: float | None, **job: Any) -> Outcome | None:
    """None if it runs out of time."""
    try:
        command = [str(python), __file__, "--job"]
        done = subprocess.run(command, input=json.dumps(job), stdout=subprocess.PIPE, text=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return None
    done.check_returncode()
    return Outcome(*json.loads(done.stdout.splitlines()[-1]))


def shipped_platform(peer: Path, name: str) -> dict[str, Any]:
    script = f"import json, openql; print(json.dumps(openql.Platform.get_platform_json({name!r})))"
    data: dict[str, Any] = json.loads(subprocess.check_output([peer, "-c", script]))
    return data


def compare(peer: Path, name: str, is_routed: bool, options: argparse.Namespace) -> None:
    platform, rows = shipped_platform(peer, name), list[tuple[Outcome, Outcome]]()
    cases = [(size, seed) for size in options.sizes for seed in range(options.seeds)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "platform.json").write_text(json.dumps(platform))
        for size, seed in cases:
            gates = random_circuit(platform, size, seed, is_routed)
            job = {"folder": folder, "gates": gates, "options": {"mapper": "minextend" if is_routed else "no"}}
            if theirs := in_a_process(peer, options.limit, module="openql", **job):
                ours = in_a_process(sys.executable, None, module="qstrata.openql", **job)
                assert ours is not None
                rows.append((ours, theirs))
    title, finished = f"{name}, {'routed' if is_routed else 'on edges'}", f"{len(rows)} of {len(cases)}"
    if not rows:
        print_row(title, finished, *"-" * 6)
        return
    mine, other = ([geometric_mean(column) for column in zip(*side, strict=True)] for side in zip(*rows, strict=True))
    longer = sum(ours.cycles > theirs.cycles for ours, theirs in rows)
    lengths = f"{mine[0]:.0f}", f"{other[0]:.0f}", f"{mine[0] / other[0]:.3f}"
    print_row(title, finished, *lengths, longer, f"{mine[1]:.3f}", f"{other[1]:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, default=PEER, help="a Python that has qutechopenql")
    parser.add_argument("--sizes", type=int, nargs="+", default=[50, 200], help="the gates of a circuit")
    parser.add_argument("--seeds", type=int, default=4, help="the circuits of each size")
    parser.add_argument("--limit", type=float, default=10, help="the seconds that OpenQL may take")
    parser.add_argument("--job", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.job:
        print(json.dumps(run_script(json.load(sys.stdin))))
        return
    if not options.peer.exists():
        raise SystemExit(f"there is no {options.peer}; give --peer a Python that has qutechopenql")
    lengths = "cycles", "OpenQL's", "ratio", "ours longer"
    print_heading("geometric means", "OpenQL finished", *lengths, "seconds", "OpenQL's")
    for is_routed in (False, True):
        for name in ("cc_light.s7", "cc_light.s17"):
            compare(options.peer, name, is_routed, options)


if __name__ == "__main__":
    main()
