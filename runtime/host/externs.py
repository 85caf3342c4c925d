"""Finding the function of an extern, and calling it with the machine's values."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qstrata._base.diagnostics import Error, Place
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.runtime.host.values import Declared, to_machine, to_python

Externs = Mapping[str, Callable[..., Any]]

_STANDARD_EXTERNS: dict[tuple[str, tuple[str, ...]], Callable[..., Any]] = {
    ("boxcar", ("complex[]",)): sum,
    ("discriminate", ("complex",)): lambda iq: iq.real > 0,
    **{("threshold", ("complex", kind)): lambda iq, level: iq.real > level for kind in ("float", "int")},
}
"""OpenPulse's standard functions, for a program that declares them as externs and is given no implementation."""


def _function_for(declared: Declared, externs: Externs) -> Callable[..., Any]:
    name, (result, *parameters), place = declared
    try:
        function = externs[name]
    except KeyError:
        kinds = tuple((type_.element or type_).kind + "[]" * bool(type_.shape) for type_ in parameters if type_)
        if (standard := _STANDARD_EXTERNS.get((name, kinds))) is not None:
            return standard
        raise Error(f"no function is given for extern '{name}'", place) from None
    if not callable(function):
        raise Error(f"extern '{name}' needs a function, not {type(function).__name__}", place)
    if not hasattr(function, "restype"):
        return function
    from qstrata.runtime.host.c_functions import typed_function

    try:
        return typed_function(function, result, list(filter(None, parameters)))
    except ExecutionError as error:
        raise Error(f"extern '{name}' cannot be a C function: {error}", place) from None


def bind_extern(declared: Declared, externs: Externs) -> Callable[[Sequence[Any], Callable[[], Place | None]], Any]:
    """Return a function that calls an extern, given its arguments as machine values and a way to locate the call.

    That function returns the result, or 0 if there is none, followed by the new value of each mutable array.
    """
    name, result, parameters = declared.name, declared.types[0], list(filter(None, declared.types[1:]))
    function = _function_for(declared, externs)

    def call(arguments: Sequence[Any], locate: Callable[[], Place | None]) -> Any:
        given = [to_python(*pair) for pair in zip(arguments, parameters, strict=True)]
        try:
            value = function(*given)
        except (Exception, SystemExit) as failure:
            raise Error(f"extern '{name}' failed: {type(failure).__name__}: {failure}", locate()) from failure
        try:
            arrays = [to_machine(*pair) for pair in zip(given, parameters, strict=True) if pair[1].is_mutable]
            return 0 if result is None else to_machine(value, result), *arrays
        except ExecutionError as error:
            raise Error(f"the result of extern '{name}' {error}", locate()) from None

    return call
