"""Finding the header row of a table, and in it the columns that a reader asks for."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import clean, shown
from sterbefall.files.columns.date_forms import is_value

HEAD_ROWS = 200  # a header is looked for in so many rows that are not empty
PICKED = "picked by: "  # starts the name of a column by which the user picks rows
FOR_TOTALS = "for totals: "  # starts the name of a column that is read only to find its rows of totals

Row = list[str]
_LOOK_AHEAD = 15
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_ADDITION = re.compile(r"\(.*?\)|\[.*?\]|\s\d\)$|[¹²³]|^(ï»¿|ï\.\.)")


@dataclass(frozen=True)
class Column:
    """A column to look for. Names are compared without regard to case, spaces, punctuation and umlauts."""

    name: str  # in the result, and in `--column NAME=HEADER`
    kind: Literal["date", "text", "integer", "number"]
    aliases: tuple[str, ...] = ()  # where a file has several of them, the earliest wins; "#2" is a position
    required: bool = True
    blank: bool = False  # whether a cell may be empty; it becomes NaT, NaN or ""
    synonyms: tuple[str, ...] = ()  # rank before the aliases and alike, so a file with two is ambiguous
    unknown: tuple[str, ...] = ()  # further texts that stand for an empty cell
    pieces: tuple["Column", ...] = ()  # the year and the month that complete a number of a week or a day


@dataclass(frozen=True)
class Request:
    columns: tuple[Column, ...]
    chosen: Mapping[str, str]  # from --column; an empty header means to do without the column
    partly: tuple[str, ...] = ()  # columns whose chosen header only some of the tables need to have
    reshape: Callable[[Any], Any] | None = None  # from a page to one of long rows, or to None to pass it over
    by_content: Callable[[Any, dict[str, int]], dict[str, int]] | None = (
        None  # corrects the places in a table
    )

    def is_required(self, column: Column) -> bool:
        return column.required or (bool(self.chosen.get(column.name)) and column.name not in self.partly)

    def positions(self, column: Column, row: Row) -> list[int]:
        """Where the column may be; more than one place means that the header is ambiguous."""
        if column.name in self.chosen:
            header = self.chosen[column.name]
            exact = [position for position, cell in enumerate(row) if header and clean(cell) == header]
            named = exact or _positions((header,), row, keys(row))
            if named or not header or column.name not in self.partly:
                return named
        found = keys(row)
        for names in ((column.name,), column.synonyms, *((alias,) for alias in column.aliases)):
            if places := [
                place for place in _positions(names, row, found) if key(row[place]) not in self._taken
            ]:
                return places
        return []

    @cached_property
    def _taken(self) -> set[str]:
        return {key(self.chosen[column.name]) for column in self.columns if self.chosen.get(column.name)}

    @cached_property
    def _vocabulary(self) -> set[str]:
        """All names, to pass over rows of data quickly; none where a position may stand for a name."""
        names = [name for c in self.columns for name in (c.name, *c.synonyms, *c.aliases)]
        names += self.chosen.values()
        return set(map(key, names)) if all(key(name) and name[0] != "#" for name in names if name) else set()

    def fit(self, row: Row) -> tuple[int, int]:
        """How many required columns a row names, and how many in all."""
        if self._vocabulary and not any(name in self._vocabulary for names in keys(row) for name in names):
            return 0, 0
        found = [column for column in self.columns if self.positions(column, row)]
        return sum(map(self.is_required, found)), len(found)

    def fits(self, head: Sequence[Row]) -> list[tuple[int, int]]:
        """Of the rows in order, until a little after the first that has all required columns."""
        needed, fits, end = sum(map(self.is_required, self.columns)), list[tuple[int, int]](), len(head)
        while len(fits) < end:
            fits.append(self.fit(head[len(fits)]))
            if fits[-1][0] == needed:
                end = min(end, len(fits) + _LOOK_AHEAD)
        return fits

    def header_in(self, head: Sequence[Row]) -> int:
        """The position of the row that fits best. Of equal ones, it is the first with the most labels."""
        fits = self.fits(head)
        best = max(fits)
        # A row of data may have more known words than its header, such as Jahr and Anzahl.
        best = max(
            (
                fit
                for fit, row in zip(fits, head, strict=False)
                if fit[0] == best[0] > 0 and fit[1] > 1 and _is_all_labels(row)
            ),
            default=best,
        )
        if best == (0, 0):
            return plain_header(head)
        equal = [i for i, fit in enumerate(fits) if fit == best]
        return max(equal, key=lambda i: (_is_all_labels(head[i]) * sum(map(bool, map(clean, head[i]))), -i))

    def missing(self, row: Row) -> list[Column]:
        return [c for c in self.columns if self.is_required(c) and not self.positions(c, row)]

    def locate(self, row: Row, page: str) -> dict[str, int]:
        places = {column.name: self.positions(column, row) for column in self.columns}
        pieces = [piece.name for column in self.columns for piece in column.pieces]  # asked for when needed
        for name, found in places.items():
            if len(found) > 1 and name not in pieces:
                choices = " or ".join(
                    f"--column '{name}=#{place + 1}' for {shown(row[place])}" for place in found[:3]
                )
                raise InputError(
                    f"{page} has more than one column that may be {name}. Choose with {choices}."
                )
        return {name: found[0] for name, found in places.items() if len(found) == 1}

    def complaint(self, row: Row, page: str) -> str:
        missing = self.missing(row)
        wanted = " and no column ".join(map(self._described, missing))
        fix = f"Name the right one with --column {missing[0].name}=HEADER."
        return f"{page} has no column {wanted}. {listing(row)} {fix}"

    def _described(self, column: Column) -> str:
        if column.name in self.chosen:
            return f"{self.chosen[column.name]!r} for {column.name}"
        others = [name for name in (*column.synonyms, *column.aliases) if not name.startswith("#")]
        return f"{column.name} (or {', '.join(others[:3])})" if others else column.name


@lru_cache(maxsize=2**12)
def key(header: str) -> str:
    folded = unicodedata.normalize("NFKC", header).casefold().translate(_UMLAUTS)
    return "".join(filter(str.isalnum, folded))


def keys(row: Row) -> list[dict[str, list[int]]]:
    """The positions of a row's names, as they are and without additions such as (TT.MM.JJJJ)."""
    return _keys(tuple(row))


