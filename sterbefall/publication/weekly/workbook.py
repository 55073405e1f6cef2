"""One Excel workbook with all tables. Its numbers are numbers, rounded as they are in print."""

from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess
from sterbefall.files.writing.workbook import SheetColumn, add_sheet
from sterbefall.language import Language
from sterbefall.language.formats import MASKED
from sterbefall.publication import wording
from sterbefall.publication.html_table import REVISED, Column, Table
from sterbefall.publication.render.content import Content
from sterbefall.publication.render.imprint import Imprint
from sterbefall.publication.weekly import table_rows

_HEAD = 4  # the row of the columns' headings, below title, as-of date and spanners
_LINE = 100  # letters in a line of the first sheet
_A4 = 9  # Excel's number for it
_HEADING = {"bold": True, "bg_color": "#EDF2F8", "text_wrap": True, "valign": "bottom", "bottom": 1}
_TITLE = {"bold": True, "font_size": 13, "font_color": "#004488"}


def write(edition: Edition, content: Content, settings: Imprint, language: Language, path: Path) -> None:
    """Write the workbook of an edition: a sheet of contents, and then one for each table."""
    say, tables = language.say, _tables(edition, language)
    sheets = [(say(f"workbook.tab.{name}"), say(f"workbook.title.{name}")) for name in tables]
    stamp, source = say("as-of", day=edition.as_of), wording.source(settings, language)
    if edition.simulated:
        stamp += f" · {say('warning')}"
    # Text is only ever written as a string, so none of it becomes a formula or a link.
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        book.set_properties({"title": settings.title, "company": settings.office, "author": settings.office})
        _add_cover(book, content, settings, sheets, language)
        for (tab, title), table in zip(sheets, tables.values(), strict=True):
            _add_table(book, tab, [title, stamp], table, [table.key(language), source])


def _tables(edition: Edition, language: Language) -> dict[str, Table]:
    found = {"weeks": table_rows.weeks(edition, language), "results": table_rows.results(edition, language)}
    if isinstance(edition.excess, Excess):
        found["excess"] = table_rows.excess(edition, language)
    if not edition.groups.empty:
        found["groups"] = table_rows.all_groups(edition, language)
    if edition.revisions:
        found["revisions"] = table_rows.revisions(edition, language)
    if edition.accuracy:
        found["accuracy"] = table_rows.accuracy(edition, edition.accuracy, language)
    if not edition.coverage.empty:
        found["coverage"] = table_rows.coverage(edition, language)
    return found | {"series": table_rows.series(edition, language)}


def _add_cover(
    book: Any, content: Content, settings: Imprint, sheets: list[tuple[str, str]], language: Language
) -> None:
    say, texts = language.say, content.texts
    sheet, wrapped = (
        book.add_worksheet(say("workbook.contents")),
        book.add_format({"text_wrap": True, "valign": "top"}),
    )
    sheet.set_column(0, 0, _LINE + 10)
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(2)
    sheet.write_string(0, 0, settings.title, book.add_format(_TITLE))
    head = [settings.office, settings.region, content.subtitle, say("as-of", day=content.as_of)]
    head += [say("next-release", day=content.next_release)] if content.next_release else []
    blocks: list[list[Any]] = [
        [*head, say("warning") if content.simulated else ""],
        [texts["verdict"], *texts["points"], *texts["notices"]],
        [f"{tab}: {title}" for tab, title in sheets],
        [f"{sign} = {meaning}" for sign, meaning in language.terms("sign").items()],
        [say("rounded"), wording.source(settings, language), settings.contact],
    ]
    lines = [line for block in blocks for line in (*filter(None, block), "")]
    for row, line in enumerate(lines, start=1):
        sheet.write_string(row, 0, line, wrapped)
        sheet.set_row(row, 15.5 * (len(line) // _LINE + 1))


def _add_table(book: Any, tab: str, head: list[str], table: Table, notes: list[str]) -> None:
    sheet = add_sheet(book, tab, [_column(book, column) for column in table.columns], _HEAD, stub=1)
    sheet.write_string(0, 0, head[0], book.add_format(_TITLE))
    sheet.write_string(1, 0, head[1])
    for spanner, members in groupby(enumerate(table.columns), lambda member: member[1].spanner):
        places = [place for place, _ in members]
        look = book.add_format(
            {**_HEADING, "align": "center_across", "text_wrap": False, "bottom": int(bool(spanner))}
        )
        for place in places:
            sheet.write_blank(_HEAD - 1, place, None, look)
        sheet.write_string(_HEAD - 1, places[0], _plain(spanner), look)
    for row, note in enumerate(filter(None, notes), start=_HEAD + len(table.columns[0].values) + 2):
        sheet.write_string(row, 0, note)
    sheet.set_row(_HEAD, 46)
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _column(book: Any, column: Column) -> SheetColumn:
    align, digits = {"align": "left" if column.words else "right"}, f"#,##0.{'0' * column.digits}".rstrip(".")
    pattern = f"+{digits};−{digits};{digits}" if column.signed else digits
    looks = [
        book.add_format({**align, "bold": column.bold, "num_format": mark + pattern})
        for mark in ("", f'"{REVISED} "')
    ]
    widest = max((len(value) for value in column.values if isinstance(value, str)), default=0)
    return SheetColumn(
        _plain(column.heading),
        book.add_format(_HEADING | align),
        cells=[MASKED if pd.isna(value) else value for value in column.values],
        formats=[looks[bool(revised)] for revised in column.revised or [False] * len(column.values)],
        width=max(widest, *map(len, _plain(column.heading).split()), 10) + 2,
    )


def _plain(label: str) -> str:
    """Excel would show a soft hyphen."""
    return label.replace("\N{SOFT HYPHEN}", "")
