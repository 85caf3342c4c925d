"""Annotations and pragmas in the IR.

An annotation stands on the ops of its statement, and on those that replace them. The module lists every
one as well, so that none is lost when its statement is folded away.
"""

from collections.abc import Sequence
from zlib import crc32

from xdsl.dialects.builtin import IntAttr
from xdsl.ir import Operation

from qstrata.dialects.qasm.attributes import AnnotationsAttr

ANNOTATIONS = AnnotationsAttr.KEY
NO_SWAP = "openqasm.noswap"
REGION = "qasm.noswap_region"
"""Tells apart the copies of a statement under `@openqasm.noswap`, and joins the ops that one has become."""
VERBATIM_PRAGMA = "braket verbatim"
VERBATIM = "qstrata.verbatim"
"""Stands for that pragma on its box, and on the gates in it, since no pass optimises an op with an annotation."""


def annotations_of(op: Operation) -> list[str]:
    """Each is the text after its `@`."""
    return list(AnnotationsAttr.find(op) or ())


def annotate(op: Operation, texts: Sequence[str]) -> None:
    if texts:
        known = annotations_of(op)
        AnnotationsAttr.attach(op, (*known, *(text for text in texts if text not in known)))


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


def hand_down(op: Operation, heir: Operation) -> None:
    """Give an op's annotations to one that takes its place."""
    annotate(heir, annotations_of(op))
    if (region := region_of(op)) is not None:
        heir.attributes[REGION] = region
