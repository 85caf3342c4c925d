"""Compiling the kernel with numba, to an object file that needs nothing of numba or of Python."""

from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import carray, types

from qstrata.transforms.mapping.search import kernel
from qstrata.transforms.mapping.search.kernel import Device, Plan, Style, Trial
from qstrata.transforms.mapping.search.kernel_copies import with_names

_CALLER = """
define void @{entry}(ptr %rows, ptr %sizes, ptr %distances) {{
  %result = alloca ptr
  %fault = alloca ptr
  call i32 @"{callee}"(ptr %result, ptr %fault, ptr %rows, ptr %sizes, ptr %distances)
  ret void
}}
"""


def _jit(function: FunctionType) -> Any:
    # The kernel allocates nothing, and counting references to its arrays would take most of its time.
    return numba.njit(_nrt=False, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


def _entry() -> Any:
    """The arrays come in the order of the kernel's arguments. Their sizes are followed by its numbers."""
    names = with_names({}, _jit)
    search, find_distances = names["search"], names["find_distances"]
    row = numba.njit(inline="always")(lambda rows, sizes, at: carray(rows[at], sizes[at]))
    table = numba.njit(inline="always")(lambda rows, sizes, at, count: carray(rows[at], (count, sizes[at] // count)))
    numbers = kernel.ARRAYS

    def entry(r: Any, s: Any, distances: Any) -> None:
        size = s[numbers]
        places = row(r, s, 0), row(r, s, 1), row(r, s, 2), row(r, s, 3), row(r, s, 4), row(r, s, 5), row(r, s, 6)
        device = Device(size, carray(distances, size * size), *places)
        if s[numbers + 1] < 0:
            find_distances(device, row(r, s, 7))
            return
        by_task = row(r, s, 7), row(r, s, 8), row(r, s, 9), row(r, s, 10), row(r, s, 11)
        by_slot = (
            row(r, s, 12),
            row(r, s, 13),
            row(r, s, 14),
            row(r, s, 15),
            row(r, s, 16),
            row(r, s, 17),
            row(r, s, 18),
        )
        plan, n = Plan(s[numbers + 1], *(by_task + by_slot)), s[31] + 1
        style = Style(
            row(r, s, 19), s[numbers + 2], s[numbers + 3], s[numbers + 4], s[numbers + 5] > 0, s[numbers + 6] > 0
        )
        first = table(r, s, 20, n), table(r, s, 21, n), table(r, s, 22, n), table(r, s, 23, n), table(r, s, 24, n)
        second = table(r, s, 25, n), table(r, s, 26, n), table(r, s, 27, n), table(r, s, 28, n), table(r, s, 29, n)
        trials = Trial(*(first + second + (table(r, s, 30, n),)))
        search(device, plan, style, trials, row(r, s, 31), row(r, s, 32), row(r, s, 33), row(r, s, 34), s[numbers + 7])

    return numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(entry)


def object_code(name: str) -> bytes:
    """For any processor of this kind, so that a shared folder can hold it."""
    entry, words = _entry(), types.CPointer(types.int64)
    entry.compile(signature := (types.CPointer(words), words, types.CPointer(types.int16)))
    callee = entry.overloads[signature].fndesc.llvm_func_name
    module = llvm.parse_assembly(entry.inspect_llvm(signature) + _CALLER.format(entry=name, callee=callee))
    for function in module.functions:
        if not function.is_declaration and function.name != name:
            function.linkage = "internal"
    machine = llvm.Target.from_default_triple().create_target_machine(opt=3, jit=True)
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    builder.getModulePassManager().run(module, builder)
    code: bytes = machine.emit_object(module)
    return code
