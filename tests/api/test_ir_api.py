"""The IR API, as a host's pass uses it."""

import inspect

import pytest
from harness import HEADER, assert_same, error_of, of_module, of_source, of_streams
from xdsl.dialects.builtin import i1
from xdsl.ir import Block, Region
from xdsl.irdl import IRDLOperation
from xdsl.pattern_rewriter import PatternRewriter

import qstrata
from qstrata import ir
from qstrata._driver.registry import DIALECTS
from qstrata.dialects import classical, pulse, qasm

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

OPS = [op for load in DIALECTS.values() for op in load().operations]


def gates_of(body):
    module = qstrata.parse(HEADER + body)
    return module, [op for op in module.walk() if isinstance(op, qasm.GateOp)]


@pytest.mark.parametrize(
    ("body", "is_plain"),
    [
        ("qubit q; s q;", True),
        ("qubit q; box { s q; }", True),
        ("qubit q;\n@acme.note\ns q;", True),
        ("qubit q; t q;", False),
        ("qubit q; inv @ s q;", False),
        ("qubit q; pow(3) @ s q;", False),
        ("qubit[2] q; ctrl @ s q[0], q[1];", False),
        ("defcal s $0 { } s $0;", False),
        ("#pragma braket verbatim\nbox { s $0; }", False),
        ("bit b;\n#pragma braket verbatim\nbox[1us] { if (b) s $0; }", False),
        ("#pragma braket verbatim\nbox { x $0; } box { s $0; }", True),
    ],
)
def test_is_gate_matches_only_what_may_be_rewritten_as_that_gate(body, is_plain):
    assert ir.is_gate(gates_of(body)[1][-1], "s") == is_plain


def test_is_gate_is_false_for_the_programs_own_gate_of_that_name():
    module = qstrata.parse("gate s a { U(1, 0, 0) a; } qubit q; s q;")
    gate = module.body.block.last_op
    assert gate.gate_name == "s" and gate.is_defined and not ir.is_gate(gate, "s")


def test_is_gate_knows_each_name_of_a_gate_and_refuses_a_misspelt_one():
    _, (gate,) = gates_of("qubit[2] q; cphase(1) q[0], q[1];")
    assert ir.is_gate(gate, "cp") and ir.is_gate(gate) and not ir.is_gate(None, "cp")
    assert "no standard gate 'cnot'" in error_of(ir.is_gate, gate, "cnot").message


def test_is_gate_sees_a_calibration_that_is_added_later():
    module, (gate,) = gates_of("s $0;")
    assert ir.is_gate(gate, "s")
    body = Region(Block([pulse.ReturnOp()], arg_types=[qasm.QUBIT]))
    module.body.block.add_op(pulse.CalibrationOp("s", [0], body))
    assert not ir.is_gate(gate, "s")


def test_the_accessors_of_a_gate_undo_its_constructor():
    _, (gate,) = gates_of("input float w; input int k; qubit[2] q; ctrl @ pow(k) @ U(0.5, w, 1) q[0], q[1];")
    assert (gate.gate_name, gate.params[::2], [kind for kind, _ in gate.modifiers]) == ("U", (0.5, 1), ["ctrl", "pow"])
    copy = qasm.GateOp(gate.gate_name, gate.qubits, gate.params, modifiers=gate.modifiers)
    assert (copy.gate, tuple(copy.operands)) == (gate.gate, tuple(gate.operands))


def test_replace_keeps_the_first_location_and_every_annotation():
    module, gates = gates_of("qubit q;\n@acme.one\ns q;\n@acme.two 2\ns q;")
    new = qasm.GateOp("z", gates[0].qubits)
    ir.replace(PatternRewriter(gates[0]), gates, new)
    assert ir.annotations_of(new) == ["acme.one", "acme.two 2"]
    assert ir.error_at(new, "here").place.line == 5
    assert "@acme.one\n@acme.two 2\nz q;" in qstrata.emit(module, "qasm3", level="source")


def test_replace_hands_results_on():
    module = qstrata.parse(HEADER + "qubit q; bit c = measure q;")
    old = next(op for op in module.walk() if isinstance(op, qasm.MeasureOp))
    assert "1 results are replaced by 0" in error_of(ir.replace, PatternRewriter(old), old).message
    ir.replace(PatternRewriter(old), old, [qasm.GateOp("x", [old.qubit]), qasm.MeasureOp(old.qubit)])
    assert qstrata.interpret(module, 10).histogram("c") == {1: 10}


def test_the_wire_view_stops_at_whatever_may_touch_a_qubit():
    body = "input int i; bit b; qubit[3] q; s q[0]; h q[1]; if (b) x q[2]; if (b) y q[0]; z q[i]; t q[1];"
    _, (s, h, x, y, z, t) = gates_of(body)
    assert ir.next_on_wire(s, s.qubits[0]) is y.parent_op()
    assert ir.next_on_wire(h, h.qubits[0]) is z is ir.previous_on_wire(t, t.qubits[0])
    assert ir.next_on_wire(t, t.qubits[0]) is None
    assert (ir.wires_of(x.parent_op()), ir.wires_of(z)) == (list(x.qubits), None)


@pytest.mark.parametrize("op", OPS, ids=lambda op: op.name)
def test_every_op_has_a_typed_constructor(op):
    assert op.__init__ is not IRDLOperation.__init__
    _, *parameters = inspect.signature(op.__init__).parameters.values()
    assert all(parameter.annotation is not parameter.empty for parameter in parameters)


def test_the_generic_constructor_of_xdsl_still_works():
    qubit = qasm.QubitOp("q").result
    assert qasm.MeasureOp(operands=[qubit], result_types=[i1]).qubit is qubit


