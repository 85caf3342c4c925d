"""qstrata beside Qiskit on a folder of OpenQASM 2 circuits, in one run. Prints Markdown tables."""

import argparse
import json
import platform
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean

from processes import measure
from shots import shot_ratio
from tables import print_heading, print_row

HERE = Path(__file__).parent


def compare_compilers(circuits: list[Path], target: Path, repeats: int) -> None:
    print_heading(
        *("circuit", "gates s", "Qiskit s", "gates MB", "Qiskit MB", "cz", "Qiskit cz", "streams s", "streams MB")
    )
    ratios: dict[str, list[float]] = {"time": [], "memory": [], "cz": [], "streams over gates": []}
    for circuit in circuits:
        command = [str(Path(sys.executable).with_name("qstrata")), "compile", str(circuit), "--target", str(target)]
        gates = measure([*command, "--emit", "stats"], repeats)
        peer = measure([sys.executable, str(HERE / "qiskit_compile.py"), str(circuit), str(target)], repeats)
        with tempfile.TemporaryDirectory() as folder:
            streams = measure([*command, "-o", folder], repeats)
        ours, theirs = json.loads(gates.output)["two_qubit_gates"], int(peer.output)
        print_row(
            circuit.stem,
            *(f"{run.seconds:.2f}" for run in (gates, peer)),
            *(f"{run.megabytes:.0f}" for run in (gates, peer)),
            *(ours, theirs, f"{streams.seconds:.2f}", f"{streams.megabytes:.0f}"),
        )
        ratios["time"].append(gates.seconds / peer.seconds)
        ratios["memory"].append(gates.megabytes / peer.megabytes)
        ratios["cz"].append(max(1, ours) / max(1, theirs))
        ratios["streams over gates"].append(streams.seconds / gates.seconds)
    means = ", ".join(f"{name} {geometric_mean(values):.2f}" for name, values in ratios.items())
    print(f"\nGeometric means of qstrata over Qiskit: {means}.")


def compare_front_ends(circuits: list[Path]) -> None:
    times = json.loads(measure([sys.executable, str(HERE / "front_end.py"), *map(str, circuits)], 1).output)
    print_heading("circuit", "source to IR ms", "openqasm3.parse ms", "times faster")
    ratios = [entry["openqasm3"] / entry["qstrata"] for entry in times.values()]
    for (name, entry), ratio in zip(times.items(), ratios, strict=True):
        print_row(name, f"{entry['qstrata'] * 1e3:.1f}", f"{entry['openqasm3'] * 1e3:.0f}", f"{ratio:.0f}")
    print(f"\nTimes faster: least {min(ratios):.0f}, geometric mean {geometric_mean(ratios):.0f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of .qasm files")
    parser.add_argument("--target", type=Path, required=True, help="a target file with couplings")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each process, of which the fastest counts")
    parser.add_argument("--only", choices=("compilers", "front-ends", "shots"), help="run one part")
    options = parser.parse_args()
    circuits = sorted(options.folder.glob("*.qasm"), key=lambda file: file.stat().st_size)
    if not circuits:
        parser.error(f"{options.folder} holds no .qasm files")
    packages = ", ".join(f"{name} {version(name)}" for name in ("qstrata", "xdsl", "qiskit", "openqasm3"))
    print(f"{packages}, Python {platform.python_version()}, {platform.machine()}")
    if options.only in (None, "compilers"):
        compare_compilers(circuits, options.target, options.repeats)
    if options.only in (None, "front-ends"):
        compare_front_ends(circuits)
    if options.only in (None, "shots"):
        print(f"\n10,000 shots of a static circuit take {shot_ratio(options.repeats):.2f} times as long as one.")


if __name__ == "__main__":
    main()
