"""Computes the predictors that show, at the time, whether reporting is faster or slower than usual."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from sterbefall.arrays import Floats
from sterbefall.nowcasting.auto.backlog import LostWork, at_age
from sterbefall.nowcasting.auto.ladder import Ladder
from sterbefall.nowcasting.auto.priors import HALF, PRIORS
from sterbefall.nowcasting.auto.units import Units
from sterbefall.nowcasting.delays import (
    by_time,
    fading_mean,
    fading_sum,
    shares,
    shrunken_ratios,
    smooth3,
    steps,
)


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
    is_closure: NDArray[np.bool_]  # [signal]: whether it stands for work lost on closed or silent days
    change: Floats  # [time, lag, unit]: how far the unit's reporting was from the usual, squared
    upset: Floats  # [time, lag, unit]: likewise, for the work that all units have lately lost


def read_signals(units: Units, ladder: Ladder, lost: LostWork, open_weeks: int) -> Signals:
    """Computes the predictors of completeness: recent speed, workload, backlog and lost work."""
    # A backlog and the catch-up after it say nothing about the speed of the other weeks.
    lapse = np.maximum(np.maximum(units.behind, np.roll(units.behind, 1, axis=0)), lost.upset[:, None])
    before, after = (side * (lapse < PRIORS.disrupted)[:, None] for side in steps(units.cumulative))
    size = np.maximum(ladder.final[-PRIORS.recent_weeks :].mean(axis=0), HALF)
    scale, own = _speeds(before, after, ladder.ratios, size, open_weeks)
    _, pooled = _speeds(
        before.sum(axis=2, keepdims=True),
        after.sum(axis=2, keepdims=True),
        ladder.ratios @ size[:, None] / size.sum(),
        size.sum(keepdims=True),
        open_weeks,
    )
    speeds = [*own, *pooled, _load(ladder.final, open_weeks)]
    backlog, shared = _delayed(scale, units.backlog), lost.backlog
    delays = [
        backlog,
        *(_undone(scale, cause, 0) for cause in (lost.absent, lost.holidays, lost.christmas, lost.carried)),
        # Offices may send new deaths first, and leave what a closure held up for later.
        _undone(scale, lost.carried, 1),
        *(_undone(scale, np.pad(lost.christmas, (ago, 0))[:-ago], ago) for ago in (1, 2)),
    ]
    prior = [*[effect for _, effect in PRIORS.recent_ladders] * 2, 0, *PRIORS.delay_effects, 0, 0]
    return Signals(
        scale=scale,
        values=np.stack(np.broadcast_arrays(*speeds, *delays), axis=-1),
        prior=np.array(prior),
        prior_precision=np.repeat(
            [PRIORS.speed_precision, PRIORS.delay_precision], [len(speeds), len(delays)]
        ),
        is_closure=np.arange(len(prior)) > len(speeds),
        change=own[-1] ** 2 + pooled[-1] ** 2 + (backlog - _delayed(scale, shared[:, None])) ** 2,
        upset=_undone(scale, np.maximum(lost.upset, shared).clip(max=1), 0) ** 2,
    )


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
            (level - fading_mean(level, PRIORS.recent_half_life))[:, None, None],
            open_weeks,
            axis=1,
        )
    )


def _delayed(scale: Scale, weeks: Floats) -> Floats:
    """The score if the work were so many weeks [time, unit] behind."""
    weeks, score = np.broadcast_to(weeks, scale.usual[:, 0].shape), np.zeros_like(scale.usual)
    times = np.flatnonzero(weeks.any(axis=1))
    usual, lags = scale.usual[times], np.arange(scale.usual.shape[1])[:, None]
    score[times] = Scale(usual, scale.size).score(at_age(usual, lags - weeks[times, None]))
    return score


def _undone(scale: Scale, lost: Floats, weeks_ago: int) -> Floats:
    """The score if that share [time] of the work that was due so many weeks ago were still undone."""
    score, times = np.zeros_like(scale.usual), np.flatnonzero(lost)
    hit = Scale(scale.usual[times], scale.size)
    hazard = -np.log1p(-hit.usual.clip(0, 0.999))
    due = np.pad(np.diff(hazard, axis=1, prepend=0), ((0, 0), (weeks_ago, 0), (0, 0)))[:, : hazard.shape[1]]
    score[times] = hit.score(-np.expm1(lost[times, None, None] * due - hazard)) - hit.score(
        -np.expm1(-hazard)
    )
    return score


def _positive(value: Floats, softness: Floats) -> Floats:
    return (value + np.sqrt(value**2 + 4 * softness**2)) / 2
