"""Learns the prior of the open weeks' death rates from the weeks before them."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import softmax

from sterbefall.arrays import Floats
from sterbefall.nowcasting.auto.priors import HALF, PRIORS
from sterbefall.nowcasting.covariates.given import Effects
from sterbefall.nowcasting.delays import smooth3


@dataclass(frozen=True, eq=False)
class Mixture:
    """Describes a mixture of multivariate normal distributions."""

    weight: Floats  # [part]
    mean: Floats  # [part, dimension]
    covariance: Floats  # [part, dimension, dimension]

    def moments(self) -> tuple[Floats, Floats]:
        """Returns the mean and the covariance of the mixture."""
        mean = self.weight @ self.mean
        apart = self.mean - mean
        return mean, np.tensordot(self.weight, self.covariance, 1) + (apart.T * self.weight) @ apart


def level_prior(totals: Floats, open_weeks: int, effects: Effects | None = None) -> Mixture:
    """Returns the prior of the log level by lag, from Gaussian processes on the closed weeks' totals."""
    usual = _forecasts(totals, open_weeks, effects)
    mean, covariance = usual.moments()
    likely = usual.weight > PRIORS.unlikely
    parts = list(zip(usual.weight[likely], usual.mean[likely], usual.covariance[likely], strict=True))
    week = np.arange(open_weeks)
    for start, (height, probability) in product(range(-1, open_weeks - 1, 2), PRIORS.new_waves):
        rise = height * (1 - np.exp(-(week - start).clip(0) / PRIORS.wave_lengths[0]))
        spread = np.outer(rise, rise) * _smooth(_distance(open_weeks), PRIORS.wave_lengths[0])
        parts.append((probability / open_weeks, mean + rise, covariance + spread))
    weight, means, covariances = map(np.array, zip(*parts, strict=True))
    return Mixture(weight / weight.sum(), means[:, ::-1], covariances[:, ::-1, ::-1])


def _forecasts(totals: Floats, open_weeks: int, effects: Effects | None) -> Mixture:
    """Each setting is weighted by how well it foresaw each next week, the recent ones most."""
    kernels, log_prior = _kernels()
    known, closed = len(totals), np.arange(len(totals))
    covariance = kernels[:, : known + open_weeks, : known + open_weeks].copy()
    covariance[:, closed, closed] += 1 / (smooth3(smooth3(totals)) + HALF)
    offset = np.zeros(known + open_weeks)
    if effects is not None:
        effects = effects.newest(known + open_weeks)
        offset, covariance = effects.mean, covariance + effects.covariance
    root, logs = np.linalg.cholesky(covariance), np.log(totals + HALF) - offset[:known]
    innovation = np.array(
        [
            solve_triangular(r[:known, :known], logs - logs.mean(), lower=True, check_finite=False)
            for r in root
        ]
    )
    fit = _log_student(innovation**2, root[:, closed, closed] ** 2) @ 0.5 ** (closed[::-1] / PRIORS.half_life)
    mean = logs.mean() + offset[known:] + np.einsum("plw,pw->pl", root[:, known:, :known], innovation)
    ahead = root[:, known:, known:]
    return Mixture(softmax(fit + log_prior), mean, ahead @ ahead.swapaxes(1, 2))


@cache
def _kernels() -> tuple[Floats, Floats]:
    """[setting, week, week], and the settings' log prior: large waves have to be shown by the past."""
    distance = _distance(PRIORS.memory)
    season, trend = np.cos(2 * np.pi * distance / PRIORS.year), _smooth(distance, PRIORS.trend_length)
    slow = PRIORS.level_variance + PRIORS.slow_sd**2 * (trend + season)
    noise = PRIORS.jitter**2 * np.eye(PRIORS.memory)
    waves = [
        wave
        for length in PRIORS.wave_lengths
        for wave in (np.exp(-distance / length), _smooth(distance, length))
    ]
    kernels = [slow + height**2 * (wave + noise) for height, wave in product(PRIORS.wave_heights, waves)]
    heights = np.repeat(PRIORS.wave_heights, len(waves))
    return np.array(kernels), -2 * np.log(np.maximum(heights / PRIORS.slow_sd, 1))


def share_prior(final: Floats, open_weeks: int) -> tuple[Floats, Floats]:
    """Returns the prior of each unit's log share: mean [unit] and covariance [unit, lag, lag].

    A share is a random walk plus noise. Their sizes are weighed on a grid, with a Kalman filter for each.
    """
    closed = final[:-open_weeks][-PRIORS.share_weeks :]
    total = closed.sum(axis=1, keepdims=True)
    room = (1 - (closed.sum(axis=0) + HALF) / (total.sum() + HALF)).clip(1e-4)
    grid = np.array(list(product(PRIORS.share_sds, repeat=2)))
    step, noise = (grid.T[..., None] * room) ** 2  # [setting, unit]
    logs, sampling = np.log((closed + HALF) / (total + HALF)), room / (smooth3(smooth3(closed)) + HALF)
    mean, variance, fit = _filter(logs, sampling, step, noise)
    weight = softmax(fit + fit.mean(axis=1, keepdims=True), axis=0)
    mean, variance, step, noise = ((weight * part).sum(axis=0) for part in (mean, variance, step, noise))
    mean -= np.log(np.exp(mean).sum())
    # A unit that the closed weeks hardly know starts from its share of the open ones.
    recent = np.log((final[-open_weeks:].sum(axis=0) + HALF) / (final[-open_weeks:].sum() + HALF))
    empty, deaths, new_step = PRIORS.new_unit
    is_new = (closed[-int(empty) :].sum(axis=0) < 1) & (final[-open_weeks:].sum(axis=0) > deaths)
    mean, step = np.where(is_new, recent, mean), np.where(is_new, new_step**2, step)
    ahead = np.arange(open_weeks, 0, -1)
    shapes = np.array([np.ones((open_weeks,) * 2), np.minimum.outer(ahead, ahead), np.eye(open_weeks)])
    return mean, PRIORS.share_widening**2 * np.tensordot(np.array([variance, step, noise]), shapes, (0, 0))


def _filter(values: Floats, sampling: Floats, step: Floats, noise: Floats) -> tuple[Floats, Floats, Floats]:
    mean, variance, fit = values[0] + 0 * step, sampling[0] + noise, np.zeros_like(step)
    for value, sampled in zip(values[1:], sampling[1:], strict=True):
        variance, error = variance + step, value - mean
        spread = variance + noise + sampled
        fit += _log_student(error**2 / spread, spread)
        jump = error**2 * (error**2 > PRIORS.share_jump**2 * spread)
        gain = (variance + jump) / (spread + jump)
        mean, variance = mean + gain * error, (variance + jump) * (1 - gain)
    return mean, variance, fit


def _log_student(squared: Floats, variance: Floats) -> Floats:
    freedom = PRIORS.degrees_of_freedom
    return -(np.log(variance) + (freedom + 1) * np.log1p(squared / freedom)) / 2


def _distance(length: int) -> Floats:
    return np.abs(np.subtract.outer(np.arange(length), np.arange(length))).astype(float)


def _smooth(distance: Floats, scale: float) -> Floats:
    """The Matérn 3/2 correlation."""
    return (1 + distance / scale) * np.exp(-distance / scale)
