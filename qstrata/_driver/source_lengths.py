"""The values of `durationof` for a run at source level, which only compiling can give."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Attribute

from qstrata._driver.pipeline import Compile
from qstrata.dialects.ir.fast_ir import clone
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.semantics.durations import Duration
from qstrata.transforms.analysis.stretch_flow import lengths_show_in_results


def lengths_by_location(module: ModuleOp, pipeline: Compile) -> dict[Attribute, Duration]:
    """Empty if the lengths only set delays, which such a run ignores."""
    if not lengths_show_in_results(module):
        return {}
    from qstrata.transforms.scheduling.resolve_durations import measure_blocks

    copy = clone(module)
    pipeline.apply_before("resolve-durations", copy)
    lengths: dict[Attribute, Duration] = {}
    for op, known in measure_blocks(copy, pipeline.schedule).items():
        if lengths.setdefault(op.location, known.value) != known.value:
            raise error_at(op, "this has several values in the program, so it can run only as streams")
    return lengths
