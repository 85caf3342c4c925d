"""The action of a gate op on the state, as matrices.

It shares no code with the compiler's synthesis, so it can check that.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, qasm
from qstrata.dialects.classical.control import counter_range
from qstrata.dialects.ir.fast_ir import ops_in, result_of
from qstrata.dialects.ir.locations import text_of, unescape
from qstrata.dialects.ir.traits import declared_matrix
from qstrata.dialects.ir.values import Constant, arguments_of, constant_of, function_of_op, is_constant_op, primitive_of
from qstrata.dialects.qasm.gates import SAME_QUBIT_TWICE
from qstrata.dialects.semantics import matrices
from qstrata.dialects.semantics.arithmetic import signed, wrap
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.large_angles import (
    ANGLE_TOO_LARGE,
    LARGEST_FLOAT_POWER,
    LARGEST_RUN_TIME_ANGLE,
    as_exact,
    multiple,
    reduced,
)
from qstrata.dialects.semantics.limits import Limits
from qstrata.dialects.semantics.matrices import Matrix

_MOST_QUBITS_IN_A_MATRIX = 10
_DEEPEST_DEFINITION = 2000


class Action(NamedTuple):
    """A matrix on target qubits. Each control is a qubit with the state that it must have."""

    matrix: Matrix
    targets: tuple[int, ...]
    controls: tuple[tuple[int, int], ...] = ()
    rotation: tuple[str, float] | None = None
    """The gate's name and angle, if it is a rotation. A high power needs digits that the matrix has lost."""


def _product(actions: list[Action], qubits: Sequence[int]) -> Matrix:
    factors = (
        (
            matrices.controlled(matrix, [state for _, state in controls]),
            [qubits.index(qubit) for qubit in (*(qubit for qubit, _ in controls), *targets)],
        )
        for matrix, targets, controls, _ in actions
    )
    return matrices.product(len(qubits), factors)


def _inverse(actions: list[Action]) -> list[Action]:
    return [
        Action(matrix.conj().T, targets, controls, rotation and (rotation[0], -rotation[1]))
        for matrix, targets, controls, rotation in reversed(actions)
    ]


def _undoes(first: Action, last: Action) -> bool:
    is_aligned = (first.targets, first.controls) == (last.targets, last.controls)
    return is_aligned and np.allclose(first.matrix, last.matrix.conj().T, rtol=0, atol=1e-15)


def _is_diagonal(action: Action) -> bool:
    return not np.any(action.matrix - np.diag(np.diag(action.matrix)))


def _action_power(action: Action, exponent: float) -> Action:
    if action.rotation is None or exponent != int(exponent):
        return Action(_matrix_power(action.matrix, exponent), action.targets, action.controls)
    name, angle = action.rotation[0], multiple(action.rotation[1], exponent)
    return Action(matrices.matrix_of(name, (angle,)), action.targets, action.controls, (name, angle))


def _matrix_of(opaque: Operation) -> Matrix:
    """Return the unitary nearest to an opaque gate's matrix.

    A platform file gives the matrix to only a few digits, with the first qubit as the lowest bit.
    """
    entries = np.array(qasm.MatrixAttr.find(opaque), np.float64).view(np.complex128)
    left, _, right = np.linalg.svd(entries.reshape(math.isqrt(len(entries)), -1))
    nearest: Matrix = left @ right
    return nearest


