"""Fits a chain ladder to each unit, and makes a first guess of the final counts."""

from dataclasses import dataclass

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.nowcasting.auto.priors import HALF, PRIORS, TINY
from sterbefall.nowcasting.auto.units import Units
from sterbefall.nowcasting.delays import by_time, fading_sum, shares, shrunken_ratios, smooth3, steps


@dataclass(frozen=True, eq=False)
class Ladder:
    """Holds each unit's development ratios, usual completeness and first guess of the final counts."""

    before: Floats  # [time, delay − 1, unit], weighted so that each week of death counts alike
    after: Floats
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
    def sizes(self) -> Floats:
        """Returns each unit's share of the recent deaths."""
        size = self.final[-PRIORS.recent_weeks :].mean(axis=0) + TINY
        return size / size.sum()


def fit_ladder(units: Units, max_delay: int) -> Ladder:
    """Fits each unit's chain ladder, shrunk towards the pooled one, which has a power-law tail."""
    before, after = steps(units.cumulative * _week_weights(units)[:, None, None])
    # The first delivery brings older weeks all at once, which says nothing about delays.
    before[: units.first_delivery + 1] = after[: units.first_delivery + 1] = 0
    low, high = fading_sum(before, PRIORS.half_life)[-1], fading_sum(after, PRIORS.half_life)[-1]
    pooled = _with_tail(low.sum(axis=1), high.sum(axis=1), len(before), max_delay)[:, None]
    # Shrink towards the pooled ratio. The prior's weight is the number of deaths among which a few late
    # reports are expected.
    delay = np.arange(1, len(pooled) + 1)[:, None]
    prior_weight = PRIORS.pooled_deaths + PRIORS.pooled_late / (1 - pooled).clip(PRIORS.least_growth) * (
        delay > PRIORS.own_delays
    )
    ratios = shrunken_ratios(low, high, pooled, prior_weight).clip(0, 1)
    share = _at_deliveries(units, shares(ratios, axis=0))
    return Ladder(before, after, ratios, share, _first_guess(units, share))


def _at_deliveries(units: Units, share: Floats) -> Floats:
    """A unit that sends once a month is further on just after a delivery than in its average week."""
    settled = (share_now(units, share) > PRIORS.settled_share)[:, None]
    final = _first_guess(units, share)[:, None] * np.ones((len(share), 1))
    delivered = (units.gap == 0)[:, None]
    seen, total = ((by_time(part * settled) * delivered).sum(axis=0) for part in (units.cumulative, final))
    direct = (seen + share) / (total + 1)
    return np.maximum.accumulate(share + units.batching * (direct - share).clip(0), axis=0)


def share_now(units: Units, share: Floats, max_delay: int | None = None) -> Floats:
    """Returns the usual completeness [week, unit] at the unit's last delivery within `max_delay`."""
    week = np.arange(len(units.gap))
    end = np.minimum(week + (max_delay or len(week)), week[-1])
    age = (end - week)[:, None] - units.gap[end]
    return np.where(age >= 0, np.take_along_axis(share, age.clip(0, len(share) - 1), axis=0), 0)


def _week_weights(units: Units) -> Floats:
    """Without them, the reporting of one large wave would be remembered for years."""
    size = smooth3(units.reported.sum(axis=1))
    size[-4:] = np.maximum(size[-4:], size[-5])
    size = np.maximum(size, np.median(size) * PRIORS.smallest_week) + 1
    return (np.median(size) / size) ** PRIORS.size_weight


def _with_tail(before: Floats, after: Floats, length: int, max_delay: int) -> Floats:
    """Ratios that follow a power law of the delay where few weeks, or none, have reached that delay."""
    delay = np.arange(1, len(after) + 1)
    seen = min(max_delay, length - 1)
    in_tail = (delay > PRIORS.own_delays) & (delay >= seen // 3) & (delay <= max_delay)
    if not in_tail.any():
        return (before + TINY) / (after + TINY)
    first, last, points = PRIORS.tail_exponents
    exponents, (usual, sd) = np.linspace(first, last, int(points)), PRIORS.tail_exponent
    late, curves = (after - before) * in_tail, delay ** -exponents[:, None]
    scale = (late.sum() + HALF) / np.maximum(curves @ (after * in_tail), 1)
    growth = (scale[:, None] * curves).clip(max=PRIORS.tail_most_growth)
    fit = np.log(growth) @ late / max(1, late.sum() / PRIORS.tail_reports)
    best = np.argmax(fit - 0.5 * ((exponents - usual) / sd) ** 2)
    weight = in_tail * PRIORS.tail_weeks * after.max() / min(length, PRIORS.half_life)
    return 1 - (after - before + weight * growth[best]) / (after + weight + TINY)


def _first_guess(units: Units, share: Floats) -> Floats:
    """The missing part of a week comes from its own count where much is in, else from its neighbours'."""
    reported, seen = units.reported, share_now(units, share)
    nearby = _around(reported) / (_around(seen) + TINY)
    return reported + (1 - seen) * (seen * reported + (1 - seen**2) * nearby)


def _around(series: Floats) -> Floats:
    half_life = PRIORS.neighbour_half_life
    return fading_sum(series, half_life) + fading_sum(series[::-1], half_life)[::-1]
