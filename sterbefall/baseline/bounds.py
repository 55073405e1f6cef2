"""Computes prediction intervals and z-scores for counts around their expectation."""

import numpy as np
from scipy import special

from sterbefall.arrays import Floats

BOUNDS = ("poisson", "overdispersed")
# A week's variance is pooled over this many weeks to either side.
_REACH = 8


def count_bounds(expected: Floats, variance: Floats, level: float) -> tuple[Floats, Floats]:
    """Returns the lower and upper bound of a central prediction interval for each count.

    They are negative binomial quantiles, or Poisson ones where the variance does not exceed the expectation.
    """
    tail = (1 - level) / 2
    return _quantile(tail, expected, variance), _quantile(1 - tail, expected, variance)


def _quantile(probability: float, mean: Floats, variance: Floats) -> Floats:
    """Finds the quantile by bisection, since importing scipy.stats takes longer than the rest of a run."""
    below = np.full(len(mean), -1.0)
    above = np.ceil(mean + np.sqrt(np.maximum(variance, mean) / (1 - probability)))  # Chebyshev's bound
    while (above - below > 1).any():
        middle = np.ceil((below + above) / 2)
        reached = _distribution(middle, mean, variance) >= probability
        below, above = np.where(reached, below, middle), np.where(reached, middle, above)
    return above


def _distribution(count: Floats, mean: Floats, variance: Floats) -> Floats:
    """Returns the probability of at most `count`: negative binomial if overdispersed, else Poisson."""
    wide = (variance > mean * (1 + 1e-6)) & (mean > 0)
    share = special.pdtr(count, mean)
    success = mean[wide] / variance[wide]
    share[wide] = special.betainc(mean[wide] * success / (1 - success), count[wide] + 1, success)
    return share


def z_score(counts: Floats, expected: Floats, variance: Floats) -> Floats:
    """Returns the z-score of each count.

    It is on EuroMOMO's scale, where the power 2/3 makes a count nearly normal, and NaN if none is expected.
    """
    mean = np.where(expected > 0, expected, np.nan)
    return 1.5 * (np.cbrt(np.maximum(counts, 0) / mean) ** 2 - 1) * mean / np.sqrt(variance)


def weekly_variance(expected: Floats, errors: Floats) -> Floats:
    """Estimates each week's variance from the reference years' errors [year, week]. Winter's are larger."""
    squared = np.mean(errors**2, axis=0)
    position = np.arange(len(squared))
    apart = np.abs(position[:, None] - position)
    kernel = np.clip(1 - np.minimum(apart, len(squared) - apart) / (_REACH + 1), 0, None)
    nearby = kernel @ squared / kernel.sum(axis=1)
    # A few years may by luck hold no bad winter or hot summer, so half the weight goes to the whole year.
    return np.maximum((nearby + squared.mean()) / 2, expected)


def sum_margin(errors: Floats, level: float) -> float:
    """Returns the half-width of a t interval for a sum of weeks, from their past errors [year, week].

    Neighbouring weeks err together, so only whole years count as independent.
    """
    sums = errors.sum(axis=1)
    return float(special.stdtrit(len(sums) - 1, (1 + level) / 2) * np.sqrt(np.mean(sums**2)))
