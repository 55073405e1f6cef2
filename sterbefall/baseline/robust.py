"""Estimates the deaths of an ordinary week by a regression that waves and abnormal quarters do not bend.

log(mean) = trend + season + lasting shifts + a level that wanders. Around that mean a count varies by Poisson
noise and by a relative `spread`, which neighbouring weeks partly share. See docs/methods/expected.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sterbefall.arrays import Floats, Ints
from sterbefall.baseline.bounds import z_score

Flags = NDArray[np.bool_]

_YEAR = 365.25 / 7  # weeks
QUARTER = 13  # weeks
# The trend's column in the design matrix.
_TREND = 1
# The past level is piecewise constant, in steps of this many weeks.
_STEP = 2 * QUARTER
# Prior standard deviations on the log scale. They matter where few die, or where the history is short.
# The prior standard deviation of the relative trend per year.
_TREND_SD = 0.01
# The prior standard deviations of the harmonics with periods of 12, 6 and 4 months.
_SEASON_SD = (0.15, 0.05, 0.02)
# The prior standard deviations of all fixed effects. The intercept's prior is almost flat.
_FIXED_SD = np.array([100, _TREND_SD, *np.repeat(_SEASON_SD, 2)])
# The candidates for the standard deviation of the level's yearly drift. The prior is flat in its square.
_DRIFTS = 0.03 * np.sqrt(np.linspace(0, 1, 41)[1:])
# The lag-1 autocorrelation of the weekly errors, apart from Poisson noise.
_CORRELATION = 0.5
_WAVES = {1: 3.0, 3: 2.6}  # the length of a run of weeks, and the z-score that makes it a wave
_GAP = -5.0  # the z-score of a week whose deaths must be missing from the file
# The relative standard deviation of an ordinary level, apart from Poisson noise.
_USUAL_SPREAD = 0.02
# Beyond this z-score, on either side, a quarter is abnormal. A shift must lower the deviance by its square.
_ABNORMAL = 3.0
# A shift is lasting once this many quarters have been ordinary at the new level.
_LASTING = 8
# A shift of this size, on the log scale, is more than a level wanders in a few years.
_LARGE = 0.1
# A long epidemic may hide a real rise. So its weeks count as this much above the straight trend.
_LIFT = 2 * _USUAL_SPREAD
_ROUNDS, _CAUCHY_ROUNDS = 7, 15  # of reweighting, for the weeks and for the quarters


@dataclass(frozen=True, eq=False)
class Fit:
    """Holds the fitted regression. The arrays up to `set_aside` run over the past weeks."""

    weeks: Ints
    counts: Floats
    ordinary: Floats
    set_aside: Flags
    shifts: Sequence[int]  # the weeks in which a lasting shift began
    spread: float
    drift: float
    coefficients: Floats  # of the columns of `_design`
    covariance: Floats  # of the coefficients
    undecided: int | None = None  # the first week of the abnormal quarters that end the past, if any do

    def predict(self, weeks: Ints) -> tuple[Floats, Floats]:
        """Returns the expected deaths of later weeks, and the covariance [week, week] of their counts."""
        design, carried = _design(weeks, self.weeks, self.shifts), self._trend_share()
        dropped = (1 - carried) * design[:, _TREND] * self.coefficients[_TREND]
        design[:, _TREND] *= carried
        expected = np.exp(design @ self.coefficients)
        years_on = (weeks - self.weeks[-1] + _STEP / 2) / _YEAR  # from the middle of the last step
        relative = (
            design @ self.covariance @ design.T
            + np.outer(dropped, dropped)
            + self.drift**2 * np.minimum.outer(years_on, years_on)
            + self.spread**2 * _correlations(weeks)
        )
        return expected, np.diag(expected) + np.outer(expected, expected) * relative

    def _trend_share(self) -> float:
        """Returns how much of the trend the last year bore out against the year before, from 0 to 1."""
        last_year = self.weeks[-1] - np.arange(4 * QUARTER)
        now, before = (_design(last_year - back, self.weeks, self.shifts) for back in (0, len(last_year)))
        growth = (now - before).mean(axis=0) @ self.coefficients
        trend = self.coefficients[_TREND]
        return float(np.clip(growth / trend, 0, 1)) if trend else 0.0


def fit(weeks: Ints, counts: Floats, lasting: bool = False) -> Fit:
    """Fits the regression to past weeks, which may have gaps.

    Abnormal quarters at their end may yet pass or last. They are taken to pass, unless `lasting` is set.
    """
    marks, shifts = _classify(weeks, counts)
    at_end = np.logical_and.accumulate(marks[::-1] == marks[-1])[::-1] & (marks != 0)
    undecided = int(weeks[at_end][0]) if at_end.any() else None
    if lasting and undecided is not None:
        marks, shifts = np.where(at_end, 0, marks), [*shifts, undecided]
    # One high quarter alone holds a wave, whose weeks the regression finds by itself.
    is_long = np.isin(weeks, np.add.outer(weeks[marks > 0], [-QUARTER, QUARTER]))
    abnormal, filled = (marks < 0) | ((marks > 0) & is_long), counts
    abnormal &= not abnormal.all()  # a series so erratic has no line that could stand in
    if abnormal.any():
        # Left empty, these quarters would let the level hang on the last weeks before them, and widen the
        # band for years. So a straight trend through the other quarters stands in.
        line = _regress(weeks, counts, shifts, abnormal, wanders=False).ordinary
        filled = np.where(abnormal, line * (1 + _LIFT * (marks > 0)), counts)
    found = _regress(weeks, filled, shifts, abnormal, wanders=True)
    return replace(found, counts=counts, undecided=undecided)


def _classify(weeks: Ints, counts: Floats) -> tuple[Floats, list[int]]:
    """Returns each week's mark, and the first week of a lasting shift if there is one.

    The mark is 1 in an abnormally high quarter, -1 in a low one, and else 0. Quarters are counted back from
    the last week.
    """
    _, starts, sizes = np.unique((weeks - weeks[-1] - 1) // QUARTER, return_index=True, return_counts=True)
    # The mean of the lower half of a quarter's weeks is its level, since a short wave leaves that alone.
    levels = np.array([np.sort(own)[: (len(own) + 1) // 2].mean() for own in np.split(counts, starts[1:])])
    levels += 1 / sizes  # so that a quarter without deaths has a logarithm
    # Such a mean has at most about twice the Poisson variance of the mean of all weeks.
    sd = np.sqrt(_USUAL_SPREAD**2 + 2 / (sizes * np.median(levels)))
    terms = np.add.reduceat(_fixed(weeks, weeks[-1]), starts) * _FIXED_SD / sizes[:, None]
    first, shift, z = _best_line(np.log(levels / np.median(levels)) / sd, terms / sd[:, None], 1 / sd)
    is_lasting = first > 0 and (np.abs(z[first:]) < _ABNORMAL).sum() >= _LASTING
    # Until a shift has lasted, its quarters are judged against the line without it.
    doubted = shift * (np.arange(len(z)) >= first) * (not is_lasting)
    from_line = z + doubted / sd
    # Where few die, a quarter says little alone. It is abnormal too if it sides with a large doubted shift.
    sides = (np.abs(doubted) >= _LARGE) & (np.abs(z) < np.abs(from_line))
    marks = np.sign(from_line) * (sides | (np.abs(from_line) >= _ABNORMAL))
    return np.repeat(marks, sizes), [int(weeks[starts[first]])] if is_lasting else []


def _best_line(levels: Floats, terms: Floats, unit: Floats) -> tuple[int, float, Floats]:
    """Returns the quarter in which the best fit shifts (0 for none), that shift, and the residuals.

    The regression has Cauchy errors, so it follows the majority and ignores an epidemic. It is fitted without
    a shift, and once for each quarter in which one might begin. All inputs are in standard deviations of
    their quarter, `unit` is a shift of 1 on that scale, and the effects have standard normal priors.
    """
    shifted = np.triu(np.tile(unit, (len(unit), 1)))  # [candidate, quarter]
    shifted[0] = 0
    design = np.dstack([np.tile(terms, (len(unit), 1, 1)), shifted])  # [candidate, quarter, term]
    z = np.ones_like(shifted)
    for _ in range(_CAUCHY_ROUNDS):  # of iteratively reweighted least squares
        weighted = design.transpose(0, 2, 1) * (2 / (1 + z**2))[:, None]
        effects = np.linalg.solve(weighted @ design + np.eye(design.shape[2]), weighted @ levels[:, None])
        z = levels - (design @ effects)[..., 0]
    deviance = 2 * np.log1p(z**2).sum(axis=1) + (effects**2).sum(axis=(1, 2))
    deviance[1:] += _ABNORMAL**2
    best = int(deviance.argmin())
    return best, float(effects[best, -1, 0]), z[best]


def _regress(weeks: Ints, counts: Floats, shifts: Sequence[int], abnormal: Flags, wanders: bool) -> Fit:
    """Estimates the regression and sets waves aside, in turns.

    Abnormal weeks never enter the spread. Their counts enter the fit only where the level `wanders`.
    """
    design = _design(weeks, weeks, shifts)
    fixed_sd = np.append(_FIXED_SD, np.ones(len(shifts)))
    design = design if wanders else design[:, : len(fixed_sd)]
    ordinary = np.full(len(weeks), max(counts[~abnormal].mean(), 1 / len(weeks)))
    aside, spread = abnormal, _USUAL_SPREAD
    for turn in range(_ROUNDS):
        if turn > 1:  # the first two only find the season
            rest = np.where(abnormal, ordinary, counts)
            aside = abnormal | _waves(rest, ordinary, spread) | (_scores(rest, ordinary, spread) < _GAP)
        # One step of iteratively reweighted least squares. Correlated weeks tell less than independent ones.
        used = ~aside | (abnormal & wanders)
        weights = used / (1 / ordinary + spread**2 * (1 + _CORRELATION) / (1 - _CORRELATION))
        working = np.log(ordinary) + np.minimum(counts / ordinary - 1, 2)
        weighted = design.T * weights
        information, score = weighted @ design, weighted @ working
        drift = _drift(information, score, fixed_sd) if wanders else 0.0
        prior_sd = np.append(fixed_sd, np.full(len(score) - len(fixed_sd), drift * np.sqrt(_STEP / _YEAR)))
        covariance = np.linalg.inv(information + np.diag(prior_sd**-2))
        coefficients = covariance @ score
        ordinary = np.exp(design @ coefficients)
        spread = _spread(counts, ordinary, aside)
    return Fit(weeks, counts, ordinary, aside, shifts, spread, drift, coefficients, covariance)


def _fixed(weeks: Ints, last: int) -> Floats:
    """Returns the terms [week, term] of a constant, the trend and the season."""
    angle = 2 * np.pi * weeks / _YEAR
    season = [wave((k + 1) * angle) for k in range(len(_SEASON_SD)) for wave in (np.sin, np.cos)]
    return np.column_stack([np.ones(len(weeks)), (weeks - last) / _YEAR, *season])


def _design(weeks: Ints, past: Ints, shifts: Sequence[int]) -> Floats:
    """Returns all terms [week, term]: the fixed ones, the shifts, and a step each past half year."""
    starts = [*shifts, *range(past[-1] - _STEP + 1, past[0] + 1, -_STEP)]
    return np.column_stack([_fixed(weeks, past[-1]), weeks[:, None] >= starts])


def _drift(information: Floats, score: Floats, fixed_sd: Floats) -> float:
    """Estimates the level's yearly drift, as the root of its posterior mean square over the candidates."""
    fixed, steps = slice(len(fixed_sd)), slice(len(fixed_sd), None)
    # With the other terms integrated out, the steps' eigenvectors make the likelihood a plain sum.
    through = information[steps, fixed] @ np.linalg.inv(information[fixed, fixed] + np.diag(fixed_sd**-2))
    precision, axes = np.linalg.eigh(information[steps, steps] - through @ information[fixed, steps])
    evidence = (score[steps] - through @ score[fixed]) @ axes
    variance = _DRIFTS[:, None] ** 2 * _STEP / _YEAR  # [candidate, 1]
    gain = 1 + variance * precision
    log_likelihood = (evidence**2 * variance / gain - np.log(gain)).sum(axis=1) / 2
    return float(np.sqrt(np.average(_DRIFTS**2, weights=np.exp(log_likelihood - log_likelihood.max()))))


