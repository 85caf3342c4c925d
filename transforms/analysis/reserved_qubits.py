"""The physical qubits that a program names. Placement avoids them even after the ops that name them are gone."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block

from qstrata.dialects import pulse, qasm
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in
from qstrata.transforms.analysis.call_graph import functions_of, symbol_of


def reserved_qubits(module: ModuleOp) -> tuple[int, ...]:
    return qasm.ReservedAttr.find(module) or ()


def qubits_to_reserve(module: ModuleOp) -> tuple[int, ...]:
    """Return the physical qubits that a program and its subroutines name, if it also has virtual qubits.

    The result includes those already reserved. A calibration reserves none.
    """
    uncalled, named, has_virtual = dict(functions_of(module)), set(reserved_qubits(module)), False
    blocks: list[Block] = [module.body.block]
    for block in blocks:
        for op in ops_in(block):
            if type(op) is qasm.PhysicalOp:
                named.add(op.index.data)
            elif type(op) is qasm.QubitOp:
                has_virtual = True
            elif op.name == "func.call" and symbol_of(op) in uncalled:
                blocks += blocks_of(uncalled.pop(symbol_of(op)))
            elif op.regions and op.name != "func.func" and not isinstance(op, pulse.Routine):
                blocks += blocks_of(op)
    return tuple(sorted(named)) if has_virtual else ()
