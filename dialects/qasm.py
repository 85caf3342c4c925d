"""The `qasm` dialect: qubits, gates and their definitions, measurement, reset and barriers.

A qubit is a reference, not a state: ops act on it in the order in which they stand.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Self

from xdsl.dialects.builtin import IntAttr, LocationAttr, StringAttr, SymbolNameConstraint, UnknownLoc, f64, i1, i64
from xdsl.ir import Attribute, Data, Dialect, ParametrizedAttribute, SSAValue, TypeAttribute
from xdsl.irdl import (
    IRDLOperation,
    irdl_attr_definition,
    irdl_op_definition,
    operand_def,
    opt_prop_def,
    prop_def,
    region_def,
    result_def,
    traits_def,
    var_operand_def,
)
from xdsl.parser import AttrParser, Parser
from xdsl.printer import Printer
from xdsl.traits import IsolatedFromAbove, NoTerminator, Pure, SymbolOpInterface, SymbolTable

from qstrata.diagnostics import plural
from qstrata.dialects import syntax
from qstrata.dialects.fast_ir import create, operands_of
from qstrata.dialects.gates import GATES
from qstrata.dialects.syntax import require


@irdl_attr_definition
class QubitType(ParametrizedAttribute, TypeAttribute):
    """A reference to a qubit."""

    name = "qasm.qubit"


QUBIT = QubitType()


@irdl_attr_definition
class RegisterType(syntax.SizedType):
    """A row of references to distinct qubits."""

    name = "qasm.register"


ANCILLA = "ancilla"
LINKED = "qasm.linked"
"""On a call of a pulse sequence, if it is asked for: the gate, or the name of the op, that it stands for."""


class Modifier(NamedTuple):
    """`ctrl`, `negctrl` or `ancilla` with a count, `inv`, or `pow` with an exponent (None if it is an operand)."""

    kind: str
    value: int | float | None = 0


class GateCall(NamedTuple):
    """What a gate op applies. A parameter is None where it is an operand."""

    name: str
    params: tuple[float | None, ...] = ()
    modifiers: tuple[Modifier, ...] = ()
    """The outermost first."""
    defined: bool = False
    """Whether the name is a symbol of the module, and not a gate of the table."""

    @property
    def run_time_operands(self) -> int:
        count = self.params.count(None)
        return count + sum(value is None for _, value in self.modifiers) if self.modifiers else count

    @property
    def controls(self) -> int:
        """The qubits that its modifiers add, ancillas too."""
        return sum(int(value or 0) for kind, value in self.modifiers if kind not in ("inv", "pow"))


def _print_call(printer: Printer, call: GateCall, print_operand: Callable[[], None]) -> None:
    def print_number(number: float | None) -> None:
        if number is None:
            print_operand()
        else:
            printer.print_string(syntax.format_number(number))

    for kind, value in call.modifiers:
        printer.print_string(kind)
        if kind == "pow" or (kind != "inv" and value != 1):
            with printer.in_parens():
                print_number(value)
        printer.print_string(" ")
    if call.defined:
        printer.print_symbol_name(call.name)
    else:
        printer.print_string(call.name)
    if call.params:
        with printer.in_parens():
            printer.print_list(call.params, print_number)


def _parse_call(parser: AttrParser, parse_operand: Callable[[], object]) -> GateCall:
    def parse_number() -> int | float | None:
        return None if parse_operand() else syntax.parse_number(parser)

    modifiers = []
    while (symbol := parser.parse_optional_symbol_name()) is None:
        name = parser.parse_identifier()
        if name == "inv":
            modifiers.append(Modifier(name))
        elif name == "pow":
            with parser.in_parens():
                modifiers.append(Modifier(name, parse_number()))
        elif name in ("ctrl", "negctrl", ANCILLA):
            counts = syntax.parse_parenthesized(parser, parser.parse_integer)
            if len(counts) > 1:
                parser.raise_error("expected one count of controls")
            modifiers.append(Modifier(name, counts[0] if counts else 1))
        else:
            break
    else:
        name = symbol.data
    params = tuple(None if n is None else float(n) for n in syntax.parse_parenthesized(parser, parse_number))
    return GateCall(name, params, tuple(modifiers), symbol is not None)


@irdl_attr_definition
class GateCallAttr(Data[GateCall]):
    """A gate with its modifiers and constant parameters; `?` stands for an operand."""

    name = "qasm.call"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> GateCall:
        with parser.in_angle_brackets():
            return _parse_call(parser, lambda: parser.parse_optional_punctuation("?"))

    def print_parameter(self, printer: Printer) -> None:
        with printer.in_angle_brackets():
            _print_call(printer, self.data, lambda: printer.print_string("?"))


@irdl_op_definition
class QubitOp(IRDLOperation):
    """A virtual qubit, with the physical qubit that it starts on once it is placed.

    %q = qasm.qubit "q[0]" on 3
    """

    name = "qasm.qubit"
    label = prop_def(StringAttr)
    home = opt_prop_def(IntAttr)
    result = result_def(QubitType)

    def print(self, printer: Printer) -> None:
        printer.print_string(" ")
        printer.print_attribute(self.label)
        if self.home is not None:
            printer.print_string(f" on {self.home.data}")
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties: dict[str, Attribute] = {"label": StringAttr(parser.parse_str_literal())}
        if parser.parse_optional_keyword("on"):
            properties["home"] = IntAttr(parser.parse_integer())
        attributes = parser.parse_optional_attr_dict()
        return cls.create(result_types=[QUBIT], properties=properties, attributes=attributes)

    def verify_(self) -> None:
        require(self.home is None or self.home.data >= 0, "a physical qubit's number is not negative")


@irdl_op_definition
class PhysicalOp(IRDLOperation):
    """A qubit of the device.

    %q = qasm.physical 3
    """

    name = "qasm.physical"
    index = prop_def(IntAttr)
    result = result_def(QubitType)
    traits = traits_def(Pure())

    def print(self, printer: Printer) -> None:
        printer.print_string(f" {self.index.data}")
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        index = IntAttr(parser.parse_integer())
        attributes = parser.parse_optional_attr_dict()
        return cls.create(result_types=[QUBIT], properties={"index": index}, attributes=attributes)

    def verify_(self) -> None:
        require(self.index.data >= 0, "a physical qubit's number is not negative")


def _require_distinct(qubits: tuple[SSAValue, ...]) -> None:
    keys = {q.owner.index.data if isinstance(q.owner, PhysicalOp) else q for q in qubits}
    require(len(keys) == len(qubits), "the same qubit is given twice")


@irdl_op_definition
class RegisterOp(IRDLOperation):
    """A register or an alias: qubits in a row, for passing to a subroutine or for indexing at run time.

    %r = qasm.register %a, %b : !qasm.register<2>
    """

    name = "qasm.register"
    qubits = var_operand_def(QubitType)
    result = result_def(RegisterType)
    traits = traits_def(Pure())
    assembly_format = "$qubits attr-dict `:` type($result)"

    def verify_(self) -> None:
        require(self.result.type.data == len(self.qubits), "the type's size must be the number of qubits")
        require(len(set(self.qubits)) == len(self.qubits), "a register holds each qubit once")


@irdl_op_definition
class SelectOp(IRDLOperation):
    """The qubit of a register at an index, which is in range (see `classical.index`).

    %q = qasm.select %r[%i] : !qasm.register<2>
    """

    name = "qasm.select"
    register = operand_def(RegisterType)
    index = operand_def(i64)
    result = result_def(QubitType)
    traits = traits_def(Pure())
    assembly_format = "$register `[` $index `]` attr-dict `:` type($register)"


@irdl_op_definition
class GateOp(IRDLOperation):
    """Apply a gate of the table, or one that the module defines (`@name`), under modifiers.

    Controls come first among the qubits. `gphase` is the gate on no qubits. An exponent that is an
    integer at run time has its type written. `ancilla(n)` comes first, and names qubits that are in |0⟩ before
    and after, in which the controls can be gathered.

    qasm.gate ctrl pow(%k : i64) inv rz(0.5) %a, %b
    """

    name = "qasm.gate"
    gate = prop_def(GateCallAttr)
    arguments = var_operand_def()

    @property
    def call(self) -> GateCall:
        call: GateCall = self.properties["gate"].data  # type: ignore[attr-defined]
        return call

    @property
    def qubits(self) -> tuple[SSAValue, ...]:
        return operands_of(self)[self.call.run_time_operands :]

    def print(self, printer: Printer) -> None:
        operands: Iterator[SSAValue] = iter(self.operands)

        def print_operand() -> None:
            if (operand := next(operands)).type == f64:
                printer.print_ssa_value(operand)
            else:
                syntax.print_typed(printer, operand)

        printer.print_string(" ")
        _print_call(printer, self.call, print_operand)
        syntax.print_operands(printer, self.qubits)
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        operands: list[SSAValue] = []

        def parse_operand() -> bool:
            operand = syntax.parse_optional_typed(parser, f64)
            operands.extend([] if operand is None else [operand])
            return operand is not None

        call = _parse_call(parser, parse_operand)
        if call.defined or call.name != "gphase" or call.controls:
            operands += syntax.parse_operands(parser, QUBIT)
        attributes = parser.parse_optional_attr_dict()
        return cls.create(operands=operands, properties={"gate": GateCallAttr(call)}, attributes=attributes)

    def _signature(self) -> tuple[int, int]:
        call = self.call
        if not call.defined:
            require(call.name in GATES, f"there is no gate '{call.name}' in the table")
            return GATES[call.name].params, GATES[call.name].qubits
        definition = SymbolTable.lookup_symbol(self, call.name)
        require(isinstance(definition, DefineOp | OpaqueOp), f"@{call.name} is not a gate of this module")
        assert isinstance(definition, DefineOp | OpaqueOp)
        return definition.signature

    def verify_(self) -> None:
        call = self.call
        params, qubits = self._signature()
        require(len(call.params) == params, f"'{call.name}' takes {plural(params, 'parameter')}")
        require(
            all(n > 0 for k, n in call.modifiers if n is not None and k not in ("inv", "pow")),
            "a control count is positive",
        )
        require(all(kind != ANCILLA for kind, _ in call.modifiers[1:]), "ancillas come before the other modifiers")
        numbers = [*call.params, *(value for _, value in call.modifiers)]
        require(all(n is None or abs(n) < math.inf for n in numbers), "parameters must be finite")
        qubits += call.controls
        require(len(self.operands) == call.run_time_operands + qubits, f"this gate takes {plural(qubits, 'qubit')}")
        exponents = call.run_time_operands - call.params.count(None)
        types = self.operand_types
        require(all(t in (f64, i64) for t in types[:exponents]), "an exponent is an f64 or an i64")
        require(all(t == f64 for t in types[exponents : call.run_time_operands]), "a parameter is an f64")
        require(all(qubit.type == QUBIT for qubit in self.qubits), "a gate acts on qubits")
        _require_distinct(self.qubits)


@irdl_op_definition
class DefineOp(IRDLOperation):
    """A gate made of other gates. Its parameters come before its qubits.

    qasm.define @flip(%angle : f64, %q : !qasm.qubit) { qasm.gate rx(%angle) %q }
    """

    name = "qasm.define"
    sym_name = prop_def(SymbolNameConstraint())
    body = region_def("single_block")
    traits = traits_def(IsolatedFromAbove(), NoTerminator(), SymbolOpInterface())

    @property
    def signature(self) -> tuple[int, int]:
        types = self.body.block.arg_types
        return len(types) - types.count(QUBIT), types.count(QUBIT)

    def print(self, printer: Printer) -> None:
        printer.print_string(" ")
        printer.print_symbol_name(self.sym_name)
        with printer.in_parens():
            printer.print_list(self.body.block.args, lambda argument: syntax.print_typed(printer, argument))
        syntax.print_attributes(printer, self)
        syntax.print_body(printer, self.body)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties = {"sym_name": parser.parse_symbol_name()}
        arguments = syntax.parse_parenthesized(parser, parser.parse_argument)
        attributes = syntax.parse_region_attributes(parser)
        body = syntax.parse_body(parser, arguments)
        return cls.create(properties=properties, attributes=attributes, regions=[body])

    def verify_(self) -> None:
        params, qubits = self.signature
        require(qubits, "a gate acts on at least one qubit")
        wanted: list[Attribute] = [*[f64] * params, *[QUBIT] * qubits]
        syntax.require_types(self.body.block.arg_types, wanted, "a gate's arguments")
        unitary = not any(isinstance(op, MeasureOp | ResetOp | QubitOp | PhysicalOp) for op in self.walk())
        require(unitary, "a gate cannot measure, reset or name qubits of its own")


@irdl_op_definition
class OpaqueOp(IRDLOperation):
    """A gate with no definition: only a target or a calibration can give it a meaning.

    qasm.opaque @drift params 1 qubits 2
    """

    name = "qasm.opaque"
    sym_name = prop_def(SymbolNameConstraint())
    params = prop_def(IntAttr)
    qubits = prop_def(IntAttr)
    traits = traits_def(SymbolOpInterface())

    @property
    def signature(self) -> tuple[int, int]:
        return self.params.data, self.qubits.data

    def print(self, printer: Printer) -> None:
        printer.print_string(" ")
        printer.print_symbol_name(self.sym_name)
        printer.print_string(f" params {self.params.data} qubits {self.qubits.data}")
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties: dict[str, Attribute] = {"sym_name": parser.parse_symbol_name()}
        for key in ("params", "qubits"):
            parser.parse_keyword(key)
            properties[key] = IntAttr(parser.parse_integer(allow_negative=False))
        return cls.create(properties=properties, attributes=parser.parse_optional_attr_dict())

    def verify_(self) -> None:
        require(self.qubits.data > 0, "a gate acts on at least one qubit")


def gate(
    name: str,
    qubits: Sequence[SSAValue],
    params: Sequence[float | SSAValue] = (),
    *,
    location: LocationAttr | None = None,
) -> GateOp:
    """A standard gate, for a host's pass. A parameter is a number, or a value of type f64."""
    call = GateCall(name, tuple(None if isinstance(param, SSAValue) else float(param) for param in params))
    operands = [*(param for param in params if isinstance(param, SSAValue)), *qubits]
    return create(GateOp, location or UnknownLoc(), operands, (), {"gate": GateCallAttr(call)})


