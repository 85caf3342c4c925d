"""A host's op that declares traits is optimised around, routed, scheduled and simulated."""

import json

import numpy as np
import pytest
from harness import HEADER, assert_same, error_of, of_module, of_streams
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import unitary_group
from xdsl.ir import Block, Region
from xdsl.irdl import IRDLOperation, irdl_op_definition, traits_def, var_operand_def
from xdsl.transforms.common_subexpression_elimination import cse
from xdsl.transforms.dead_code_elimination import dce

import qstrata
from qstrata import ir
from qstrata.dialects import qasm

ZZ = np.diag([1, 1j, 1j, 1])
CONTROLLED_BY_FIRST = np.eye(4)[[0, 3, 2, 1]]


def host_op(*declared):
    @irdl_op_definition
    class HostOp(IRDLOperation):
        name = "acme.op"
        qubits = var_operand_def()
        traits = traits_def(*declared)

    return lambda *qubits: HostOp(operands=[qubits])


def compiled(builder, **options):
    module = builder.module()
    ir.pass_named("compile", until="gates", **options).apply(ir.context(), module)
    return module


def counts_of(builder):
    return json.loads(qstrata.emit(builder.module(), "stats"))["counts"]


def around(op, before, after, on=0):
    builder = ir.ProgramBuilder()
    q = builder.qubits("q", 3)
    builder.gate(before, [q[on]])
    builder.add(op(q[0], q[1]))
    builder.gate(after, [q[on]])
    return builder


@pytest.mark.parametrize(
    ("matrix", "gate", "inverse", "on", "cancels"),
    [
        (None, "x", "x", 2, True),
        (None, "t", "tdg", 0, False),
        (ZZ, "t", "tdg", 1, True),
        (ZZ, "x", "x", 1, False),
        (CONTROLLED_BY_FIRST, "t", "tdg", 0, True),
        (CONTROLLED_BY_FIRST, "t", "tdg", 1, False),
        (CONTROLLED_BY_FIRST, "x", "x", 1, True),
    ],
)
def test_gates_cancel_across_an_op_that_they_commute_with(matrix, gate, inverse, on, cancels):
    op = host_op(ir.Unitary(lambda _: matrix), ir.HasDuration("40ns"))
    counts = counts_of(around(op, gate, inverse, on))
    assert counts["acme.op"] == 1 and (counts == {"acme.op": 1}) == cancels


def test_the_first_qubit_is_the_lowest_bit():
    builder = ir.ProgramBuilder()
    q = builder.qubits("q", 2)
    builder.gate("x", [q[0]])
    builder.add(host_op(ir.Unitary(lambda _: CONTROLLED_BY_FIRST))(*q))
    builder.output("c", [builder.measure(qubit) for qubit in q])
    assert qstrata.interpret(builder.module(), 5).histogram("c") == {"11": 5}
    assert qstrata.compile(builder.module()).run(5).histogram("c") == {"11": 5}


@given(st.randoms(use_true_random=True), st.integers(0, 3), st.booleans())
def test_unitary_ops_keep_their_meaning_through_routing(random, level, is_instruction):
    builder = ir.ProgramBuilder()
    q = builder.qubits("q", 4)
    for _ in range(5):
        width = random.randint(1, 2 if is_instruction else 3)
        phases = np.diag(np.exp(1j * np.array([random.random() for _ in range(1 << width)])))
        matrix = random.choice([phases, unitary_group.rvs(1 << width, random_state=random.randrange(999))])
        declared = [ir.Unitary(lambda _, matrix=matrix: matrix), *[ir.HasDuration("8dt")] * is_instruction]
        for name in random.choices(["h", "t", "tdg", "x", "cx", "swap"], k=3):
            builder.gate(name, random.sample(q, 1 + (name in ("cx", "swap"))))
        builder.add(host_op(*declared)(*random.sample(q, width)))
    builder.output("c", [builder.measure(qubit) for qubit in q])
    wanted, routed = of_module(builder.module()), compiled(builder, target="line:4", optimize=level)
    assert_same(of_module(routed), wanted)
    hosts = [ir.wires_of(op) for op in routed.walk() if op.name == "acme.op"]
    assert len(hosts) == 5 * is_instruction and all(max(wires) - min(wires) == len(wires) - 1 for wires in hosts)
    if not is_instruction:
        assert_same(of_streams(builder.module(), target="line:4", optimize=level), wanted)


