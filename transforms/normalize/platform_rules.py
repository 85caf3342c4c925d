"""Applying an OpenQL platform's decomposition rules to the gates that a program names."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.ir import Operation, SSAValue

from qstrata._base.diagnostics import warn
from qstrata.dialects import classical, qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import annotate
from qstrata.dialects.ir.builder import FALSE, Builder
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at, place_of, text_of
from qstrata.dialects.ir.named_gates import NamedGates
from qstrata.dialects.ir.rewriting import replace
from qstrata.dialects.ir.values import Value
from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.openql_names import BITS, INSTRUCTION, KEEP, meaning_of
from qstrata.target.platforms.model import Platform, Rule
from qstrata.transforms.analysis.wires import qubit_operands, wire_of

_MAX_RULE_DEPTH = 50
_MOST_QUBITS_CHECKED = 6


class _Call(NamedTuple):
    name: str
    qubits: tuple[SSAValue, ...]
    angles: tuple[float, ...]
    is_kept: bool = False


def _measures(call: _Call) -> bool:
    return (meaning := meaning_of(call.name)) is not None and meaning.gate == "measure" and len(call.qubits) == 1


def _is_exact(call: _Call, body: list[_Call]) -> bool:
    """Whether a rule's body equals the call up to a global phase.

    A rule that cannot be checked is trusted, but a rule for a measurement must measure the same qubit.
    """
    if _measures(call) and not any(_measures(part) and part.qubits == call.qubits for part in body):
        return False
    meanings = [meaning_of(part.name) for part in (call, *body)]
    qubits = list(dict.fromkeys(qubit for part in (call, *body) for qubit in part.qubits))
    steps = [
        meaning.step(part.angles, tuple(map(qubits.index, part.qubits)))
        for part, meaning in zip((call, *body), meanings, strict=True)
        if meaning
        and meaning.gate in GATES
        and (meaning.qubits, meaning.takes_angle) == (len(part.qubits), bool(part.angles))
    ]
    if len(steps) < len(meanings) or len(qubits) > _MOST_QUBITS_CHECKED:
        return True
    import numpy as np

    from qstrata.dialects.semantics.matrices import matrix_of, product

    wanted, made = (product(len(qubits), ((matrix_of(n, p), q) for n, p, q in part)) for part in (steps[:1], steps[1:]))
    return bool(abs(abs(np.vdot(wanted, made)) / len(made) - 1) < 1e-9)


class Rules:
    def __init__(self, module: ModuleOp, platform: Platform) -> None:
        self.module, self.platform, top = module, platform, ops_in(module.body.block)
        self.names, self.gates = {rule.name for rule in platform.rules}, NamedGates(module.body.block)
        self.pauses = {"barrier", "wait"} - platform.names
        self.spellings: dict[str, str] = {
            known.name: known.keys["cqasm_name"]
            for known in platform.instructions
            if known.meaning and known.meaning.basis == "z" and not meaning_of(known.name)
        }
        """The `cqasm_name` of each instruction that takes its meaning from that name."""
        self.virtual: list[SSAValue] = [op.result for op in top if type(op) is qasm.QubitOp]
        variables = (op.result for op in top if type(op) is classical.VariableOp and text_of(op.label) == BITS)
        self.bits = next(variables, None) if INSTRUCTION in module.attributes else None
        """The implicit bit register of an OpenQL script or of cQASM. In OpenQASM that name is an ordinary variable."""
        self._verdicts: dict[object, bool] = {}
        self._warned: set[str] = set()

    def _number(self, qubit: SSAValue) -> int | None:
        """As in OpenQL, a virtual qubit is numbered by its position."""
        wire = wire_of(qubit)
        return wire if isinstance(wire, int) else self.virtual.index(qubit) if qubit in self.virtual else None

    def _qubit(self, number: int, op: Operation, rule: Rule) -> SSAValue:
        if any(isinstance(owner, qasm.DefineOp) for owner in _owners(op)) or number >= len(self.virtual) > 0:
            raise error_at(op, f"the rule at {rule.path} acts on q{number}, which this gate cannot reach")
        return self.virtual[number] if self.virtual else Builder.in_front_of(op).physical(number)

    def _body(self, rule: Rule, call: _Call, op: Operation) -> Iterator[_Call]:
        own = dict(zip(map(self._number, call.qubits), call.qubits, strict=True))
        for name, operands in rule.body:
            qubits, angles = ([], []) if operands or name in self.pauses else (list(call.qubits), list(call.angles))
            for position, number, scale in operands:
                if number is not None:
                    qubits.append(own.get(number) or self._qubit(number, op, rule))
                elif position is None or 0 <= position - len(call.qubits) < len(call.angles):
                    angles.append(scale * (1 if position is None else call.angles[position - len(call.qubits)]))
                elif position < len(call.qubits):
                    qubits.append(call.qubits[position])
                elif not name.startswith("meas"):
                    raise error_at(op, f"the rule at {rule.path} uses an operand that this gate does not have")
            # A rule of `gate_decomposition` cannot name the angle, so it passes it on.
            inherits = not angles and (meaning := meaning_of(name)) is not None and meaning.takes_angle
            yield _Call(name, tuple(qubits), call.angles if inherits else tuple(angles))

    def _expanded(self, call: _Call, op: Operation, depth: int = 0) -> list[_Call]:
        is_known = (meaning := meaning_of(call.name)) is not None and meaning.qubits == len(call.qubits)
        is_specific = not (is_known and self.virtual and not depth)
        rule = (
            self.platform.rule_for(call.name, list(map(self._number, call.qubits)), is_specific)
            if call.name in self.names
            else None
        )
        if rule is None:
            return [call]
        if depth > _MAX_RULE_DEPTH:
            raise error_at(op, f"the rule at {rule.path} leads back to itself")
        parts = self._body(rule, call, op)
        body = [leaf for part in parts for leaf in ([part] if part == call else self._expanded(part, op, depth + 1))]
        if (key := (rule.path, call.angles, tuple(map(self._number, call.qubits)))) not in self._verdicts:
            self._verdicts[key] = _is_exact(call, [part for part in body if part.name not in self.pauses])
        if self._verdicts[key]:
            return [part._replace(is_kept=True) for part in body] if rule.is_kept else body
        if rule.path not in self._warned:
            self._warned.add(rule.path)
            warn(f"the platform's rule at {rule.path} does not make '{call.name}', so it is not used", place_of(op))
        if not depth and isinstance(op, qasm.GateOp) and not op.call.defined:
            # Without its name, the gate does not meet the rule again in a later pass.
            op.attributes.pop(INSTRUCTION, None)
        return [call]

    def _build(self, builder: Builder, part: _Call, op: Operation) -> SSAValue | None:
        """Build one gate of a rule in front of `op`. Return the bit if it is a measurement."""
        if part.name in self.pauses:
            if len(part.angles) != (part.name == "wait"):
                raise ValueError("a wait takes one number of cycles, and a barrier none")
            self.gates.pause(builder, part.qubits, math.ceil(sum(part.angles)))
            return None
        bit = self.gates.apply(builder, self.spellings.get(part.name, part.name), part.qubits, part.angles)
        if (made := op.prev_op) is not None:
            made.attributes |= {INSTRUCTION: StringAttr(part.name)} if part.name in self.spellings else {}
            annotate(made, [KEEP] * (part.is_kept and bit is None))
        return bit

    def apply(self, op: Operation, name: str, basis_changes: Sequence[Operation]) -> bool:
        """Replace an op and its basis changes by the body of its rule. Return whether a rule applied."""
        params = op.call.params if isinstance(op, qasm.GateOp) else ()
        meaning, angles = meaning_of(name), tuple(param for param in params if param is not None)
        is_respelt = name in self.spellings and isinstance(op, qasm.GateOp) and op.call.defined
        if not (is_respelt or name in self.names) or len(angles) < len(params):
            return False
        if isinstance(op, qasm.GateOp) and op.call.modifiers:
            return False
        call = _Call(name, tuple(qubit_operands(op)), () if meaning and not meaning.takes_angle else angles)
        if (body := self._expanded(call, op)) == [call] and not is_respelt:
            return False
        builder, result = Builder.in_front_of(op), list[Value]([FALSE] * len(op.results))
        builder.attributes = {key: value for key, value in op.attributes.items() if key != INSTRUCTION}
        for part in body:
            try:
                bit = self._build(builder, part, op)
            except ValueError as error:
                raise error_at(op, f"in the platform's rule for '{name}': {error}") from None
            if bit is not None and op.results and part.qubits == call.qubits:
                result = [bit]
            elif bit is not None and self.bits is not None and (number := self._number(part.qubits[0])) is not None:
                if not self.gates.store(builder, bit, self.bits, number):
                    lost = f"measures q{number}, and this program has no {BITS}[{number}] to keep the result"
                    warn(f"the platform's rule for '{name}' {lost}", place_of(op))
        for other in basis_changes:
            fast_ir.erase(other)
        replace(op, result)
        return True


def _owners(op: Operation) -> Iterator[Operation]:
    owner = op.parent_op()
    while owner is not None:
        yield owner
        owner = owner.parent_op()
