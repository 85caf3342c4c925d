"""A position among the tokens of a file, with the small steps that every part of the parser takes."""

import unicodedata
from bisect import bisect_left
from collections.abc import Callable
from typing import TypeVar

from qstrata._base.diagnostics import Error
from qstrata.frontend.openqasm.syntax.lexer import tokenize
from qstrata.frontend.openqasm.syntax.nodes import Element, Expression, Name, Statement
from qstrata.frontend.source import Reading, Source

T = TypeVar("T")

_LETTERS = ("Lu", "Ll", "Lt", "Lm", "Lo", "Nl")


class Cursor:
    keywords: frozenset[str] = frozenset()
    is_version_2 = False

    def __init__(self, source: Source, reading: Reading) -> None:
        self.source = source
        self.reading = reading
        self.tokens, self.offsets = tokenize(source.text, self.is_version_2)
        self.position = 0
        self.depth = 0

    @property
    def token(self) -> str:
        return self.tokens[self.position]

    @property
    def at(self) -> int:
        return self.offsets[self.position]

    def peek(self, ahead: int = 1) -> str:
        return self.tokens[self.position + ahead]

    def take(self) -> str:
        self.position += 1
        return self.tokens[self.position - 1]

    def take_offset(self) -> int:
        """Consume the current token, and return its offset."""
        self.position += 1
        return self.offsets[self.position - 1]

    def accept(self, token: str) -> bool:
        if self.tokens[self.position] != token:
            return False
        self.position += 1
        return True

    def expect(self, token: str) -> None:
        if self.tokens[self.position] != token:
            raise self.expected(f"'{token}'", belongs_to_previous=token == ";")
        self.position += 1

    def expected(self, wanted: str, belongs_to_previous: bool = False) -> Error:
        token, at = self.token, self.at
        if token == "/*":
            return self.source.error(at, "this comment is never closed")
        if token in ('"', "'"):
            return self.source.error(at, "this string is never closed")
        if self.position:
            end = self.offsets[self.position - 1] + len(self.tokens[self.position - 1])
            if not token or (belongs_to_previous and "\n" in self.source.text[end:at]):
                at = end
        if not token:
            found = "the end of the file"
        elif token.isprintable():
            found = f"'{token[:40]}'"
        else:
            found = ascii(token)
        if token in self.keywords and wanted == "a name":
            found = f"the keyword {found}"
        return self.source.error(at, f"expected {wanted}, found {found}")

    def is_name(self, token: str) -> bool:
        if token.isascii():
            return token.isidentifier() and token not in self.keywords
        return not token[0].isdigit() and all(
            char in "_0123456789" or unicodedata.category(char) in _LETTERS for char in token
        )

    def name(self) -> str:
        token = self.tokens[self.position]
        if not self.is_name(token):
            raise self.expected("a name")
        self.position += 1
        return token

    def plain_name(self) -> Name:
        return Name(self.offsets[self.position], self.name())

    def string(self) -> str:
        if len(self.token) < 3 or self.token[0] not in "\"'":
            raise self.expected("a string")
        return self.take()[1:-1]

    def whole_number(self, digits: str, base: int = 10) -> int:
        """Consume the current token, and return `digits` as an integer."""
        try:
            number = int(digits, base)
        except ValueError:
            raise self.expected("a whole number") from None
        self.position += 1
        return number

    def separated(self, parse: Callable[[], T], closers: tuple[str, ...]) -> list[T]:
        """Parse items between commas, up to a closing token, which is not consumed."""
        items = []
        while self.tokens[self.position] not in closers:
            items.append(parse())
            if self.tokens[self.position] != ",":
                break
            self.position += 1
        return items

    def enclosed(self, opener: str, parse: Callable[[], T], closer: str) -> list[T]:
        self.expect(opener)
        items = self.separated(parse, (closer,))
        self.expect(closer)
        return items

    def gate_operands(self, parse: Callable[[], Expression]) -> list[Expression | Element]:
        """Parse operands up to a semicolon. `name[number]`, by far the commonest, takes a fast path around `parse`."""
        tokens, offsets = self.tokens, self.offsets
        operands: list[Expression | Element] = []
        while tokens[at := self.position] != ";":
            is_element = tokens[at + 1] == "[" and tokens[at + 3] == "]" and tokens[at + 4] != "["
            if is_element and tokens[at + 2].isdecimal() and len(tokens[at + 2]) < 10 and self.is_name(tokens[at]):
                operands.append(Element(offsets[at], tokens[at], int(tokens[at + 2]), offsets[at + 2]))
                self.position = at + 4
            else:
                operands.append(parse())
            if tokens[self.position] != ",":
                break
            self.position += 1
        return operands

    def rest_of_line(self, start: int) -> str:
        """Consume the raw text from an offset to the end of its line, however it was tokenized."""
        text = self.source.text
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        self.position = bisect_left(self.offsets, end)
        if "/*" in text[start:end]:
            self.tokens[self.position :], self.offsets[self.position :] = tokenize(text, self.is_version_2, end)
        return text[start:end].strip()

    def descend(self) -> None:
        """Enter one more level of nesting, within the limit. The caller restores `depth`."""
        self.depth += 1
        if self.depth > (limits := self.reading.limits).nesting:
            message = f"this is nested more than {limits.nesting} deep {limits.stated('nesting')}"
            self.reading.report(self.source.error(self.at, message), is_final=True)

    def draft(self, spelling: str, modern: str) -> None:
        self.reading.draft(self.source, self.at, spelling, modern)

    def statements(self, parse: Callable[[list[Statement]], None], closer: str) -> list[Statement]:
        """Parse statements up to a closing token, which is not consumed. After an error, go on with the next one."""
        found: list[Statement] = []
        depth = self.depth
        while self.tokens[start := self.position] not in (closer, ""):
            try:
                parse(found)
            except Error as error:
                self.reading.report(error, is_final=self.token in ("", "/*"))
                self.depth = depth
                self._skip_statement(start, error)
        return found

    def _skip_statement(self, start: int, error: Error) -> None:
        tokens = self.tokens
        if error.message.startswith("expected ';'") and self.position > start:
            if "\n" in self.source.text[self.offsets[self.position - 1] : self.at]:
                return
        braces = tokens[start : self.position].count("{") - tokens[start : self.position].count("}")
        while self.token and not (self.token == "}" and braces <= 0 and self.position > start):
            token = self.take()
            braces += (token == "{") - (token == "}")
            if braces <= 0 and token in (";", "}") and self.token not in ("else", ";", ",", ")", "{"):
                break

    def braced(self, parse: Callable[[list[Statement]], None]) -> list[Statement]:
        opened = self.at
        self.descend()
        self.expect("{")
        found = self.statements(parse, "}")
        if not self.accept("}"):
            raise self.source.error(opened, "this '{' is never closed")
        self.depth -= 1
        return found
