"""Listings in Q1ASM as the files that `qblox_instruments` uploads, and their settings."""

import json
from typing import Any

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from qstrata.dialects.controller import DataAttr, ListingOp
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at

SETTINGS, SEQUENCE = "settings.json", ".sequence.json"


def _settings(module: ModuleOp) -> dict[str, Any]:
    data = DataAttr.find(module)
    if data is None:
        raise needs_pass(module, "this module has no sequences", "lower-to-q1asm")
    if not data.is_settings:
        raise error_at(module, f"the {DataAttr.KEY} of a module must be the settings of a cluster")
    return data.entries


def _sequence(listing: ListingOp) -> dict[str, Any]:
    data = DataAttr.find(listing)
    if data is None or data.is_settings:
        raise error_at(listing, f"a Q1ASM listing needs the memory of its sequencer as its {DataAttr.KEY}")
    return data.entries | {"program": listing.text.removesuffix("\n")}


def _as_listing(op: Operation) -> ListingOp:
    if not isinstance(op, ListingOp) or op.instruction_set.data != "q1asm":
        raise error_at(op, "a module for a cluster holds only Q1ASM listings, and this is not one")
    return op


def q1asm_files(module: ModuleOp) -> dict[str, str]:
    settings = _settings(module)
    files = {SETTINGS: json.dumps(settings, indent=2) + "\n"}
    for listing in map(_as_listing, module.ops):
        name = listing.label.data
        if name not in settings["sequencers"]:
            raise error_at(listing, f"the settings of the cluster have no sequencer '{name}'")
        if name + SEQUENCE in files:
            raise error_at(listing, f"the sequencer '{name}' has two listings")
        files[name + SEQUENCE] = json.dumps(_sequence(listing)) + "\n"
    for name in settings["sequencers"]:
        if name + SEQUENCE not in files:
            raise error_at(module, f"the sequencer '{name}' has no listing")
    return files
