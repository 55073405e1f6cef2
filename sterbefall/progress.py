"""Lets long loops report their progress without knowing who shows it."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")
Reporter = Callable[[Iterable[Any], str, int], Iterable[Any]]

reporter: ContextVar[Reporter | None] = ContextVar("reporter", default=None)


def track(steps: Iterable[T], description: str, total: int) -> Iterable[T]:
    show = reporter.get()
    return steps if show is None else show(steps, description, total)
