"""What figures, tables and documents ask of a language. `english` has only the words of the bulletin."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any, Protocol

Texts = dict[str, str | Sequence[str]]


class Language(Protocol):
    NAME: str  # of its package in publication/
    LOCALE: str

    def number(self, value: float, digits: int = 0) -> str: ...
    def signed(self, value: float, digits: int = 0) -> str: ...
    def percent(self, share: float, digits: int = 0) -> str: ...
    def week(self, week: int) -> str: ...
    def short_date(self, day: int) -> str: ...
    def say(self, key: str, *facts: Any) -> Any:
        """A label, a sentence, or all the `Texts` of a section. The German PHRASES list the keys."""


def look_up(package: str, key: str, *facts: Any) -> Any:
    """The key "excess.band" is the entry "band" of PHRASES in excess.py; a bare key is in labels.py."""
    part, _, name = key.rpartition(".")
    module = "sterbefall.epidemiology.wording" if part == "epidemic" else f"{package}.{part or 'labels'}"
    phrase = import_module(module).PHRASES[name]
    return phrase(*facts) if callable(phrase) else phrase
