"""Inverses, controls and powers of circuits, with the global phase kept exact."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from qstrata.dialects.gates import GATES, Angle, Step
from qstrata.transforms.synthesis.controlled import Qubit, controlled_gate, controlled_phase, multiplexed_rotation
from qstrata.transforms.synthesis.library import on_qubits

Controls = tuple[tuple[Qubit, int], ...]
"""Qubits, each with the state in which it lets a gate act."""


class Term(NamedTuple):
    """A gate of the table under controls."""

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


def _body_of(term: Term) -> Circuit:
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
                inverted += inverse(_body_of(term))
            else:
                inverted += (term._replace(step=step) for step in _inverse_steps(term.step))
        else:
            inverted.append(item._replace(sign=-item.sign) if isinstance(item, Repeat) else item)
    return inverted


def control(circuit: Circuit, controls: Controls) -> Circuit:
    def under_controls(item: Term | Verbatim | Repeat) -> Term | Verbatim | Repeat:
        if isinstance(item, Repeat):
            return item._replace(circuit=control(item.circuit, controls))
        if isinstance(item, Term) and not item.is_frame:
            return item._replace(controls=controls + item.controls)
        return item

    return [under_controls(item) for item in circuit]


def relabel(circuit: Circuit, qubits: Sequence[Qubit]) -> Circuit:
    """A circuit on qubits 0, 1, ... moved to the given ones."""
    moved: Circuit = []
    for item in circuit:
        if isinstance(item, Term):
            (name, params, places), controls, is_frame = item
            step = Step(name, params, tuple([qubits[place] for place in places]))
            moved.append(Term(step, controls and tuple((qubits[q], state) for q, state in controls), is_frame))
        elif isinstance(item, Verbatim):
            moved.append(item._replace(qubits=tuple(qubits[place] for place in item.qubits)))
        else:
            moved.append(item._replace(circuit=relabel(item.circuit, qubits)))
    return moved


def in_frame(change: list[Step], circuit: Circuit) -> Circuit:
    """A circuit in another basis: `change`, then the circuit, then the inverse of `change`."""
    before: Circuit = [Term(step, (), True) for step in change]
    return [*before, *circuit, *inverse(before)]


def diagonal(phases: Sequence[Angle], qubits: Sequence[Qubit]) -> Circuit:
    """A phase on each basis state, exactly; the first qubit is the top bit."""
    circuit: Circuit = []
    for count in range(len(qubits), 0, -1):
        pairs = list(zip(phases[::2], phases[1::2], strict=True))
        turns = multiplexed_rotation("rz", [one - zero for zero, one in pairs], qubits[: count - 1], qubits[count - 1])
        # The CNOTs multiply to the identity, so they need no controls.
        circuit += (Term(step, (), step.name == "cx") for step in turns)
        phases = [(zero + one) * 0.5 for zero, one in pairs]
    return [*circuit, Term(Step("gphase", (phases[0],), ()))]


def real_power(terms: list[Term], scale: Callable[[float], Angle]) -> Circuit:
    """A power, by the principal logarithm, of terms with constant parameters. `scale` multiplies by it."""
    from qstrata.dialects import matrices
    from qstrata.transforms.synthesis.shannon import synthesize

    qubits = qubits_in(terms)
    factors = (
        (
            matrices.controlled(matrices.matrix_of(step.name, step.params), [state for _, state in controls]),
            [qubits.index(qubit) for qubit in (*(qubit for qubit, _ in controls), *step.qubits)],
        )
        for step, controls, _ in terms
    )
    phases, vectors = matrices.eigensystem(matrices.product(len(qubits), factors))
    return in_frame(synthesize(vectors.conj().T, qubits), diagonal([scale(p) for p in phases.tolist()], qubits))


def qubits_in(terms: list[Term]) -> list[Qubit]:
    return list(dict.fromkeys(q for step, controls, _ in terms for q in (*(q for q, _ in controls), *step.qubits)))


def steps_of(term: Term) -> list[Step]:
    """A term as gates of the table, up to a global phase."""
    if not term.controls:
        return [] if term.step.name == "gphase" else [term.step]
    if any(not state for _, state in term.controls):
        flips = [Step("x", (), (qubit,)) for qubit, state in term.controls if not state]
        return [*flips, *steps_of(term._replace(controls=tuple((q, 1) for q, _ in term.controls))), *flips]
    term = uncontrol(term)
    (name, params, qubits), controls = term.step, tuple(qubit for qubit, _ in term.controls)
    gate = GATES[name]
    if known := _CONTROLLED_NAMES.get((name, len(controls))) or _CONTROLLED_NAMES.get((gate.canonical, len(controls))):
        return [Step(known, params, controls + qubits)]
    if name == "gphase":
        return controlled_phase(params[0], controls)
    if name == "swap":
        outer = Step("cx", (), qubits[::-1])
        return [outer, *steps_of(term._replace(step=Step("cx", (), qubits))), outer]
    if gate.body:
        return [step for part in _body_of(term) if isinstance(part, Term) for step in steps_of(part)]
    return controlled_gate(name, params, controls, qubits[0])
