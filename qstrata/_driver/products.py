"""What can be emitted from a module, and how far each kind needs it compiled."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from xdsl.dialects.builtin import ModuleOp

from qstrata.backends.angle_checks import without_angle_checks
from qstrata.dialects.ir.legality import needs_pass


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


def _save_streams(module: ModuleOp, folder: Path) -> None:
    from qstrata.backends.streams import save_streams, stream_files

    save_streams(stream_files(module), folder)


def _ir(module: ModuleOp) -> str:
    from qstrata.backends.ir_text import ir_text

    return ir_text(module)


def _qasm3(module: ModuleOp) -> str:
    from qstrata.backends.openqasm.version3 import qasm3_text

    return qasm3_text(without_angle_checks(module))


def _qasm2(module: ModuleOp) -> str:
    from qstrata.backends.openqasm.version2 import qasm2_text

    return qasm2_text(without_angle_checks(module))


def _statistics(module: ModuleOp) -> str:
    from qstrata.backends.reports.statistics import statistics

    return _json(statistics(module))


def _schedule(module: ModuleOp) -> str:
    from qstrata.backends.reports.schedule import schedule

    return _json(schedule(module))


def _cqasm(module: ModuleOp) -> str:
    from qstrata.backends.cqasm.version1 import cqasm_text

    return cqasm_text(without_angle_checks(module))


def _cqasm3(module: ModuleOp) -> str:
    from qstrata.backends.cqasm.version3 import cqasm3_text

    return cqasm3_text(without_angle_checks(module))


def _eqasm(module: ModuleOp) -> str:
    from qstrata.dialects.controller import ListingOp

    if not isinstance(listing := module.body.block.first_op, ListingOp):
        raise needs_pass(module, "this module has no listing", "lower-to-eqasm")
    return listing.text


class Product(NamedTuple):
    stages: tuple[str, ...]
    """Those at which it can be emitted, the usual one first."""
    text: Callable[[ModuleOp], str]
    passes: tuple[tuple[str, dict[str, Any]], ...] = ()
    """Those that follow the stage."""
    save: Callable[[ModuleOp, Path], None] | None = None
    """For a kind that is a folder."""


PRODUCTS = {
    "streams": Product(("streams",), _streams, save=_save_streams),
    "ir": Product(("streams", "source", "gates", "schedule"), _ir),
    "qasm3": Product(("gates", "source", "schedule"), _qasm3),
    "qasm2": Product(("gates", "source"), _qasm2),
    "stats": Product(("gates",), _statistics),
    "schedule": Product(("schedule",), _schedule),
    "cqasm": Product(("schedule", "gates", "circuit"), _cqasm),
    "cqasm3": Product(("gates", "circuit"), _cqasm3),
    "eqasm": Product(("schedule",), _eqasm, (("lower-to-eqasm", {}),)),
    **{
        name: Product(("schedule",), _eqasm, (("lower-to-eqasm", {"instruction_set": name}),))
        for name in ("cc-light", "qumis")
    },
}
