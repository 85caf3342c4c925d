"""Backward slices: the values that other values are computed from, through branches and loops."""

from collections.abc import Iterable

from xdsl.ir import SSAValue

from qstrata.dialects.ir.constructs import conditions_of, construct_of, feeders, register_name
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of
from qstrata.dialects.ir.values import constant_of, primitive_of


def _sources(value: SSAValue) -> list[SSAValue]:
    if not (source := construct_of(value)).regions:
        return list(operands_of(source)) if primitive_of(source) else []
    if (name := register_name(value)) not in source.results:
        return []
    index = source.results.index(name) - len(source.results)
    fed = [feeder.operands[index] for feeder in feeders(source)]
    return [*conditions_of(source), name, *fed, *(block.args[index] for block in blocks_of(source) if block.args)]


def slice_behind(values: Iterable[SSAValue]) -> dict[SSAValue, list[SSAValue]]:
    """Map each non-constant value in the backward slice of `values` to the values that it feeds."""
    found: dict[SSAValue, list[SSAValue]] = {value: [] for value in values if constant_of(value) is None}
    for value in (pending := list(found)):
        for source in _sources(value):
            if constant_of(source) is None:
                pending += [source] * (source not in found)
                found.setdefault(source, []).append(value)
    return found
