"""The scopes of stretches, made explicit so that inlining and unrolling cannot change them."""

from collections.abc import Callable, Iterator

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import IsTerminator

from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.classical.control import LoopExit, enclosing_loop
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.traits import EarlyExit, has_trait
from qstrata.dialects.ir.traversal import is_declaration, is_foreign, program_blocks
from qstrata.target.embedding import has_target, target_of
from qstrata.target.model import TargetModel
from qstrata.transforms.analysis.call_graph import functions_of, symbol_of
from qstrata.transforms.analysis.stretch_flow import stretchy_values
from qstrata.transforms.analysis.wires import qubit_operands, wire_of, wires_of
from qstrata.transforms.scheduling.early_exits import warn_of_stretches_cut_short


def split_block(block: Block, is_boundary: Callable[[Operation], bool]) -> list[list[Operation]]:
    """Split a block into the runs of ops between boundaries, leaving the boundaries out."""
    runs: list[list[Operation]] = [[]]
    for op in ops_in(block):
        if is_boundary(op):
            runs.append([])
        else:
            runs[-1].append(op)
    return runs


class _Statements:
    """Answers what a statement does, including in the subroutines that it calls."""

    def __init__(self, module: ModuleOp) -> None:
        self.functions = functions_of(module)

    def _ops_run_by(self, statement: Operation) -> Iterator[Operation]:
        roots, called = [statement], set[str]()
        for root in roots:
            for op in root.walk():
                yield op
                if op.name == "func.call" and (name := symbol_of(op)) in self.functions and name not in called:
                    called.add(name)
                    roots.append(self.functions[name])

    def _may_leave_its_block(self, statement: Operation) -> bool:
        for op in statement.walk():
            if isinstance(op, classical.ReturnOp):
                return True
            if isinstance(op, LoopExit) and not statement.is_ancestor(enclosing_loop(op) or statement):
                return True
        return any(isinstance(op, classical.EndOp) for op in self._ops_run_by(statement))

    def ends_scope(self, op: Operation) -> bool:
        """Whether an op ends a scope. What follows an early exit runs only sometimes, like the body of a branch."""
        if not op.regions and op.name != "func.call":
            return op.next_op is None and op.has_trait(IsTerminator, value_if_unregistered=False)
        return not is_declaration(op) and (is_foreign(op) or self._may_leave_its_block(op))

    def may_be_flattened(self, op: Operation) -> bool:
        """Whether an op acts on qubits, and inlining, folding or unrolling could spill its body into the block."""
        if not isinstance(op, classical.IfOp | classical.SwitchOp | classical.Loop) and op.name != "func.call":
            return False
        leaves = (inner for inner in self._ops_run_by(op) if not inner.regions and inner.name != "func.call")
        return any(wires_of(leaf) != [] for leaf in leaves if not has_trait(leaf, EarlyExit))


def enclose(run: list[Operation], first_user: Operation) -> None:
    """Put a run of ops in a `timing.scope`, which takes the location of `first_user`."""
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
        # The others are repeated after the scope, which then yields only their indices.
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


def _keep_gates_whole(run: list[Operation], stretchy: set[SSAValue], target: TargetModel) -> None:
    """Give a scope to each gate that borders a stretch and will be decomposed, so that it is timed as one op."""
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


def isolate_stretches(module: ModuleOp) -> None:
    if not (stretchy := stretchy_values(module)):
        return
    statements = _Statements(module)
    for block in program_blocks(module.body.block):
        users = [op for op in ops_in(block) if isinstance(op, timing.DelayOp | timing.BoxOp | pulse.DelayOp)]
        if not (stretched := {user for user in users if user.duration in stretchy}):
            continue
        boundaries = set(filter(statements.ends_scope, ops_in(block)))
        if exits := {op for op in boundaries if (op.regions or op.name == "func.call") and not is_foreign(op)}:
            warn_of_stretches_cut_short(ops_in(block), exits, stretched)
        runs = split_block(block, boundaries.__contains__)
        is_a_scope = isinstance(block.parent_op(), timing.Enclosure) and len(runs) <= 2
        for run in runs:
            if (first := next((op for op in run if op in stretched), None)) is None:
                continue
            if not is_a_scope:
                enclose(run, first)
            if has_target(module):
                _keep_gates_whole(run, stretchy, target_of(module))
            for statement in filter(statements.may_be_flattened, run):
                enclose([statement], statement)
