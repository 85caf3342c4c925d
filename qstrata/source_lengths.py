"""The values of `durationof` for a run at source level, which only compiling can give."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Attribute, SSAValue

from qstrata.dialects import classical, timing
from qstrata.dialects.durations import Duration
from qstrata.dialects.locations import error_at
from qstrata.dialects.stretch_flow import values_from
from qstrata.pipeline import Compile


def _shows_in_results(value: SSAValue) -> bool:
    op = value.owner
    return isinstance(op, timing.RatioOp) or (isinstance(op, classical.VariableOp) and op.output is not None)


def lengths_by_location(module: ModuleOp, pipeline: Compile) -> dict[Attribute, Duration]:
    """Empty if the lengths only set delays, which such a run ignores."""
    if not any(map(_shows_in_results, values_from(module, (timing.DurationOfOp, timing.BoxLengthOp)))):
        return {}
    from qstrata.transforms.resolve_durations import measure_blocks

    copy = module.clone()
    for original, twin in zip(module.walk(), copy.walk(), strict=True):
        twin.location = original.location
    pipeline.apply_before("resolve-durations", copy)
    lengths: dict[Attribute, Duration] = {}
    for op, known in measure_blocks(copy, pipeline.schedule).items():
        if lengths.setdefault(op.location, known.value) != known.value:
            raise error_at(op, "this has several values in the program, so it can run only as streams")
    return lengths