@pytest.mark.parametrize(("needs_coupling", "distance"), [(True, 1), (False, 3)])
def test_only_an_op_that_needs_a_coupling_is_routed(needs_coupling, distance):
    builder = ir.ProgramBuilder()
    builder.add(host_op(ir.ActsOnQubits(needs_coupling=needs_coupling))(*builder.qubits("q", 2)))
    (op,) = (op for op in compiled(builder, target="line:4", layout="0,3").walk() if op.name == "acme.op")
    assert abs(np.subtract(*ir.wires_of(op))) == distance


def test_physical_qubits_that_are_not_coupled_are_refused():
    builder = ir.ProgramBuilder()
    builder.add(host_op(ir.ActsOnQubits())(builder.physical(0), builder.physical(2)))
    assert "not coupled" in error_of(compiled, builder, target="line:3").message


def test_an_op_with_a_duration_is_scheduled_and_a_stretch_fills_beside_it():
    module = qstrata.parse(HEADER + "stretch g; barrier $0, $1; x $0; delay[g] $1; barrier $0, $1;")
    x = next(op for op in module.walk() if ir.is_gate(op, "x"))
    x.parent.insert_op_after(host_op(ir.HasDuration(lambda op: "99.5ns"))(*x.qubits), x)
    schedule = json.loads(qstrata.emit(module, "schedule"))
    flip, host = (op for op in schedule["ops"] if op["qubits"] == [0])
    assert (host["name"], host["start"], host["duration"]) == ("acme.op", flip["duration"], 100)
    assert schedule["stretches"] == {"g": flip["duration"] + 100}


def test_an_op_on_a_chosen_qubit_gets_a_copy_for_each():
    module = qstrata.parse(HEADER + "input uint[1] i; qubit[2] q; id q[i]; bit[2] c = measure q;")
    gate = next(op for op in module.walk() if ir.is_gate(op, "id"))
    gate.parent.insert_op_after(host_op(ir.Unitary(lambda _: [[0, 1], [1, 0]]))(*gate.qubits), gate)
    assert qstrata.compile(module).run(5, inputs={"i": 1}).histogram("c") == {"10": 5}


@pytest.mark.parametrize("declared", [ir.ActsOnQubits(), ir.HasDuration("8ns"), ir.Unitary(lambda _: None)])
@pytest.mark.parametrize("kind", ["streams", "qasm3", "qasm2", "cqasm", "cqasm3", "eqasm", "q1asm"])
def test_an_op_that_an_output_lacks_is_named_and_never_dropped(declared, kind):
    target = {"eqasm": "cc_light", "q1asm": "qblox:3"}.get(kind)
    error = error_of(qstrata.emit, around(host_op(declared), "x", "x").module(), kind, target)
    assert "acme.op" in error.message and "builder.add" in error.place.text


def test_xdsls_passes_keep_an_op_on_qubits():
    builder, op = ir.ProgramBuilder(), host_op(ir.ActsOnQubits())
    (qubit,) = builder.qubits("q", 1)
    builder.add(op(qubit))
    builder.add(op(qubit))
    cse(module := builder.module())
    dce(module)
    assert [op.name for op in module.ops].count("acme.op") == 2


@pytest.mark.parametrize(
    ("declared", "mentions"),
    [
        (ir.Unitary(lambda _: np.eye(2)), "matrix of 4 rows"),
        (ir.Unitary(lambda _: np.ones((4, 4))), "not unitary"),
        (ir.HasDuration("long"), "must be text such as"),
    ],
)
def test_a_wrong_declaration_is_a_diagnostic(declared, mentions):
    assert mentions in error_of(around, host_op(declared), "x", "x").message


