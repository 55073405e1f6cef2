"""The size of a workbook. A sheet is loaded as a full rectangle, so one far cell would take all memory."""

import io
import re
import zipfile
from typing import IO
from xml.parsers import expat

from sterbefall.files.reading import limits

# Cells with content; an empty cell that only has a format closes its own tag.
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>/]*>')
_ROW_NUMBER = re.compile(rb' r="[A-Z]+(\d{1,9})"[^>/]*>')


def check_extent(content: bytes, kind: str, name: str) -> None:
    if kind not in _MEASURES:
        return
    sheets, measure = _MEASURES[kind]
    fix = "Delete the stray cells far to the right or below, or export the table as CSV."
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in filter(re.compile(sheets).fullmatch, archive.namelist()):
            with archive.open(member) as stream:
                limits.enforce(measure(stream), limits.GRID_CELLS, f"A sheet of {name}", "cells", fix)


def _xlsx_cells(stream: IO[bytes]) -> int:
    columns, rows, overlap = 26, 0, b""
    while piece := stream.read(2**22):
        text = overlap + piece
        for letters in set(_FAR_COLUMN.findall(text)):
            columns = max(columns, sum((sign - 64) * 26**power for power, sign in enumerate(letters[::-1])))
        rows = max([rows, *map(int, _ROW_NUMBER.findall(text[-20_000:]) or _ROW_NUMBER.findall(text))])
        overlap = text[-100:]
    return columns * rows


class _OdsExtent:
    """All sheets count together, since they are loaded together."""

    def __init__(self) -> None:
        self._earlier = self._row = self._column = self._height = self._width = 0

    @property
    def cells(self) -> int:
        return self._earlier + self._height * self._width

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._height, self._width = self._row, max(self._width, self._column)
        elif tag == "table:table-row":
            self._row += int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
        elif tag == "table:table":
            self._earlier = self.cells
            self._row = self._height = self._width = 0


def _ods_cells(stream: IO[bytes]) -> int:
    extent, parser = _OdsExtent(), expat.ParserCreate()
    parser.StartElementHandler = extent.enter
    parser.ParseFile(stream)
    return extent.cells


_MEASURES = {"xlsx": (r"xl/worksheets/[^/]+\.xml", _xlsx_cells), "ods": (r"content\.xml", _ods_cells)}
