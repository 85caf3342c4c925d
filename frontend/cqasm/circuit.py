"""A module under construction, in OpenQL's terms: numbered qubits, bits and registers, and gates by name."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from xdsl.dialects.builtin import LocationAttr, ModuleOp, StringAttr, UnitAttr, i32, i64
from xdsl.ir import Attribute, Block, Region, SSAValue

from qstrata.dialects import classical, qasm
from qstrata.dialects.classical.types import ir_type_of
from qstrata.dialects.ir.annotations import annotate
from qstrata.dialects.ir.builder import Builder, index_constant, suggest_name
from qstrata.dialects.ir.locations import sources_location, text_attr
from qstrata.dialects.ir.named_gates import NamedGates
from qstrata.dialects.ir.values import Value
from qstrata.dialects.semantics.openql_names import BITS, INSTRUCTION
from qstrata.dialects.semantics.source_types import SourceType

INTEGER = SourceType("int", 32)


class Circuit:
    """Methods raise `ValueError` for a bad call. The caller adds the source location."""

    def __init__(self, location: LocationAttr, qubits: int, bits: int, is_physical: bool) -> None:
        self.top = Block()
        self.builder, self.gates = Builder(self.top, location), NamedGates(self.top)
        self.qubits: list[SSAValue | None] = [
            None if is_physical else self.new_qubit(f"q[{at}]") for at in range(qubits)
        ]
        self.bit_count, self.bits = bits, self.variable(BITS, SourceType("bit", max(1, bits)), True)
        self._registers: dict[int, SSAValue] = {}

    def _at_top(self) -> Builder:
        return Builder(self.top, self.builder.location, self.top.first_op)

    def new_qubit(self, label: str) -> SSAValue:
        qubit = Builder(self.top, self.builder.location).create(
            qasm.QubitOp, (), [qasm.QUBIT], {"label": text_attr(label)}
        )
        suggest_name(qubit.result, label)
        return qubit.result

    def variable(self, label: str, type_: SourceType, is_output: bool) -> SSAValue:
        before = next((op for op in self.top.ops if not isinstance(op, classical.VariableOp | qasm.OpaqueOp)), None)
        variable = Builder(self.top, self.builder.location, before).variable(label, ir_type_of(type_), type_)
        if is_output and isinstance(variable.owner, classical.VariableOp):
            variable.owner.output = StringAttr(str(type_))
        return variable

    def qubit(self, index: int) -> SSAValue:
        if not 0 <= index < len(self.qubits):
            raise ValueError(f"there is no qubit {index}; the qubits are 0 to {len(self.qubits) - 1}")
        if (qubit := self.qubits[index]) is None:
            qubit = self.qubits[index] = self._at_top().physical(index)
        return qubit

    def register(self, index: int) -> SSAValue:
        if index not in self._registers:
            self._registers[index] = self.variable(f"r{index}", INTEGER, True)
        return self._registers[index]

    def _checked_bit(self, index: int) -> int:
        if not 0 <= index < self.bit_count:
            raise ValueError(f"there is no bit {index}; the bits are 0 to {self.bit_count - 1}")
        return index

    def bit(self, index: int) -> Value:
        return self.builder.compute("get_bit", self.builder.load(self.bits), index_constant(self._checked_bit(index)))

    def set_bit(self, index: int, value: Value) -> None:
        self.gates.store(self.builder, value, self.bits, self._checked_bit(index))

    def gate(self, name: str, qubits: Sequence[SSAValue], angles: Sequence[float] = ()) -> SSAValue | None:
        """Apply a gate by name. Return the measured bit if it is a measurement."""
        if not all(map(math.isfinite, angles)):
            raise ValueError("an angle must be finite")
        if name == "crk" and len(angles) == 1 and 0 <= angles[0] < 1000:
            name, angles = "cr", [math.tau / 2 ** angles[0]]
        return self.gates.apply(self.builder, name, qubits, angles)

    def barrier(self, qubits: Sequence[SSAValue] = (), annotation: str | None = None) -> None:
        annotate(self.gates.pause(self.builder, qubits, 0), [annotation] if annotation else [])

    def wait(self, qubits: Sequence[SSAValue], cycles: int) -> None:
        self.gates.pause(self.builder, qubits, cycles)

    @contextmanager
    def inside(self, argument_types: Sequence[Attribute] = ()) -> Iterator[Builder]:
        outer, self.builder = self.builder, self.builder.nested(argument_types)
        try:
            yield self.builder
        finally:
            self.builder = outer

    def finish_region(self, builder: Builder) -> Region:
        last = builder.block.last_op
        return builder.region() if isinstance(last, classical.BreakOp | classical.ContinueOp) else builder.yielding()

    def branch(self, condition: Value, then: Builder, otherwise: Builder | None = None) -> None:
        regions = [self.finish_region(then), self.finish_region(otherwise or self.builder.nested())]
        self.builder.create(classical.IfOp, [condition], regions=regions)

    def for_loop(self, first: int, last: int, body: Builder) -> None:
        bounds = map(index_constant, (first, last, 1 if last >= first else -1))
        self.builder.create(classical.ForOp, list(bounds), regions=[self.finish_region(body)])

    @contextmanager
    def repeated(self, iterations: int) -> Iterator[None]:
        if not 0 <= iterations < 1 << 32:
            raise ValueError(f"a number of repetitions is from 0 to {(1 << 32) - 1}, not {iterations}")
        if iterations == 1:
            yield
            return
        with self.inside([i64]) as body:
            yield
        self.builder.create(
            classical.ForOp, list(map(index_constant, (1, iterations, 1))), regions=[self.finish_region(body)]
        )

    def while_loop(self, test: Builder, condition: Value, body: Builder | None = None) -> None:
        test.create(classical.ConditionOp, [condition])
        self.builder.create(
            classical.WhileOp, regions=[test.region(), self.finish_region(body or self.builder.nested())]
        )

    def as_integer(self, value: Value) -> Value:
        return value if value.type == i32 else self.builder.resize(value, 32)

    def module(self, sources: dict[str, str]) -> ModuleOp:
        module = ModuleOp(Region(self.top))
        module.location, module.attributes[INSTRUCTION] = sources_location(sources), UnitAttr()
        return module