@pytest.mark.parametrize("declared", [(), (ir.ActsOnQubits(),)])
def test_a_register_that_a_swap_would_outdate_is_refused(declared):
    builder = ir.ProgramBuilder()
    q = builder.qubits("q", 3)
    register = builder.add(qasm.RegisterOp([q[0], q[2]])).result
    builder.gate("cz", [q[0], q[2]])
    builder.add(host_op(*declared)(register))
    assert "acme.op" in [op.name for op in compiled(builder, target="line:3", layout="0,2,1").ops]
    assert "could not follow a swap" in error_of(compiled, builder, target="line:3", layout="0,1,2").message


@pytest.mark.parametrize("takes_a_register", [False, True])
def test_an_op_is_scheduled_only_on_qubit_operands(takes_a_register):
    builder = ir.ProgramBuilder()
    register = builder.add(qasm.RegisterOp(builder.qubits("q", 2))).result
    builder.add(host_op(ir.HasDuration("8ns"))(*[register] * takes_a_register))
    assert "an operand of its own" in error_of(qstrata.emit, builder.module(), "schedule").message


def test_the_same_qubit_twice_is_refused():
    builder = ir.ProgramBuilder()
    builder.add(host_op(ir.ActsOnQubits())(builder.physical(0), builder.physical(0)))
    assert "given twice" in error_of(builder.module).message


def test_a_chosen_qubit_that_repeats_another_is_a_run_time_error():
    module = qstrata.parse(HEADER + "input uint[1] i; qubit[2] q; x q[0]; cz q[i], q[1]; bit[2] c = measure q;")
    gate = next(op for op in module.walk() if ir.is_gate(op, "cz"))
    gate.parent.insert_op_after(host_op(ir.Unitary(lambda _: CONTROLLED_BY_FIRST))(*gate.qubits), gate)
    gate.parent.erase_op(gate)
    executable = qstrata.compile(module, "line:2")
    assert executable.run(5, inputs={"i": 0}).histogram("c") == {"11": 5}
    assert "given twice" in error_of(executable.run, 5, inputs={"i": 1}).message


def in_a_gate(declared, width, modifiers):
    builder = ir.ProgramBuilder()
    q = builder.qubits("q", width + 1)
    body = Block(arg_types=[qasm.QubitType()] * width)
    body.add_op(host_op(*declared)(*body.args))
    builder.add(qasm.DefineOp("g", Region(body)))
    for number, qubit in enumerate(q):
        builder.gate("ry", [qubit], [0.5 + number])
    builder.add(qasm.GateOp("g", q, modifiers=[qasm.Modifier("ctrl", 1), *modifiers], defined=True))
    builder.gate("h", [q[0]])
    builder.output("c", [builder.measure(qubit) for qubit in q])
    return builder.module()


@pytest.mark.parametrize("width", [1, 2, 3])
@pytest.mark.parametrize("modifiers", [[], [qasm.Modifier("inv")], [qasm.Modifier("pow", 0.5)]])
def test_a_unitary_in_a_gate_keeps_its_phase_under_modifiers(width, modifiers):
    matrix = unitary_group.rvs(1 << width, random_state=width)
    module = in_a_gate([ir.Unitary(lambda _: matrix)], width, modifiers)
    wanted = of_module(module)
    ir.pass_named("compile", until="gates").apply(ir.context(), module)
    assert "acme.op" not in [op.name for op in module.walk()]
    assert_same(of_module(module), wanted)


@pytest.mark.parametrize("declared", [[ir.ActsOnQubits()], [ir.Unitary(lambda _: ZZ), ir.HasDuration("8ns")]])
def test_a_gate_holds_no_other_op_of_a_host(declared):
    assert "known matrix and no duration" in error_of(qstrata.compile, in_a_gate(declared, 2, [])).message
