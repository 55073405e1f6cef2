"""Estimates the effect of the movement of an indicator that reported deaths cannot show yet.

Its tie to the deaths shifts from wave to wave, so it is never trusted with their level.
"""

from itertools import product

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.covariates import priors
from sterbefall.nowcasting.covariates.given import Dated, Effects, days_of
from sterbefall.nowcasting.covariates.regression import Coefficients, Sample, regress


def weekly_means(indicator: Dated, starts: Ints) -> Floats:
    """NaN for a week without a value. One that the series ends in takes the last seven days that it has."""
    end = indicator.days[-1]
    values = indicator.on(days_of(np.where(starts <= end, np.minimum(starts, end - 6), starts)))
    count = (~np.isnan(values)).sum(axis=1)
    return np.nansum(values, axis=1) / np.where(count > 0, count, np.nan)


def indicator_effects(
    indicator: Dated, sample: Sample, starts: Ints, share: Floats
) -> tuple[Effects, Sample] | None:
    """Returns an indicator's effects and the sample less what it explains, or None if data are few.

    `share` is how complete each of the weeks that begin on `starts` usually is.
    """
    if len(indicator.days) == 0:
        return None
    values = weekly_means(indicator, starts)
    known = np.flatnonzero(~np.isnan(values))
    shared = sample.newest(np.isin(sample.starts, starts[known]), priors.INDICATOR_WEEKS)
    if (
        len(shared.starts) < priors.FEWEST_WEEKS
        or np.ptp(values[known[starts[known] >= shared.starts[0]]]) == 0
    ):
        return None
    rows = np.searchsorted(starts, shared.starts)
    terms, odds = _candidates(np.interp(np.arange(len(starts)), known, values[known]), rows[0])
    slopes = regress(shared, terms[rows], *_one_or_none(odds, shared.logs.std()))
    unseen = _unseen(terms, share)
    effects = Effects(unseen @ slopes.mean, unseen @ slopes.covariance @ unseen.T)
    return effects, sample.less(starts, terms @ slopes.mean)


def _candidates(values: Floats, first: int) -> tuple[Floats, Floats]:
    """[week, candidate]: the series and its log at each lead, standardised; and their prior probabilities."""
    forms, odds = [values], np.array(priors.LEADS)
    if values.min() >= 0:
        forms.append(np.log(values + priors.LOG_SHIFT * values[first:].mean()))
        odds = np.append(odds, odds * priors.LOG_ODDS)
    forms = [(form - form[first:].mean()) / form[first:].std() for form in forms]
    earlier = (np.arange(len(values))[:, None] - np.arange(len(priors.LEADS))).clip(0)
    return np.hstack([form[earlier] for form in forms]), odds / odds.sum()


def _one_or_none(odds: Floats, scale: float) -> tuple[list[Coefficients], Floats]:
    """The prior: the indicator has no effect, or just one of the candidates has."""
    count = len(odds)
    parts, weights = [Coefficients(np.zeros(count), np.zeros((count, count)))], [priors.NO_EFFECT]
    for (only, odd), (probability, mean, sd) in product(zip(np.eye(count), odds, strict=True), priors.SLOPES):
        parts.append(Coefficients(only * mean * scale, np.diag(only) * (sd * scale) ** 2))
        weights.append((1 - priors.NO_EFFECT) * odd * probability)
    return parts, np.array(weights)


def _unseen(terms: Floats, share: Floats) -> Floats:
    """The terms less a series that follows each week only by the share of it that is reported."""
    seen = terms.copy()
    for week in range(1, len(terms)):
        seen[week] = seen[week - 1] + share[week] * (terms[week] - seen[week - 1])
    return terms - seen
