"""Cross tables as long rows. Times, ages, sexes and regions may each stand across the top or down the side.

Tables are found by their content, since names, years and labels change from issue to issue.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, product, takewhile

import numpy as np
import pandas as pd

from sterbefall.baseline.ages import parse_band
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.date_forms import DAY_AND_MONTH
from sterbefall.files.columns.vocabulary import NOT_STATED, SEX, hints_at_total
from sterbefall.files.formats.page import Page
from sterbefall.files.official import labels
from sterbefall.files.table.header import Request, Row, key
from sterbefall.files.table.reshape import is_count, long_page, melt, rectangle

TIMES = ("date", "week", "month", "year")
_TOP_ROWS = 30  # titles and headings take fewer
_MOST_STUBS = 8
_HEADINGS = {"age": r"\balter|\bage", "sex": "geschlecht", "week": "woche", "month": "monat"}


@dataclass
class _Block:
    """One table of a sheet. Rows go by their position in the grid."""

    start: int  # of its titles
    left: int = 0  # the first column of counts
    across: dict[str, Row] = field(default_factory=dict)  # the rows of headings, by their meaning
    last_heading: int = -1
    body: list[int] = field(default_factory=list)


def long_rows(page: Page, request: Request) -> Page | None:
    """None if the page holds no cross table. The counts go by the name of the request's last column."""
    if not any(_blocks(_rectangle([row for _, row in page.head[:_TOP_ROWS]]))):
        return None
    grid = _rectangle(page.grid())
    if not (blocks := list(_blocks(grid))):
        return None
    melted, unread = zip(*(_melt(grid, block, page, request) for block in blocks), strict=True)
    rows = pd.concat(melted).fillna("").rename(columns=request.chosen)
    rows.index += page.head[0][0] > 0  # a data frame's names come before its row 1
    return long_page(rows, page, "cross table", [*chain(*unread)])


def _rectangle(rows: list[Row]) -> list[Row]:
    """Eurostat joins all labels of a row in its first cell, as in sex,unit,geo\\time."""
    corner = next(
        (row[0] for row in rows[:_TOP_ROWS] if row and re.search(r"(?i)\\time(_period)? ?$", row[0])), ""
    )
    if commas := corner.count(","):
        rows = [
            [*("".join(row[:1]).split("\\")[0] + "," * commas).split(",")[: commas + 1], *row[1:]]
            for row in rows
        ]
    return rectangle(rows)


def _blocks(grid: list[Row]) -> Iterator[_Block]:
    block = _Block(0)
    for at, cells in enumerate(grid):
        first = cells[block.left : block.left + 13]
        goes_on = (
            block.body and is_count(first[0]) and not (_numbered(first) or DAY_AND_MONTH.fullmatch(first[0]))
        )
        heading = None if goes_on else _heading(cells, grid[at + 1 : at + 2])
        # Counts may look like years. They have a label, and a full header or other times above them.
        is_below = (
            cells[0] and not block.body and ((at and all(grid[at - 1])) or set(TIMES) & set(block.across))
        )
        if heading and not (heading[0] == "year" and is_below):
            if block.body:
                yield block
                block = _Block(block.body[-1] + 1)
            kind, left, texts = heading
            block.left, block.across[kind], block.last_heading = left, texts, at
        elif any(map(is_count, cells[block.left or 1 :])):
            if block.across:
                block.body.append(at)
            elif sum(map(is_count, cells)) > 1:
                return
    if block.body:
        yield block


