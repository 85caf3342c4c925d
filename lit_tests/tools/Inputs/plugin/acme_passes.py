"""A plug-in with a pass that is right only for some programs."""

from xdsl.passes import ModulePass
from xdsl.rewriter import Rewriter
from xdsl.universe import Universe


class DropEveryZ(ModulePass):
    name = "acme-drop-z"

    def apply(self, ctx, op):
        for inner in list(op.walk()):
            if inner.name == "qasm.gate" and inner.call.name == "z":
                Rewriter.erase_op(inner)


UNIVERSE = Universe(all_passes={DropEveryZ.name: lambda: DropEveryZ})
