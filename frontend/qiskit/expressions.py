"""Qiskit's parameters and classical expressions as OpenQASM 3."""

import ast
import math
import numbers
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from qstrata._base.diagnostics import Error
from qstrata.dialects.semantics.vocabulary import BUILT_IN_CONSTANTS, BUILT_IN_FUNCTIONS, KEYWORDS

_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_FUNCTIONS = {
    **{name: name + "({0})" for name in ("sin", "cos", "tan", "exp", "log")},
    **{"a" + name: "arc" + name + "({0})" for name in ("sin", "cos", "tan")},
    "sign": "(float({0} > 0.0) - float({0} < 0.0))",
    "abs": "({0} * (1.0 - 2.0 * float({0} < 0.0)))",
    "conj": "{0}",
}
_OPERATORS = {
    "BIT_AND": "&",
    "BIT_OR": "|",
    "BIT_XOR": "^",
    "LOGIC_AND": "&&",
    "LOGIC_OR": "||",
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
    "SHIFT_LEFT": "<<",
    "SHIFT_RIGHT": ">>",
    "ADD": "+",
    "SUB": "-",
    "MUL": "*",
    "DIV": "/",
    "BIT_NOT": "~",
    "LOGIC_NOT": "!",
    "NEGATE": "-",
}


def is_a(thing: object, *kinds: str) -> bool:
    """Test an object's type by class name, since Qiskit is not a dependency."""
    return any(kind.__name__ in kinds for kind in type(thing).__mro__)


def unsupported(what: str) -> Error:
    return Error(f"this Qiskit circuit has {what}, which qstrata does not support")


def type_text(type_: Any) -> str:
    return f"uint[{type_.width}]" if is_a(type_, "Uint") else type(type_).__name__.lower()


def duration_text(number: str, unit: str) -> str:
    return f"({number} * {'0.001ns' if unit == 'ps' else '1' + unit})"


class Names:
    """What each bit, parameter and variable of a circuit is called in the text."""

    def __init__(self) -> None:
        self.of: dict[Any, str] = {}
        self.registers: dict[tuple[str, ...], str] = {}
        """The name of each register, keyed by the names of its bits, since a block has registers of its own."""
        self._taken = set(KEYWORDS | BUILT_IN_CONSTANTS | BUILT_IN_FUNCTIONS)

    def fresh(self, wanted: str) -> str:
        name = "".join(char if f"a{char}".isidentifier() else "_" for char in wanted)
        name = name if name.isidentifier() else f"_{name}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def real(self, value: Any) -> str:
        """Write the parameter of a gate. Every number is written as a float, so that no division is an integer one."""
        if not is_a(value, "ParameterExpression") or not value.parameters:
            if not isinstance(value, numbers.Number) and not is_a(value, "ParameterExpression"):
                raise unsupported(f"the parameter {value!r}")
            if (number := complex(value)).imag or not math.isfinite(number.real):
                raise unsupported(f"the angle {value}, which is not real and finite")
            return repr(number.real)
        if is_a(value, "Parameter"):
            return self.of[value]
        # Qiskit exposes an expression only as text. The user's names may not parse, so they are replaced first.
        stand_ins = {f"qstrata_{at}": parameter for at, parameter in enumerate(sorted(value.parameters, key=str))}
        parameter_named = import_module("qiskit.circuit").Parameter
        text = str(value.subs({parameter: parameter_named(name) for name, parameter in stand_ins.items()}))
        try:
            return _real(ast.parse(text, mode="eval").body, {name: self.of[p] for name, p in stand_ins.items()})
        except (SyntaxError, LookupError):
            raise unsupported(f"the angle {value}") from None

    def bits(self, bits: Iterable[Any]) -> str:
        names = tuple(self.of[bit] for bit in bits)
        return self.registers.get(names) or "(" + " ++ ".join(f"bit[1]({name})" for name in names) + ")"

    def classical(self, node: Any) -> str:
        """Write a classical expression. Each result is cast to its Qiskit type, since Qiskit promotes nothing."""
        if is_a(node, "Clbit"):
            return f"bool({self.of[node]})"
        if is_a(node, "ClassicalRegister"):
            return f"uint[{len(node)}]({self.bits(node)})"
        if is_a(node, "Var", "Stretch"):
            return self.of[node] if is_a(node, "Stretch") or node.standalone else self.classical(node.var)
        type_ = type_text(node.type)
        if is_a(node, "Value"):
            if type_ == "duration":
                return duration_text(repr(node.value.value()), node.value.unit())
            return self.real(node.value) if type_ == "float" else f"{type_}({int(node.value)})"
        if is_a(node, "Cast"):
            text = self.classical(node.operand)
        elif is_a(node, "Index"):
            text = f"{self.classical(node.target)} >> {self.classical(node.index)} & 1"
        elif is_a(node, "Unary") and node.op.name in _OPERATORS:
            text = ("!" if type_ == "bool" else _OPERATORS[node.op.name]) + f"({self.classical(node.operand)})"
        elif is_a(node, "Binary") and node.op.name in _OPERATORS:
            text = f"{self.classical(node.left)} {_OPERATORS[node.op.name]} {self.classical(node.right)}"
        else:
            raise unsupported(f"the expression {node}")
        return f"({text})" if type_ == "duration" else f"{type_}({text})"

    def condition(self, condition: Any) -> str:
        if not isinstance(condition, tuple):
            return self.classical(condition)
        subject, value = condition
        if is_a(subject, "Clbit"):
            return self.of[subject] if value else f"!{self.of[subject]}"
        return f"{self.classical(subject)} == {int(value)}" if not value >> len(subject) else "false"


def _real(node: ast.expr, names: dict[str, str]) -> str:
    match node:
        case ast.Constant(int() | float() as number):
            return repr(float(number))
        case ast.Name(name):
            return names[name]
        case ast.UnaryOp(ast.USub(), operand):
            return f"(-{_real(operand, names)})"
        case ast.BinOp(left, operator, right):
            return f"({_real(left, names)} {_ARITHMETIC[type(operator)]} {_real(right, names)})"
        case ast.Call(ast.Name(name), [argument]):
            return _FUNCTIONS[name].format(_real(argument, names))
    raise LookupError
