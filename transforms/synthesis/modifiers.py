"""Inverses, controls and powers of circuits, with the global phase kept exact."""

from collections.abc import Callable, Sequence
from itertools import islice, product
from typing import Any, NamedTuple

from qstrata.dialects.semantics.gates import GATES, Angle, Step
from qstrata.transforms.synthesis.controlled import about_axis, controlled_gate, controlled_phase, multiplexed_rotation
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.steps import Qubit, on, on_qubits
from qstrata.transforms.synthesis.toffolis import with_clean, with_one_borrowed

Controls = tuple[tuple[Qubit, int], ...]
"""Control qubits, each with the state in which it enables a gate."""


class Term(NamedTuple):
    """A standard gate under controls."""

    step: Step
    controls: Controls = ()
    is_frame: bool = False
    """Set on A and its inverse in A·B·A†, which need no controls and may be right only up to a phase."""


class Verbatim(NamedTuple):
    """Something that must stay as it is: a barrier, or a gate that is opaque or calibrated."""

    what: Any
    qubits: tuple[Qubit, ...]


class Repeat(NamedTuple):
    """A circuit run `sign` times `count` times, and inverted if that is negative."""

    count: Any
    sign: int
    circuit: "Circuit"


Circuit = list[Term | Verbatim | Repeat]

_CONTROLLED_NAMES = {(g.base, g.controls): g.name for g in GATES.values() if g.base and not g.alias_of}
_CONTROLLED_NAMES["phase", 1] = "cphase"


def _inverse_steps(step: Step) -> list[Step]:
    name, params, qubits = step
    gate = GATES[name]
    if gate.inverse:
        return [Step(gate.inverse, tuple(-param for param in params), qubits)]
    assert gate.euler is not None
    theta, phi, lam, phase = gate.euler(*params)
    undo = Step("U", (-theta, -lam, -phi), qubits)
    return [undo] if gate.canonical == "U" else [undo, Step("gphase", (-phase,), ())]


def uncontrol(term: Term) -> Term:
    """The same term, with the controls that are part of its gate listed among its own."""
    name, params, qubits = term.step
    gate = GATES[name]
    if gate.base is None:
        return term
    base = "phase" if name == "cphase" else gate.base
    controls = (*term.controls, *((qubit, 1) for qubit in qubits[: gate.controls]))
    return Term(Step(base, params, qubits[gate.controls :]), controls, term.is_frame)


def body_of(term: Term) -> Circuit:
    name, params, qubits = term.step
    body = GATES[name].body
    assert body is not None
    return [term._replace(step=step) for step in on_qubits(body(*params), qubits)]


def inverse(circuit: Circuit) -> Circuit:
    inverted: Circuit = []
    for item in reversed(circuit):
        if isinstance(item, Term):
            term = item if GATES[item.step.name].inverse else uncontrol(item)
            gate = GATES[term.step.name]
            if gate.body and not gate.inverse:
                inverted += inverse(body_of(term))
            else:
                inverted += (term._replace(step=step) for step in _inverse_steps(term.step))
        else:
            inverted.append(item._replace(sign=-item.sign) if isinstance(item, Repeat) else item)
    return inverted


def _qubits_of(item: Term | Verbatim | Repeat) -> list[Qubit]:
    if isinstance(item, Term):
        return [*(qubit for qubit, _ in item.controls), *item.step.qubits]
    return list(item.qubits) if isinstance(item, Verbatim) else [q for part in item.circuit for q in _qubits_of(part)]


def _key(item: Term) -> object:
    name, params, qubits = item.step
    numbers = tuple((frozenset(p.terms.items()), p.constant) if isinstance(p, Linear) else p for p in params)
    return GATES[name].canonical, numbers, frozenset(qubits) if GATES[name].symmetric else qubits, item.controls


def _undoing_key(item: Term) -> object:
    undoing = inverse([item])
    return _key(undoing[0]) if len(undoing) == 1 and isinstance(undoing[0], Term) else None


def outer_pairs(circuit: Circuit) -> int:
    """Count the gates at the start that are undone at the end, with at least one other gate between."""
    count = 0
    while 2 * count + 2 < len(circuit):
        first, last = circuit[count], circuit[-1 - count]
        if not (isinstance(first, Term) and isinstance(last, Term)) or first.is_frame or last.is_frame:
            break
        if _key(first) != _undoing_key(last):
            break
        count += 1
    return count


