"""Building the ops for a gate that is named as in OpenQL. The front ends and a platform's rules share this."""

from collections.abc import Sequence
from fractions import Fraction

from xdsl.dialects.builtin import IntAttr, StringAttr, i1
from xdsl.ir import Block, Operation, SSAValue

from qstrata._base.diagnostics import plural
from qstrata.dialects.classical.types import RefType, width_of
from qstrata.dialects.ir.builder import Builder, index_constant
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import escape
from qstrata.dialects.ir.values import Constant, Value
from qstrata.dialects.qasm.gates import DefineOp, GateCall, OpaqueOp
from qstrata.dialects.qasm.statements import BarrierOp, MeasureOp, ResetOp
from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.semantics.openql_names import INSTRUCTION, WRITTEN_NAME, meaning_of
from qstrata.dialects.timing.attributes import DURATION
from qstrata.dialects.timing.delays import DelayOp


class NamedGates:
    def __init__(self, top: Block) -> None:
        self.top = top
        self.symbols = {op.sym_name.data: op.signature for op in ops_in(top) if isinstance(op, OpaqueOp | DefineOp)}

    def fresh_symbol(self, name: str, signature: tuple[int, int], is_shared: bool = False) -> tuple[str, bool]:
        """With whether it is new. A shared one serves each gate of its name and signature."""
        symbol = escape(name)
        while symbol in self.symbols and not (is_shared and self.symbols[symbol] == signature):
            symbol += "_"
        is_new, self.symbols[symbol] = symbol not in self.symbols, signature
        return symbol, is_new

    def _opaque(self, builder: Builder, name: str, angles: int, qubits: int) -> str:
        symbol, is_new = self.fresh_symbol(name, (angles, qubits), True)
        if is_new:
            properties = {"sym_name": StringAttr(symbol), "params": IntAttr(angles), "qubits": IntAttr(qubits)}
            op = Builder(self.top, builder.location, self.top.first_op).create(OpaqueOp, properties=properties)
            if symbol != escape(name):
                op.attributes[WRITTEN_NAME] = StringAttr(escape(name))
        return symbol

    def apply(
        self, builder: Builder, name: str, qubits: Sequence[SSAValue], angles: Sequence[float]
    ) -> SSAValue | None:
        """Give the bit of a measurement. An unknown name is an opaque gate. A `ValueError` says what is wrong."""

        def named(op: Operation, name: str) -> Operation:
            op.attributes[INSTRUCTION] = StringAttr(escape(name))
            return op

        if not qubits or len(set(qubits)) < len(qubits):
            raise ValueError("the same qubit is given twice" if qubits else f"'{name}' needs a qubit")
        if (meaning := meaning_of(name)) is None or (meaning.gate == "measure" and len(qubits) > 1):
            call = GateCall(self._opaque(builder, name, len(angles), len(qubits)), tuple(angles), (), True)
            named(builder.plain_gate(call, qubits), name)
            return None
        if (len(qubits), len(angles)) != (meaning.qubits, meaning.takes_angle):
            raise ValueError(
                f"'{name}' takes {plural(meaning.qubits, 'qubit')} and {'an' if meaning.takes_angle else 'no'} angle"
            )
        if meaning.gate not in ("measure", "reset"):
            named(builder.plain_gate(GateCall(meaning.gate, tuple(angles) or meaning.params), qubits), name)
            return None
        before, after = meaning.around()
        for gate in before:
            named(builder.plain_gate(GateCall(gate), qubits), "")
        op = builder.create(ResetOp, qubits) if meaning.gate == "reset" else builder.create(MeasureOp, qubits, [i1])
        named(op, name)
        for gate in after:
            named(builder.plain_gate(GateCall(gate), qubits), "")
        return op.results[0] if op.results else None

    def pause(self, builder: Builder, qubits: Sequence[SSAValue], cycles: int) -> Operation:
        """On all qubits if none is given. With no cycles it is a barrier."""
        if cycles < 0:
            raise ValueError("a wait cannot be negative")
        if not cycles:
            return builder.create(BarrierOp, list(dict.fromkeys(qubits)))
        length = Constant(Duration(samples=Fraction(cycles)), DURATION)
        return builder.create(DelayOp, [length, *dict.fromkeys(qubits)])

    def store(self, builder: Builder, bit: Value, bits: SSAValue, index: int) -> bool:
        """Tell whether the register has that bit."""
        assert isinstance(bits.type, RefType)
        if fits := index < width_of(bits.type.element):
            builder.store(builder.compute("set_bit", builder.load(bits), bit, index_constant(index)), bits)
        return fits
