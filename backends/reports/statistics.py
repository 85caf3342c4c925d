"""The gate counts, depth and layout of a program on physical qubits."""

import math
from collections import Counter
from typing import Any

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation

from qstrata.backends.reports.op_names import OpNames
from qstrata.dialects import classical, qasm
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in
from qstrata.dialects.ir.loops import trip_count
from qstrata.dialects.ir.traits import Construct, has_trait
from qstrata.dialects.qasm.attributes import Approximation
from qstrata.target.chosen import qubit_numbers

_Tally = dict[str | None, tuple[float, float]]
"""The least and the most executions of each gate. The key None counts all two-qubit gates."""


def _iterations(loop: classical.ForOp) -> tuple[float, float]:
    if (count := trip_count(loop)) is None:
        return 0, math.inf
    return count if isinstance(loop.body.block.last_op, classical.YieldOp) else min(count, 1), count


def _add(total: _Tally, part: _Tally, fewest_runs: float = 1, most_runs: float = 1) -> None:
    for name, (least, most) in part.items() if most_runs else ():
        before = total.get(name, (0, 0))
        added = math.inf if math.inf in (most, most_runs, before[1]) else before[1] + most * most_runs
        total[name] = before[0] + least * fewest_runs, added


def _executed_by(construct: Operation, blocks: list[_Tally]) -> _Tally:
    total: _Tally = {}
    if isinstance(construct, classical.ForOp):
        _add(total, blocks[0], *_iterations(construct))
    elif isinstance(construct, classical.WhileOp):
        _add(total, blocks[0], 1, math.inf)
        _add(total, blocks[1], 0, math.inf)
    else:
        for name in {name for block in blocks for name in block}:
            sides = [block.get(name, (0, 0)) for block in blocks]
            total[name] = min(least for least, _ in sides), max(most for _, most in sides)
    return total


def _range(least: float, most: float) -> dict[str, float | None]:
    return {"least": least, "most": None if most == math.inf else most}


def statistics(module: ModuleOp) -> dict[str, Any]:
    """Return the data of `--emit stats`.

    Outside `executed`, each op counts once, however often it runs. Depth follows the deeper side of a branch.
    """
    names, counts = OpNames(module), Counter[str]()
    two_qubit_gates, numbers = 0, dict[object, tuple[int, ...]]()

    def visit(block: Block, depths: dict[int, int]) -> tuple[dict[int, int], _Tally]:
        nonlocal two_qubit_gates
        own, executed = Counter[str | None](), _Tally()
        for op in ops_in(block):
            name = names.of(op)
            if name or type(op) is qasm.BarrierOp:
                if (qubits := numbers.get(key := tuple(map(id, operands_of(op))))) is None:
                    qubits = numbers[key] = qubit_numbers(op)
                depth = max([0, *[depths.get(qubit, 0) for qubit in qubits]]) + bool(name)
                for qubit in qubits:
                    depths[qubit] = depth
                if name:
                    own[name] += 1
                    if len(qubits) == 2 and name != "delay":
                        own[None] += 1
            elif has_trait(op, Construct):
                inside = [visit(inner, dict(depths)) for inner in blocks_of(op)]
                _add(executed, _executed_by(op, [tally for _, tally in inside]))
                for side, _ in inside:
                    depths.update({qubit: max(depth, depths.get(qubit, 0)) for qubit, depth in side.items()})
        two_qubit_gates += own[None]
        counts.update({name: count for name, count in own.items() if name})
        _add(executed, {name: (count, count) for name, count in own.items()})
        return depths, executed

    depths, executed = visit(module.body.block, {})
    report: dict[str, Any] = {"counts": dict(sorted(counts.items())), "depth": max(depths.values(), default=0)}
    report |= {"two_qubit_gates": two_qubit_gates, "qubits": len(depths)}
    if (layout := qasm.LayoutAttr.find(module)) is not None:
        report["layout"] = {key: list(values) for key, values in layout._asdict().items()}
    spent = qasm.ApproximationAttr.find(module) or Approximation()
    worst = min(1.0, spent.distance**2)
    report["approximation"] = {"rewrites": spent.rewrites, "infidelity": spent.infidelity, "worst": worst}
    report["executed"] = {
        "counts": {name: _range(*executed.get(name, (0, 0))) for name in sorted(counts)},
        "two_qubit_gates": _range(*executed.get(None, (0, 0))),
    }
    return report
