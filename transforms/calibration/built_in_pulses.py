"""Warning of the built-in pulses that play on qubits which the target file calibrates.

Each sequence records its built-in pulses until the calibrations are dropped. Decoupling and stretchy gates are linked
later than the rest, and a single warning then covers them all.
"""

from collections.abc import Iterable, Iterator

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block

from qstrata._base.diagnostics import warn
from qstrata.dialects import pulse, timing
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in, ops_under
from qstrata.dialects.ir.locations import place_of
from qstrata.dialects.ir.traversal import is_definition
from qstrata.transforms.analysis.calibrations import Calibrations, is_built_in
from qstrata.transforms.analysis.wires import as_written

_MOST_LISTED = 12


class BuiltInPulses:
    def __init__(self, calibrations: Calibrations) -> None:
        from_file = (op for op in calibrations.ops if op.pattern.data.origin == "target" and not is_built_in(op))
        self._calibrated = {qubit for op in from_file for qubit in op.pattern.data.qubits}
        """None stands for every qubit."""

    def note(self, sequence: pulse.SequenceOp, played: Iterable[tuple[pulse.CalibrationOp, tuple[int, ...]]]) -> None:
        found = [
            (calibration.pattern.data.gate, qubits)
            for calibration, qubits in played
            if is_built_in(calibration) and not self._calibrated.isdisjoint((None, *qubits))
            if pulse.PlayOp in map(type, ops_under(calibration.body.block))
        ]
        if found:
            pulse.BuiltInPulsesAttr.attach(sequence, tuple(found))


def _played_calls(block: Block) -> Iterator[pulse.CallOp]:
    for op in ops_in(block):
        if type(op) is pulse.CallOp:
            yield op
        elif op.regions and not is_definition(op) and not isinstance(op, timing.DurationOfOp):
            for inner in blocks_of(op):
                yield from _played_calls(inner)


def _listed(operands: set[tuple[int, ...]]) -> str:
    texts = [as_written(qubits) if len(qubits) == 1 else f"({as_written(qubits)})" for qubits in sorted(operands)]
    more = f" and {len(texts) - _MOST_LISTED} more" if len(texts) > _MOST_LISTED else ""
    return ", ".join(texts[:_MOST_LISTED]) + more


def warn_of_built_in_pulses(module: ModuleOp) -> None:
    """Warn once, at the first call that plays such a pulse, and remove the records."""
    notes = {}
    for op in ops_in(module.body.block):
        if type(op) is pulse.SequenceOp and (noted := pulse.BuiltInPulsesAttr.find(op)):
            notes[op.sym_name.data] = noted
            pulse.BuiltInPulsesAttr.remove(op)
    calls = [call for call in _played_calls(module.body.block) if call.callee.symbol in notes] if notes else []
    by_gate: dict[str, set[tuple[int, ...]]] = {}
    for call in calls:
        for gate, qubits in notes.pop(call.callee.symbol, ()):
            by_gate.setdefault(gate, set()).add(qubits)
    if by_gate:
        gates = "; ".join(f"'{gate}' on {_listed(operands)}" for gate, operands in sorted(by_gate.items()))
        message = f"built-in pulses still play on qubits that the target calibrates: {gates}"
        warn(f"{message}. Add a defcal of each to the target's calibrations", place_of(calls[0]))
