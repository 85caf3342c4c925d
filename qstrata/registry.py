"""The dialects by name, loaded when first used."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from xdsl.context import Context
from xdsl.ir import Dialect


def _load(package: str, name: str) -> Dialect:
    dialect: Dialect = getattr(import_module(f"{package}.dialects.{name}"), name.title())
    return dialect


DIALECTS: dict[str, Callable[[], Dialect]] = {
    name: partial(_load, "qstrata", name) for name in ("qasm", "classical", "timing", "pulse", "controller")
}


def new_context() -> Context:
    """A context with our dialects, those of xDSL that they use, and a host's commonest regions."""
    context = Context()
    for name in ("builtin", "arith", "math", "func", "scf"):
        context.register_dialect(name, partial(_load, "xdsl", name))
    for name, load in DIALECTS.items():
        context.register_dialect(name, load)
    return context
