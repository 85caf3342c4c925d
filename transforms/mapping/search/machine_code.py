"""The kernel as machine code. numba makes it once; from then on it loads in a tenth of the time that numba does."""

import ctypes
import os
import sys
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path

from qstrata._base.caches import read_cached, write_cached
from qstrata._base.progress import begin

ENTRY = "qstrata_kernel"
_SOURCES = ("kernel.py", "compilation.py")
_engines: list[object] = []
"""They own the code."""


@cache
def _file() -> str:
    host = sys.platform + (os.uname().machine if hasattr(os, "uname") else os.environ.get("PROCESSOR_ARCHITECTURE", ""))
    sources = b"".join(Path(__file__).with_name(name).read_bytes() for name in _SOURCES)
    return f"kernel-{sha256(host.encode() + sources).hexdigest()[:20]}.bin"


def stored() -> bytes | None:
    return read_cached(_file())


def made() -> bytes:
    """Where no folder can be written, each process makes it again."""
    from qstrata.transforms.mapping.search.compilation import object_code

    begin("compile the router, once")
    write_cached(_file(), code := object_code(ENTRY))
    return code


def loaded(code: bytes) -> Callable[..., None]:
    """A function of three addresses, which lets other threads run."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    engine = llvm.create_mcjit_compiler(
        llvm.parse_assembly(""), llvm.Target.from_default_triple().create_target_machine()
    )
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    function: Callable[..., None] = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3)(engine.get_function_address(ENTRY))
    return function
