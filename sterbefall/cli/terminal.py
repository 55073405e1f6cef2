"""Prints tables to standard output, and messages and progress to standard error."""

import io
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol

from sterbefall.errors import SterbefallWarning

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_bar_is_shown = ContextVar("bar_is_shown", default=False)


class Summarised(Protocol):
    def summary(self) -> str: ...


def tolerate_any_character() -> None:
    """Replaces characters that the output cannot encode, as in a pipe or a log file on Windows."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def _harmless(text: str) -> str:
    """Replaces control characters, so that a name from a file cannot steer the terminal."""
    return _CONTROL.sub("?", text)


def tell(message: str) -> None:
    """Prints a message to standard error."""
    print(_harmless(message), file=sys.stderr)


def show(result: Summarised, out: object = None) -> None:
    """Print the result for people, or say where it went."""
    if out is None:
        print(_harmless(result.summary()))
    elif str(out) != "-":
        tell(f"Wrote {out}")


def show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    """Prints a warning as one line, in the place of `warnings.showwarning`."""
    tell(f"{'Note' if issubclass(category, SterbefallWarning) else category.__name__}: {message}")


@contextmanager
def warnings_last() -> Iterator[None]:
    """Keeps back the warnings of a block, and prints them after all else that it prints."""
    with warnings.catch_warnings(record=True) as caught:
        try:
            yield
        finally:
            sys.stdout.flush()  # or a log file would have them first
            for warning in caught:
                show_warning(warning.message, warning.category)


def progress_bar(steps: Iterable[Any], description: str, total: int) -> Iterator[Any]:
    """Yields the steps under a progress bar. Only the outermost loop gets one, and only on a terminal."""
    if _bar_is_shown.get() or not sys.stderr.isatty():
        yield from steps
        return
    from rich.console import Console
    from rich.progress import track

    _bar_is_shown.set(True)
    try:
        yield from track(steps, description, total=total, console=Console(stderr=True), transient=True)
    finally:
        _bar_is_shown.set(False)