def _spread(counts: Floats, ordinary: Floats, aside: Flags) -> float:
    """Estimates the relative spread beyond Poisson noise from the weeks below the fit, which have no waves.

    Where few die those overstate it, as a count of zero lies far down. So all kept weeks set a limit.
    """
    below = ~aside & (counts <= ordinary)
    from_below = ((z_score(counts, ordinary, ordinary) ** 2 - 1) / ordinary)[below].sum() / max(
        below.sum(), 1
    )
    from_all = (((counts - ordinary) ** 2 - ordinary) / ordinary**2)[~aside].mean()
    return float(np.sqrt(max(min(from_below, from_all), 0)))


def _waves(counts: Floats, ordinary: Floats, spread: float) -> Flags:
    """Flags the weeks and runs of weeks that are too high for chance.

    A run goes as a whole. Keeping its low weeks would pull the fit down, and the next round further.
    """
    found = np.zeros(len(counts), bool)
    for length, limit in _WAVES.items():
        run = np.ones(length)
        sums = np.convolve(counts, run, "valid"), np.convolve(ordinary, run, "valid")
        high = _scores(*sums, spread * np.sqrt(_correlations(np.arange(length)).mean())) > limit
        found |= np.convolve(high, run) > 0
    return found


def _scores(counts: Floats, ordinary: Floats, spread: float) -> Floats:
    return z_score(counts, ordinary, ordinary + (spread * ordinary) ** 2)


def _correlations(weeks: Ints) -> Floats:
    return _CORRELATION ** np.abs(np.subtract.outer(weeks, weeks))
