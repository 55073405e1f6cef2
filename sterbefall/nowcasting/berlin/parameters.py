"""Defines the outcome of tuning the Berlin method, which is one rule per lag."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.triangle import Triangle

ESTIMATORS = ("regression", "moving-average", "combination")
SHORTEST_REGRESSION = 3
_YEAR = 365


@dataclass(frozen=True)
class Rule:
    """Names the estimator, window and offset for one lag, with the errors that they made in the past."""

    lag: int
    estimator: str
    window: int
    offset: int
    mse: float
    bias: float  # estimate minus later count
    weeks: int  # how many past weeks `mse` and `bias` rest on


@dataclass(frozen=True)
class Parameters:
    """Holds the rules, with the date, maximum delay and districts for which they were tuned."""

    as_of: int
    max_delay: int
    districts: tuple[str, ...]
    rules: tuple[Rule, ...]  # lags 1 to 10


@runtime_checkable
class TuningResult(Protocol):
    """Stands for the result of `tune` in the layers below it."""

    @property
    def _parameters(self) -> Parameters: ...


def check_parameters(parameters: Parameters, triangle: Triangle) -> list[Note]:
    """Refuses parameters that have seen the future, and notes those that may no longer fit."""
    tuned = weeks.to_date(parameters.as_of)
    if weeks.last_full_week(parameters.as_of) > triangle.last_week:
        raise InputError(
            f"The parameters were tuned as of {tuned}, on reports later than the as-of date "
            f"{weeks.to_date(triangle.as_of)}. Tune as of that date, or leave out --parameters."
        )
    notes = []
    if triangle.as_of - parameters.as_of > _YEAR:
        notes.append(Note("old-parameters", {"tuned": str(tuned)}))
    if differing := sorted(set(parameters.districts) ^ set(triangle.districts)):
        notes.append(Note("other-districts", {"districts": differing}))
    if parameters.max_delay != triangle.max_delay:
        notes.append(Note("other-max-delay", {"max_delay": parameters.max_delay}))
    return notes
