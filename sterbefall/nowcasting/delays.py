"""How counts grow with the delay: development ratios, completeness, and when a week has settled."""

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
    """From [week of death, delay, ...] to [week of report, delay, ...]; 0 before the first week."""
    length, delays = cells.shape[:2]
    week = np.arange(length)[:, None] - np.arange(delays)
    exists = np.expand_dims(week >= 0, tuple(range(2, cells.ndim)))
    return np.where(exists, cells[week.clip(0), np.arange(delays)], 0)


def steps(cumulative: Floats) -> tuple[Floats, Floats]:
    """[time, delay − 1, ...]: each week's count just before and just after it passed that delay."""
    before = np.roll(cumulative, 1, axis=1)
    return by_time(before)[:, 1:], by_time(cumulative)[:, 1:]


def fading_sum(series: Floats, half_life: float) -> Floats:
    """Along the first axis: the sum of everything so far, each week counting less as it recedes."""
    return (_fading(len(series), half_life) @ series.reshape(len(series), -1)).reshape(series.shape)


@lru_cache(maxsize=16)
def _fading(length: int, half_life: float) -> Floats:
    """[time, earlier time]. The weights have a floor, as denormal numbers are slow."""
    age = np.subtract.outer(np.arange(length), np.arange(length))
    weight = 0.5 ** np.minimum(np.arange(length) / half_life, 200)
    return np.tril(weight[np.abs(age)])


def fading_mean(series: Floats, half_life: float) -> Floats:
    weight = fading_sum(np.ones(len(series)), half_life)
    return fading_sum(series, half_life) / np.expand_dims(weight, tuple(range(1, series.ndim)))


def shares(ratios: Floats, axis: int) -> Floats:
    """The share that is in by each delay, from the ratios before / after of the delays from 1 on."""
    last = np.ones_like(np.take(ratios, [0], axis))
    return np.flip(np.cumprod(np.flip(np.concatenate([ratios, last], axis), axis), axis), axis)


def ladder_shares(cumulative: Floats, span: int) -> Floats:
    """[time, delay]: the plain chain ladder, from the reports of the `span` weeks up to each time."""
    before, after = (_sum_over(side, span) for side in steps(cumulative))
    return shares(np.divide(before, after, out=np.ones_like(after), where=after > 0), axis=1)


def _sum_over(series: Floats, span: int) -> Floats:
    running = series.cumsum(axis=0)
    return running - np.concatenate([np.zeros_like(running[:span]), running[:-span]])


def smooth3(series: Floats, neighbours: float = 1.0) -> Floats:
    """Along the first axis: the mean of each value and its two neighbours, which have that weight."""
    padded = np.concatenate([series[:1], series, series[-1:]])
    return (series + neighbours * (padded[2:] + padded[:-2])) / (1 + 2 * neighbours)


def completeness(triangle: Triangle) -> Floats:
    """[week]: the share of its deaths that has usually come in by that age, by the chain ladder."""
    share = ladder_shares(triangle.cumulative.astype(float), _RECENT)[-1]
    return share[np.arange(triangle.length)[::-1].clip(max=triangle.max_delay)].clip(0, 1)


def settling_time(triangle: Triangle) -> int:
    """The age in weeks from which a count can judge an estimate: when 99% are in, and ten at least."""
    horizon = min(triangle.max_delay, triangle.length // 2)
    arrived = triangle.cumulative[: triangle.length - horizon, : horizon + 1].sum(axis=0)
    age = int(np.argmax(arrived >= SETTLED_SHARE * arrived[-1]))
    return min(max(age, INCOMPLETE), triangle.max_delay)


def shares_within(triangle: Triangle, delays: Sequence[int]) -> tuple[Floats, range] | None:
    """The share in by each delay, over the last year before the incomplete weeks; and those weeks."""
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
    whole = by_district(settled)
    whole[whole <= 0] = np.nan
    newest = np.full(len(register.districts), register.report_day.min())
    np.maximum.at(newest, register.district, register.report_day)
    return pd.DataFrame(
        {
            "district": register.districts,
            "deaths": by_district(register.count).astype(np.int64),
            **{f"within_{d}": by_district(settled * (report - death <= d)) / whole for d in SHOWN_DELAYS},
            "last_report": weeks.to_datetimes(newest),
        }
    )
