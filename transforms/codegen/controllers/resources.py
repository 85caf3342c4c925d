"""What the streams of one program share: names of registers and labels, tags, waveforms and tables."""

from itertools import count

from xdsl.dialects.builtin import LocationAttr
from xdsl.ir import SSAValue

from qstrata.dialects.ir.constructs import register_name
from qstrata.dialects.ir.values import constant_of, defined_by
from qstrata.dialects.semantics.instructions import GLOBAL, Argument, local_name
from qstrata.dialects.semantics.waveforms import Shape
from qstrata.transforms.analysis.dataflow import GLOBAL_CONTROLLER
from qstrata.transforms.analysis.distribution import Distribution, Way

Line = tuple[str, tuple[Argument, ...], LocationAttr]
"""An instruction and its source. The mnemonic `LABEL` marks a label."""

LABEL = ":"


def name_of(controller: int) -> str:
    return GLOBAL if controller == GLOBAL_CONTROLLER else local_name(controller)


class Resources:
    def __init__(self, distribution: Distribution) -> None:
        self.distribution = distribution
        self.waveforms: dict[Shape, tuple[str, LocationAttr]] = {}
        self.tables: dict[str, dict[tuple[str, tuple[str, ...]], tuple[int, LocationAttr]]] = {}
        self._shapes: dict[Shape, Shape] = {}
        self._by_samples: dict[tuple[complex, ...], Shape] = {}
        self._registers: dict[tuple[SSAValue, int], str] = {}
        self._tags: dict[object, int] = {}
        self._register_numbers = count()
        self._label_numbers = count()

    def temporary(self) -> str:
        return f"v{next(self._register_numbers)}"

    def label(self, purpose: str) -> str:
        return f"{purpose}{next(self._label_numbers)}"

    def tag(self, subject: object) -> int:
        return self._tags.setdefault(subject, len(self._tags))

    def waveform(self, shape: Shape, location: LocationAttr) -> str:
        """Shapes with the same samples share a name, however they were written."""
        if shape not in self._shapes:
            first = self._shapes[shape] = self._by_samples.setdefault(tuple(shape.samples()), shape)
            self.waveforms.setdefault(first, (f"w{len(self.waveforms)}", location))
        return self.waveforms[self._shapes[shape]][0]

    def entry(self, table: str, label: str, types: tuple[str, ...], location: LocationAttr) -> int:
        entries = self.tables.setdefault(table, {})
        return entries.setdefault((label, types), (len(entries), location))[0]

    def is_free(self, value: SSAValue, controller: int) -> bool:
        """Whether a value is its operand's bits under another type, and so needs no instruction."""
        return defined_by(value)[0] in ("move", "zext") and self.distribution.way(value, controller) is Way.COMPUTED

    def argument(self, value: SSAValue, controller: int) -> Argument:
        """The immediate or the register that holds a value on a controller."""
        while self.is_free(value, controller):
            (source,) = defined_by(value)[1]
            assert isinstance(source, SSAValue)
            value = source
        if (known := constant_of(value)) is not None:
            immediate: Argument = known.value
            return immediate
        if self.distribution.way(value, controller) is Way.CARRIED:
            value = register_name(value)
        if (value, controller) not in self._registers:
            self._registers[value, controller] = self.temporary()
        return self._registers[value, controller]
