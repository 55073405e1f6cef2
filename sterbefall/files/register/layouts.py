"""Registers that are no plain list: triangles with a column per delay or data date, and dates in pieces."""

import re
from dataclasses import replace
from statistics import mode

import numpy as np
import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.coded_column import MISSING, Cells, clean
from sterbefall.files.columns.vocabulary import ZERO, is_total
from sterbefall.files.formats.frames import LongPage
from sterbefall.files.formats.page import LAYOUT, Page
from sterbefall.files.register.columns import COUNT, DATA_DATES, DEATH, DELAY, PIECES, REPORT
from sterbefall.files.table.header import Request, Row, key
from sterbefall.files.table.scan import Scan

_DELAY = re.compile(r"([^\d>]*)(>?) ?(\d{1,3})(?:\.0)?\+?([^\d]*)")
_UNITS = {"w": r"(?<![a-z])(w|wk|weeks?|wochen?)(?![a-z])", "d": r"(?<![a-z])(d|days?|tage?n?)(?![a-z])"}
_FEWEST_COLUMNS = 3
HOLES = "empty cells"  # the fact that a triangle has if some lie inside it


def long_rows(page: Page, request: Request) -> Page:
    """A triangle as a row for each cell. Any other page stays as it is."""
    line, header = next(((line, row) for line, row in page.head[:30] if _across(row, request)), (0, []))
    if not header:
        return page
    name, across = _across(header, request) or ("", {})
    grid = page.grid()
    first = 1 if page.head[0][0] == 0 else line  # a data frame's names come before its row 1
    width = max(map(len, [header, *grid[first:]]))
    padded = [[*map(clean, row), *[""] * (width - len(row))] for row in grid[first:]]
    body = pd.DataFrame(padded, np.arange(len(padded)) + line + 1, range(width), dtype=object)
    if (surplus := (body.iloc[:, len(header) :] != "").any(axis=1)).any():
        raise InputError(
            f"{page.name}, {page.unit} {surplus.idxmax()} has more cells than the header. Correct it."
        )
    stubs = [place for place, text in enumerate(header) if place not in across and not is_total(text)]
    names = [clean(header[place]) for place in stubs]
    dated = [
        place for place, text in enumerate(names) if key(text) in ("date", "datum")
    ]  # as the hubs call it
    is_daily = dated and across[min(across)].endswith("d")
    if name != DEATH.name and (is_daily or not request.positions(DEATH, names)):
        names[next(iter(dated), 0)] = request.chosen.get(DEATH.name, DEATH.name)
    body = body[~body[stubs[0]].map(is_total) | body[stubs[1:]].map(date_forms.is_value).any(axis=1)]
    rows = body[stubs].loc[body.index.repeat(len(across))].set_axis(names, axis=1)
    rows = rows.assign(**{name: np.tile(list(across.values()), len(body))})
    counts = body[list(across)].replace(list(ZERO), "0")
    rows[COUNT.name], filled = counts.to_numpy().ravel(), ~counts.isin(MISSING).to_numpy()
    words = {DELAY.name: "delay", DEATH.name: "date of death"}.get(name, "data date")
    facts = {LAYOUT: f"a column for each {words}"}
    inside = np.maximum.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    if holes := (inside & ~filled & (name == DELAY.name or np.maximum.accumulate(filled, axis=1))).sum():
        facts[HOLES] = f"{holes:,} cells before later counts are empty, and are taken as no deaths."
    return LongPage(rows[filled.ravel()], page, facts)


def is_triangle(header: Row) -> bool:
    """Published tables have numbers across the top too, but none begins with 0."""
    name, across = _across(header, Request((), {})) or ("", {})
    return name == DELAY.name and next(iter(across.values()))[0] == "0"


def _across(header: Row, request: Request) -> tuple[str, dict[int, str]] | None:
    """What the columns of counts are headed by, and each one's heading."""
    texts = dict(enumerate(map(clean, header)))
    dates = {place: date for place, text in texts.items() if (date := _date(text))}
    matches = {place: _DELAY.fullmatch(text.lower()) for place, text in texts.items() if place not in dates}
    stem = mode([match[1] for match in matches.values() if match] or [""])  # not that of nuts2
    numbers = {place: int(m[3]) + len(m[2]) for place, m in matches.items() if m and m[1] == stem}
    start, stubs = min(numbers.values(), default=0), len(header) - len(dates) - len(numbers)
    if not stubs or any(date_forms.is_value(texts[place]) for place, match in matches.items() if not match):
        return None
    if len(dates) >= _FEWEST_COLUMNS and not numbers:
        return DEATH.name if request.positions(REPORT, header) else DATA_DATES[0], dates
    numbers = dict(sorted(numbers.items(), key=lambda item: item[1]))
    is_run = list(numbers.values()) == [*range(start, start + len(numbers))]
    if dates or len(numbers) < _FEWEST_COLUMNS or not is_run:
        return None
    words = texts[next(iter(numbers))].lower()
    # d0 is a delay of any unit, 0d one in days. Without a 0, EF1, EF2, EF3 would pass for delays.
    unit = next(
        (unit for unit, pattern in _UNITS.items() if re.search(pattern, words.removeprefix("d0"))), ""
    )
    if start > 1 or (start and not (unit or re.search("delay|verzug|lag", words))):
        return None
    return DELAY.name, {place: f"{number}{unit}" for place, number in numbers.items()}


def _date(heading: str) -> str:
    """R puts an X before a name that begins with a digit."""
    text = re.sub(r"^(?!k?w ?\d)[a-z_ :]+(?=\d{4}|\d\d?\.)", "", heading, flags=re.I).replace("_", "-")
    return text if date_forms.read(text) else ""


def with_whole_dates(rows: Scan) -> Scan:
    """Joins a number of a week or a day with the columns of its year and month."""
    cells = dict(rows.cells)
    for name, (year, month) in PIECES.items():
        found = [cells.pop(piece.name, None) for piece in (year, month)]
        heading = rows.heading(name)
        if is_week := bool(re.search(r"woche|week|kw", heading, re.I)):
            texts = [re.sub(r"^ *(20\d\d)[-/_]?(\d\d) *$", r"\1-W\2", text) for text in cells[name].texts]
            cells[name] = Cells(texts, cells[name].codes)
        if name not in cells or not any(map(_is_piece, cells[name].texts)):
            continue
        pieces = [piece for piece in found[: 2 - is_week] if piece]
        if len(pieces) == 2 - is_week:
            cells[name] = Cells.combined([cells[name], *pieces], _joined)
        elif cells[name].weights()[list(map(_is_piece, cells[name].texts))].sum() > len(rows.lines) / 2:
            lacking = month if found[0] else year
            raise InputError(
                f"The column {heading} holds numbers of {'weeks' if is_week else 'days'}, but no dates. Name "
                f"the column that completes them with --column {lacking.name}=HEADER."
            )
    return replace(rows, cells=cells)


def _is_piece(text: str) -> bool:
    return not date_forms.week_label(text) and date_forms.week_label(clean(text), "2000") is not None


def _joined(text: str, year: str, month: str | None = None) -> str:
    piece = date_forms.week_label(text, year) if _is_piece(text) else None
    if piece and month is None:
        return f"{piece[0]}-W{piece[1]:02d}"
    named = date_forms.month_label(month or "", year)
    return f"{named[0]}-{named[1]:02d}-{piece[1]:02d}" if piece and named else text
