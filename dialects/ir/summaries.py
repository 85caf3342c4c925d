"""Remembering what a walk has found inside a construct, so that deep nesting does not cost quadratic time."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Found = TypeVar("Found")


class Summary(Generic[Key, Found]):
    """A function of an op or a block. A pass for which its answers cannot go stale may have them `remembered`."""

    def __init__(self, function: Callable[[Key], Found]) -> None:
        self._function, self.__doc__ = function, function.__doc__
        self._answers: ContextVar[dict[Key, Any] | None] = ContextVar(function.__name__, default=None)

    def __call__(self, key: Key) -> Found:
        if (answers := self._answers.get()) is None:
            return self._function(key)
        if key not in answers:
            answers[key] = self._function(key)
        answer: Found = answers[key]
        return answer

    @contextmanager
    def remembered(self) -> Iterator[None]:
        token = self._answers.set({})
        try:
            yield
        finally:
            self._answers.reset(token)