class GateActions:
    def __init__(self, symbols: Mapping[str, Operation], limits: Limits) -> None:
        definitions = {name: op for name, op in symbols.items() if isinstance(op, qasm.DefineOp)}
        self.matrices = {name: _matrix_of(op) for name, op in symbols.items() if qasm.MatrixAttr.KEY in op.attributes}
        self.definitions, self.limits = definitions, limits
        self._least_gates: dict[str, int] = {}
        """A lower bound on the gates in each definition, so that a huge one is refused before it is expanded."""
        for name, definition in definitions.items():
            calls = (op.call for op in ops_in(definition.body.block) if isinstance(op, qasm.GateOp))
            self._least_gates[name] = sum(self._least_gates.get(call.name, 1) if call.defined else 1 for call in calls)
        self._depth = self._spent = 0
        self._has_run_time_parameter = False
        """Whether the outermost gate has a run-time parameter."""

    def of(self, call: qasm.GateCall, operands: Sequence[Any]) -> list[Action]:
        """Return the actions of a gate call. `operands` are the values of the op's operands: numbers, then qubits."""
        self._depth = self._spent = 0
        self._has_run_time_parameter = None in call.params
        return self._of(call, operands)

    def _spend(self, actions: int) -> None:
        self._spent += actions
        if self._depth > _DEEPEST_DEFINITION:
            raise ExecutionError("this gate is defined in terms of itself")
        if self._spent > self.limits.expansion:
            raise ExecutionError(self.limits.too_large("gate definitions"))

    def _of(self, call: qasm.GateCall, operands: Sequence[Any]) -> list[Action]:
        given = iter(operands)
        modifiers = [(kind, _exponent(next(given)) if value is None else value) for kind, value in call.modifiers]
        params = tuple(next(given) if param is None else param for param in call.params)
        qubits = tuple(given)
        if len(set(qubits)) < len(qubits):
            raise ExecutionError(SAME_QUBIT_TWICE)
        if self._has_run_time_parameter and not call.defined:
            computed = (angle for angle, written in zip(params, call.params, strict=True) if written is None)
            if not all(abs(angle) <= LARGEST_RUN_TIME_ANGLE for angle in computed):
                raise ExecutionError(ANGLE_TOO_LARGE)
        for number in (*params, *(value for _, value in modifiers)):
            if isinstance(number, float) and not math.isfinite(number):
                raise ExecutionError(f"{number} is not an angle")
        first = call.controls
        actions = self._without_modifiers(call, params, qubits[first:])
        for kind, value in reversed(modifiers):
            if kind == "inv":
                actions = _inverse(actions)
            elif kind == "pow":
                actions = self._power(actions, value, qubits[first:])
            elif kind != qasm.ANCILLA:
                first -= int(value)
                added = tuple((qubit, int(kind == "ctrl")) for qubit in qubits[first : first + int(value)])
                actions = [action._replace(controls=added + action.controls) for action in actions]
        return actions

    def _without_modifiers(
        self, call: qasm.GateCall, params: tuple[float, ...], qubits: tuple[int, ...]
    ) -> list[Action]:
        self._spend(1)
        if not call.defined:
            gate = GATES[call.name]
            controls = tuple((qubit, 1) for qubit in qubits[: gate.controls])
            name = gate.base or gate.name
            matrix = matrices.matrix_of(name, tuple(map(reduced, params)))
            return [Action(matrix, qubits[gate.controls :], controls, (name, params[0]) if gate.period else None)]
        if call.name in self.matrices:
            return [Action(self.matrices[call.name], qubits[::-1])]
        if call.name not in self.definitions:
            raise ExecutionError(
                f"gate '{unescape(call.name)}' has no definition, so it has no meaning at the level of gates"
            )
        if self._least_gates[call.name] > self.limits.expansion:
            self._spend(self._least_gates[call.name])
        block = self.definitions[call.name].body.block
        self._depth += 1
        actions = self._run(block, dict(zip(block.args, (*params, *qubits), strict=True)))
        self._depth -= 1
        return actions

    def _power(self, actions: list[Action], exponent: float, qubits: tuple[int, ...]) -> list[Action]:
        is_high = exponent == int(exponent) and abs(exponent) > LARGEST_FLOAT_POWER
        if len(actions) == 1 or (is_high and all(map(_is_diagonal, actions))):
            return [_action_power(action, exponent) for action in actions]
        if is_high and len(actions) > 2 and _undoes(actions[0], actions[-1]):
            return [actions[0], *self._power(actions[1:-1], exponent, qubits), actions[-1]]
        if len(qubits) > _MOST_QUBITS_IN_A_MATRIX:
            if exponent != int(exponent):
                raise ExecutionError(f"a real power is limited to gates on {_MOST_QUBITS_IN_A_MATRIX} qubits")
            self._spend(len(actions) * abs(int(exponent)))
            return (actions if exponent > 0 else _inverse(actions)) * abs(int(exponent)) if actions else []
        return [Action(_matrix_power(_product(actions, qubits), exponent), qubits)]

    def _run(self, block: Block, values: dict[SSAValue, Any]) -> list[Action]:
        actions: list[Action] = []
        for op in ops_in(block):
            given = [value.value if isinstance(value, Constant) else values[value] for value in arguments_of(op)]
            if isinstance(op, qasm.GateOp):
                actions += self._of(op.call, given)
            elif (matrix := declared_matrix(op)) is not None:
                qubits = [value for value, type_ in zip(given, op.operand_types, strict=True) if type_ == qasm.QUBIT]
                if len(set(qubits)) < len(qubits):
                    raise ExecutionError(SAME_QUBIT_TWICE)
                actions.append(Action(matrix, tuple(reversed(qubits))))
            elif isinstance(op, classical.ForOp) and not op.results:
                for count in counted(*given):
                    self._spend(1)
                    values[op.body.block.args[0]] = wrap(count, 64)
                    actions += self._run(op.body.block, values)
            elif is_constant_op(op) and (known := constant_of(result_of(op))):
                values[result_of(op)] = known.value
            elif primitive := primitive_of(op):
                values[result_of(op)] = function_of_op(op, primitive)(*given)
            elif isinstance(op, qasm.RegisterOp | qasm.SelectOp):
                values[op.result] = given if isinstance(op, qasm.RegisterOp) else given[0][given[1]]
            elif isinstance(op, classical.AssertOp):
                if not given[0]:
                    raise ExecutionError(text_of(op.message))
            elif not isinstance(op, qasm.BarrierOp | classical.YieldOp):
                raise ExecutionError(f"a gate cannot contain {op.name}")
        return actions


def counted(start: int, stop: int, step: int) -> range:
    if (values := counter_range(start, stop, step)) is None:
        raise ExecutionError("the step of a range cannot be zero")
    return values


def _exponent(value: int | float) -> int | float:
    return signed(value, 64) if isinstance(value, int) else value


def _matrix_power(matrix: Matrix, exponent: float) -> Matrix:
    if exponent == int(exponent) and abs(exponent) <= LARGEST_FLOAT_POWER:
        return np.linalg.matrix_power(matrix if exponent > 0 else matrix.conj().T, abs(int(exponent)))
    phases, vectors = matrices.eigensystem(matrix)
    scaled = np.array([multiple(as_exact(phase), exponent) for phase in phases.tolist()])
    return np.asarray((vectors * np.exp(1j * scaled)) @ vectors.conj().T, dtype=np.complex128)
