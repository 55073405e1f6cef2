"""Computes the predictors that show, at the time, whether reporting is faster or slower than usual."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from sterbefall.arrays import Floats
from sterbefall.nowcasting.auto.ladder import Ladder
from sterbefall.nowcasting.auto.priors import HALF, PRIORS
from sterbefall.nowcasting.auto.units import Units
from sterbefall.nowcasting.delays import by_time, fading_mean, fading_sum, shares, shrunken_ratios, smooth3


@dataclass(frozen=True, eq=False)
class Scale:
    """Measures completeness as log odds, with margins that keep shares near 0 or 1 from dominating."""

    usual: Floats  # [time, lag, unit]
    size: Floats  # [unit]: deaths a week

    @cached_property
    def margins(self) -> tuple[Floats, Floats]:
        """Returns what is added to the reported and to the missing share before taking log odds."""
        return PRIORS.margin * (self.usual + 1 / self.size), PRIORS.margin * (1 - self.usual + 1 / self.size)

    def score(self, share: Floats) -> Floats:
        """Returns the log odds of a share less those of the usual share."""
        return self._log_odds(share.clip(0, 1)) - self._log_odds(self.usual)

    def slope(self, share: Floats) -> Floats:
        """Returns the first derivative of the score by the share."""
        low, high = self.margins
        return 1 / (share + low) + 1 / (1 - share + high)

    def curvature(self, share: Floats) -> Floats:
        """Returns the second derivative of the score by the share."""
        low, high = self.margins
        return 1 / (1 - share + high) ** 2 - 1 / (share + low) ** 2

    def logit(self, score: Floats) -> Floats:
        """Converts scores to plain log odds. Scores within the margins approach a share of 0 or 1."""
        low, high = self.margins
        share = expit(score + self._log_odds(self.usual)) * (1 + low + high) - low
        return np.log(_positive(share, low / 10) / _positive(1 - share, high / 10))

    def _log_odds(self, share: Floats) -> Floats:
        low, high = self.margins
        return np.log((share + low) / (1 - share + high))


@dataclass(frozen=True, eq=False)
class Signals:
    """Holds the predictors of completeness, and the priors of their coefficients."""

    scale: Scale
    values: Floats  # [time, lag, unit, signal]
    prior: Floats  # [signal]: the effects before any are learnt
    prior_precision: Floats  # [signal]: the precision of those
    least: Floats  # [signal]: a closure cannot speed up its own week
    change: Floats  # [time, lag, unit]: how far the last weeks' reporting was from the usual, squared


def read_signals(units: Units, ladder: Ladder, lost: Floats, open_weeks: int) -> Signals:
    """Computes the predictors of completeness: recent speed, workload and closures.

    `lost` is [time, cause]: the share of the week's work lost to Christmas, holidays and silent days.
    """
    # A pause and the catch-up after it say nothing about the speed of the other weeks.
    disrupted = np.convolve(lost.max(axis=1) >= PRIORS.disrupted, np.ones(1 + PRIORS.aftermath))[
        : len(lost), None
    ]
    regular = (units.gap == 0) & (np.roll(units.gap, 1, axis=0) == 0) & (disrupted == 0)
    before, after = ladder.before * regular[:, None], ladder.after * regular[:, None]
    size = np.maximum(ladder.final[-PRIORS.recent_weeks :].mean(axis=0), HALF)
    scale, own = _speeds(before, after, ladder.ratios, size, open_weeks)
    _, pooled = _speeds(
        before.sum(axis=2, keepdims=True),
        after.sum(axis=2, keepdims=True),
        ladder.ratios @ size[:, None] / size.sum(),
        size.sum(keepdims=True),
        open_weeks,
    )
    closures = [
        _closure(scale, cause, weeks_ago) for weeks_ago in range(1 + PRIORS.aftermath) for cause in lost.T
    ]
    values = np.broadcast_arrays(*own, *pooled, _load(ladder.final, open_weeks), *closures)
    prior = [
        *[effect for _, effect in PRIORS.recent_ladders] * 2,
        0,
        *PRIORS.closure_effects,
        *[0] * (lost.shape[1] * PRIORS.aftermath),
    ]
    prior_precision = np.array(
        [PRIORS.signal_precision] * (len(values) - len(closures)) + [PRIORS.closure_precision] * len(closures)
    )
    least = np.full(len(values), -np.inf)
    least[-len(closures) :][: lost.shape[1]] = 0
    change = own[-1] ** 2 + pooled[-1] ** 2 + (PRIORS.closure_sd * np.min(closures, axis=0)) ** 2
    return Signals(scale, np.stack(values, axis=-1), np.array(prior), prior_precision, least, change)


def _speeds(
    before: Floats, after: Floats, ratios: Floats, size: Floats, open_weeks: int
) -> tuple[Scale, list[Floats]]:
    """The usual shares at each time, and against them those of the last weeks' development alone.

    Development compares each week with itself, so a wave of deaths does not move it.
    """
    today = _ratios(before, after, PRIORS.half_life, ratios, PRIORS.recent_deaths)[-1]
    usual = _ratios(before, after, PRIORS.half_life, today, PRIORS.recent_deaths + 2 * size)
    scale = Scale(shares(usual, axis=1)[:, :open_weeks], size)
    recent = [
        _ratios(before, after, half_life, usual, PRIORS.recent_deaths)
        for half_life, _ in PRIORS.recent_ladders
    ]
    return scale, [scale.score(shares(each, axis=1)[:, :open_weeks]) for each in recent]


def _ratios(before: Floats, after: Floats, half_life: float, prior: Floats, weight: Floats | float) -> Floats:
    return shrunken_ratios(fading_sum(before, half_life), fading_sum(after, half_life), prior, weight)


def _load(final: Floats, open_weeks: int) -> Floats:
    """How much busier the week of death was than those before it. Offices fall behind in a wave."""
    level = np.log(smooth3(final.sum(axis=1), 1 / 2) + PRIORS.load_deaths)
    return by_time(
        np.repeat(
            (level - fading_mean(level, PRIORS.load_half_life))[:, None, None],
            open_weeks,
            axis=1,
        )
    )


def _closure(scale: Scale, lost: Floats, weeks_ago: int) -> Floats:
    """The score if that share of a week's work were left undone, and not made up."""
    times = np.flatnonzero(lost[: len(lost) - weeks_ago])
    then, hazard = (-np.log1p(-scale.usual[at].clip(0, 0.999)) for at in (times, times + weeks_ago))
    undone = np.diff(then, axis=1, prepend=0) * lost[times, None, None]
    later = np.pad(undone, ((0, 0), (weeks_ago, 0), (0, 0)))[:, : hazard.shape[1]]
    hit, score = Scale(scale.usual[times + weeks_ago], scale.size), np.zeros_like(scale.usual)
    score[times + weeks_ago] = hit.score(-np.expm1(later - hazard)) - hit.score(-np.expm1(-hazard))
    return score


def _positive(value: Floats, softness: Floats) -> Floats:
    return (value + np.sqrt(value**2 + 4 * softness**2)) / 2
