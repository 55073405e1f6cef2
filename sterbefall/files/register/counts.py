"""Whether a column holds counts though its name does not say so. Ignoring one would lose most deaths."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.coded_column import clean, shown
from sterbefall.files.register.columns import COUNT, DEATH, NO_COUNT_WORD, unused
from sterbefall.files.table.header import Request, key
from sterbefall.files.table.scan import Part
from sterbefall.notes import Note

_VAGUE = {"wert", "werte", "value", "values", "obsvalue", "personen", "persons"}
_COUNT_WORD = re.compile(
    r"anz(ahl|\b)|count(?!y|r|ies)|f(ä|ae)lle|deaths|cases|\btote|summe|total|gesamt|[ck]umul|weight", re.I
)
_NEIGHBOURS = 20  # among single deaths, so many come with about ten pairs of equal rows
_SURELY_SUMMED = 500  # rows; a list of single deaths this long has two on one day in one office
_NONE = "--column count= if each row is one death."


def vaguely_named(parts: list[Part]) -> tuple[str, ...]:
    """Names such as Wert may mean anything, so they are the counts only in a table of sums."""
    found = (
        name
        for part in parts
        if COUNT.name not in part.places
        for place, name in _candidates(part).items()
        if _is_vague(name, part) and _sample_is_summed(part, place)
    )
    return tuple(dict.fromkeys(found))


def check(parts: list[Part], request: Request) -> None:
    """Refuse where a column may be wrongly taken for the counts, or wrongly ignored."""
    chosen = request.chosen.get(COUNT.name)
    if chosen:
        _check_chosen(parts, replace(request, partly=()))
    for part in parts:
        if COUNT.name in part.places and chosen is None:
            _check_numbering(part)
        if COUNT.name in part.places or chosen == "":
            continue
        for place, name in _candidates(part).items():
            if _COUNT_WORD.search(name) or _is_vague(name, part) or _sample_is_summed(part, place):
                raise _doubt(part, name)
            if chosen is None:
                _check_others(part, name, parts)


def check_tally(part: Part, tally: pd.DataFrame) -> Iterator[Note]:
    """Tells of whole numbers that may be counts after all. The first rows may not show a table of sums."""
    for name in _candidates(part).values():
        if COUNT.name in part.places:
            own = key(part.heading(COUNT.name))
            if (
                len(own) > 1
                and re.search(rf"{own}(?!y|r|ies)", key(name))
                and not re.search("[ck]umul|total|gesamt|summe", key(name))
            ):
                yield Note(
                    "other-counts", {"file": part.name, "column": part.heading(COUNT.name), "other": name}
                )
        elif tally["rows"].max() == 1:
            if _is_summed(tally[["report", "district", "group"]], tally["death"].to_numpy()):
                raise _doubt(part, name)
            if len(tally) >= _SURELY_SUMMED:
                yield Note("unread-counts", {"file": part.name, "column": name})


def _doubt(part: Part, name: str) -> InputError:
    return InputError(
        f"{part.name} has a column {shown(name)} that may hold counts. "
        f"Give --column 'count={name}' if so, or {_NONE}"
    )


def _check_chosen(parts: list[Part], strict: Request) -> None:
    """A part may lack the named column, but not fall back on one that the user passed over."""
    named = [part for part in parts if strict.positions(COUNT, part.header)]
    passed_over = {key(name) for part in named for name in unused(part).values()}
    for part in parts:
        falls_back = part not in named and COUNT.name in part.places
        if not named or (falls_back and key(part.heading(COUNT.name)) in passed_over):
            raise InputError(strict.complaint(part.header, part.name))


def _check_numbering(part: Part) -> None:
    numbers = _whole_numbers(part, part.places[COUNT.name])
    if len(numbers) >= 20 and all(later == earlier + 1 for earlier, later in pairwise(numbers)):
        raise InputError(
            f"The column {part.heading(COUNT.name)} of {part.name} seems to number the rows, not to "
            f"count deaths. Name the counts with --column count=HEADER, or {_NONE}"
        )


def _check_others(part: Part, name: str, parts: list[Part]) -> None:
    for other in parts:
        if key(name) not in map(key, other.header):
            counted = next((p.heading(COUNT.name) for p in parts if COUNT.name in p.places), None)
            none = f"--column 'count={counted}' if each of its rows is one death." if counted else _NONE
            raise InputError(
                f"{part.name} has a column {shown(name)} of whole numbers, which {other.name} lacks. "
                f"Give --column 'count={name}' if it holds counts, or {none}"
            )


def _is_vague(name: str, part: Part) -> bool:
    """R's aggregate() calls its sums x. A capital X holds R's row names, and an x beside y is a place."""
    return key(name) in _VAGUE or (name == "x" and "y" not in map(key, part.header))


def _candidates(part: Part) -> dict[int, str]:
    """Unused columns of whole numbers that are not plainly something else."""
    found = {}
    for place, name in unused(part).items():
        numbers = _whole_numbers(part, place)
        is_serial = len(numbers) >= 20 and all(later > earlier for earlier, later in pairwise(numbers))
        if numbers and not is_serial and not NO_COUNT_WORD.search(name.replace("_", " ")):
            found[place] = name
    return found


def _whole_numbers(part: Part, place: int) -> list[int]:
    """The column's first values, or none unless nearly all of them are whole numbers."""
    texts = [clean(row[place]).replace(".", "") for row in part.sample if place < len(row)]
    numbers = [int(text) for text in texts if re.fullmatch(r"-?[0-9]{1,12}", text)]
    return numbers if len(numbers) > 0.9 * len(texts) else []


def _sample_is_summed(part: Part, count: int) -> bool:
    """By the columns that are read, or by these and one or all of the others."""
    width = len(part.header)
    cells = pd.DataFrame([(row + [""] * width)[:width] for row in part.sample], columns=range(width))
    death = np.array([_day(text) for text in cells[part.places[DEATH.name]]])
    read = sorted(set(part.places.values()) - {part.places[DEATH.name]})
    others = [place for place in unused(part) if place != count]
    choices = dict.fromkeys([(), *((place,) for place in others), tuple(others)])
    return any(_is_summed(cells[[*read, *extra]], death) for extra in choices)


def _day(text: str) -> float:
    reading = date_forms.read(clean(text))
    days = reading.days if reading else {"": 7 * int(text) if text.isdecimal() and len(text) < 3 else None}
    return next((day for day in (days.get("dmy"), *days.values()) if day is not None), np.nan)


def _is_summed(keys: pd.DataFrame, death: np.ndarray) -> bool:
    """Single deaths that often fall on neighbouring days or weeks also share one. Sums never do."""
    rows = keys.assign(death=death)[~np.isnan(death)]
    steps = np.diff(np.unique(rows["death"]))
    if not len(steps) or rows.duplicated().any():
        return False
    return len(rows.merge(rows.assign(death=rows["death"] + steps.min()))) >= _NEIGHBOURS
