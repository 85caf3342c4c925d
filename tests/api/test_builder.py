"""The Python builder, against matrices written here and against OpenQL itself."""

import json
import math

import numpy as np
import pytest
from harness import ROOT, assert_equal_up_to_phase, assert_same, error_of, of_module, of_source, to_qiskit
from peers import compile_with_openql
from qiskit.quantum_info import Operator, random_unitary

import qstrata.openql as ql
from qstrata._base.diagnostics import SourceWarning
from qstrata._driver.reading import read_module

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
H = (X + Z) / math.sqrt(2)
PLATFORMS = [ROOT / "examples" / "openql" / f"{name}.json" for name in ("superconducting", "spin")]
NONE = ql.Platform("plain", "none")


@pytest.fixture(autouse=True)
def fresh_options(tmp_path):
    ql.initialize()
    ql.set_option("output_dir", tmp_path)
    yield
    ql.initialize()


def turn(axis, angle):
    return math.cos(angle / 2) * np.eye(2) - 1j * math.sin(angle / 2) * axis


def on(qubits, gate, target, *controls):
    """Qubit 0 is the lowest bit of an index."""
    matrix = np.eye(1 << qubits, dtype=complex)
    for low in range(1 << qubits):
        if not low >> target & 1 and all(low >> control & 1 for control in controls):
            pair = [low, low | 1 << target]
            matrix[np.ix_(pair, pair)] = gate
    return matrix


def program_of(*kernels, platform=NONE, qubits=3):
    program = ql.Program("program", platform, qubits)
    for kernel in kernels:
        program.add_kernel(kernel)
    return program


def kernel_of(*calls, platform=NONE):
    kernel = ql.Kernel("kernel", platform)
    for method, *arguments in calls:
        getattr(kernel, method)(*arguments)
    return kernel


