"""Computes the expected deaths of one region and age group in one year."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.baseline import bounds, reference, robust
from sterbefall.baseline.ages import Band
from sterbefall.baseline.deaths import Deaths, Population, days_of
from sterbefall.baseline.methods import METHODS
from sterbefall.baseline.reference import name_years
from sterbefall.baseline.stratum import (
    BaselineOptions,
    Series,
    covered_years,
    cut_for,
    fewer_note,
    filled_note,
    robust_years,
    wanted_years,
)
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.weeks import monday_of, to_date, week_of, weeks_of_year

# A difference matters from this share of the expected deaths.
_MATERIAL = 0.03
_NONE = 1e-6  # deaths; zero but for rounding


@dataclass(frozen=True, eq=False)
class Expectation:
    """Holds the expected deaths and their bounds. The arrays run over the ISO weeks of one year."""

    weeks: Ints
    expected: Floats
    lower: Floats
    upper: Floats
    variance: Floats
    reference_years: tuple[int, ...]
    notes: tuple[Note, ...]
    # The other methods: [reference year, week], its count less what the other reference years predict for it
    errors: Floats | None = None
    # The robust method: the covariance [week, week] of the counts, and its fit of the reference years
    covariance: Floats | None = None
    fit: robust.Fit | None = None


class NoExpectation(InputError):
    """Signals that the Vienna method's trend line has reached zero, so that no death would be expected."""


def expect(
    deaths: Deaths, group: Band, year: int, options: BaselineOptions, population: Population | None = None
) -> Expectation:
    """Computes one year's expected deaths and their bounds by the chosen method."""
    series = Series(deaths, group, options, population)
    return _robust(series, year) if options.method == "robust" else _by_week_of_year(series, year)


def _robust(series: Series, year: int) -> Expectation:
    """Predicts the year by the robust regression, which hands over from last year's in the first quarter."""
    weeks = np.array(weeks_of_year(year))
    years, notes = robust_years(series, year)
    fit = _fit(series, years, year)
    expected, covariance = fit.predict(weeks)
    variance = np.diag(covariance)
    # A year begins where last year's model would have gone on, so that the band does not jump.
    with suppress(InputError):  # there was none
        before = replace(series, options=series.options.before(year - 1))
        earlier = _fit(before, robust_years(before, year - 1)[0], year - 1)
        old, old_covariance = earlier.predict(weeks)
        # A level that last year's model doubted, and that has since proved lasting, holds at once.
        is_outdated = earlier.undecided is not None and len(fit.shifts) > len(earlier.shifts)
        share = 0.0 if is_outdated else np.clip(1 - np.arange(len(weeks)) / robust.QUARTER, 0, None)
        expected = share * old + (1 - share) * expected
        variance = share * np.diag(old_covariance) + (1 - share) * variance
    scale = np.sqrt(variance / np.diag(covariance))
    lower, upper = bounds.count_bounds(expected, variance, series.options.level)
    notes = (*notes, *_undecided_notes(series, fit, year, expected))
    covariance = covariance * np.outer(scale, scale)
    return Expectation(weeks, expected, lower, upper, variance, years, notes, None, covariance, fit)


def _fit(series: Series, years: Sequence[int], year: int) -> robust.Fit:
    """Fits the robust regression to the known weeks of `years`, weighted to the population of `year`."""
    weeks = [np.array(weeks_of_year(earlier)) for earlier in years]
    daily = [series.count(days_of(own), earlier, year) for own, earlier in zip(weeks, years, strict=True)]
    counts = np.concatenate(daily).sum(axis=1).round(6)
    known = ~np.isnan(counts)
    return robust.fit(np.concatenate(weeks)[known], counts[known].clip(0))


