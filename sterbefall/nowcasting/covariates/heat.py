"""Models the response of deaths to heat, measured in quantiles of the place's own climate."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.covariates import priors
from sterbefall.nowcasting.covariates.given import Dated, Effects, days_of
from sterbefall.nowcasting.covariates.regression import Coefficients, Sample, regress

_YEAR, _NEARLY_A_YEAR = 365, 330  # days


@dataclass(frozen=True, eq=False)
class Climate:
    """Holds the temperatures against which heat is measured."""

    temperature: Dated
    days: Ints  # those that define it

    def quantile(self, probability: float) -> float:
        """Returns a quantile of the daily mean temperature."""
        return float(np.quantile(self.temperature.on(self.days), probability))

    def terms(self, days: Ints) -> Floats:
        """Returns the heat regressors [..., term], with NaN where too few temperatures are known."""
        acute, lasting = self._strain(days, priors.ACUTE), self._strain(days, priors.LASTING)
        lasting = np.where(np.isnan(lasting), acute, lasting)
        return np.stack([acute, acute**2, lasting**2, (acute - priors.KNOT).clip(0)], axis=-1)

    def _strain(self, days: Ints, weights: Floats) -> Floats:
        """A weighted mean of the last days' temperatures: 0 up to the onset of heat, and 1 at its extreme."""
        recent = self.temperature.on(days[..., None] - np.arange(len(weights)))
        known = ~np.isnan(recent) @ weights
        mean = np.nan_to_num(recent) @ weights / np.where(known >= priors.LEAST_WEIGHT, known, np.nan)
        onset, extreme = self.quantile(priors.ONSET), self.quantile(priors.EXTREME)
        return ((mean - onset) / (extreme - onset)).clip(0, priors.MOST_STRAIN)


def climate_of(temperature: Dated) -> Climate | None:
    """Returns the climate of the newest whole years, or None if a calendar month is lacking."""
    years = np.clip(len(temperature.days) // _YEAR, 1, priors.CLIMATE_YEARS)
    climate = Climate(temperature, temperature.days[-years * _YEAR :])
    if len(climate.days) < _NEARLY_A_YEAR or len(np.unique(_month(climate.days))) < 12:
        return None
    return climate if climate.quantile(priors.EXTREME) > climate.quantile(priors.ONSET) else None


@dataclass(frozen=True, eq=False)
class Response:
    """Holds the fitted exposure-response curve of heat."""

    climate: Climate
    coefficients: Coefficients

    def daily(self, days: Ints) -> Floats:
        """Returns the log relative risk of each day."""
        return self._filled(days)[0] @ self.coefficients.mean

    def weekly(self, starts: Ints, sample: Sample) -> Effects:
        """Returns the effects of heat on the weeks' log death rates.

        `sample` has the deaths of some of these weeks.
        """
        terms, unknown = (part.mean(axis=1) for part in self._filled(days_of(starts)))
        mean = terms @ self.coefficients.mean
        own, rows = (priors.EPISODE * mean) ** 2, np.searchsorted(starts, sample.starts)
        own[rows] = _episode_variance(mean[rows], sample)
        return Effects(mean, terms @ self.coefficients.covariance @ terms.T + np.diag(own + unknown**2))

    def _filled(self, days: Ints) -> tuple[Floats, Floats]:
        """The terms, with the month's usual ones on a day without a temperature; and the doubt left."""
        terms, doubt = self.climate.terms(days), np.zeros(days.shape)
        unknown, months = np.isnan(terms[..., 0]), _month(days)
        for month in np.unique(months[unknown]):
            usual = self.climate.terms(self.climate.days[_month(self.climate.days) == month])
            chosen = unknown & (months == month)
            terms[chosen], doubt[chosen] = usual.mean(axis=0), (usual @ self.coefficients.mean).std()
        return terms, doubt


def learn_response(climate: Climate, sample: Sample) -> Response:
    """Updates the literature's response by the warm weeks whose temperatures are all known."""
    prior = Coefficients(priors.RESPONSE_MEAN, np.diag(priors.RESPONSE_SD**2))
    is_warm = climate.temperature.on(days_of(sample.starts)).mean(axis=1) > climate.quantile(priors.WARM)
    if not is_warm.any():
        return Response(climate, prior)
    sample = sample.newest(is_warm, priors.WARM_WEEKS)
    terms = climate.terms(days_of(sample.starts)).mean(axis=1)
    sample = replace(sample, noise=sample.noise + _episode_variance(terms @ prior.mean, sample))
    return Response(climate, regress(sample, terms, [prior], np.ones(1)))


def _episode_variance(effect: Floats, sample: Sample) -> Floats:
    """By how much a week may depart from its heat effect: one reweighting step of Student's t.

    A disaster is then put down to its own week. It neither lifts the level nor steepens the response much.
    """
    rest = pd.Series(sample.logs - effect)
    level = rest.groupby(sample.source).transform(lambda x: x.rolling(priors.LEVEL_WEEKS, 1).median())
    usual = (priors.EPISODE * effect) ** 2
    squared = (rest - level).to_numpy() ** 2 / (usual + sample.noise)
    return usual * (priors.EPISODE_FREEDOM + squared) / (priors.EPISODE_FREEDOM + 1)


def _month(days: Ints) -> Ints:
    return weeks.to_datetimes(days).astype("datetime64[M]").astype(np.int64) % 12
