"""`expected` compares each week's deaths with what earlier years lead one to expect."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Unpack

import pandas as pd

from sterbefall import notes, progress, weeks
from sterbefall.api import options
from sterbefall.api.result import Result
from sterbefall.baseline import comparison as excess
from sterbefall.baseline.ages import ALL, parse_groups
from sterbefall.baseline.deaths import Deaths, Population
from sterbefall.baseline.methods import METHODS
from sterbefall.baseline.reference import TooFewYears, name_years, parse_years
from sterbefall.baseline.stratum import BaselineOptions
from sterbefall.errors import InputError
from sterbefall.files.columns.date_forms import week_label
from sterbefall.files.official.deaths import read_deaths
from sterbefall.files.official.population import read_population, split_options
from sterbefall.files.options import Data, PathLike, ReadOptions, parse_options
from sterbefall.files.writing.output import Outputs
from sterbefall.notes import Note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_USUAL_GROUPS = parse_groups("0-64,65+")


@dataclass(frozen=True, eq=False, repr=False)
class ExpectedResult(Result):
    """`sums` has the excess of the chosen span with its interval, a row per region and age group."""

    sums: pd.DataFrame
    _description: str
    _past: pd.DataFrame

    def summary(self) -> str:
        """Returns the weeks and their sums as rounded text."""
        first, last = self.sums.iloc[0][["first_week", "last_week"]]
        sums = self.sums.drop(columns=["first_week", "last_week"])
        parts = [
            f"Expected deaths: {self._description}",
            _text(self.table.drop(columns="week")),
            f"Sum of the complete weeks from {first} to {last}",
            _text(sums),
        ]
        return "\n\n".join(parts)

    def plot(self) -> "Figure":
        """Draws the deaths against the expected band, by region and age group."""
        from sterbefall.plots.expected import draw

        return draw(self.table, self._past, self._description)


@options.documented
def expected(
    data: Annotated[Data, "DEATHS...", "Daily or weekly deaths, or a register."],
    *,
    year: Annotated[int | str | Sequence[int], "YEAR", "Such as 2020, or 2020-2022."],
    population: Annotated[Data | None, "FILE", "Inhabitants by age at 1 January or 31 December."] = None,
    region: Annotated[
        str | Sequence[str] | None, "NAME...", "Repeatable. Default: each region in the file."
    ] = None,
    age_groups: Annotated[
        str | Sequence[str] | None, "GROUPS", "Default: 0-64,65+, or all without ages."
    ] = None,
    age_at: Annotated[
        str, "WHEN", "The file gives the age at death or at start-of-year."
    ] = BaselineOptions.age_at,
    method: Annotated[
        str, "NAME", "vienna, median, regression or robust. Give robust to agree with the publication."
    ] = BaselineOptions.method,
    reference_years: Annotated[
        str | Sequence[int] | None, "YEARS", "Such as 2015-2019. Default: the last 5, or up to 8 for robust."
    ] = None,
    bounds: Annotated[
        str, "KIND", "poisson or overdispersed. robust brings its own."
    ] = BaselineOptions.bounds,
    level: Annotated[
        float, "P", "Probability that the interval holds the true count."
    ] = BaselineOptions.level,
    degree: Annotated[int, "1|2", "Vienna method: the degree of the LOESS."] = BaselineOptions.degree,
    complete_until: Annotated[weeks.DateLike | None, "DATE", "Later deaths are not all reported yet."] = None,
    sum_from: Annotated[weeks.DateLike | None, "WEEK", "Sum the excess from here, such as 2020-W45."] = None,
    sum_to: Annotated[weeks.DateLike | None, "WEEK", "Sum the excess up to and with this week."] = None,
    sum_out: Annotated[PathLike | None, "PATH", "Write the sums, as --out does the weeks."] = None,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    **reading: Unpack[ReadOptions],
) -> ExpectedResult:
    """Compute expected deaths, bounds and excess for each ISO week of `year`, by region and age group.

    The population carries earlier deaths over to today's inhabitants. The publication uses the method
    robust, which sets waves and abnormal years aside. Choose it here to get the same numbers.
    """
    parse_options(reading)
    years = parse_years(year, "year")
    reference = None if reference_years is None else parse_years(reference_years, "reference_years")
    settings = BaselineOptions(method, reference, bounds, level, degree, age_at)
    groups = None if age_groups is None else parse_groups(age_groups)
    span = _span(sum_from, sum_to, years)
    outputs = Outputs(out, plot, german, [data, population], sum_out)
    regions, remarks = _read(data, population, region, complete_until, reading)
    comparisons: list[excess.Comparison] = []
    short: dict[str, TooFewYears] = {}
    for deaths, inhabitants in progress.track(regions, "Regions", len(regions)):
        own = groups or (_USUAL_GROUPS if deaths.bands else (ALL,))
        try:
            comparisons += [excess.compare(deaths, group, years, settings, inhabitants) for group in own]
        except TooFewYears as error:
            short[deaths.region] = error
    # One short region must not stop the others, unless the user asked for it by name.
    if short and (region is not None or not comparisons):
        raise next(iter(short.values()))
    remarks += tuple(Note("region-left-out", {"region": name, "message": str(short[name])}) for name in short)
    result = ExpectedResult(
        pd.concat(map(excess.weekly_table, comparisons), ignore_index=True),
        notes.announce([*remarks, *_model_notes(comparisons, settings, population is not None)]),
        pd.DataFrame([excess.summed(comparison, *span, settings) for comparison in comparisons]),
        _describe(comparisons, settings),
        pd.concat(map(excess.past_table, comparisons), ignore_index=True),
    )
    outputs.write(result.table, result.plot, result.sums)
    return result


def _read(
    data: Data,
    population: "Data | None",
    region: str | Sequence[str] | None,
    complete_until: weeks.DateLike | None,
    reading: ReadOptions,
) -> tuple[list[tuple[Deaths, Population | None]], tuple[Note, ...]]:
    for_deaths, for_population = split_options(reading)
    deaths, remarks = read_deaths(data, region, for_population=population is not None, **for_deaths)
    if complete_until is not None:
        deaths = [one.until(weeks.parse_day(complete_until, "complete_until")) for one in deaths]
    if population is None:
        return [(one, None) for one in deaths], remarks
    inhabitants, more = read_population(population, [one.region for one in deaths], **for_population)
    return list(zip(deaths, inhabitants, strict=True)), remarks + more


def _span(
    sum_from: weeks.DateLike | None, sum_to: weeks.DateLike | None, years: Sequence[int]
) -> tuple[int, int]:
    computed = [week for year in years for week in weeks.weeks_of_year(year)]
    first = computed[0] if sum_from is None else _week(sum_from, "sum_from")
    last = computed[-1] if sum_to is None else _week(sum_to, "sum_to")
    span = f"The sum would run from {weeks.iso_label(first)} to {weeks.iso_label(last)}"
    if first not in computed or last not in computed:
        both = name_years({*years, *(int(weeks.iso_label(week)[:4]) for week in (first, last))})
        raise InputError(
            f"{span}, beyond the weeks of {name_years(years)}. Give --year {both.replace(' ', '')}."
        )
    if first > last:
        raise InputError(f"{span}, which is backwards. Swap sum_from and sum_to.")
    return first, last


def _week(value: weeks.DateLike, option: str) -> int:
    label = week_label(str(value)) if "w" in str(value).lower() else None
    if not label:
        return weeks.week_of(weeks.parse_day(value, option))
    try:
        return weeks.iso_week(*label)
    except ValueError:
        raise InputError(f"{option} is {value}, but {label[0]} has no such week.") from None


def _model_notes(
    comparisons: Sequence[excess.Comparison], settings: BaselineOptions, weighted: bool
) -> list[Note]:
    found = [note for comparison in comparisons for year in comparison.years for note in year.notes]
    if weighted and METHODS[settings.method].plain:
        found.append(Note("population-unused"))
    return [*_one_of_each(found), *excess.coverage_notes(comparisons, settings)]


def _one_of_each(found: Sequence[Note]) -> list[Note]:
    """What holds for every region and age group of a file is said once, with all whom it concerns."""
    subjects: dict[Note, list[str]] = {}
    for note in found:
        subjects.setdefault(_about(note, ""), []).append(note.facts.get("subject", ""))
    return [_about(note, _joined(names)) for note, names in subjects.items()]


def _about(note: Note, subject: str) -> Note:
    return replace(note, facts={**note.facts, "subject": subject})


def _joined(subjects: Sequence[str]) -> str:
    first, *others = dict.fromkeys(subjects)
    return first + (f" (and {len(others)} more of the series)" if others else "")


def _describe(comparisons: Sequence[excess.Comparison], settings: BaselineOptions) -> str:
    used = {year.reference_years for comparison in comparisons for year in comparison.years}
    reference = f"reference years {name_years(used.pop())}" if len(used) == 1 else "the years before each"
    kind = "" if settings.method == "robust" else f"{settings.bounds.replace('poisson', 'Poisson')} "
    return f"{METHODS[settings.method].title}, {reference}, {settings.level * 100:g}% {kind}bounds"


def _text(table: pd.DataFrame) -> str:
    fine = {name: "{:z.1f}".format for name in table if name == "z_score" or "percent" in name}
    return table.to_string(index=False, na_rep="", float_format="{:z.0f}".format, formatters=fine)
