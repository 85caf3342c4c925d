"""The shortcuts of fast_ir build what xDSL's own constructors build."""

from xdsl.dialects.builtin import FileLineColLoc, IntAttr, StringAttr, i1
from xdsl.ir import Block

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.locations import file_location

LOCATION = FileLineColLoc(StringAttr("a.qasm"), IntAttr(3), IntAttr(7))


def test_an_op_has_every_field_that_xdsl_gives_it():
    block = Block(arg_types=[qasm.QUBIT])
    ours = fast_ir.create(qasm.MeasureOp, LOCATION, block.args, [i1])
    theirs = qasm.MeasureOp.create(operands=block.args, result_types=[i1], location=LOCATION)
    for field in vars(theirs).keys() - {"results", "_operand_uses"}:
        assert getattr(ours, field) == getattr(theirs, field)
    assert ours.is_structurally_equivalent(theirs)
    assert [(use.operation, use.index) for use in block.args[0].uses] == [(theirs, 0), (ours, 0)]


def test_attributes_equal_their_constructed_twins():
    assert file_location(StringAttr("a.qasm"), 3, 7) == LOCATION
    assert fast_ir.wrap_data(qasm.GateCallAttr, qasm.GateCall("x")) == qasm.GateCallAttr(qasm.GateCall("x"))


def test_moving_and_erasing_keep_lists_and_uses_whole():
    block = Block(arg_types=[qasm.QUBIT, qasm.QUBIT])
    a, b, c = (fast_ir.create(qasm.ResetOp, LOCATION, block.args[:1]) for _ in range(3))
    fast_ir.move([a, b, c], block)
    fast_ir.move([c], block, a)
    fast_ir.set_operands(c, block.args[1:])
    fast_ir.erase(a)
    assert list(block.ops) == list(reversed(block.ops))[::-1] == [c, b]
    assert [[use.operation for use in qubit.uses] for qubit in block.args] == [[b], [c]]
