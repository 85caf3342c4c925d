"""The instruction table of the controllers, shared by the dialect, the printer and the emulator."""

import math
import re
from functools import cache
from typing import NamedTuple

from qstrata.dialects.semantics.arithmetic import FLOAT_WIDTHS, PRIMITIVES
from qstrata.dialects.semantics.durations import Duration

GLOBAL = "global"
WORD_BITS = 32
"""The width of a local controller's registers, and so of a phase."""
LOCAL_REGISTERS = 32
WIDEST_WORD = 999_999_999

Argument = int | float | Duration | str
"""An immediate, or the name of a register, frame, waveform, label or controller."""


class Form(NamedTuple):
    """The arguments of an instruction, a letter each, and the controllers that have it.

    `D` is a register written. `w` is a register or a word, `b` one or a bit, `f` one or a float, `c` one
    or packed bits, `d` one or a duration, and `a` one or any of them. `p` and `g` are a `w` that is a
    phase and an `f` that is a gain. `n` is a whole number. `F`, `W`, `L` and `C` name a frame, a waveform,
    a label and a controller. `rest` is the kind of any further arguments.
    """

    kinds: str
    on_local: bool
    on_global: bool
    summary: str
    rest: str = ""

    def kinds_of(self, count: int) -> str:
        return self.kinds + self.rest * (count - len(self.kinds))


FORMS = {
    "play": Form("FWg", True, False, "Start a waveform on a frame, times a gain and any imaginary part of it.", "g"),
    "capture": Form("DFn", True, False, "Read a bit from a frame over some ticks."),
    "record": Form("DFn", True, False, "Record a trace from a frame over some ticks."),
    "integrate": Form("DcW", True, False, "Add up the samples of a trace, each times the conjugate of a kernel's."),
    "threshold": Form("Dcf", True, False, "Tell whether the real part of an integrated trace is above a level."),
    "samples_of": Form("Dc", True, False, "Make a trace into an array for the global controller."),
    "get_phase": Form("DFn", True, False, "Read the phase that a frame's carrier will have in some ticks."),
    "get_frequency": Form("DF", True, False, "Read a frame's offset from its first frequency, in signed hertz."),
    "shift_phase": Form("Fp", True, False, "Add to the phase of a frame, in 2^-32 of a turn."),
    "set_phase": Form("Fp", True, False, "Set the phase of a frame's carrier."),
    "shift_frequency": Form("Fw", True, False, "Add to the frequency of a frame, in signed hertz."),
    "set_frequency": Form("Fw", True, False, "Set a frame's offset from its first frequency, in signed hertz."),
    "wait": Form("w", True, False, "Let some ticks pass."),
    "clock": Form("D", True, False, "Read the low 32 bits of the time."),
    "wait_until": Form(
        "wn", True, False, "Wait until some ticks after a reading of the clock; a fault if that is past."
    ),
    "set_delay": Form("Fn", True, False, "Hold back all that a frame does by some ticks, to match a slower channel."),
    "send": Form("aCn", True, True, "Send a value to a controller under a tag."),
    "recv": Form("DCn", True, True, "Take the oldest value that a controller sent under a tag."),
    "sync": Form("n", True, True, "Meet the controllers named, and go on together.", rest="C"),
    "jump": Form("L", True, True, "Go to a label."),
    "branch_if": Form("bL", True, True, "Go to a label if a value is not zero."),
    "branch_unless": Form("bL", True, True, "Go to a label if a value is zero."),
    "call": Form("L", True, True, "Go to a label, and come back at `return`."),
    "return": Form("", True, True, "Go back to the instruction after the latest `call`."),
    "load": Form("Dn", True, True, "Read a cell of memory."),
    "store": Form("an", True, True, "Write a cell of memory."),
    "input": Form("Dn", False, True, "Read an input of the manifest."),
    "output": Form("an", False, True, "Write an output of the manifest."),
    "extern": Form("Dn", False, True, "Start a call to an extern of the manifest.", rest="a"),
    "fetch": Form("Dn", False, True, "Take the new value of a mutable array of the latest extern call."),
    "assert": Form("bn", False, True, "Stop with a fault of the manifest if a value is zero."),
    "halt": Form("", True, True, "End this controller's part in the shot."),
}

