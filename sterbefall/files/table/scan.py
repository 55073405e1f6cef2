"""Reading the wanted columns of all tables of an input into one set of rows."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sterbefall import progress
from sterbefall.arrays import Ints
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Cells, Collector, clean
from sterbefall.files.formats.opening import Found, MissingColumnError, find_tables
from sterbefall.files.formats.page import Block, Plan, Shape
from sterbefall.files.options import ParsedOptions
from sterbefall.files.sources import limits
from sterbefall.files.sources.sources import Inputs, Source
from sterbefall.files.table.header import FOR_TOTALS, PICKED, Column, Request, Row, key
from sterbefall.notes import Note, listed
from sterbefall.register import Balance, Origin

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

    def take(self, rows: NDArray[np.bool_], reason: str) -> "Scan":
        """Keeps some rows, and books the others under a reason."""
        return replace(
            self,
            starts=np.append(0, np.cumsum(rows))[self.starts],
            lines=self.lines[rows],
            shapes=self.shapes[rows],
            cells={name: column.take(rows) for name, column in self.cells.items()},
            origin=self.origin.without(reason, (~rows).sum()),
        )

    def heading(self, column: str) -> str:
        return "/".join(dict.fromkeys(part.heading(column) for part in self.parts if column in part.places))


def scan(inputs: Inputs, request: Request, settings: ParsedOptions) -> Scan:
    """Reads the columns of a request from every table that has the required ones."""
    picked = (Column(PICKED + header, "text", (header,)) for header in inputs.picks if header)
    request = replace(request, columns=(*picked, *request.columns))
    columns = {column.name: Collector(column.name) for column in request.columns}
    parts, starts, notes, lines, shapes = [], [0], list(inputs.notes), [], []
    for item, source in progress.track(enumerate(inputs.items), "Reading", len(inputs.items)):
        tables, unread = find_tables(source, settings, request)
        notes += unread
        for table in tables:
            part, plan = _part(table, item, request, settings)
            starts.append(starts[-1])
            for block in _without_remarks(table.page.blocks(plan), part.remarks):
                starts[-1] += len(block.lines)
                limits.enforce_rows(starts[-1], "The input")
                lines.append(block.lines)
                shapes.append(block.shapes)
                for name, collector in columns.items():
                    collector.add(
                        block.cells[part.places[name]]
                        if name in part.places
                        else Cells.empty(len(block.lines))
                    )
            parts.append(replace(part, facts=table.page.facts(), remarks=sorted(part.remarks)))
    first, *others = inputs.names
    name = f"{first} and {len(others)} more" if others else first
    if not starts[-1]:
        raise InputError(f"{name} is empty: it has a header, but no rows of data. Export it again.")
    present = {column for part in parts for column in part.places}
    cells = {column: collector.joined() for column, collector in columns.items() if column in present}
    origin = Origin(name, _digest(inputs, cells), tuple(inputs.paths), balance=Balance("rows", starts[-1]))
    rows = Scan(
        parts, np.array(starts), np.concatenate(lines), np.concatenate(shapes), cells, origin, tuple(notes)
    )
    for header in filter(None, inputs.picks):
        rows = _picked(rows, header, inputs.picks[header])
    return rows


def _picked(rows: Scan, header: str, wanted: list[str]) -> Scan:
    """Keeps the rows with one of the wanted values, and the broken ones, whose value nobody knows."""
    cells = rows.cells[PICKED + header]
    keep = cells.where(lambda text: clean(text).casefold() in map(str.casefold, wanted))
    if not keep.any():
        choices = listed(sorted(compress(cells.texts, cells.weights())), 20)
        raise InputError(f"No row of {rows.origin.name} has {header}={wanted[0]}. Choose among: {choices}.")
    return rows.take(keep | (rows.shapes >= Shape.LONG), "not-picked")


def peek(inputs: Inputs, request: Request, settings: ParsedOptions) -> list[Part]:
    """The top of a single text file, if it fits. That spares a large one a second pass."""
    source = inputs.items[0]
    if len(inputs.items) == 1 and isinstance(source, Source) and source.format == "text":
        with suppress(MissingColumnError):
            return [_part(find_tables(source, settings, request)[0][0], 0, request, settings)[0]]
    return []


def _part(table: Found, item: int, request: Request, settings: ParsedOptions) -> tuple[Part, Plan]:
    """Describes a table by its top, without the facts and remarks that only reading it shows."""
    page, (line, header) = table.page, table.page.head[table.at]
    places = request.locate(header, page.name)
    places = request.by_content(table, places) if request.by_content else places
    kinds = [(places[column.name], column.kind) for column in request.columns if column.name in places]
    plan = Plan(
        header=header,
        line=line,
        wanted=tuple(dict.fromkeys(places.values())),
        dates=tuple(place for place, kind in kinds if kind == "date"),
        values=tuple(place for place, kind in kinds if kind != "text"),
        sample=[row for _, row in page.head[table.at + 1 :]],
        keep_zoned=settings.timezone is not None,
    )
    titles = [" ".join(filter(None, map(clean, row))) for _, row in page.head[: table.at]]
    sample = [row for row in plan.sample if plan.shape(row) == Shape.DATA]
    return Part(page.name, page.unit, item, header, line, places, titles, sample, {}, page.decimal, []), plan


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
