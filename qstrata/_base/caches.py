"""Files that only save time. They stand beside the package, or else in the user's cache, or nowhere."""

import os
from contextlib import suppress
from pathlib import Path
from zlib import crc32

_SUM = 4


def _folders() -> list[Path]:
    folders = [Path(__file__).with_name("__pycache__")]
    with suppress(RuntimeError):
        folders.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "qstrata"))
    return folders


def read_cached(name: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError):
            data = (folder / name).read_bytes()
            if len(data) > _SUM and crc32(data[_SUM:]) == int.from_bytes(data[:_SUM]):
                return data[_SUM:]
    return None


def write_cached(name: str, data: bytes) -> None:
    from qstrata._base.diagnostics import Error
    from qstrata._base.files import write_bytes

    for folder in _folders():
        with suppress(Error):
            write_bytes(folder / name, crc32(data).to_bytes(_SUM) + data)
            return
