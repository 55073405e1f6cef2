"""Chooses the reference years of a stratum (one region and age group), and weights their deaths."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.baseline import bounds, reference
from sterbefall.baseline.ages import ALL, Band
from sterbefall.baseline.deaths import Deaths, Population
from sterbefall.baseline.methods import METHODS
from sterbefall.baseline.reference import FEWEST_YEARS, MOST_UNKNOWN_DAYS, TooFewYears, name_years
from sterbefall.errors import InputError, check_choice
from sterbefall.notes import Note
from sterbefall.weeks import to_date, weeks_of_year


@dataclass(frozen=True)
class BaselineOptions:
    """Holds the choice of baseline method, reference years and bounds."""

    method: str = "vienna"
    reference_years: tuple[int, ...] | None = None
    bounds: str = "poisson"
    level: float = 0.99
    degree: int = 2
    age_at: str = "death"

    def __post_init__(self) -> None:
        choices = {"method": METHODS, "bounds": bounds.BOUNDS, "degree": (1, 2), "age_at": reference.AGE_AT}
        for name, allowed in choices.items():
            check_choice(getattr(self, name), name, allowed)
        if not (isinstance(self.level, Real) and 0 < self.level < 1):
            raise InputError(f"level is {self.level!r}. Give a probability between 0 and 1, such as 0.99.")
        if self.reference_years is not None and len(self.reference_years) < FEWEST_YEARS:
            raise InputError(f"Give at least {FEWEST_YEARS} reference years, such as 2015-2019.")

    def before(self, year: int) -> "BaselineOptions":
        """Returns the options for an earlier year, with only the chosen reference years that precede it."""
        chosen = self.reference_years
        return replace(self, reference_years=chosen and tuple(other for other in chosen if other < year))


@dataclass(frozen=True, eq=False)
class Series:
    """Holds the data and options of one stratum: a region and an age group."""

    deaths: Deaths
    group: Band
    options: BaselineOptions
    population: Population | None

    @property
    def subject(self) -> str:
        """Names the stratum's deaths at the start of a message."""
        return f"The deaths{self.deaths.of_region}" + ("" if self.group == ALL else f" aged {self.group}")

    def count(self, days: Ints, earlier: int, year: int) -> Floats:
        """Returns the deaths on `days` of an earlier year, weighted to the population of `year`.

        They are plain counts where there is no population, or the method ignores it.
        """
        deaths, population = self.deaths, self.population
        if population is None or METHODS[self.options.method].plain:
            return deaths.count(self.group, days)
        if not deaths.bands:
            return deaths.count(self.group, days) * reference.overall_weight(population, earlier, year)
        by_age = reference.age_weights(population, deaths.bands, earlier, year, self.options.age_at)
        return deaths.count(self.group, days, by_age)


def cut_for(options: BaselineOptions) -> Callable[[int, int], Ints]:
    """Returns the function that aligns an earlier year's weeks, by week number or by date."""
    by_number = METHODS[options.method].plain or options.method == "robust"
    return reference.same_numbers if by_number else reference.same_dates


def wanted_years(options: BaselineOptions, year: int) -> tuple[int, ...]:
    """Returns the reference years that are asked for, whether or not the data cover them."""
    wanted = options.reference_years or tuple(range(year - METHODS[options.method].years, year))
    if max(wanted) >= year:
        raise InputError(f"The reference years {name_years(wanted)} must all lie before {year}.")
    return wanted


def covered_years(
    series: Series, wanted: Sequence[int], year: int
) -> tuple[tuple[int, ...], dict[int, Ints]]:
    """Returns those of the wanted years that the deaths cover, and the unknown days of every wanted year.

    Raises TooFewYears if a year that the user chose is not covered, or if too few of the usual ones are.
    """
    days = {earlier: cut_for(series.options)(year, earlier) for earlier in wanted}
    unknown = {y: own[np.isnan(series.deaths.count(series.group, own))] for y, own in days.items()}
    covered = tuple(earlier for earlier in wanted if len(unknown[earlier]) <= MOST_UNKNOWN_DAYS)
    lacking = sorted(set(wanted) - set(covered))
    rule = f"A reference year may have at most {MOST_UNKNOWN_DAYS} unknown days."
    if series.options.reference_years and lacking:
        raise TooFewYears(
            f"{series.subject} do not cover {name_years(lacking)}. Add those deaths, or choose "
            f"{FEWEST_YEARS} or more other years with --reference-years. {rule}",
            covered,
        )
    if len(covered) < FEWEST_YEARS:
        raise TooFewYears(
            f"{series.subject} cover {name_years(covered) or 'none'} of the years {name_years(wanted)}, "
            f"and an expectation for {year} takes at least {FEWEST_YEARS} reference years. "
            f"Add the deaths of {name_years(lacking[len(covered) - FEWEST_YEARS :])}, "
            f"or take a year that has {FEWEST_YEARS} years of deaths before it. {rule}",
            covered,
        )
    return covered, unknown


def robust_years(series: Series, year: int) -> tuple[tuple[int, ...], tuple[Note, ...]]:
    """Returns the reference years of the robust method, and a note if some of them have large gaps.

    They begin with the first year that deaths and population cover. A later year gives what weeks it has.
    """
    wanted = wanted_years(series.options, year)
    covered, unknown = covered_years(series, wanted, year)
    first = covered[0]
    if series.population and not series.options.reference_years:
        first = min(max(first, series.population.years[0]), covered[-FEWEST_YEARS])
    later = [earlier for earlier in wanted if earlier >= first]
    years = tuple(earlier for earlier in later if len(unknown[earlier]) < 7 * len(weeks_of_year(year)))
    lacking = set(later) - set(covered)
    rest = f"the known weeks of {name_years(years)}"
    return years, (fewer_note(series, lacking, year, rest),) if lacking else ()


def fewer_note(series: Series, lacking: set[int], year: int, rest: str) -> Note:
    """Makes the note that the deaths do not cover some reference years, and that `rest` is used."""
    return Note(
        "fewer-reference-years",
        {"subject": series.subject, "lacking": name_years(lacking), "year": year, "basis": rest},
    )


def filled_note(series: Series, days: Ints, year: int) -> Note:
    """Makes the note that unknown days of a reference year were imputed."""
    return Note(
        "reference-days-filled",
        {"subject": series.subject, "days": len(days), "year": int(year), "first": str(to_date(days[0]))},
    )