@irdl_op_definition
class MeasureOp(IRDLOperation):
    """Measure a qubit in the Z basis.

    %bit = qasm.measure %q
    """

    name = "qasm.measure"
    qubit = operand_def(QubitType)
    result = result_def(i1)
    assembly_format = "$qubit attr-dict"


@irdl_op_definition
class ResetOp(IRDLOperation):
    """Put a qubit in |0⟩.

    qasm.reset %q
    """

    name = "qasm.reset"
    qubit = operand_def(QubitType)
    assembly_format = "$qubit attr-dict"


@irdl_op_definition
class BarrierOp(IRDLOperation):
    """Keep the ops on some qubits from crossing this point, in order and in time.

    qasm.barrier %a, %b
    qasm.barrier all
    """

    name = "qasm.barrier"
    qubits = var_operand_def(QubitType)
    assembly_format = "($qubits^):(`all`)? attr-dict"


@irdl_op_definition
class PragmaOp(IRDLOperation):
    """A line for other tools, which every pass keeps.

    qasm.pragma "vendor.option on"
    """

    name = "qasm.pragma"
    text = prop_def(StringAttr)
    assembly_format = "$text attr-dict"


Qasm = Dialect(
    "qasm",
    [QubitOp, PhysicalOp, RegisterOp, SelectOp, GateOp, DefineOp, OpaqueOp, MeasureOp, ResetOp, BarrierOp, PragmaOp],
    [QubitType, RegisterType, GateCallAttr],
)
