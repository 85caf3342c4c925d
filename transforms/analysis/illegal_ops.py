"""Saying which construct keeps a program from being mapped, or from running on controllers."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue

from qstrata._base.diagnostics import Error
from qstrata.dialects import classical, pulse, qasm
from qstrata.dialects.ir.constructs import construct_of
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at, unescape
from qstrata.dialects.ir.traits import EarlyExit, HasDuration, PulseStatement, has_trait
from qstrata.dialects.ir.traversal import is_foreign, program_ops
from qstrata.transforms.analysis.call_graph import functions_of, symbol_of

_LOWERED_BY = {
    classical.VariableOp: "promote-variables",
    classical.SwitchOp: "lower-switches",
    classical.ForOp: "lower-loops",
    pulse.InvokeOp: "link-calibrations",
}


def _about_a_call(call: Operation, problem: str) -> Error:
    module = call.get_toplevel_object()
    function = functions_of(module).get(symbol_of(call)) if isinstance(module, ModuleOp) else None
    if function is not None and function.regions[0].blocks:
        return needs_pass(call, problem, "inline-subroutines")
    return error_at(call, f"{problem}: '{unescape(symbol_of(call))}' has no body to inline")


def not_for_controllers(op: Operation) -> Error:
    problem = f"no controller can run {op.name}"
    if op.name == "func.call":
        return _about_a_call(op, problem)
    if has_trait(op, EarlyExit):
        return needs_pass(op, problem, "lower-exits")
    if has_trait(op, PulseStatement):
        return needs_pass(op, problem, "outline-pulses")
    if type(op) in _LOWERED_BY:
        return needs_pass(op, problem, _LOWERED_BY[type(op)])
    return error_at(op, problem + ("; lower it to qstrata's own ops first" if is_foreign(op) else ""))


def unknown_qubit(op: Operation, qubit: SSAValue) -> Error:
    """For an op whose qubit is not one that the program declares or names."""
    source = qubit.owner.register if isinstance(qubit.owner, qasm.SelectOp) else qubit
    maker = construct_of(source)
    if isinstance(maker, qasm.RegisterOp) or maker.name == "arith.select":
        return needs_pass(op, "this qubit is not known at compile time", "resolve-qubits")
    if maker.name == "func.call":
        return _about_a_call(maker, "the qubit that this call gives is not known at compile time")
    origin = "an argument of a block" if isinstance(source.owner, Block) else "a result"
    return error_at(op, f"this qubit is not known at compile time, since it comes from {origin} of {maker.name}")


def refuse_host_instructions(module: ModuleOp) -> None:
    """A host's op with a duration can be scheduled, but no instruction set has it."""
    for op in program_ops(module.body.block):
        if has_trait(op, HasDuration):
            raise not_for_controllers(op)
