"""Opening each input as pages, and finding the table on them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.coded_column import clean
from sterbefall.files.columns.vocabulary import UNKNOWN
from sterbefall.files.formats import statistical
from sterbefall.files.formats.delimited import TextPage
from sterbefall.files.formats.frames import FramePage, ParquetPage
from sterbefall.files.formats.page import Page
from sterbefall.files.formats.sheets import open_sheets
from sterbefall.files.options import ParsedOptions
from sterbefall.files.sources.sources import Inputs, Source
from sterbefall.files.table.header import Request, Row, key
from sterbefall.notes import Note

ALL_SHEETS = "*"


class MissingColumnError(InputError):
    """No table has the columns asked for. A reader may then try another layout."""


@dataclass(frozen=True, eq=False)
class Found:
    """A page, and the row on it that is most like the header."""

    page: Page
    at: int

    @property
    def header(self) -> Row:
        return self.page.head[self.at][1]

    def column(self, place: int) -> list[str]:
        """Returns the first cells below the header, with an empty one where a row is too short."""
        return [clean("".join(row[place : place + 1])) for _, row in self.page.head[self.at + 1 :]]

    def holding(self, test: Callable[[str], object], places: Mapping[str, int]) -> list[int]:
        """Returns the named columns outside `places` in which nine in ten of the first cells pass a test."""
        free = [
            place for place, name in enumerate(self.header) if clean(name) and place not in places.values()
        ]
        filled = {place: [text for text in self.column(place) if text not in UNKNOWN] for place in free}
        return [
            place for place in free if sum(map(bool, map(test, filled[place]))) > 0.9 * len(filled[place])
        ]


def open_pages(item: Source | pd.DataFrame, settings: ParsedOptions, request: Request) -> list[Page]:
    if isinstance(item, pd.DataFrame):
        return [FramePage(item, "the data frame", {"format": "data frame"})]
    if item.format == "text":
        return [TextPage(item, settings, request)]
    if item.format == "Parquet":
        return [ParquetPage(item)]
    if item.format not in statistical.FORMATS:
        return [*_chosen(open_sheets(item), settings.sheet, item.name)]
    frames = statistical.read_frames(item, settings.encoding).items()
    pages = [FramePage(frame, item.name, {"format": item.format}, title) for title, frame in frames]
    return [*_chosen(pages, settings.sheet if item.format == "RData" else (), item.name)]


def _chosen(sheets: Sequence[Page], titles: tuple[str, ...], book: str) -> Iterator[Page]:
    if not titles or ALL_SHEETS in titles:
        yield from [sheet for sheet in sheets if not sheet.hidden or titles] or sheets
        return
    for title in dict.fromkeys(titles):
        named = [s for s in sheets if s.title == title] or [s for s in sheets if key(s.title) == key(title)]
        if not named and title.isdecimal() and 0 < int(title) <= len(sheets):
            named = [sheets[int(title) - 1]]
        if not named:
            choices = ", ".join(repr(sheet.title) for sheet in sheets)
            raise InputError(f"{book} has no sheet {title!r}. Give --sheet one of: {choices}.")
        yield named[0]


def find_header(page: Page, request: Request) -> Found:
    has_names = page.head[0][0] == 0  # a data frame's names come before its row 1
    return Found(page, 0 if has_names else request.header_in([row for _, row in page.head]))


def first_table(inputs: Inputs, settings: ParsedOptions, request: Request) -> Found:
    """Returns the table of the first input that has most of the columns, whichever it lacks."""
    optional = tuple(replace(column, required=False) for column in request.columns)
    found = find_tables(
        inputs.items[0], settings, replace(request, columns=optional, partly=tuple(request.chosen))
    )
    return max(found[0], key=lambda table: (request.fit(table.header), len(table.page.head)))


def find_tables(
    item: Source | pd.DataFrame, settings: ParsedOptions, request: Request
) -> tuple[list[Found], list[Note]]:
    """The pages that have all required columns."""
    pages = [page for page in open_pages(item, settings, request) if page.head]
    if not pages:
        raise InputError(f"{item.name} is empty. It needs a header row and rows of data; export it again.")
    if request.reshape:
        pages = list(filter(None, map(request.reshape, pages))) or pages
    found = [find_header(page, request) for page in pages]
    fitting = [table for table in found if not request.missing(table.header)]
    others = [table for table in found if table not in fitting]
    if not fitting or (others and settings.sheet and ALL_SHEETS not in settings.sheet):
        best = max(others, key=lambda table: request.fit(table.header))
        raise MissingColumnError(request.complaint(best.header, best.page.name))
    notes = [
        Note("unread-sheet", {"sheet": table.page.name, "settled": bool(settings.sheet)})
        for table in others
        if _holds_dates(table.page)
    ]
    return fitting, [*notes, *(note for table in fitting for note in table.page.notes)]


def _holds_dates(page: Page) -> bool:
    dated = [row for _, row in page.head if sum(date_forms.read(clean(cell)) is not None for cell in row) > 1]
    return len(dated) > max(len(page.head) / 2, 2)
