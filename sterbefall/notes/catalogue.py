"""Reads the catalogue of notes: the TOML files in this folder, one for each area.

A table `[kind]` is an `Entry`. Its wordings are sentences as `sterbefall.language` fills them.

A table `[words.name]` is a branch, which a sentence calls as `{@name}`. Its `by` names the fact that chooses
the case, and each case holds its wordings side by side. A case is called after the fact's value, such as
`true`, `0`, `"[]"` or `constant`, or else `masked` (None), `negative` or `absent` (from an older record).
The case `other` takes the rest. With `each = true`, the fact is a list, and its items' words are listed.
"""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# Where readers find a note. The reasons of the gate are printed only if an edition was forced.
PLACES = ("first-page", "gate", "remarks", "back-test", "none")


@dataclass(frozen=True)
class Entry:
    """All that is settled about one kind of note. It is private unless it says that it is public."""

    terminal: str = ""
    advice: str = ""  # follows the terminal's wording, and names a reading option
    de: str = ""
    en: str = ""
    public: bool = False
    place: str = "none"
    rank: int = 0  # within its place, the lowest comes first
    counts: Sequence[str] = ()  # the facts that count deaths, and so are masked when they are small
    private_facts: Sequence[str] = ()  # for the terminal alone; public files then get the English wording


def _read() -> tuple[dict[str, Entry], dict[str, dict[str, Any]]]:
    entries: dict[str, Entry] = {}
    words: dict[str, dict[str, Any]] = {}
    for file in sorted(Path(__file__).parent.glob("*.toml")):
        tables = tomllib.loads(file.read_text(encoding="utf-8"))
        words |= tables.pop("words", {})
        entries |= {kind: Entry(**table) for kind, table in tables.items()}
    return entries, words


ENTRIES, WORDS = _read()
