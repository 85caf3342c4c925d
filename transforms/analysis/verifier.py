"""Verifying a whole module, with each error at the op that has it."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.utils.exceptions import VerifyException

from qstrata.dialects import classical, controller, pulse, qasm, timing
from qstrata.dialects.classical.storage import source_type_of
from qstrata.dialects.ir.attributes import KeyedAttr
from qstrata.dialects.ir.fast_ir import operands_of, ops_under
from qstrata.dialects.ir.locations import error_at, text_of
from qstrata.dialects.ir.traversal import program_ops
from qstrata.dialects.qasm.gates import SAME_QUBIT_TWICE
from qstrata.dialects.qasm.qubits import repeats_a_qubit
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.analysis.stream_checks import check_streams

_KEYED = {
    kind.KEY: kind
    for dialect in (qasm.Qasm, timing.Timing, pulse.Pulse, controller.Controller)
    for kind in dialect.attributes
    if issubclass(kind, KeyedAttr)
}


def _verify_ops(module: ModuleOp) -> None:
    try:
        module.verify()
    except VerifyException as error:
        for op in module.walk(region_first=True):
            try:
                op.verify(verify_nested_ops=False)
            except VerifyException as its_error:
                raise error_at(op, " ".join(str(its_error).split("\n"))) from None
        raise error_at(module, str(error)) from None


def _verify_attributes(op: Operation) -> None:
    """Reading an attribute checks it, and upgrades the spelling of an earlier release."""
    for key in _KEYED.keys() & op.attributes.keys():
        _KEYED[key].find(op)
    if timing.SLOT in op.attributes and timing.slot_of(op) is None:
        raise error_at(op, f"{timing.SLOT} must be a #timing.slot")


def _verify_block(block: Block, defined: set[SSAValue]) -> None:
    """xDSL lets a value be used before its definition, and our passes rely on it that none is."""
    own: list[SSAValue] = list(block.args)
    defined.update(own)
    for op in block.ops:
        if not defined.issuperset(operands_of(op)):
            raise error_at(op, "an operand is used before it is defined")
        if type(op) is not qasm.GateOp and repeats_a_qubit(op, operands_of(op)):
            raise error_at(op, SAME_QUBIT_TWICE)
        if op.attributes:
            _verify_attributes(op)
        for region in op.regions:
            if len(region.blocks) == 1:
                _verify_block(region.block, defined)
        own += op.results
        defined.update(op.results)
    defined.difference_update(own)


def _verify_boundary(module: ModuleOp) -> None:
    """A run has one value for each name, so the inputs of a name have one type, and so do its outputs."""
    types: dict[tuple[str, str], SourceType] = {}
    for op in ops_under(module.body.block):
        if type(op) is classical.InputOp or type(op) is classical.OutputOp:
            name, type_ = text_of(op.label), source_type_of(op.source_type)
            if (earlier := types.setdefault((op.name, name), type_)) != type_:
                raise error_at(op, f"'{name}' has the type {type_} here, and {earlier} before")


def verify_records(module: ModuleOp) -> None:
    """Check the module's own attributes, and that they fit its qubits and its target. An error names the key."""
    if len(module.regions) != 1 or len(module.body.blocks) != 1:
        raise error_at(module, "a module has one block")
    _verify_attributes(module)
    virtual = sum(type(op) is qasm.QubitOp for op in program_ops(module.body.block))
    qasm.PermutationAttr.of_qubits(module, virtual)
    layout = qasm.LayoutAttr.find(module)
    if has_target(module):
        target = target_of(module)
        if layout is not None and (highest := max((0, *layout.initial, *layout.final))) >= target.qubits:
            raise error_at(module, f"in {qasm.LayoutAttr.KEY}: '{target.name}' has no qubit ${highest}")


def verify(module: ModuleOp) -> None:
    """Check what xDSL does, the attributes of the module, and that each value is defined before its uses."""
    verify_records(module)
    _verify_block(module.body.block, set())
    _verify_ops(module)
    _verify_boundary(module)
    check_streams(module)
