"""The apply-directives pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.diagnostics import Error
from qstrata.dialects import qasm
from qstrata.dialects.directives import ANNOTATIONS, annotations_of, split_directive
from qstrata.dialects.fast_ir import ops_under
from qstrata.dialects.locations import error_at, text_of

ENTRY_POINTS = "qstrata.directives"


@dataclass(frozen=True)
class ApplyDirectives(ModulePass):
    """Let plug-ins act on their own pragmas and annotations.

    Expects the program as the front end gives it. A plug-in is an entry point in the group `qstrata.directives`,
    named after its namespace. It is called as `handler(op, name, text)` with each pragma of that namespace, and
    each op that bears such an annotation, in program order. It may rewrite the module. Other directives are left as
    they are.

        qasm.gate x %q {qasm.annotations = ["acme.echo 2"]}    ->    whatever the plug-in `acme` makes of it
    """

    name = "apply-directives"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        block = op.body.block
        if not any(type(bearer) is qasm.PragmaOp or ANNOTATIONS in bearer.attributes for bearer in ops_under(block)):
            return
        from importlib.metadata import entry_points

        handlers = {entry.name: entry for entry in entry_points(group=ENTRY_POINTS)}
        for bearer in ops_under(block) if handlers else ():
            pragma = [text_of(bearer.text)] if isinstance(bearer, qasm.PragmaOp) else []
            for name, text in map(split_directive, pragma + annotations_of(bearer)):
                if (entry := handlers.get(name.partition(".")[0])) is None or not op.is_ancestor(bearer):
                    continue
                located = error_at(bearer, "")
                try:
                    entry.load()(bearer, name, text)
                except Error as error:
                    raise Error(error.message, error.place or located.place) from None
                except Exception as failure:
                    message = f"the plug-in for '{name}' failed: {type(failure).__name__}: {failure}"
                    raise Error(message, located.place) from failure
