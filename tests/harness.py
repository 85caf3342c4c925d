"""Ways of running a program that the tests compare with each other."""

import json
from pathlib import Path

import numpy as np
import pytest

import qstrata
from qstrata._driver.pipeline import Compile, compiling, pass_class
from qstrata._driver.products import PRODUCTS
from qstrata._driver.reading import read_module
from qstrata._driver.registry import new_context
from qstrata.dialects import qasm
from qstrata.dialects.semantics.limits import Limits
from qstrata.runtime.emulator.machine import Emulator
from qstrata.runtime.interpreter.machine import Interpreter
from qstrata.runtime.results import distribution
from qstrata.tools.cli import main
from qstrata.transforms.analysis.verifier import verify

ROOT = Path(__file__).parent.parent
HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def _by_outcome(rows):
    return {json.dumps(values, sort_keys=True): chance for values, chance in rows}


def of_module(module, inputs=None, externs=None):
    """The exact distribution that the reference interpreter gives."""
    interpreter = Interpreter(module, inputs or {}, externs or {})
    return _by_outcome(distribution(interpreter, interpreter.outputs))


def of_source(source, inputs=None, externs=None):
    return of_module(read_module(source), inputs, externs)


def of_executable(executable, inputs=None, externs=None):
    """The exact distribution that the emulator gives."""
    image = executable._image
    return _by_outcome(distribution(Emulator(image, inputs or {}, externs or {}, Limits()), image.outputs))


def of_streams(source, inputs=None, externs=None, **options):
    return of_executable(qstrata.compile(source, **options), inputs, externs)


def chance_of(found, **wanted):
    return sum(chance for key, chance in found.items() if wanted.items() <= json.loads(key).items())


def assert_same(found, wanted, context=""):
    for outcome in found.keys() | wanted.keys():
        assert found.get(outcome, 0) == pytest.approx(wanted.get(outcome, 0), abs=2e-5), f"{outcome} {context}"


def certain_values(source, inputs=None, externs=None):
    """The outputs of a program with one outcome, on which the interpreter and the streams must agree."""
    ideal = of_source(source, inputs, externs)
    for level in (0, 2):
        assert_same(of_streams(source, inputs, externs, optimize=level), ideal)
    return json.loads(next(key for key, chance in ideal.items() if chance > 1 - 1e-9))


def stages(source, **options):
    """The name of each pass of a compile, and the module after it, verified."""
    with compiling():
        module = read_module(source)
        verify(module)
        for name, settings in Compile(**options).passes():
            pass_class(name)(**settings).apply(new_context(), module)
            verify(module)
            yield name, module


def compiled(source, until="streams", **options):
    if until == "source":
        return read_module(source)
    return list(stages(source, until=until, **options))[-1][1]


def emit(source, kind, level=None, **options):
    (stage, *_), text_of, *_ = PRODUCTS[kind]
    with compiling():
        text = text_of(compiled(source, level or stage, **options))
    return json.loads(text) if kind in ("stats", "schedule") else text


def assert_printing_keeps_meaning(source, inputs=None, externs=None, **options):
    """At each level, the reference parser accepts the text, and it runs strictly to the same distribution."""
    import openqasm3

    wanted = of_streams(source, inputs, externs, **options)
    for level in ("source", "gates", "schedule"):
        text = emit(source, "qasm3", level, **options)
        with compiling():
            openqasm3.parse(text)
        assert_same(of_streams(text, inputs, externs, strict=True, **options), wanted, text)


def to_qiskit(module):
    """A straight-line module of table gates as a Qiskit circuit, by the names of the gates alone."""
    from qiskit import QuantumCircuit

    wires = {op.results[0]: None for op in module.ops if isinstance(op, qasm.QubitOp | qasm.PhysicalOp)}
    numbers = {q: q.owner.index.data if isinstance(q.owner, qasm.PhysicalOp) else n for n, q in enumerate(wires)}
    circuit = QuantumCircuit(max(numbers.values()) + 1)
    for op in module.ops:
        if isinstance(op, qasm.GateOp):
            assert not op.call.modifiers
            circuit.append(qiskit_gate(op.call.name, op.call.params), [numbers[qubit] for qubit in op.qubits])
    return circuit


def qiskit_gate(name, params):
    from qiskit.circuit.library import get_standard_gate_name_mapping
    from qiskit.qasm2 import LEGACY_CUSTOM_INSTRUCTIONS

    name = {"U": "u", "phase": "p", "cphase": "cp", "CX": "cx", "gphase": "global_phase"}.get(name, name)
    legacy = {instruction.name: instruction.constructor for instruction in LEGACY_CUSTOM_INSTRUCTIONS}
    return (legacy.get(name) or get_standard_gate_name_mapping()[name].base_class)(*params)


def assert_equal_up_to_phase(found, wanted, tolerance=1e-7):
    overlap = np.vdot(wanted, found)
    np.testing.assert_allclose(found, wanted * overlap / abs(overlap), atol=tolerance)


def command(capsys, *arguments):
    """The exit status, output and diagnostics of the qstrata command."""
    status = main([str(argument) for argument in arguments])
    return status, *capsys.readouterr()


def error_of(function, *arguments, **options):
    with pytest.raises(qstrata.Error) as caught:
        function(*arguments, **options)
    return caught.value


def target_file(folder, **keys):
    path = folder / f"target{len(list(folder.glob('target*.json')))}.json"
    path.write_text(json.dumps({"format": 1, "device": "transmon-cz", "qubits": 3} | keys))
    return str(path)


def basis_file(folder, basis, **keys):
    """A target with no pulses, and these gates everywhere."""
    gates = {name: {"duration": 1} for name in (*basis.split(), "measure", "reset")}
    return target_file(folder, **{"device": None, "dt": 1e-9, "gates": gates} | keys)
