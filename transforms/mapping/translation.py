"""Translating the gates of a block into the target's basis gates."""

from collections.abc import Container, Sequence
from functools import lru_cache
from typing import NamedTuple

from xdsl.dialects.builtin import LocationAttr
from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import IsTerminator

from qstrata.dialects import qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import ANNOTATIONS
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at, unescape
from qstrata.dialects.semantics.gates import GATES, Step
from qstrata.dialects.semantics.openql_names import instruction_of
from qstrata.target.names import CQASM_GATES
from qstrata.transforms.analysis.angles import step_of
from qstrata.transforms.analysis.native_gates import NativeGates
from qstrata.transforms.analysis.wires import Wire, as_written, numbers_of, wire_of, wires_of
from qstrata.transforms.normalize.expansion import NOT_STRETCHY
from qstrata.transforms.rewriting.gates import emit_step
from qstrata.transforms.synthesis.library import LIKE_RZZ, by_rzz, cx_by_ecr, cx_by_iswap, expand, reversed_cx, rzz_by
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.one_qubit import ROUNDING, Basis, Rotation, infidelity, product_of
from qstrata.transforms.synthesis.steps import on_qubits


@lru_cache(256)
def _by_iswap(name: str, params: tuple[float, ...]) -> list[Step]:
    from qstrata.dialects.semantics.matrices import matrix_of
    from qstrata.transforms.synthesis.two_qubit import exactly

    return exactly(matrix_of(name, params), "iswap")


class _Run(NamedTuple):
    qubit: SSAValue
    basis: Basis
    location: LocationAttr
    rotations: list[Rotation]
    in_place: list[qasm.GateOp]
    """The ops that are basis gates already. They stay if the run cannot be shortened."""


