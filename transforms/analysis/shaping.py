"""Which values must be known at compile time, since they shape a pulse or choose a calibration."""

from collections.abc import Iterable

from xdsl.ir import Operation, SSAValue

from qstrata.dialects import classical, pulse
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_under
from qstrata.dialects.ir.traits import Calibrated, has_trait
from qstrata.transforms.analysis.calibrations import Calibrations, gate_of, params_of

_FIRST_SHAPING: dict[type[Operation], int] = {
    **dict.fromkeys((pulse.WaveformOp, pulse.CaptureOp, pulse.RecordOp, pulse.IntegrateOp), 1),
    **dict.fromkeys((pulse.SampledOp, pulse.SumOp), 0),
}
"""For each op class, the index of the first operand that must be constant. All later operands must be too."""


class Shaping:
    def __init__(self, calibrations: Calibrations) -> None:
        self.calibrations = calibrations
        self._known: dict[tuple[str, int | str], bool] = {}

    def _shapes(self, gate: str, argument: int | str) -> bool:
        """Whether an argument must be constant. It is a parameter's position, or a shared variable's label."""
        if (gate, argument) not in self._known:
            self._known[gate, argument] = False
            self._known[gate, argument] = any(self._shapes_in(op, argument) for op in self.calibrations.of_gate(gate))
        return self._known[gate, argument]

    def _shapes_in(self, calibration: pulse.CalibrationOp, argument: int | str) -> bool:
        ops, fixed = ops_under(calibration.body.block), calibration.pattern.data.params
        if isinstance(argument, str):
            if any(has_trait(op, Calibrated) and self._shapes(gate_of(op), argument) for op in ops):
                return True
            varying: set[SSAValue] = {
                op.result for op in ops if type(op) is pulse.SharedOp and op.label.data == argument
            }
        elif fixed[argument : argument + 1] not in ((), (None,)):
            return True
        else:
            varying = set(calibration.body.block.args[fixed[:argument].count(None) :][:1])
        return self._reaches_a_shape(ops, varying)

    def _reaches_a_shape(self, ops: Iterable[Operation], varying: set[SSAValue]) -> bool:
        for op in ops:
            if varying.isdisjoint(operands_of(op)):
                continue
            timed = operands_of(op)[: 3 if type(op) is classical.ForOp else 1]
            sets_time = op.name.endswith((".delay", ".condition")) or type(op) is classical.ForOp
            if self.needs_constant(op, varying) or (sets_time and not varying.isdisjoint(timed)):
                return True
            owner = op.parent_op() if type(op) is classical.YieldOp else op
            assert owner is not None
            varying.update(owner.results, *(block.args for block in blocks_of(owner)))
        return False

    def needs_constant(self, op: Operation, varying: set[SSAValue]) -> bool:
        if type(op) in _FIRST_SHAPING:
            return not varying.isdisjoint(operands_of(op)[_FIRST_SHAPING[type(op)] :])
        if not has_trait(op, Calibrated):
            return False
        given: list[tuple[int | str, object]] = list(enumerate(params_of(op)))
        given += op.shared_values.items() if type(op) is pulse.InvokeOp else ()
        return any(value in varying and self._shapes(gate_of(op), argument) for argument, value in given)

    def feeds_a_shape(self, maker: Operation) -> bool:
        """Whether a value computed from an op's results must be constant for some later op."""
        pending: list[SSAValue] = list(maker.results)
        varying = set(pending)
        for value in pending:
            for user in (use.operation for use in value.uses):
                if self.needs_constant(user, {value}):
                    return True
                owner = (user.parent_op() if type(user) is classical.YieldOp else None) or user
                made = [*owner.results, *(argument for block in blocks_of(owner) for argument in block.args)]
                pending += (other for other in made if other not in varying)
                varying.update(made)
        return False
