"""A platform's decomposition rules, from its keys `gate_decomposition`, `decomposition` and `alias`."""

import math
import re
from collections.abc import Iterator
from typing import Any

from qstrata.target.json_document import JsonDocument, JsonPath, path_text
from qstrata.target.platforms.model import Operand, Rule

_NAME = r"[a-z_][a-z0-9_]*"
_OPERAND = re.compile(r"%(\d{1,4})|q(\d{1,9})|q\[(\d{1,9})\]")
_FACTOR = re.compile(r"([*/]?)(-?)(?:op\((\d{1,4})\)|(pi)|(\d*\.?\d+(?:e[-+]?\d{1,2})?))")
_WORD = re.compile(r"(?:[^,\s*/]|\s*[*/]\s*)+")


def split_key(document: JsonDocument, text: str, path: JsonPath, qubits: int) -> tuple[str, tuple[Operand, ...]]:
    """Split a gate's text into its name, which may be two words, and its operands. Classical bits are left out."""
    words = [re.sub(r"\s", "", word) for word in _WORD.findall(text.lower()) if not word.startswith(("bit(", "b["))]
    names = [word for word in words[:1] if re.fullmatch(_NAME, word)]
    names += (word for word in words[1:2] if names and word.isalpha() and word != "pi")
    if not names:
        raise document.error(f"'{text}' does not start with the name of a gate", path)
    operands = tuple(_operand(document, word, path) for word in words[len(names) :])
    if any((operand.qubit or 0) >= qubits for operand in operands):
        raise document.error(f"the qubits of this platform are 0 to {qubits - 1}", path)
    return " ".join(names), operands


def _operand(document: JsonDocument, word: str, path: JsonPath) -> Operand:
    if match := _OPERAND.fullmatch(word):
        return Operand(int(match[1])) if match[1] else Operand(qubit=int(match[2] or match[3]))
    factors, indices, scale = list(_FACTOR.finditer(word)), list[int](), 1.0
    for sign, minus, place, pi, number in (factor.groups() for factor in factors):
        value = (-1 if minus else 1) * (math.pi if pi else float(number or 1))
        indices += [int(place)] * (1 + (sign == "/")) if place else []
        scale = scale / (value or math.nan) if sign == "/" else scale * value
    is_product = "".join(factor[0] for factor in factors) == word and all(factor[1] for factor in factors[1:])
    if not is_product or len(indices) > 1 or not math.isfinite(scale):
        raise document.error(f"an operand is a qubit, or a product of numbers and at most one op(), not '{word}'", path)
    return Operand(indices[0] if indices else None, None, scale)


def fixed_qubits(document: JsonDocument, operands: tuple[Operand, ...], path: JsonPath) -> tuple[int, ...] | None:
    qubits = tuple(operand.qubit for operand in operands if operand.qubit is not None)
    if len(set(qubits)) < len(qubits) or (qubits and len(qubits) < len(operands)):
        raise document.error("the operands of a key are all different qubits, or all of %0, %1 and so on", path)
    return qubits or None


def _rule(document: JsonDocument, key: str, lines: list[str], path: JsonPath, qubits: int, arity: int | None) -> Rule:
    name, operands = split_key(document, key, path, qubits)
    statements = (part.strip() for line in lines for part in re.split(r"[\n;|{}]", re.sub("#.*", "", line)))
    body = [split_key(document, text, path, qubits) for text in statements if text and not text.startswith("skip ")]
    order = [operand.place for operand in operands if operand.place is not None]
    if order:
        if any(operand.place not in (None, *order) for _, given in body for operand in given):
            raise document.error("this rule uses an operand that its key does not have", path)
        body = [
            (n, tuple(o if o.place is None else o._replace(place=order.index(o.place)) for o in given))
            for n, given in body
        ]
    return Rule(name, fixed_qubits(document, operands, path), len(operands) or arity, tuple(body), path_text(path))


def own_rule(document: JsonDocument, key: str, qubits: int, arity: int | None) -> Rule | None:
    """Return an instruction's alias or its first decomposition.

    A decomposition that calls the instruction itself only spells out its classical bit, and is skipped.
    """
    entry, path = document.data["instructions"][key], ["instructions", key]
    if "alias" in entry:
        rule = _rule(document, key, [document.convert(str, [*path, "alias"])], [*path, "alias"], qubits, arity)
        if len(rule.body) != 1:
            raise document.error("an alias names one gate", [*path, "alias"])
        return rule
    given: Any = entry.get("decomposition") or []
    is_one = not isinstance(given, list) or all(isinstance(line, str) for line in given)
    for at, choice in [(None, given)] if given and is_one else enumerate(given):
        where: list[Any] = [*path, "decomposition"]
        if at is not None:
            where.append(at)
        if isinstance(choice, dict):
            where.append("into")
        lines: Any = document.convert(str | list[str], where)  # type: ignore[arg-type]
        rule = _rule(document, key, [lines] if isinstance(lines, str) else lines, where, qubits, arity)
        if all(name != rule.name for name, _ in rule.body):
            return rule
    return None


def listed_rules(document: JsonDocument, qubits: int) -> Iterator[Rule]:
    for key in document.keys_of("gate_decomposition"):
        path = ["gate_decomposition", key]
        yield _rule(document, key, document.convert(list[str], path), path, qubits, None)
