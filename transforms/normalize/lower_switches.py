"""The lower-switches pass."""

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Region

from qstrata.dialects import classical
from qstrata.dialects.ir.builder import FALSE, Builder
from qstrata.dialects.ir.rewriting import Pattern, PatternPass, Rewritten
from qstrata.dialects.ir.values import Constant, Value


class SwitchToBranches(Pattern):
    """Split the cases in halves, so that the branches nest only logarithmically deep."""

    kinds = (classical.SwitchOp,)

    def rewrite(self, op: classical.SwitchOp) -> Rewritten:
        builder, value, types = Builder.in_front_of(op), op.operands[0], op.result_types
        labels, bodies = op.labels, [op.detach_region(region) for region in op.regions]
        if not labels:
            labels, bodies = [[]], [bodies[0].clone(), bodies[0]]

        def branch(into: Builder, first: int, last: int) -> Sequence[Value]:
            middle = (first + last + 1) // 2
            chosen: Value = FALSE
            for label in (label for case in labels[first:middle] for label in case):
                chosen = into.compute("or", chosen, into.compute("eq", value, Constant(label, value.type)))
            regions = [side(into, first, middle - 1), side(into, middle, last)]
            return into.create(classical.IfOp, [chosen], types, regions=regions).results

        def side(outer: Builder, first: int, last: int) -> Region:
            inner = outer.nested()
            return bodies[first] if first == last else inner.yielding(branch(inner, first, last))

        return branch(builder, 0, len(labels))


@dataclass(frozen=True)
class LowerSwitches(PatternPass):
    """Turn each switch into branches.

    Expects nothing. Leaves no `classical.switch`.

        classical.switch %v : i8 case [3] { A } default { B }    ->    classical.if (%v == 3) { A } else { B }
    """

    name = "lower-switches"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        return [SwitchToBranches()]
