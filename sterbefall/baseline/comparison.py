"""Compares observed against expected deaths, week by week and summed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from sterbefall import weeks
from sterbefall.arrays import Floats
from sterbefall.baseline import bounds
from sterbefall.baseline.ages import Band
from sterbefall.baseline.deaths import NO_REGION, Deaths, Population
from sterbefall.baseline.expectation import Expectation, expect
from sterbefall.baseline.stratum import BaselineOptions
from sterbefall.notes import Note

# Coverage is poor if this many times the nominal share of weeks lies outside the bounds.
_POOR_COVERAGE = 5


@dataclass(frozen=True, eq=False)
class Comparison:
    """Holds the observed and expected deaths of one region and age group.

    `observed` has an array [week] per year, with NaN for an incomplete week.
    """

    deaths: Deaths
    group: Band
    years: tuple[Expectation, ...]
    observed: tuple[Floats, ...]


def compare(
    deaths: Deaths,
    group: Band,
    years: Sequence[int],
    options: BaselineOptions,
    population: Population | None,
) -> Comparison:
    """Sets the observed deaths of one region and age group against the expected ones."""
    expectations = tuple(expect(deaths, group, year, options, population) for year in years)
    observed = tuple(deaths.weekly(group, year.weeks) for year in expectations)
    return Comparison(deaths, group, expectations, observed)


def weekly_table(comparison: Comparison) -> pd.DataFrame:
    """Tabulates the observed, expected and excess deaths by week."""
    week, expected, lower, upper, variance = (
        np.concatenate([getattr(year, name) for year in comparison.years])
        for name in ("weeks", "expected", "lower", "upper", "variance")
    )
    observed = np.concatenate(comparison.observed)
    cases = [np.isnan(observed), observed < lower, observed > upper]
    return pd.DataFrame(
        {
            "week": weeks.to_datetimes(weeks.monday_of(week)),
            "iso_week": [weeks.iso_label(number) for number in week],
            "region": comparison.deaths.region,
            "age_group": str(comparison.group),
            "expected": expected,
            "lower": lower,
            "upper": upper,
            "observed": observed,
            "excess": observed - expected,
            "status": np.select(cases, ["incomplete", "below", "above"], "within"),
            "excess_percent": percent(observed - expected, expected),
            "z_score": bounds.z_score(observed, expected, variance),
        }
    )


def past_table(comparison: Comparison) -> pd.DataFrame:
    """Tabulates the robust method's reference weeks, and whether it set them aside."""
    fits = [year.fit for year in comparison.years if year.fit]
    week = np.unique(np.concatenate([fit.weeks for fit in fits] or [np.zeros(0, int)]))
    # Where several years have judged a week, the last knew most.
    aside = {week: flag for fit in fits for week, flag in zip(fit.weeks, fit.set_aside, strict=True)}
    return pd.DataFrame(
        {
            "week": weeks.to_datetimes(weeks.monday_of(week)),
            "region": comparison.deaths.region,
            "age_group": str(comparison.group),
            "observed": comparison.deaths.weekly(comparison.group, week),
            "set_aside": np.array([aside[number] for number in week], bool),
        }
    )


def percent(excess: ArrayLike, expected: ArrayLike) -> Floats:
    """Returns the excess as a percentage of the expected deaths (the P-score).

    It is NaN where no death is expected, and never under -100, not even for a lower bound.
    """
    return np.maximum(100 * np.asarray(excess) / np.where(np.asarray(expected) > 0, expected, np.nan), -100)


def summed(comparison: Comparison, first: int, last: int, options: BaselineOptions) -> dict[str, object]:
    """Sums the complete weeks from `first` to `last` into a row of the excess with its interval."""
    spans = [(year.weeks >= first) & (year.weeks <= last) for year in comparison.years]
    used = [span & ~np.isnan(counts) for span, counts in zip(spans, comparison.observed, strict=True)]
    complete = int(sum(chosen.sum() for chosen in used))
    observed = expected = lower = upper = np.nan
    if complete:
        observed = np.concatenate(comparison.observed)[np.concatenate(used)].sum()
        expected, lower, upper = expected_sum(list(zip(comparison.years, used, strict=True)), options)
    return {
        "region": comparison.deaths.region,
        "age_group": str(comparison.group),
        "first_week": weeks.iso_label(first),
        "last_week": weeks.iso_label(last),
        "complete_weeks": complete,
        "incomplete_weeks": int(sum(span.sum() for span in spans)) - complete,
        "observed": observed,
        "expected": expected,
        "excess": observed - expected,
        "excess_lower": observed - upper,
        "excess_upper": observed - lower,
        "excess_percent": float(percent(observed - expected, expected)),
        "excess_percent_lower": float(percent(observed - upper, expected)),
        "excess_percent_upper": float(percent(observed - lower, expected)),
    }


def expected_sum(
    parts: list[tuple[Expectation, np.ndarray]], options: BaselineOptions
) -> tuple[float, float, float]:
    """Sums the expected deaths over the chosen weeks of each year, with a lower and an upper bound."""
    expected = float(sum(year.expected[chosen].sum() for year, chosen in parts))
    variance = float(sum(year.variance[chosen].sum() for year, chosen in parts))
    margin = 0.0
    # Years share reference years and so err together: their standard deviations or margins add up.
    if shared := [chosen @ year.covariance @ chosen for year, chosen in parts if year.covariance is not None]:
        variance = float(np.sqrt(shared).sum() ** 2)
    elif options.bounds == "overdispersed" and sum(chosen.sum() for _, chosen in parts) > 1:
        errors = [year.errors[:, chosen] for year, chosen in parts if year.errors is not None]
        margin = sum(bounds.sum_margin(own, options.level) for own in errors)
    lower, upper = bounds.count_bounds(np.array([expected]), np.array([variance]), options.level)
    return expected, float(max(min(lower[0], expected - margin), 0)), float(max(upper[0], expected + margin))


def coverage_notes(comparisons: Sequence[Comparison], options: BaselineOptions) -> tuple[Note, ...]:
    """Returns a note where Poisson bounds would have been broken far too often in the reference years."""
    if options.bounds != "poisson" or options.method == "robust":
        return ()
    reach = special.ndtri((1 + options.level) / 2)
    missed = [
        max(
            np.mean(np.abs(year.errors) > reach * np.sqrt(year.expected) + 1)
            for year in comparison.years
            if year.errors is not None
        )
        for comparison in comparisons
    ]
    if max(missed) <= _POOR_COVERAGE * (1 - options.level):
        return ()
    worst = comparisons[int(np.argmax(missed))]
    region = "" if worst.deaths.region == NO_REGION else f"{worst.deaths.region}, "
    where = f" ({region}ages {worst.group})" if len(comparisons) > 1 else ""
    return (Note("narrow-bounds", {"share": float(max(missed)), "where": where}),)
