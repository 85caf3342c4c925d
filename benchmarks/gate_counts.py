"""Gates and depth beside Qiskit and pytket, for one target, in one run. Prints a Markdown table."""

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from circuits import other_circuits
from qiskit import qasm2, transpile
from qiskit.transpiler import CouplingMap
from tables import print_heading, print_row

import qstrata
from qstrata.target.names import named_target

Couplings = list[list[int]] | None


class Size(NamedTuple):
    """Of a circuit in `rz`, `sx`, `x` and `cz`. Measurements count toward the depth alone."""

    cz: int
    gates: int
    depth: int


def by_qstrata(text: str, target: str | None, level: int, tolerance: float | None) -> Size:
    stats = json.loads(qstrata.emit(text, "stats", target, level, tolerance=tolerance))
    gates = sum(count for name, count in stats["counts"].items() if name not in ("measure", "reset"))
    return Size(stats["two_qubit_gates"], gates, stats["depth"])


def by_qiskit(text: str, couplings: Couplings, level: int) -> Size:
    both_ways = couplings and CouplingMap([*couplings, *(pair[::-1] for pair in couplings)])
    circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    native = transpile(
        circuit, None, ["rz", "sx", "x", "cz"], coupling_map=both_ways, optimization_level=level, seed_transpiler=1
    )
    counts = native.count_ops()
    return Size(counts.get("cz", 0), sum(counts.get(name, 0) for name in ("rz", "sx", "x", "cz")), native.depth())


def by_pytket(text: str, couplings: Couplings) -> Size:
    from pytket import OpType, passes
    from pytket.architecture import Architecture
    from pytket.qasm import circuit_from_qasm_str

    circuit, native = circuit_from_qasm_str(text, maxwidth=1024), {OpType.Rz, OpType.SX, OpType.X, OpType.CZ}
    steps = [passes.DecomposeBoxes(), passes.FullPeepholeOptimise()]
    if couplings:
        steps += [passes.DefaultMappingPass(Architecture(list(map(tuple, couplings))), delay_measures=False)]
        steps += [passes.KAKDecomposition(allow_swaps=False), passes.CliffordSimp(False), passes.SynthesiseTket()]
    steps += [passes.AutoRebase(native), passes.AutoSquash(native - {OpType.CZ}), passes.RemoveRedundancies()]
    passes.SequencePass(steps).apply(circuit)
    return Size(circuit.n_gates_of_type(OpType.CZ), sum(map(circuit.n_gates_of_type, native)), circuit.depth())


def compare(circuits: dict[str, str], compilers: dict[str, Callable[[str], Size]]) -> None:
    print_heading("cz / gates / depth", *compilers)
    sizes = []
    for name, text in circuits.items():
        sizes.append({label: run(text) for label, run in compilers.items()})
        print_row(name, *(" / ".join(map(str, size)) for size in sizes[-1].values()))

    def mean(label: str, field: int) -> str:
        return f"{geometric_mean(max(1, row[label][field]) / max(1, row['Qiskit 3'][field]) for row in sizes):.2f}"

    print_row("over Qiskit 3", *(" / ".join(mean(label, field) for field in range(3)) for label in compilers))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="OpenQASM 2 files (default: circuits of other kinds)")
    parser.add_argument("--target", help="a name or a file (default: all-to-all)")
    parser.add_argument("--no-pytket", action="store_true", help="leave out the slowest")
    options = parser.parse_args()
    target, couplings = options.target, None
    if target is not None:
        named = named_target(target, 1)
        couplings = (
            list(map(list, named.couplings or ())) if named else json.loads(Path(target).read_text())["couplings"]
        )
    files = sorted(options.folder.glob("*.qasm"), key=lambda file: file.stat().st_size) if options.folder else []
    compilers: dict[str, Callable[[str], Size]] = {
        "-O3": lambda text: by_qstrata(text, target, 3, 1e-9),
        "-O2": lambda text: by_qstrata(text, target, 2, 1e-9),
        "-O3 at 1e-12": lambda text: by_qstrata(text, target, 3, None),
        "Qiskit 3": lambda text: by_qiskit(text, couplings, 3),
        "Qiskit 2": lambda text: by_qiskit(text, couplings, 2),
    }
    if not options.no_pytket:
        compilers["pytket"] = lambda text: by_pytket(text, couplings)
    compare({file.stem: file.read_text() for file in files} or other_circuits(), compilers)


if __name__ == "__main__":
    main()
