"""Reshapes a register's triangle, which has a column for each delay, as-of date or date of death."""

import re
from statistics import mode

import numpy as np
import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.coded_column import MISSING, clean, shown
from sterbefall.files.columns.vocabulary import ZERO, hints_at_total, is_total
from sterbefall.files.formats.page import Page
from sterbefall.files.register.columns import COUNT, DATA_DATES, DEATH, DELAY, NO_COUNT_WORD, REPORT
from sterbefall.files.table.header import Request, Row, key
from sterbefall.files.table.reshape import long_page, melt, rectangle
from sterbefall.notes import Note

_DELAY = re.compile(r"(\D*)(\d{1,3})(?:\.0)?\+?(\D*)")
_MINUS = ("-", "−", "–", "m", "minus", "neg")
_UNITS = {"w": r"(?<![a-z])(w|wk|weeks?|wochen?)(?![a-z])", "d": r"(?<![a-z])(d|days?|tage?n?)(?![a-z])"}
_OPEN_DELAY = re.compile(
    r"[<>≤≥]|\b(later?|sp(ä|ae)ter|danach|rest|more|mehr|over|über|unknown|unbekannt|vorab|early)\b", re.I
)
_FEWEST_COLUMNS = 3


def long_rows(page: Page, request: Request) -> Page:
    """A triangle as a row for each cell. Any other page stays as it is."""
    line, header = next(((line, row) for line, row in page.head[:30] if _across(row, request)), (0, []))
    if not header:
        return page
    name, across = _across(header, request) or ("", {})
    first = 1 if page.head[0][0] == 0 else line  # a data frame's names come before its row 1
    titles, *grid = rectangle([header, *page.grid()[first:]])
    body = pd.DataFrame(grid, np.arange(len(grid)) + line + 1, range(len(titles)), dtype=object)
    if (surplus := (body.iloc[:, len(header) :] != "").any(axis=1)).any():
        raise InputError(
            f"{page.name}, {page.unit} {surplus.idxmax()} has more cells than the header. Correct it."
        )
    stubs = [place for place, text in enumerate(header) if place not in across and not is_total(text)]
    names = [titles[place] for place in stubs]
    dated = [place for place, text in enumerate(names) if key(text) in ("date", "datum")]  # as in the hubs
    is_daily = dated and across[min(across)].endswith("d")
    if name != DEATH.name and (is_daily or not request.positions(DEATH, names)):
        names[next(iter(dated), 0)] = request.chosen.get(DEATH.name, DEATH.name)
    body = body[~body[stubs[0]].map(is_total) | body[stubs[1:]].map(date_forms.is_value).any(axis=1)]
    counts = body[list(across)].replace(list(ZERO), "0")
    rows = melt(
        body[stubs].set_axis(names, axis=1), {name: [*across.values()]}, counts.to_numpy(), COUNT.name
    )
    filled = ~counts.isin(MISSING).to_numpy()
    inside = np.maximum.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    holes = int((inside & ~filled & (name == DELAY.name or np.maximum.accumulate(filled, axis=1))).sum())
    notes = [Note("triangle-holes", {"file": page.name, "count": holes})] if holes else []
    words = {DELAY.name: "delay", DEATH.name: "date of death"}.get(name, "as-of date")
    known = {place for column in request.columns for place in request.positions(column, names)}
    others = {place: titles[place] for at, place in enumerate(stubs) if at not in known and titles[place]}
    unread = _unread(body, others, {place: titles[place] for place in across}, page.name)
    return long_page(rows[filled.ravel()], page, f"a column for each {words}", unread, *notes)


def _unread(body: pd.DataFrame, others: dict[int, str], across: dict[int, str], page: str) -> list[str]:
    """Returns the other columns that may hold counts, and refuses one that looks like its neighbours."""
    numbers = body.apply(pd.to_numeric, errors="coerce")
    last = across[max(across)]
    stem, unread = re.split(r"[\W]*\d", last)[0], []
    for place, title in others.items():
        own = numbers[place].dropna()
        if len(own) <= 0.9 * (~body[place].isin(MISSING)).sum() or not own.any() or (own % 1).any():
            continue
        is_sum = hints_at_total(title) or (own >= numbers[list(across)].sum(axis=1)[own.index]).mean() > 0.9
        is_alike = (
            min(across) < place < max(across)
            or (stem and title.startswith(stem) and (len(stem) > 1 or not title[1:2].isalpha()))
            or _OPEN_DELAY.search(title.replace("_", " "))
        )
        if is_alike and not is_sum:
            raise InputError(
                f"{page} has a column {shown(title)} that holds counts like its neighbours, but names no "
                f"delay or date. Name it like {shown(last)}, or remove it if it holds no further deaths."
            )
        if not NO_COUNT_WORD.search(title.replace("_", " ")):
            unread.append(title)
    return unread


def is_triangle(header: Row) -> bool:
    """Published tables have numbers across the top too, but none begins with 0 or less."""
    name, across = _across(header, Request((), {})) or ("", {})
    return name == DELAY.name and next(iter(across.values()))[0] in "0-"


def _across(header: Row, request: Request) -> tuple[str, dict[int, str]] | None:
    """What the columns of counts are headed by, and each one's heading."""
    texts = dict(enumerate(map(clean, header)))
    dates = {place: date for place, text in texts.items() if (date := _date(text))}
    matches = {place: _DELAY.fullmatch(text.lower()) for place, text in texts.items() if place not in dates}
    numbers = _delays({place: match for place, match in matches.items() if match})
    start, stubs = min(numbers.values(), default=0), len(header) - len(dates) - len(numbers)
    if not stubs or any(date_forms.is_value(texts[place]) for place, match in matches.items() if not match):
        return None
    if len(dates) >= _FEWEST_COLUMNS and not numbers:
        return DEATH.name if request.positions(REPORT, header) else DATA_DATES[0], dates
    is_run = list(numbers.values()) == [*range(start, start + len(numbers))]
    if dates or len(numbers) < _FEWEST_COLUMNS or not is_run:
        return None
    words = texts[min(numbers, key=lambda place: abs(numbers[place]))].lower()
    # d0 is a delay of any unit, 0d one in days. Without a 0, EF1, EF2, EF3 would pass for delays.
    unit = next(
        (unit for unit, pattern in _UNITS.items() if re.search(pattern, words.removeprefix("d0"))), ""
    )
    if start > 1 or (start == 1 and not (unit or re.search("delay|verzug|lag", words))):
        return None
    return DELAY.name, {place: f"{number}{unit}" for place, number in numbers.items()}


def _delays(matches: dict[int, re.Match[str]]) -> dict[int, int]:
    """Returns the delays of the headings that share the usual stem, the shortest first. >10 is 11."""
    stem = mode([match[1] for match in matches.values()] or [""]).strip(" _")  # not that of nuts2
    delays: dict[int, int] = {}
    for place, match in matches.items():
        sign = match[1].removeprefix(stem).strip(" _") if match[1].startswith(stem) else None
        if sign == ".":  # R writes that for either sign
            sign = ">" if delays else "-"
        if sign in ("", ">", *_MINUS):
            delays[place] = -int(match[2]) if sign in _MINUS else int(match[2]) + len(sign)
    return dict(sorted(delays.items(), key=lambda item: item[1]))


def _date(heading: str) -> str:
    """R puts an X before a name that begins with a digit."""
    text = re.sub(r"^(?!k?w ?\d)[a-z_ :]+(?=\d{4}|\d\d?\.)", "", heading, flags=re.I).replace("_", "-")
    return text if date_forms.read(text) else ""
