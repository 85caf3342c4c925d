"""Copying the kernel's functions, so that each engine can wrap or replace them."""

from collections.abc import Callable
from types import FunctionType
from typing import Any

from qstrata.transforms.mapping.search import kernel


def with_names(replacements: dict[str, Any], wrap: Callable[[FunctionType], Any]) -> dict[str, Any]:
    """A second copy of the kernel, whose functions call each other."""
    names = dict(vars(kernel))
    for name, function in vars(kernel).items():
        if isinstance(function, FunctionType) and function.__module__ == kernel.__name__:
            names[name] = replacements.get(name) or wrap(FunctionType(function.__code__, names))
    return names
