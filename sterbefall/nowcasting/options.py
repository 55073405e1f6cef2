"""The options of a nowcast, checked once."""

from dataclasses import dataclass, field
from numbers import Real

from sterbefall.errors import InputError, check_choice, whole_number
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.parameters import Parameters
from sterbefall.nowcasting.calendar import calendar_notes, public_holidays
from sterbefall.nowcasting.covariates.given import Covariates
from sterbefall.nowcasting.memory import Memory
from sterbefall.weeks import Periods, parse_weekday

LONGEST_DELAY = 260
USUAL_LAGS = {"week": 10, "day": 28}
MOST_LAGS = 26  # weeks
_LONGEST_SUM = 53  # weeks


@dataclass(frozen=True)
class NowcastOptions:
    max_delay: int = 52
    level: float = 0.95
    seed: int = 1
    holidays: str | None = None
    window: int | None = None
    offset: int | None = None
    parameters: Parameters | None = None
    partial_week: bool = False
    lags: int | None = None  # the oldest row's lag, in periods; None for the usual one
    covariates: Covariates = field(default_factory=Covariates)
    per: str = "week"
    sum: int = 1
    week_start: str = "monday"
    memory: Memory | None = None  # a project's; it saves time, and changes no number

    def __post_init__(self) -> None:
        self._take_whole("max_delay", 1, LONGEST_DELAY)
        self._take_whole("seed", 0, 2**32 - 1)
        if not (isinstance(self.level, Real) and 0 < self.level < 1):
            raise InputError(f"--level is {self.level!r}. Give a probability between 0 and 1, such as 0.95.")
        public_holidays(self.holidays)
        self._check_periods()
        if (self.window is None) != (self.offset is None):
            raise InputError("--window and --offset go together. Give both, or neither to have them tuned.")
        if self.window is not None:
            self._take_whole("window", 1, LONGEST_DELAY)
            self._take_whole("offset", 1, LONGEST_DELAY)
            if self.parameters is not None:
                raise InputError("--parameters holds its own windows. Leave out --window and --offset.")

    @property
    def is_for_berlin(self) -> bool:
        return self.window is not None or self.parameters is not None

    @property
    def weeks(self) -> Periods:
        return Periods(7, parse_weekday(self.week_start, "--week-start"))

    @property
    def is_daily(self) -> bool:
        return self.per == "day"

    @property
    def last_lag(self) -> int:
        return USUAL_LAGS[self.per] if self.lags is None else self.lags

    @property
    def notes(self) -> tuple[Note, ...]:
        """How the options were understood."""
        return (*calendar_notes(self.holidays), *self.covariates.notes)

    def check_draws(self, method: str) -> None:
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
        self._take_whole("sum", 1, _LONGEST_SUM * in_a_week)
        if self.lags is not None:
            self._take_whole("lags", 0, MOST_LAGS * in_a_week)

    def _take_whole(self, name: str, lowest: int, highest: int) -> None:
        object.__setattr__(self, name, whole_number(getattr(self, name), name, lowest, highest))
