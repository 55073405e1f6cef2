"""A column as its distinct texts and a code per row, so that each text is parsed only once."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sterbefall.arrays import Floats, Ints
from sterbefall.files.sources import limits
from sterbefall.notes import Note

Mask = NDArray[np.bool_]

_STEP = 2**18

MISSING = frozenset(
    {"", "NA", "N/A", "n/a", "#N/A", "#NV", "NaN", "nan", "NaT", "NULL", "null", "None", "<NA>", "."}
)


@dataclass(frozen=True, eq=False)
class Cells:
    texts: list[str]
    codes: NDArray[np.integer]  # per row, a position in `texts`

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Cells":
        seen: dict[str, int] = {}
        codes = np.array([seen.setdefault(text, len(seen)) for text in texts], np.int32)
        return cls(list(seen), codes)

    @classmethod
    def empty(cls, rows: int) -> "Cells":
        return cls([""], np.broadcast_to(np.uint8(0), rows))

    def where(self, test: Callable[[str], object]) -> Mask:
        """Marks the rows whose text passes a test."""
        return np.array([bool(test(text)) for text in self.texts])[self.codes]

    def weights(self) -> Ints:
        """The number of rows with each text."""
        weights = np.zeros(len(self.texts), np.int64)
        for start in range(0, len(self.codes), _STEP):  # since bincount first widens its input to 64 bits
            weights += np.bincount(self.codes[start : start + _STEP], minlength=len(weights))
        return weights

    def take(self, rows: Mask) -> "Cells":
        return self if rows.all() else Cells(self.texts, self.codes[rows])

    @classmethod
    def combined(cls, columns: Sequence["Cells"], join: Callable[..., str]) -> "Cells":
        """One column from several. `join` is called once for each combination of their texts."""
        codes, first = combinations([column.codes for column in columns])
        texts = ([clean(column.texts[code]) for code in column.codes[first].tolist()] for column in columns)
        return cls(list(map(join, *texts)), codes)


def combinations(columns: Iterable[np.ndarray]) -> tuple[Ints, Ints]:
    """For each row the number of its combination of whole numbers, and for each combination a row."""
    codes: Any = 0
    for column in columns:
        low = int(column.min(initial=0))
        codes = pd.factorize(
            codes * (int(column.max(initial=0)) - low + 1) + (column.astype(np.int64) - low)
        )[0]
    rows = np.zeros(codes.max(initial=-1) + 1, np.int64)
    rows[codes] = np.arange(len(codes))
    return codes, rows


class Collector:
    """Joins the blocks of one column, in as few bytes per row as its distinct texts allow."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._seen: dict[str, int] = {}
        self._codes: list[NDArray[np.integer]] = [np.empty(0, np.uint8)]

    def add(self, cells: Cells) -> None:
        seen = self._seen
        positions = [seen.setdefault(text, len(seen)) for text in cells.texts]
        fix = "Is it the right column? Name another with --column."
        limits.enforce(len(seen), limits.DISTINCT_VALUES, f"The column {self.name}", "different values", fix)
        codes = np.array(positions, np.min_scalar_type(len(seen)))
        # A block of one text, as for a column that the table lacks, takes no memory until it is joined.
        self._codes.append(
            np.broadcast_to(codes, len(cells.codes)) if len(codes) == 1 else codes[cells.codes]
        )

    def joined(self) -> Cells:
        return Cells(
            list(self._seen),
            np.concatenate(self._codes, dtype=np.min_scalar_type(len(self._seen)), casting="unsafe"),
        )


@dataclass(frozen=True, eq=False)
class Parsed:
    """What the distinct texts of a column mean."""

    values: Floats  # per text: a day, a number or a position in `labels`; NaN if unreadable
    form: str = ""
    labels: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    is_week: Sequence[bool] = ()  # per text, for dates


def clean(text: str) -> str:
    """Without padding, and without the ="01" by which exports make Excel keep a leading zero."""
    text = text.strip().strip("\u200b\ufeff\u200e\u200f")
    return (
        text[2:-1].strip() if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text
    )


def shown(text: str) -> str:
    """A cell for a message. It is cut short, since a broken row may have put a whole record into it."""
    text = text.strip()
    return repr(text if len(text) <= 30 else text[:20] + "…")


def to_text(value: object) -> str:
    """A typed cell of a workbook or data frame, in a form that has only one reading."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating | Decimal):
        return _number_text(float(value))
    if isinstance(value, dt.datetime):
        return value.isoformat() if value.tzinfo else value.date().isoformat()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value)


def _number_text(number: float) -> str:
    if number != number:
        return ""
    if number.is_integer():
        return str(int(number))
    text = repr(number)
    return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 would pass for 1,234
