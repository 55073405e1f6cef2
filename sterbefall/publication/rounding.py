"""Rounding for print. An estimate keeps only the digits that its interval supports."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.edition.verdict import grades

_STEPS_IN_INTERVAL = 10  # so rounding moves a value by at most a twentieth of its interval's width
_ESTIMATED = ("estimate", "lower", "upper")
_EXPECTED = ("expected", "band_lower", "band_upper")


def to_step(value: float, step: int) -> float:
    """Halves round away from zero, as they do in Excel."""
    return float(np.sign(value) * np.floor(round(abs(value) / step, 9) + 0.5) * step)


def step_for(lower: float, upper: float) -> int:
    """1, 10, 100 and so on: 10 for an interval that is 100 to 999 wide."""
    width = upper - lower
    return 10 ** int(math.log10(width / _STEPS_IN_INTERVAL)) if width >= _STEPS_IN_INTERVAL else 1


def rounded(values: Mapping[str, float]) -> dict[str, float]:
    """An `estimate` with `lower` and `upper`, and what it is compared with, all to one `step`.

    `reported` is a count, and stays as it is. The step is made finer where it would hide that the estimate is
    outside the usual range, or take it across the count. An `excess` is the difference of
    the rounded values, so that a reader's subtraction comes out.
    """
    names = [name for name in (*_ESTIMATED, *_EXPECTED) if name in values]
    step = step_for(values["lower"], values["upper"])
    exact = {**values, **{name: to_step(values[name], 1) for name in names}}
    while True:
        shown = {**values, **{name: to_step(values[name], step) for name in names}, "step": step}
        if step == 1 or _keeps_order(exact, shown):
            return shown | _floor(exact, shown) | _excess(values, shown, step)
        step //= 10


def _keeps_order(exact: Mapping[str, float], shown: Mapping[str, float]) -> bool:
    def below(values: Mapping[str, float], one: str, other: str) -> bool:
        return bool(values.get(one, math.nan) < values.get(other, math.nan))

    pairs = [("estimate", "band_lower"), ("band_upper", "estimate"), ("estimate", "reported")]
    return all(below(exact, *pair) == below(shown, *pair) for pair in pairs)


def _floor(exact: Mapping[str, float], shown: Mapping[str, float]) -> dict[str, float]:
    """A lower bound that only its rounding takes below the count is the count."""
    count = exact.get("reported", math.nan)
    return {"lower": count} if shown["lower"] < count <= exact["lower"] else {}


def _excess(values: Mapping[str, float], shown: Mapping[str, float], step: int) -> dict[str, float]:
    if "excess" not in values:
        return {}
    ends = ("excess_lower", "excess_upper")
    counts = {name: to_step(values[name] + values["expected"], step) for name in ends}
    counts["excess"] = shown["estimate"]
    return {name: count - shown["expected"] for name, count in counts.items()}


def printed(table: pd.DataFrame, excess: pd.DataFrame | None = None) -> pd.DataFrame:
    """By week, oldest first: a nowcast's table, joined with that of its expected deaths, and rounded.

    Every sentence and table takes its numbers from here, so that a week reads the same everywhere.
    """
    rows = table.set_axis(weeks.week_of(weeks.to_days(table["week"])))
    if excess is not None:
        other = excess.set_axis(weeks.week_of(weeks.to_days(excess["week"])))
        rows = rows.join(other[other.columns.difference(rows.columns, sort=False)])
    shown = pd.DataFrame([rounded(row) for row in rows.to_dict("records")], rows.index)
    return shown.assign(grade=grades) if "verdict" in shown else shown  # an older record has no grades
