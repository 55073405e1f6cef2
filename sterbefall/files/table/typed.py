"""Reads any supported file or data frame as columns, and gives the cells their types."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import MISSING, Cells, Mask, Parsed, clean
from sterbefall.files.columns.date_forms import DAY_NUMBER
from sterbefall.files.columns.dates import parse_dates
from sterbefall.files.columns.numbers import missing_codes, parse_numbers
from sterbefall.files.columns.spellings import parse_labels
from sterbefall.files.columns.vocabulary import FLAGGED, UNKNOWN, ZERO
from sterbefall.files.formats.page import DATE_SYSTEM, OPEN_END, Shape
from sterbefall.files.options import Data, FileOptions, ParsedOptions, parse_options
from sterbefall.files.sources.sources import Inputs, gather
from sterbefall.files.table.faults import CUT_OFF, Faults
from sterbefall.files.table.header import FOR_TOTALS, Column, Request
from sterbefall.files.table.reshape import with_whole_dates
from sterbefall.files.table.scan import Scan, scan
from sterbefall.notes import Note
from sterbefall.register import Origin

_USUAL_ROWS = 10  # for each name; with fewer, a name that comes once is nothing odd
# Other code pages, read as Windows-1252: words of nothing but accents (Cyrillic, Greek, Asian), signs inside
# words (Polish), letters that only Icelandic has (Turkish), and letters of two languages (Czech, Hungarian).
_NOT_WESTERN = re.compile(
    r"[^\0-\x7f\xa0–—…·•]{4}|[a-zÀ-ÿ][³¹¿¾¥£¯][a-zÀ-ÿ]|[£¯][a-zó]{2}|[a-z][ðþý][a-zÀ-ÿ]|ý\b|Ý|[a-z]õ[rsdzt]|ø[íìá]"
    r"|[øìù]\w*[èíìáýšž]|[èíášž]\w*[øìù]|ì\w"
)
_UNREADABLE = {"date": "is no date", "integer": "is no whole number", "number": "is no number"}


@dataclass(frozen=True, eq=False)
class Field:
    cells: Cells
    parsed: Parsed

    def rows(self, dtype: type = np.int32, missing: float = 0) -> np.ndarray:
        return np.nan_to_num(self.parsed.values, nan=missing).astype(dtype)[self.cells.codes]

    def where(self, texts: Mask | list[bool]) -> Mask:
        return np.asarray(texts, bool)[self.cells.codes]


def _parse(cells: Cells, column: Column, name: str, settings: ParsedOptions, decimal: str | None) -> Parsed:
    if column.kind == "date":
        return parse_dates(cells, name, settings)
    if column.kind == "text":
        return parse_labels(cells, name)
    if column.blank:
        texts = [
            "0" if clean(text) in ZERO - set(column.unknown) else _unflagged(text) for text in cells.texts
        ]
        cells = Cells(texts, cells.codes)
    return parse_numbers(
        cells, name, integer=column.kind == "integer", decimal=settings.decimal, custom=decimal
    )


def _unflagged(text: str) -> str:
    match = FLAGGED.fullmatch(clean(text))
    return match[1] if match else clean(text)


def read_field(scan: Scan, column: Column, settings: ParsedOptions, faults: Faults) -> Field:
    """The column's values. Its unreadable cells become bad rows."""
    cells, name = scan.cells[column.name], scan.heading(column.name)
    marks = {part.decimal for part in scan.parts}
    if column.kind == "date":
        settings = _with_date_system(scan, cells, settings)
    whole_rows = cells.take(scan.shapes < Shape.LONG) if scan.shapes.any() else cells
    field = Field(cells, _parse(whole_rows, column, name, settings, marks.pop() if len(marks) == 1 else None))
    present = scan.per_row(lambda part: column.name in part.places)
    unread = np.isnan(field.parsed.values)
    blanks = {*UNKNOWN, *column.unknown} if column.blank else MISSING
    blank = unread & [column.kind == "text" or _unflagged(text) in blanks for text in cells.texts]
    if column.kind == "text":
        faults.add(_cut_names(scan, column.name, field), CUT_OFF)
        is_guessed = any("Windows-1252" in part.facts.get("encoding", "") for part in scan.parts)
        if (
            is_guessed
            and not column.name.startswith(FOR_TOTALS)
            and any(map(_NOT_WESTERN.search, cells.texts))
        ):
            raise InputError(
                f"{scan.origin.name} seems to be in a code page that is not Western. Name it, such as "
                "--encoding cp1250 (Central European), cp1251 (Cyrillic) or, if it is Western, cp1252."
            )
    else:
        faults.add(field.where(unread & ~blank), f"{name} {_UNREADABLE[column.kind]}", column.name)
    if column.kind in ("integer", "number"):
        coded = missing_codes(field.parsed.values, cells.weights(), column.kind == "integer")
        if column.kind == "integer" or not column.blank:
            faults.add(field.where(coded), f"{name} holds a code for a missing value", column.name)
        field.parsed.values[coded] = np.nan
    if not column.blank:
        faults.add(field.where(blank) & present, f"{name} is empty", column.name, quote=False)
    return field


