"""Gates, their modifiers and their definitions."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Self

from xdsl.dialects.builtin import IntAttr, LocationAttr, SymbolNameConstraint, f64, i64
from xdsl.ir import Attribute, Data, Region, SSAValue
from xdsl.irdl import (
    irdl_attr_definition,
    irdl_op_definition,
    prop_def,
    region_def,
    traits_def,
    var_operand_def,
)
from xdsl.parser import AttrParser, Parser
from xdsl.printer import Printer
from xdsl.traits import IsolatedFromAbove, MemoryAllocEffect, NoTerminator, SymbolOpInterface, SymbolTable

from qstrata._base.diagnostics import plural
from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.locations import escape, text_attr, unescape
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.ir.traits import ActsOnQubits, Calibrated, Declaration, Definition
from qstrata.dialects.qasm.qubits import QUBIT, PhysicalOp, QubitOp, are_distinct
from qstrata.dialects.qasm.statements import MeasureOp, ResetOp
from qstrata.dialects.semantics.gates import GATES

SAME_QUBIT_TWICE = "the same qubit is given twice"
ANCILLA = "ancilla"
LINKED = "qasm.linked"
"""On a call of a pulse sequence, if it is asked for: the gate, or the name of the op, that it stands for."""


class Modifier(NamedTuple):
    """`ctrl`, `negctrl` or `ancilla` with a count, `inv`, or `pow` with an exponent.

    A run-time exponent is a value for `GateOp`, and None in a `GateCall`.
    """

    kind: str
    value: Any = 0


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
class GateOp(Op):
    """Apply a gate of the table, or one that the module defines (`@name`), under modifiers.

    Controls come first among the qubits. `gphase` is the gate on no qubits. An exponent that is an
    integer at run time has its type written. `ancilla(n)` comes first, and names qubits that are in |0⟩ before
    and after, in which the controls can be gathered.

    qasm.gate ctrl pow(%k : i64) inv rz(0.5) %a, %b
    """

    name = "qasm.gate"
    gate = prop_def(GateCallAttr)
    arguments = var_operand_def()
    traits = traits_def(ActsOnQubits(), Calibrated())

    def __init__(
        self,
        name: str,
        qubits: Sequence[SSAValue],
        params: Sequence[float | SSAValue] = (),
        *,
        modifiers: Sequence[Modifier] = (),
        defined: bool = False,
    ) -> None:
        """The modifiers come outermost first. With `defined`, the name is that of a gate of the module."""
        exponents = [value for _, value in modifiers if isinstance(value, SSAValue)]
        stack = tuple(Modifier(kind, None if isinstance(value, SSAValue) else value) for kind, value in modifiers)
        constants = tuple(None if isinstance(param, SSAValue) else float(param) for param in params)
        operands = [*exponents, *(param for param in params if isinstance(param, SSAValue)), *qubits]
        call = GateCall(escape(name), constants, stack, defined)
        super().__init__(operands=[operands], properties={"gate": GateCallAttr(call)})

    @property
    def gate_name(self) -> str:
        """The name alone: it is `s` for `inv @ s` too."""
        return unescape(self.call.name)

    @property
    def params(self) -> tuple[float | SSAValue, ...]:
        """Each is a number, or an `f64` value if it is known only at run time."""
        call = self.call
        operands = iter(operands_of(self)[call.run_time_operands - call.params.count(None) :])
        return tuple(next(operands) if param is None else param for param in call.params)

    @property
    def modifiers(self) -> tuple[Modifier, ...]:
        operands: Iterator[Any] = iter(operands_of(self))
        return tuple(Modifier(kind, next(operands) if value is None else value) for kind, value in self.call.modifiers)

    @property
    def is_defined(self) -> bool:
        """Whether the module defines or declares the gate. Otherwise it is a standard gate."""
        return self.call.defined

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
        for kind, _ in call.modifiers:
            require(kind in ("ctrl", "negctrl", "inv", "pow", ANCILLA), f"there is no modifier '{kind}'")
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
        require(are_distinct(self.qubits), SAME_QUBIT_TWICE)


@irdl_op_definition
class DefineOp(Op):
    """A gate made of other gates. Its parameters come before its qubits.

    qasm.define @flip(%angle : f64, %q : !qasm.qubit) { qasm.gate rx(%angle) %q }
    """

    name = "qasm.define"
    sym_name = prop_def(SymbolNameConstraint())
    body = region_def("single_block")
    traits = traits_def(Definition(), IsolatedFromAbove(), NoTerminator(), SymbolOpInterface(), MemoryAllocEffect())

    def __init__(self, name: str, body: Region) -> None:
        super().__init__(properties={"sym_name": text_attr(name)}, regions=[body])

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
class OpaqueOp(Op):
    """A gate with no definition: only a target or a calibration can give it a meaning.

    qasm.opaque @drift params 1 qubits 2
    """

    name = "qasm.opaque"
    sym_name = prop_def(SymbolNameConstraint())
    params = prop_def(IntAttr)
    qubits = prop_def(IntAttr)
    traits = traits_def(Declaration(), SymbolOpInterface(), MemoryAllocEffect())

    def __init__(self, name: str, params: int, qubits: int) -> None:
        super().__init__(properties={"sym_name": text_attr(name), "params": IntAttr(params), "qubits": IntAttr(qubits)})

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
    """A standard gate with a location."""
    op = GateOp(name, qubits, params)
    op.location = location or op.location
    return op
