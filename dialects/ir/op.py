"""The base of our ops."""

from functools import wraps
from typing import Any

from xdsl.irdl import IRDLOperation

_GENERIC_ARGUMENTS = frozenset(("operands", "result_types", "properties", "attributes", "successors", "regions"))


class Op(IRDLOperation):
    """An op with a typed constructor. xDSL's generic one, `Op(operands=..., properties=...)`, works as well."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        typed = vars(cls).get("__init__")
        if typed is None or hasattr(typed, "__wrapped__"):
            return

        @wraps(typed)
        def either(self: Op, *arguments: Any, **keywords: Any) -> None:
            if keywords and not arguments and _GENERIC_ARGUMENTS.issuperset(keywords):
                IRDLOperation.__init__(self, **keywords)
            else:
                typed(self, *arguments, **keywords)

        cls.__init__ = either  # type: ignore[method-assign, assignment]
