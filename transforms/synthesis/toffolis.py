"""Multi-controlled X gates, from Toffolis whose relative phases cancel (Maslov, 2016).

Once the AND of some controls is known to be 1, so is each of them, and they can serve as clean ancillas: Khattar and
Gidney, "Rise of conditionally clean ancillae for optimizing quantum circuits" (2024). Costs below are in CNOTs, for n
controls.
"""

from collections.abc import Sequence

from qstrata.dialects.semantics.gates import Step, circuit_of
from qstrata.transforms.synthesis.steps import Qubit, on, on_qubits, undone

SCHEMES = {
    # Nielsen and Chuang's, with 6 CNOTs.
    "fewest": "h:2 cx:12 tdg:2 cx:02 t:2 cx:12 tdg:2 cx:02 t:1 t:2 h:2 cx:01 t:0 tdg:1 cx:01",
    # Three layers of T gates, the least that Amy, Maslov, Mosca and Roetteler (2013) find, with 7 CNOTs.
    "shallow": "h:2 t:0 t:1 t:2 cx:01 cx:20 cx:12 tdg:0 tdg:1 t:2 cx:10 tdg:0 cx:20 cx:12 cx:01 h:2",
    # 8 CNOTs, none between the first qubit and the last.
    "line": "h:2 t:0 t:1 t:2 cx:01 tdg:1 cx:12 t:2 cx:01 cx:12 tdg:2 cx:01 cx:12 tdg:2 cx:01 cx:12 h:2",
}


def toffoli(scheme: str, qubits: Sequence[Qubit]) -> list[Step]:
    return on_qubits(circuit_of(SCHEMES[scheme])(), qubits)


def conjunction(qubits: Sequence[Qubit], ones: Sequence[Qubit]) -> tuple[list[Step], Qubit]:
    """Compute the AND of some qubits into one qubit, up to phases, if the two `ones` are 1. It costs 3 per qubit."""
    up: list[Step] = []
    down: list[tuple[Qubit, Qubit]] = []
    at = 0
    while len(qubits) - at > 2:
        up += on("x", ones[0]), on("rccx", qubits[at], qubits[at + 1], ones[0])
        down.append((ones[0], ones[1]))
        ones, at = qubits[at : at + 2], at + 2
    result = qubits[at]
    for pair, slot in [*[(qubits[-1], ones[0])] * (len(qubits) - at == 2), *reversed(down)]:
        up += on("x", slot), on("rccx", pair, result, slot)
        result = slot
    return up, result


def with_clean(controls: Sequence[Qubit], clean: Sequence[Qubit], most: int) -> tuple[list[Step], list[Qubit]]:
    """Reduce the controls to `most`, or two, with the same AND. With the uncomputation, an X then costs 6n - 6.

    One clean ancilla is enough. More of them make the circuit shallower.
    """
    left, spare, steps = list(controls), list(clean), list[Step]()
    last = spare.pop() if most == 1 and len(spare) > 1 else None
    while len(left) > (most if last is None else 2) and spare:
        pair, ancilla = left[:2], spare.pop(0)
        steps.append(on("rccx", *pair, ancilla))
        left = [*left[2:], ancilla]
        if not spare and len(left) > 2:
            ladder, result = conjunction(left[:-1], pair)
            steps, left = steps + ladder, [result, ancilla]
    if last is not None and len(left) == 2:
        steps, left = [*steps, on("rccx", *left, last)], [last]
    return steps, left


def with_one_borrowed(controls: Sequence[Qubit], target: Qubit, borrowed: Qubit) -> list[Step]:
    """Flip the target once with the dirty ancilla as it is, and once with it toggled. It costs 12n - 18."""
    ladder, result = conjunction(controls[2:], controls[:2])
    return [on("rccx", *controls[:2], borrowed), *ladder, on("ccx", result, borrowed, target), *undone(ladder)] * 2


def with_many_borrowed(controls: Sequence[Qubit], target: Qubit, borrowed: Sequence[Qubit]) -> list[Step]:
    """Use n - 2 dirty ancillas, for 8n - 6: Iten et al., "Quantum circuits for isometries" (2016), lemma 8."""
    spare, half = borrowed[: len(controls) - 2], circuit_of("h:2 t:2 cx:12 tdg:2 cx:02")()
    top = on("ccx", controls[-1], spare[-1], target)
    down = [s for i in range(len(spare) - 1, 0, -1) for s in on_qubits(half, (spare[i - 1], controls[i + 1], spare[i]))]
    return [top, *down, on("rccx", controls[0], controls[1], spare[0]), *undone(down)] * 2


def increment(register: Sequence[Qubit], ones: Sequence[Qubit]) -> list[Step]:
    """Add 1, up to phases, if some other qubits are 1; they are restored in any case. The lowest bit is first.

    About 9 CNOTs a bit. With k such qubits it reaches 3·2**k bits: each holds the carry into a block, and the
    bits below that block then hold the carries within it.
    """
    layers: list[tuple[list[Step], Step]] = [([], on("x", register[0]))]
    anchors, carry, slots = list(ones), list[Qubit](), list[Qubit]()
    for at in range(1, len(register)):
        rising, carry = list[Step](), [*carry, register[at - 1]]
        if len(carry) == 3:
            slot = slots.pop()
            rising, carry = [on("x", slot), on("rccx", *carry[1:], slot)], [carry[0], slot]
        if len(carry) == 2 and not slots and at + 1 < len(register):
            anchor = anchors.pop()
            rising += on("x", anchor), on("rccx", *carry, anchor)
            carry, slots = [anchor], list(register[:at])
        layers.append((rising, on("cx" if len(carry) == 1 else "rccx", *carry, register[at])))
    up = [step for rising, _ in layers for step in rising]
    return up + [step for rising, flip in reversed(layers) for step in (flip, *undone(rising))]
