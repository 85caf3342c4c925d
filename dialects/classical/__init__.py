"""The `classical` dialect: control flow, variables, inputs, outputs, externs, and the source's own types.

It also has the arithmetic that can fail, or that `arith` leaves undefined. Other arithmetic and
subroutines use xDSL's `arith`, `math` and `func`.
"""

from collections.abc import Iterable

from xdsl.ir import Dialect
from xdsl.pattern_rewriter import RewritePattern

from qstrata.dialects.classical.arrays import GetElementOp, IndexOp, SetElementOp
from qstrata.dialects.classical.constants import ConstantOp
from qstrata.dialects.classical.control import (
    BreakOp,
    ConditionOp,
    ContinueOp,
    EndOp,
    ForOp,
    IfOp,
    Loop,
    ReturnOp,
    SwitchOp,
    WhileOp,
    YieldOp,
)
from qstrata.dialects.classical.conversions import (
    CastOp,
    ToAngleOp,
    ToGainOp,
    ToHertzOp,
    ToIntOp,
    ToRadiansOp,
    ToTicksOp,
)
from qstrata.dialects.classical.floats import (
    CaddOp,
    CdivOp,
    CexpOp,
    CmulOp,
    ComplexOp,
    CpowOp,
    CsqrtOp,
    CsubOp,
    FmodOp,
    ImagOp,
    RealOp,
)
from qstrata.dialects.classical.integers import (
    GetBitOp,
    RotlOp,
    SarOp,
    SdivOp,
    SetBitOp,
    ShlOp,
    ShrOp,
    SpowOp,
    SremOp,
    UdivOp,
    UpowOp,
    UremOp,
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
from qstrata.dialects.classical.types import (
    AngleType,
    ArrayType,
    BitsType,
    ComplexType,
    RefType,
    is_integer_like,
    width_of,
)
from qstrata.dialects.ir.traits import Canonicalized

__all__ = [
    "AngleType",
    "ArrayType",
    "AssertOp",
    "BitsType",
    "BreakOp",
    "CaddOp",
    "CallOp",
    "CastOp",
    "CdivOp",
    "CexpOp",
    "Classical",
    "CmulOp",
    "ComplexOp",
    "ComplexType",
    "ConditionOp",
    "ConstantOp",
    "ContinueOp",
    "CpowOp",
    "CsqrtOp",
    "CsubOp",
    "EndOp",
    "ExternOp",
    "FmodOp",
    "ForOp",
    "GetBitOp",
    "GetElementOp",
    "IfOp",
    "ImagOp",
    "IndexOp",
    "InputOp",
    "LoadOp",
    "Loop",
    "OutputOp",
    "RealOp",
    "RefType",
    "ReturnOp",
    "RotlOp",
    "SarOp",
    "SdivOp",
    "SetBitOp",
    "SetElementOp",
    "ShlOp",
    "ShrOp",
    "SpowOp",
    "SremOp",
    "StoreOp",
    "SwitchOp",
    "ToAngleOp",
    "ToGainOp",
    "ToHertzOp",
    "ToIntOp",
    "ToRadiansOp",
    "ToTicksOp",
    "UdivOp",
    "UpowOp",
    "UremOp",
    "VariableOp",
    "WhileOp",
    "YieldOp",
    "is_integer_like",
    "width_of",
]

Classical = Dialect(
    "classical",
    [
        IfOp,
        SwitchOp,
        ForOp,
        WhileOp,
        YieldOp,
        ConditionOp,
        BreakOp,
        ContinueOp,
        ReturnOp,
        EndOp,
        VariableOp,
        LoadOp,
        StoreOp,
        InputOp,
        OutputOp,
        ExternOp,
        CallOp,
        AssertOp,
        ConstantOp,
        SdivOp,
        UdivOp,
        SremOp,
        UremOp,
        SpowOp,
        UpowOp,
        ShlOp,
        ShrOp,
        SarOp,
        RotlOp,
        GetBitOp,
        SetBitOp,
        IndexOp,
        GetElementOp,
        SetElementOp,
        FmodOp,
        ComplexOp,
        RealOp,
        ImagOp,
        CaddOp,
        CsubOp,
        CmulOp,
        CdivOp,
        CpowOp,
        CexpOp,
        CsqrtOp,
        CastOp,
        ToIntOp,
        ToAngleOp,
        ToRadiansOp,
        ToTicksOp,
        ToGainOp,
        ToHertzOp,
    ],
    [BitsType, AngleType, ComplexType, ArrayType, RefType],
)


def _canonicalization_patterns() -> Iterable[RewritePattern]:
    from qstrata.dialects.classical.canonicalization import CANONICALIZATIONS

    return CANONICALIZATIONS


for _kind in Classical.operations:
    _kind.traits.add_trait(Canonicalized(_canonicalization_patterns))
