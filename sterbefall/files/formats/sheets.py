"""Reads the sheets of a workbook as pages, with their size, error cells and date system."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import IO, Any
from xml.etree import ElementTree
from xml.parsers import expat

from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import clean, to_text
from sterbefall.files.formats.page import DATE_SYSTEM, Block, Page, Plan, block_of
from sterbefall.files.sources import limits
from sterbefall.files.sources.sources import Source
from sterbefall.files.table.header import HEAD_ROWS, Row

# Cells with content; an empty cell that only has a format closes its own tag.
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>/]*>')
_ROW_NUMBER = re.compile(rb' r="[A-Z]+(\d{1,9})"[^>/]*>')
_DATE_SYSTEMS = {
    "xlsx": ("xl/workbook.xml", rb'date1904="(1|true)"'),
    "xlsb": ("xl/workbook.bin", rb"(?s)\x99\x01.[\x01\x21]"),  # the first bit of its properties
    "ods": ("content.xml", rb'null-date [^>]*"1904-'),
}
# Records of xls: the beginning of the book and of a sheet, and an error as a constant or a formula's result.
_XLS_BOOK, _XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x05\x00", b"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_ERROR = re.compile(rb"(?s)\x05\x02\x08\0(.{4})...\x01|\x06\0.\0(.{4})..\x02\0.\0\0\0\xff\xff")

_CAUSES = "damaged, too large or protected by a password"
_BLOCK_ROWS = 50_000


def check_extent(content: bytes, kind: str, name: str) -> None:
    """A sheet is loaded as a full rectangle, so one far cell would take all memory."""
    if kind not in _MEASURES:
        return
    sheets, measure = _MEASURES[kind]
    fix = "Delete the stray cells far to the right or below, or export the table as CSV."
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in filter(re.compile(sheets).fullmatch, archive.namelist()):
            with archive.open(member) as stream:
                limits.enforce(measure(stream), limits.GRID_CELLS, f"A sheet of {name}", "cells", fix)


def counts_from_1904(content: bytes, kind: str) -> bool:
    if kind == "xls":
        return b"\x22\x00\x02\x00\x01\x00" in content[max(content.find(_XLS_BOOK), 0) :][:4000]
    member, mark = _DATE_SYSTEMS[kind]
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open(member) as stream:
        return bool(re.search(mark, stream.read(2**20)))


def error_cells(content: bytes, kind: str, position: int) -> Iterator[tuple[int, int]]:
    """The line and column of a sheet's cells such as #REF!, which the library gives as empty."""
    if kind == "xls":
        for found in _XLS_ERROR.finditer(b"".join(content.split(_XLS_SHEET)[position + 1 : position + 2])):
            row, column = struct.unpack("<HH", found[1] or found[2])
            yield row + 1, column
    if kind == "xlsx":
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            sheet = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")[position]
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            (link,) = (value for name, value in sheet.items() if name.endswith("}id"))
            target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
            text = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        for tag in re.findall(rb'<[^<>]* t="e"[^<>]*>', text) if b' t="e"' in text else ():
            if place := re.search(rb' r="([A-Z]+)(\d+)"', tag):
                yield int(place[2]), _column_number(place[1]) - 1


def _column_number(letters: bytes) -> int:
    return int(sum((sign - 64) * 26**power for power, sign in enumerate(letters[::-1])))


def _xlsx_cells(stream: IO[bytes]) -> int:
    columns, rows, overlap = 26, 0, b""
    while piece := stream.read(2**22):
        text = overlap + piece
        for letters in set(_FAR_COLUMN.findall(text)):
            columns = max(columns, _column_number(letters))
        rows = max([rows, *map(int, _ROW_NUMBER.findall(text[-20_000:]) or _ROW_NUMBER.findall(text))])
        overlap = text[-100:]
    return columns * rows


def _ods_cells(stream: IO[bytes]) -> int:
    """Counts the cells of all sheets together, since they are loaded together."""
    extents: list[tuple[int, int]] = []  # of each sheet: its last row and its last column with content
    row = column = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        if tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                extents[-1] = row, max(extents[-1][1], column)
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag == "table:table":
            row = 0
            extents.append((0, 0))

    parser = expat.ParserCreate()
    parser.StartElementHandler = enter
    parser.ParseFile(stream)
    return sum(height * width for height, width in extents)


_MEASURES = {"xlsx": (r"xl/worksheets/[^/]+\.xml", _xlsx_cells), "ods": (r"content\.xml", _ods_cells)}


class SheetPage(Page):
    def __init__(self, source: Source, content: bytes, book: Any, title: str, hidden: bool) -> None:
        self.name = f"{source.name}, sheet {title}"
        self.title = title
        self.hidden = hidden
        self._source = source
        self._content = content
        self._book = book

    @cached_property
    def _sheet(self) -> Any:
        with self._source.parsed(_CAUSES):
            return self._book.get_sheet_by_name(self.title)

    def _rows(self) -> Iterator[tuple[int, Row]]:
        if self._sheet.start is None:
            return
        margin = [""] * self._sheet.start[1]  # the rows begin at the first row, but not at the first column
        with self._source.parsed(_CAUSES):
            for line, cells in enumerate(self._sheet.iter_rows(), start=1):
                row = margin + [to_text(cell) for cell in cells]
                if "" in cells and self._errors:
                    row = [
                        "#ERROR!" if not text and (line, at) in self._errors else text
                        for at, text in enumerate(row)
                    ]
                yield line, row

    @cached_property
    def _errors(self) -> set[tuple[int, int]]:
        position = self._book.sheet_names.index(self.title)
        return set(error_cells(self._content, self._source.format, position))

    @cached_property
    def head(self) -> list[tuple[int, Row]]:  # type: ignore[override]
        return list(islice(((line, row) for line, row in self._rows() if any(map(clean, row))), HEAD_ROWS))

    def grid(self) -> list[Row]:
        return [row for _, row in self._rows()]

    def blocks(self, plan: Plan) -> Iterator[Block]:
        rows = islice(self._rows(), plan.line, None)
        while block := [(line, row, plan.shape(row)) for line, row in islice(rows, _BLOCK_ROWS)]:
            yield block_of(block, plan)
        if self._sheet.end[0] + 1 == (65_536 if self._source.format == "xls" else limits.SHEET_ROWS):
            raise InputError(
                f"{self.name} is full to its last row, so the rest was probably cut off. "
                "Export the table as CSV."
            )
        del self._sheet  # frees its cells before the next sheet is loaded

    def facts(self) -> dict[str, str]:
        with self._source.parsed(_CAUSES):
            system = {DATE_SYSTEM: "1904"} if counts_from_1904(self._content, self._source.format) else {}
        return {"format": ", ".join([self._source.format, *self._source.packing]), **system}


def open_sheets(source: Source) -> list[SheetPage]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    content = source.content()
    with source.parsed(_CAUSES):
        check_extent(content, source.format, source.name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [
        SheetPage(source, content, book, sheet.name, sheet.visible != SheetVisibleEnum.Visible)
        for sheet in sheets
    ]