def _by_week_of_year(series: Series, year: int) -> Expectation:
    """Predicts the year by one of the methods that work on a table of reference years by weeks."""
    options = series.options
    wanted = wanted_years(options, year)
    covered, unknown = covered_years(series, wanted, year)
    years = np.array(covered)

    def counts(cut: Callable[[int, int], Ints]) -> Floats:
        """Returns the weighted deaths [reference year, week], with unknown days filled in."""
        daily = [series.count(cut(year, earlier), earlier, year) for earlier in covered]
        return np.array([reference.fill_unknown(days).sum(axis=1) for days in daily]).round(9)

    expected = _predict(counts(cut_for(options)), years, year, options)
    if options.method == "vienna" and expected.sum() < _NONE:
        raise NoExpectation(
            f"{series.subject} in {name_years(covered)} have a trend line that reaches zero by {year}, so "
            "every death would count as excess. Check that the years are complete and cover the same area. "
            "Or choose other reference years, wider groups or the method robust."
        )
    # Weekly deaths that are cut anew are averages of two weeks, and would scatter too little.
    errors = _errors(counts(reference.same_numbers), years, options)
    variance = bounds.weekly_variance(expected, errors) if options.bounds == "overdispersed" else expected
    lower, upper = bounds.count_bounds(expected, variance, options.level)
    notes = [filled_note(series, unknown[earlier], earlier) for earlier in covered if len(unknown[earlier])]
    if covered != wanted:
        notes.append(fewer_note(series, set(wanted) - set(covered), year, f"{name_years(covered)} only"))
    notes += _wave_notes(series, covered, year)
    weeks = np.array(weeks_of_year(year))
    return Expectation(weeks, expected, lower, upper, variance, covered, tuple(notes), errors)


def _predict(counts: Floats, years: Ints, year: int, options: BaselineOptions) -> Floats:
    predict = METHODS[options.method].predict
    assert predict, "the robust method has no weeks of the year"
    return predict(counts, years, year, int(options.degree))


def _errors(counts: Floats, years: Ints, options: BaselineOptions) -> Floats:
    """Returns the leave-one-out errors [reference year, week]."""
    predicted = [_predict(counts[years != year], years[years != year], year, options) for year in years]
    return counts - np.array(predicted)


def _undecided_notes(series: Series, fit: robust.Fit, year: int, expected: Floats) -> list[Note]:
    """Gives the year's expected deaths both ways where the reference years end on an abnormal level.

    The year's own weeks never move the expectation, but 13 or more can show that the change has passed.
    """
    if fit.undecided is None:
        return []
    weeks = np.array(weeks_of_year(year))
    lasting = robust.fit(fit.weeks, fit.counts, lasting=True).predict(weeks)[0]
    observed = series.deaths.weekly(series.group, weeks)
    is_back = (np.abs(observed - expected) < np.abs(observed - lasting))[~np.isnan(observed)]
    if len(is_back) >= robust.QUARTER and is_back.mean() > 0.5:
        return []
    facts = {
        "subject": series.subject,
        "since": str(to_date(monday_of(fit.undecided))),
        "year": year,
        "is_higher": bool(lasting.sum() > expected.sum()),
        "passing": round(float(expected.sum())),
        "lasting": round(float(lasting.sum())),
    }
    return [Note("level-undecided", facts)]


def _wave_notes(series: Series, years: Sequence[int], year: int) -> list[Note]:
    """Says so where the method's yearly total would be another if the waves had been ordinary weeks."""
    fit = _fit(series, years, year)
    calm = np.where(fit.set_aside & (fit.counts > fit.ordinary), fit.ordinary, fit.counts)
    weeks = np.array([week_of(reference.same_numbers(year, earlier)[:, 0]) for earlier in years])
    with_waves, without = (
        _predict(np.interp(weeks, fit.weeks, counts), np.array(years), year, series.options).sum()
        for counts in (fit.counts, calm)
    )
    # A small area's wave may be luck, so the shift must also exceed the Poisson noise of a year's total.
    if abs(with_waves - without) <= max(_MATERIAL * without, 2 * np.sqrt(without)):
        return []
    direction = "up" if with_waves > without else "down"
    return [
        Note(
            "reference-waves",
            {"subject": series.subject, "year": year, "direction": direction, "share": _MATERIAL},
        )
    ]
