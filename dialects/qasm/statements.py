"""Measurement, reset, barriers and pragmas."""

from collections.abc import Sequence

from xdsl.dialects.builtin import StringAttr, i1
from xdsl.ir import SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    operand_def,
    prop_def,
    result_def,
    traits_def,
    var_operand_def,
)
from xdsl.traits import MemoryWriteEffect

from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.traits import ActsOnQubits, Calibrated, Declaration, Idles, TimingBarrier
from qstrata.dialects.qasm.qubits import QubitType


@irdl_op_definition
class MeasureOp(Op):
    """Measure a qubit in the Z basis.

    %bit = qasm.measure %q
    """

    name = "qasm.measure"
    qubit = operand_def(QubitType)
    result = result_def(i1)
    traits = traits_def(ActsOnQubits(), Calibrated())
    assembly_format = "$qubit attr-dict"

    def __init__(self, qubit: SSAValue) -> None:
        super().__init__(operands=[qubit], result_types=[i1])


@irdl_op_definition
class ResetOp(Op):
    """Put a qubit in |0⟩.

    qasm.reset %q
    """

    name = "qasm.reset"
    qubit = operand_def(QubitType)
    traits = traits_def(ActsOnQubits(), Calibrated())
    assembly_format = "$qubit attr-dict"

    def __init__(self, qubit: SSAValue) -> None:
        super().__init__(operands=[qubit])


@irdl_op_definition
class BarrierOp(Op):
    """Keep the ops on some qubits from crossing this point, in order and in time.

    qasm.barrier %a, %b
    qasm.barrier all
    """

    name = "qasm.barrier"
    qubits = var_operand_def(QubitType)
    traits = traits_def(Idles(), TimingBarrier())
    assembly_format = "($qubits^):(`all`)? attr-dict"

    def __init__(self, qubits: Sequence[SSAValue] = ()) -> None:
        super().__init__(operands=[qubits])


@irdl_op_definition
class PragmaOp(Op):
    """A line for other tools, which every pass keeps.

    qasm.pragma "vendor.option on"
    """

    name = "qasm.pragma"
    text = prop_def(StringAttr)
    traits = traits_def(Declaration(), MemoryWriteEffect())
    assembly_format = "$text attr-dict"

    def __init__(self, text: str) -> None:
        super().__init__(properties={"text": text_attr(text)})