def matrix_of(text, qubits=3):
    found = Operator(to_qiskit(read_module(text))).data
    return np.kron(np.eye((1 << qubits) // len(found)), found)


def unitary(program, **options):
    return matrix_of(program.emit("cqasm", level="gates", **options), program.qubit_count)


def result(program, **options):
    ((values, _),) = program.compile(**options).run(20, 1).counts
    return values


def schedule(program, **options):
    return json.loads(program.emit("schedule", **options))["ops"]


TABLE = [
    (("identity", 1), np.eye(8)),
    *(((name, 1), on(3, gate, 1)) for name, gate in {"hadamard": H, "x": X, "y": Y, "z": Z}.items()),
    *(((name, 2, 0.7), on(3, turn(axis, 0.7), 2)) for name, axis in {"rx": X, "ry": Y, "rz": Z}.items()),
    *(((name, 0), on(3, turn(axis, math.pi / 2), 0)) for name, axis in {"x90": X, "y90": Y}.items()),
    *(((name, 0), on(3, turn(axis, -math.pi / 2), 0)) for name, axis in {"mx90": X, "my90": Y}.items()),
    *(
        ((name, 1), on(3, np.diag([1, 1j**power]), 1))
        for name, power in {"s": 1, "sdag": -1, "t": 0.5, "tdag": -0.5}.items()
    ),
    (("cnot", 2, 0), on(3, X, 0, 2)),
    (("toffoli", 2, 0, 1), on(3, X, 1, 0, 2)),
    (("cz", 1, 2), on(3, Z, 2, 1)),
    (("swap", 0, 2), on(3, X, 0, 2) @ on(3, X, 2, 0) @ on(3, X, 0, 2)),
]


@pytest.mark.parametrize(("call", "matrix"), TABLE, ids=[call[0] for call, _ in TABLE])
def test_each_gate_of_the_paper_alone_undone_and_controlled(call, matrix):
    kernel = kernel_of(call)
    assert_equal_up_to_phase(unitary(program_of(kernel)), matrix)
    assert_equal_up_to_phase(unitary(program_of(kernel_of(("conjugate", kernel)))), matrix.conj().T)
    wanted = np.kron(np.diag([1, 0]), np.eye(8)) + np.kron(np.diag([0, 1]), matrix)
    assert_equal_up_to_phase(unitary(program_of(kernel_of(("controlled", kernel, [3], [])), qubits=4)), wanted)


@pytest.mark.parametrize("optimize", [False, True])
@pytest.mark.parametrize("ancillas", [[], [5], [5, 6], [7, 6, 5]])
def test_a_kernel_under_three_controls(ancillas, optimize):
    matrix = random_unitary(2, seed=1).data
    inner = kernel_of(("hadamard", 0), ("barrier",), ("cnot", 0, 1), ("gate", ql.Unitary("u", matrix), [1]))
    qubits = 5 + len(ancillas)
    found = unitary(program_of(kernel_of(("controlled", inner, [4, 2, 3], ancillas)), qubits=qubits), optimize=optimize)
    wanted = on(qubits, matrix, 1, 2, 3, 4) @ on(qubits, X, 1, 0, 2, 3, 4) @ on(qubits, H, 0, 2, 3, 4)
    assert_equal_up_to_phase(found[:, :32], wanted[:, :32])


def test_controls_and_conjugates_nest():
    once = kernel_of(("controlled", kernel_of(("t", 0), ("ry", 0, 0.4)), [1], []))
    twice = kernel_of(("controlled", kernel_of(("conjugate", once)), [2], []))
    gate = turn(Y, 0.4) @ np.diag([1, 1j**0.5])
    assert_equal_up_to_phase(unitary(program_of(twice)), on(3, gate.conj().T, 0, 1, 2))


@pytest.mark.filterwarnings("ignore:.*default gates are added")
def test_a_script_means_what_it_does_to_openql(tmp_path):
    matrices = [random_unitary(size, seed=size).data.ravel().tolist() for size in (2, 4, 8)]
    bodies = [f"k.clifford({number}, 0)" for number in range(1, 24)]
    bodies += [f"k.{name}(1)" for name in "rx90 ry90 mrx90 mry90 rx180 ry180 hadamard s sdag t tdag y".split()]
    bodies += ["k.ry(0, 0.3); k.rx(0, 0.5); k.gate('rz', [0], 0, 0.9)", "k.cnot(2, 0); k.cphase(0, 1); k.gate('X', 1)"]
    bodies += ["k.toffoli(2, 0, 1); k.gate('cnot', 1, 2)"]
    bodies += [
        f"u = ql.Unitary('u', {matrix}); u.decompose(); k.gate(u, {qubits})"
        for matrix, qubits in zip(matrices, ([1], [2, 0], [1, 2, 0]), strict=True)
    ]
    bodies += ["j.t(0); j.rx(0, 0.3); j.cnot(0, 1); j.s(1); k.conjugate(j)"]
    bodies += [f"j.{call}; k.controlled(j, [2], [3])" for call in ("x(0)", "y(0)", "z(0)", "rz(0, 0.4)", "cnot(0, 1)")]
    settings = {"eqasm_compiler": "none", "hardware_settings": {"qubit_number": 4, "cycle_time": 20}}
    (tmp_path / "bare.json").write_text(json.dumps(settings | {"instructions": {}}))
    start = f"p = ql.Platform('p', {str(tmp_path / 'bare.json')!r}); k, j = ql.Kernel('k', p, 4), ql.Kernel('j', p, 4)"
    scripts = [f"{start}\n{body}\nprogram = ql.Program('it', p, 4); program.add_kernel(k)" for body in bodies]
    for script, theirs in zip(scripts, compile_with_openql(scripts, tmp_path), strict=True):
        exec(script, scope := {"ql": ql})
        assert_equal_up_to_phase(unitary(scope["program"]), matrix_of(theirs, 4), 1e-4)


def test_conditional_gates_mean_what_they_do_to_openql(tmp_path):
    start = "p = ql.Platform('p', 'none'); k = ql.Kernel('k', p, 3, 0, 3)\n"
    start += "k.ry(0, 1); k.ry(1, 2); k.measure(0); k.measure(1)\n"
    cases = [(f"COND_{name}", [0, 1]) for name in "AND NAND OR NOR XOR NXOR".split()]
    cases += [("COND_UNARY", [1]), ("COND_NOT", [0]), ("COND_ALWAYS", []), ("COND_NEVER", [])]
    bodies = [f"k.condgate('x', [2], {name!r}, {bits})" for name, bits in cases]
    bodies += ["k.gate_preset_condition('COND_NOT', [1]); k.x(2); k.gate_clear_condition(); k.rx(2, 0.5)"]
    end = "\nk.measure(2); program = ql.Program('it', p, 3, 0, 3); program.add_kernel(k)"
    scripts = [start + body + end for body in bodies]
    for script, theirs in zip(scripts, compile_with_openql(scripts, tmp_path), strict=True):
        exec(script, scope := {"ql": ql})
        assert_same(of_module(scope["program"].compile()._module), of_source(theirs), script)


@pytest.mark.parametrize("optimize", [False, True])
def test_repeated_and_conditional_kernels(optimize):
    count, limit, bit = map(ql.CReg, range(3))
    program = program_of(kernel_of(("classical", limit, ql.Operation(3))), qubits=5)
    program.add_for(kernel_of(("rx", 0, math.pi / 5)), 5)
    program.add_for(kernel_of(("x", 0)), 0)
    step = kernel_of(("rx", 1, math.pi / 3), ("classical", count, ql.Operation(count, "+", 1)))
    program.add_do_while(step, ql.Operation(count, "<", limit))
    program.add_kernel(kernel_of(("gate", "measure", [0], bit)))
    program.add_if(kernel_of(("x", 2)), ql.Operation(bit, ">", count))
    program.add_if_else(kernel_of(("x", 3)), kernel_of(("x", 4)), ql.Operation(bit, "!=", count))
    program.add_program(program_of(kernel_of(*(("measure", qubit) for qubit in range(5)))))
    with pytest.warns(SourceWarning, match="qasm is not written: cQASM cannot express a loop"):
        assert result(program, optimize=optimize) == {"b": "01011", "r0": 3, "r1": 3, "r2": 1}


def test_the_spelling_of_the_paper():
    program, kernel = ql.Program("bell", 2, NONE), ql.Kernel("pair")
    program.add_kernel(kernel)
    kernel.hadamard(0), kernel.cnot(0, 1), kernel.measure(0), kernel.measure(1)
    executable = program.compile(optimize=True, schedule="ALAP")
    assert_same(of_module(executable._module), {'{"b": "00"}': 0.5, '{"b": "11"}': 0.5})


def custom_platform(**keys):
    instructions = {"x": {"duration": 20}, "measure": {"duration": 100}, "kick": {"duration": 50}}
    data = {"hardware_settings": {"qubit_number": 3, "cycle_time": 20}, "instructions": instructions}
    return ql.Platform.from_json("custom", data | {"gate_decomposition": {"both %0,%1": ["x %0", "kick %1"]}} | keys)


def test_custom_gates_come_from_the_platform():
    platform = custom_platform()
    program = program_of(kernel_of(("gate", "Kick", 2), ("gate", "both", [1, 2]), platform=platform), platform=platform)
    found = sorted((op["name"], op["qubits"], op["duration"]) for op in schedule(program, optimize=True))
    assert found == [("kick", [2], 3), ("kick", [2], 3), ("x", [1], 1)]


def test_default_gates_fill_in_where_no_hardware_is_driven():
    platform = custom_platform()
    program = program_of(kernel_of(("hadamard", 0), ("cnot", 0, 1), platform=platform), platform=platform)
    with pytest.warns(SourceWarning, match="default gates are added"):
        assert_equal_up_to_phase(unitary(program), on(3, X, 1, 0) @ on(3, H, 0))
    ql.set_option("use_default_gates", "no")
    assert "'custom'" in error_of(program.compile).message


def test_waits_round_up_and_barriers_hold():
    kernel = kernel_of(("x", 0), ("wait", [0], 41), ("y", 0), ("barrier", [0, 1]), ("z", 1), ("wait", [], 20), ("s", 2))
    starts = {op["name"]: op["start"] for op in schedule(program_of(kernel), schedule="ASAP")}
    assert [starts[name] for name in "xyzs"] == [0, 5, 7, 10]


def test_nothing_is_optimised_unless_asked():
    program = program_of(kernel_of(("x", 0), ("x", 0), ("identity", 0), ("t", 0), ("measure", 0)))
    assert [op["name"] for op in schedule(program) if op["qubits"] == [0]][-5:] == ["x", "x", "i", "t", "measure"]
    assert "x q" not in program.emit("cqasm", True)
    ql.set_option("optimize", "yes")
    assert "x q" not in program.emit("cqasm")
    assert program.emit("cqasm", False).count("x q") == 2


@pytest.mark.parametrize(("policy", "start"), [("ASAP", 0), ("ALAP", 2)])
def test_the_scheduler_is_an_option(policy, start):
    ql.set_option("scheduler", policy)
    ops = schedule(program_of(kernel_of(("x", 0), ("x", 0), ("y", 1))))
    assert [op["start"] for op in ops if op["name"] == "y"] == [start]


def test_qubits_are_physical_unless_the_mapper_is_set():
    platform = ql.Platform("chip", "cc_light")
    program = program_of(kernel_of(("x", 0), ("cnot", 0, 6), ("measure", 6)), platform=platform, qubits=7)
    assert "not coupled" in error_of(program.compile, mapper=False).message
    with pytest.warns(SourceWarning, match="not coupled.*routed"):
        assert result(program) == {"b": "1000000"}
        assert [op["qubits"] for op in schedule(program) if op["name"] == "x"] == [[0]]
    ql.set_option("mapper", "minextend")
    assert result(program) == {"b": "1000000"}


@pytest.mark.parametrize(("path", "ending"), list(zip(PLATFORMS, ("qisa", "asm"), strict=True)))
def test_compile_writes_each_format(path, ending, tmp_path):
    program = program_of(kernel_of(("prepz", 0), ("x", 0), ("measure", 0)), platform=ql.Platform("p", path), qubits=1)
    assert result(program) == {"b": "1"}
    names = {"program.qasm", "program_scheduled.qasm", f"program.{ending}", f"program.t{ending}"}
    assert {file.name for file in tmp_path.iterdir()} == names
    assert (tmp_path / "program_scheduled.qasm").read_text() == program.emit("cqasm")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("x", [0], 100), "not 100 ns"), (("x", [0], 0, 0.5), "no angle"), (("measure", [0], 0, 0, [1, 2]), "one bit")],
)
def test_an_argument_that_is_not_used_is_warned_of(arguments, words):
    with pytest.warns(SourceWarning, match=words):
        kernel_of(("gate", *arguments))


