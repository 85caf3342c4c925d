"""What a name can stand for, and the scopes that hold names."""

from collections.abc import Callable
from typing import NamedTuple

from xdsl.ir import Attribute, SSAValue

from qstrata.dialects import pulse, timing
from qstrata.dialects.classical.types import ArrayType, ir_type_of
from qstrata.dialects.ir.values import Constant, Value
from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.warnings.wrapping import NarrowResult
from qstrata.frontend.source import Source

BOOL, BIT, INT, UINT = SourceType("bool"), SourceType("bit"), SourceType("int"), SourceType("uint")
COMPLEX = SourceType("complex")
FLOAT, ANGLE, DURATION = SourceType("float"), SourceType("angle"), SourceType("duration")
FRAME, PORT, WAVEFORM = SourceType("frame"), SourceType("port"), SourceType("waveform")
PULSE_TYPES: dict[SourceType, Attribute] = {FRAME: pulse.FRAME, PORT: pulse.PORT, WAVEFORM: pulse.WAVEFORM}


def ir_type(source: SourceType) -> Attribute:
    return timing.DURATION if source == DURATION else PULSE_TYPES.get(source) or ir_type_of(source)


def source_type_for(type_: Attribute) -> SourceType:
    """Return the source type of an operand of a waveform or a frame."""
    if isinstance(type_, ArrayType):
        return SourceType("array", element=COMPLEX, shape=(type_.count.data,))
    return next(source for source in (FLOAT, COMPLEX, DURATION) if ir_type(source) == type_)


class Typed(NamedTuple):
    """The value of an expression, with its type. As a symbol, it is a name that cannot be assigned to."""

    type: SourceType
    value: Value
    narrow: tuple[NarrowResult, ...] = ()
    """The narrow arithmetic of this expression, which may yet be widened."""

    @property
    def is_constant(self) -> bool:
        return isinstance(self.value, Constant)


def constant(source: SourceType, value: object) -> Typed:
    return Typed(source, Constant(value, ir_type(source)))


class Variable(NamedTuple):
    type: SourceType
    reference: SSAValue


class View(NamedTuple):
    """An array, or evenly spaced elements of one. With no shape, it is one element."""

    variable: Variable
    shape: tuple[int, ...]
    strides: tuple[int, ...]
    offset: Value
    is_writable: bool = True

    @property
    def type(self) -> SourceType:
        assert self.variable.type.element is not None
        return self.variable.type._replace(shape=self.shape) if self.shape else self.variable.type.element


class Bits(NamedTuple):
    """Bits of other variables: an alias, or what an index selects. The index of a scalar `bit` is None."""

    items: "list[tuple[Variable | View | Bits, Value | None]]"
    is_register: bool

    @property
    def type(self) -> SourceType:
        return SourceType("bit", len(self.items)) if self.is_register else BIT


class BoxLabel(NamedTuple):
    length: SSAValue
    """The variable in which the box stores its duration."""


class Broken:
    """A name whose declaration had an error. Its uses are not reported as further errors."""


class Qubits(NamedTuple):
    items: list[SSAValue]
    is_register: bool


class GateSymbol(NamedTuple):
    name: str
    params: int
    qubits: int
    defined: bool
    replaceable: bool = False
    uses_u: bool = False
    """Whether its global phase depends on which phase `U` has."""
    is_stretchy: bool = False
    """Whether a call can give it a duration, which goes to its calibration or to the target."""
    timed: tuple[nodes.GateDefinition, Source] | None = None
    """Its definition, if that contains delays."""


def table_gate(name: str, replaceable: bool = False) -> GateSymbol:
    """Return the symbol of a gate from the built-in gate table."""
    return GateSymbol(name, GATES[name].params, GATES[name].qubits, False, replaceable, name in ("U", "phased_U"))


class Routine(NamedTuple):
    """A subroutine or an extern. A qubit argument has the kind `qubit`."""

    definition: nodes.Subroutine | nodes.Extern
    source: Source
    arguments: list[SourceType]
    result: SourceType | None
    symbols: dict[object, str]
    """Its name in the IR, for each layout of its arrays."""
    annotations: list[str]


class PulseObject(NamedTuple):
    """A frame, port or waveform of the global scope, whose ops each calibration builds for itself."""

    type: SourceType
    build: Callable[[], Value]
    extern: str | None = None
    """Its name, if the target provides it."""


class Signature(NamedTuple):
    """The parameters, qubits and result of a calibration. A wildcard qubit is None."""

    params: tuple[SourceType, ...]
    qubits: tuple[int | None, ...]
    result: SourceType | None


Symbol = Typed | Variable | View | Bits | Qubits | Routine | PulseObject | BoxLabel | Broken


class Scope:
    """A table of names inside an outer scope. An `isolated` scope cannot see the variables and qubits outside it.

    What the `cal` blocks of a scope declare is stored apart, in `cal_names`. OpenPulse code sees all of those names,
    and other code sees only the frames, ports and waveforms.
    """

    def __init__(self, outer: "Scope | None" = None, isolated: bool = False) -> None:
        self.outer = outer
        self.isolated = isolated
        self.names: dict[str, Symbol] = {}
        self.cal_names: dict[str, Symbol] = {}
        self.is_cal = False
        self.in_openpulse: bool = outer is not None and outer.in_openpulse

    def cal(self) -> "Scope":
        """The scope inside a `cal` block that stands in this one."""
        if self.is_cal:
            return self
        inner = Scope(self)
        inner.names, inner.is_cal, inner.in_openpulse = self.cal_names, True, True
        return inner

    def find(self, name: str) -> tuple[Symbol | None, bool]:
        """The nearest symbol of a name, and whether it can be used from here."""
        scope: Scope | None = self
        crossed_isolation, fallback = False, None
        while scope is not None:
            symbol = scope.names.get(name)
            if scope.cal_names and (from_cal := scope.cal_names.get(name)) is not None:
                if self.in_openpulse:
                    symbol = from_cal
                elif isinstance(from_cal, PulseObject | Typed) and from_cal.type in PULSE_TYPES:
                    fallback = fallback or (from_cal, isinstance(from_cal, PulseObject) or not crossed_isolation)
            if symbol is not None:
                is_visible_everywhere = isinstance(symbol, Routine | PulseObject | Broken) or (
                    isinstance(symbol, Typed) and symbol.is_constant
                )
                return symbol, is_visible_everywhere or not crossed_isolation
            crossed_isolation |= scope.isolated
            scope = scope.outer
        return fallback or (None, False)
