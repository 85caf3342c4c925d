"""Annotations in the IR, and the limits that a module was read with.

An annotation stands on the ops of its statement, and on those that replace them. The module lists every
one as well, so that none is lost when its statement is folded away.
"""

from collections.abc import Sequence
from zlib import crc32

from xdsl.dialects.builtin import ArrayAttr, DictionaryAttr, IntAttr, ModuleOp, StringAttr
from xdsl.ir import Operation

from qstrata.dialects.limits import LIMITS, Limits
from qstrata.dialects.locations import text_attr, text_of

ANNOTATIONS = "qasm.annotations"
NO_SWAP = "openqasm.noswap"
REGION = "qasm.noswap_region"
"""Tells apart the copies of a statement under `@openqasm.noswap`, and joins the ops that one has become."""
VERBATIM_PRAGMA = "braket verbatim"
VERBATIM = "qstrata.verbatim"
"""Stands for that pragma on its box, and on the gates in it, since no pass optimises an op with an annotation."""


def annotations_of(op: Operation) -> list[str]:
    """Each is the text after its `@`."""
    found = op.attributes.get(ANNOTATIONS)
    return [text_of(text) for text in found if isinstance(text, StringAttr)] if isinstance(found, ArrayAttr) else []


def annotate(op: Operation, texts: Sequence[str]) -> None:
    if texts:
        known = annotations_of(op)
        op.attributes[ANNOTATIONS] = ArrayAttr(map(text_attr, [*known, *(t for t in texts if t not in known)]))


def inherit_annotations(heir: Operation, op: Operation) -> None:
    if ANNOTATIONS in op.attributes:
        heir.attributes[ANNOTATIONS] = op.attributes[ANNOTATIONS]


def is_verbatim(op: Operation) -> bool:
    return VERBATIM in annotations_of(op)


def is_verbatim_pragma(text: str) -> bool:
    """A pragma's text runs to the end of its line, so it may have a comment or a semicolon."""
    return text.partition("//")[0].replace(";", " ").split() == VERBATIM_PRAGMA.split()


def is_under(op: Operation | None, name: str) -> bool:
    """Whether an op, or a construct around it, bears an annotation."""
    bearer = op
    while bearer is not None and bearer.parent is not None:
        if any(split_directive(text)[0] == name for text in annotations_of(bearer)):
            return True
        bearer = bearer.parent_op()
    return False


def region_of(op: Operation, *copy: object) -> IntAttr | None:
    """If the op itself bears `@openqasm.noswap`. Anything that names a copy gives the region of that copy."""
    if not any(split_directive(text)[0] == NO_SWAP for text in annotations_of(op)):
        return None
    known = op.attributes.get(REGION)
    number = known.data if isinstance(known, IntAttr) else crc32(str(op.location).encode())
    return IntAttr(crc32(" ".join(map(str, (number, *copy))).encode()) if copy else number)


def split_directive(text: str) -> tuple[str, str]:
    """The dotted name of a pragma or an annotation, and the text after it."""
    name, *rest = text.split(maxsplit=1) or [""]
    return name, "".join(rest)


def record_limits(module: ModuleOp, limits: Limits) -> None:
    changed = {
        name: IntAttr(value) for name, value in limits._asdict().items() if value != Limits._field_defaults[name]
    }
    if changed:
        module.attributes[LIMITS] = DictionaryAttr(changed)


def limits_of(op: Operation) -> Limits:
    module = op.get_toplevel_object()
    found = module.attributes.get(LIMITS) if isinstance(module, Operation) else None
    entries = found.data.items() if isinstance(found, DictionaryAttr) else ()
    return Limits.of({name: value.data for name, value in entries if isinstance(value, IntAttr)})
