"""The `classical` dialect: control flow, variables, inputs, outputs, externs, and the source's own types.

It also has the arithmetic that can fault, or that `arith` leaves undefined. Other arithmetic and
subroutines use xDSL's `arith`, `math` and `func`.
"""

from xdsl.ir import Dialect

from qstrata.dialects.classical.control import (
    BreakOp,
    ConditionOp,
    ContinueOp,
    EndOp,
    ForOp,
    IfOp,
    ReturnOp,
    SwitchOp,
    WhileOp,
    YieldOp,
)
from qstrata.dialects.classical.storage import (
    AssertOp,
    CallOp,
    ExternOp,
    InputOp,
    LoadOp,
    OutputOp,
    StoreOp,
    VariableOp,
)
from qstrata.dialects.classical.types import AngleType, ArrayType, BitsType, ComplexType, RefType, is_word, width_of
from qstrata.dialects.classical.words import WORD_OPS, ConstantOp

__all__ = [
    "AngleType",
    "ArrayType",
    "AssertOp",
    "BitsType",
    "BreakOp",
    "CallOp",
    "Classical",
    "ComplexType",
    "ConditionOp",
    "ConstantOp",
    "ContinueOp",
    "EndOp",
    "ExternOp",
    "ForOp",
    "IfOp",
    "InputOp",
    "LoadOp",
    "OutputOp",
    "RefType",
    "ReturnOp",
    "StoreOp",
    "SwitchOp",
    "VariableOp",
    "WhileOp",
    "YieldOp",
    "is_word",
    "width_of",
]

Classical = Dialect(
    "classical",
    [
        *(IfOp, SwitchOp, ForOp, WhileOp, YieldOp, ConditionOp, BreakOp, ContinueOp, ReturnOp, EndOp),
        *(VariableOp, LoadOp, StoreOp, InputOp, OutputOp, ExternOp, CallOp, AssertOp),
        ConstantOp,
        *dict.fromkeys(WORD_OPS.values()),
    ],
    [BitsType, AngleType, ComplexType, ArrayType, RefType],
)
