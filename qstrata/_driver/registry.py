"""The dialects by name. Each is imported when it is first used."""

from collections.abc import Callable

from xdsl.context import Context
from xdsl.ir import Dialect


def _qasm() -> Dialect:
    from qstrata.dialects.qasm import Qasm

    return Qasm


def _classical() -> Dialect:
    from qstrata.dialects.classical import Classical

    return Classical


def _timing() -> Dialect:
    from qstrata.dialects.timing import Timing

    return Timing


def _pulse() -> Dialect:
    from qstrata.dialects.pulse import Pulse

    return Pulse


def _controller() -> Dialect:
    from qstrata.dialects.controller import Controller

    return Controller


DIALECTS: dict[str, Callable[[], Dialect]] = {
    "qasm": _qasm,
    "classical": _classical,
    "timing": _timing,
    "pulse": _pulse,
    "controller": _controller,
}


def new_context() -> Context:
    """A context with our dialects, xDSL's own, and those of every installed xDSL plug-in."""
    from importlib.metadata import entry_points

    from xdsl.dialects import get_all_dialects

    dialects = get_all_dialects()
    for entry in entry_points(group="xdsl.universe"):
        if entry.name != "qstrata":
            dialects |= entry.load().all_dialects
    context = Context()
    for name, load in (dialects | DIALECTS).items():
        context.register_dialect(name, load)
    return context
