"""Source text to tokens, in one pass of a regular expression.

A token is its own text. The empty token ends the file, and a character that fits no rule is a token
that the parser refuses.
"""

import re
from itertools import accumulate, chain

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_REAL = rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][+-]?{_DIGITS})?"
_UNIT = r"dt|[nuµμm]?s|im"
_IGNORED = r"\s*+(?:(?://[^\n]*|/\*(?s:.*?)\*/)\s*+)*+"

NUMBER = re.compile(rf"({_REAL})[^\S\n]*({_UNIT})?")

_VERSION_3 = re.compile(
    rf"""({_IGNORED})(
        [;,()\[\]{{}}] | [^\W\d]\w* | 0[xXbBo]\w+ | {_REAL}(?:[^\S\n]*(?:{_UNIT})\b)?
      | \$\w+ | \#\w+ | "[^"\n]*" | '[^'\n]*'
      | \*\*=? | <<=? | >>=? | -> | \+\+ | && | \|\| | /\* | [-+*/%&|^<>=!]= | \S | \Z
    )""",
    re.VERBOSE,
)
_VERSION_2 = re.compile(
    rf"""({_IGNORED})(
        [;,()\[\]{{}}] | [^\W\d]\w* | (?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?
      | \#\w+ | "[^"\n]*" | '[^'\n]*' | -> | == | /\* | \S | \Z
    )""",
    re.VERBOSE,
)
_HEADER = re.compile(rf"{_IGNORED}OPENQASM\b{_IGNORED}([0-9]+)")


def major_version(text: str) -> str | None:
    """Return the major version in the header, which decides the grammar of the rest."""
    match = _HEADER.match(text)
    return match[1] if match else None


def tokenize(text: str, is_version_2: bool, start: int = 0) -> tuple[list[str], list[int]]:
    """The tokens from an offset on, and the offset of each."""
    pairs = (_VERSION_2 if is_version_2 else _VERSION_3).findall(text, start)
    ends = list(accumulate(map(len, chain.from_iterable(pairs)), initial=start))
    # The parser looks up to four tokens ahead.
    return [token for _, token in pairs] + [""] * 4, ends[1::2] + [len(text)] * 4
