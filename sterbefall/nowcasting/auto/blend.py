"""Averages the model's draws with the simple forecast by quantile, so that the draws stay joint."""

from functools import cache

import numpy as np
from scipy.special import ndtri, stdtrit

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.auto.priors import PRIORS
from sterbefall.nowcasting.auto.track_record import Forecast

_DECILE = 0.9  # standard deviations are read off the 80% interval, which no stray draw moves


def blend(growth: Ints, simple: Forecast, history: int, upset: float, rng: np.random.Generator) -> Ints:
    """Returns the quantile average of the model's draws and the simple forecast, as [draw, lag].

    `growth` is [draw, lag]: the deaths that the model adds to those reported. `history` is in weeks,
    and `upset` is the share of a week's work that has lately been lost. Few weeks and an upset widen the result.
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