@lru_cache(maxsize=8)
def _keys(row: tuple[str, ...]) -> list[dict[str, list[int]]]:
    whole: dict[str, list[int]] = {}
    bare: dict[str, list[int]] = {}
    for position, cell in enumerate(row):
        if 0 < len(cell) < 200:
            whole.setdefault(key(cell), []).append(position)
            bare.setdefault(key(_ADDITION.sub("", cell)), []).append(position)
    return [whole, bare]


def _positions(names: Sequence[str], row: Row, found: list[dict[str, list[int]]]) -> list[int]:
    if len(names) == 1 and re.fullmatch(r"#[1-9]\d{0,4}", names[0]):
        position = int(names[0][1:]) - 1
        return [position] if position < len(row) and clean(row[position]) else []
    wanted = set(map(key, names)) - {""}
    matches = (sorted(place for name in wanted for place in spellings.get(name, [])) for spellings in found)
    return next(filter(None, matches), [])


def _is_all_labels(row: Row) -> bool:
    return not any(is_value(clean(cell)) for cell in row)


def plain_header(head: Sequence[Row]) -> int:
    """Without known names, the header is the first of the widest rows of words above the first values."""
    widths = [sum(map(bool, map(clean, row))) for row in head]
    first_values = next(
        (
            i
            for i, row in enumerate(head)
            if widths[i] >= max(widths) - 1
            and widths[i] > 1
            and not _is_all_labels(row)
            and not clean(row[0]).endswith(":")
        ),
        len(head),
    )
    return max(range(first_values), key=lambda i: (widths[i], -i), default=0)


def listing(row: Row) -> str:
    """A row with dates in it is no header but someone's record, and is not shown."""
    names = [shown(cell) for cell in row if clean(cell)]
    if not names or any(re.search(r"\d.*\d.*\d.*\d.*\d", cell) or is_value(clean(cell)) for cell in row):
        return "No header row was found; if the file has none, add one."
    return f"Its columns are {', '.join(names[:15])}{' and more' if names[15:] else ''}."
