"""Defines the series that a user gives with the register, and their effects on `auto`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.notes import Note
from sterbefall.register import Origin
from sterbefall.triangle import Triangle


@dataclass(frozen=True, eq=False)
class Dated:
    """Holds a series of values by day. A day without a value has no entry."""

    days: Ints  # rising
    values: Floats
    origin: Origin = field(default_factory=Origin)

    def before(self, day: int) -> "Dated":
        """Returns the part of the series before a day."""
        stop = np.searchsorted(self.days, day)
        return replace(self, days=self.days[:stop], values=self.values[:stop])

    def on(self, days: Ints) -> Floats:
        """Returns the values on `days`, in their shape, with NaN where there is none."""
        position = np.searchsorted(self.days, days)
        found = np.append(self.days, np.iinfo(np.int64).max)[position] == days
        return np.where(found, np.append(self.values, np.nan)[position], np.nan)


@dataclass(frozen=True, eq=False)
class Covariates:
    """Holds the temperature, the leading indicators and any longer history of deaths."""

    temperature: Dated | None = None  # daily means in °C
    indicators: tuple[Dated, ...] = ()  # each with a name of its own
    history: Dated | None = None  # the deaths of earlier years, from which the response to heat is learnt too
    notes: tuple[Note, ...] = ()  # from reading the files

    @property
    def series(self) -> tuple[Dated, ...]:
        """Returns the temperature, if there is one, and the indicators."""
        return self.indicators if self.temperature is None else (self.temperature, *self.indicators)

    def source(self, series: Dated) -> str:
        """Names the option that gave a series."""
        return "temperature" if series is self.temperature else "indicator"

    def with_history(self, first_day: int, deaths: Floats) -> "Covariates":
        """Returns the covariates with a longer history of deaths to learn from.

        `deaths` is by day, with NaN where the count is unknown.
        """
        known = np.flatnonzero(~np.isnan(deaths))
        return replace(self, history=Dated(first_day + known, deaths[known]))

    def before(self, day: int) -> "Covariates":
        """Returns the covariates as they were known before a day."""
        return replace(
            self,
            temperature=None if self.temperature is None else self.temperature.before(day),
            indicators=tuple(indicator.before(day) for indicator in self.indicators),
            history=None if self.history is None else self.history.before(day),
        )


def days_of(starts: Ints) -> Ints:
    """Returns the days [week, day] of the weeks that begin on the given days."""
    return starts[:, None] + np.arange(7)


@dataclass(frozen=True, eq=False)
class Effects:
    """Describes a normal term in the log death rate of each week of a triangle, the oldest first."""

    mean: Floats  # [week]
    covariance: Floats  # [week, week]

    def newest(self, weeks: int) -> "Effects":
        """Returns the marginal distribution of the newest weeks."""
        return Effects(self.mean[-weeks:], self.covariance[-weeks:, -weeks:])


EffectsOf = Callable[[Triangle], Effects]