_REGISTER = re.compile(r"[rv](0|[1-9][0-9]{0,8})")
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


def local_name(index: int) -> str:
    return f"local{index}"


def mnemonic_of(primitive: str, widths: tuple[int, ...]) -> str:
    return ".".join([primitive, *map(str, widths)])


@cache
def split_mnemonic(mnemonic: str) -> tuple[str, tuple[int, ...]]:
    name, *widths = mnemonic.split(".")
    return name, tuple(map(int, widths))


@cache
def form_of(mnemonic: str) -> Form | None:
    """The form of an instruction; arithmetic is spelt with its widths, as in `add.32`."""
    if mnemonic in FORMS:
        return FORMS[mnemonic]
    if not re.fullmatch(r"[a-z_]+(\.[1-9][0-9]{0,8})*", mnemonic):
        return None
    name, widths = split_mnemonic(mnemonic)
    primitive = PRIMITIVES.get(name)
    if primitive is None or len(widths) != primitive.widths or max(widths, default=0) > WIDEST_WORD:
        return None
    for kind, width in zip(primitive.operands[0] + primitive.result, widths, strict=False):
        if kind == "f" and width not in FLOAT_WIDTHS:
            return None
    if "complex" in name or (name[0] == "c" and primitive.result == "c"):
        if widths[-1] / 2 not in FLOAT_WIDTHS:
            return None
    on_words = set("fcd").isdisjoint(primitive.operands + primitive.result)
    on_local = on_words and not primitive.can_fail and all(width <= WORD_BITS for width in widths)
    return Form("D" + primitive.operands, on_local, True, "Compute.")


def problem_with(mnemonic: str, arguments: tuple[Argument, ...], local: bool) -> str | None:
    """Why a controller cannot hold this instruction, if it cannot."""
    form = form_of(mnemonic)
    if form is None:
        return f"there is no instruction '{mnemonic}'"
    if not (form.on_local if local else form.on_global):
        return f"{'a local' if local else 'the global'} controller has no instruction '{mnemonic}'"
    kinds = form.kinds_of(len(arguments))
    if len(kinds) != len(arguments) or (mnemonic == "play" and len(arguments) > len(form.kinds) + 1):
        return f"'{mnemonic}' takes {len(form.kinds)} arguments, not {len(arguments)}"
    for kind, argument in zip(kinds, arguments, strict=True):
        if wanted := _mismatch(kind, argument, local):
            return f"'{mnemonic}' needs {wanted} in place of {argument}"
    return None


def _mismatch(kind: str, argument: Argument, local: bool) -> str | None:
    if kind in "FWLC":
        return None if isinstance(argument, str) and _NAME.fullmatch(argument) else "a name"
    if isinstance(argument, str) and kind != "n":
        if not _REGISTER.fullmatch(argument):
            return "a register"
        if local and argument[0] == "r" and int(argument[1:]) >= LOCAL_REGISTERS:
            return f"a register below r{LOCAL_REGISTERS}"
        return None
    if kind == "D":
        return "a register"
    if kind == "g":
        return None if isinstance(argument, int | float) and abs(argument) < math.inf else "a finite gain"
    if kind == "f":
        return None if isinstance(argument, float) else "a float"
    if kind == "d":
        return None if isinstance(argument, Duration) else "a duration"
    if kind == "a" and not local and isinstance(argument, float | Duration):
        return None
    if not isinstance(argument, int) or argument < 0:
        return "a whole number"
    return f"a number of {WORD_BITS} bits" if local and argument >> WORD_BITS else None


def format_instruction(mnemonic: str, arguments: tuple[Argument, ...]) -> str:
    form = form_of(mnemonic)
    assert form is not None
    words = [
        f"{argument:#010x}" if isinstance(argument, int) and (kind == "p" or argument >> 64) else str(argument)
        for kind, argument in zip(form.kinds_of(len(arguments)), arguments, strict=True)
    ]
    return f"{mnemonic} {', '.join(words)}".rstrip()


def parse_argument(word: str) -> Argument:
    if word[:1].isalpha() and word not in ("inf", "nan"):
        return word
    for read in (int, lambda text: int(text, 0), float):
        try:
            number: Argument = read(word)
        except ValueError:
            continue
        return number
    return Duration.parse(word) or word
