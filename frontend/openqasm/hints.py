"""What to write in place of an unknown name. A hint must never lead to a program that means something else."""

import re
from collections.abc import Collection

# Each key is what to write, and its value lists the names that other tools use for it. A hint is given only if the
# name in braces is known. If a name has several entries, the first usable one wins.
_GATES = {
    "{cx}": "cnot",
    "{ccx}": "toffoli ccnot c2x",
    "{cswap}": "fredkin",
    "{h}": "hadamard",
    "{x}": "not paulix",
    "{y}": "pauliy",
    "{z}": "pauliz",
    "{id}": "i iden identity",
    "{sdg}": "sdag sdagger si sinv",
    "{tdg}": "tdag tdagger ti tinv",
    "{sx}": "v sqrtx sqrt_x",
    "{sxdg}": "sxdag vi vdg",
    "inv @ {sx}": "sxdg sxdag vi vdg",
    "{p}": "phase phaseshift",
    "{cp}": "cu1 cphase cphaseshift",
    "{cu}(theta, phi, lambda, 0)": "cu3",
    "{csx}": "cv",
    "ctrl @ {sx}": "csx cv",
    "ctrl @ inv @ {sx}": "csxdg",
    "ctrl @ {s}": "cs",
    "ctrl @ {sdg}": "csdg",
    "ctrl @ {t}": "ct",
    "ctrl @ {tdg}": "ctdg",
    "ctrl(2) @ {y}": "ccy",
    "ctrl(2) @ {z}": "ccz",
    "ctrl(3) @ {x}": "c3x cccx",
    "ctrl(4) @ {x}": "c4x",
    "ctrl(3) @ {sx}": "c3sx c3sqrtx",
}
_FUNCTIONS = {
    "{arcsin}": "asin",
    "{arccos}": "acos",
    "{arctan}": "atan",
    "{log}": "ln",
    "{ceiling}": "ceil",
    "{mod}": "fmod",
    "{pow}": "power",
    "{real}": "re creal",
    "{imag}": "cimag",
    "{rotl}": "rol",
    "{rotr}": "ror",
    "{popcount}": "popcnt bit_count",
    "{sizeof}": "len size",
    "{log}(x) / {log}(2)": "log2",
    "{log}(x) / {log}(10)": "log10",
}
_OTHER_SPELLINGS = {"gate": _GATES, "function": _FUNCTIONS, "name": {"{pi}": "m_pi"}}

_WELL_KNOWN = {
    "gate": re.compile(
        r"(mc|[cr]|sqrt_?|\d)*([a-z]?swap|[a-z]?phase(shift|dx|x)?|[a-z]{0,2}not|[xyzhstpuvr]+)\d*(dg|dag|inv|[a-z]\d*)?"
    ),
    "function": re.compile(
        r"(a|ar|arc)?(sin|cos|tan|cot|sec|csc)(h|c|d|pi)?\d*|(log|exp)(\d+|1p|m1?|b|it|i)|[cir]sqrt|sqr|cbrt|"
        r"sign|mode|modf|powm|rot[xyz]?|(get|set|shift)_\w+_\w+|sinc|sawtooth|gaussian_\w+|\w+_deriv"
    ),
}
"""Families of names with their own meaning, such as `iswap`, `rzx` and `tanh`. They are never taken for typos."""
_SHORTEST_WITH_A_TYPO = 4
_SHORTEST_WITH_TWO_TYPOS = 9


def _edit_distance(first: str, second: str) -> int:
    """Count the letters to add, drop, change or swap with a neighbour (the optimal string alignment distance)."""
    rows = [list(range(len(second) + 1))]
    for i, letter in enumerate(first, 1):
        row = [i]
        for j, other in enumerate(second, 1):
            costs = [rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != other)]
            if i > 1 and j > 1 and (letter, first[i - 2]) == (second[j - 2], other):
                costs.append(rows[-2][j - 2] + 1)
            row.append(min(costs))
        rows = [rows[-1], row]
    return rows[-1][-1]


def _is_typo_of(name: str, known: str) -> bool:
    """A difference is no typo in a short name, a number, the first letter or the `dg` of an inverse."""
    longest = max(len(name), len(known))
    allowed = (longest >= _SHORTEST_WITH_A_TYPO) + (longest >= _SHORTEST_WITH_TWO_TYPOS)
    if abs(len(name) - len(known)) > allowed or not (name[0] == known[0] or name[:2] == known[1::-1]):
        return False
    marks = [re.findall(r"\d+|dg$", spelling) for spelling in (name, known)]
    return marks[0] == marks[1] and _edit_distance(name[:100], known[:100]) <= allowed


def _other_spelling(what: str, name: str, known: Collection[str], has_modifiers: bool) -> str | None:
    for replacement, names in _OTHER_SPELLINGS.get(what, {}).items():
        if name in names.split() and (has_modifiers or "@" not in replacement):
            if all(needed in known for needed in re.findall(r"{(\w+)}", replacement)):
                return re.sub("[{}]", "", replacement)
    return None


def replacement_for(what: str, name: str, known: Collection[str], has_modifiers: bool) -> str | None:
    """Return what to write instead of an unknown "gate", "function", "name" or "annotation", or None.

    `has_modifiers` is false for OpenQASM 2.
    """
    folded = name.lower()
    if other := _other_spelling(what, folded, known, has_modifiers):
        return other
    found = [candidate for candidate in known if candidate.lower() == folded]
    if not found and not (what in _WELL_KNOWN and _WELL_KNOWN[what].fullmatch(folded)):
        found = [candidate for candidate in known if _is_typo_of(folded, candidate.lower())]
    if folded in found:
        return folded
    return found[0] if len(set(found)) == 1 else None
