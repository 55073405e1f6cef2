"""The bulletin's sentences in English. Their numbers come rounded."""

import math
from collections.abc import Mapping
from typing import Any

from sterbefall.edition.edition import Edition
from sterbefall.publication.english import formats
from sterbefall.publication.english.excess import VERDICTS
from sterbefall.publication.english.formats import (
    NBSP,
    counted,
    date,
    listing,
    named_weeks,
    number,
    percent,
    signed,
)
from sterbefall.publication.weekly import printed

Row = Any  # of a table by week


def texts(edition: Edition) -> dict[str, str]:
    return {
        "interval": formats.interval_name(edition.level),
        "level": formats.interval_name(edition.level).split()[0],
        "counted-until": date(printed.counted_until(edition)),
        "weeks-held": _held(edition),
    }


def _held(edition: Edition) -> str:
    if edition.coverage.empty:
        return ""
    count, inside = edition.coverage[["n", "held"]].sum()
    return (
        f"Of the {number(count)} published intervals that can be checked by now, {number(inside)} held "
        "the later count."
    )


def _in(week: int) -> str:
    return f"In {named_weeks([week])} ({formats.days_of(week)})"


def _estimated(row: Row, level: float) -> str:
    bounds = f"{number(row['lower'])}{NBSP}to{NBSP}{number(row['upper'])}"
    return f"{counted(row['estimate'], 'death')} ({formats.interval_name(level)}: {bounds})"


def _judged(row: Row, level: float) -> str:
    return (
        f"The estimate for that week is {_estimated(row, level)}. The expected number was "
        f"{number(row['expected'])}, "
        f"and the usual range is {number(row['band_lower'])} to {number(row['band_upper'])}."
    )


def _arrived(count: float) -> str:
    if math.isnan(count):
        return "The number reported for that week so far is confidential."
    if count <= 0:
        return "No death has been reported for that week yet."
    return f"So far, {counted(count, 'death')} {'has' if count == 1 else 'have'} been reported for that week."


def _change(before: float, share: float, is_sure: bool | None) -> str:
    if abs(share) < 0.005:
        return f"The estimate is about the same as for the week before ({number(before)})."
    doubt = {
        True: "; the difference is statistically significant",
        False: "; the difference is not significant",
        None: "",
    }
    side = "above" if share > 0 else "below"
    return (
        f"The estimate is {percent(abs(share))} {side} that for the week before "
        f"({number(before)}){doubt[is_sure]}."
    )


def _since(day: int | None) -> str:
    return (
        "Since the previous version of this edition" if day is None else f"Since the edition of {date(day)}"
    )


def _revision(day: int | None, week: int, before: float, now: float, is_outside: bool) -> str:
    return (
        f"{_since(day)}, {named_weeks([week])} has been revised most: from {number(before)} to {number(now)}"
        f"{', which is outside the interval given then' if is_outside else ''}."
    )


def _since_new_year(total: Mapping[str, Any], level: float) -> str:
    span = named_weeks(range(total["first_week"], total["last_week"] + 1))
    bounds = f"{signed(total['excess_lower'])}{NBSP}to{NBSP}{signed(total['excess_upper'])}"
    return (
        f"In {span} there were an estimated {counted(total['estimate'], 'death')}; the difference from the "
        f"expected number is {signed(total['excess'])} ({formats.interval_name(level)}: {bounds})."
    )


def _left_out(edition: Edition) -> str:
    is_other_area = edition.excess.notes[0].kind == "history-mismatch"
    why = "do not match the level of the current reports" if is_other_area else "are too few or incomplete"
    return f"There is no comparison with expected deaths, because the figures for earlier years {why}."


PHRASES = {
    "texts": texts,
    "verdict": lambda week, verdict: f"{_in(week)}, the number of deaths was probably {VERDICTS[verdict]}.",
    "judged": _judged,
    "from-earlier-weeks": "The assessment rests mainly on the weeks before.",
    "too-early": lambda at: f"It is too early to assess {named_weeks(at)}.",
    "left-out": _left_out,
    "estimate": lambda row, level: f"{_in(row.name)}, there were an estimated {_estimated(row, level)}.",
    "no-estimate": lambda week: f"The method gives no usable estimate for {named_weeks([week])}.",
    "masked-estimate": lambda week: f"The estimate for {named_weeks([week])} is confidential.",
    "arrived": _arrived,
    "little-arrived": "The estimate rests mainly on the course of the weeks before.",
    "change": _change,
    "revision": _revision,
    "unrevised": lambda day: f"{_since(day)}, the rounded estimates have not changed.",
    "groups": lambda week, raised, count, columns: (
        f"In {number(raised)} of {number(count)} groups, the number in {named_weeks([week])} was probably "
        "raised "
        f"(by {listing(columns)})."
    ),
    "since-new-year": _since_new_year,
    "four-weeks": lambda total, level: (
        f"For the four newest weeks together, the estimate is {_estimated(total, level)}."
    ),
}
