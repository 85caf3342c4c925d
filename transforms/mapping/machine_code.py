"""The kernel as machine code. numba makes it once; from then on it loads in a tenth of the time that numba does."""

import ctypes
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

from qstrata.diagnostics import Error
from qstrata.files import write_bytes

ENTRY = "qstrata_kernel"
_SOURCES = ("kernel.py", "compilation.py")
_DIGEST = 32
_engines: list[object] = []
"""They own the code."""


@cache
def _files() -> list[Path]:
    """Beside the package, or else in the user's cache."""
    here = Path(__file__).parent
    host = sys.platform + (os.uname().machine if hasattr(os, "uname") else os.environ.get("PROCESSOR_ARCHITECTURE", ""))
    name = (
        f"kernel-{sha256(b''.join([host.encode(), *((here / s).read_bytes() for s in _SOURCES)])).hexdigest()[:20]}.bin"
    )
    folders = [here / "__pycache__"]
    with suppress(RuntimeError):
        folders.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "qstrata"))
    return [folder / name for folder in folders]


def stored() -> bytes | None:
    for file in _files():
        with suppress(OSError):
            data = file.read_bytes()
            if sha256(data[_DIGEST:]).digest() == data[:_DIGEST]:
                return data[_DIGEST:]
    return None


def made() -> bytes:
    """Where no folder can be written, each process makes it again."""
    from qstrata.progress import begin
    from qstrata.transforms.mapping.compilation import object_code

    begin("compile the router, once")
    code = object_code(ENTRY)
    for file in _files():
        with suppress(Error):
            write_bytes(file, sha256(code).digest() + code)
            break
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
