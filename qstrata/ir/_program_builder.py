"""Building a whole program as IR, one statement at a time."""

import linecache
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from types import UnionType
from typing import Any

from xdsl.dialects.builtin import LocationAttr, ModuleOp, UnknownLoc, i1, i64
from xdsl.ir import Block, Operation, Region, SSAValue
from xdsl.utils.exceptions import VerifyException

from qstrata._base.callers import caller, misuse, whole_number
from qstrata._base.diagnostics import Error
from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.ir.builder import TRUE, Builder, index_constant, suggest_name
from qstrata.dialects.ir.fast_ir import OpT, clone, erase
from qstrata.dialects.ir.locations import file_location, sources_location, text_attr
from qstrata.dialects.ir.rewriting import terminator_of
from qstrata.dialects.ir.values import Constant, Value
from qstrata.transforms.analysis.verifier import verify


class ProgramBuilder:
    """Each method adds a statement. An error, now or in a compile, points at the line of Python that added it."""

    def __init__(self) -> None:
        self._module = ModuleOp([])
        self._ends: list[Operation] = []
        """The terminators of the blocks that are open. Statements go before the last of them."""
        self._sources: dict[str, str] = {}

    def _here(self) -> LocationAttr:
        place = caller().place
        if place.file not in self._sources:
            self._sources[place.file] = "".join(linecache.getlines(place.file))
        return file_location(text_attr(place.file), place.line, place.column)

    def _builder(self) -> Builder:
        end = self._ends[-1] if self._ends else None
        block = self._module.body.block if end is None else end.parent
        assert block is not None
        return Builder(block, self._here(), end)

    @contextmanager
    def _inside(self, region: Region) -> Iterator[None]:
        self._ends.append(terminator_of(region.block))
        try:
            yield
        finally:
            self._ends.pop()

    def add(self, op: OpT) -> OpT:
        """Add any op, of our dialects or of your own."""
        builder = self._builder()
        if not isinstance(op, Operation):
            raise misuse(f"expected an op, not {type(op).__name__}")
        if op.parent is not None:
            raise misuse("this op is already in a program")
        for inner in op.walk():
            if isinstance(inner.location, UnknownLoc):
                inner.location = builder.location
        builder.insert(op)
        try:
            for inner in op.walk(region_first=True):
                inner.verify(verify_nested_ops=False)
        except VerifyException as error:
            erase(op)
            raise misuse(" ".join(str(error).split("\n"))) from None
        return op

    def _declare(self, op: OpT, name: str) -> OpT:
        if self._ends:
            raise misuse(f"'{name}' must be declared outside every branch, loop and box")
        suggest_name(self.add(op).results[0], name)
        return op

    def qubits(self, name: str, count: int) -> list[SSAValue]:
        """Declare a register of virtual qubits."""
        _text(name, "a name")
        labels = [f"{name}[{index}]" for index in range(whole_number(count, "a number of qubits"))]
        return [self._declare(qasm.QubitOp(label), label).result for label in labels]

    def physical(self, number: int) -> SSAValue:
        """Name a qubit of the device."""
        return self.add(qasm.PhysicalOp(whole_number(number, "a physical qubit"))).result

    def input(self, name: str, source_type: str = "float[64]") -> SSAValue:
        """Declare a value that each run is given. The type is written as in OpenQASM."""
        with _reported():
            op = classical.InputOp(_text(name, "a name"), _text(source_type, "a type"))
        return self._declare(op, name).result

    def gate(
        self,
        name: str,
        qubits: Sequence[SSAValue],
        params: Sequence[float | SSAValue] = (),
        modifiers: Sequence[qasm.Modifier] = (),
    ) -> qasm.GateOp:
        """Apply a standard gate."""
        numbers = _list_of(params, Real | SSAValue, "parameters, each a real number or a value")
        stack = _list_of(modifiers, qasm.Modifier, "modifiers, each a qasm.Modifier")
        return self.add(qasm.GateOp(_text(name, "a gate's name"), _listed(qubits), numbers, modifiers=stack))

    def measure(self, qubit: SSAValue) -> SSAValue:
        return self.add(qasm.MeasureOp(_value(qubit, "one qubit"))).result

    def reset(self, qubit: SSAValue) -> None:
        self.add(qasm.ResetOp(_value(qubit, "one qubit")))

    def barrier(self, qubits: Sequence[SSAValue] = ()) -> None:
        """With no qubits, it is on all."""
        self.add(qasm.BarrierOp(_listed(qubits)))

    def _duration(self, text: str) -> SSAValue:
        with _reported():
            op = timing.ConstantOp(_text(text, 'a duration, such as "100ns",'))
        return self.add(op).result

    def delay(self, duration: str, qubits: Sequence[SSAValue] = ()) -> None:
        """Wait for a time such as "100ns". With no qubits, it is on all."""
        self.add(timing.DelayOp(self._duration(duration), _listed(qubits)))

    def output(self, name: str, bits: SSAValue | Sequence[SSAValue]) -> None:
        """Set a result of the shot to a bit, or to a register of bits, of which the first is bit 0."""
        given = [bits] if isinstance(bits, SSAValue) else list(bits) if isinstance(bits, Iterable) else []
        _text(name, "a name")
        if not given or not all(isinstance(bit, SSAValue) and bit.type == i1 for bit in given):
            raise misuse("an output is a bit, or a list of bits")
        if isinstance(bits, SSAValue):
            self.add(classical.OutputOp(name, "bit", bits))
            return
        builder = self._builder()
        register: Value = Constant(0, classical.BitsType(len(given)))
        for position, bit in enumerate(given):
            register = builder.compute("set_bit", register, bit, index_constant(position))
        self.add(classical.OutputOp(name, f"bit[{len(given)}]", builder.materialize(register)))

    @contextmanager
    def if_(self, bit: SSAValue) -> Iterator[None]:
        """Run the statements of a `with` block if a bit is 1."""
        with self._inside(self.add(classical.IfOp(_value(bit, "a bit"), Region(Block()))).then):
            yield

    @contextmanager
    def else_(self) -> Iterator[None]:
        """Run the statements of a `with` block if the `if_` just before it did not."""
        branch = self._ends[-1].prev_op if self._ends else self._module.body.block.last_op
        if not isinstance(branch, classical.IfOp) or len(branch.otherwise.ops) > 1:
            raise misuse("else_ must directly follow an if_")
        with self._inside(branch.otherwise):
            yield

    @contextmanager
    def repeat(self, count: int) -> Iterator[SSAValue]:
        """Run the statements of a `with` block some times. It gives the counter, an `i64` that starts at 0."""
        bounds = (0, whole_number(count, "a number of iterations") - 1, 1)
        start, stop, step = (self._builder().materialize(index_constant(bound)) for bound in bounds)
        loop = self.add(classical.ForOp(start, stop, step, Region(Block(arg_types=[i64]))))
        with self._inside(loop.body):
            yield loop.counter

    @contextmanager
    def loop(self) -> Iterator[None]:
        """Run the statements of a `with` block again and again, until a `break_if`."""
        test = Region(Block([classical.ConditionOp(self._builder().materialize(TRUE))]))
        with self._inside(self.add(classical.WhileOp(test, Region(Block()))).body):
            yield

    def break_if(self, bit: SSAValue) -> None:
        """Leave the innermost loop if a bit is 1."""
        self.add(classical.IfOp(_value(bit, "a bit"), Region(Block([classical.BreakOp()]))))

    @contextmanager
    def box(self, duration: str | None = None) -> Iterator[None]:
        """Time the statements of a `with` block on their own."""
        length = None if duration is None else self._duration(duration)
        with self._inside(self.add(timing.BoxOp(Region(Block()), length)).body):
            yield

    def module(self) -> ModuleOp:
        """A verified copy of the program so far."""
        if self._ends:
            raise misuse("a branch, a loop or a box is still open")
        self._module.location = sources_location(self._sources)
        verify(self._module)
        return clone(self._module)


@contextmanager
def _reported() -> Iterator[None]:
    """A constructor knows no place, so its error gets the caller's."""
    try:
        yield
    except (Error, VerifyException) as error:
        raise misuse(error.message if isinstance(error, Error) else str(error)) from None


def _text(given: object, what: str) -> str:
    if not isinstance(given, str):
        raise misuse(f"{what} is a string, not {type(given).__name__}")
    return given


def _value(given: object, what: str) -> SSAValue:
    if not isinstance(given, SSAValue):
        raise misuse(f"expected {what} of the program, not {type(given).__name__}")
    return given


def _list_of(given: object, kind: type | UnionType, what: str) -> list[Any]:
    items = list(given) if isinstance(given, Iterable) else None
    if items is None or not all(isinstance(item, kind) for item in items):
        raise misuse(f"expected a list of {what}")
    return items


def _listed(qubits: Sequence[SSAValue]) -> list[SSAValue]:
    return _list_of(qubits, SSAValue, "qubits, as `qubits` and `physical` give them")
