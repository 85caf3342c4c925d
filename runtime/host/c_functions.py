"""Externs that are C functions of a shared library, called by the types that the program declares."""

import ctypes
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.source_types import SourceType


@cache
def _c_type(type_: SourceType) -> Any:
    if type_.kind == "complex":
        part = _c_type(type_.part)
        return type("Complex", (ctypes.Structure,), {"_fields_": [("real", part), ("imag", part)]})
    if type_.kind in ("float", "angle", "duration", "fixed"):
        return ctypes.c_float if type_.kind == "float" and type_.width < 64 else ctypes.c_double
    if type_.kind == "bool":
        return ctypes.c_bool
    if type_.width > 64:
        raise ExecutionError(f"C has no type for {type_}")
    bits = next(bits for bits in (8, 16, 32, 64) if bits >= type_.width)
    return getattr(ctypes, f"c_{'int' if type_.kind == 'int' else 'uint'}{bits}")


def _to_c(value: Any, type_: SourceType) -> Any:
    return _c_type(type_)(value.real, value.imag) if type_.kind == "complex" else value


def _from_c(value: Any) -> Any:
    return complex(value.real, value.imag) if isinstance(value, ctypes.Structure) else value


def _rows(array: list[Any], dimensions: int) -> list[list[Any]]:
    return [array] if dimensions == 1 else [row for part in array for row in _rows(part, dimensions - 1)]


def typed_function(pointer: Any, result: SourceType | None, parameters: Sequence[SourceType]) -> Callable[..., Any]:
    """Wrap a C function so that it takes and returns Python values.

    An array is passed as a pointer to its elements in row-major order, followed by their number as a `size_t`.
    """
    types: list[Any] = []
    for type_ in parameters:
        types += [ctypes.POINTER(_c_type(type_.element)), ctypes.c_size_t] if type_.element else [_c_type(type_)]
    # The cast makes a new pointer, so the prototype of the caller's pointer is not changed.
    function = ctypes.cast(pointer, ctypes.CFUNCTYPE(result and _c_type(result), *types))

    def call(*arguments: Any) -> Any:
        given, arrays = [], []
        for value, type_ in zip(arguments, parameters, strict=True):
            if type_.element is None:
                given.append(_to_c(value, type_))
                continue
            rows = _rows(value, len(type_.shape))
            elements = [_to_c(element, type_.element) for row in rows for element in row]
            arrays.append((rows, (_c_type(type_.element) * len(elements))(*elements)))
            given += [arrays[-1][1], len(elements)]
        answer = function(*given)
        for rows, buffer in arrays:
            changed = map(_from_c, buffer)
            for row in rows:
                row[:] = [next(changed) for _ in row]
        return _from_c(answer)

    return call
