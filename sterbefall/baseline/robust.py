"""Estimates the deaths of an ordinary week by a robust regression that sets past waves aside.

log(mean) = trend + season + a level that wanders. Around that mean a count varies by Poisson noise and by
a relative `spread`, which neighbouring weeks partly share. docs/expected.md gives the reasons.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sterbefall.arrays import Floats, Ints
from sterbefall.baseline.bounds import z_score

Flags = NDArray[np.bool_]

_YEAR = 365.25 / 7  # weeks
# The trend's column in the design matrix.
_TREND = 1
# The past level is piecewise constant, in steps of this many weeks.
_STEP = 26
# Prior standard deviations on the log scale. They matter where few die, or where the history is short.
# The prior standard deviation of the relative trend per year.
_TREND_SD = 0.01
# The prior standard deviations of the harmonics with periods of 12, 6 and 4 months.
_SEASON_SD = (0.15, 0.05, 0.02)
# The prior standard deviations of all fixed effects. The intercept's prior is almost flat.
_FIXED_SD = np.array([100, _TREND_SD, *np.repeat(_SEASON_SD, 2)])
# The median and log standard deviation of the prior on the level's yearly drift.
_USUAL_DRIFT, _DRIFT_LOG_SD = 0.02, 0.7
# The grid on which the drift is evaluated, in multiples of the usual drift.
_DRIFTS = 2.0 ** np.arange(-3, 5.5, 0.5)
_DAMPING = 0.5  # the share of the past trend that is carried on; the rest counts as error
# The lag-1 autocorrelation of the weekly errors, apart from Poisson noise.
_CORRELATION = 0.5
_WAVES = {1: 3.0, 3: 2.6, 9: 2.7}  # the length of a run of weeks, and the z-score that makes it a wave
_SHORT = 3  # weeks; runs up to this length also take in the flanks of a peak
_GAP = -5.0  # the z-score of a week whose deaths must be missing from the file
_FIRST_SPREAD = 0.02
_ROUNDS = 10


@dataclass(frozen=True, eq=False)
class Fit:
    """Holds the fitted regression.

    The arrays run over the past weeks.
    """

    weeks: Ints
    counts: Floats
    ordinary: Floats
    set_aside: Flags
    spread: float
    drift: float
    coefficients: Floats  # of the columns of `_design`
    covariance: Floats  # of the coefficients

    def predict(self, weeks: Ints) -> tuple[Floats, Floats]:
        """Predicts later weeks: the expected deaths, and the covariance [week, week] of counts around
        them.
        """
        design = _design(weeks, self.weeks)
        dropped = (1 - _DAMPING) * design[:, _TREND] * self.coefficients[_TREND]
        design[:, _TREND] *= _DAMPING
        expected = np.exp(design @ self.coefficients)
        years_on = (weeks - self.weeks[-1] + _STEP / 2) / _YEAR  # from the middle of the last step
        relative = (
            design @ self.covariance @ design.T
            + np.outer(dropped, dropped)
            + self.drift**2 * np.minimum.outer(years_on, years_on)
            + self.spread**2 * _correlations(weeks)
        )
        return expected, np.diag(expected) + np.outer(expected, expected) * relative


def fit(weeks: Ints, counts: Floats) -> Fit:
    """Fits the regression, in turn estimating it and setting outliers aside. `weeks` may have gaps."""
    design = _design(weeks, weeks)
    ordinary = np.full(len(weeks), max(counts.mean(), 1 / len(weeks)))
    aside, spread = np.zeros(len(weeks), bool), _FIRST_SPREAD
    for turn in range(_ROUNDS):
        if turn > 1:  # the first two only find the season
            aside = _waves(counts, ordinary, spread) | (_scores(counts, ordinary, spread) < _GAP)
        # One step of iteratively reweighted least squares. Correlated weeks tell less than independent ones.
        weights = ~aside / (1 / ordinary + spread**2 * (1 + _CORRELATION) / (1 - _CORRELATION))
        working = np.log(ordinary) + np.minimum(counts / ordinary - 1, 2)
        weighted = design.T * weights
        information, score = weighted @ design, weighted @ working
        drift = _drift(information, score)
        prior_sd = np.append(_FIXED_SD, np.full(len(score) - len(_FIXED_SD), drift * np.sqrt(_STEP / _YEAR)))
        covariance = np.linalg.inv(information + np.diag(prior_sd**-2))
        coefficients = covariance @ score
        ordinary = np.exp(design @ coefficients)
        spread = _spread(counts, ordinary, aside)
    return Fit(weeks, counts, ordinary, aside, spread, drift, coefficients, covariance)


def _design(weeks: Ints, past: Ints) -> Floats:
    """[week, term]: a constant, the trend, the season, and a step in the level each past half year."""
    angle = 2 * np.pi * weeks / _YEAR
    season = [wave((k + 1) * angle) for k in range(len(_SEASON_SD)) for wave in (np.sin, np.cos)]
    steps = [weeks > start for start in range(past[-1] - _STEP, past[0], -_STEP)]
    return np.column_stack([np.ones(len(weeks)), (weeks - past[-1]) / _YEAR, *season, *steps])


def _drift(information: Floats, score: Floats) -> float:
    """The root of the posterior mean square, from the marginal likelihood of each candidate."""
    fixed, steps = slice(len(_FIXED_SD)), slice(len(_FIXED_SD), None)
    # With the other terms integrated out, the steps' eigenvectors make the likelihood a plain sum.
    through = information[steps, fixed] @ np.linalg.inv(information[fixed, fixed] + np.diag(_FIXED_SD**-2))
    precision, axes = np.linalg.eigh(information[steps, steps] - through @ information[fixed, steps])
    evidence = (score[steps] - through @ score[fixed]) @ axes
    variance = (_USUAL_DRIFT * _DRIFTS[:, None]) ** 2 * _STEP / _YEAR  # [candidate, 1]
    gain = 1 + variance * precision
    log_likelihood = (evidence**2 * variance / gain - np.log(gain)).sum(axis=1) / 2
    log_posterior = log_likelihood - (np.log(_DRIFTS) / _DRIFT_LOG_SD) ** 2 / 2
    weights = np.exp(log_posterior - log_posterior.max())
    return float(_USUAL_DRIFT * np.sqrt(np.average(_DRIFTS**2, weights=weights)))


def _spread(counts: Floats, ordinary: Floats, aside: Flags) -> float:
    """From the weeks below the fit, which no wave has touched.

    Where few die those overstate it, as a count of zero lies far down. So all kept weeks set a limit.
    """
    below = ~aside & (counts <= ordinary)
    from_below = ((z_score(counts, ordinary, ordinary) ** 2 - 1) / ordinary)[below].sum() / max(
        below.sum(), 1
    )
    from_all = (((counts - ordinary) ** 2 - ordinary) / ordinary**2)[~aside].mean()
    return float(np.sqrt(max(min(from_below, from_all), 0)))


def _waves(counts: Floats, ordinary: Floats, spread: float) -> Flags:
    """The runs of weeks that are too high for chance, the shortest first.

    A run goes as a whole. Keeping its low weeks would pull the fit down, and the next round further.
    """
    found = np.zeros(len(counts), bool)
    for length, limit in _WAVES.items():
        # A wave that is already found makes no wave of all the longer runs around it.
        rest, run = np.where(found & (length > _SHORT), ordinary, counts), np.ones(length)
        sums = np.convolve(rest, run, "valid"), np.convolve(ordinary, run, "valid")
        high = _scores(*sums, spread * np.sqrt(_correlations(np.arange(length)).mean())) > limit
        found |= np.convolve(high, run) > 0
    return found


def _scores(counts: Floats, ordinary: Floats, spread: float) -> Floats:
    return z_score(counts, ordinary, ordinary + (spread * ordinary) ** 2)


def _correlations(weeks: Ints) -> Floats:
    return _CORRELATION ** np.abs(np.subtract.outer(weeks, weeks))
