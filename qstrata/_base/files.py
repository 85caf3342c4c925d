"""Reading text as people save it, and writing output whole or not at all."""

import codecs
import os
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path

from qstrata._base.diagnostics import Error, Place

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # Every format that we read starts with an ASCII character, which gives unmarked UTF-16 away.
    if data[1:2] == b"\0":
        return ("utf-16-le",)
    if data[:1] == b"\0":
        return ("utf-16-be",)
    return ("utf-8", "cp1252")


def normalize(text: str) -> str:
    """Text with no byte-order mark, and with every line ended by a line feed."""
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes, name: str) -> str:
    for encoding in _encodings(data):
        try:
            return normalize(data.decode(encoding))
        except UnicodeDecodeError:
            continue
    raise Error("this is not text in UTF-8, UTF-16 or Windows-1252", Place(name))


def read_text(path: Path) -> str:
    try:
        return decode(path.read_bytes(), str(path))
    except (OSError, ValueError) as error:
        raise Error(f"cannot read this file: {_reason(error)}", Place(str(path))) from None


def _reason(error: Exception) -> str:
    return (error.strerror if isinstance(error, OSError) else None) or str(error)


def _scratch_beside(path: Path, purpose: str) -> Path:
    return path.with_name(f".{path.name}.{purpose}{os.getpid()}")


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def write_bytes(path: Path, data: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one."""
    try:
        is_descriptor = str(path.absolute()).startswith(("/dev/std", "/dev/fd/", "/proc/"))
        if is_descriptor or (path.exists() and not path.is_file()):
            # A pipe or a device cannot be replaced, nor can a file that a shell has opened for us.
            with path.open("ab") as stream:
                stream.write(data)
            return
        final = path.resolve()
        final.parent.mkdir(parents=True, exist_ok=True)
        draft = _scratch_beside(final, "new")
        try:
            draft.write_bytes(data)
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise Error(f"cannot write this file: {_reason(error)}", Place(str(path))) from None


def write_folder(path: Path, files: Mapping[str, str], outdated: Callable[[Path], set[str]]) -> None:
    """Put `files` in a folder, all of them or none.

    `outdated` names the files of an earlier output in that folder, which give way. Any other file
    stays, and it is an error for a new file to take its name.
    """
    try:
        final = path.resolve()
        if final.exists() and not final.is_dir():
            raise Error("this is a file, and the output is a folder", Place(str(path)))
        if not final.exists():
            final.parent.mkdir(parents=True, exist_ok=True)
            _stage(_scratch_beside(final, "new"), files, lambda draft: draft.replace(final))
            return
        old = {name for name in outdated(final) if (final / name).is_file()}
        for name in files:
            if name not in old and (final / name).exists():
                raise Error(f"the output would overwrite {name}, which qstrata did not write", Place(str(path)))
        _stage(_scratch_beside(final / "qstrata", "new"), files, lambda draft: _exchange(draft, final, old))
    except OSError as error:
        raise Error(f"cannot write this folder: {_reason(error)}", Place(str(path))) from None


def _stage(draft: Path, files: Mapping[str, str], commit: Callable[[Path], object]) -> None:
    draft.mkdir()
    try:
        for name, text in files.items():
            (draft / name).write_bytes(text.encode("utf-8", "backslashreplace"))
        commit(draft)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _exchange(draft: Path, final: Path, old: set[str]) -> None:
    new = sorted(file.name for file in draft.iterdir())
    retired = draft / ".old"
    retired.mkdir()
    moves = [(final / name, retired / name) for name in sorted(old)]
    moves += [(draft / name, final / name) for name in new]
    done = 0
    try:
        for source, destination in moves:
            source.replace(destination)
            done += 1
    except BaseException:
        for source, destination in reversed(moves[:done]):
            destination.replace(source)
        raise
