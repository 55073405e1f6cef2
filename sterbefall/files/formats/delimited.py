"""Reads a text file as a page. Arrow reads the regular chunks; one with ragged rows is split by hand."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Cells, clean
from sterbefall.files.columns.date_forms import is_value
from sterbefall.files.formats.page import OPEN_END, Block, Page, Plan, Shape, block_of
from sterbefall.files.options import ParsedOptions
from sterbefall.files.sources import limits
from sterbefall.files.sources.decoding import Decoder, count_lines
from sterbefall.files.sources.sources import Source
from sterbefall.files.table.header import HEAD_ROWS, Request, Row

_LONGEST_RECORD = 100  # lines; a quote that is still open after them was never meant to be one

_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_SEP_LINE = re.compile(rb'\s*"?sep=([^"\n\x80-\xff])"?[,;\t ]*\n', re.I)
_TEXTS = pa.dictionary(pa.int32(), pa.string())
_EDGE_BYTES = 2_000
_HEAD_LINES = 5 * HEAD_ROWS
_HEAD_BYTES = 2 * limits.LINE_BYTES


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


def is_cut(row: Row, shape: Shape, plan: Plan) -> bool:
    """Is a last line without a line end shorter than the rows at the top, in cells or in its last one?"""
    last = len(row) - 1
    if shape == Shape.REMARK:
        return last == 0 and bool(plan.values) and plan.values[0] > 0 and row[0].isalnum()
    if shape != Shape.DATA:
        return shape in (Shape.SHORT, Shape.QUOTE)
    above = [other for other in plan.sample if other != row and plan.shape(other) == Shape.DATA]
    if not above:
        return False
    if len(row) < min(*map(len, above), len(plan.header)):
        return True
    lengths = {len(clean(other[last])) for other in above if last < len(other)}
    if last in plan.dates:  # 25.06.20 may be what is left of 25.06.2021
        return (
            len(above) > 2
            and len(lengths) == 1
            and len(clean(row[last])) < min(lengths)
            and not _may_vary(row[last])
        )
    return last in plan.wanted and not clean(row[last]) and 0 not in lengths


def _may_vary(date: str) -> bool:
    return bool(re.search(r"[./ ]\d{4}$", clean(date)))


class TextPage(Page):
    unit = "line"

    def __init__(self, source: Source, settings: ParsedOptions, request: Request) -> None:
        self.name = source.name
        self._source = source
        self._decoder = Decoder(source, settings.encoding)
        self._ends_open = False
        self._values: set[str] = set()  # texts that are known to be dates or numbers
        start = self._start()
        declared = _SEP_LINE.match(start)
        given = settings.delimiter or (declared[1].decode() if declared else None)
        if not given and re.search(rb"(?i)\\time(_period)? ?\t", start[:2000]):  # Eurostat has commas too
            given = "\t"
        signs = given or [sign for sign in _DELIMITERS if sign.encode() in start] or ","
        heads = {sign: _head(start, sign, skip=bool(declared)) for sign in signs}
        merits = {sign: _merit(head, request) for sign, head in heads.items()}
        # A title such as "Gestorbene: Jahre, Monate" has known names too, but no rows go with its commas.
        regular = [sign for sign in merits if merits[sign][1] >= max(rows for _, rows in merits.values()) / 4]
        self._delimiter = max(regular, key=merits.__getitem__)
        self.decimal = {";": ",", ",": "."}.get(self._delimiter)
        self.head = _with_row_names(heads[self._delimiter], request)

    def _start(self) -> bytes:
        start = b""
        for chunk in self._decoder.chunks():
            start += chunk
            if len(start) > _HEAD_BYTES:
                start = start[: start.rfind(b"\n", 0, _HEAD_BYTES) + 1]
                break
        if re.match(rb"\s*(<\?xml|<!doctype|<html|<table|%PDF|\[?\s*\{\s*\")", start, re.I):
            raise InputError(f"{self.name} is a web page, PDF, XML or JSON. Save the table as CSV or xlsx.")
        return start

    def facts(self) -> dict[str, str]:
        return {
            "format": ", ".join(["CSV", *self._source.packing]),
            "encoding": " and ".join(sorted(self._decoder.met)) or "UTF-8 (plain ASCII)",
            "delimiter": _DELIMITERS.get(self._delimiter, repr(self._delimiter)),
            **({OPEN_END: "has no line end"} if self._ends_open else {}),
        }

    def grid(self) -> list[Row]:
        rows: list[Row] = []
        width = 0
        for record in split(self._decoder.chunks(), self._delimiter):
            width = max(width, len(record.cells))
            limits.enforce(record.line * width, limits.GRID_CELLS, self.name, "cells", "Give a part of it.")
            rows += [[] for _ in range(record.line - 1 - len(rows))] + [record.cells]
        return rows

    def blocks(self, plan: Plan) -> Iterator[Block]:
        line, pending = plan.line, list[str]()
        width = usual_width(plan.sample or [plan.header])[0]
        for chunk, is_edge in _with_edges(_from_line(self._decoder.chunks(), plan.line)):
            self._ends_open = not chunk.endswith(b"\n")
            if not (pending or is_edge) and (block := self._regular(chunk, line, width, plan)):
                line += count_lines(chunk)
            else:
                lines = pending + lines_of(chunk)
                found, pending, line = split_lines(lines, self._delimiter, line, final=self._ends_open)
                block = self._block(found, plan)
            yield block
        yield self._block(split_lines(pending, self._delimiter, line, final=True)[0], plan)

    def _regular(self, chunk: bytes, line: int, width: int, plan: Plan) -> Block | None:
        """None unless each line is one row of the usual width."""
        if not plan.values or width <= max(plan.wanted) or self._has_odd_quotes(chunk):
            return None
        surplus = range(len(plan.header), width)
        found = _arrow_cells(chunk, self._delimiter, width, [*plan.wanted, *surplus])
        if found is None or any(clean(text) for place in surplus for text in found[place].texts):
            return None
        cells = plan.shortened(found)
        shapes = self._shapes(chunk, cells[plan.values[0]], plan)
        keep = shapes != Shape.EMPTY
        lines = np.arange(line, line + len(shapes), dtype=np.int32)
        return Block(lines[keep], shapes[keep], {place: column.take(keep) for place, column in cells.items()})

    def _has_odd_quotes(self, chunk: bytes) -> bool:
        return b'"' in chunk and (chunk.count(b'"') % 2 == 1 or self._delimiter.encode() + b' "' in chunk)

    def _shapes(self, chunk: bytes, first: Cells, plan: Plan) -> np.ndarray:
        """Only the few rows without a value in the first typed column need a closer look."""
        shapes = np.zeros(len(first.codes), np.int8)
        self._values.update(text for text in set(first.texts) - self._values if is_value(clean(text)))
        if self._values.issuperset(first.texts):
            return shapes
        odd = np.array([text not in self._values for text in first.texts])[first.codes]
        ends = np.flatnonzero(np.frombuffer(chunk, np.uint8) == ord("\n"))
        starts = np.append(0, ends[:-1] + 1)
        shapes[starts == ends] = Shape.EMPTY
        for row in np.flatnonzero(odd & (starts < ends)):
            text = chunk[starts[row] : ends[row]].decode()
            shapes[row] = plan.shape(split_lines([text], self._delimiter, 0, final=True)[0][0].cells)
        return shapes

    def _block(self, found: list[Record], plan: Plan) -> Block:
        rows = [(r.line, r.cells, self._shape(r, plan)) for r in found if r.line > plan.line]
        if self._ends_open and rows and is_cut(rows[-1][1], rows[-1][2], plan):
            rows[-1] = (*rows[-1][:2], Shape.CUT)
        return block_of(rows, plan)

    def _shape(self, record: Record, plan: Plan) -> Shape:
        row = record.cells
        shape = plan.shape(row)
        if shape != Shape.DATA:
            return shape
        if record.broken:
            return Shape.QUOTE
        if len(row) > len(plan.header) and any(map(clean, row[len(plan.header) :])):
            return Shape.LONG
        return Shape.SHORT if len(row) <= max(plan.wanted, default=0) else shape


def _from_line(chunks: Iterator[bytes], line: int) -> Iterator[bytes]:
    skip = line - 1
    for chunk in chunks:
        *above, rest = chunk.split(b"\n", skip)
        skip -= len(above)
        if rest and not skip:
            yield rest


def _with_edges(chunks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    """The header and the footnotes need a closer look. As small chunks they do not slow the rest."""
    first = next(chunks)
    start = first.find(b"\n", _EDGE_BYTES) + 1 or len(first)
    yield first[:start], True
    waiting = first[start:]
    for chunk in chunks:
        if waiting and len(chunk) > _EDGE_BYTES:
            yield waiting, False
            waiting = b""
        waiting += chunk
    end = waiting.rfind(b"\n", 0, max(len(waiting) - _EDGE_BYTES, 0)) + 1
    yield from (piece for piece in ((waiting[:end], False), (waiting[end:], True)) if piece[0])


def _arrow_cells(chunk: bytes, delimiter: str, width: int, places: list[int]) -> dict[int, Cells] | None:
    wanted = [str(place) for place in places]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(chunk),
            arrow_csv.ReadOptions(
                use_threads=False, block_size=len(chunk) + 1, column_names=list(map(str, range(width)))
            ),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                include_columns=wanted, column_types=dict.fromkeys(wanted, _TEXTS), check_utf8=False
            ),
            memory_pool=pa.system_memory_pool(),  # Arrow's own reserves a gigabyte, which a cap counts
        )
    except pa.ArrowInvalid:
        return None
    columns = {place: table[str(place)].chunk(0) for place in places}
    if not table.num_rows == len(columns[places[0]]) == count_lines(chunk):
        return None
    return {place: Cells(c.dictionary.to_pylist(), c.indices.to_numpy()) for place, c in columns.items()}


def _head(start: bytes, delimiter: str, skip: bool) -> list[tuple[int, Row]]:
    text = start.lstrip(b"\n")
    lines = lines_of(text)[:_HEAD_LINES]
    found = split_lines(lines, delimiter, len(start) - len(text) + 1, final=True)[0]
    filled = ((record.line, record.cells) for record in found if any(map(clean, record.cells)))
    return list(islice(filled, skip, HEAD_ROWS))


def _merit(head: list[tuple[int, Row]], request: Request) -> tuple[tuple[int, int], int]:
    """The delimiter is the one that reveals the most columns, or else makes the most rows of one width."""
    rows = [row for _, row in head]
    fit = max(
        request.fits([row for row in rows if len(row) > 1 and not row[-1].endswith(";;")]), default=(0, 0)
    )
    return fit, usual_width(rows)[1]


def _with_row_names(head: list[tuple[int, Row]], request: Request) -> list[tuple[int, Row]]:
    """R's write.table gives the row names no cell in the header."""
    if not head:
        return head
    at = request.header_in([row for _, row in head])
    line, header = head[at]
    below = [row for _, row in head[at + 1 :] if len(row) > 1]
    wide = [row for row in below if len(row) == len(header) + 1]
    named = len(wide) > len(below) / 2 and len({row[0] for row in wide}) == len(wide)
    if named and (
        any(clean(row[-1]) for row in wide) or all(row[0].isdigit() and len(row[0]) < 5 for row in wide)
    ):
        return [*head[:at], (line, ["", *header]), *head[at + 1 :]]
    return head