def _heading(cells: Row, below: list[Row]) -> tuple[str, int, Row] | None:
    """Its meaning, its first column, and its labels."""
    if "DTotal" in cells:  # the Human Mortality Database has rates and flags behind the deaths
        ages = [cell[1:] if re.fullmatch(r"D(\d.*|Total)", cell) else "Rate" for cell in cells]
        return "age", next(place for place, age in enumerate(ages) if age != "Rate"), ages
    filled = [place for place, cell in enumerate(cells) if cell]
    for left in (place for place in filled if place <= _MOST_STUBS):
        texts = [text for text in cells[left:] if text and not hints_at_total(text)]
        kind = _numbered(texts) or meaning(texts)
        if kind == "region" and len(texts) > 6 and meaning(texts[:-2]) in TIMES:  # a mean or a remark follows
            return meaning(texts[:-2]) or "", left, cells
        if kind == "region" and not all(key(text) == key(labels.region_in(text) or "") for text in texts):
            continue
        if kind == "age" and any(map(is_count, texts)):
            continue
        if kind and len(set(texts)) >= (3 if not left else 1 if left == filled[0] else 2):
            return kind, left, cells
    # GENESIS leaves the corner empty, whatever it calls its columns.
    is_above_times = below and meaning(below[0][:1]) in TIMES and any(map(is_count, below[0][1:]))
    is_words = filled and filled[0] and not any(map(is_count, cells))
    if is_words and (is_above_times or len(set(cells)) > 2):
        return "region" if len(set(cells)) > 2 else "", filled[0], cells
    return None


def _numbered(texts: Sequence[str]) -> str | None:
    """Twelve numbered columns are months, and more are weeks."""
    numbers = takewhile(
        lambda pair: date_forms.week_label(pair[1], "2000") == (2000, pair[0]), enumerate(texts, 1)
    )
    size = len(list(numbers))
    return "week" if size > 12 else "month" if size == 12 else None


def meaning(cells: Sequence[str], heading: str = "") -> str | None:
    """One of TIMES, sex, age or region. None for what tells nothing, such as serial numbers."""
    texts = [cell for cell in dict.fromkeys(cells) if cell and not hints_at_total(cell)]
    named = next((kind for kind, word in _HEADINGS.items() if re.search(word, heading.casefold())), None)
    if named or not texts:
        return named
    if all(1900 <= (date_forms.year_label(text) or 0) < 2100 for text in texts):
        return "year"
    if all(map(is_time, texts)):
        return "date"
    if all(map(is_count, texts)):
        return None
    for kind, read in (("month", date_forms.month_label), ("week", date_forms.week_label)):
        if all(read(text, "2000") for text in texts):
            return kind
    if all(SEX.fullmatch(key(text)) or NOT_STATED.fullmatch(key(text)) for text in texts):
        return "sex"
    ages = sum(not is_count(text) and parse_band(text) is not None for text in texts)
    return "age" if ages > len(texts) / 2 or (ages and all(map(parse_band, texts))) else "region"


def is_time(text: str) -> bool:
    """A bare number may be anything, so it does not count."""
    is_day = (
        re.fullmatch(r"\d\d\.\d\d\.|\d\.\d\d?\.|\d\d\.\d\.", text)
        or date_forms.read(text)
        or date_forms.month_label(text)
    )
    return bool(is_day) and not re.fullmatch(r"\d+([.,]\d+)?", text)


def _carried(cells: Sequence[str]) -> np.ndarray:
    """A label that is written once, or in merged cells, holds until the next."""
    texts = np.array(cells, object)
    return texts[np.maximum.accumulate(np.arange(len(texts)) * (texts != ""))]


def _melt(grid: list[Row], block: _Block, page: Page, request: Request) -> tuple[pd.DataFrame, list[str]]:
    """Returns a row for each count, and the headings of the numbers that belong to no time."""
    value = request.columns[-1]
    cells = np.array([grid[row] for row in block.body], object)
    across = {kind: _carried(texts) for kind, texts in block.across.items() if kind}
    filled = [place for place in range(block.left, cells.shape[1]) if any(map(is_count, cells[:, place]))]
    odd = {at: texts[at] for kind, texts in across.items() for at in filled if not _belongs(kind, texts[at])}
    used = [place for place in filled if place not in odd]
    counted = request.positions(value, list(across.get("region", [])))
    if counted := [place for place in used if place in counted]:  # Gestorbene beside Lebendgeborene
        used, _ = counted, across.pop("region")
    stubs = pd.DataFrame(_stubs(grid, block, request), block.body, dtype=object)
    rows = melt(stubs, {kind: texts[used] for kind, texts in across.items()}, cells[:, used], value.name)
    if "DTotal" in grid[block.last_heading]:  # its ages are estimates with decimals
        rows[value.name] = rows[value.name].map(
            lambda text: f"{float(text):.0f}" if re.fullmatch(r"\d+\.\d+", text) else text
        )
    titles = [cell for row in grid[block.start : block.body[0]] for cell in row if cell]
    unread = [heading for heading in odd.values() if heading != "Rate"]
    return _with_titles(rows, [*titles, page.title or page.name], value.name), unread


