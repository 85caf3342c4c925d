"""Classical registers, operations on them, and gates given by their matrices."""

import math
import numbers
from functools import cached_property
from typing import Any

from xdsl.dialects.builtin import i32

from qstrata._base.callers import misuse, whole_number
from qstrata.dialects.ir.values import Constant, Value
from qstrata.dialects.semantics.arithmetic import wrap
from qstrata.dialects.semantics.gates import Step
from qstrata.frontend.cqasm.circuit import Circuit
from qstrata.frontend.cqasm.expressions import PRIMITIVES

_SIGNS = ("+", "-", "&", "|", "^", "==", "!=", "<", "<=", ">", ">=")


class CReg:
    """An integer of 32 bits. In a result it is `r0`, `r1` and so on."""

    def __init__(self, id: int) -> None:
        self.id = whole_number(id, "the number of a register")


class Operation:
    """`Operation(left, "+", right)`, `Operation("~", register)`, `Operation(register)` or `Operation(number)`."""

    def __init__(
        self, first: CReg | int | str, second: CReg | str | None = None, third: CReg | int | None = None
    ) -> None:
        first = int(first) if isinstance(first, numbers.Integral) else first
        third = int(third) if isinstance(third, numbers.Integral) else third
        if first == "~" and third is None:
            first, second, third = second or "", "^", -1
        elif second is None and third is None:
            second, third = "|", 0
        if not (
            isinstance(first, CReg | int)
            and isinstance(third, CReg | int)
            and isinstance(second, str)
            and second in _SIGNS
        ):
            raise misuse(
                f"an operation is a register, a number, '~' and a register, or two with one of {' '.join(_SIGNS)}"
            )
        self._sign, self._operands = second, (first, third)

    def _value(self, circuit: Circuit) -> Value:
        builder = circuit.builder
        values = (
            builder.load(circuit.register(operand.id))
            if isinstance(operand, CReg)
            else Constant(wrap(operand, 32), i32)
            for operand in self._operands
        )
        return builder.compute(PRIMITIVES[self._sign], *values)

    def _truth(self, circuit: Circuit) -> Value:
        value = self._value(circuit)
        return circuit.builder.compute("ne", value, Constant(0, i32)) if value.type == i32 else value


class Unitary:
    """A matrix, flat or in rows. The gate's first qubit is the lowest bit of its indices."""

    def __init__(self, name: str, matrix: Any) -> None:
        import numpy as np

        from qstrata.transforms.synthesis.shannon import as_unitary

        self.name = name
        try:
            entries = np.asarray(matrix, dtype=object)
            size = math.isqrt(entries.size)
            # OpenQL takes a matrix to three digits.
            self._matrix = as_unitary(entries.reshape(size, size) if size**2 == entries.size else entries, 1e-3)
        except ValueError as error:
            raise misuse(f"the matrix of '{name}' {error}") from None
        self._qubits = size.bit_length() - 1

    @cached_property
    def _steps(self) -> list[Step]:
        from qstrata.transforms.synthesis.shannon import with_global_phase

        return with_global_phase(self._matrix, list(range(self._qubits))[::-1])

    def decompose(self) -> None:
        """Decompose the matrix into gates now. Otherwise that happens when the gate is first compiled."""
        self._steps  # noqa: B018

    @staticmethod
    def is_decompose_support_enabled() -> bool:
        return True
