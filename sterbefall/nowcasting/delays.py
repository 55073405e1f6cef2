"""Computes how counts grow with the delay: development ratios, completeness and settling time."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Floats, Ints
from sterbefall.register import Register
from sterbefall.triangle import Triangle

INCOMPLETE = 10  # the newest weeks, whose counts cannot judge an estimate
SHORTEST_HISTORY = 20  # weeks: the incomplete ones, and ten in which to fit and to judge past estimates
SETTLED_SHARE = 0.99
SHOWN_DELAYS = (1, 4, 10)  # weeks after the week of death
_RECENT = 104  # weeks of reports from which `completeness` learns each step
_OLD_ENOUGH = (26, 10, 0)  # weeks, for a week of death to show the speed; the first that leaves enough


def by_time(cells: Floats) -> Floats:
    """Reindexes [week of death, delay, ...] as [week of report, delay, ...], with 0 before the first week."""
    length, delays = cells.shape[:2]
    week = np.arange(length)[:, None] - np.arange(delays)
    exists = np.expand_dims(week >= 0, tuple(range(2, cells.ndim)))
    return np.where(exists, cells[week.clip(0), np.arange(delays)], 0)


def steps(cumulative: Floats) -> tuple[Floats, Floats]:
    """Returns each week's count just before and just after each delay, as [time, delay − 1, ...]."""
    before = np.roll(cumulative, 1, axis=1)
    return by_time(before)[:, 1:], by_time(cumulative)[:, 1:]


def fading_sum(series: Floats, half_life: float) -> Floats:
    """Returns the exponentially weighted running sum along the first axis."""
    return (_fading(len(series), half_life) @ series.reshape(len(series), -1)).reshape(series.shape)


@lru_cache(maxsize=16)
def _fading(length: int, half_life: float) -> Floats:
    """[time, earlier time]. The weights have a floor, as denormal numbers are slow."""
    age = np.subtract.outer(np.arange(length), np.arange(length))
    weight = 0.5 ** np.minimum(np.arange(length) / half_life, 200)
    return np.tril(weight[np.abs(age)])


def fading_mean(series: Floats, half_life: float) -> Floats:
    """Returns the exponentially weighted moving average along the first axis."""
    weight = fading_sum(np.ones(len(series)), half_life)
    return fading_sum(series, half_life) / np.expand_dims(weight, tuple(range(1, series.ndim)))


def shrunken_ratios(before: Floats, after: Floats, prior: Floats, weight: Floats | float) -> Floats:
    """Returns the chain ladder's development ratios, `before / after`, shrunk towards a prior ratio.

    `before` and `after` are sums of counts on either side of a delay. `weight` is the prior weight, in
    deaths: the result is as if so many more deaths had developed by the `prior` ratio.
    """
    return (before + weight * prior) / (after + weight)


def shares(ratios: Floats, axis: int) -> Floats:
    """Returns the completeness by delay, from the development ratios (before / after) of delays from 1."""
    last = np.ones_like(np.take(ratios, [0], axis))
    return np.flip(np.cumprod(np.flip(np.concatenate([ratios, last], axis), axis), axis), axis)


def ladder_shares(cumulative: Floats, span: int) -> Floats:
    """Returns the plain chain ladder's completeness [time, delay], from the last `span` weeks' reports."""
    before, after = (_sum_over(side, span) for side in steps(cumulative))
    return shares(np.divide(before, after, out=np.ones_like(after), where=after > 0), axis=1)


def _sum_over(series: Floats, span: int) -> Floats:
    running = series.cumsum(axis=0)
    return running - np.concatenate([np.zeros_like(running[:span]), running[:-span]])


def smooth3(series: Floats, neighbours: float = 1.0) -> Floats:
    """Returns the three-point moving average along the first axis. `neighbours` is the outer weight."""
    padded = np.concatenate([series[:1], series, series[-1:]])
    return (series + neighbours * (padded[2:] + padded[:-2])) / (1 + 2 * neighbours)


def completeness(triangle: Triangle) -> Floats:
    """Returns for each week the share of deaths usually reported by its age, by the chain ladder."""
    share = ladder_shares(triangle.cumulative.astype(float), _RECENT)[-1]
    return share[np.arange(triangle.length)[::-1].clip(max=triangle.max_delay)].clip(0, 1)


def settling_time(triangle: Triangle) -> int:
    """Returns the age in weeks at which a count is taken as final: 99% are in, and it is 10 or more."""
    horizon = min(triangle.max_delay, triangle.length // 2)
    arrived = triangle.cumulative[: triangle.length - horizon, : horizon + 1].sum(axis=0)
    age = int(np.argmax(arrived >= SETTLED_SHARE * arrived[-1]))
    return min(max(age, INCOMPLETE), triangle.max_delay)


def shares_within(triangle: Triangle, delays: Sequence[int]) -> tuple[Floats, range] | None:
    """Returns the completeness at these delays in the last year of older weeks, and those weeks."""
    older = triangle.cumulative[:-INCOMPLETE][-52:]
    if triangle.max_delay <= max(delays) or older[:, -1].sum() <= 0:
        return None
    stop = triangle.last_week + 1 - INCOMPLETE
    return older[:, list(delays)].sum(axis=0) / older[:, -1].sum(), range(stop - len(older), stop)


def district_speeds(register: Register, periods: weeks.Periods = weeks.ISO_WEEKS) -> pd.DataFrame:
    """Returns for each district the shares of its deaths that were reported within so many weeks.

    The newest weeks would flatter the shares, and are left out of them.
    """

    def by_district(counts: Ints) -> Floats:
        return np.bincount(register.district, counts, len(register.districts)).astype(float)

    death, report = periods.of(register.death_day), periods.of(register.report_day)
    age = next(age for age in _OLD_ENOUGH if report.max() - death.min() >= 2 * age)
    settled = register.count * (death <= report.max() - age)
    totals = by_district(settled)
    totals[totals <= 0] = np.nan
    newest = np.full(len(register.districts), register.report_day.min())
    np.maximum.at(newest, register.district, register.report_day)
    return pd.DataFrame(
        {
            "district": register.districts,
            "deaths": by_district(register.count).astype(np.int64),
            **{f"within_{d}": by_district(settled * (report - death <= d)) / totals for d in SHOWN_DELAYS},
            "last_report": weeks.to_datetimes(newest),
        }
    )