def test_a_module_is_a_source_and_is_not_changed():
    source = HEADER + "qubit[2] q; h q[0]; bit m = measure q[0]; if (m) x q[1]; bit c = measure q[1];"
    module = qstrata.parse(source)
    before = ir.text(module)
    for kind in ("streams", "qasm3", "stats", "schedule"):
        assert qstrata.emit(module, kind, "line:2") == qstrata.emit(source, kind, "line:2")
    assert qstrata.interpret(module, seed=1).counts == qstrata.interpret(source, seed=1).counts
    assert qstrata.draw(module)._repr_svg_() == qstrata.draw(source)._repr_svg_()
    assert qstrata.compile_many([module])[0].run(seed=1).counts == qstrata.compile(source).run(seed=1).counts
    assert "list of programs" in error_of(qstrata.compile_many, module).message
    assert ir.text(module) == before == ir.text(qstrata.parse(before))


def test_a_broken_module_is_a_diagnostic_at_its_line():
    module, (gate,) = gates_of("qubit[2] q;\ncx q[0], q[1];")
    gate.operands = [gate.qubits[0]] * 2
    error = error_of(qstrata.compile, module)
    assert (error.place.line, error.message) == (4, "the same qubit is given twice")


def test_our_passes_run_by_name():
    module, _ = gates_of("qubit q; h q; h q; t q;")
    ir.pass_named("merge-gates", tolerance=0.0).apply(ir.context(), module)
    assert [op.gate_name for op in module.walk() if ir.is_gate(op)] == ["t"]
    assert "no pass 'merge'" in error_of(ir.pass_named, "merge").message


def test_a_built_program_means_what_its_source_does():
    builder = ir.ProgramBuilder()
    q, spectator, theta = builder.qubits("q", 2), builder.physical(2), builder.input("theta")
    with builder.repeat(3):
        builder.gate("ry", [q[0]], [theta])
    builder.gate("sx", q, modifiers=[qasm.Modifier("ctrl", 1), qasm.Modifier("inv")])
    coin = builder.measure(q[0])
    with builder.if_(coin), builder.box("1us"):
        builder.gate("x", [spectator])
    with builder.else_():
        builder.gate("h", [spectator])
        builder.delay("20ns", [spectator])
    builder.barrier()
    with builder.loop():
        builder.gate("x", [q[0]])
        builder.break_if(builder.measure(q[0]))
    builder.output("c", [builder.measure(qubit) for qubit in (*q, spectator)])
    builder.reset(q[0])
    builder.output("coin", coin)
    source = """input float theta; output bit[3] c; output bit coin; qubit[2] q;
        ry(3 * theta) q[0]; ctrl @ inv @ sx q[0], q[1]; coin = measure q[0]; if (coin) x $2; else h $2;
        c[0] = 1; c[1] = measure q[1]; c[2] = measure $2;"""
    wanted = of_source(HEADER + source, {"theta": 0.4})
    assert_same(of_module(builder.module(), {"theta": 0.4}), wanted)
    assert_same(of_streams(builder.module(), {"theta": 0.4}), wanted)


def _use_outside_its_branch(builder, q):
    with builder.if_(builder.measure(q[0])):
        inner = builder.measure(q[1])
    builder.output("c", inner)
    builder.module()


@pytest.mark.parametrize(
    ("misuse", "mentions"),
    [
        (lambda builder, q: builder.gate("cx", q[:1]), "takes 2 qubits"),
        (lambda builder, q: builder.gate("cnot", q), "no gate 'cnot'"),
        (lambda builder, q: builder.gate("rx", q[:1]), "takes 1 parameter"),
        (lambda builder, q: builder.gate("h", q[0]), "a list of qubits"),
        (lambda builder, q: builder.gate("h", [0]), "a list of qubits"),
        (lambda builder, q: builder.delay("soon"), "a duration is written"),
        (lambda builder, q: builder.input("n", "text"), "not a type"),
        (lambda builder, q: builder.output("c", q), "a bit, or a list of bits"),
        (lambda builder, q: builder.else_().__enter__(), "must directly follow"),
        (lambda builder, q: builder.break_if(builder.measure(q[0])), "in the body of a loop"),
        (lambda builder, q: builder.add(classical.StoreOp(q[0], q[1])), "classical.ref"),
        (lambda builder, q: builder.gate("rx", q[:1], 0.5), "a list of parameters"),
        (lambda builder, q: builder.gate("rx", q[:1], [1j]), "a list of parameters"),
        (lambda builder, q: builder.gate("x", q, modifiers=["ctrl"]), "a list of modifiers"),
        (lambda builder, q: builder.measure(q), "one qubit"),
        (lambda builder, q: builder.reset(0), "one qubit"),
        (lambda builder, q: builder.delay(100), "100ns"),
        (lambda builder, q: builder.input("a", float), "a type is a string"),
        (lambda builder, q: builder.output("c", [0]), "a bit, or a list of bits"),
        (lambda builder, q: builder.break_if(True), "expected a bit"),
        (lambda builder, q: builder.add("x"), "expected an op"),
        (_use_outside_its_branch, "before it is defined"),
    ],
)
def test_a_misuse_of_the_builder_points_at_the_script(misuse, mentions):
    builder = ir.ProgramBuilder()
    error = error_of(misuse, builder, builder.qubits("q", 2))
    assert mentions in error.message and error.place.file == __file__ and "builder." in error.place.text


def test_an_error_in_a_compile_points_at_the_script():
    builder = ir.ProgramBuilder()
    builder.gate("cz", [builder.physical(0), builder.physical(2)])
    assert 'builder.gate("cz"' in error_of(qstrata.compile, builder.module(), "line:3").place.text
