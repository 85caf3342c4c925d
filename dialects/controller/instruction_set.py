"""Every instruction op, and the quick way to make one from a mnemonic and plain arguments."""

from functools import lru_cache

from xdsl.dialects.builtin import LocationAttr
from xdsl.ir import Attribute

from qstrata.dialects.controller.control import (
    BranchIfOp,
    BranchUnlessOp,
    CallOp,
    ClockOp,
    HaltOp,
    JumpOp,
    ReturnOp,
    WaitOp,
    WaitUntilOp,
)
from qstrata.dialects.controller.frames import (
    GetFrequencyOp,
    GetPhaseOp,
    SetDelayOp,
    SetFrequencyOp,
    SetPhaseOp,
    ShiftFrequencyOp,
    ShiftPhaseOp,
)
from qstrata.dialects.controller.host import AssertOp, ExternOp, FetchOp, InputOp, OutputOp
from qstrata.dialects.controller.messages import RecvOp, SendOp, SyncOp
from qstrata.dialects.controller.programs import InstructionOp
from qstrata.dialects.controller.signals import CaptureOp, IntegrateOp, PlayOp, RecordOp, SamplesOfOp, ThresholdOp
from qstrata.dialects.controller.values import ComputeOp, LoadOp, StoreOp
from qstrata.dialects.ir.fast_ir import create
from qstrata.dialects.semantics.instructions import Argument

INSTRUCTION_OPS: tuple[type[InstructionOp], ...] = (
    PlayOp,
    CaptureOp,
    RecordOp,
    IntegrateOp,
    ThresholdOp,
    SamplesOfOp,
    GetPhaseOp,
    GetFrequencyOp,
    ShiftPhaseOp,
    SetPhaseOp,
    ShiftFrequencyOp,
    SetFrequencyOp,
    SetDelayOp,
    WaitOp,
    ClockOp,
    WaitUntilOp,
    JumpOp,
    BranchIfOp,
    BranchUnlessOp,
    CallOp,
    ReturnOp,
    HaltOp,
    SendOp,
    RecvOp,
    SyncOp,
    ComputeOp,
    LoadOp,
    StoreOp,
    InputOp,
    OutputOp,
    ExternOp,
    FetchOp,
    AssertOp,
)
_BY_MNEMONIC = {kind.name.removeprefix("controller."): kind for kind in INSTRUCTION_OPS}


def _parts(mnemonic: str, *arguments: Argument) -> tuple[type[InstructionOp], dict[str, Attribute]]:
    kind = _BY_MNEMONIC.get(mnemonic, ComputeOp)
    return kind, kind.properties_for(mnemonic, arguments)


_interned_parts = lru_cache(1 << 14, typed=True)(_parts)


def instruction_op(mnemonic: str, arguments: tuple[Argument, ...], location: LocationAttr) -> InstructionOp:
    """An instruction whose arguments are known to fit it. Equal instructions share their attributes."""
    # The cache would take -0.0 for 0.0.
    kind, properties = _parts(mnemonic, *arguments) if 0 in arguments else _interned_parts(mnemonic, *arguments)
    op = create(kind, location)
    op.properties.update(properties)
    return op
