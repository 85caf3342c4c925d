"""Which qubits a frame or a port reaches, before any calibration has been linked."""

from xdsl.ir import Operation, SSAValue

from qstrata.dialects import pulse
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.locations import text_of
from qstrata.target.frames import Frames


def qubits_reached(op: Operation, frames: Frames) -> list[int | SSAValue]:
    """Return the qubits that this op itself reaches, without following its operands."""
    if type(op) is pulse.FrameOp:
        return list(frames.labelled(text_of(op.label), op).aim.qubits)
    if type(op) is pulse.NamedPortOp:
        return list(frames.port(text_of(op.label), op).qubits)
    return list(operands_of(op)) if type(op) is pulse.PortOp else []


def qubits_behind(value: SSAValue, frames: Frames) -> list[int | SSAValue]:
    op = value.owner
    if value.type not in (pulse.FRAME, pulse.PORT) or not isinstance(op, Operation):
        return []
    return [*qubits_reached(op, frames), *(qubit for part in operands_of(op) for qubit in qubits_behind(part, frames))]
