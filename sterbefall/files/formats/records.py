"""Splitting lines of text into cells, where quotes may be broken."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sterbefall.files.columns.date_forms import is_value
from sterbefall.files.sources import limits
from sterbefall.files.table.header import Row

_LONGEST_RECORD = 100  # lines; a quote that is still open after them was never meant to be one


class Record(NamedTuple):
    line: int
    cells: Row
    broken: bool = False


def split(chunks: Iterable[bytes], delimiter: str, first_line: int = 1) -> Iterator[Record]:
    """The records of all chunks."""
    pending: list[str] = []
    for chunk in chunks:
        records, pending, first_line = split_lines(
            pending + lines_of(chunk), delimiter, first_line, final=False
        )
        yield from records
    yield from split_lines(pending, delimiter, first_line, final=True)[0]


def lines_of(chunk: bytes) -> list[str]:
    return chunk.decode(errors="replace").removesuffix("\n").split("\n")


def split_lines(
    lines: list[str], delimiter: str, first_line: int, *, final: bool
) -> tuple[list[Record], list[str], int]:
    """The records, the lines of one that may go on in the next chunk, and the first one's number."""
    records = []
    at = 0
    while at < len(lines):
        cells, length = (
            (lines[at].split(delimiter), 1) if '"' not in lines[at] else _quoted(lines, at, delimiter)
        )
        if cells is None and not final and len(lines) - at < _LONGEST_RECORD:
            break
        records.append(
            Record(first_line + at, lines[at].split(delimiter) if cells is None else cells, cells is None)
        )
        at += length
    return records, lines[at:], first_line + at


def _quoted(lines: list[str], at: int, delimiter: str) -> tuple[Row | None, int]:
    """The cells of the record that begins at a line, or None, and how many lines it takes."""
    line = lines[at]
    padded = delimiter + ' "' in line or line.startswith(' "')
    if line.count('"') % 2 == 0:
        cells = next(csv.reader([line + "\n"], delimiter=delimiter, skipinitialspace=padded))
        if not cells[-1].endswith("\n"):
            return cells, 1
    following = (lines[i] + "\n" for i in range(at, min(at + _LONGEST_RECORD, len(lines))))
    reader = csv.reader(following, delimiter=delimiter, skipinitialspace=padded, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        return None, 1
    return (None, 1) if any(_holds_rows(cell, delimiter) for cell in cells) else (cells, reader.line_num)


def _holds_rows(cell: str, delimiter: str) -> bool:
    """Two stray quotes make one cell of all the rows between them, and these would be lost in silence."""
    later_lines = cell.split("\n")[1:]
    has_values = any(
        is_value(part) for line in later_lines if delimiter in line for part in line.split(delimiter)
    )
    return has_values or len(cell) > limits.LINE_BYTES


def usual_width(rows: Sequence[Row]) -> tuple[int, int]:
    """The most frequent number of cells among rows with several, and how many rows have it."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.most_common(1)[0] if widths else (1, 0)