def _belongs(kind: str, label: str) -> bool:
    return label != "Rate" and (kind not in TIMES or any(map(str.isdigit, label)) or meaning([label]) == kind)


def _stubs(grid: list[Row], block: _Block, request: Request) -> dict[str, np.ndarray]:
    """The columns of labels, by their header or else by their content."""
    above = [row[: block.left] for row in grid[max(block.last_heading - 1, 0) : block.body[0]]]
    stubs = {place: _carried([grid[row][place] for row in block.body]) for place in range(block.left)}
    taken = {*block.across, *(TIMES if any(map(date_forms.read, block.across.get("date", []))) else ())}
    found: dict[str, np.ndarray] = {}
    for column, header in product(request.columns[:-1], above):
        if column.name not in {*taken, *found} and (
            places := set(request.positions(column, header)) & set(stubs)
        ):
            found[column.name] = stubs.pop(min(places))
    for place, texts in stubs.items():
        heading = " ".join(row[place] for row in above[:2] if sum(map(bool, row)) > 1 or len(row[place]) < 30)
        kind = meaning(list(texts), heading)
        if kind and kind not in {*block.across, *found}:
            found[kind] = texts
        elif kind and len(set(texts)) > 1:
            found[heading.strip() or f"column {place + 1}"] = texts
    # A date or a sex may have a line of its own above its rows.
    lines = grid[block.last_heading + 1 : block.body[-1] + 1]
    sections = _carried([row[0] if not any(row[1:]) else "" for row in lines])
    sections = sections[np.subtract(block.body, block.last_heading + 1)]
    if all(sections) and (kind := meaning(list(sections))) and (kind != "region" or len(set(sections)) > 1):
        found.setdefault(kind, sections)
    return {kind: texts for kind, texts in found.items() if kind not in block.across}


def _with_titles(rows: pd.DataFrame, titles: list[str], value: str) -> pd.DataFrame:
    """What no column says about the rows is taken from the titles above them, or from the sheet's name."""
    sexes = {
        word.casefold()
        for title in titles
        for word in re.findall(r"[^\W_]{4,}", title)
        if SEX.fullmatch(key(word))
    }
    if "sex" not in rows and len(sexes) == 1:
        rows["sex"] = sexes.pop()
    region = next(filter(None, map(labels.region_in, titles)), None)
    if "region" not in rows and region and value != "population":  # which may be that of a part of it
        rows["region"] = region
    if "year" in rows or ("date" in rows and not any(map(DAY_AND_MONTH.fullmatch, rows["date"][:1]))):
        return rows
    # A year that ends a date is that of the issue, not of the deaths.
    undated = [title for title in titles if not re.search(r"Stand|©|\d\.\d{4}|\d{4}-\d\d-", title)]
    years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", " ".join(undated)))
    return rows.assign(year=years.pop()) if len(years) == 1 and set(TIMES) & set(rows) else rows


def name_variables(header: Row, sample: list[Row]) -> None:
    """The flat files of GENESIS number their variables. Gives such a column the name of what it holds."""
    for place, name in enumerate(header):
        rows = [row for row in sample if len(row) > place]
        if rows and re.fullmatch(r"\d_(variable_attribute|auspraegung)_label", name, re.I):
            variable = rows[0][place - 2]
            kind = meaning([row[place] for row in rows], variable)
            is_region = re.search("land|länder|kreis|gemeinde|bezirk|germany", variable, re.I)
            header[place] = "region" if is_region else kind if kind not in (None, "region") else variable
        elif re.fullmatch(r"\w+__.+__Anzahl", name):
            header[place] = "value"
