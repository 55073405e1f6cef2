"""Runs `auto` with the covariates, and without each in turn to measure its contribution."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.covariates import findings, priors
from sterbefall.nowcasting.covariates.given import Covariates, Dated, Effects, EffectsOf
from sterbefall.nowcasting.covariates.heat import Response, climate_of, learn_response
from sterbefall.nowcasting.covariates.indicator import indicator_effects
from sterbefall.nowcasting.covariates.regression import Sample, sample_of, week_starts
from sterbefall.nowcasting.delays import completeness
from sterbefall.nowcasting.estimate import Estimate, Estimator
from sterbefall.triangle import Triangle


@dataclass(frozen=True, eq=False)
class WithCovariates:
    """Estimates by `auto` with the effects of the covariates."""

    covariates: Covariates
    auto: Callable[[EffectsOf | None], Estimator]

    def __call__(self, triangle: Triangle) -> Estimate:
        known = findings.checked(self.covariates, triangle.as_of)
        plain = self.auto(None)(triangle)
        with threadpool_limits(1):
            parts = _learn(known, triangle, sample_of(triangle, plain))
        full = self._with(parts.values(), plain)
        notes = findings.covariate_notes(known, triangle)
        for series in known.series:
            if series in parts:
                without = self._with((part for other, part in parts.items() if other is not series), plain)
                notes.append(findings.contribution_note(known, series, full, without))
            else:
                notes.append(findings.unused_note(known, series))
        if known.temperature and (climate := climate_of(known.temperature)):
            notes += findings.hot_day_notes(known.temperature, climate.quantile(priors.HOT), triangle)
        return replace(full, notes=(*full.notes, *notes))

    def _with(self, parts: Iterable[Effects], plain: Estimate) -> Estimate:
        if not (parts := list(parts)):
            return plain
        total = Effects(
            np.sum([p.mean for p in parts], axis=0), np.sum([p.covariance for p in parts], axis=0)
        )
        return self.auto(lambda _: total)(plain.triangle)


def _learn(known: Covariates, triangle: Triangle, sample: Sample) -> dict[Dated, Effects]:
    """Heat comes first, and each indicator is learnt from what the ones before it leave."""
    starts, parts = week_starts(triangle), {}
    if known.temperature and (response := _response(known, triangle, sample)):
        parts[known.temperature] = response.weekly(starts, sample)
        sample = sample.less(starts, parts[known.temperature].mean)
    share = completeness(triangle)
    for indicator in known.indicators:
        if learnt := indicator_effects(indicator, sample, starts, share):
            parts[indicator], sample = learnt
    return parts


def _response(known: Covariates, triangle: Triangle, sample: Sample) -> Response | None:
    climate = climate_of(known.temperature) if known.temperature else None
    first_day = triangle.periods.start(triangle.first_period)
    return learn_response(climate, sample.after_history(known.history, first_day)) if climate else None


def daily_heat(covariates: Covariates, triangle: Triangle, days: Ints) -> Floats:
    """Returns each day's log relative risk from heat, learnt from weeks; 0 without temperatures."""
    if covariates.temperature is None:
        return np.zeros(days.shape)
    response = _response(findings.checked(covariates, triangle.as_of), triangle, sample_of(triangle, None))
    return response.daily(days) if response else np.zeros(days.shape)
