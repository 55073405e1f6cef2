"""Declares and checks the options of a nowcast.

A field `name: Annotated[type, METAVAR, help] = default` of `NowcastOptions` is all that an option needs. The
arguments of `nowcast`, `backtest` and `report`, their flags and help, the key under [nowcast] in the project
file and the entry in the result record follow from it. `make r-sources` then carries it over to R.
"""

from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Annotated, Any, TypeVar, get_origin

from sterbefall.errors import InputError, check_choice, whole_number
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.parameters import Parameters
from sterbefall.nowcasting.calendar import calendar_notes, public_holidays
from sterbefall.nowcasting.covariates.given import Covariates
from sterbefall.weeks import Periods, parse_weekday

Options = TypeVar("Options")

LONGEST_DELAY = 260
USUAL_LAGS = {"week": 10, "day": 28}
MOST_LAGS = 26  # weeks
_LONGEST_SUM = 53  # weeks
NOT_FOR_PUBLICATION = ("per", "sum", "week_start")  # an edition always has one row for each ISO week


@dataclass(frozen=True)
class NowcastOptions:
    """Holds the options of a nowcast, and refuses values that are out of range or do not go together."""

    max_delay: Annotated[int, "WEEKS", "Count deaths reported within this many weeks."] = 52
    level: Annotated[float, "P", "Probability that the interval holds the true count."] = 0.95
    seed: Annotated[int, "N", "Seed of the random draws."] = 1
    holidays: Annotated[str | None, "REGION", "Public holidays that slow reporting, such as DE-BE."] = None
    window: Annotated[int | None, "WEEKS", "Berlin method: fix the window."] = None
    offset: Annotated[int | None, "WEEKS", "Berlin method: fix the window's offset."] = None
    partial_week: Annotated[
        bool, "", "Also use the unfinished week's reports, up to the day before the as-of date."
    ] = False
    lags: Annotated[int | None, "N", "Estimate back to this lag, up to 26 weeks. Default: 10."] = None
    per: Annotated[str, "week|day", "What a row stands for. Days have 28 lags by default."] = "week"
    sum: Annotated[int, "N", "Each row is the sum of N periods that end with its own."] = 1
    week_start: Annotated[str, "DAY", "The first day of a week, such as sunday."] = "monday"
    # These two are read from the files that `NowcastFiles` names.
    parameters: Parameters | None = None
    covariates: Covariates = field(default_factory=Covariates)

    def __post_init__(self) -> None:
        self._check_integer("max_delay", 1, LONGEST_DELAY)
        self._check_integer("seed", 0, 2**32 - 1)
        if not (isinstance(self.level, Real) and 0 < self.level < 1):
            raise InputError(f"--level is {self.level!r}. Give a probability between 0 and 1, such as 0.95.")
        public_holidays(self.holidays)
        self._check_periods()
        if (self.window is None) != (self.offset is None):
            raise InputError("--window and --offset go together. Give both, or neither to have them tuned.")
        if self.window is not None:
            self._check_integer("window", 1, LONGEST_DELAY)
            self._check_integer("offset", 1, LONGEST_DELAY)
            if self.parameters is not None:
                raise InputError("--parameters holds its own windows. Leave out --window and --offset.")

    @property
    def is_for_berlin(self) -> bool:
        """Says whether an option is set that only the Berlin method has."""
        return self.window is not None or self.parameters is not None

    @property
    def weeks(self) -> Periods:
        """Returns the weeks in which deaths are counted."""
        return Periods(7, parse_weekday(self.week_start, "--week-start"))

    @property
    def is_daily(self) -> bool:
        """Says whether a row of the estimate stands for a day."""
        return self.per == "day"

    @property
    def last_lag(self) -> int:
        """Returns the lag of the oldest row, in weeks or days as `per` says."""
        return USUAL_LAGS[self.per] if self.lags is None else self.lags

    @property
    def notes(self) -> tuple[Note, ...]:
        """Returns the notes on how the holidays and the covariates were understood."""
        return (*calendar_notes(self.holidays), *self.covariates.notes)

    def check_draws(self, method: str) -> None:
        """Refuses days and sums for a method that has no joint draws."""
        if method != "auto" and (self.is_daily or self.sum > 1):
            option = "--per day" if self.is_daily else "--sum"
            raise InputError(
                f"{option} needs the joint draws of the method auto, and cannot go with {method}."
            )

    def _check_periods(self) -> None:
        check_choice(self.per, "--per", USUAL_LAGS)
        check_choice(self.partial_week, "--partial-week", (True, False))
        parse_weekday(self.week_start, "--week-start")
        in_a_week = 7 if self.is_daily else 1
        self._check_integer("sum", 1, _LONGEST_SUM * in_a_week)
        if self.lags is not None:
            self._check_integer("lags", 0, MOST_LAGS * in_a_week)

    def _check_integer(self, name: str, lowest: int, highest: int) -> None:
        object.__setattr__(self, name, whole_number(getattr(self, name), name, lowest, highest))


def declared(*classes: Any) -> dict[str, Any]:
    """Returns the fields of these dataclasses that declare an option for users, by name."""
    return {one.name: one for kind in classes for one in fields(kind) if get_origin(one.type) is Annotated}


def take(kind: type[Options], keywords: dict[str, Any]) -> Options:
    """Removes the options that a dataclass declares from `keywords`, and returns it filled with them."""
    return kind(**{name: keywords.pop(name) for name in declared(kind) if name in keywords})


# The options of `report` and of a project file, which the result record keeps.
PUBLISHED = {name: one for name, one in declared(NowcastOptions).items() if name not in NOT_FOR_PUBLICATION}
