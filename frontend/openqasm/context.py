"""The state of checking a program and building its IR, which are one walk over the syntax tree."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from xdsl.dialects.builtin import UNKNOWN_LOC
from xdsl.ir import Attribute, Block, Operation, Region, SSAValue

from qstrata._base.diagnostics import Error
from qstrata.dialects import classical, pulse, qasm
from qstrata.dialects.classical.control import Terminator
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder, fold
from qstrata.dialects.ir.values import Value
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openqasm.symbols import (
    FLOAT,
    Broken,
    GateSymbol,
    Scope,
    Signature,
    Symbol,
    Typed,
    Variable,
    View,
    constant,
)
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.warnings.quotients import Quotients, TracingBuilder, quotient_carriers
from qstrata.frontend.openqasm.warnings.wrapping import NarrowResult
from qstrata.frontend.source import Reading, Source

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}

_EXITS = frozenset((classical.BreakOp, classical.ContinueOp, classical.ReturnOp, classical.EndOp))


class SizeError(Error):
    """An error that depends on a guessed array size, and so is not reported."""


class AlreadyReported(Exception):
    """A statement uses something whose own error has been reported."""


class ReadAgain(Exception):
    """A variable that calibrations assumed to be constant is assigned to, so the program must be read again."""


def _is_declaration(op: Operation) -> bool:
    kinds = classical.VariableOp | classical.InputOp | qasm.QubitOp | qasm.PragmaOp | pulse.CalibrationOp
    return isinstance(op, kinds | pulse.DeclareFrameOp) or "sym_name" in op.properties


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
    """The number of loops around the current statement."""
    boxes: int = 0
    in_durationof: bool = False
    uses_u: bool = False
    timed_qubits: list[SSAValue] | None = None
    """The qubits of the gate, if its definition contains delays."""
    sees_stretches: bool = False
    takes_pulses: bool = False
    """Whether it is a subroutine with a frame, a port or a waveform as an argument."""
    physical: dict[int, SSAValue] = field(default_factory=dict)
    shared: dict[SSAValue, Variable] = field(default_factory=dict)
    """A calibration's copy of each global variable that it reads."""


@dataclass
class PulseNames:
    """What the calibrations of a program have declared and assumed so far."""

    signatures: dict[str, list[Signature]] = field(default_factory=dict)
    externs: dict[str, nodes.Extern] = field(default_factory=dict)
    """The declarations of templates and captures."""
    labels: set[str] = field(default_factory=set)
    """The labels in use for frames and shared variables."""
    initial_values: dict[SSAValue, Typed] = field(default_factory=dict)
    """The initial value of each global variable that starts as a constant."""
    assigned: dict[str, frozenset[str]] = field(default_factory=dict)
    """The names that each file seems to assign to."""
    written: set[str] = field(default_factory=set)
    """The names that have been assigned to, in this attempt to read the program or an earlier one."""
    assumed_constant: set[str] = field(default_factory=set)

    def note_write(self, name: str) -> None:
        self.written.add(name)
        if name in self.assumed_constant:
            raise ReadAgain

    def fresh_label(self, wanted: str) -> str:
        label, suffix = wanted, 1
        while label in self.labels:
            suffix += 1
            label = f"{wanted}_{suffix}"
        self.labels.add(label)
        return label


class PulseRules(NamedTuple):
    """What OpenPulse adds to conversions and to name lookup.

    These are callbacks because the OpenPulse modules are themselves built on conversions and on the context.
    """

    convert: Callable[["Context", Located, Typed, SourceType], Value | None]
    """Convert to or from a frame, a port or a waveform. It returns None if there is no such conversion."""
    capture_as: Callable[["Context", nodes.Call, SourceType], Typed | None]
    """Check a capture whose result is wanted as a type. It returns None if the call is not to OpenPulse."""
    resolve_variable: Callable[["Context", nodes.Name | nodes.Call, Variable | View, bool], Symbol]
    """Return what a variable stands for in a `cal` or a `defcal`, given whether ordinary scoping lets it be seen."""


