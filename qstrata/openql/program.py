"""A program: kernels in order, in loops and under conditions, and its compilation."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from xdsl.dialects.builtin import ModuleOp

from qstrata._base.callers import caller, misuse, whole_number
from qstrata._base.diagnostics import Error, warn
from qstrata._base.files import write_text
from qstrata._driver.emitting import Recipe, recipe_for
from qstrata._driver.executables import Executable, PlatformExecutable
from qstrata._driver.pipeline import Compile, compiling
from qstrata._driver.products import PRODUCTS
from qstrata.dialects import qasm
from qstrata.dialects.ir.fast_ir import clone
from qstrata.dialects.semantics.openql_names import SUBCIRCUIT
from qstrata.openql.building import MOST_BITS, Building, Call
from qstrata.openql.kernel import Kernel
from qstrata.openql.operands import Operation
from qstrata.openql.options import get_option
from qstrata.openql.platform import Platform
from qstrata.target.embedding import file_data
from qstrata.target.platforms.model import QUMIS

_OPTIMIZING_OPTIONS = (
    "optimize",
    "clifford_prescheduler",
    "clifford_postscheduler",
    "clifford_premapper",
    "clifford_postmapper",
)
_TOFFOLIS = {"no": None, "NC": "fewest", "AM": "shallow"}


class Program:
    """A sequence of kernels. The paper's order of arguments, `Program(name, qubit_count, platform)`, works too."""

    def __init__(
        self,
        name: str,
        platform: Platform | int,
        qubit_count: int | Platform = 0,
        creg_count: int = 0,
        breg_count: int = 0,
    ) -> None:
        if isinstance(qubit_count, Platform):
            platform, qubit_count = qubit_count, platform
        if not isinstance(platform, Platform):
            raise misuse("a program needs a Platform")
        self.name, self.platform, self.creg_count = name, platform, creg_count
        self.breg_count = whole_number(breg_count, "a number of bits", MOST_BITS + 1)
        self.qubit_count = (
            whole_number(qubit_count, "the number of qubits", platform.get_qubit_number() + 1)
            or platform.get_qubit_number()
        )
        self._start, self._calls, self._kernels = caller(), list[Call](), list[Kernel]()

    def _part(self, part: "Kernel | Program") -> Callable[[Building], None]:
        """Return the function that builds a part. As in OpenQL, a kernel may still grow after it has been added."""
        if not isinstance(part, Kernel | Program) or part is self:
            raise misuse("a program can contain only a Kernel or another Program")
        self._kernels += [part] if isinstance(part, Kernel) else part._kernels
        calls = part._calls if isinstance(part, Kernel) else list(part._calls)
        return lambda building: building.run(calls)

    def _add(self, name: str, build: Callable[[Building], None]) -> None:
        label = re.sub(r"\s", "_", str(name))
        self._calls += (
            Call(caller(), (), lambda building: building.circuit.barrier((), f"{SUBCIRCUIT} {label}")),
            Call(caller(), (), build),
        )

    def add_kernel(self, k: Kernel) -> None:
        build = self._part(k)
        self._add(k.name, build)

    def add_program(self, p: "Program") -> None:
        self._calls.append(Call(caller(), (), self._part(p)))

    def add_for(self, k: "Kernel | Program", iterations: int) -> None:
        body, count = self._part(k), whole_number(iterations, "a number of iterations")

        def build(building: Building) -> None:
            with building.circuit.repeated(count):
                body(building)

        self._add(k.name, build)

    def add_if(self, k: "Kernel | Program", operation: Operation) -> None:
        self.add_if_else(k, Kernel("otherwise"), operation)

    def add_if_else(self, k_if: "Kernel | Program", k_else: "Kernel | Program", operation: Operation) -> None:
        sides, condition = (self._part(k_if), self._part(k_else)), _checked(operation)

        def build(building: Building) -> None:
            test, blocks = condition._truth(building.circuit), []
            for side in sides:
                with building.circuit.inside() as block:
                    side(building)
                blocks.append(block)
            building.circuit.branch(test, *blocks)

        self._add(k_if.name, build)

    def add_do_while(self, k: "Kernel | Program", operation: Operation) -> None:
        body, condition = self._part(k), _checked(operation)

        def build(building: Building) -> None:
            with building.circuit.inside() as block:
                body(building)
                repeats = condition._truth(building.circuit)
            building.circuit.while_loop(block, repeats)

        self._add(k.name, build)

    def _module(self, is_physical: bool) -> ModuleOp:
        calls = [call for kernel in self._kernels for call in kernel._calls]
        bits = max(self.qubit_count, self.breg_count, *(call.highest_bit + 1 for call in calls))
        # The mapper need not find room for the qubits after the last that is used.
        used = max((qubit for call in calls for qubit in call.qubits), default=0) + 1
        building = Building(
            self.platform,
            self._start,
            self.qubit_count if is_physical else min(used, self.qubit_count),
            bits,
            is_physical,
        )
        building.run(self._calls)
        return building.module()

    def _pipeline(
        self, optimize: bool | int | None, schedule: str | None, options: dict[str, Any]
    ) -> tuple[Compile, bool | str]:
        """Return the pipeline that the arguments and the global options ask for, and the mapper."""
        asked = any(get_option(name) == "yes" for name in _OPTIMIZING_OPTIONS) if optimize is None else optimize
        policy = schedule or ("uniform" if get_option("scheduler_uniform") == "yes" else get_option("scheduler"))
        level, mapper = 2 * asked if isinstance(asked, bool) else asked, options.pop("mapper", get_option("mapper"))
        settings: dict[str, Any] = {
            "toffoli": _TOFFOLIS[get_option("decompose_toffoli")],
            "trials": None if level > 1 else 2,
        }
        settings["objective"] = "duration" if mapper is True or "minextend" in str(mapper) else "gates"
        target = json.dumps(file_data(self.platform._target))
        return Compile(target, level, str(policy).lower(), until="schedule", **settings | options), mapper

    def _lowered(self, recipe: Recipe, module: ModuleOp) -> ModuleOp:
        """Lower a copy of the module. If the platform's gates do not suffice, try again with OpenQL's default gates."""
        try:
            return recipe.apply(clone(module))
        except Error as error:
            if get_option("use_default_gates") == "no" or (extended := self.platform._with_default_gates()) is None:
                raise
            pipeline = replace(recipe.pipeline, target=json.dumps(file_data(extended._target)))
            try:
                lowered = recipe._replace(pipeline=pipeline).apply(clone(module))
            except Error:
                raise error from None
            warn(f"{error.message}; OpenQL's default gates are added to the platform", error.place)
            return lowered

    def _build_and_lower(self, recipe: Recipe, mapper: bool | str) -> tuple[ModuleOp, ModuleOp]:
        """Return the module as written, and lowered.

        OpenQL accepts a gate on uncoupled qubits even with no mapper, so such a script is routed, with a warning.
        """
        module = self._module(mapper in ("no", False))
        try:
            return module, self._lowered(recipe, module)
        except Error as error:
            if mapper != "no" or "are not coupled" not in error.message:
                raise
            movable = self._module(False)
            layout = ",".join(map(str, range(sum(isinstance(op, qasm.QubitOp) for op in movable.ops))))
            try:
                lowered = self._lowered(recipe._replace(pipeline=replace(recipe.pipeline, layout=layout)), movable)
            except Error:
                raise error from None
            warn(f"{error.message}, so the program is routed: its qubits start as numbered, and then move", error.place)
            return module, lowered

    def emit(
        self,
        kind: str,
        optimize: bool | int | None = None,
        schedule: str | None = None,
        *,
        level: str | None = None,
        **options: Any,
    ) -> str:
        """The text of any kind of `qstrata compile --emit`. The options are those of `compile`."""
        pipeline, mapper = self._pipeline(optimize, schedule, options)
        recipe = recipe_for(kind, level, pipeline, True)
        with compiling():
            return recipe.product.text(self._build_and_lower(recipe, mapper)[1])

    def compile(self, optimize: bool | int | None = None, schedule: str | None = None, **options: Any) -> Executable:
        """Write cQASM, and the platform's eQASM with its timed trace, to the option `output_dir`.

        `optimize` is a level, or true for 2. `schedule` is ASAP, ALAP or uniform. Further options are `mapper`,
        `tolerance`, `toffoli`, `objective` and `verify`. The executable runs with ideal gates.
        """
        if Path(self.name).name != self.name or not self.name.strip("."):
            raise misuse(f"the name of a program starts the names of its files, so it cannot be {self.name!r}")
        pipeline, mapper = self._pipeline(optimize, schedule, options)
        platform = self.platform._target.platform
        with compiling():
            unscheduled, module = self._build_and_lower(Recipe(pipeline, PRODUCTS["schedule"]), mapper)
            executable, no_passes = PlatformExecutable(module), Compile(until="source")
            jobs = {".qasm": (recipe_for("cqasm", None, Compile(), False), unscheduled)}
            jobs["_scheduled.qasm"] = Recipe(no_passes, PRODUCTS["cqasm"]), module
            files: dict[str, str | None] = {}
            if platform is not None and platform.instruction_set is not None:
                ending = "asm" if platform.instruction_set == QUMIS else "qisa"
                jobs[f".{ending}"] = Recipe(no_passes, PRODUCTS["eqasm"]), clone(module)
                files[f".t{ending}"] = f"{executable.trace()}\n"
            files |= {ending: _emit_or_warn(f"{self.name}{ending}", *job) for ending, job in jobs.items()}
        for ending, text in files.items():
            path = Path(get_option("output_dir"), self.name + ending)
            if text is None:
                path.unlink(missing_ok=True)
            else:
                write_text(path, text)
        return executable


def _checked(operation: Operation) -> Operation:
    if not isinstance(operation, Operation):
        raise misuse("a condition is an Operation")
    return operation


def _emit_or_warn(file: str, recipe: Recipe, module: ModuleOp) -> str | None:
    """Return the text of one file, or warn if its format cannot express the program.

    This is no error, since today's OpenQL writes no eQASM and so accepts such a script.
    """
    try:
        return recipe.product.text(recipe.apply(module))
    except Error as error:
        warn(f"{file} is not written: {error.message}", error.place)
        return None
