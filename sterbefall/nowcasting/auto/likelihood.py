"""Updates the death rate and completeness of one unit in one week (a cell) by its count.

The pair (log rate, normal score of completeness) is integrated on a grid over the score. Given the score
the rate is taken as gamma, so that the count is negative binomial. Further nodes stand for two accidents
that touch this cell alone: reports that are held back, and an odd week with far more or fewer deaths.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, expit, gammaln, log_expit, logit, softmax

from sterbefall.arrays import Floats
from sterbefall.nowcasting.auto.completeness import KNOTS
from sterbefall.nowcasting.auto.priors import PRIORS

_REGULAR = np.linspace(-4.5, 4.5, 61)
_KEPT = ((np.arange(20) + 1 / 2) / 20) ** 1.5  # the part of the reports that is in when the rest is held back
_NODES = np.concatenate([_REGULAR, np.zeros(len(_KEPT) + 1)])
_IS_ODD = np.arange(len(_NODES)) == len(_NODES) - 1
_IS_ACCIDENT = np.arange(len(_NODES)) >= len(_REGULAR)
_IS_HELD_BACK = _IS_ACCIDENT & ~_IS_ODD
_LOG_WEIGHT = np.log(np.concatenate([softmax(-(_REGULAR**2) / 2), np.gradient(_KEPT), [1]]))


@dataclass(frozen=True, eq=False)
class Cells:
    """Holds the posterior of each cell. Arrays are [unit, lag, node], unless they say otherwise."""

    weight: Floats
    log_rate: Floats
    log_rate_variance: Floats  # [unit, lag], around `log_rate`
    logit: Floats
    overdue: Floats  # [unit, lag]: the deaths expected beyond what all but 1% of weeks have missing
    mean: Floats  # [unit, lag, 2]
    covariance: Floats  # [unit, lag, 2, 2]

    @property
    def log_missing(self) -> Floats:
        """Returns the log rate of the deaths that are yet to be reported."""
        return self.log_rate + log_expit(-self.logit)


def update_cells(reported: Floats, logits: Floats, mean: Floats, covariance: Floats) -> Cells:
    """Returns each cell's tilted distribution: its cavity times the likelihood of its count.

    `mean` and `covariance` hold what everything but the cell's own count says of its pair.
    """
    count, deviation = reported[..., None], np.sqrt(covariance[..., 1, 1:])
    slope = covariance[..., 0, 1:] / deviation
    variance = covariance[..., 0, :1] - slope**2
    score, prior_rate = mean[..., 1:] + deviation * _NODES, mean[..., :1] + slope * _NODES
    odds, usual = _interpolate(logits, score), expit(logits[..., KNOTS == 0])
    odds[..., _IS_HELD_BACK] = logit(usual * _KEPT)
    both = variance + np.array([0, PRIORS.odd_sd**2])  # without and with an odd week's
    fit, log_rate = _negative_binomial(count, log_expit(odds), prior_rate, both)
    weight = softmax(_log_prior(usual) + fit, axis=-1)
    # Of an odd week's departure, the rate that it shares with its neighbours takes only its part.
    shared = np.where(_IS_ODD, prior_rate + (log_rate - prior_rate) * variance / both[..., 1:], log_rate)
    pair = np.stack([shared, score], axis=-1)
    centre = np.einsum("uln,ulnp->ulp", weight, pair)
    apart = pair - centre[:, :, None]
    spread = (apart * weight[..., None]).swapaxes(-1, -2) @ apart
    # What the nodes leave out: the rate's own variance, a grid step's width, and the score in an accident.
    left, odd = variance / (1 + count * variance), weight[..., _IS_ODD]
    spread[..., 0, :1] += left + odd * (variance * PRIORS.odd_sd**2 / both[..., 1:] - left).clip(0)
    spread[..., 1, 1:] += (deviation * (_REGULAR[1] - _REGULAR[0])) ** 2 / 12
    free = np.concatenate([slope * left / variance, deviation], axis=-1)
    spread += (weight @ _IS_ACCIDENT)[..., None, None] * free[..., None] * free[..., None, :]
    behind = (expit(_interpolate(logits, np.full_like(deviation, PRIORS.overdue_score))) - expit(odds)).clip(
        0
    )
    overdue = (weight * np.exp(log_rate) * behind).sum(axis=-1)
    return Cells(weight, log_rate, left[..., 0], odds, overdue, centre, spread)


def _log_prior(usual: Floats) -> Floats:
    """[unit, lag, node]. A week is taken to be odd only where it is usually all but complete."""
    odd = np.log(PRIORS.odd_week) + PRIORS.odd_power * np.log(usual)
    return _LOG_WEIGHT + _IS_HELD_BACK * np.log(PRIORS.held_back) + _IS_ODD * odd


def _negative_binomial(count: Floats, log_share: Floats, mean: Floats, both: Floats) -> tuple[Floats, Floats]:
    """The log likelihood and the posterior log rate, for the gamma with that mean and variance of its log."""
    shapes, kind = 1 / both + 1 / 2, _IS_ODD.astype(int)
    shape, log_scale = shapes[..., kind], digamma(shapes)[..., kind] - mean
    log_exposure = np.logaddexp(log_scale, log_share)
    constant = (gammaln(shapes + count) - gammaln(shapes))[..., kind]
    fit = constant + count * log_share + shape * log_scale - (shape + count) * log_exposure
    return fit, digamma(shapes + count)[..., kind] - log_exposure


def _interpolate(logits: Floats, score: Floats) -> Floats:
    upper = np.searchsorted(KNOTS, score).clip(1, len(KNOTS) - 1)
    low, high = np.take_along_axis(logits, upper - 1, -1), np.take_along_axis(logits, upper, -1)
    return low + (high - low) * (score - KNOTS[upper - 1]) / (KNOTS[upper] - KNOTS[upper - 1])
