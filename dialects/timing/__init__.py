"""The `timing` dialect: durations, stretches, delays, boxes, and the times that a schedule gives."""

from collections.abc import Iterable

from xdsl.ir import Dialect
from xdsl.pattern_rewriter import RewritePattern

from qstrata.dialects.ir.traits import Canonicalized
from qstrata.dialects.timing.attributes import (
    DEADLINE,
    DURATION,
    FILLS,
    INFINITE_ORDER,
    INSERTED,
    SLOT,
    DurationAttr,
    DurationType,
    Slot,
    SlotAttr,
    StretchesAttr,
    require_policy,
    set_slot,
    slot_of,
)
from qstrata.dialects.timing.boxes import BoxLengthOp, BoxOp, DurationOfOp, Enclosure, ScopeOp
from qstrata.dialects.timing.delays import DelayOp, NopOp, SyncOp, WaitOp
from qstrata.dialects.timing.durations import AddOp, ConstantOp, DivOp, MulOp, RatioOp, StretchOp, SubOp

__all__ = [
    "DEADLINE",
    "DURATION",
    "FILLS",
    "INFINITE_ORDER",
    "INSERTED",
    "SLOT",
    "AddOp",
    "BoxLengthOp",
    "BoxOp",
    "ConstantOp",
    "DelayOp",
    "DivOp",
    "DurationAttr",
    "DurationOfOp",
    "DurationType",
    "Enclosure",
    "MulOp",
    "NopOp",
    "RatioOp",
    "ScopeOp",
    "Slot",
    "SlotAttr",
    "StretchOp",
    "StretchesAttr",
    "SubOp",
    "SyncOp",
    "Timing",
    "WaitOp",
    "require_policy",
    "set_slot",
    "slot_of",
]

Timing = Dialect(
    "timing",
    [
        ConstantOp,
        StretchOp,
        AddOp,
        SubOp,
        MulOp,
        DivOp,
        RatioOp,
        DelayOp,
        WaitOp,
        NopOp,
        DurationOfOp,
        BoxLengthOp,
        BoxOp,
        ScopeOp,
        SyncOp,
    ],
    [DurationType, DurationAttr, SlotAttr, StretchesAttr],
)


def _canonicalization_patterns() -> Iterable[RewritePattern]:
    from qstrata.dialects.classical.canonicalization import CANONICALIZATIONS

    return CANONICALIZATIONS


for _kind in (AddOp, SubOp, MulOp, DivOp, RatioOp, BoxOp, ScopeOp):
    _kind.traits.add_trait(Canonicalized(_canonicalization_patterns))
