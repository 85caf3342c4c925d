"""Flattening of a module to the straight-line statements that cQASM can express."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.ir import Block, Operation, SSAValue

from qstrata._base.diagnostics import Error, warn
from qstrata.backends.cqasm.conditions import (
    BitVector,
    Computed,
    Cube,
    Reading,
    bits_of,
    computed,
    cubes_of,
    evaluate,
    readings_of,
)
from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.classical.control import counter_range
from qstrata.dialects.classical.types import is_integer_like, width_of
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.ir.locations import error_at, place_of, text_of
from qstrata.dialects.ir.values import Constant, arguments_of, constant_of, is_constant_op, primitive_of
from qstrata.dialects.qasm.attributes import limits_of
from qstrata.dialects.semantics.arithmetic import wrap
from qstrata.dialects.semantics.openql_names import WRITTEN_NAME, instruction_of
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.analysis.reserved_qubits import reserved_qubits

_WITHOUT_STATEMENT = (
    *(qasm.DefineOp, qasm.OpaqueOp, qasm.PragmaOp, qasm.RegisterOp, classical.ExternOp),
    *(pulse.CalibrationOp, pulse.SequenceOp, pulse.DeclareFrameOp, timing.SyncOp, timing.NopOp),
)
_WITH_STATEMENT = (qasm.GateOp, qasm.MeasureOp, qasm.ResetOp, qasm.BarrierOp, timing.DelayOp, pulse.CallOp)
_MOST_OPS_UNROLLED_FOR_A_VALUE = 1000


class Statement(NamedTuple):
    op: Operation
    time: int
    qubits: tuple[int, ...] = ()
    numbers: tuple[Any, ...] = ()
    """The values of its operands that are not qubits."""
    cube: Cube | None = None
    reading: Reading | None = None
    iterations: int | None = None
    """Set on the markers of a repeated sub-circuit: the iteration count at its start, and 1 at its end."""


def _overlapping_loops(top: Block) -> set[Operation]:
    """Return the loops that overlap other ops in time. A repeated sub-circuit would repeat those ops too."""
    starts = sorted(
        (slot.start, at)
        for at, op in enumerate(ops_in(top))
        if (type(op) in _WITH_STATEMENT or op.regions) and (slot := timing.slot_of(op)) is not None
    )
    found, busy_until, ops = set[Operation](), 0, list(ops_in(top))
    for (start, at), (following, _) in zip(starts, [*starts[1:], (math.inf, 0)], strict=False):
        slot = timing.slot_of(op := ops[at])
        end = start + (slot.duration if slot and op.regions else 0)
        if isinstance(op, classical.ForOp) and (following < end or start < busy_until):
            found.add(op)
        busy_until = max(busy_until, end)
    return found


class Flattening:
    def __init__(self, module: ModuleOp, version: int) -> None:
        """Only version 1 has repeated sub-circuits, conditions, and measurement bases other than Z."""
        self.top, self.version, self.is_timed = module.body.block, version, timing.slot_of(module) is not None
        self.limits, self.values, self.statements = limits_of(module), dict[SSAValue, Any](), list[Statement]()
        self.cycle = target_of(module).exact_dt if has_target(module) else Fraction(1, 10**9)
        self.keeps_bases = self.is_timed and version == 1
        """Whether `measure_x` and the like are written undecomposed.

        That is done only in a schedule, because QX leaves a wrong state after them.
        """
        self.outputs: dict[str, tuple[Operation, Any]] = {}
        ops = ops_under(self.top)
        self.values.update((op.result, op.index.data) for op in ops if isinstance(op, qasm.PhysicalOp))
        self.written_names = {
            op.sym_name.data: name.data
            for op in ops
            if isinstance(op, qasm.OpaqueOp) and isinstance(name := op.attributes.get(WRITTEN_NAME), StringAttr)
        }
        self._overlapping = _overlapping_loops(self.top)
        taken = {*self.values.values(), *reserved_qubits(module)}
        free = (number for number in range(len(ops) + len(taken)) if number not in taken)
        self.values.update((op.result, next(free)) for op in ops if isinstance(op, qasm.QubitOp))
        self.qubits, self._work = max(self.values.values(), default=0) + 1, -len(ops)
        self._run(self.top, 0, ())

    def bits_of_output(self, label: str) -> Sequence[Any]:
        """Return the bits of an output. An output that is not an integer counts as a single bit."""
        op, value = self.outputs[label]
        return bits_of(value, width_of(op.operands[0].type)) if is_integer_like(op.operands[0].type) else [value]

    def cycles_of(self, delay: Statement) -> int:
        cycles: int = math.ceil(delay.numbers[0].in_samples(self.cycle))
        return cycles

    def _get(self, value: Any) -> Any:
        return value.value if isinstance(value, Constant) else self.values[value]

    def _run(self, block: Block, origin: int, tests: tuple[tuple[Any, bool], ...]) -> list[Any]:
        cubes: list[Cube | None] = [None]
        for op in ops_in(block):
            self._work += 1
            if self._work > self.limits.expansion:
                raise error_at(op, self.limits.too_large("the loops that cQASM cannot repeat"))
            time = origin + (slot.start if (slot := timing.slot_of(op)) else 0)
            if type(op) in _WITH_STATEMENT:
                if tests and cubes == [None]:
                    cubes = list(cubes_of(tests, block.parent_op() or op))
                self._act(op, time, cubes)
            elif isinstance(op, classical.YieldOp):
                return list(map(self._get, operands_of(op)))
            elif op.regions and not isinstance(op, _WITHOUT_STATEMENT):
                self.values.update(zip(op.results, self._construct(op, time, tests), strict=True))
            else:
                self._compute(op)
        return []

    def _compute(self, op: Operation) -> None:
        if is_constant_op(op) and (known := constant_of(op.results[0])) is not None:
            self.values[op.results[0]] = known.value
        elif (primitive := primitive_of(op)) is not None:
            self.values[op.results[0]] = computed(op, primitive, list(map(self._get, arguments_of(op))))
        elif isinstance(op, classical.OutputOp):
            self.outputs[text_of(op.label)] = op, self._get(op.value)
        elif isinstance(op, classical.InputOp):
            raise error_at(op, "cQASM has no inputs")
        elif not isinstance(op, (*_WITHOUT_STATEMENT, qasm.QubitOp, qasm.PhysicalOp)):
            raise error_at(op, f"cQASM cannot express {op.name}")

    def _act(self, op: Operation, time: int, cubes: Sequence[Cube | None]) -> None:
        given = [(value.type == qasm.QUBIT, self._get(value)) for value in operands_of(op)]
        qubits = tuple(value for is_qubit, value in given if is_qubit)
        numbers = tuple(value for is_qubit, value in given if not is_qubit)
        if any(map(readings_of, numbers)) or (numbers and isinstance(op, pulse.CallOp)):
            raise error_at(op, "an angle or a wait of cQASM must be known at compile time")
        reading = Reading(qubits[0]) if op.results else None
        self.values.update(dict.fromkeys(op.results, reading))
        numbers = tuple(evaluate(number, {}, {}) for number in numbers)
        if isinstance(op, qasm.BarrierOp | timing.DelayOp) and self.version == 1 and any(cubes):
            # Barriers and waits take no condition, so writing one per cube would repeat them.
            cubes = [None]
            if isinstance(op, timing.DelayOp) and not self.is_timed:
                warn("a wait of cQASM 1.0 has no condition, so every shot makes this one", place_of(op))
        if self.keeps_bases and instruction_of(op) == "":
            # This basis change is part of a `measure_x` or the like.
            return
        for cube in cubes:
            if cube and self.version > 1:
                raise error_at(op, "cQASM 3 has no feedback, since QX has none")
            self.statements.append(Statement(op, time, qubits, numbers, cube, reading))

    def _construct(self, op: Operation, time: int, tests: tuple[tuple[Any, bool], ...]) -> list[Any]:
        if isinstance(op, timing.Enclosure):
            return self._run(op.body.block, time, tests)
        if isinstance(op, classical.ForOp):
            return self._loop(op, time, tests)
        if not isinstance(op, classical.IfOp):
            what = "a loop whose iteration count is not known" if isinstance(op, classical.WhileOp) else op.name
            raise error_at(op, f"cQASM cannot express {what}")
        if not readings_of(condition := self._get(op.condition)):
            return self._run(op.regions[not evaluate(condition, {}, {})].block, time, tests)
        sides = [self._run(block, time, (*tests, (condition, not at))) for at, block in enumerate(blocks_of(op))]
        return [
            Computed(lambda test, yes, no: yes if test else no, [condition, *pair]) for pair in zip(*sides, strict=True)
        ]

    def _loop(self, op: classical.ForOp, time: int, tests: tuple[tuple[Any, bool], ...]) -> list[Any]:
        given, body = list(map(self._get, operands_of(op))), op.body.block
        bounds = given[:3]
        iterations = None if any(map(readings_of, bounds)) else counter_range(*(evaluate(b, {}, {}) for b in bounds))
        if iterations is None or not isinstance(body.last_op, classical.YieldOp):
            raise error_at(op, "cQASM cannot express a loop whose iteration count is not known")
        carried, slot = given[3:], timing.slot_of(body.last_op)
        length, inside = slot.start if slot else 0, ops_under(body)
        is_plain = not any(isinstance(inner, classical.IfOp) for inner in inside) and body.args[0].first_use is None
        is_plain = is_plain and all(map(is_integer_like, op.result_types)) and op not in self._overlapping
        if self.version == 1 and is_plain and op.parent is self.top and len(iterations) > 1:
            before, is_short = len(self.statements), len(iterations) * len(inside) <= _MOST_OPS_UNROLLED_FOR_A_VALUE
            # This fails if a gate needs a value of the previous iteration. Unrolling below raises any other error
            # again.
            with suppress(Error):
                results = self._repeated(op, len(iterations), carried, time, length)
                if not is_short or all(r.qubit is not None for result in results for r in readings_of(result)):
                    return results
            del self.statements[before:]
        for at, count in enumerate(iterations):
            self.values.update(zip(body.args, [wrap(count, 64), *carried], strict=True))
            carried = self._run(body, time + at * length, tests)
        return carried

    def _repeated(self, op: classical.ForOp, iterations: int, carried: list[Any], time: int, length: int) -> list[Any]:
        """Write a loop as a repeated sub-circuit, and return its results.

        A bit that the body does not write keeps its initial value, and a measured bit has its last outcome.
        """
        body = op.body.block
        widths = [width_of(type_) for type_ in op.result_types]
        unknown = [BitVector(Reading() for _ in range(width)) for width in widths]
        self.values.update(zip(body.args[1:], unknown, strict=True))
        self.statements.append(Statement(op, time, iterations=iterations))
        results = self._run(body, time, ())
        self.statements.append(Statement(op, time + length, iterations=1))
        return [
            BitVector(
                first if bit is same else bit if all(r.qubit is not None for r in readings_of(bit)) else Reading()
                for first, same, bit in zip(bits_of(initial, width), stand_ins, bits_of(result, width), strict=True)
            )
            for initial, stand_ins, result, width in zip(carried, unknown, results, widths, strict=True)
        ]
