"""What the model is given, after it has been read and checked."""

from dataclasses import dataclass, replace

from sterbefall.arrays import Floats, Ints

TOTAL = "total"
ALL_AGES = "all"


@dataclass(frozen=True, eq=False)
class Regions:
    """The arrays have one entry per region."""

    ids: tuple[str, ...]
    population: Floats
    state: Ints  # positions in `states`
    states: tuple[str, ...]
    centroid: Floats | None = None  # (region, 2): latitude and longitude in degrees
    density: Floats | None = None
    names: tuple[str, ...] | None = None  # for readers


@dataclass(frozen=True, eq=False)
class CaseRows:
    """The rows of the cases file, in any order."""

    day: Ints
    region: Ints  # positions in `Regions.ids`
    cases: Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Counts for the whole country, in periods of `span` days. Periods may be missing."""

    last_day: Ints  # (period,), rising
    values: Floats  # (age group, period)
    span: int = 1
    groups: tuple[str, ...] = (ALL_AGES,)

    def before(self, day: int) -> "Series":
        """The periods that had ended before the day."""
        keep = self.last_day < day
        return replace(self, last_day=self.last_day[keep], values=self.values[:, keep])


@dataclass(frozen=True, eq=False)
class Observations:
    regions: Regions
    rows: CaseRows
    ages: Series | None = None  # cases by age group
    admissions: Series | None = None  # by the case's report date
    icu: Series | None = None  # occupied beds
    deaths: Series | None = None  # by the death's own report date
    case_deaths: Series | None = None  # by the case's report date
    simulated: bool = False
