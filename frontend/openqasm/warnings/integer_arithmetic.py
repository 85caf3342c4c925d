"""The warnings on integer arithmetic that need the whole program: inexact quotients, and wraps before widening."""

from xdsl.ir import SSAValue

from qstrata.dialects.classical.types import width_of
from qstrata.dialects.ir.values import Constant
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.warnings.value_flow import ValueFlow
from qstrata.frontend.openqasm.warnings.wrapping import NarrowOperation


def warn_of_integer_arithmetic(context: Context) -> None:
    quotients = context.quotients
    widened = [result for result in context.narrow_results if result.widened_to and result.operations]
    are_used = (quotients.divisions or quotients.has_constants) and quotients.uses
    if not widened and not are_used:
        return
    watched: dict[SSAValue, list[NarrowOperation]] = {}
    wrapping: set[NarrowOperation] = set()

    def check(operation: NarrowOperation) -> None:
        left, right = operation.operands
        if operation.can_wrap(flow.fact(left).range, flow.fact(right).range, width_of(right.type)):
            wrapping.add(operation)

    def observe(value: SSAValue) -> None:
        for operation in watched.get(value, ()):
            check(operation)

    flow = ValueFlow(context.top, quotients, observe)
    for operation in (operation for result in widened for operation in result.operations):
        if isinstance(operation.result, Constant):
            check(operation)
        else:
            watched.setdefault(operation.result, []).append(operation)
    flow.run()
    for value, role in quotients.uses.items():
        quotients.warn(flow.reaching.get(value, ()), role)
    for result in widened:
        first = next((operation for operation in result.operations if operation in wrapping), None)
        if first is not None and result.widened_to is not None:
            topic = f"{first.source.name}:{first.at}"
            context.reading.warn_once(topic, first.source, first.at, first.message(result.widened_to))
