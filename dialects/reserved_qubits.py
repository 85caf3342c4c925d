"""The physical qubits that a program names, which stay its own after the ops that name them are gone."""

from xdsl.dialects.builtin import ArrayAttr, IntegerAttr, ModuleOp, i64
from xdsl.ir import Block

from qstrata.dialects import pulse, qasm
from qstrata.dialects.call_graph import functions_of, symbol_of
from qstrata.dialects.fast_ir import blocks_of, ops_in
from qstrata.dialects.locations import error_at

RESERVED = "qstrata.reserved"
"""On a module with virtual qubits, until routing: the physical qubits that none of them may use."""


def reserved_qubits(module: ModuleOp) -> list[int]:
    listed = module.attributes.get(RESERVED, ArrayAttr(()))
    if not isinstance(listed, ArrayAttr) or not all(isinstance(n, IntegerAttr) and n.value.data >= 0 for n in listed):
        raise error_at(module, f"{RESERVED} is a list of the numbers of physical qubits")
    return [number.value.data for number in listed]


def reserve_named_qubits(module: ModuleOp) -> None:
    """Reserve those of the program and of the subroutines that it calls. A calibration reserves none."""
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
    if named and has_virtual:
        module.attributes[RESERVED] = ArrayAttr(IntegerAttr(number, i64) for number in sorted(named))
