"""Steps 2 to 4 together: R for every region and scenario, measured, forecast and smoothed."""

from dataclasses import dataclass

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.epidemiology.model import gam
from sterbefall.epidemiology.model.armax import Armax, fit_armax
from sterbefall.epidemiology.model.assumptions import Assumptions
from sterbefall.epidemiology.model.observations import Regions
from sterbefall.epidemiology.model.reproduction import reproduction_number, running_sums

LEVEL = 0.9
_NORMAL_QUANTILE = 1.6448536269514722  # of (1 + LEVEL) / 2
_SMOOTHED_DAYS = 21  # measured days that enter the GAM beside the forecast
_SMOOTHED_AHEAD = 42  # forecast days that do; a fixed number, so that `weeks` changes no estimate
_STEADY_INFECTIONS = 300  # in one window; before the country first has so many, R is mostly noise
_LEAST_FITTED_DAYS = 35


@dataclass(frozen=True, eq=False)
class CountryR:
    """The country's log R and its model. The arrays run over the days of infection."""

    log_r: Floats  # the measured days; NaN at first
    index: Floats  # all days
    first_fitted: int
    model: Armax

    def forecast(self, measured: int, steps: int) -> Floats:
        """log R (step,) from the first `measured` days alone, with the index held."""
        index = np.pad(self.index[self.first_fitted : measured], (0, steps), mode="edge")
        return self.model.forecast(self.log_r[self.first_fitted : measured], index)


@dataclass(frozen=True, eq=False)
class Outlook:
    """The arrays run over the days of infection from `first` on."""

    country: CountryR
    first: int
    base: Floats  # log R (region, day), with the country as the last region
    shift: Floats  # (scenario, region, day): what a scenario adds to it
    spread: Floats  # (day,): half the width of the interval
    cap: float

    def r(self, scenario: int) -> Floats:
        """(estimate, lower and upper; region; day)."""
        return self._capped(self._bounds() + self.shift[scenario])

    def driving_r(self, scenario: int, window: int) -> Floats:
        """For the SEIR model. A day's R describes the window that starts with it, so it acts mid-window."""
        days = np.maximum(np.arange(len(self.spread)) - window // 2, 0)
        return self._capped(self._bounds()[..., days] + self.shift[scenario])

    def _bounds(self) -> Floats:
        return self.base + np.multiply.outer([0, -1, 1], self.spread)[:, None]

    def _capped(self, log_r: Floats) -> Floats:
        return np.exp(np.minimum(log_r, np.log(self.cap)))


def look_ahead(infections: Floats, index: Floats, regions: Regions, settings: Assumptions) -> Outlook:
    """`infections` are (region, day), and `index` is (scenario, state, day), on to the last day wanted."""
    rule, days = settings.reproduction, index.shape[-1]
    everyone = np.vstack([infections, infections.sum(axis=0)])
    population = np.append(regions.population, regions.population.sum())
    log_r = np.log(reproduction_number(everyone, population, rule, settings.stages.immune))
    measured = log_r.shape[1]
    first, steps = measured - _SMOOTHED_DAYS, max(days - measured, _SMOOTHED_AHEAD)

    index = _with_country(index, regions)
    place = np.append(regions.state, len(regions.states))
    # R of a day rests on the window that starts with it, so the measures of that window bear on it.
    held = np.pad(index[0], [(0, 0), (0, _SMOOTHED_AHEAD + rule.window)], mode="edge")
    felt = running_sums(held, rule.window)[:, : measured + steps] / rule.window
    country = _fit_country(log_r[-1], felt[-1], everyone[-1], settings)
    since = country.first_fitted
    base = np.hstack([log_r[:, first:], country.model.forecast(log_r[:, since:], felt[place, since:])])
    base[:-1] = _smoothed(base[:-1], infections, regions)

    ahead = _NORMAL_QUANTILE * country.model.arma.standard_errors(days - measured)
    shift = country.model.effect * (index - index[0])[..., first:]
    spread = np.pad(ahead, (_SMOOTHED_DAYS, 0))
    return Outlook(country, first, base[:, : days - first], shift[:, place], spread, rule.cap)


def _with_country(index: Floats, regions: Regions) -> Floats:
    """The country's index is the mean of the states', by population. It joins them as the last."""
    people = np.bincount(regions.state, regions.population)
    return np.concatenate([index, np.average(index, axis=1, weights=people)[:, None]], axis=1)


def _fit_country(log_r: Floats, index: Floats, infections: Floats, settings: Assumptions) -> CountryR:
    rule = settings.reproduction
    steady = int(np.argmax(running_sums(infections, rule.window) >= _STEADY_INFECTIONS))
    first = max(min(steady + rule.distance, len(log_r) - _LEAST_FITTED_DAYS), rule.distance)
    model = fit_armax(log_r[first:], index[first : len(log_r)], settings.measures.effect)
    return CountryR(log_r, index, first, model)


def _smoothed(log_r: Floats, infections: Floats, regions: Regions) -> Floats:
    """The variance of a log ratio of counts falls with the counts, so they are the weights."""
    weights = infections[:, -_SMOOTHED_DAYS:].sum(axis=1) + 1
    days = _SMOOTHED_DAYS + _SMOOTHED_AHEAD
    fitted = gam.smooth(log_r[:, :days], weights, regions)
    later = np.average(log_r[:, days:] - log_r[:, days - 1 : days], axis=0, weights=weights)
    return np.hstack([fitted, fitted[:, -1:] + later])
