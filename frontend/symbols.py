"""What a name can stand for, and the scopes that hold names."""

from typing import NamedTuple

from xdsl.ir import Attribute, SSAValue

from qstrata.dialects import pulse, timing
from qstrata.dialects.classical.types import held_as
from qstrata.dialects.semantics import Constant, Value
from qstrata.dialects.source_types import SourceType
from qstrata.frontend import nodes
from qstrata.frontend.source import Source

BOOL, BIT, INT, UINT = SourceType("bool"), SourceType("bit"), SourceType("int"), SourceType("uint")
FLOAT, ANGLE, DURATION = SourceType("float"), SourceType("angle"), SourceType("duration")
FRAME, PORT, WAVEFORM = SourceType("frame"), SourceType("port"), SourceType("waveform")
PULSE_TYPES: dict[SourceType, Attribute] = {FRAME: pulse.FRAME, PORT: pulse.PORT, WAVEFORM: pulse.WAVEFORM}


def ir_type(source: SourceType) -> Attribute:
    return timing.DURATION if source == DURATION else PULSE_TYPES.get(source) or held_as(source)


class Typed(NamedTuple):
    """The value of an expression. As a symbol, a name that cannot be assigned to."""

    type: SourceType
    value: Value

    @property
    def is_constant(self) -> bool:
        return isinstance(self.value, Constant)


def constant(source: SourceType, value: object) -> Typed:
    return Typed(source, Constant(value, ir_type(source)))


class Variable(NamedTuple):
    type: SourceType
    reference: SSAValue


class Bits(NamedTuple):
    """Bits of variables: an alias, or what an index selects. A bit's index is None in a scalar `bit`."""

    items: list[tuple[Variable, Value | None]]
    is_register: bool


class Qubits(NamedTuple):
    items: list[SSAValue]
    is_register: bool


class GateSymbol(NamedTuple):
    name: str
    params: int
    qubits: int
    defined: bool
    replaceable: bool = False


class Routine(NamedTuple):
    """A subroutine or an extern. A qubit argument has the kind `qubit`."""

    name: str
    arguments: list[SourceType]
    result: SourceType | None
    is_extern: bool


class PulseObject(NamedTuple):
    """A frame, port or waveform named in a `cal` block, which each calibration builds for itself."""

    type: SourceType
    declaration: nodes.Declaration
    source: Source
    scope: "Scope"


Symbol = Typed | Variable | Bits | Qubits | Routine | PulseObject


class Scope:
    """Names, and the scope around. From inside an `isolated` scope, only constants outside can be seen."""

    def __init__(self, outer: "Scope | None" = None, isolated: bool = False) -> None:
        self.outer = outer
        self.isolated = isolated
        self.names: dict[str, Symbol] = {}

    def find(self, name: str) -> tuple[Symbol | None, bool]:
        """The nearest symbol of a name, and whether it can be used from here."""
        scope: Scope | None = self
        crossed = False
        while scope is not None:
            if (symbol := scope.names.get(name)) is not None:
                travels = isinstance(symbol, Routine | PulseObject) or (
                    isinstance(symbol, Typed) and symbol.is_constant
                )
                return symbol, travels or not crossed
            crossed |= scope.isolated
            scope = scope.outer
        return None, False
