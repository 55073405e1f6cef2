"""Runs the steps of `auto`, from a reporting triangle to joint draws of the final counts."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from sterbefall.arrays import Floats, Ints
from sterbefall.notes import Note
from sterbefall.nowcasting.auto.backlog import LostWork, closed_work, lost_work, redate_releases
from sterbefall.nowcasting.auto.completeness import learn_completeness
from sterbefall.nowcasting.auto.guards import (
    change_notes,
    check_history,
    check_result,
    holiday_notes,
    overdue_notes,
    slower_notes,
    tail_notes,
)
from sterbefall.nowcasting.auto.ladder import Ladder, fit_ladder
from sterbefall.nowcasting.auto.level import level_prior, share_prior
from sterbefall.nowcasting.auto.posterior import Posterior, join_priors, update
from sterbefall.nowcasting.auto.priors import PRIORS
from sterbefall.nowcasting.auto.second_opinion import Forecast, Reporting, blend, simple_forecast
from sterbefall.nowcasting.auto.signals import read_signals
from sterbefall.nowcasting.auto.tail import with_tail_factor
from sterbefall.nowcasting.auto.units import Units, have_changed, make_units, pool_small, still_reporting
from sterbefall.nowcasting.calendar import closed_days, public_holidays
from sterbefall.nowcasting.covariates.given import EffectsOf
from sterbefall.nowcasting.delays import SETTLED_SHARE
from sterbefall.nowcasting.deliveries.detect import shortfalls
from sterbefall.nowcasting.deliveries.findings import delivery_notes
from sterbefall.nowcasting.estimate import DRAWS, MAX_LAG, Estimate
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.triangle import Triangle


@dataclass(frozen=True, eq=False)
class Fit:
    """Holds the fitted model of one as-of date."""

    counts: Ints  # [week, delay, unit], with releases dated by their newest week
    units: Units
    ladder: Ladder
    lost: LostWork
    posterior: Posterior


class Auto:
    """Estimates the final counts of the lags 0 to `last_lag`, with joint draws."""

    def __init__(
        self, options: NowcastOptions, last_lag: int = MAX_LAG, effects: EffectsOf | None = None
    ) -> None:
        self._effects = effects
        self._lags = np.arange(last_lag + 1)
        self._seed = options.seed
        self._holidays = public_holidays(options.holidays)

    def __call__(self, triangle: Triangle) -> Estimate:
        lags, rng = self._lags, self.random(triangle)
        check_history(triangle, len(lags))
        counts = triangle.counts[-PRIORS.memory :]
        changed = have_changed(counts)
        counts = (
            counts.sum(axis=2, keepdims=True) if changed else pool_small(counts[..., still_reporting(counts)])
        )
        with one_thread():
            fit = self.fit(triangle, counts)
            rate = sum(fit.posterior.missing_rates(len(lags), DRAWS, rng), np.zeros((1, 1))).T
            simple = simple_forecast(_reporting(fit), len(lags))
        rate = with_tail_factor(rate, fit.ladder.pooled_share, fit.ladder.totals, triangle.max_delay, rng)
        reported, is_open = triangle.reported_at(lags), triangle.max_delay > lags
        withdrawn = np.minimum(_withdrawals(fit, lags, rng), reported.clip(0)) * is_open
        # A settled week that lost deaths on balance gained none. The other weeks gained all the more.
        gains = (withdrawn == 0) | (np.median(rate, axis=0) > (1 - SETTLED_SHARE) * reported)
        missing = rng.poisson((rate * gains / gains.mean(axis=0).clip(1 / 2)).clip(max=1e12))
        growth = blend(missing - withdrawn, simple, len(counts), fit.lost.upset[-1], rng) * is_open
        draws = (reported + growth).astype(float)
        point = np.median(draws, axis=0)
        check_result(triangle, fit.ladder, fit.posterior, simple, draws)
        notes = self._notes(triangle, fit, simple, point - reported, changed)
        return Estimate(triangle, lags, point, notes, draws, np.maximum(withdrawn, -growth))

    def random(self, triangle: Triangle) -> np.random.Generator:
        """Returns a random generator that depends only on the seed and the newest week."""
        return np.random.default_rng([self._seed, abs(triangle.last_week)])

    def fit(self, triangle: Triangle, counts: Ints) -> Fit:
        """Fits the model to the newest weeks of the triangle, given as counts [week, delay, unit]."""
        length, redated = len(counts), redate_releases(counts)
        units = make_units(
            np.pad(redated, ((0, 0), (0, max(PRIORS.most_open_weeks - triangle.max_delay, 0)), (0, 0)))
        )
        ladder = fit_ladder(units, triangle.max_delay)
        slow = np.argmax(ladder.pooled_share >= PRIORS.settled_share)
        open_weeks = min(
            max(PRIORS.open_weeks, slow) + units.gap[-1].min(), PRIORS.most_open_weeks, length - 2
        )
        open_weeks = max(open_weeks, len(self._lags))
        daily = triangle.daily[-length:]
        closed, absent = closed_work(daily, self._closed_days(triangle, length)), shortfalls(daily).lost
        by_calendar = redated is counts  # the days on which a redated release came say nothing
        lost = lost_work(units.arrivals, units.gap, units.backlog, closed * by_calendar, absent * by_calendar)
        signals = read_signals(units, ladder, lost, open_weeks)
        effects = self._effects(triangle) if self._effects else None
        prior = join_priors(
            level_prior(ladder.totals[:-open_weeks], open_weeks, effects),
            share_prior(ladder.final, open_weeks),
            learn_completeness(units, ladder, signals, triangle.max_delay),
        )
        return Fit(redated, units, ladder, lost, update(prior, units.reported[::-1][:open_weeks].T))

    def _closed_days(self, triangle: Triangle, length: int) -> Floats:
        span = range(triangle.last_week - length + 1, triangle.last_week + 1)
        return closed_days(triangle.report_periods, span, self._holidays)

    def _notes(
        self, triangle: Triangle, fit: Fit, simple: Forecast, added: Floats, changed: bool
    ) -> tuple[Note, ...]:
        deliveries = delivery_notes(triangle, allowed_for=True, holidays=self._holidays)
        overdue, usual = fit.posterior.cells.overdue.sum(axis=0), fit.ladder.totals[::-1]
        return (
            # Modelled as one, no district's gap is filled, and a note must not say so.
            *(note for note in deliveries if not (changed and note.facts.get("districts"))),
            *change_notes(changed),
            *overdue_notes(triangle, np.minimum(overdue[self._lags], added), usual[self._lags]),
            *slower_notes(triangle, simple, fit.lost),
            *holiday_notes(triangle, int(self._closed_days(triangle, 1).sum())),
            *tail_notes(fit.ladder, triangle.max_delay),
        )


def one_thread() -> AbstractContextManager[object]:
    """Limits linear algebra to one thread, which is faster for such small matrices."""
    return _thread_pools().limit(limits=1)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _reporting(fit: Fit) -> Reporting:
    counts, gap, behind = fit.counts, fit.units.gap, fit.lost.behind
    disrupted = np.maximum(behind, fit.lost.upset) >= PRIORS.disrupted
    silent = (gap > 0) @ fit.ladder.sizes
    return Reporting(
        cumulative=counts.sum(axis=2).cumsum(axis=1, dtype=float),
        ratios=fit.ladder.pooled_ratios[: counts.shape[1] - 1],
        behind=behind,
        disrupted=disrupted | (np.arange(len(counts)) <= fit.units.first_delivery),
        silent=float(max(silent[-1] - np.median(silent[-PRIORS.recent_weeks :]), disrupted[-1])),
    )


def _withdrawals(fit: Fit, lags: Ints, rng: np.random.Generator) -> Ints:
    """[draw, lag]: deaths that will be taken back, in the proportion of a past week drawn at random."""
    final, age = fit.ladder.totals, (lags - fit.units.gap[-1].min()).clip(0)
    past = (fit.units.withdrawn[:, age] / (final[:, None] + 1))[: -len(lags)][-PRIORS.recent_weeks :]
    return np.round(rng.choice(past, DRAWS) * final[::-1][lags]).astype(np.int64)
