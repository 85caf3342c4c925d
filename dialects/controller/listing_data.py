"""The data that goes with Q1ASM listings: the memory of each sequencer, and the settings of the cluster."""

import json
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import msgspec
from msgspec import Meta, Struct
from xdsl.dialects.builtin import StringAttr
from xdsl.ir import Attribute
from xdsl.irdl import irdl_attr_definition
from xdsl.utils.exceptions import VerifyException

from qstrata.dialects.ir.attributes import Json, KeyedAttr, entries_of
from qstrata.dialects.ir.fast_ir import wrap_data
from qstrata.dialects.ir.locations import text_of

_Count = Annotated[int, Meta(ge=0)]
_Positive = Annotated[int, Meta(ge=1)]
_FileStem = Annotated[str, Meta(pattern=r"^\w+\Z")]


class _Waveform(Struct):
    data: list[Annotated[float, Meta(ge=-1, le=1)]]
    index: _Count


class _Acquisition(Struct):
    num_bins: _Positive
    index: _Count


class _Memory(Struct, forbid_unknown_fields=True):
    waveforms: dict[str, _Waveform]
    weights: dict[str, _Waveform]
    acquisitions: dict[str, _Acquisition]


class _Module(Struct):
    type: str
    parameters: dict[str, Any]


class _Sequencer(Struct):
    slot: _Count
    sequencer: _Count
    connections: list[str]
    bins_a_shot: _Count
    parameters: dict[str, Any]


class _Results(Struct):
    steps: list[str]
    checks: list[dict[str, Any]]
    outputs: list[dict[str, str]]


class _Settings(Struct):
    format: Literal[1]
    instruction_set: str
    shots: _Positive
    most_shots: _Positive
    period: _Count
    modules: dict[str, _Module]
    sequencers: dict[_FileStem, _Sequencer]
    results: _Results


class ListingData(NamedTuple):
    is_settings: bool
    """Whether these are the settings of a cluster, and not the memory of a sequencer."""
    text: str
    """The entries as JSON, which keeps their order and cannot be changed in place."""

    @property
    def entries(self) -> dict[str, Json]:
        entries: dict[str, Json] = json.loads(self.text)
        return entries


@irdl_attr_definition
class DataAttr(KeyedAttr[ListingData]):
    """On a Q1ASM listing, its sequencer's memory:
    `controller.data = #controller.data<waveforms = {}, weights = {}, acquisitions = {}>`. On the module, the entries
    of the cluster's `settings.json`. A string with the same entries in JSON is also read.
    """

    name = "controller.data"
    KEY: ClassVar[str] = "controller.data"

    @classmethod
    def from_json(cls, value: Json) -> ListingData:
        entries = entries_of(value)
        is_settings = "format" in entries or "sequencers" in entries
        try:
            text = json.dumps(entries, allow_nan=False)
        except (ValueError, TypeError):
            raise VerifyException("every number must be finite, and every value must be one that JSON has") from None
        try:
            checked: Any = msgspec.convert(entries, _Settings if is_settings else _Memory)
        except msgspec.ValidationError as error:
            what = "the settings of a cluster" if is_settings else "the memory of a sequencer"
            raise VerifyException(f"expected {what}: {error}") from None
        for name, sequencer in checked.sequencers.items() if is_settings else ():
            if str(sequencer.slot) not in checked.modules:
                raise VerifyException(f"the sequencer {name} is in slot {sequencer.slot}, which has no module")
        return ListingData(is_settings, text)

    def to_json(self) -> Json:
        return self.data.entries

    @classmethod
    def upgraded(cls, attribute: Attribute) -> Self:
        if not isinstance(attribute, StringAttr):
            return super().upgraded(attribute)
        try:
            value = json.loads(text_of(attribute))
        except (ValueError, RecursionError) as error:
            raise VerifyException(f"the string is not JSON: {error}") from None
        return wrap_data(cls, cls.from_json(value))
