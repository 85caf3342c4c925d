"""The `controller` dialect: one program of machine instructions for each controller.

Registers are attributes, not SSA values: `v0`, `v1`, ... before allocation and `r0`, `r1`, ... after.
"""

from xdsl.ir import Dialect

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
from qstrata.dialects.controller.declarations import TABLES, DeclareOp, OverlapsAttr, WaveformOp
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
from qstrata.dialects.controller.instruction_set import INSTRUCTION_OPS, instruction_op
from qstrata.dialects.controller.listing_data import DataAttr
from qstrata.dialects.controller.listings import LineOp, ListingOp, listing_op
from qstrata.dialects.controller.messages import RecvOp, SendOp, SyncOp
from qstrata.dialects.controller.operands import (
    FrameAttr,
    ImmediateAttr,
    Instruction,
    InstructionAttr,
    LabelAttr,
    PeerAttr,
    RegisterAttr,
)
from qstrata.dialects.controller.programs import InstructionOp, LabelOp, ProgramOp
from qstrata.dialects.controller.signals import CaptureOp, IntegrateOp, PlayOp, RecordOp, SamplesOfOp, ThresholdOp
from qstrata.dialects.controller.values import ComputeOp, LoadOp, StoreOp

__all__ = [
    "TABLES",
    "AssertOp",
    "BranchIfOp",
    "BranchUnlessOp",
    "CallOp",
    "CaptureOp",
    "ClockOp",
    "ComputeOp",
    "Controller",
    "DataAttr",
    "DeclareOp",
    "ExternOp",
    "FetchOp",
    "FrameAttr",
    "GetFrequencyOp",
    "GetPhaseOp",
    "HaltOp",
    "ImmediateAttr",
    "InputOp",
    "Instruction",
    "InstructionAttr",
    "InstructionOp",
    "IntegrateOp",
    "JumpOp",
    "LabelAttr",
    "LabelOp",
    "LineOp",
    "ListingOp",
    "LoadOp",
    "OutputOp",
    "OverlapsAttr",
    "PeerAttr",
    "PlayOp",
    "ProgramOp",
    "RecordOp",
    "RecvOp",
    "RegisterAttr",
    "ReturnOp",
    "SamplesOfOp",
    "SendOp",
    "SetDelayOp",
    "SetFrequencyOp",
    "SetPhaseOp",
    "ShiftFrequencyOp",
    "ShiftPhaseOp",
    "StoreOp",
    "SyncOp",
    "ThresholdOp",
    "WaitOp",
    "WaitUntilOp",
    "WaveformOp",
    "instruction_op",
    "listing_op",
]

Controller = Dialect(
    "controller",
    [ProgramOp, LabelOp, *INSTRUCTION_OPS, WaveformOp, DeclareOp, ListingOp, LineOp],
    [RegisterAttr, ImmediateAttr, FrameAttr, LabelAttr, PeerAttr, InstructionAttr, OverlapsAttr, DataAttr],
)
