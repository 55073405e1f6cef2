"""Fits a chain ladder to each unit, and makes a first guess of the final counts."""

from dataclasses import dataclass

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.nowcasting.auto.backlog import at_age
from sterbefall.nowcasting.auto.priors import PRIORS, TINY
from sterbefall.nowcasting.auto.tail import with_power_law
from sterbefall.nowcasting.auto.units import Units
from sterbefall.nowcasting.delays import by_time, fading_sum, shares, shrunken_ratios, steps


@dataclass(frozen=True, eq=False)
class Ladder:
    """Holds each unit's development ratios, usual completeness and first guess of the final counts."""

    ratios: Floats  # [delay − 1, unit]
    share: Floats  # [delay, unit]
    final: Floats  # [week, unit]

    @property
    def totals(self) -> Floats:
        """Returns the first guess for all units together, as [week]."""
        return self.final.sum(axis=1)

    @property
    def pooled_ratios(self) -> Floats:
        """Returns the development ratios of all units together, as [delay − 1]."""
        share = self.pooled_share
        return (share[:-1] + TINY) / (share[1:] + TINY)

    @property
    def pooled_share(self) -> Floats:
        """Returns the usual completeness of all units together, as [delay]."""
        return self.share @ self.sizes

    @property
    def unseen_share(self) -> float:
        """Returns the share of deaths assumed to come later than any delay seen."""
        return float(max(1 - self.pooled_share[: len(self.final)][-1], 0))

    @property
    def sizes(self) -> Floats:
        """Returns each unit's share of the recent deaths."""
        size = self.final[-PRIORS.recent_weeks :].mean(axis=0) + TINY
        return size / size.sum()


def fit_ladder(units: Units, max_delay: int) -> Ladder:
    """Fits each unit's chain ladder for the weeks in which it has delivered and is not behind."""
    ratios = _ratios(units.cumulative, units, max_delay)
    if units.behind[units.first_delivery :].any():
        # The fit by the calendar gives final counts, and those give the shares in the ordinary weeks.
        ratios = _ratios(_without_lapses(units, shares(ratios, axis=0)), units, max_delay)
    share = shares(ratios, axis=0)
    return Ladder(ratios, share, _first_guess(units, share))


def _ratios(cumulative: Floats, units: Units, max_delay: int) -> Floats:
    """Each unit's development ratios, shrunk towards the pooled ones, which have a power-law tail."""
    time = np.arange(len(cumulative))
    # The first delivery brings older weeks all at once, which says nothing about delays.
    recency = 0.5 ** (time[::-1] / PRIORS.half_life) * (time > units.first_delivery)
    low, high = (np.tensordot(recency, side, 1) for side in steps(cumulative))
    pooled = with_power_law(low.sum(axis=1), high.sum(axis=1), len(time), max_delay)[:, None].clip(0, 1)
    return shrunken_ratios(low, high, pooled, prior_deaths(1 - pooled)).clip(0, 1)


def prior_deaths(late_share: Floats) -> Floats:
    """Returns the weight of a prior development ratio: the deaths that bring a few late reports."""
    return PRIORS.pooled_late / np.abs(late_share).clip(PRIORS.least_growth)


def _without_lapses(units: Units, share: Floats) -> Floats:
    """The cumulative counts, had each week with a gap or a backlog been as complete as the last without."""
    final = _first_guess(units, share)
    time, delay = np.arange(len(final))[:, None], np.arange(len(share))
    known = by_time(np.repeat(final[:, None], len(share), axis=1))
    seen = np.where(known > 0, by_time(units.cumulative) / (known + TINY), share)
    repeated = np.take_along_axis(seen, np.maximum.accumulate(time * (units.behind == 0))[:, None], axis=0)
    return final[:, None] * repeated[(time + delay).clip(max=len(final) - 1), delay]


def share_now(units: Units, share: Floats, max_delay: int | None = None) -> Floats:
    """Returns the usual completeness [week, unit] for the work done today, or by `max_delay`."""
    week = np.arange(len(units.gap))
    end = np.minimum(week + (max_delay or len(week)), week[-1])
    return at_age(share, (end - week)[:, None] - units.behind[end])


def _first_guess(units: Units, share: Floats) -> Floats:
    """The missing part of a week comes from its own count where much is in, else from its neighbours'."""
    reported, seen = units.reported, share_now(units, share)
    nearby = _around(reported) / (_around(seen) + TINY)
    return reported + (1 - seen) * (seen * reported + (1 - seen**2) * nearby)


def _around(series: Floats) -> Floats:
    half_life = PRIORS.recent_half_life
    return fading_sum(series, half_life) + fading_sum(series[::-1], half_life)[::-1]
