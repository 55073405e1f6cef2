"""What text files, sheets and data frames have in common, and how a row of data is told from a remark."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from sterbefall.files.columns.coded_column import Cells, clean
from sterbefall.files.columns.date_forms import is_value, without_times
from sterbefall.files.columns.vocabulary import EXCEL_ERROR, is_total
from sterbefall.files.table.header import Row, key
from sterbefall.notes import Note

OPEN_END = "last line"  # the fact that a page has if that line lacks its line end
LAYOUT = "layout"  # the fact that a reshaped page has
DATE_SYSTEM = "date system"  # the fact that a workbook has if its days count from 1904

_OPENING = re.compile(
    r"[#*©]|[-_=–—]{3}|(daten)?stand\b|(quelle|source|anmerkung|hinweis|note)(n|en|e|s)?\b|\D*:$", re.I
)


class Shape(IntEnum):
    DATA = 0
    EMPTY = 1
    HEADER = 2  # repeated, as where deliveries were joined
    COMMENT = 3  # a sum or a line after #, which may stand anywhere
    REMARK = 4  # words that are a footnote at the end of a table, and a bad row inside it
    LONG = 5
    SHORT = 6
    QUOTE = 7
    CUT = 8


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows of a page."""

    lines: NDArray[np.int32]
    shapes: NDArray[np.int8]
    cells: Mapping[int, Cells]  # by the position of the column


@dataclass(frozen=True, eq=False)
class Plan:
    """Where the table lies on a page, and which of its columns are wanted."""

    header: Row
    line: int  # of the header
    wanted: tuple[int, ...]
    dates: tuple[int, ...]
    values: tuple[int, ...]  # the wanted dates and numbers; the first one tells a row of data at a glance
    sample: Sequence[Row]  # the first rows below the header
    keep_zoned: bool  # whether times with a zone are needed to the minute

    def shortened(self, cells: Mapping[int, Cells]) -> dict[int, Cells]:
        """The wanted columns, with the dates freed of needless times."""
        dates = {place: without_times(cells[place], keep_zoned=self.keep_zoned) for place in self.dates}
        return {place: dates.get(place, cells[place]) for place in self.wanted}

    def shape(self, row: Row) -> Shape:
        if self.values and self.values[0] < len(row) and is_value(clean(row[self.values[0]])):
            is_labelled = _OPENING.match(row[0]) and not self._has(list(enumerate(row)), self.values[1:])
            return Shape.REMARK if is_labelled and self.values[1:] else Shape.DATA
        filled = [(place, text) for place, text in enumerate(map(clean, row)) if text]
        if not filled:
            return Shape.EMPTY
        if [key(text) for _, text in filled] == self._header_keys:
            return Shape.HEADER
        first = filled[0][1]
        if any(place in self.wanted and EXCEL_ERROR.fullmatch(text) for place, text in filled[:2]):
            return Shape.DATA if len(filled) > 1 or first.strip("#") else Shape.COMMENT
        is_comment = first.startswith("# ") or (first[0] == "#" and len(filled) == 1)
        if is_comment or (self.values and is_total(first) and not self._has(filled, self.dates)):
            return Shape.COMMENT
        return Shape.REMARK if self._is_remark(filled) else Shape.DATA

    @cached_property
    def _header_keys(self) -> list[str]:
        return [key(text) for text in map(clean, self.header) if text]

    @cached_property
    def _known(self) -> dict[int, set[str]]:
        texts = set(self.wanted) - set(self.values)
        return {
            place: {clean(row[place]) for row in self.sample if len(row) > place and self._is_data(row)}
            for place in texts
        }

    def _is_data(self, row: Row) -> bool:
        return bool(self.values) and all(
            place < len(row) and is_value(clean(row[place])) for place in self.values
        )

    @staticmethod
    def _has(filled: list[tuple[int, str]], places: tuple[int, ...]) -> bool:
        return any(place in places and is_value(text) for place, text in filled)

    def _is_remark(self, filled: list[tuple[int, str]]) -> bool:
        """In doubt a row is data: then it is reported as bad, and not lost."""
        first = filled[0][1]
        if any(name.startswith(text) for place, text in filled for name in self._known.get(place, ())):
            return False
        if _OPENING.match(first) and not EXCEL_ERROR.fullmatch(first):
            return True
        if self._has(filled, self.values) or not any(map(str.isalpha, first)):
            return False
        if len(filled) == 1:
            return len(self.header) > 1 and (" " in first or not any(map(str.isdigit, first)))
        return first.count(" ") > 1 or (
            " " in first and not set(self.wanted) <= {place for place, _ in filled}
        )


class Page(Protocol):
    """A text file, a sheet or a data frame."""

    name: str
    unit: str = "row"  # what a message calls a row of it
    decimal: str | None = None  # the mark that goes with its delimiter
    title: str = ""  # of a sheet
    hidden: bool = False
    notes: tuple[Note, ...] = ()  # from reshaping it
    head: list[tuple[int, Row]]  # the first rows that are not empty, with their line numbers

    def blocks(self, plan: Plan) -> Iterator[Block]: ...

    def grid(self) -> list[Row]:
        """All cells; row i is line i + 1."""

    def facts(self) -> dict[str, str]:
        """How it was read, once it has been."""


def block_of(rows: Sequence[tuple[int, Row, Shape]], plan: Plan) -> Block:
    rows = [entry for entry in rows if entry[2] != Shape.EMPTY]
    cells = {
        place: Cells.of(row[place] if place < len(row) else "" for _, row, _ in rows) for place in plan.wanted
    }
    return Block(
        np.array([line for line, _, _ in rows], np.int32),
        np.array([shape for *_, shape in rows], np.int8),
        plan.shortened(cells),
    )
