"""Learns the prior of each unit's completeness in the open weeks from past weeks."""

from dataclasses import dataclass, replace

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.nowcasting.auto.ladder import Ladder, share_now
from sterbefall.nowcasting.auto.priors import HALF, PRIORS, TINY
from sterbefall.nowcasting.auto.signals import Scale, Signals
from sterbefall.nowcasting.auto.units import Units
from sterbefall.nowcasting.delays import by_time, smooth3

KNOTS = np.array([-5, -2, -1.3, -0.65, 0, 0.65, 1.3, 2, 5])  # normal scores
CERTAIN = 25.0  # log odds


@dataclass(frozen=True, eq=False)
class Completeness:
    """Holds the prior of completeness, a Gaussian copula. `logits` maps a normal score to a share."""

    logits: Floats  # [unit, lag, knot]
    common: Floats  # [lag, lag]: the part of the scores' covariance that all units share
    own: Floats  # [lag, lag]: the rest


@dataclass(frozen=True, eq=False)
class _Past:
    """All arrays are [time, lag, unit]."""

    score: Floats
    noise: Floats  # the score's binomial variance
    weight: Floats

    def mean(self, values: Floats) -> Floats:
        weight = np.expand_dims(self.weight, tuple(range(3, values.ndim)))
        return (weight * values).sum(axis=0) / weight.sum(axis=0)

    def fading(self, half_life: float) -> "_Past":
        return replace(
            self, weight=self.weight * 0.5 ** (np.arange(len(self.weight))[::-1, None, None] / half_life)
        )

    @property
    def weeks(self) -> Floats:
        """[lag, unit]: how many independent weeks it is worth. Neighbours are alike, so two count as one."""
        total = self.weight.sum(axis=0)
        return np.minimum(total**2 / (self.weight**2).sum(axis=0) / 2, total)


def learn_completeness(units: Units, ladder: Ladder, signals: Signals, max_delay: int) -> Completeness:
    """Fits the prior of completeness: its centre to the signals, and its spread to the errors of that fit."""
    # Rare events are learnt from the whole past, and the rest mostly from the last year.
    whole = _past(units, ladder, signals.scale, max_delay)
    past, share = whole.fading(PRIORS.half_life), ladder.share[: whole.score.shape[1]]
    # A score's effect on the count, so that large units and half-complete weeks matter most.
    importance = np.sqrt(signals.scale.size * share * (1 - share) + TINY)
    effects = _effects(whole, signals, importance)
    fitted = signals.values @ effects
    mean = past.mean(past.score - fitted)
    residual = past.score - fitted - mean
    # Ordinary weeks show the usual variance, and the others how much an upset adds to it.
    calm = replace(past, weight=past.weight / (1 + signals.upset / PRIORS.disrupted**2))
    variance, noise = _variances(calm, residual)
    variance = variance * _volatility(calm.fading(PRIORS.recent_half_life), residual, variance, noise)
    upset = _upset_variance(whole, residual, signals.upset, importance) * signals.upset
    # Few closures have been seen, and no two are alike, so what is allowed for them is itself in doubt.
    upset += (PRIORS.change_sd * signals.values @ (effects * signals.is_closure)) ** 2

    def at_last_delivery(values: Floats) -> Floats:
        return values[len(values) - 1 - units.gap[-1], :, np.arange(values.shape[2])].T

    centre = at_last_delivery(fitted) + mean * past.weeks / (past.weeks + PRIORS.unproven_weeks)
    total = variance + at_last_delivery(PRIORS.change_sd**2 * signals.change + upset)
    shape = KNOTS + (PRIORS.outer_slope - 1) * (KNOTS - KNOTS.clip(KNOTS[1], KNOTS[-2]))
    scale = Scale(at_last_delivery(signals.scale.usual), signals.scale.size)
    logits = scale.logit(centre + np.sqrt(total) * shape[:, None, None])

    # An upset hits all units alike, so its part of the variance does not average out over them.
    lags = np.arange(len(total))[:, None]
    by_upset = (
        np.take_along_axis(at_last_delivery(upset) / total, (lags - units.gap[-1]).clip(0), 0) @ ladder.sizes
    )
    common, correlation = _dependence(calm, residual, variance, noise, importance)
    together, alone = (_covariance((1 - by_upset) * part, correlation) for part in (common, 1 - common))
    together += _covariance(by_upset, PRIORS.upset_correlation ** np.abs(lags - lags.T))
    return Completeness(_by_lag(logits.T, units, max_delay), together, alone)


def _covariance(variance: Floats, correlation: Floats) -> Floats:
    return np.sqrt(np.outer(variance, variance)) * correlation


def _upset_variance(past: _Past, residual: Floats, upset: Floats, importance: Floats) -> float:
    """Regresses the squared error that all units shared on the size of the upset."""
    weight = past.weight * importance**2
    error, size = ((weight * part).sum(axis=2) / weight.sum(axis=2).clip(TINY) for part in (residual, upset))
    weight = weight.sum(axis=2) / (importance**2).sum() * size
    precision = PRIORS.delay_precision
    return float(
        ((weight * error**2).sum() + precision * PRIORS.change_sd**2) / ((weight * size).sum() + precision)
    )


