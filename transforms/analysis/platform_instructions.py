"""Matching ops to the instructions of an OpenQL platform."""

from functools import lru_cache

from xdsl.ir import Operation

from qstrata.dialects import qasm
from qstrata.dialects.ir.locations import unescape
from qstrata.dialects.semantics.gates import GATES, Step, matrix2
from qstrata.dialects.semantics.openql_names import Meaning, instruction_of
from qstrata.target.platforms.model import Instruction, Platform
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.one_qubit import infidelity

_ONLY_ROUNDING = 1e-24


@lru_cache(4096)
def _is_same(meaning: Meaning, name: str, params: tuple[float | None, ...]) -> bool:
    canonical = GATES[name].canonical
    if meaning.takes_angle or meaning.qubits > 1 or meaning.gate not in GATES:
        return meaning.gate == canonical
    numbers = tuple(param for param in params if param is not None)
    if GATES[name].qubits > 1 or len(numbers) < len(params):
        return False
    return infidelity(matrix2(name, numbers), matrix2(meaning.gate, meaning.params)) < _ONLY_ROUNDING


def makes(instruction: Instruction, step: Step) -> bool:
    """Whether an instruction implements a gate, up to a global phase."""
    params = tuple([None if isinstance(param, Linear) else param for param in step.params])
    return instruction.meaning is not None and _is_same(instruction.meaning, step.name, params)


def does(instruction: Instruction, op: Operation) -> bool:
    """Whether an instruction implements a gate, a measurement or a reset op."""
    meaning = instruction.meaning
    if not isinstance(op, qasm.GateOp):
        is_plain = meaning is not None and (meaning.basis == "z" or instruction.name == instruction_of(op))
        return meaning is not None and is_plain and op.name == f"qasm.{meaning.gate}"
    name, params, modifiers, defined = op.call
    if defined or modifiers:
        return not modifiers and meaning is None and instruction.name == (instruction_of(op) or unescape(name))
    return makes(instruction, Step(name, params, ()))


def best_for(platform: Platform, op: Operation, qubits: tuple[int, ...]) -> Instruction | None:
    """Choose the instruction for an op: the one that the program named if it can be encoded, or else the fastest."""
    found = [instruction for instruction in platform.on(qubits).values() if does(instruction, op)]
    written = instruction_of(op)

    def rank(instruction: Instruction) -> tuple[bool, bool, int]:
        cost = platform.cost_of(instruction)
        return (
            cost > instruction.duration + 1,
            written not in (instruction.name, instruction.keys.get("cqasm_name", "")),
            cost,
        )

    return min(found, key=rank, default=None)
