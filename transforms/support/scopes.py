"""Basic blocks, and the scopes that keep those with stretches whole."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import IsTerminator

from qstrata.diagnostics import warn
from qstrata.dialects import classical, fast_ir, pulse, qasm, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.fast_ir import ops_in
from qstrata.dialects.locations import place_of
from qstrata.dialects.stretch_flow import stretchy_values
from qstrata.target.embedding import has_target, target_of
from qstrata.target.model import Target
from qstrata.transforms.support.loops import has_exits
from qstrata.transforms.support.wires import is_declaration, program_blocks, qubit_operands, wire_of


def _ends_basic_block(op: Operation) -> bool:
    if not op.regions and op.next_op is not None:
        return op.name == "func.call"
    if isinstance(op, timing.Enclosure | timing.DurationOfOp):
        return has_exits(op)
    return op.has_trait(IsTerminator) or op.name == "func.call" or (bool(op.regions) and not is_declaration(op))


def basic_blocks(block: Block) -> list[list[Operation]]:
    runs: list[list[Operation]] = [[]]
    for op in ops_in(block):
        if _ends_basic_block(op):
            runs.append([])
        else:
            runs[-1].append(op)
    return runs


def _enclose(run: list[Operation], first_user: Operation) -> None:
    block, after = run[0].parent, run[-1].next_op
    assert block is not None
    inner = Builder(block, first_user.location, after).nested()
    stays = (classical.VariableOp, timing.StretchOp)
    fast_ir.move([op for op in run if not is_declaration(op) and not isinstance(op, stays)], inner.block)

    def is_outside(user: Operation) -> bool:
        return not inner.block.is_ancestor(user)

    for op in ops_in(inner.block):
        # Qubits are not passed through yields, so the ops that name them stay in front when they can.
        if isinstance(op, qasm.RegisterOp | qasm.SelectOp) or op.name == "arith.constant":
            if not any(inner.block.is_ancestor(operand.owner) for operand in op.operands):
                fast_ir.move([op], block, after)
    for op in reversed(ops_in(inner.block)):
        # The others are repeated behind the scope, which then passes on only their indices.
        if isinstance(op, qasm.RegisterOp | qasm.SelectOp) and any(is_outside(u.operation) for u in op.result.uses):
            fast_ir.insert(twin := fast_ir.clone(op), block, after)
            op.result.replace_uses_with_if(twin.result, lambda use: is_outside(use.operation))
            after = twin
    builder = Builder(block, first_user.location, after)
    results = (result for op in ops_in(inner.block) for result in op.results)
    escaping: list[SSAValue] = [value for value in results if any(is_outside(use.operation) for use in value.uses)]
    scope = builder.create(timing.ScopeOp, (), [value.type for value in escaping], regions=[inner.yielding(escaping)])
    for value, result in zip(escaping, scope.results, strict=True):
        value.replace_uses_with_if(result, lambda use: is_outside(use.operation))


def _keep_gates_whole(run: list[Operation], stretchy: set[SSAValue], target: Target) -> None:
    """A gate that ends a stretchy piece starts and ends on all its qubits at once, whatever it is made of."""
    ends: dict[Operation, None] = {}
    latest: dict[object, tuple[Operation | None, bool]] = {}
    for op in run:
        wires = [qubit if (wire := wire_of(qubit)) is None else wire for qubit in qubit_operands(op)]
        if len(wires) > 1 or type(op) is qasm.BarrierOp:
            if any(latest.get(wire, (None, False))[1] for wire in wires):
                ends[op] = None
            latest.update(dict.fromkeys(wires or latest, (op, False)))
        elif wires and type(op) is timing.DelayOp and op.duration in stretchy:
            latest[wires[0]] = (before := latest.get(wires[0], (None, False))[0]), True
            ends.update({} if before is None else {before: None})
    for gate in (gate for gate in ends if type(gate) is qasm.GateOp):
        name, _, modifiers, defined = gate.call
        if modifiers or defined or not target.has_gate(name, None):
            builder = Builder.in_front_of(gate)
            inner = builder.nested()
            builder.create(timing.ScopeOp, regions=[inner.yielding()])
            fast_ir.move([gate], inner.block, inner.block.last_op)


def _warn_if_in_a_fixed_box(user: Operation) -> None:
    box = user.parent_op()
    while box is not None and not isinstance(box, timing.BoxOp):
        box = box.parent_op()
    if box is not None and box.duration is not None:
        message = "a loop, a branch or a call ends the scope of this stretch, so it does not fill the box around it"
        warn(message, place_of(user))


def isolate_stretches(module: ModuleOp) -> None:
    stretchy = stretchy_values(module)
    for block in program_blocks(module.body.block) if stretchy else ():
        runs = basic_blocks(block)
        for call in (op for op in ops_in(block) if op.name == "func.call" and not stretchy.isdisjoint(op.operands)):
            _warn_if_in_a_fixed_box(call)
        for run in runs:
            users = (user for user in run if isinstance(user, timing.DelayOp | timing.BoxOp | pulse.DelayOp))
            if (first := next((user for user in users if user.duration in stretchy), None)) is None:
                continue
            if not isinstance(block.parent_op(), timing.Enclosure) or len(runs) > 2:
                _warn_if_in_a_fixed_box(first)
                _enclose(run, first)
            if has_target(module):
                _keep_gates_whole(run, stretchy, target_of(module))
