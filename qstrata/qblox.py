"""Qblox's back end, and running a program on a cluster."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qstrata._base.diagnostics import Error
from qstrata._base.files import read_text
from qstrata._driver.executables import Executable
from qstrata._driver.vendors import Backend
from qstrata.dialects.semantics.limits import DEFAULT_SHOTS
from qstrata.target.qblox import wiring

if TYPE_CHECKING:
    from xdsl.dialects.builtin import ModuleOp
    from xdsl.passes import ModulePass

    from qstrata.runtime.results import Result

__all__ = ["run"]


class Qblox(Backend):
    kind = "q1asm"

    def named_target(self, rest: str) -> dict[str, Any]:
        return wiring.line_on_a_cluster(rest)

    def completed(self, target: dict[str, Any]) -> dict[str, Any]:
        wiring.read_wiring(target["backends"][wiring.VENDOR])
        return wiring.with_cluster_timing(target)

    def passes(self, shots: int) -> "list[ModulePass]":
        from qstrata.transforms.codegen.q1asm.lower_to_q1asm import LowerToQ1asm

        return [LowerToQ1asm(shots)]

    def files(self, module: "ModuleOp") -> dict[str, str]:
        from qstrata.backends.q1asm import q1asm_files

        return q1asm_files(module)

    def outdated(self, folder: Path) -> set[str]:
        from qstrata.backends.q1asm import SEQUENCE, SETTINGS

        try:
            names = json.loads(read_text(folder / SETTINGS))["sequencers"]
            return {SETTINGS, *(name + SEQUENCE for name in names if name.isidentifier())}
        except (Error, ValueError, KeyError, TypeError, AttributeError):
            return set()


def _lowered(executable: Executable, inputs: Mapping[str, Any]) -> dict[str, str]:
    """The inputs become constants."""
    from xdsl.context import Context

    from qstrata._driver.pipeline import compiling
    from qstrata.dialects import controller
    from qstrata.dialects.ir import fast_ir
    from qstrata.runtime.host.values import bind_inputs

    if executable._streams is None:
        raise Error("this executable was not compiled here for a cluster; give the folder that --emit q1asm wrote")
    values = bind_inputs(executable._image.inputs, inputs, None, executable._image.manifest.dt)
    with compiling():
        module = fast_ir.clone(executable._streams)
        for op in fast_ir.ops_under(module.body.block):
            if isinstance(op, controller.InstructionOp) and op.instruction[0] == "input" and op.parent is not None:
                register, entry = op.instruction[1]
                fast_ir.insert(
                    controller.instruction_op("move", (register, values[int(str(entry))]), op.location), op.parent, op
                )
                fast_ir.erase(op)
        for lowering in Qblox().passes(1):
            lowering.apply(Context(), module)
        return Qblox().files(module)


def run(
    cluster: Any,
    program: Executable | str | os.PathLike[str],
    shots: int = DEFAULT_SHOTS,
    inputs: Mapping[str, Any] | None = None,
    *,
    timeout: float = 60.0,
) -> "Result":
    """Upload an executable, or the folder that `--emit q1asm` wrote, to a `Cluster`, and run it.

    `timeout` is the seconds that it may take beyond those of its shots.
    """
    from qstrata.runtime.instruments.qblox_cluster import Upload

    if isinstance(program, Executable):
        return Upload(_lowered(program, inputs or {}).__getitem__, Path()).run(cluster, shots, timeout)
    if inputs or not isinstance(program, str | os.PathLike):
        raise Error("a program for a cluster is an Executable, which may have inputs, or a folder of sequences")
    return Upload(lambda name: read_text(Path(program, name)), Path(program)).run(cluster, shots, timeout)
