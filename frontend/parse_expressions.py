"""The expressions and types of OpenQASM 3, by precedence climbing."""

from fractions import Fraction

from qstrata.dialects.vocabulary import KEYWORDS, SCALAR_TYPES
from qstrata.frontend import nodes
from qstrata.frontend.cursor import Cursor
from qstrata.frontend.lexer import NUMBER
from qstrata.frontend.nodes import Expression, TypeName

_SIZED_TYPES = frozenset(("bit", "int", "uint", "float", "angle"))
_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %", "", "**")
_PRECEDENCE = {operator: level for level, row in enumerate(_LEVELS, 1) for operator in row.split()}
_UNARY = _PRECEDENCE["**"] - 1
_LONGEST_EXPONENT = 400


class ExpressionParser(Cursor):
    keywords = KEYWORDS

    def block(self) -> list[nodes.Statement]:
        raise NotImplementedError

    def expression(self, least: int = 1) -> Expression:
        if "0" <= self.tokens[self.position][:1] <= "9" and self.tokens[self.position + 1] in (")", ",", "]", ";"):
            return self.number()
        self.descend()
        left = self.indexed(self.atom())
        while (precedence := _PRECEDENCE.get(self.tokens[self.position], 0)) >= least:
            at, operator = self.at, self.take()
            left = nodes.Binary(at, operator, left, self.expression(_UNARY if operator == "**" else precedence + 1))
        self.depth -= 1
        return left

    def atom(self) -> Expression:
        at, token = self.offsets[self.position], self.tokens[self.position]
        first = token[:1]
        if "0" <= first <= "9" or (first == "." and len(token) > 1):
            return self.number()
        if self.is_name(token) or (token == "pow" and self.peek() == "("):
            self.position += 1
            if self.tokens[self.position] == "(":
                return nodes.Call(at, token, self.enclosed("(", self.expression, ")"))
            return nodes.Name(at, token)
        if token in ("-", "!", "~"):
            return nodes.Unary(at, self.take(), self.expression(_UNARY))
        if token == "(":
            return self.parenthesized()
        if token in ("true", "false"):
            return nodes.Literal(at, self.take() == "true")
        if first == "$":
            return self.physical()
        if first == '"':
            return nodes.Text(at, self.string())
        if token in SCALAR_TYPES or token == "array":
            return nodes.Cast(at, self.type_name(), self.parenthesized())
        if self.accept("durationof"):
            self.expect("(")
            body = self.block()
            self.expect(")")
            return nodes.DurationOf(at, body)
        raise self.expected("an expression")

    def parenthesized(self) -> Expression:
        self.expect("(")
        inner = self.expression()
        self.expect(")")
        return inner

    def number(self) -> Expression:
        at, token = self.offsets[self.position], self.tokens[self.position]
        if token.isdigit():
            return nodes.Literal(at, self.whole_number(token))
        match = NUMBER.fullmatch(token)
        if match is None:
            if token[2:3] == "_":
                raise self.expected("a whole number")
            return nodes.Literal(at, self.whole_number(token, 0))
        digits, unit = match[1].replace("_", ""), match[2]
        if unit is None and digits.isdigit():
            return nodes.Literal(at, self.whole_number(digits))
        self.position += 1
        if unit is None or unit == "im":
            return nodes.Literal(at, complex(0, float(digits)) if unit else float(digits))
        exponent = digits.lower().partition("e")[2]
        if len(digits) > _LONGEST_EXPONENT or abs(int(exponent or 0)) > _LONGEST_EXPONENT:
            raise self.source.error(at, "this duration is out of range")
        return nodes.DurationLiteral(at, Fraction(digits), "us" if unit[0] in "µμ" else unit)

    def physical(self) -> nodes.Physical:
        digits = self.token[1:]
        if not (digits.isascii() and digits.isdigit()):
            raise self.expected("a physical qubit such as $0")
        return nodes.Physical(self.at, self.whole_number(digits))

    def plain_name(self) -> nodes.Name:
        return nodes.Name(self.offsets[self.position], self.name())

    def operand(self) -> Expression:
        """A qubit or a variable, or part of one."""
        return self.physical() if self.tokens[self.position][:1] == "$" else self.indexed(self.plain_name())

    def indexed(self, base: Expression) -> Expression:
        depth = self.depth
        while self.tokens[self.position] == "[":
            self.descend()
            self.position += 1
            indices = [self.braces()] if self.token == "{" else self.separated(self.range_or_value, ("]",))
            if not indices:
                raise self.expected("an index")
            self.expect("]")
            base = nodes.Index(base.at, base, indices)
        self.depth = depth
        return base

    def range_or_value(self) -> Expression:
        at = self.at
        start = None if self.token == ":" else self.expression()
        if start is not None and self.token != ":":
            return start
        self.take()
        second = None if self.token in (":", "]", ",") else self.expression()
        if self.accept(":"):
            return nodes.Range(at, start, second, self.expression())
        return nodes.Range(at, start, None, second)

    def braces(self) -> Expression:
        self.descend()
        at = self.at
        items = self.enclosed("{", lambda: self.braces() if self.token == "{" else self.expression(), "}")
        self.depth -= 1
        return nodes.Braces(at, items)

    def designator(self) -> Expression | None:
        if not self.accept("["):
            return None
        size = self.expression()
        self.expect("]")
        return size

    def scalar_type(self) -> TypeName:
        if self.token not in SCALAR_TYPES:
            raise self.expected("a type")
        at, kind = self.at, self.take()
        if kind == "complex" and self.accept("["):
            self.descend()
            element = self.scalar_type()
            self.depth -= 1
            self.expect("]")
            return TypeName(at, kind, element=element)
        return TypeName(at, kind, self.designator() if kind in _SIZED_TYPES else None)

    def type_name(self, access: str | None = None) -> TypeName:
        """A scalar or an array, which is a reference if it follows `readonly` or `mutable`."""
        at = self.at
        if access is None and self.token != "array":
            return self.scalar_type()
        self.expect("array")
        self.expect("[")
        element = self.scalar_type()
        self.expect(",")
        rank = None
        if access and self.accept("#dim"):
            self.expect("=")
            rank = self.expression()
        dimensions = () if rank else tuple(self.separated(self.expression, ("]",)))
        if not (rank or dimensions):
            raise self.expected("the size of the array")
        self.expect("]")
        return TypeName(at, "array", rank, element, dimensions, access)
