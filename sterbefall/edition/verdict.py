"""Decides whether a week is raised, is not raised, or cannot be judged yet, and grades a raised one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.delays import completeness
from sterbefall.nowcasting.estimate import Estimate
from sterbefall.triangle import Triangle

RAISED, NOT_RAISED, TOO_EARLY = "raised", "not-raised", "too-early"
# The probabilities of ending above the expected range that give "raised" and "not raised".
LIKELY, UNLIKELY = 0.8, 0.05
# What "raised" takes for a week that rests on earlier ones, since those do not foresee the end of a wave.
VERY_LIKELY = 0.95
_DRIVEN = 0.05  # the share of an estimate from which a covariate is a ground of its own
# From this probability on, a week that cannot be judged yet runs high.
HIGH = 0.25
# Each grade of a raised week, with the excess in percent at which it begins.
GRADES = {"slight": -np.inf, "marked": 15, "strong": 30, "extreme": 60}
# An estimate of which less than this share is reported rests mostly on earlier weeks.
OWN_SHARE = 0.5
# Once this share of a week's deaths is usually reported, even an average has little to guess.
_NEARLY_ALL = 0.95


def judge(
    triangle: Triangle,
    drawn: pd.DataFrame,
    band: pd.DataFrame,
    averaged: Sequence[int],
    driven: Sequence[int] = (),
) -> pd.DataFrame:
    """Returns each week's verdict. `drawn` has a row per draw and a column per week."""
    weeks = drawn.columns.to_numpy()
    bottom, top = band.loc[weeks, ["band_lower", "band_upper"]].to_numpy().T
    probability = (drawn.round() > top).mean().to_numpy()
    # Some methods take a missing delivery for a fall in deaths. So no week counts as smaller than the band.
    from_earlier = rests_on_earlier(triangle, weeks, np.maximum(drawn.median().to_numpy(), bottom), averaged)
    table = pd.DataFrame(from_probability(probability, from_earlier), weeks)
    is_proven = np.isin(weeks, driven) | (triangle.reported_at(triangle.last_week - weeks) > top)
    return without_guesses(table, is_proven)


def without_guesses(table: pd.DataFrame, is_proven: np.ndarray) -> pd.DataFrame:
    """Reopens a raised week that rests on earlier weeks, unless it very likely continues their wave.

    A few reports that came unusually early can carry such an estimate far off, and its probability with it.
    """
    is_raised, rests = table["verdict"] == RAISED, table["from_earlier_weeks"]
    in_wave = is_raised.astype(float).mask(rests).ffill() == 1
    is_guess = is_raised & rests & ~is_proven & ~(in_wave & (table["probability_above"] >= VERY_LIKELY))
    return table.assign(
        verdict=table["verdict"].mask(is_guess, TOO_EARLY),
        probability_above=table["probability_above"].mask(is_guess),
    )


def from_probability(probability: Floats, from_earlier: np.ndarray) -> dict[str, np.ndarray]:
    """Returns the columns of the verdict, from the probability of ending above the expected range."""
    printed = np.floor(100 * probability + 0.5) / 100  # so that no printed "80%" stands beside "too early"
    raised = printed >= LIKELY
    cleared = (printed <= UNLIKELY) & ~from_earlier
    return {
        # Earlier weeks know nothing of a wave that has just begun, so their low probability is no evidence.
        "probability_above": np.where(from_earlier & (probability < HIGH), np.nan, probability),
        "from_earlier_weeks": from_earlier,
        "verdict": np.select([raised, cleared], [RAISED, NOT_RAISED], TOO_EARLY),
    }


def rests_on_earlier(triangle: Triangle, weeks: Ints, size: Floats, averaged: Sequence[int]) -> np.ndarray:
    """Tells for each week, of about `size` deaths, whether its own reports say too little about it."""
    reported = triangle.reported_at(triangle.last_week - weeks)
    usually_in = completeness(triangle)[weeks - triangle.first_period]
    is_averaged = np.isin(weeks, averaged) & (usually_in < _NEARLY_ALL)
    return (reported < OWN_SHARE * size) | (usually_in < OWN_SHARE) | is_averaged


def grades(table: pd.DataFrame) -> pd.Series:
    """Grades each raised row by its `excess_percent` as that is printed. The other rows have no grade."""
    printed = np.floor(table["excess_percent"].astype(float) + 0.5)
    graded = pd.cut(printed, [*GRADES.values(), np.inf], right=False, labels=list(GRADES))
    return graded.astype(object).where(table["verdict"] == RAISED)


def driven_weeks(estimate: Estimate) -> list[int]:
    """Returns the weeks whose estimate a temperature or an indicator raises materially."""
    return [
        week
        for note in estimate.notes
        if note.kind == "contribution"
        for week, point, added in zip(
            estimate.weeks, estimate.point, note.facts["deaths"][::-1], strict=False
        )
        if added >= _DRIVEN * point
    ]


def averaged_weeks(estimate: Estimate) -> list[int]:
    """Returns the weeks whose estimate is a mean of earlier weeks, whatever has been reported for them."""
    if estimate.method == "exponential-smoothing":
        return estimate.weeks.tolist()
    rules = estimate.parameters.rules if estimate.parameters else ()
    lags = {rule.lag for rule in rules if rule.estimator == "moving-average"}
    lags |= {
        lag
        for note in estimate.notes
        if note.kind in ("average-stands-in", "mean-stands-in")
        for lag in note.lags or ()
    }
    return [estimate.triangle.last_week - lag for lag in sorted(lags)]
