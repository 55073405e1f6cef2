"""Reading the wanted columns of all tables of an input into one set of rows."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sterbefall import progress
from sterbefall.arrays import Ints
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Cells, Collector, clean
from sterbefall.files.formats.opening import Found, MissingColumnError, find_tables
from sterbefall.files.formats.page import Block, Shape
from sterbefall.files.options import ParsedOptions
from sterbefall.files.sources import limits
from sterbefall.files.sources.sources import Inputs, Source
from sterbefall.files.table.header import FOR_TOTALS, Column, Request, Row, key
from sterbefall.notes import Note
from sterbefall.register import Origin

_MOST_FOOTNOTES = 100
_MOST_CATEGORIES = 130  # among the first rows


@dataclass(frozen=True, eq=False)
class Part:
    """One table of the input: a file, a sheet or a data frame."""

    name: str
    unit: str
    item: int  # the sheets of one workbook share it
    header: Row
    header_line: int
    places: Mapping[str, int]
    titles: list[str]
    sample: list[Row]
    facts: Mapping[str, str]
    decimal: str | None
    remarks: list[int]  # the lines of footnotes, sums and repeated headers

    def heading(self, column: str) -> str:
        return " ".join(clean(self.header[self.places[column]]).split())


@dataclass(frozen=True, eq=False)
class Scan:
    """The rows of all parts, one after the other. A part that lacks a column has empty cells in it."""

    parts: list[Part]
    starts: Ints  # the first row of each part, and the number of all rows
    lines: NDArray[np.int32]
    shapes: NDArray[np.int8]
    cells: dict[str, Cells]
    origin: Origin
    notes: tuple[Note, ...]

    def rows_of(self, part: int) -> slice:
        return slice(int(self.starts[part]), int(self.starts[part + 1]))

    def per_row(self, value: Callable[[Part], object], dtype: type = bool) -> np.ndarray:
        return np.repeat(np.array([value(part) for part in self.parts], dtype), np.diff(self.starts))

    def take(self, rows: NDArray[np.bool_]) -> "Scan":
        cells = {name: column.take(rows) for name, column in self.cells.items()}
        starts = np.append(0, np.cumsum(rows))[self.starts]
        return replace(self, starts=starts, lines=self.lines[rows], shapes=self.shapes[rows], cells=cells)

    def heading(self, column: str) -> str:
        return "/".join(dict.fromkeys(part.heading(column) for part in self.parts if column in part.places))


class _Rows:
    def __init__(self, request: Request) -> None:
        self.count = 0
        self.lines = [np.empty(0, np.int32)]
        self.shapes = [np.empty(0, np.int8)]
        self.columns = {column.name: Collector(column.name) for column in request.columns}

    def add(self, block: Block, places: Mapping[str, int]) -> None:
        size = len(block.lines)
        self.count += size
        limits.enforce_rows(self.count, "The input")
        self.lines.append(block.lines)
        self.shapes.append(block.shapes)
        for name, collector in self.columns.items():
            if name in places:
                collector.add(block.cells[places[name]])
            else:
                collector.add_empty(size)


def scan(inputs: Inputs, request: Request, settings: ParsedOptions) -> Scan:
    rows, parts, starts, notes = _Rows(request), [], [0], list(inputs.notes)
    for item, source in progress.track(enumerate(inputs.items), "Reading", len(inputs.items)):
        tables, unread = find_tables(source, settings, request)
        notes += unread
        for table in tables:
            parts.append(_read(table, item, request, settings, rows))
            starts.append(rows.count)
    if not rows.count:
        raise InputError(f"{_name(inputs)} is empty: it has a header, but no rows of data. Export it again.")
    present = {name for part in parts for name in part.places}
    cells = {name: collector.joined() for name, collector in rows.columns.items() if name in present}
    origin = Origin(_name(inputs), _digest(inputs, cells), tuple(inputs.paths))
    lines, shapes = np.concatenate(rows.lines), np.concatenate(rows.shapes)
    return Scan(parts, np.array(starts), lines, shapes, cells, origin, tuple(notes))


def peek(inputs: Inputs, request: Request, settings: ParsedOptions) -> list[Part]:
    """The top of a single text file, if it fits. That spares a large one a second pass."""
    source = inputs.items[0]
    if len(inputs.items) == 1 and isinstance(source, Source) and source.format == "text":
        with suppress(MissingColumnError):
            return [_read(find_tables(source, settings, request)[0][0], 0, request, settings, None)]
    return []


def _read(table: Found, item: int, request: Request, settings: ParsedOptions, rows: _Rows | None) -> Part:
    page = table.page
    places = request.locate(table.header, page.name)
    plan = table.plan(request, places, settings)
    remarks: list[int] = []
    if rows:
        for block in _without_remarks(page.blocks(plan), remarks):
            rows.add(block, places)
    sample = [row for row in plan.sample if plan.shape(row) == Shape.DATA]
    return Part(
        page.name,
        page.unit,
        item,
        plan.header,
        plan.line,
        places,
        table.titles,
        sample,
        page.facts(),
        page.decimal,
        sorted(remarks),
    )


def _without_remarks(blocks: Iterator[Block], remarks: list[int]) -> Iterator[Block]:
    """Words count as footnotes or titles only where no data follow them before the end or the next header."""
    waiting: list[Block] = []
    for block in blocks:
        if not waiting and not block.shapes.any():
            yield block
            continue
        remarks += block.lines[block.shapes == Shape.COMMENT].tolist()
        block = _take(block, block.shapes != Shape.COMMENT)
        firm = np.flatnonzero(block.shapes != Shape.REMARK)
        if not len(firm):
            waiting.append(block)
            continue
        if block.shapes[firm[0]] == Shape.HEADER:
            remarks += [line for earlier in waiting for line in earlier.lines.tolist()]
        else:
            yield from waiting
        rows = np.arange(len(block.lines))
        trailing = rows > firm[-1]
        skipped = ~trailing & (
            block.shapes[firm[np.searchsorted(firm, rows).clip(max=len(firm) - 1)]] == Shape.HEADER
        )
        remarks += block.lines[skipped].tolist()
        yield _take(block, ~trailing & ~skipped)
        waiting = [_take(block, trailing)] if trailing.any() else []
    if sum(len(block.lines) for block in waiting) > _MOST_FOOTNOTES:
        yield from waiting
    else:
        remarks += [line for block in waiting for line in block.lines.tolist()]


def _take(block: Block, rows: NDArray[np.bool_]) -> Block:
    return Block(
        block.lines[rows],
        block.shapes[rows],
        {place: cells.take(rows) for place, cells in block.cells.items()},
    )


def further_categories(parts: list[Part]) -> list[Column]:
    """Any other column of few values may split the counts, and so have rows of totals."""
    first = parts[0]
    names = [
        clean(name)
        for place, name in enumerate(first.header)
        if key(name)
        and place not in first.places.values()
        and all([key(text) for text in part.header].count(key(name)) == 1 for part in parts)
        and len({row[place] for row in first.sample if place < len(row)}) <= _MOST_CATEGORIES
    ]
    return [Column(FOR_TOTALS + name, "text", (name,), required=False, blank=True) for name in names]


def _name(inputs: Inputs) -> str:
    first, *others = inputs.names
    return f"{first} and {len(others)} more" if others else first


def _digest(inputs: Inputs, cells: Mapping[str, Cells]) -> str:
    """Of one file, what sha256sum prints. Of several, the hash of their sorted hashes, one to a line."""
    digests = list(inputs.digests)
    if any(isinstance(item, pd.DataFrame) for item in inputs.items):
        content = hashlib.sha256()
        for name, column in cells.items():
            content.update(ascii((name, column.texts)).encode())
            content.update(column.codes.astype("<u4").data)
        digests.append(content.hexdigest())
    if len(digests) == 1:
        return digests[0]
    return hashlib.sha256("".join(f"{digest}\n" for digest in sorted(digests)).encode()).hexdigest()
