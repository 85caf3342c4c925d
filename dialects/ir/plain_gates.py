"""Telling a standard gate, which a pass may rewrite, from one that only has its name."""

from typing import TypeGuard
from weakref import WeakKeyDictionary

from xdsl.ir import Operation

from qstrata._base.diagnostics import Error
from qstrata.dialects.ir.annotations import VERBATIM, annotations_of, is_verbatim, is_verbatim_pragma
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in
from qstrata.dialects.ir.locations import text_of
from qstrata.dialects.ir.traits import ActsOnQubits, Construct, has_trait
from qstrata.dialects.pulse.routines import CalibrationOp
from qstrata.dialects.qasm.gates import GateOp
from qstrata.dialects.qasm.statements import PragmaOp
from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.openql_names import KEEP, instruction_of
from qstrata.dialects.timing.attributes import FILLS
from qstrata.dialects.timing.boxes import BoxOp

_calibrated: WeakKeyDictionary[Operation, tuple[int, frozenset[str]]] = WeakKeyDictionary()
"""A module is searched again only after a calibration has been made."""


def calibrated_gates(op: Operation) -> frozenset[str]:
    """The gates that the program around an op calibrates, under all their names."""
    module = op.get_toplevel_object()
    if not isinstance(module, Operation):
        return frozenset()
    if module not in _calibrated or _calibrated[module][0] != CalibrationOp.MADE:
        top = (one for block in blocks_of(module) for one in ops_in(block))
        patterns = (one.pattern.data for one in top if type(one) is CalibrationOp)
        names = {pattern.gate for pattern in patterns if pattern.origin != "target"}
        canonical = {GATES[name].canonical for name in names & GATES.keys()}
        names.update(name for name in GATES if GATES[name].canonical in canonical)
        _calibrated[module] = CalibrationOp.MADE, frozenset(names)
    return _calibrated[module][1]


def _follows_verbatim_pragma(box: Operation) -> bool:
    """Until apply-directives has run, the pragma is all that marks a verbatim box."""
    before = box.prev_op
    while before is not None and not has_trait(before, ActsOnQubits) and not has_trait(before, Construct):
        if type(before) is PragmaOp and is_verbatim_pragma(text_of(before.text)):
            return True
        before = before.prev_op
    return False


def _is_in_verbatim_box(op: Operation) -> bool:
    owner = op.parent_op()
    while owner is not None:
        if type(owner) is BoxOp and (is_verbatim(owner) or _follows_verbatim_pragma(owner)):
            return True
        owner = owner.parent_op()
    return False


def is_gate(op: Operation | None, *names: str) -> TypeGuard[GateOp]:
    """Whether an op is one of these standard gates, or any if none is named, and may be rewritten as that gate.

    It is not if it has a modifier, if the program defines or calibrates it, or if it must be played as written.
    """
    for name in names:
        if name not in GATES:
            raise Error(f"there is no standard gate '{name}'")
    if type(op) is not GateOp or op.call.modifiers or op.call.defined:
        return False
    if names and all(GATES[name].canonical != GATES[op.call.name].canonical for name in names):
        return False
    is_fixed = FILLS in op.attributes or instruction_of(op) == "" or {VERBATIM, KEEP}.intersection(annotations_of(op))
    return not is_fixed and not _is_in_verbatim_box(op) and op.call.name not in calibrated_gates(op)