@dataclass
class Context:
    source: Source
    version: tuple[int, int]
    reading: Reading
    check_statement: Callable[["Context", nodes.Statement], None]
    check_expression: Callable[["Context", nodes.Expression], Typed]
    pulse_rules: PulseRules
    origin: str = "inline"
    """Where the calibrations being read come from: "inline", "included" or "target"."""
    real_division: bool = False
    """Whether this is inside `pow(...)`, where `1/2` is a half."""
    in_gate_argument: bool = False
    guesses_sizes: bool = False
    grammar: str = "openpulse"
    pulses: PulseNames = field(default_factory=PulseNames)

    def __post_init__(self) -> None:
        self.main, self.top = self.source, Block()
        self.body = Body("program", self.top)
        self.quotients = Quotients(self.reading)
        self.narrow_results: list[NarrowResult] = []
        self.builder: Builder = TracingBuilder(self.quotients, self.body.block, UNKNOWN_LOC)
        built_in = Scope()
        for name in ("pi",) if self.version < (3, 0) else _CONSTANTS:
            built_in.names[name] = constant(FLOAT, _CONSTANTS[name])
        self.scope = self.globals = Scope(built_in)
        self.calibration_scope = self.globals.cal()
        self.gates: dict[str, GateSymbol] = {}
        self.sources = {self.source.name: self.source.text}
        self.includes: list[Path] = []
        """The stack of files being read, by which a cycle of includes is found."""
        self.files_read = self.qubit_count = self.statements_expanded = 0
        self.has_stretches = False
        self.broken_gates: set[str] = set()
        self.annotations: list[str] = []
        self.boundary_types: dict[str, SourceType] = {}
        self.unreported: set[str] = set()
        self.global_variables: dict[str, tuple[classical.VariableOp, SourceType, bool]] = {}
        """Each variable's op, its type, and whether it is declared an output. A `cal` block never hides one."""

    def error(self, node: Located, message: str) -> Error:
        return self.source.error(node.at, message)

    def size_error(self, node: Located, message: str) -> Error:
        error = self.error(node, message)
        return SizeError(error.message, error.place) if self.guesses_sizes else error

    def require_size(self, node: Located, size: int, least: int = 0) -> None:
        limits = self.reading.limits
        if not least <= size <= limits.size:
            hint = f" {limits.stated('size')}" if size > limits.size else ""
            raise self.error(node, f"a size must be from {least} to {limits.size}, not {size}{hint}")

    def draft(self, node: Located, spelling: str, modern: str) -> None:
        self.reading.draft(self.source, node.at, spelling, modern)

    def warn(self, node: Located, message: str) -> None:
        self.reading.warn_once(f"{self.source.name}:{node.at}", self.source, node.at, message)

    def concatenated(self, node: nodes.Expression) -> list[nodes.Expression]:
        """Split a concatenation into its parts. A register is wanted here, so `||` is not a logical or."""
        parts: list[nodes.Expression] = []
        while isinstance(node, nodes.Binary) and node.operator in ("++", "||"):
            if node.operator == "||":
                self.draft(node, "'||' between registers", "'++'")
            parts, node = [*self.concatenated(node.right), *parts], node.left
        return [node, *parts]

    def unsupported(self, node: Located, what: str) -> Error:
        return self.error(node, f"qstrata does not support {what}")

    def unknown(self, node: Located, what: str, name: str, known: Iterable[str]) -> Error:
        from qstrata.frontend.openqasm.hints import replacement_for

        meant = replacement_for(what, name, list(known), has_modifiers=self.version >= (3, 0))
        return self.error(node, f"unknown {what} '{name}'" + (f"; did you mean '{meant}'?" if meant else ""))

    def value_of(self, node: nodes.Expression) -> Typed:
        return self.check_expression(self, node)

    def compute(self, node: Located, primitive: str, *arguments: Value, result: Attribute | None = None) -> Value:
        """Apply a primitive that can fail at run time. If it fails on constants, that is a compile error."""
        try:
            known = fold(primitive, arguments, result or arguments[0].type)
        except ExecutionError as error:
            raise self.error(node, str(error)) from None
        if known is None:
            return self.builder.compute(primitive, *arguments, result=result)
        return self.quotients.derived(known, quotient_carriers(primitive, arguments))

    def lookup(self, node: nodes.Name | nodes.Call) -> Symbol:
        symbol, visible = self.scope.find(node.name)
        if isinstance(symbol, Broken):
            raise AlreadyReported
        if symbol is None:
            if node.name == "euler_gamma":
                self.draft(node, "'euler_gamma'", "'euler'")
                return constant(FLOAT, math.e)
            if node.name in self.gates:
                raise self.error(node, f"'{node.name}' is a gate, and needs qubits to act on")
            names: list[str] = []
            scope: Scope | None = self.scope
            while scope is not None:
                names += scope.names
                scope = scope.outer
            raise self.unknown(node, "name", node.name, names)
        if self.scope.in_openpulse and isinstance(symbol, Variable | View):
            return self.pulse_rules.resolve_variable(self, node, symbol, visible)
        if not visible:
            raise self.error(node, f"'{node.name}' is not a constant, so a {self.body.kind} cannot see it")
        return symbol

    def require_undeclared(self, node: Located, name: str) -> None:
        """Check that a name is free in this scope. A variable may share the name of a library's gate."""
        gate = self.gates.get(name)
        is_global = self.scope is self.globals
        built_in = self.globals.outer.names if is_global and self.globals.outer else {}
        if name in self.scope.names or name in built_in or (is_global and gate and gate.defined):
            raise self.error(node, f"'{name}' is already declared")

    def declare(self, node: Located, name: str, symbol: Symbol) -> None:
        self.require_undeclared(node, name)
        self.scope.names[name] = symbol

    @property
    def is_global(self) -> bool:
        """Whether this is the global scope, or a `cal` block in it."""
        return self.scope is self.globals or self.scope.names is self.globals.cal_names

    def require_global(self, node: Located, what: str) -> None:
        if not self.is_global:
            raise self.error(node, f"{what} can only be in the global scope")

    def finish_block(self, builder: Builder) -> Region:
        return builder.region() if isinstance(builder.block.last_op, Terminator) else builder.yielding()

    def check_all(self, statements: Sequence[nodes.Statement]) -> None:
        """Check statements in order. After an error, report it and go on with the next statement."""
        builder, location = self.builder, self.builder.location
        unreachable = []
        for statement in statements:
            if type(self.builder.block.last_op) in _EXITS:
                # What follows an exit is still checked, into a block that is thrown away.
                self.builder = builder.nested()
                unreachable.append(self.builder.block)
            self.builder.location = self.source.location(statement.at)
            try:
                self.check_statement(self, statement)
            except (Error, AlreadyReported) as error:
                self._recover(error, statement)
        if unreachable and builder.block is self.top:
            # What is declared after an `end` is still an input, a result or a calibration of the program.
            declared = [op for block in unreachable for op in block.ops if _is_declaration(op)]
            fast_ir.move([*declared, *(op for op in self.top.ops if isinstance(op, classical.EndOp))], self.top)
        for block in unreachable:
            block.drop_all_references()
        self.builder, builder.location = builder, location

    def _recover(self, error: Exception, statement: nodes.Statement | None) -> None:
        """Report an error, and mark what the statement declares as broken so that its uses are not reported."""
        self.real_division = self.in_gate_argument = False
        if isinstance(error, Error) and not isinstance(error, SizeError):
            self.reading.report(error)
        statement = statement.statement if isinstance(statement, nodes.Annotated) else statement
        if isinstance(statement, nodes.GateDefinition | nodes.Defcal):
            self.broken_gates.add(statement.name)
        elif isinstance(statement, nodes.Declaration | nodes.Alias | nodes.Subroutine | nodes.Extern):
            self.scope.names.setdefault(statement.name, Broken())

    @contextmanager
    def reporting(self, statement: nodes.Statement | None = None) -> Iterator[None]:
        """Report an error instead of raising it."""
        try:
            yield
        except (Error, AlreadyReported) as error:
            self._recover(error, statement)

    @contextmanager
    def inside(
        self, builder: Builder, scope: Scope | None = None, body: Body | None = None, source: Source | None = None
    ) -> Iterator[Builder]:
        """Build with another builder for a while, in a new scope unless one is given."""
        saved = self.builder, self.scope, self.body, self.source
        in_argument = self.real_division, self.in_gate_argument
        if body is not None:
            # A subroutine on arrays is built at its call, which can stand in the argument of a gate.
            self.real_division = self.in_gate_argument = False
        self.builder, self.scope = builder, scope or Scope(self.scope)
        self.body, self.source = body or self.body, source or self.source
        try:
            yield builder
        finally:
            self.builder, self.scope, self.body, self.source = saved
            self.real_division, self.in_gate_argument = in_argument
