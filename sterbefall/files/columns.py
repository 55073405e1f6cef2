"""What a reader asks for."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Column:
    """A column to look for. Names are compared without regard to case, spaces, punctuation and umlauts."""

    name: str  # in the result, and in `--column NAME=HEADER`
    kind: Literal["date", "text", "integer", "number"]
    aliases: tuple[str, ...] = ()  # where a file has several of them, the earliest wins
    required: bool = True
    blank: bool = False  # whether a cell may be empty; it becomes NaT, NaN or ""