def _with_frames(circuit: Circuit) -> Circuit:
    """Mark pairs of gates that cancel once all between them are left out. Pairs that share a qubit must nest."""
    outer, marked = outer_pairs(circuit), list(circuit)
    frames = [*range(outer), *range(len(circuit) - outer, len(circuit))]
    waiting: dict[object, list[int]] = {}
    stacks: dict[Qubit, list[int]] = {}
    passed: set[int] = set()
    for at in range(outer, len(circuit) - outer):
        item, earlier = circuit[at], -1
        if isinstance(item, Term) and not item.is_frame and _qubits_of(item):
            candidates = waiting.get(_undoing_key(item), [])
            while candidates and candidates[-1] in passed:
                candidates.pop()
            if not candidates:
                waiting.setdefault(_key(item), []).append(at)
                for qubit in _qubits_of(item):
                    stacks.setdefault(qubit, []).append(at)
                continue
            frames += (earlier := candidates.pop()), at
        for stack in (stacks.get(qubit, []) for qubit in _qubits_of(item)):
            while stack and stack[-1] >= earlier:
                passed.add(stack.pop())
    for at in frames:
        if isinstance(item := marked[at], Term):
            marked[at] = item._replace(is_frame=True)
    return marked


def control(circuit: Circuit, controls: Controls) -> Circuit:
    def under_controls(item: Term | Verbatim | Repeat) -> Term | Verbatim | Repeat:
        if isinstance(item, Repeat):
            return item._replace(circuit=control(item.circuit, controls))
        if isinstance(item, Term) and not item.is_frame:
            return item._replace(controls=controls + item.controls)
        return item

    return [under_controls(item) for item in (_with_frames(circuit) if controls else circuit)]


def _gathered(controls: Controls, clean: Sequence[Qubit], most: int) -> tuple[list[Step], Controls]:
    if len(controls) <= most or not clean:
        return [], controls
    steps, left = with_clean([qubit for qubit, _ in controls], clean, most)
    return [*(on("x", qubit) for qubit, state in controls if not state), *steps], tuple((qubit, 1) for qubit in left)


def control_with_ancillas(circuit: Circuit, controls: Controls, clean: Sequence[Qubit]) -> Circuit:
    """Compute the AND of the controls into clean ancillas once, and that of each gate's own into any that are left."""
    gather, controls = _gathered(controls, clean, 1) if len(circuit) > 1 else ([], controls)
    used = {qubit for step in gather for qubit in step.qubits}
    spare, inside = [qubit for qubit in clean if qubit not in used], list[Term | Verbatim | Repeat]()
    for item in control(circuit, controls):
        if isinstance(item, Term) and not item.is_frame and len((term := uncontrol(item)).controls) > 2:
            steps, left = _gathered(term.controls, spare, 2 if term.step.name in ("x", "y", "z", "h", "swap") else 1)
            inside += in_frame(steps, [term._replace(controls=left)])
        else:
            inside.append(item)
    return in_frame(gather, inside)


def relabel(circuit: Circuit, qubits: Sequence[Qubit]) -> Circuit:
    """Move a circuit on qubits 0, 1, ... to the given qubits."""
    moved: Circuit = []
    for item in circuit:
        if isinstance(item, Term):
            (name, params, indices), controls, is_frame = item
            step = Step(name, params, tuple([qubits[index] for index in indices]))
            moved.append(Term(step, controls and tuple((qubits[q], state) for q, state in controls), is_frame))
        elif isinstance(item, Verbatim):
            moved.append(item._replace(qubits=tuple(qubits[index] for index in item.qubits)))
        else:
            moved.append(item._replace(circuit=relabel(item.circuit, qubits)))
    return moved


def in_frame(change: list[Step], circuit: Circuit) -> Circuit:
    """Conjugate a circuit: apply `change`, then the circuit, then the inverse of `change`."""
    before: Circuit = [Term(step, (), True) for step in change]
    return [*before, *circuit, *inverse(before)]


def diagonal(phases: Sequence[Angle], qubits: Sequence[Qubit]) -> Circuit:
    """Apply a phase to each basis state, exactly. The first qubit is the top bit."""
    circuit: Circuit = []
    for count in range(len(qubits), 0, -1):
        pairs = list(zip(phases[::2], phases[1::2], strict=True))
        turns = multiplexed_rotation("rz", [one - zero for zero, one in pairs], qubits[: count - 1], qubits[count - 1])
        # The CNOTs multiply to the identity, so they need no controls.
        circuit += (Term(step, (), step.name == "cx") for step in turns)
        phases = [(zero + one) * 0.5 for zero, one in pairs]
    return [*circuit, Term(Step("gphase", (phases[0],), ()))]


