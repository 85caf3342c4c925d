"""Instructions by which controllers exchange values and synchronise."""

from collections.abc import Sequence

from xdsl.dialects.builtin import ArrayAttr
from xdsl.ir import Attribute
from xdsl.irdl import irdl_op_definition, prop_def

from qstrata.dialects.controller.operands import (
    ImmediateAttr,
    PeerAttr,
    RegisterAttr,
    Value,
    ValueAttr,
    operand_of,
    value_attr,
)
from qstrata.dialects.controller.programs import InstructionOp
from qstrata.dialects.semantics.instructions import Argument


@irdl_op_definition
class SendOp(InstructionOp):
    """Send a value to a controller under a tag.

    controller.send(r0, global, 1)
    """

    name = "controller.send"
    source = prop_def(ValueAttr)
    peer = prop_def(PeerAttr)
    tag = prop_def(ImmediateAttr)

    def __init__(self, source: Value, peer: PeerAttr, tag: int) -> None:
        super().__init__(properties={"source": value_attr(source), "peer": peer, "tag": ImmediateAttr(tag)})


@irdl_op_definition
class RecvOp(InstructionOp):
    """Take the oldest value that a controller sent under a tag.

    controller.recv(r0, local0, 1)
    """

    name = "controller.recv"
    destination = prop_def(RegisterAttr)
    peer = prop_def(PeerAttr)
    tag = prop_def(ImmediateAttr)

    def __init__(self, destination: RegisterAttr, peer: PeerAttr, tag: int) -> None:
        super().__init__(properties={"destination": destination, "peer": peer, "tag": ImmediateAttr(tag)})


@irdl_op_definition
class SyncOp(InstructionOp):
    """Wait until the peers reach their `sync` with the same tag, and then go on together.

    controller.sync(0, global, local1)
    """

    name = "controller.sync"
    tag = prop_def(ImmediateAttr)
    peers = prop_def(ArrayAttr[PeerAttr])

    def __init__(self, tag: int, peers: Sequence[PeerAttr]) -> None:
        super().__init__(properties={"tag": ImmediateAttr(tag), "peers": ArrayAttr(peers)})

    @classmethod
    def properties_for(cls, mnemonic: str, arguments: tuple[Argument, ...]) -> dict[str, Attribute]:
        tag, *peers = arguments
        return {"tag": operand_of("n", tag), "peers": ArrayAttr(operand_of("C", peer) for peer in peers)}