def _with_date_system(scan: Scan, cells: Cells, settings: ParsedOptions) -> ParsedOptions:
    """Bare day numbers in a workbook of the 1904 system count from that year."""
    early = scan.per_row(lambda part: DATE_SYSTEM in part.facts)
    if settings.date_origin or not early.any():
        return settings
    early = early[cells.where(lambda text: DAY_NUMBER.fullmatch(clean(text)))]
    if early.any() and not early.all():
        raise InputError(
            f"{scan.origin.name} has day numbers both of Excel's 1900 and of its 1904 system. "
            "Format those of 1904 as dates in their workbook."
        )
    return replace(settings, date_origin="1904") if early.any() else settings


def _cut_names(scan: Scan, column: str, field: Field) -> Mask:
    """Last lines without a line end, whose last cell is the beginning of a name and no name of its own."""
    cut = np.zeros(len(scan.lines), bool)
    ends = [
        end - 1
        for part, start, end in zip(scan.parts, scan.starts, scan.starts[1:], strict=False)
        if OPEN_END in part.facts and part.places.get(column) == len(part.header) - 1 and end > start
    ]
    values, labels = field.parsed.values, field.parsed.labels
    if not ends or len(cut) <= _USUAL_ROWS * len(labels):
        return cut
    weights = field.cells.weights()
    for row in ends:
        code = field.cells.codes[row]
        name = clean(field.cells.texts[code])
        is_alone = weights[values == values[code]].sum() == 1
        cut[row] = is_alone and any(label != name and label.startswith(name) for label in labels)
    return cut


@dataclass(frozen=True, eq=False)
class Table:
    """Holds typed rows. The balance of its origin accounts for all others."""

    frame: pd.DataFrame  # the columns that were found; its index holds the line numbers
    origin: Origin
    notes: tuple[Note, ...] = ()
    heading: str = ""  # of the dates

    def only(self, rows: "Mask | pd.Series", reason: str) -> "Table":
        """Keeps some rows, and books the others under a reason."""
        return replace(self, frame=self.frame[rows], origin=self.origin.without(reason, (~rows).sum()))


def read_table(data: Data | Inputs, columns: Sequence[Column], **reading: Unpack[FileOptions]) -> Table:
    """A `column` option for a name that is not asked for is passed over, so one set serves several files."""
    settings = parse_options(reading, FileOptions)
    rows = scan(gather(data), Request(tuple(columns), settings.column), settings)
    if not settings.sheet and len({part.item for part in rows.parts}) < len(rows.parts):
        names = "; ".join(part.name for part in rows.parts[:5])
        raise InputError(
            f"Several sheets fit: {names}. Choose one with --sheet NAME, or all with --sheet '*'."
        )
    rows = with_whole_dates(rows, columns)
    return typed_table(rows, columns, settings, Faults(rows))


def typed_table(rows: Scan, columns: Sequence[Column], settings: ParsedOptions, faults: Faults) -> Table:
    fields = {c: read_field(rows, c, settings, faults) for c in columns if c.name in rows.cells}
    notes = (*rows.notes, *(note for field in fields.values() for note in field.parsed.notes))
    notes += faults.settle(settings.skip_bad_rows)
    typed = {c.name: _typed(field.parsed, field.cells.take(faults.good), c) for c, field in fields.items()}
    frame = pd.DataFrame(typed, index=pd.Index(rows.lines[faults.good], np.int64))
    origin = replace(rows.origin.without("bad-rows", faults.count), skipped_rows=faults.count)
    return Table(frame, origin, notes, rows.heading("date"))


def _typed(parsed: Parsed, cells: Cells, column: Column) -> np.ndarray:
    unread = np.isnan(parsed.values)
    integers = np.where(unread, -1, parsed.values if column.kind != "number" else 0).astype(np.int64)
    if column.kind == "text":
        return np.array([*parsed.labels, ""], object)[integers][cells.codes]
    if column.kind == "date":
        return np.where(unread, np.datetime64("NaT"), weeks.to_datetimes(integers))[cells.codes]
    values = parsed.values[cells.codes]
    return (
        values.astype(np.int64)
        if column.kind == "integer" and not column.blank and not np.isnan(values).any()
        else values
    )
