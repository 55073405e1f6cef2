"""What a user should know about a result: in English for the terminal, and as facts for the publication."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from sterbefall.errors import SterbefallWarning


@dataclass(frozen=True)
class Note:
    """One remark. `kind` and `facts` (JSON values, dates as ISO text) give the German wording."""

    kind: str
    text: str
    facts: Mapping[str, object] = field(default_factory=dict, compare=False)
    lags: tuple[int, ...] | None = None  # the rows of a nowcast that it concerns; None for all of them


def listed(names: Sequence[str], most: int = 5, separator: str = ", ") -> str:
    return separator.join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def announce(notes: Iterable[Note]) -> tuple[str, ...]:
    """Warn once of each note, and return their texts."""
    texts = tuple(dict.fromkeys(note.text for note in notes))
    for text in texts:
        warnings.warn(text, SterbefallWarning, stacklevel=3)
    return texts
