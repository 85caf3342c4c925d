"""The apply-directives pass."""

import re
from collections.abc import Container
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata._base.diagnostics import Error, warn
from qstrata.dialects import qasm
from qstrata.dialects.ir.annotations import ANNOTATIONS, annotations_of, split_directive
from qstrata.dialects.ir.fast_ir import ops_under
from qstrata.dialects.ir.locations import error_at, place_of, text_of
from qstrata.transforms.normalize.verbatim import mark_verbatim_boxes

ENTRY_POINTS = "qstrata.directives"
_NOT_APPLIED = {
    "braket unitary": "the program runs without this gate",
    "braket noise": "the program runs without this noise",
    "braket result": "the results are only the program's own variables",
}


def _warn_of_unapplied_pragmas(module: ModuleOp, plug_ins: Container[str]) -> None:
    for op in ops_under(module.body.block):
        words = re.findall(r"\w+", text_of(op.text))[:2] if isinstance(op, qasm.PragmaOp) else []
        if (name := " ".join(words)) in _NOT_APPLIED and words[0] not in plug_ins:
            warn(f"'#pragma {name}' is not applied: {_NOT_APPLIED[name]}", place_of(op))


def _run_plug_ins(module: ModuleOp) -> None:
    from importlib.metadata import entry_points

    handlers = {entry.name: entry for entry in entry_points(group=ENTRY_POINTS)}
    _warn_of_unapplied_pragmas(module, handlers)
    for bearer in ops_under(module.body.block) if handlers else ():
        pragma = [text_of(bearer.text)] if isinstance(bearer, qasm.PragmaOp) else []
        for name, text in map(split_directive, pragma + annotations_of(bearer)):
            if (entry := handlers.get(name.partition(".")[0])) is None or not module.is_ancestor(bearer):
                continue
            located = error_at(bearer, "")
            try:
                entry.load()(bearer, name, text)
            except Error as error:
                raise Error(error.message, error.place or located.place) from None
            except Exception as failure:
                message = f"the plug-in for '{name}' failed: {type(failure).__name__}: {failure}"
                raise Error(message, located.place) from failure


@dataclass(frozen=True)
class ApplyDirectives(ModulePass):
    """Run plug-ins on their own pragmas and annotations, and mark verbatim boxes.

    Expects the program as the front end produces it. A plug-in is an entry point in the group `qstrata.directives`,
    named after its namespace. The pass calls it as `handler(op, name, text)` for each pragma of that namespace and each
    op with such an annotation, in program order. The plug-in may rewrite the module.

    Then `#pragma braket verbatim` becomes the annotation `qstrata.verbatim` on the next box and on its gates, with a
    warning if one of them is not a basis gate. Other directives stay as they are, with a warning for Braket's
    `unitary`, `noise` and `result`.

        qasm.gate x %q {qasm.annotations = ["acme.echo 2"]}    ->    whatever the plug-in `acme` makes of it
    """

    name = "apply-directives"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        block = op.body.block
        if not any(type(bearer) is qasm.PragmaOp or ANNOTATIONS in bearer.attributes for bearer in ops_under(block)):
            return
        _run_plug_ins(op)
        mark_verbatim_boxes(op)
