"""Gives a second opinion from simple chain ladders on the totals, and blends it with the model's draws.

The ladders are replayed for a whole year at every date, and weighted by their errors. Those are measured as
asinh(deaths / unit), which is the logarithm for many deaths, and allows none and fewer than none.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, softmax, stdtrit

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.auto.ladder import prior_deaths
from sterbefall.nowcasting.auto.priors import HALF, PRIORS, TINY
from sterbefall.nowcasting.delays import by_time, fading_sum, shares, shrunken_ratios, smooth3, steps

_DECILE = 0.9  # standard deviations are read off the 80% interval, which no stray draw moves


@dataclass(frozen=True, eq=False)
class Reporting:
    """Holds the register's totals, and the times at which reporting was disrupted."""

    cumulative: Floats  # [week, delay]
    ratios: Floats  # [delay − 1]: the usual ones, for delays that few weeks have reached
    behind: Floats  # [time]: weeks by which the work trails the calendar; 0 as a rule
    disrupted: NDArray[np.bool_]  # [time]: by a gap, a backlog, a closure or the first delivery
    silent: float  # the share of districts, by deaths, that is unusually silent today; 1 if disrupted


@dataclass(frozen=True, eq=False)
class Forecast:
    """Describes the forecast of the deaths yet to be reported, less those withdrawn. Arrays are [lag]."""

    unit: Floats  # deaths
    centre: Floats  # as asinh(deaths / unit)
    sd: Floats  # on that scale
    share: Floats  # that is usually in; less where districts are silent, which the totals do not show
    surplus: Floats  # on that scale: by how much the latest reports have outrun the usual ladder


@dataclass(frozen=True, eq=False)
class _Replay:
    """Arrays are [time, lag], and `predicted` and `missing` begin with [ladder, credibility]."""

    predicted: Floats  # the reports from then until today
    observed: Floats
    weight: Floats  # the part of the deaths missing then that is due by today
    unit: Floats
    missing: Floats  # [ladder, credibility, lag], today
    share: Floats  # [lag], today

    def errors(self, predicted: Floats) -> Floats:
        return np.arcsinh(self.observed / self.unit) - np.arcsinh(predicted / self.unit)

    def total(self, values: Floats | float, half_life: float) -> Floats:
        """[..., lag]: the weighted sum over time. Neighbouring lags lend each other evidence."""
        recency = 0.5 ** (np.arange(len(self.weight))[::-1, None] / half_life)
        return smooth3((values * self.weight * recency).sum(axis=-2).T, PRIORS.lag_pooling).T

    def mean(self, values: Floats, half_life: float, prior: float = 0) -> Floats:
        """The prior has the weight of one week."""
        return (self.total(values, half_life) + prior) / (self.total(1, half_life) + 1)


def simple_forecast(reporting: Reporting, lags: int) -> Forecast:
    """Returns the ladders' mean, weighted by their recent errors, with the spread of those errors."""
    replay = _replay(reporting, lags + PRIORS.older_lags)
    loss = replay.total(np.abs(replay.errors(replay.predicted)), PRIORS.half_life) + TINY
    evidence = replay.total(1, PRIORS.half_life)
    weight = softmax(-evidence * np.log(loss), axis=(0, 1))
    predicted = (weight[:, :, None] * replay.predicted).sum(axis=(0, 1))
    missing, unit = (weight * replay.missing).sum(axis=(0, 1)), replay.unit[-1]
    errors, half_life = replay.errors(predicted), PRIORS.recent_half_life
    # The mean absolute error of a normal is sqrt(2 / π) of its standard deviation.
    variance = np.pi / 2 * replay.mean(np.abs(errors), half_life, PRIORS.first_error) ** 2
    beyond_chance = (variance - replay.mean(_chance(predicted, replay.unit), half_life)).clip(0)
    bias, surplus = (
        replay.mean(each, PRIORS.short_half_life) for each in (errors, replay.errors(replay.predicted[0, 0]))
    )
    centre = np.arcsinh(missing / unit) + bias
    sd = np.sqrt(beyond_chance + _chance(missing, unit)).clip(max=PRIORS.largest_error)
    share = replay.share * max(1 - reporting.silent / PRIORS.most_silent, 0)
    return Forecast(*(part[:lags] for part in (unit, centre, sd, share, surplus)))


def _chance(deaths: Floats, unit: Floats) -> Floats:
    """The Poisson variance on the scale of the errors."""
    return (np.abs(deaths) + HALF) / (deaths**2 + unit**2)


def _replay(reporting: Reporting, lags: int) -> _Replay:
    length, max_delay, lag = len(reporting.cumulative), reporting.cumulative.shape[1] - 1, np.arange(lags)
    time = np.arange(length)[-PRIORS.replayed_weeks :, None]
    week = time - lag
    cumulative = np.pad(reporting.cumulative, ((0, 0), (0, lags)), mode="edge")
    reported = by_time(cumulative[:, :lags])[time[:, 0]]
    curves = _shares(reporting)[:, time[:, 0]]
    end = np.minimum(week + max_delay, length - 1).clip(0)  # when a week last gained reports
    then = _at_age(curves, np.minimum(lag - reporting.behind[time], end - week - reporting.behind[end]))
    today = _at_age(curves, end - week - reporting.behind[end])
    level = np.stack([_levels(reported, then, power) for power in PRIORS.credibility], axis=1)
    due = (np.abs(today - then)[0] + TINY) / (np.abs(1 - then[0]) + TINY)
    judged = (week >= 0) & (time < end)
    usual = level[0, 0].clip(0)
    return _Replay(
        predicted=level * (today - then)[:, None],
        observed=cumulative[week.clip(0), -1] - reported,
        weight=judged * due.clip(max=1) * ~reporting.disrupted[time],
        unit=PRIORS.error_unit[0] + PRIORS.error_unit[1] * usual,
        missing=(level * (1 - then)[:, None])[:, :, -1],
        share=then[0, -1].clip(0, 1),
    )


