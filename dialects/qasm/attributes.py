"""What a module records of its compile, and the annotations on its ops."""

import json
from typing import ClassVar, NamedTuple

from xdsl.ir import Operation
from xdsl.irdl import irdl_attr_definition
from xdsl.utils.exceptions import VerifyException

from qstrata._base.diagnostics import Error
from qstrata.dialects.ir.attributes import Json, KeyedAttr, entries_of, is_finite, qubits_of, texts_of
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.semantics.limits import Limits


@irdl_attr_definition
class TargetAttr(KeyedAttr[str]):
    """The target, with the keys of a target file: `qstrata.target = #qasm.target<format = 1, qubits = 5, ...>`."""

    name = "qasm.target"
    KEY: ClassVar[str] = "qstrata.target"

    @classmethod
    def from_json(cls, value: Json) -> str:
        """The reader of target files checks the keys, when the module is verified or the target is first used."""
        try:
            return json.dumps(entries_of(value))
        except (TypeError, ValueError):
            raise VerifyException("a target holds only what JSON can") from None

    def to_json(self) -> Json:
        return json.loads(self.data)


class Layout(NamedTuple):
    qubits: tuple[str, ...]
    initial: tuple[int, ...]
    final: tuple[int, ...]


@irdl_attr_definition
class LayoutAttr(KeyedAttr[Layout]):
    """The virtual qubits, with the physical qubit of each at the start and at the end:
    `qstrata.layout = #qasm.layout<qubits = ["a", "b"], initial = [0, 1], final = [1, 0]>`.
    """

    name = "qasm.layout"
    KEY: ClassVar[str] = "qstrata.layout"

    @classmethod
    def from_json(cls, value: Json) -> Layout:
        entries = entries_of(value, Layout._fields)
        initial, final = (qubits_of(entries.get(key), f"'{key}'") for key in ("initial", "final"))
        labels = texts_of(entries.get("qubits"), "'qubits'")
        require(len(labels) == len(initial) == len(final), "each qubit has one initial and one final physical qubit")
        return Layout(labels, initial, final)


@irdl_attr_definition
class PermutationAttr(KeyedAttr[tuple[int, ...]]):
    """Until routing, for each virtual qubit, the one that has its state at the end:
    `qstrata.permutation = #qasm.permutation<1, 0>`.
    """

    name = "qasm.permutation"
    KEY: ClassVar[str] = "qstrata.permutation"
    IS_LIST: ClassVar[bool] = True

    @classmethod
    def from_json(cls, value: Json) -> tuple[int, ...]:
        numbers = qubits_of(value, "a permutation")
        require(all(number < len(numbers) for number in numbers), f"expected each number below {len(numbers)} once")
        return numbers

    @classmethod
    def of_qubits(cls, module: Operation, count: int) -> tuple[int, ...]:
        """That of a module with some virtual qubits. Those that a pass has added since keep their states."""
        numbers = cls.find(module) or ()
        if len(numbers) > count:
            raise error_at(module, f"{cls.KEY} lists {len(numbers)} qubits, and the program has {count}")
        return (*numbers, *range(len(numbers), count))


@irdl_attr_definition
class ReservedAttr(KeyedAttr[tuple[int, ...]]):
    """Until routing, the physical qubits that no virtual qubit may use: `qstrata.reserved = #qasm.reserved<0, 3>`."""

    name = "qasm.reserved"
    KEY: ClassVar[str] = "qstrata.reserved"
    IS_LIST: ClassVar[bool] = True

    @classmethod
    def from_json(cls, value: Json) -> tuple[int, ...]:
        return qubits_of(value, "the value")


class AssumedZero(NamedTuple):
    virtual: tuple[int, ...] = ()
    physical: tuple[int, ...] = ()


@irdl_attr_definition
class AssumedZeroAttr(KeyedAttr[AssumedZero]):
    """The qubits that optimisations take to start in |0⟩:
    `qstrata.assumed_zero = #qasm.assumed_zero<virtual = [], physical = [2]>`.
    """

    name = "qasm.assumed_zero"
    KEY: ClassVar[str] = "qstrata.assumed_zero"

    @classmethod
    def from_json(cls, value: Json) -> AssumedZero:
        entries = entries_of(value, AssumedZero._fields)
        return AssumedZero(**{key: qubits_of(numbers, f"'{key}'") for key, numbers in entries.items()})


class Approximation(NamedTuple):
    rewrites: int = 0
    infidelity: float = 0.0
    distance: float = 0.0


@irdl_attr_definition
class ApproximationAttr(KeyedAttr[Approximation]):
    """The number of inexact rewrites, and the sums of their infidelities and distances:
    `qstrata.approximation = #qasm.approximation<rewrites = 1, infidelity = 1.0e-06, distance = 0.001>`.
    """

    name = "qasm.approximation"
    KEY: ClassVar[str] = "qstrata.approximation"

    @classmethod
    def from_json(cls, value: Json) -> Approximation:
        entries = entries_of(value, Approximation._fields)
        require(all(is_finite(n) and n >= 0 for n in entries.values()), "each entry is a number that is not negative")
        return Approximation(**entries)


@irdl_attr_definition
class LimitsAttr(KeyedAttr[Limits]):
    """The limits that are not at their defaults: `qstrata.limits = #qasm.limits<qubits = 30>`."""

    name = "qasm.limits"
    KEY: ClassVar[str] = "qstrata.limits"

    @classmethod
    def from_json(cls, value: Json) -> Limits:
        try:
            return Limits.of(entries_of(value))
        except Error as error:
            raise VerifyException(error.message) from None

    def to_json(self) -> Json:
        return {name: value for name, value in self.data._asdict().items() if value != Limits._field_defaults[name]}


def record_limits(module: Operation, limits: Limits) -> None:
    if limits != Limits():
        LimitsAttr.attach(module, limits)


def limits_of(op: Operation) -> Limits:
    module = op.get_toplevel_object()
    found = LimitsAttr.find(module) if isinstance(module, Operation) else None
    return Limits() if found is None else found


@irdl_attr_definition
class AnnotationsAttr(KeyedAttr[tuple[str, ...]]):
    """The annotations of an op, each as the text after its `@`: `qasm.annotations = #qasm.annotations<"acme.echo 2">`.
    The module lists those of all its ops.
    """

    name = "qasm.annotations"
    KEY: ClassVar[str] = "qasm.annotations"
    IS_LIST: ClassVar[bool] = True

    @classmethod
    def from_json(cls, value: Json) -> tuple[str, ...]:
        return texts_of(value, "annotations")


@irdl_attr_definition
class MatrixAttr(KeyedAttr[tuple[float, ...]]):
    """On an opaque gate of an OpenQL platform, the real and the imaginary part of each entry of its matrix:
    `qasm.matrix = #qasm.matrix<0.0, 0.0, 1.0, 0.0, ...>`.
    """

    name = "qasm.matrix"
    KEY: ClassVar[str] = "qasm.matrix"
    IS_LIST: ClassVar[bool] = True

    @classmethod
    def from_json(cls, value: Json) -> tuple[float, ...]:
        require(isinstance(value, list | tuple) and all(map(is_finite, value)), "a matrix is a list of finite numbers")
        return tuple(map(float, value))
