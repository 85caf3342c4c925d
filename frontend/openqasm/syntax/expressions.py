"""The expressions and types of OpenQASM 3, by precedence climbing."""

import re
from fractions import Fraction

from qstrata.dialects.semantics.vocabulary import KEYWORDS, SCALAR_TYPES
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.syntax.cursor import Cursor
from qstrata.frontend.openqasm.syntax.lexer import NUMBER
from qstrata.frontend.openqasm.syntax.nodes import Expression, TypeName

_SIZED_TYPES = frozenset(("bit", "int", "uint", "float", "angle"))
_LEVELS = ("++", "||", "&&", "|", "^", "&", "== != in", "< <= > >=", "<< >>", "+ -", "* / %", "", "**")
_PRECEDENCE = {operator: level for level, operators in enumerate(_LEVELS, 1) for operator in operators.split()}
_UNARY = _PRECEDENCE["**"] - 1
_LONGEST_EXPONENT = 400
_OPENERS, _CLOSERS = frozenset("([{"), frozenset(")]}")
STRETCH_ORDER = re.compile("stretch([0-9]{1,3})")


class ExpressionParser(Cursor):
    keywords = KEYWORDS

    def block(self) -> list[nodes.Statement]:
        raise NotImplementedError

    @staticmethod
    def precedence_of(operator: str) -> int:
        return _PRECEDENCE[operator]

    def expression(self, min_precedence: int = 1, left: Expression | None = None) -> Expression:
        """Parse an expression. `left` is its first operand, if that has been parsed already."""
        first = self.tokens[self.position][:1]
        if "0" <= first <= "9" and self.tokens[self.position + 1] in (")", ",", "]", ";") and left is None:
            return self.number()
        self.descend()
        left = left or self.indexed(self.atom())
        while (precedence := _PRECEDENCE.get(self.tokens[self.position], 0)) >= min_precedence:
            at, operator, following = self.at, self.token, self.peek()
            if (
                (operator == "++" and following == ";")
                or (operator, following, self.peek(2)) == ("-", "-", ";")
                or (operator == "in" and following not in ("{", "["))
            ):
                break
            if operator == "in":
                self.draft("a test with 'in'", "comparisons joined by '||'")
            self.take()
            if operator == "in":
                left = nodes.Binary(at, operator, left, self.braces() if following == "{" else self.bracketed_range())
            else:
                left = nodes.Binary(at, operator, left, self.expression(_UNARY if operator == "**" else precedence + 1))
        self.depth -= 1
        return left

    def atom(self) -> Expression:
        at, token = self.offsets[self.position], self.tokens[self.position]
        first = token[:1]
        if "0" <= first <= "9" or (first == "." and len(token) > 1):
            return self.number()
        if token in ("lengthof", "durationof") and self.peek() == "(" and self.peek(2) == "{":
            return self.duration_of()
        if token == "fixed" and self.starts_fixed("("):
            return nodes.Cast(at, self.scalar_type(), self.parenthesized())
        if self.is_name(token) or (token == "pow" and self.peek() == "("):
            self.position += 1
            if self.tokens[self.position] == "(":
                return nodes.Call(at, token, self.enclosed("(", self.call_argument, ")"))
            return nodes.Name(at, token)
        if token in ("-", "!", "~"):
            return nodes.Unary(at, self.take(), self.expression(_UNARY))
        if token == "(":
            return self.parenthesized()
        if token in ("true", "false"):
            return nodes.Literal(at, self.take() == "true")
        if self.starts_physical():
            return self.physical()
        if first == '"':
            return nodes.Text(at, self.string())
        if token in SCALAR_TYPES or token == "array":
            return nodes.Cast(at, self.type_name(), self.parenthesized())
        raise self.expected("an expression")

    def call_argument(self) -> Expression:
        if self.tokens[self.position] != "{":
            return self.expression()
        self.note_outside_cal("a list of samples")
        return self.braces()

    def note_outside_cal(self, what: str) -> None:
        self.reading.note_outside_cal(self.source, self.at, what)

    def duration_of(self) -> Expression:
        if self.token == "lengthof":
            self.draft("'lengthof'", "'durationof'")
        at = self.take_offset()
        self.expect("(")
        body = self.block()
        self.expect(")")
        return nodes.DurationOf(at, body)

    def bracketed_range(self) -> Expression:
        self.expect("[")
        values = self.range_or_value()
        if not isinstance(values, nodes.Range):
            raise self.expected("':'")
        self.expect("]")
        return values

    def after_brackets(self, position: int) -> int:
        """Return the position after the bracket that closes the one at `position`."""
        tokens, depth = self.tokens, 0
        while token := tokens[position]:
            position += 1
            if token in _OPENERS:
                depth += 1
            elif token in _CLOSERS:
                depth -= 1
                if not depth:
                    break
        return position

    def starts_fixed(self, follower: str | None = None) -> bool:
        """Whether `fixed` is the drafts' type here, and not a name. By default a name must follow it."""
        if self.token != "fixed" or self.peek() != "[":
            return False
        after = self.tokens[self.after_brackets(self.position + 1)]
        return after == follower if follower else self.is_name(after) or after == ":"

    def is_percent_qubit(self, position: int) -> bool:
        is_joined = self.offsets[position + 1] == self.offsets[position] + 1
        return self.tokens[position] == "%" and is_joined and self.tokens[position + 1].isalnum()

    def starts_physical(self) -> bool:
        return self.tokens[self.position][:1] == "$" or self.is_percent_qubit(self.position)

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

    def physical(self) -> nodes.Physical | nodes.Name:
        """Parse `$0`. The drafts also write `%0`, and `$q` or `%q` for a wildcard qubit of a calibration."""
        at = self.at
        if self.token == "%":
            self.draft("'%' before a qubit", "'$0', or a plain name in a calibration")
            self.take()
        rest = self.token.removeprefix("$")
        if rest.isascii() and rest.isdigit():
            return nodes.Physical(at, self.whole_number(rest))
        if not self.is_name(rest):
            raise self.expected("a physical qubit such as $0")
        self.draft("'$' before a name", f"'{rest}'")
        self.take()
        return nodes.Name(at, rest)

    def operand(self) -> Expression:
        """A qubit or a variable, or part of one."""
        return self.physical() if self.starts_physical() else self.indexed(self.plain_name())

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
            return self.draft_type()
        at, kind = self.at, self.take()
        if kind == "complex" and self.accept("["):
            self.descend()
            element = self.scalar_type()
            self.depth -= 1
            self.expect("]")
            return TypeName(at, kind, element=element)
        return TypeName(at, kind, self.designator() if kind in _SIZED_TYPES else None)

    def draft_type(self) -> TypeName:
        at, token = self.at, self.token
        if token == "length":
            self.draft("'length'", "'duration'")
            self.take()
            return TypeName(at, "duration")
        if order := STRETCH_ORDER.fullmatch(token):
            self.draft("a stretch with an order", f"'@qstrata.order {order[1]}' on the line before 'stretch'")
            self.take()
            return TypeName(at, "stretch", nodes.Literal(at, int(order[1])))
        if token != "fixed":
            raise self.expected("a type")
        self.draft("'fixed'", "'float', or 'int' and a scale")
        self.take()
        if len(sizes := self.enclosed("[", self.expression, "]")) != 2:
            raise self.source.error(at, "a fixed has two sizes: the bits before its point, and those after")
        return TypeName(at, "fixed", dimensions=tuple(sizes))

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
