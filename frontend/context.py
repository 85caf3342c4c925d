"""The state of checking a program and building its IR, which are one walk over the syntax tree."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Protocol

from xdsl.dialects.builtin import UNKNOWN_LOC
from xdsl.ir import Attribute, Block, Region, SSAValue

from qstrata.diagnostics import Error
from qstrata.dialects import classical
from qstrata.dialects.arithmetic import Fault
from qstrata.dialects.builder import Builder, fold
from qstrata.dialects.classical.control import Terminator
from qstrata.dialects.semantics import Value
from qstrata.dialects.source_types import SourceType
from qstrata.frontend import nodes
from qstrata.frontend.source import Source
from qstrata.frontend.symbols import FLOAT, GateSymbol, Scope, Symbol, Typed, constant

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}

_EXITS = frozenset((classical.BreakOp, classical.ContinueOp, classical.ReturnOp, classical.EndOp))


class Located(Protocol):
    @property
    def at(self) -> int: ...


@dataclass
class Body:
    """The program, or the gate, subroutine or calibration being read."""

    kind: str
    block: Block
    result: SourceType | None = None
    loops: int = 0
    physical: dict[int, SSAValue] = field(default_factory=dict)


@dataclass
class Context:
    source: Source
    version: tuple[int, int]
    strict: bool
    check_statement: Callable[["Context", nodes.Statement], None]
    check_expression: Callable[["Context", nodes.Expression], Typed]
    origin: str = "inline"
    """What the calibrations being read count as."""
    real_division: bool = False
    """Set inside `pow(...)`, where `1/2` is a half."""
    in_gate_argument: bool = False
    grammar: str = "openpulse"

    def __post_init__(self) -> None:
        self.body = Body("program", Block())
        self.builder = Builder(self.body.block, UNKNOWN_LOC)
        built_in = Scope()
        for name in ("pi",) if self.version < (3, 0) else _CONSTANTS:
            built_in.names[name] = constant(FLOAT, _CONSTANTS[name])
        self.scope = self.globals = Scope(built_in)
        self.calibration_scope = Scope(self.globals)
        self.gates: dict[str, GateSymbol] = {}
        self.sources = {self.source.name: self.source.text}
        self.includes: list[str] = []
        self.global_variables: list[tuple[classical.VariableOp, SourceType, bool]] = []
        """Each with whether it is declared an output."""

    def error(self, node: Located, message: str) -> Error:
        return self.source.error(node.at, message)

    def unsupported(self, node: Located, what: str) -> Error:
        return self.error(node, f"qstrata does not support {what}")

    def unknown(self, node: Located, what: str, name: str, known: Iterable[str]) -> Error:
        similar = get_close_matches(name, list(known), n=1)
        return self.error(node, f"unknown {what} '{name}'" + (f"; did you mean '{similar[0]}'?" if similar else ""))

    def value_of(self, node: nodes.Expression) -> Typed:
        return self.check_expression(self, node)

    def compute(self, node: Located, primitive: str, *arguments: Value, result: Attribute | None = None) -> Value:
        """Apply a primitive that can fault: on constants, that is an error now."""
        try:
            known = fold(primitive, arguments, result or arguments[0].type)
        except Fault as fault:
            raise self.error(node, str(fault)) from None
        return known or self.builder.compute(primitive, *arguments, result=result)

    def lookup(self, node: nodes.Name | nodes.Call) -> Symbol:
        symbol, visible = self.scope.find(node.name)
        if symbol is None:
            if node.name in self.gates:
                raise self.error(node, f"'{node.name}' is a gate, and needs qubits to act on")
            names: list[str] = []
            scope: Scope | None = self.scope
            while scope is not None:
                names, scope = [*names, *scope.names], scope.outer
            raise self.unknown(node, "name", node.name, names)
        if not visible:
            raise self.error(node, f"'{node.name}' is not a constant, so a {self.body.kind} cannot see it")
        return symbol

    def claim(self, node: Located, name: str) -> None:
        """Check that a name is free in this scope. A variable may share the name of a library's gate."""
        gate = self.gates.get(name)
        is_global = self.scope is self.globals
        built_in = self.globals.outer.names if is_global and self.globals.outer else {}
        if name in self.scope.names or name in built_in or (is_global and gate and gate.defined):
            raise self.error(node, f"'{name}' is already declared")

    def declare(self, node: Located, name: str, symbol: Symbol) -> None:
        self.claim(node, name)
        self.scope.names[name] = symbol

    def require_global(self, node: Located, what: str) -> None:
        if self.scope is not self.globals:
            raise self.error(node, f"{what} can only be in the global scope")

    def finish_block(self, builder: Builder) -> Region:
        return builder.region() if isinstance(builder.block.last_op, Terminator) else builder.yielding()

    def check_all(self, statements: Sequence[nodes.Statement]) -> None:
        builder, location = self.builder, self.builder.location
        unreachable = []
        for statement in statements:
            if type(self.builder.block.last_op) in _EXITS:
                # What follows an exit is still checked, into a block that is thrown away.
                self.builder = builder.nested()
                unreachable.append(self.builder.block)
            self.builder.location = self.source.location(statement.at)
            self.check_statement(self, statement)
        for block in unreachable:
            block.drop_all_references()
        self.builder, builder.location = builder, location

    @contextmanager
    def inside(self, builder: Builder, scope: Scope | None = None, body: Body | None = None) -> Iterator[Builder]:
        """Build with another builder for a while, in a new scope."""
        saved = self.builder, self.scope, self.body
        self.builder, self.scope, self.body = builder, scope or Scope(self.scope), body or self.body
        try:
            yield builder
        finally:
            self.builder, self.scope, self.body = saved
