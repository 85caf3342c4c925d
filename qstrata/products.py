"""What can be emitted from a module, and how far each kind needs it compiled."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

from xdsl.dialects.builtin import ModuleOp

from qstrata.diagnostics import Error


def _json(data: dict[str, Any]) -> str:
    """A line for each key, and for each op of a schedule."""

    def spread(key: str, value: Any) -> str:
        if key != "ops" or not value:
            return json.dumps(value)
        return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in value) + "\n  ]"

    return "{\n" + ",\n".join(f'  "{key}": {spread(key, value)}' for key, value in data.items()) + "\n}\n"


def _streams(module: ModuleOp) -> str:
    from qstrata.backends.streams import listing, stream_files

    return listing(stream_files(module))


def _ir(module: ModuleOp) -> str:
    from qstrata.backends.ir_text import ir_text

    return ir_text(module)


def _qasm3(module: ModuleOp) -> str:
    from qstrata.backends.qasm3 import qasm3_text

    return qasm3_text(module)


def _qasm2(module: ModuleOp) -> str:
    from qstrata.backends.qasm2 import qasm2_text

    return qasm2_text(module)


def _statistics(module: ModuleOp) -> str:
    from qstrata.backends.reports import statistics

    return _json(statistics(module))


def _schedule(module: ModuleOp) -> str:
    from qstrata.backends.reports import schedule

    return _json(schedule(module))


class Product(NamedTuple):
    stages: tuple[str, ...]
    """Those at which it can be emitted, the usual one first."""
    text: Callable[[ModuleOp], str]


PRODUCTS = {
    "streams": Product(("streams",), _streams),
    "ir": Product(("streams", "source", "gates", "schedule"), _ir),
    "qasm3": Product(("gates", "source", "schedule"), _qasm3),
    "qasm2": Product(("gates", "source"), _qasm2),
    "stats": Product(("gates",), _statistics),
    "schedule": Product(("schedule",), _schedule),
}


def product_at(kind: str, level: str | None) -> tuple[str, Product]:
    """With the stage to compile to."""
    if kind not in PRODUCTS:
        raise Error(f"qstrata cannot emit '{kind}'; it emits {', '.join(PRODUCTS)}")
    stages = PRODUCTS[kind].stages
    if (stage := level or stages[0]) not in stages:
        raise Error(f"'{kind}' is emitted at the level {' or '.join(stages)}, and not {stage}")
    return stage, PRODUCTS[kind]