@pytest.mark.parametrize(
    ("pause", "cycles"),
    [
        (("gate", "wait", [0], np.int64(100)), 5),
        (("gate", "wait", [0], np.float32(100)), 5),
        (("wait", [0, 0], 100), 5),
        (("classical", "nop"), 1),
    ],
)
def test_a_pause_is_kept_however_it_is_given(pause, cycles):
    first, *_, last = schedule(program_of(kernel_of(("x", 0), pause, ("x", 0))))
    assert last["start"] - first["start"] - first["duration"] == cycles


def test_bits_and_numbers_may_come_from_numpy():
    measure, load = ("gate", "measure", [1], 0, 0.0, np.array([0])), ql.Operation(np.int64(7))
    program = program_of(kernel_of(("x", 1), measure, ("classical", ql.CReg(0), load)))
    with pytest.warns(SourceWarning, match="the constant 'r0'"):
        assert result(program) == {"b": "001", "r0": 7}


def test_other_spellings_of_openql():
    ql.set_option("optimize", "true")
    assert "optimize: yes\n" in ql.dump_options()
    text = program_of(kernel_of(("x", 0), ("gate", "display", []), ("gate", "display_binary", []))).emit("cqasm")
    assert [word for word in text.split() if "display" in word] == ["display", "display_binary"]


