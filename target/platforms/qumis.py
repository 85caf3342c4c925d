"""The signals of QuMIS's instructions: pulses on three generators, and seven markers."""

from typing import Annotated, Any

from msgspec import Meta, Struct

from qstrata.target.json_document import JsonDocument, JsonPath
from qstrata.target.platforms.model import Signal

GENERATORS, MARKERS = 3, 7
_Marker = Annotated[int, Meta(ge=1, le=MARKERS)]
_Time = Annotated[float, Meta(ge=0, lt=1e12)]
_SERIAL_CODES = ("1", "1001", "101", "1011", "11", "1101", "111", "1111")
"""A `pulse_trigger` sends its codeword serially on one marker, at one digit per cycle."""
_SERIAL_GAP = 3
_PLAYS = 8
"""The highest of a generator's four bits, which is set when the generator plays."""


class _Pulse(Struct):
    codeword: Annotated[int, Meta(ge=-_PLAYS, lt=2 * _PLAYS)]
    awg_nr: Annotated[int, Meta(ge=0, lt=GENERATORS)]


class _Trigger(Struct):
    trigger_bit: _Marker
    trigger_duration: _Time


class _CodewordTrigger(Struct):
    codeword_bits: list[_Marker]
    codeword_ready_bit: Annotated[int, Meta(ge=0, le=MARKERS)]
    codeword_ready_bit_duration: _Time


class _PulseTrigger(Struct):
    codeword: Annotated[int, Meta(ge=0, lt=len(_SERIAL_CODES))]
    trigger_channel: _Marker


class _TriggerSequence(Struct):
    trigger_channel: _Marker
    trigger_width: Annotated[int, Meta(ge=0, lt=1 << 30)]


def _marker(number: int, offset: int, length: int, gap: int) -> Signal:
    return Signal(f"marker{number}", offset, length, gap)


def read_signals(document: JsonDocument, path: JsonPath, kind: Any, duration: int, cycle: float) -> list[Signal] | None:
    """Return the signals of an instruction, or None if the markers and generators cannot carry it."""
    keys = [*path, "qumis_instr_kw"]
    if kind in ("wait", "dummy"):
        return []
    if kind == "pulse":
        pulse = document.convert(_Pulse, keys)
        return [Signal(f"awg{pulse.awg_nr}", 0, max(1, duration), 0, _PLAYS | pulse.codeword % _PLAYS)]
    if kind in ("trigger", "measure"):
        trigger = document.convert(_Trigger, keys)
        return [_marker(trigger.trigger_bit, 0, int(-(-trigger.trigger_duration // cycle)), 1)]
    if kind in ("codeword_trigger", "CW_trigger"):
        code = document.convert(_CodewordTrigger, keys)
        ready = _marker(code.codeword_ready_bit, 1, int(-(-code.codeword_ready_bit_duration // cycle)), 1)
        if not code.codeword_ready_bit:
            return None
        return [_marker(bit, 0, duration, 0) for bit in code.codeword_bits] + [ready]
    if kind == "pulse_trigger":
        serial = document.convert(_PulseTrigger, keys)
        digits = enumerate(_SERIAL_CODES[serial.codeword])
        return [_marker(serial.trigger_channel, at, 1, _SERIAL_GAP) for at, digit in digits if digit == "1"]
    if kind == "trigger_sequence":
        both = document.convert(_TriggerSequence, keys)
        return [_marker(both.trigger_channel, at, both.trigger_width, _SERIAL_GAP) for at in (0, duration)]
    raise document.error(f"QuMIS has no instruction {kind!r}", [*path, "qumis_instr"])


def text_of(signals: list[Signal], length: int) -> str:
    """Return one QuMIS instruction for signals that start together, all on generators or all on markers."""
    codewords = {signal.channel: signal.word for signal in signals}
    if signals[0].word:
        return "pulse " + ", ".join(f"{codewords.get(f'awg{number}', 0):04b}" for number in range(GENERATORS))
    mask = "".join("1" if f"marker{number + 1}" in codewords else "0" for number in range(MARKERS))
    return f"trigger {mask}, {length}"