def _past(units: Units, ladder: Ladder, scale: Scale, max_delay: int) -> _Past:
    lags = scale.usual.shape[1]

    def of_week(values: Floats) -> Floats:
        return by_time(np.repeat(values[:, None], lags, axis=1))

    final = of_week(ladder.final)
    share = by_time(units.cumulative[:, :lags]) / np.maximum(final, HALF)
    # A week that is still open teaches only as far as what was missing then has come in since.
    # The same holds for one that passed the maximum delay during a gap.
    still_missing = of_week(1 - share_now(units, ladder.share, max_delay)) / (1 - ladder.share[:lags]).clip(
        TINY
    )
    weight = (1 - still_missing).clip(0, 1) * (units.gap == 0)[:, None] * (final > 0)
    middle = (share + scale.usual) / 2
    noise = middle * (1 - middle) / np.maximum(final, HALF) * scale.slope(middle) ** 2
    exists = of_week(np.ones_like(ladder.final))
    # Chance alone lifts the mean score of a small unit, as the scale is curved. The second-order term
    # overshoots where it is large.
    lift = scale.curvature(scale.usual) / 2 * scale.usual * (1 - scale.usual) / np.maximum(final, HALF)
    return _Past(scale.score(share) - lift / (1 + np.abs(lift)), noise + TINY, weight + TINY * exists)


def _effects(past: _Past, signals: Signals, importance: Floats) -> Floats:
    """One robust ridge regression over all units and lags."""
    score = past.score - past.mean(past.score)
    design = signals.values - past.mean(signals.values)
    effects, flat = signals.prior, design.reshape(-1, len(signals.prior))
    for _ in range(PRIORS.refits):
        squared = (score - design @ effects) ** 2
        variance = past.mean(squared) + past.mean(past.noise) + 1e-4
        weight = (
            past.weight
            / variance
            * importance
            / importance.sum()
            / np.sqrt(1 + squared / variance / PRIORS.robust_scale**2)
        )
        weighted = flat.T * weight.ravel()
        normal = weighted @ flat
        ridge = np.diag(signals.prior_precision)
        effects = signals.prior + np.linalg.solve(
            normal + ridge, weighted @ (score.ravel() - flat @ signals.prior)
        )
    return effects


def _variances(past: _Past, residual: Floats) -> tuple[Floats, Floats]:
    """[lag, unit]: the variance of the reporting itself, and that of chance."""
    weeks = past.weeks
    # By the mean absolute error, so that a few large ones do not widen all intervals.
    total = np.pi / 2 * past.mean(np.abs(residual)) ** 2 * (weeks + 1) / np.maximum(weeks, HALF)
    noise = np.minimum(past.mean(past.noise), total)
    # What chance may hide in so few weeks is kept as variance.
    variance = np.maximum(total - noise, PRIORS.hidden_variance * total * np.sqrt(2 / (weeks + 2)))
    return np.exp((weeks * np.log(variance + TINY) + np.log(PRIORS.first_variance)) / (weeks + 1)), noise


def _volatility(past: _Past, residual: Floats, variance: Floats, noise: Floats) -> float:
    """The last weeks' variance over the usual one. Calm and restless spells last, at all lags alike."""
    # A cell that is mostly chance says little of the reporting.
    weight = past.weight * variance / (variance + noise) / variance.size
    squared = (residual**2 / (variance + noise)).clip(max=PRIORS.largest_residual**2)
    return float(((weight * squared).sum() + PRIORS.prior_weeks) / (weight.sum() + PRIORS.prior_weeks))


def _dependence(
    past: _Past, residual: Floats, variance: Floats, noise: Floats, importance: Floats
) -> tuple[Floats, Floats]:
    """A backlog holds back several weeks at once, and a holiday all units."""
    standard = (
        (residual / np.sqrt(variance + noise)).clip(-PRIORS.largest_residual, PRIORS.largest_residual)
        * np.sqrt(past.weight)
        * importance
    )
    perfect = np.sqrt(past.weight * variance / (variance + noise)) * importance  # if the correlation were 1
    near, far = (
        (standard[:, :-apart] * standard[:, apart:]).sum()
        / ((perfect[:, :-apart] * perfect[:, apart:]).sum() + TINY)
        for apart in (1, 3)
    )
    near = np.clip(near, *PRIORS.lag_correlation)
    decay = np.clip(np.sqrt(max(far, 0) / near), near, PRIORS.lag_correlation[1])
    apart = np.abs(np.subtract.outer(*[np.arange(len(importance))] * 2))
    common = smooth3(_between_units(standard) / (_between_units(perfect) + TINY)) * PRIORS.common
    return common.clip(*PRIORS.unit_correlation), np.where(apart == 0, 1, near * decay ** (apart - 1.0))


def _between_units(values: Floats) -> Floats:
    return (values.sum(axis=2) ** 2 - (values**2).sum(axis=2)).sum(axis=0)


def _by_lag(logits: Floats, units: Units, max_delay: int) -> Floats:
    """A unit that has sent nothing for a while is as complete as the week was at its last delivery."""
    age = (np.arange(logits.shape[1]) - units.gap[-1][:, None])[..., None]
    shifted = np.take_along_axis(logits, age.clip(0), axis=1)
    return np.where(age < 0, -CERTAIN, np.where(age >= max_delay, CERTAIN, shifted))