@pytest.mark.parametrize("name", ["cc_light.default", "cc_light.s5", "cc_light.s7"])
def test_a_built_in_platform_takes_as_long_as_in_openql(name, tmp_path):
    """Gates on one qubit follow each other, so the bundles and skips add up to their durations."""
    script = f"""
platform = ql.Platform("chip", "{name}")
kernel, program = ql.Kernel("kernel", platform, 5), ql.Program("program", platform, 5)
for gate in "prepz prepx x y z h s tdag xm45 measure".split():
    kernel.gate(gate, [2])
kernel.cz(0, 2)
kernel.cnot(0, 2)
program.add_kernel(kernel)
program.compile()
"""
    exec(script, {"ql": ql})
    compile_with_openql([script], tmp_path)

    def cycles(text):
        lines = [line.split() for line in text.partition(".kernel")[2].splitlines() if line.strip()]
        return sum(int(words[1]) if words[0] == "skip" else 1 for words in lines)

    theirs = (tmp_path / "test_output" / "program_scheduled.qasm").read_text()
    assert cycles((tmp_path / "program_scheduled.qasm").read_text()) == cycles(theirs) > 20


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("k.x(10)", "from 0 to 9"),
        ("k.x(5)", "no qubit 5"),
        ("k.x(0.5)", "whole number"),
        ("k.cnot(1, 1)", "same qubit"),
        ("k.gate('nothing', [0])", "not a standard gate"),
        ("k.gate('cnot', [0])", "takes 2 qubits"),
        ("k.rx(0, float('nan'))", "finite"),
        ("k.rx(0, 'a')", "is a number"),
        ("k.wait([0], -1)", "not negative"),
        ("k.gate('wait', [0], '20')", "not negative"),
        ("k.gate('measure', [0], 0, 0, 1)", "as a list"),
        ("k.clifford(24, 0)", "from 0 to 23"),
        ("k.condgate('x', [0], 'COND_AND', [0])", "takes 2 bits"),
        ("k.measure(0, 2**31)", "a bit"),
        ("k.gate(ql.Unitary('u', [1, 1, 0, 1]), [0])", "unitary"),
        ("k.gate(ql.Unitary('u', [0, 1, 1, 0]), [0, 1])", "for 1 qubit"),
        ("j.measure(0); k.conjugate(j)", "is not unitary"),
        ("j.x(0); k.controlled(j, [0], [])", "same qubit"),
        ("k.state_prep([1, 0], [0])", "not supported"),
        ("ql.set_option('cz_mode', 'auto')", "is manual"),
        ("ql.set_option('speed', 'yes')", "no option"),
    ],
)
def test_a_fault_points_at_the_line_of_the_script(line, message, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"k.x(0)\n{line}\nk.x(1)\nprogram.compile()\n")
    kernel = kernel_of()
    scope = {"ql": ql, "k": kernel, "j": kernel_of(), "program": program_of(kernel)}
    error = error_of(exec, compile(script.read_text(), script, "exec"), scope)
    assert (error.place.file, error.place.line, error.place.text) == (str(script), 2, line), error
    assert message in error.message
    assert list(tmp_path.iterdir()) == [script]
