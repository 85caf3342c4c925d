"""The instruction table of the controllers, shared by the dialect, the printer and the emulator."""

import re
import sys
from functools import cache
from typing import NamedTuple

from qstrata.dialects.semantics.arithmetic import FLOAT_WIDTHS, PRIMITIVES
from qstrata.dialects.semantics.durations import Duration

GLOBAL = "global"
WORD_BITS = 32
"""The width of a local controller's registers, and so of a phase."""
LOCAL_REGISTERS = 32
WIDEST_INTEGER = 999_999_999

Argument = int | float | Duration | str
"""An immediate, or the name of a register, frame, waveform, label or controller."""


class Form(NamedTuple):
    """The arguments of an instruction, a letter each, and the controllers that have it.

    D            the destination register
    w, b, f      a register, or else an integer, a bit or a float
    c, d         a register, or else packed bits or a duration
    a            a register or any immediate
    p, g         a `w` that is a phase, and an `f` that is a gain
    n            an immediate integer
    F, W, L, C   the name of a frame, a waveform, a label or a controller

    `rest` is the kind of any further arguments. The ops of the `controller` dialect say what each instruction does.
    """

    kinds: str
    on_local: bool
    on_global: bool
    rest: str = ""

    def kinds_of(self, count: int) -> str:
        return self.kinds + self.rest * (count - len(self.kinds))


FORMS = {
    "play": Form("FWg", True, False, rest="g"),
    "capture": Form("DFn", True, False),
    "record": Form("DFn", True, False),
    "integrate": Form("DcW", True, False),
    "threshold": Form("Dcf", True, False),
    "samples_of": Form("Dc", True, False),
    "get_phase": Form("DFn", True, False),
    "get_frequency": Form("DF", True, False),
    "shift_phase": Form("Fp", True, False),
    "set_phase": Form("Fp", True, False),
    "shift_frequency": Form("Fw", True, False),
    "set_frequency": Form("Fw", True, False),
    "wait": Form("w", True, False),
    "clock": Form("D", True, False),
    "wait_until": Form("wn", True, False),
    "set_delay": Form("Fn", True, False),
    "send": Form("aCn", True, True),
    "recv": Form("DCn", True, True),
    "sync": Form("n", True, True, rest="C"),
    "jump": Form("L", True, True),
    "branch_if": Form("bL", True, True),
    "branch_unless": Form("bL", True, True),
    "call": Form("L", True, True),
    "return": Form("", True, True),
    "load": Form("Dn", True, True),
    "store": Form("an", True, True),
    "input": Form("Dn", False, True),
    "output": Form("an", False, True),
    "extern": Form("Dn", False, True, rest="a"),
    "fetch": Form("Dn", False, True),
    "assert": Form("bn", False, True),
    "halt": Form("", True, True),
}

_REGISTER = re.compile(r"[rv](0|[1-9][0-9]{0,8})")
_CONTROLLER = re.compile(r"global|local[0-9]{1,9}")
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


def is_register(name: str) -> bool:
    return _REGISTER.fullmatch(name) is not None


def is_name(name: str) -> bool:
    """Whether a frame, a waveform or a label may have this name. `inf` and `nan` would be read as floats."""
    return _NAME.fullmatch(name) is not None and name not in ("inf", "nan")


def is_controller(name: str) -> bool:
    return _CONTROLLER.fullmatch(name) is not None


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
    if primitive is None or len(widths) != primitive.widths or max(widths, default=0) > WIDEST_INTEGER:
        return None
    for kind, width in zip(primitive.operands[0] + primitive.result, widths, strict=False):
        if kind == "f" and width not in FLOAT_WIDTHS:
            return None
    if "complex" in name or (name[0] == "c" and primitive.result == "c"):
        if widths[-1] / 2 not in FLOAT_WIDTHS:
            return None
    on_integers = set("fcd").isdisjoint(primitive.operands + primitive.result)
    on_local = on_integers and not primitive.can_fail and all(width <= WORD_BITS for width in widths)
    return Form("D" + primitive.operands, on_local, True)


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
            return f"'{mnemonic}' needs {wanted} in place of {_describe(argument)}"
    return None


def _describe(argument: Argument) -> str:
    """Python refuses to write a very wide integer in decimal."""
    return hex(argument) if isinstance(argument, int) and abs(argument) >> 64 else str(argument)


def _mismatch(kind: str, argument: Argument, local: bool) -> str | None:
    if kind in "FWLC":
        return None if isinstance(argument, str) and is_name(argument) else "a name"
    if isinstance(argument, str) and kind != "n":
        if not is_register(argument):
            return "a register"
        if local and argument[0] == "r" and int(argument[1:]) >= LOCAL_REGISTERS:
            return f"a register below r{LOCAL_REGISTERS}"
        return None
    if kind == "D":
        return "a register"
    if kind == "g":
        return None if isinstance(argument, int | float) and abs(argument) <= sys.float_info.max else "a finite gain"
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
    texts = [
        f"{argument:#010x}" if isinstance(argument, int) and (kind == "p" or argument >> 64) else str(argument)
        for kind, argument in zip(form.kinds_of(len(arguments)), arguments, strict=True)
    ]
    return f"{mnemonic} {', '.join(texts)}".rstrip()


def parse_argument(text: str) -> Argument:
    if text[:1].isalpha() and text not in ("inf", "nan"):
        return text
    for read in (int, lambda digits: int(digits, 0), float):
        try:
            number: Argument = read(text)
        except ValueError:
            continue
        return number
    return Duration.parse(text) or text
