"""What a user should know about a result. A note is a kind and its facts, and the catalogue words it."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sterbefall.errors import SterbefallWarning
from sterbefall.notes.wording import ENTRIES, PLACES, PLAIN_ENGLISH, READERS, TERMINAL, Entry, listed

__all__ = ["Note", "announce", "listed", "sentences"]


@dataclass(frozen=True)
class Note:
    """One remark. Its `facts` are JSON values, with dates as ISO text. Its `text` is for the terminal."""

    kind: str
    facts: Mapping[str, Any] = field(default_factory=dict, compare=False)
    lags: tuple[int, ...] | None = None  # the rows of a nowcast that it concerns; None for all of them
    stored_text: str | None = field(default=None, compare=False)  # stands in place of the catalogue's
    text: str = field(init=False)

    def __post_init__(self) -> None:
        text = self.stored_text
        if text is None:
            text = TERMINAL.fill(f"{self.entry.terminal} {self.entry.advice}", **self.facts).strip()
        object.__setattr__(self, "text", text)

    @property
    def entry(self) -> Entry:
        """The catalogue's entry for this kind. A kind that only an older record knows is private."""
        return ENTRIES.get(self.kind) or Entry(terminal=f"[{self.kind}]")

    def without_advice(self) -> "Note":
        """Leaves out the sentence that names a reading option, for a file that takes no such options."""
        return replace(self, stored_text=TERMINAL.fill(self.entry.terminal, **self.facts))

    def masked(self, below: int) -> "Note":
        """Replaces each count of deaths under `below`, other than zero, by None, and words the note anew."""
        small = [name for name in self.entry.counts if 0 < abs(self.facts.get(name) or 0) < below]
        if not small:
            return self
        facts = {**self.facts, **dict.fromkeys(small), "below": below}
        # An older record may lack facts that the terminal's wording needs, but it has the bulletin's.
        return replace(self, facts=facts) if self.stored_text is None else self._in_english(facts)

    def published(self) -> "Note":
        """Returns what a public file may hold of this note. Of a private note, that is only its kind."""
        if not self.entry.public:
            return Note(self.kind, stored_text=f"[{self.kind}]")
        facts = {name: fact for name, fact in self.facts.items() if name not in self.entry.private_facts}
        if self.entry.private_facts:
            return self._in_english(facts)
        if facts.get("message") and self.stored_text is None:  # an error may quote a path, a cell or a count
            return replace(self, facts={**facts, "message": ""})
        return self

    def _in_english(self, facts: Mapping[str, Any]) -> "Note":
        return replace(self, facts=facts, stored_text=PLAIN_ENGLISH.fill(self.entry.en, **facts))


def sentences(notes: Iterable[Note], code: str, *places: str) -> list[str]:
    """Words the public notes of these places in the language "de" or "en": each once, the gravest first."""
    shown = [note.published() for note in notes if note.entry.public and note.entry.place in places]
    shown.sort(key=lambda note: (PLACES.index(note.entry.place), note.entry.rank))
    said = (READERS[code].fill(getattr(note.entry, code), **note.facts) for note in shown)
    return [sentence for sentence in dict.fromkeys(said) if sentence]


def announce(notes: Iterable[Note]) -> tuple[str, ...]:
    """Warn once of each note, and return their texts."""
    texts = tuple(dict.fromkeys(note.text for note in notes))
    for text in texts:
        warnings.warn(text, SterbefallWarning, stacklevel=3)
    return texts
