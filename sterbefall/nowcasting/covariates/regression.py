"""Fits a Bayesian regression of weekly log deaths on covariates."""

from dataclasses import astuple, dataclass, replace
from itertools import product

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import softmax

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.covariates.given import Dated, days_of
from sterbefall.nowcasting.covariates.priors import (
    JITTER,
    LEAST_SHARE,
    SEASON,
    TREND,
    TREND_WEEKS,
    WAVE_WEEKS,
    WAVES,
)
from sterbefall.nowcasting.delays import INCOMPLETE, completeness
from sterbefall.nowcasting.estimate import Estimate
from sterbefall.triangle import Triangle

_YEAR = 52.18  # weeks


@dataclass(frozen=True, eq=False)
class Sample:
    """Holds the weeks to which a regression is fitted."""

    starts: Ints  # [week]: its first day, rising
    logs: Floats  # [week]: of its deaths
    noise: Floats  # [week]: the variance of that log
    source: Ints  # [week]: 0 for the register and 1 for the history, which has a level of its own

    def newest(self, chosen: np.ndarray, most: int) -> "Sample":
        """Returns the newest weeks of the sample."""
        keep = np.flatnonzero(chosen)[-most:]
        return Sample(*(part[keep] for part in astuple(self)))

    def less(self, starts: Ints, effect: Floats) -> "Sample":
        """Returns the sample with an effect taken out.

        `effect` is on the log scale, for the weeks that begin on `starts`.
        """
        return replace(self, logs=self.logs - effect[np.searchsorted(starts, self.starts)])

    def after_history(self, history: Dated | None, first_day: int) -> "Sample":
        """Prepends the history's whole weeks before `first_day`, so that no death counts twice."""
        if history is None or len(history.days) == 0:
            return self
        starts = np.arange(first_day - 7, history.days[0] - 1, -7)[::-1]
        deaths = history.on(days_of(starts)).sum(axis=1) + 0.5
        starts, deaths = starts[deaths > 0], deaths[deaths > 0]
        earlier = starts, np.log(deaths), 1 / deaths, np.ones_like(starts)
        return Sample(*map(np.concatenate, zip(earlier, astuple(self), strict=True)))


def week_starts(triangle: Triangle) -> Ints:
    """Returns the first day of each week of a triangle."""
    return triangle.periods.start(triangle.first_period + np.arange(triangle.length))


def sample_of(triangle: Triangle, plain: Estimate | None) -> Sample:
    """Returns the sample of a triangle's counts, scaled up by their usual completeness.

    A holiday or a gap upsets that, so the newest weeks count less as they lie further from `plain`, the
    estimate without covariates. Without it they are left out. `plain` itself is no sample: it is drawn
    towards the usual level, and would hide the very effect that is sought.
    """
    share = completeness(triangle)
    deaths = triangle.reported.clip(0) / share.clip(LEAST_SHARE) + 0.5
    noise, usable = 1 / (deaths * share.clip(LEAST_SHARE)), share >= LEAST_SHARE
    if plain is None:
        usable[-INCOMPLETE:] = False
    else:
        newest = triangle.length - 1 - plain.lags
        noise[newest] += (np.log((plain.sample().clip(0) + 0.5) / deaths[newest]) ** 2).mean(axis=0)
    starts = week_starts(triangle)
    return Sample(starts, np.log(deaths), noise, np.zeros_like(starts)).newest(usable, triangle.length)


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Holds the mean and the covariance of regression coefficients."""

    mean: Floats  # [term]
    covariance: Floats  # [term, term]


def regress(sample: Sample, terms: Floats, priors: list[Coefficients], odds: Floats) -> Coefficients:
    """Returns the posterior moments for `terms` [week, term], under `priors` mixed by their `odds`.

    Each pair of a level's setting and a prior is a normal linear model, and counts by its evidence.
    """
    columns = np.column_stack([sample.logs - sample.logs.mean(), terms])
    grams, log_roots = map(np.array, zip(*(_whiten(k, columns) for k in _levels(sample)), strict=True))
    # [setting, prior, ...]. This form does not invert the prior, which may fix a coefficient at zero.
    yy, xy, xx = grams[:, None, 0, 0], grams[:, None, 1:, 0], grams[:, None, 1:, 1:]
    start, spread = np.array([p.mean for p in priors]), np.array([p.covariance for p in priors])
    widened = np.eye(terms.shape[1]) + spread @ xx
    covariance = np.linalg.solve(widened, np.broadcast_to(spread, widened.shape))
    pull = xy - (xx @ start[..., None])[..., 0]
    step = (covariance @ pull[..., None])[..., 0]
    misfit = yy - ((xy + pull) * start + pull * step).sum(axis=-1)
    evidence = -misfit / 2 - np.linalg.slogdet(widened)[1] / 2 - log_roots[:, None]
    weight = softmax(evidence + np.log(odds))
    mean = np.einsum("sp,spt->t", weight, start + step)
    apart = start + step - mean
    spreads = covariance + apart[..., None] * apart[..., None, :]
    return Coefficients(mean, np.einsum("sp,sptu->tu", weight, spreads))


def _levels(sample: Sample) -> list[Floats]:
    """For each setting, the covariance [week, week] of the logs without the covariates."""
    distance = np.abs(np.subtract.outer(sample.starts, sample.starts)) / 7
    slow = np.equal.outer(sample.source, sample.source) + np.diag(sample.noise)
    slow += SEASON**2 * np.cos(2 * np.pi * distance / _YEAR) + TREND**2 * _matern(distance, TREND_WEEKS)
    shapes = [_matern(distance, weeks) + JITTER**2 * np.eye(len(distance)) for weeks in WAVE_WEEKS]
    return [slow + height**2 * shape for height, shape in product(WAVES, shapes)]


def _whiten(covariance: Floats, columns: Floats) -> tuple[Floats, float]:
    """The columns' cross products under that covariance, and the log of the root of its determinant."""
    root = np.linalg.cholesky(covariance)
    white = solve_triangular(root, columns, lower=True)
    return white.T @ white, float(np.log(np.diag(root)).sum())


def _matern(distance: Floats, scale: float) -> Floats:
    return (1 + distance / scale) * np.exp(-distance / scale)
