"""The figures of speed that the twelve circuits do not show, in one run. Prints a Markdown table."""

import json
import random
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from processes import Measurement, measure
from tables import print_heading, print_row

import qstrata

HERE, COMMAND = Path(__file__).parent, str(Path(sys.executable).with_name("qstrata"))
HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
BELL = HEADER + "qubit[2] q; h q[0]; cx q[0], q[1]; bit[2] c = measure q;"
STATIC = (
    f"{HEADER}qubit[16] q; bit[16] c;"
    + "".join(
        f"ry({0.7 * layer}) q;" + "".join(f"cx q[{at}], q[{at + 1}];" for at in range(15)) for layer in range(1, 7)
    )
    + "c = measure q;"
)
DYNAMIC = f"{HEADER}qubit[6] q; bit[6] c;" + "".join(
    f"ry({0.3 + 0.1 * at}) q[{at % 6}]; cx q[{at % 6}], q[{(at + 1) % 6}]; c[{at % 6}] = measure q[{at % 6}];"
    f"if (c[{at % 6}]) {{ x q[{(at + 2) % 6}]; }}"
    for at in range(12)
)


def circuit(gates: int, qubits: int, is_native: bool) -> str:
    """A native one is on a line, and any other joins qubits up to six apart."""
    chance, lines = random.Random(1), [f"{HEADER}qubit[{qubits}] q;"]
    for _ in range(gates // 5):
        a = chance.randrange(qubits - 6)
        b, first, second = a + (1 if is_native else chance.randint(1, 6)), chance.random(), chance.random()
        lines += f"rz({first:.6f}) q[{a}];", f"sx q[{a}];", f"rz({second:.6f}) q[{b}];", f"sx q[{b}];"
        lines.append(f"{'cz' if is_native else 'cx'} q[{a}], q[{b}];")
    return "\n".join([*lines, f"bit[{qubits}] c;", "c = measure q;"])


def fastest(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def print_ratio(name: str, ours: float, other: float, unit: str = "s") -> None:
    print_row(name, f"{ours:.3g} {unit}", f"{other:.3g} {unit}", f"{ours / other:.2f}")


def whole_processes(folder: Path, target: str) -> None:
    def compiled(text: str, *options: str) -> Measurement:
        (file := folder / "program.qasm").write_text(text)
        return measure([COMMAND, "compile", str(file), *options], 1)

    small = compiled(circuit(5000, 50, False), "--target", target, "--emit", "stats")
    peer = measure([sys.executable, str(HERE / "qiskit_compile.py"), str(folder / "program.qasm"), target], 1)
    print_ratio("5,000 statements of OpenQASM 3 to routed gates, over Qiskit", small.seconds, peer.seconds)
    large = compiled(circuit(50_000, 50, False), "--target", target, "--emit", "stats")
    print_ratio("50,000 of them over 5,000", large.seconds, small.seconds)
    print_ratio("the same, in memory", large.megabytes, small.megabytes, "MB")
    text = circuit(5000, 50, False)
    small, large = (compiled(text, "--target", grid, "--emit", "stats") for grid in ("grid:10x10", "grid:25x40"))
    print_ratio("5,000 on 1,000 qubits over 100", large.seconds, small.seconds)
    print_ratio("the same, in memory", large.megabytes, small.megabytes, "MB")
    native = compiled(circuit(100_000, 100, True), "--target", "line:100", "-o", str(folder / "out"))
    print_row("100,000 native gates to streams", f"{native.seconds:.3g} s, {native.megabytes:.0f} MB", "", "")
    (folder / "bell.qasm").write_text(BELL)
    bell, bare = ([COMMAND, "run", str(folder / "bell.qasm")], [sys.executable, "-c", "import qiskit"])
    print_ratio(
        "a Bell pair, compiled and run, over `import qiskit`", measure(bell, 5).seconds, measure(bare, 5).seconds
    )


def new_inputs() -> None:
    from qstrata.dialects.semantics.limits import Limits
    from qstrata.runtime.emulator.machine import Emulator

    inputs = {f"w{at}": at / 100 for at in range(100)}
    source = HEADER + "qubit[10] q;" + "".join(f"input float w{at}; ry(w{at}) q[{at % 10}];" for at in range(100))
    image = qstrata.compile(source + "bit[10] c = measure q;")._image
    seconds = fastest(lambda: Emulator(image, inputs, {}, Limits()), 50)
    print_row("100 new inputs, up to the first shot", f"{seconds * 1e3:.2f} ms", "", "")


def warm(circuits: list[Path], target: str) -> None:
    from qiskit import qasm2, qasm3, transpile
    from qiskit.transpiler import CouplingMap
    from qiskit_aer import AerSimulator

    couplings, basis = CouplingMap(json.loads(Path(target).read_text())["couplings"]), ["rz", "sx", "x", "cz"]
    couplings.make_symmetric()

    def times(file: Path) -> tuple[float, float]:
        def theirs() -> None:
            read = qasm2.load(file, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
            transpile(read, basis_gates=basis, coupling_map=couplings, seed_transpiler=1)

        return fastest(lambda: qstrata.emit(file, "stats", target), 2), fastest(theirs, 2)

    ours, theirs = map(geometric_mean, zip(*map(times, circuits), strict=True))
    print_ratio("the twelve circuits in a warm process, over Qiskit", ours, theirs)
    for name, source in (("static", STATIC), ("dynamic", DYNAMIC)):
        executable, peer = qstrata.compile(source), qasm3.loads(source)
        ours = fastest(partial(executable.run, 10_000, 1), 2)
        theirs = fastest(lambda peer=peer: AerSimulator().run(peer, shots=10_000).result(), 2)
        print_ratio(f"10,000 shots of a {name} circuit: our pulses over Aer's gates", ours, theirs)


def main(circuits: str, target: str) -> None:
    print_heading("work", "ours", "over", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        whole_processes(Path(folder), target)
    new_inputs()
    warm(sorted(Path(circuits).glob("*.qasm")), target)


if __name__ == "__main__":
    main(*sys.argv[1:])