def _shares(reporting: Reporting) -> Floats:
    """[ladder, time, delay]: the share that is in, by the usual ladder and then by ever more recent ones."""
    weight = ~(reporting.disrupted | np.roll(reporting.disrupted, 1))[:, None]  # nor the catch-up
    before, after = (side * weight for side in steps(reporting.cumulative))

    def growth(half_life: float, prior: Floats) -> Floats:
        late, base = fading_sum(after - before, half_life), fading_sum(after, half_life)
        # The late share is 1 minus the development ratio, and is shrunk in the same way.
        return shrunken_ratios(late, base.clip(0), prior, prior_deaths(prior))

    usual = growth(PRIORS.half_life, 1 - reporting.ratios)
    ladders = np.array([usual, *(growth(half_life, usual) for half_life in PRIORS.simple_half_lives)])
    return shares(1 - ladders.clip(-PRIORS.tail_most_growth, 1), axis=2)


def _at_age(curves: Floats, age: Floats) -> Floats:
    """[ladder, time, lag]: the shares, interpolated at ages [time, lag]. Nothing is in at the age −1."""
    padded = np.pad(curves, ((0, 0), (0, 0), (1, 0)))
    position = (age + 1).clip(0, curves.shape[2])
    below = np.minimum(position.astype(int), curves.shape[2] - 1)
    low, high = (np.take_along_axis(padded, index[None], axis=2) for index in (below, below + 1))
    return low + (high - low) * (position - below)


def _levels(reported: Floats, share: Floats, power: float) -> Floats:
    """[ladder, time, lag]: a week's own count scaled up has the credibility share^power, and the level of
    the week before has the rest (Benktander). With a power near 0 this is the chain ladder."""
    level, share = np.zeros_like(share), share.clip(TINY)
    before = np.zeros(share.shape[:2])
    for lag in reversed(range(share.shape[2])):
        seen = share[..., lag]
        credibility = np.minimum(np.minimum(seen, 1) ** power, seen / PRIORS.least_share)
        scaled = reported[:, lag] / seen
        alone = reported[:, lag] / seen.clip(PRIORS.least_share)
        before = level[..., lag] = np.where(before > 0, before + credibility * (scaled - before), alone)
    return level


def blend(growth: Ints, simple: Forecast, history: int, upset: float, rng: np.random.Generator) -> Ints:
    """Returns the quantile average of the model's draws and the simple forecast, as [draw, lag].

    `growth` is [draw, lag]: the deaths that the model adds to those reported. `history` is in weeks,
    and `upset` is the share of a week's work that has lately been lost.
    """
    # Spreading each count over its unit interval breaks the ties, and rounding undoes it.
    model = np.arcsinh((growth + rng.uniform(-1 / 2, 1 / 2, growth.shape)) / simple.unit)
    order = np.argsort(model, axis=0)
    joined = np.empty_like(model)
    np.put_along_axis(
        joined, order, _join(np.take_along_axis(model, order, 0), simple, history, upset), axis=0
    )
    # Only the model knows whether this register takes deaths back.
    fewest = growth.min(axis=0).clip(max=0)
    return np.maximum(np.round(simple.unit * np.sinh(joined)).astype(np.int64), fewest)


def simple_weight(sd: Floats, simple: Forecast, history: int) -> Floats:
    """[lag]. By precision: the model's is what it claims, the simple forecast's what its errors show."""
    doubted = sd * np.exp(PRIORS.unproven_weeks / history)
    odds = PRIORS.simple_odds * (doubted / simple.sd) ** 2
    return odds / (1 + odds) * np.sqrt(simple.share)


def _join(ordered: Floats, simple: Forecast, history: int, upset: float) -> Floats:
    """Both arrays are [rank, lag], on the simple forecast's scale."""
    low, centre, high = (ordered[int(level * len(ordered))] for level in (1 - _DECILE, 1 / 2, _DECILE))
    sd = (high - low) / (2 * ndtri(_DECILE))
    weight, apart = simple_weight(sd, simple, history), simple.centre - centre
    errors = simple.sd * _student(len(ordered))[:, None]
    mixed = (1 - weight) * (ordered - centre) + weight * errors
    # As in a mixture, their disagreement adds to the variance.
    widening = np.sqrt(1 + weight * (1 - weight) * (apart / ((1 - weight) * sd + weight * simple.sd)) ** 2)
    # A short history and an upset leave errors that the past has not shown.
    spread = PRIORS.spread * np.sqrt(1 + PRIORS.unproven_weeks / history + upset)
    joined = centre + weight * apart + mixed * widening * spread
    # On a log scale, a widened tail can run far beyond all that either of the two holds possible.
    return np.minimum(joined, np.maximum(ordered[-1], simple.centre + errors[-1]))


@cache
def _student(draws: int) -> Floats:
    """Evenly spaced quantiles, scaled to the normal's 80% interval."""
    levels = ((np.arange(draws) + 1 / 2) / draws).clip(PRIORS.outermost, 1 - PRIORS.outermost)
    freedom = PRIORS.error_freedom
    return stdtrit(freedom, levels) / stdtrit(freedom, _DECILE) * ndtri(_DECILE)
