"""Listings in Q1ASM as the files that `qblox_instruments` uploads, and their settings."""

import json

from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.ir import Operation

from qstrata.dialects.controller import DATA, ListingOp
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import text_of

SETTINGS, SEQUENCE = "settings.json", ".sequence.json"


def _data(op: Operation) -> dict[str, object]:
    if not isinstance(text := op.attributes.get(DATA), StringAttr):
        raise needs_pass(op, "this module has no sequences", "lower-to-q1asm")
    data: dict[str, object] = json.loads(text_of(text))
    return data


def q1asm_files(module: ModuleOp) -> dict[str, str]:
    files = {SETTINGS: json.dumps(_data(module), indent=2) + "\n"}
    for listing in module.ops:
        if isinstance(listing, ListingOp):
            sequence = _data(listing) | {"program": listing.text.removesuffix("\n")}
            files[listing.label.data + SEQUENCE] = json.dumps(sequence) + "\n"
    return files
