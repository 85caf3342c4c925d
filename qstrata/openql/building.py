"""Replaying the recorded calls of a script, to build a circuit."""

import linecache
import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from xdsl.dialects.builtin import FileLineColLoc, ModuleOp, StringAttr
from xdsl.ir import SSAValue

from qstrata._base.callers import Caller
from qstrata._base.diagnostics import Error
from qstrata.dialects import qasm
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.locations import file_location, text_attr
from qstrata.dialects.ir.values import Value
from qstrata.dialects.semantics.gates import Step
from qstrata.dialects.semantics.openql_names import meaning_of
from qstrata.frontend.cqasm.circuit import Circuit
from qstrata.openql.operands import CReg
from qstrata.openql.platform import Platform

MOST_BITS = 1 << 20


class Call(NamedTuple):
    caller: Caller
    qubits: tuple[int, ...]
    build: Callable[["Building"], None]
    is_unitary: bool = False
    highest_bit: int = 0


def unknown_gate(platform: Platform, name: str) -> str | None:
    """Return the error message for a gate that neither OpenQL nor the platform knows, or None."""
    known = platform._target.platform
    assert known is not None
    if meaning_of(name) or name == "crk" or name in known.names:
        return None
    return f"'{name}' is not a standard gate, and the platform '{platform.name}' does not have it"


class Building:
    def __init__(self, platform: Platform, start: Caller, qubits: int, bits: int, is_physical: bool) -> None:
        self.platform, self.sources = platform, dict[str, str]()
        self._locations: dict[Caller, FileLineColLoc] = {}
        self.circuit = Circuit(self._location(start), qubits, bits, is_physical)
        self._arguments: dict[int, SSAValue] | None = None
        """The qubit arguments of the gate being defined, if there is one."""

    def _location(self, caller: Caller) -> FileLineColLoc:
        if caller not in self._locations:
            self.sources.setdefault(caller.file, "".join(linecache.getlines(caller.file)))
            self._locations[caller] = file_location(text_attr(caller.file), caller.line, caller.place.column)
        return self._locations[caller]

    def run(self, calls: Iterable[Call]) -> None:
        for call in calls:
            outer, self.circuit.builder.location = self.circuit.builder.location, self._location(call.caller)
            try:
                call.build(self)
            except ValueError as error:
                raise Error(str(error), call.caller.place) from None
            self.circuit.builder.location = outer

    def module(self) -> ModuleOp:
        return self.circuit.module(self.sources)

    def _qubits(self, numbers: Iterable[int]) -> list[SSAValue]:
        return list(map(self.circuit.qubit if self._arguments is None else self._arguments.__getitem__, numbers))

    def assign(self, register: CReg, value: Value) -> None:
        self.circuit.builder.store(self.circuit.as_integer(value), self.circuit.register(register.id))

    def _takes_angle(self, name: str, angle: float) -> bool:
        if (meaning := meaning_of(name)) is not None:
            return meaning.takes_angle
        platform = self.platform._target.platform
        kinds = (
            kind
            for known in (platform.instructions if platform else ())
            if known.name == name
            for kind in known.keys.get("prototype") or ()
        )
        return bool(angle) or name == "crk" or any(kind.endswith("real") for kind in kinds)

    def gate(self, name: str, qubits: Sequence[int], angle: float, bit: int | None, register: CReg | None) -> None:
        if problem := unknown_gate(self.platform, name):
            raise ValueError(problem)
        platform = self.platform._target.platform
        if not qubits and platform and (rule := platform.rule_for(name, (), False)):
            qubits = list(dict.fromkeys(o.qubit for _, operands in rule.body for o in operands if o.qubit is not None))
        angles = [angle] if self._takes_angle(name, angle) else []
        result = self.circuit.gate(name, self._qubits(qubits), angles)
        if result is None and (bit is not None or register is not None):
            raise ValueError(f"'{name}' is not known as a measurement, so it has no result")
        if result is not None:
            self.circuit.set_bit(qubits[0] if bit is None else bit, result)
        if result is not None and register is not None:
            self.assign(register, result)

    def steps(self, steps: Iterable[Step], qubits: Sequence[int]) -> None:
        values = self._qubits(qubits)
        for name, params, positions in steps:
            self.circuit.builder.plain_gate(
                qasm.GateCall(name, tuple(map(float, params))), [values[at] for at in positions]
            )

    def wait(self, qubits: Sequence[int], seconds: Fraction) -> None:
        self.circuit.wait(self._qubits(qubits), math.ceil(seconds / self.platform._target.exact_dt))

    def modified(
        self,
        name: str,
        calls: Sequence[Call],
        kernel_qubits: Sequence[int],
        modifiers: Sequence[qasm.Modifier],
        qubits: Sequence[int],
    ) -> None:
        """Define a gate from the calls of a kernel, and apply it to `qubits` with modifiers."""
        circuit, outer = self.circuit, self._arguments
        symbol, _ = circuit.gates.fresh_symbol(f"kernel_{name}", (-1, len(kernel_qubits)))
        with circuit.inside([qasm.QUBIT] * len(kernel_qubits)) as body:
            self._arguments = dict(zip(kernel_qubits, body.block.args, strict=True))
            self.run(calls)
        self._arguments = outer
        first = next((op for op in circuit.top.ops if not isinstance(op, qasm.OpaqueOp | qasm.DefineOp)), None)
        Builder(circuit.top, body.location, first).create(
            qasm.DefineOp, (), (), {"sym_name": StringAttr(symbol)}, [body.region()]
        )
        circuit.builder.plain_gate(qasm.GateCall(symbol, (), tuple(modifiers), True), self._qubits(qubits))
