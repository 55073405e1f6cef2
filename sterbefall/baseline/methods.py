"""Lists the baseline methods, and defines those that predict from a table of counts [year, week]."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from sterbefall.arrays import Floats, Ints

# The loess span of Trautinger, Speringer and Bauer (2022), for three years in a row.
_SPAN = 0.5 / 3 ** (1 / 1.2)
_WEEKS_A_YEAR = 365.25 / 7
_HARMONICS = (1, 2)
_FEWEST_FOR_REGRESSION = 10  # deaths in each year; with fewer, the six coefficients run away


def loess(values: Floats, span: float, degree: int) -> Floats:
    """Smooths evenly spaced values by LOESS, with tricube weights and no robustness iterations."""
    return _smoother(len(values), span, degree) @ values


@cache
def _smoother(size: int, span: float, degree: int) -> Floats:
    """Returns the LOESS hat matrix [fitted point, given point], which serves every series of this size."""
    offset = (np.arange(size)[None, :] - np.arange(size)[:, None]).astype(float)
    radius = np.sort(np.abs(offset), axis=1)[:, int(size * span) - 1, None]
    scaled = offset / radius
    root_weight = np.clip(1 - np.abs(scaled) ** 3, 0, None) ** 1.5
    design = scaled[..., None] ** np.arange(degree + 1) * root_weight[..., None]
    return np.linalg.pinv(design)[:, 0, :] * root_weight


def vienna(counts: Floats, years: Ints, year: int, degree: int) -> Floats:
    """Predicts the year's total by a linear trend, and shares it out by the smoothed weekly medians."""
    weeks = counts.shape[1]
    medians = np.median(counts, axis=0)
    # Three years in a row give January and December their neighbours.
    season = loess(np.tile(medians, 3), _SPAN, degree)[weeks : 2 * weeks]
    level = max(float(np.polyfit(years - year, counts.sum(axis=1), 1)[1]), 0.0)
    if season.min() <= 0:
        # So few die that most medians are zero. That is no season, and no week is free of risk.
        return np.full(weeks, level / weeks)
    return level * season / season.sum()


def median(counts: Floats, years: Ints, year: int, degree: int) -> Floats:
    """Returns each week's median over the reference years."""
    return np.median(counts, axis=0)


def regression(counts: Floats, years: Ints, year: int, degree: int) -> Floats:
    """Predicts the weekly deaths by a quasi-Poisson regression on trend and season.

    Where too few die for that, or the counts never vary, it gives their mean.
    """
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    weeks = counts.shape[1]
    if counts.sum(axis=1).min() < _FEWEST_FOR_REGRESSION or np.ptp(counts) == 0:
        return np.full(weeks, counts.mean())
    design = np.vstack([_trend_and_season(earlier - year, weeks) for earlier in years])
    fit = GLM(counts.ravel(), design, family=Poisson()).fit(scale="X2")
    return fit.predict(_trend_and_season(0, weeks))


def _trend_and_season(years_ahead: int, weeks: int) -> Floats:
    """Returns one year's design matrix [week, term]: a constant, the trend and the harmonics."""
    phase = np.arange(weeks) / _WEEKS_A_YEAR
    waves = [wave(2 * np.pi * k * phase) for k in _HARMONICS for wave in (np.sin, np.cos)]
    return np.column_stack([np.ones(weeks), years_ahead + phase, *waves])


@dataclass(frozen=True)
class Method:
    """Describes one baseline method."""

    predict: Callable[[Floats, Ints, int, int], Floats] | None  # None for robust.py, which fits the series
    years: int  # how many reference years it takes unless told
    title: str
    plain: bool = False  # compares weeks of the same number, unweighted, rather than the same dates


METHODS = {
    "robust": Method(None, 8, "robust baseline"),
    "vienna": Method(vienna, 5, "Vienna method"),
    "median": Method(median, 4, "median of earlier years", plain=True),
    "regression": Method(regression, 5, "quasi-Poisson regression"),
}