def phases_of(turns: Sequence[Term], qubits: Sequence[Qubit]) -> list[Angle]:
    """Return each basis state's phase under controlled `gphase`, `p`, `rz` and `rzz`. Qubit 0 is the top bit."""
    phases: list[Angle] = []
    for state in product((0, 1), repeat=len(qubits)):
        bits, total = dict(zip(qubits, state, strict=True)), 0.0
        for (name, (angle,), targets), controls, _ in turns:
            if all(bits[qubit] == wanted for qubit, wanted in controls):
                parity = sum(bits[qubit] for qubit in targets) % 2
                total += angle * (1 if name == "gphase" else parity if GATES[name].canonical == "p" else parity - 0.5)
        phases.append(total)
    return phases


def eigensystem_of(terms: list[Term]) -> tuple[list[float], Any]:
    """Return the eigenphases and the matrix of eigenvectors of terms with constant parameters."""
    from qstrata.dialects.semantics import matrices

    qubits = qubits_in(terms)
    factors = (
        (
            matrices.controlled(matrices.matrix_of(step.name, step.params), [state for _, state in controls]),
            [qubits.index(qubit) for qubit in (*(qubit for qubit, _ in controls), *step.qubits)],
        )
        for step, controls, _ in terms
    )
    phases, vectors = matrices.eigensystem(matrices.product(len(qubits), factors))
    return phases.tolist(), vectors


def real_power(terms: list[Term], scale: Callable[[float], Angle], is_controlled: bool) -> Circuit:
    """Raise constant terms to a power, by the principal logarithm. `scale` multiplies a phase by the exponent.

    The power is diagonal in its eigenbasis, which suits a run-time exponent and needs few controls.
    """
    import numpy as np

    from qstrata.transforms.synthesis.shannon import synthesize, with_global_phase

    qubits, (phases, vectors) = qubits_in(terms), eigensystem_of(terms)
    scaled, is_diagonal = [scale(phase) for phase in phases], np.array_equal(vectors, np.eye(len(vectors)))
    if is_diagonal:
        return diagonal(scaled, qubits)
    if is_controlled or any(isinstance(phase, Linear) for phase in scaled):
        return in_frame(synthesize(vectors.conj().T, qubits), diagonal(scaled, qubits))
    return [
        Term(step) for step in with_global_phase((vectors * np.exp(1j * np.array(scaled))) @ vectors.conj().T, qubits)
    ]


def qubits_in(terms: list[Term]) -> list[Qubit]:
    return list(dict.fromkeys(qubit for term in terms for qubit in _qubits_of(term)))


def steps_of(term: Term, spare: Sequence[Qubit] = (), by_toffolis: bool = False) -> list[Step]:
    """Lower a term to standard gates, up to a global phase. It may borrow the spare qubits that it does not act on.

    With `by_toffolis` and a qubit to borrow, a controlled Pauli gate avoids the small angles of cheaper circuits.
    """
    if not term.controls and not (by_toffolis and term.step.name in ("c3x", "c4x")):
        return [] if term.step.name == "gphase" else [term.step]
    if any(not state for _, state in term.controls):
        flips = [Step("x", (), (qubit,)) for qubit, state in term.controls if not state]
        return [
            *flips,
            *steps_of(term._replace(controls=tuple((q, 1) for q, _ in term.controls)), spare, by_toffolis),
            *flips,
        ]
    term = uncontrol(term)
    (name, params, qubits), controls = term.step, tuple(qubit for qubit, _ in term.controls)
    gate = GATES[name]
    known = _CONTROLLED_NAMES.get((name, len(controls))) or _CONTROLLED_NAMES.get((gate.canonical, len(controls)))
    idle = list(islice((qubit for qubit in spare if qubit not in controls and qubit not in qubits), len(controls)))
    if by_toffolis and idle and len(controls) > 2 and name in ("x", "y", "z"):
        flip = with_one_borrowed(controls, qubits[0], idle[0])
        return flip if name == "x" else about_axis(name, qubits[0], about_axis("x", qubits[0], flip))
    if known and not (spare and len(controls) > 3):
        return [Step(known, params, controls + qubits)]
    if name == "gphase":
        return controlled_phase(params[0], controls, idle)
    if name == "swap":
        outer = Step("cx", (), qubits[::-1])
        return [outer, *steps_of(term._replace(step=Step("cx", (), qubits)), spare, by_toffolis), outer]
    if gate.body:
        parts = control(body_of(term._replace(controls=(), is_frame=False)), term.controls)
        return [step for part in parts if isinstance(part, Term) for step in steps_of(part, spare, by_toffolis)]
    return controlled_gate(name, params, controls, qubits[0], idle)