class Translator:
    """Translates one block. Constant one-qubit gates collect in `runs` until another op acts on their qubit."""

    def __init__(
        self, native: NativeGates, block: Block, fuse: bool, slack: float, callers: Container[Operation] = ()
    ) -> None:
        """`callers` are the calibrations that the block is part of, which it must not call in turn."""
        self.native, self.block, self.fuse, self.slack, self.callers = native, block, fuse, slack, callers
        self.runs: dict[Wire, _Run] = {}
        self.shortest: dict[tuple[Basis, tuple[Rotation, ...]], tuple[list[Rotation], float]] = {}
        self.spent: list[float] = []
        """The infidelity of each rewrite."""

    def _synthesized(self, basis: Basis, written: tuple[Rotation, ...]) -> tuple[list[Rotation], float] | None:
        if (basis, written) not in self.shortest:
            if (rotations := basis.for_run(written, self.slack)) is None:
                return None
            self.shortest[basis, written] = (
                rotations,
                infidelity(product_of(written), product_of(rotations)) * (self.slack > ROUNDING),
            )
        return self.shortest[basis, written]

    def run(self) -> None:
        for op in ops_in(self.block):
            if type(op) is qasm.GateOp and not self._is_served(op):
                self._translate(op)
            elif self.runs:
                self._flush_all(wires_of(op), op)
            if type(op) in (qasm.MeasureOp, qasm.ResetOp):
                self.native.require(op)
        last = self.block.last_op
        self._flush_all(None, last if last is not None and last.has_trait(IsTerminator) else None)

    def _flush_all(self, wires: list[Wire] | None, before: Operation | None) -> None:
        for wire in list(self.runs) if wires is None else wires:
            if wire in self.runs:
                self._flush(wire, before)

    def _program_serves(self, name: str, params: Sequence[object], qubits: tuple[int, ...] | None) -> bool:
        calibrations = self.native.calibrations
        if not calibrations.program_serves(name, params, qubits):
            return False
        return qubits is None or calibrations.choose(name, params, qubits) not in self.callers

    def _is_served(self, op: qasm.GateOp) -> bool:
        """Whether a gate stays as written, because a calibration or a named instruction implements it."""
        name, params, modifiers, defined = op.call
        if modifiers:
            raise needs_pass(op, "this gate has modifiers", "resolve-modifiers")
        if op.attributes and (written := instruction_of(op)) is not None and (defined or not written):
            return True
        if defined and self.native.target.name in CQASM_GATES:
            return True
        if not defined and name not in self.native.calibrations.own:
            return False
        numbers = numbers_of(op.qubits)
        calibrations = self.native.calibrations
        if self._program_serves(name, params, numbers):
            return True
        if defined and not self.native.target.has_gate(name, numbers):
            if numbers is None or calibrations.choose(name, params, numbers) is None:
                where = "" if numbers is None else f" on {as_written(numbers)}"
                is_picky = any(set(known.pattern.data.params) - {None} for known in calibrations.of_gate(name))
                where += " for these arguments" * is_picky
                raise error_at(op, f"gate '{unescape(name)}' has no definition, and no calibration{where}")
        return defined

    def _translate(self, op: qasm.GateOp) -> None:
        if timing.FILLS in op.attributes:
            raise error_at(op, NOT_STRETCHY)
        step = step_of(op)
        if not self.native.has(step):
            self._lower(step, op, Builder.in_front_of(op))
            fast_ir.erase(op)
        elif not self._add_to_run(step, op, True):
            self._flush_for(step, op)

    def _add_to_run(self, step: Step, op: qasm.GateOp, is_in_place: bool) -> bool:
        name, params, qubits = step
        if not self.fuse or len(qubits) != 1 or (params and any(isinstance(param, Linear) for param in params)):
            return False
        if (wire := wire_of(qubits[0])) is None or ANNOTATIONS in op.attributes:
            return False
        basis = run.basis if (run := self.runs.get(wire)) else self.native.basis(qubits[0])
        if not basis.is_universal and not (basis.prefers_fixed and self._synthesized(basis, ((name, params),))):
            return False
        if run is None:
            run = self.runs[wire] = _Run(qubits[0], basis, op.location, [], [])
        run.rotations.append((name, params))
        if is_in_place:
            run.in_place.append(op)
        return True

    def _flush_for(self, step: Step, before: Operation) -> None:
        for qubit, axis in zip(step.qubits, GATES[step.name].axes, strict=True) if self.runs else ():
            if (wire := wire_of(qubit)) is None:
                self._flush_all(None, before)
            elif wire in self.runs:
                self._flush(wire, before, carry=axis == "z")

    def _lower(self, step: Step, op: qasm.GateOp, builder: Builder) -> None:
        name, params, qubits = step
        native = self.native
        if self._add_to_run(step, op, False):
            return
        if (spelling := native.spelling(name, qubits)) is not None:
            self._flush_for(step, op)
            emit_step(builder, Step(spelling, params, qubits))
        elif len(qubits) == 1:
            self._flush_for(step, op)
            for rotation in self._rotations(step, op):
                emit_step(builder, Step(*rotation, qubits))
        elif qubits:
            for part in self._parts(step, op):
                if self._needs_no_lowering(part):
                    self._flush_all([wire for wire in map(wire_of, part.qubits) if wire is not None], op)
                    emit_step(builder, part)
                else:
                    self._lower(part, op, builder)

    def _needs_no_lowering(self, part: Step) -> bool:
        """Whether the program calibrates a gate that another is made of, such as the `cx` of a `swap`."""
        if part.name not in self.native.calibrations.own or (qubits := numbers_of(part.qubits)) is None:
            return False
        return self._program_serves(part.name, part.params, qubits)

    def _rotations(self, step: Step, op: qasm.GateOp) -> list[Rotation]:
        basis, euler = self.native.basis(step.qubits[0]), GATES[step.name].euler
        assert euler is not None
        if any(isinstance(param, Linear) for param in step.params):
            rotations = basis.for_angles(*euler(*step.params)[:3], ROUNDING)
        else:
            rotations, error = self._synthesized(basis, ((step.name, step.params),)) or (None, 0.0)
            self.spent.append(error)
        if rotations is None:
            raise self.native.refuse(op, op.call.name, op.qubits)
        return rotations

    def _parts(self, step: Step, op: qasm.GateOp) -> list[Step]:
        name, qubits, spelling = GATES[step.name].canonical, step.qubits, self.native.spelling
        if len(qubits) > 2:
            return expand(step)
        if GATES[name].symmetric and spelling(name, qubits[::-1]):
            return [step._replace(qubits=qubits[::-1])]
        if not any(spelling(gate, pair) for gate in ("cx", "cz", "ecr") for pair in (qubits, qubits[::-1])):
            if spelling("rzz", qubits):
                return by_rzz(step)
            if spelling("iswap", qubits):
                if name == "cx":
                    return cx_by_iswap(step)
                # The fewest iswaps have free angles between them.
                is_free = all(self.native.basis(qubit).is_universal for qubit in qubits)
                if is_free and Linear not in map(type, step.params):
                    return on_qubits(_by_iswap(name, step.params), qubits)
                return expand(step)
            if ising_gate := next((gate for gate in LIKE_RZZ if spelling(gate, qubits)), None):
                return rzz_by(ising_gate, step) if name == "rzz" else by_rzz(step)
        if name not in ("cx", "cz"):
            return expand(step)
        if spelling("cz", qubits) or spelling("cx", qubits):
            return expand(step)
        if spelling("ecr", qubits):
            return cx_by_ecr(step) if name == "cx" else expand(step)
        if spelling("cx", qubits[::-1]) or spelling("ecr", qubits[::-1]):
            return reversed_cx(step) if name == "cx" else [step._replace(qubits=qubits[::-1])]
        raise self.native.refuse(op, op.call.name, op.qubits)

    def _one_by_one(self, basis: Basis, written: list[Rotation]) -> tuple[list[Rotation], float]:
        """With fixed-angle basis gates, each gate of a run may be expressible while their product is not."""
        sequence: list[Rotation] = []
        for rotation in written:
            found = self._synthesized(basis, (rotation,))
            assert found is not None, "only a gate that can be made joins a run"
            sequence += found[0]
            self.spent.append(found[1])
        return self._synthesized(basis, tuple(sequence)) or (sequence, 0.0)

    def _flush(self, wire: Wire, before: Operation | None, carry: bool = False) -> None:
        """Emit a run. With `carry`, hold back a final Z rotation, since it commutes with the next gate."""
        qubit, basis, location, written, in_place = self.runs.pop(wire)
        rotations, error = self._synthesized(basis, tuple(written)) or self._one_by_one(basis, written)
        if len(in_place) == len(written) and basis.cost_of(written) <= basis.cost_of(rotations):
            return
        self.spent.append(error)
        for op in in_place:
            fast_ir.erase(op)
        if carry and before is not None and rotations and rotations[-1][0] == basis.z:
            self.runs[wire], rotations = _Run(qubit, basis, before.location, [rotations[-1]], []), rotations[:-1]
        builder = Builder(self.block, location, before)
        for name, params in rotations:
            builder.plain_gate(qasm.GateCall(name, params), (qubit,))
