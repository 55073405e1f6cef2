"""Defines an estimator's result for one as-of date, with its table, quantiles, draws and sums."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Floats, Ints
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.parameters import Parameters
from sterbefall.nowcasting.deliveries.findings import delivery_notes
from sterbefall.triangle import Triangle

MAX_LAG = 10
LAGS = np.arange(1, MAX_LAG + 1)  # of the methods that do not estimate the week just ended
DRAWS = 4000
PROBABILITIES = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
QUANTILES = [f"q{probability:g}" for probability in PROBABILITIES]
GRID = np.array([0.0001, 0.001, *np.arange(1, 200) / 200, 0.999, 0.9999])  # from which R reads any quantile
_BY_LAG = ("lags", "point", "draws", "withdrawn", "deviation", "floor")


@dataclass(frozen=True)
class Sum:
    """Holds the estimated sum of the weeks from `first` to `last`."""

    first: int
    last: int
    reported: int
    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Estimate:
    """Holds the predictive distribution of the final counts, by lag.

    Has either joint `draws`, or for each week by itself a normal `deviation` and a `floor`.
    """

    triangle: Triangle
    lags: Ints  # rising
    point: Floats  # [lag]
    notes: tuple[Note, ...] = ()
    draws: Floats | None = None  # [draw, lag]
    withdrawn: Ints | int = 0  # [draw, lag]: the reported deaths that each draw has taken back
    deviation: Floats | float = 0  # [lag]
    floor: Floats | float = 0  # [lag]
    parameters: Parameters | None = None  # the Berlin method's
    method: str = ""  # the name under which it was run
    span: int = 1  # each row is the sum of this many periods, which end with its own
    sources: tuple["Estimate", ...] = ()  # the weekly estimates that days or sums were made from

    @property
    def weeks(self) -> Ints:
        """Returns the number of each lag's period."""
        return self.triangle.last_week - self.lags

    @property
    def reported(self) -> Ints:
        """Returns the deaths reported so far for each lag."""
        return self.triangle.rolling(self.span)[::-1][self.lags]

    def up_to(self, last_lag: int) -> "Estimate":
        """Returns the estimate without the rows older than `last_lag`."""
        keep = self.lags <= last_lag
        arrays = {name: getattr(self, name) for name in _BY_LAG}
        cut = {name: array[..., keep] for name, array in arrays.items() if np.ndim(array)}
        notes = tuple(note for note in self.notes if not note.lags or min(note.lags) <= last_lag)
        return replace(self, notes=notes, **cut)

    def summed(self, span: int, last_lag: int) -> "Estimate":
        """Returns rolling sums of the joint draws. Periods older than those estimated count as reported."""
        self.triangle.require_weeks(last_lag + span, f"--sum {span} back to lag {last_lag}")
        added = np.pad(self.sample() - self.reported, ((0, 0), (1, span))).cumsum(axis=1)
        lags = np.arange(last_lag + 1)
        draws = self.triangle.rolling(span)[::-1][lags] + added[:, lags + span] - added[:, lags]
        notes = tuple(
            replace(note, lags=tuple({max(lag - back, 0) for lag in note.lags for back in range(span)}))
            if note.lags
            else note
            for note in self.notes
        )
        point = np.median(draws, axis=0)
        return replace(self, lags=lags, point=point, notes=notes, draws=draws, withdrawn=0, span=span)

    def quantiles(self, probabilities: Floats) -> Floats:
        """Returns the predictive quantiles, as [probability, lag]."""
        if self.draws is not None:
            return np.quantile(self.draws, probabilities, axis=0)
        normal = np.array([NormalDist().inv_cdf(p) for p in probabilities])
        return np.maximum(self.point + np.outer(normal, self.deviation), self.floor)

    def sample(self) -> Floats:
        """Returns draws [draw, lag]. Without joint draws they are right for each week, but not for sums."""
        return self.quantiles((np.arange(DRAWS) + 0.5) / DRAWS) if self.draws is None else self.draws

    def sum(self, count: int, level: float) -> Sum:
        """Returns the median and the prediction interval of the sum of the newest `count` weeks."""
        if self.draws is None:
            raise InputError("This method has no joint draws, so a sum has no interval. Use the method auto.")
        if self.span > 1:
            raise InputError("The rows are sums already, and overlap. Leave out --sum to add them up.")
        sums = self.draws[:, :count].sum(axis=1)
        reported = int(self.reported[:count].sum())
        span = int(self.weeks[count - 1]), int(self.weeks[0])
        return Sum(*span, reported, *map(float, np.quantile(sums, [0.5, *tails(level)])))

    def table(self, level: float) -> pd.DataFrame:
        """Returns the result table, with one row per period, the oldest first."""
        lags, periods = self.lags, self.triangle.periods
        lower, upper = self.quantiles(tails(level))
        columns = {
            "as_of": weeks.to_datetimes(np.full(len(lags), self.triangle.as_of)),
            **periods.columns(self.weeks),
            "lag": lags,
            "reported": self.reported,
            "estimate": self.point,
            "lower": lower,
            "upper": upper,
            "method": self.method,
            "note": [" ".join(n.text for n in self.notes if n.lags is None or lag in n.lags) for lag in lags],
            **dict(zip(QUANTILES, self.quantiles(PROBABILITIES), strict=True)),
        }
        return pd.DataFrame(columns).sort_values(periods.column, ignore_index=True)

    def grid(self) -> pd.DataFrame:
        """Returns the quantiles at the levels of `GRID` as columns, in the rows of `table`."""
        return pd.DataFrame(self.quantiles(GRID).T[::-1], columns=GRID)

    def curve(self, level: float, newest: pd.DataFrame) -> pd.DataFrame:
        """Returns the reported history and the estimates by first day, with the `newest` rows as given."""
        triangle, column = self.triangle, self.triangle.periods.column
        days = weeks.to_datetimes(triangle.periods.start(triangle.first_period + np.arange(triangle.length)))
        history = pd.DataFrame({"reported": triangle.rolling(self.span)}, days).iloc[self.span - 1 :]
        rows = pd.concat([self.table(level), newest]).drop_duplicates(column, keep="last").set_index(column)
        return history.join(rows[["estimate", "lower", "upper"]])

    def draws_table(self) -> pd.DataFrame | None:
        """Returns a row per joint draw and a column per period, the oldest first."""
        labels = [self.triangle.periods.label(week) for week in self.weeks]
        return None if self.draws is None else pd.DataFrame(self.draws, columns=labels).sort_index(axis=1)


Estimator = Callable[[Triangle], Estimate]


def tails(level: float) -> Floats:
    """Returns the probabilities of a central interval's two bounds."""
    tail = round((1 - level) / 2, 15)  # so that the 95% bounds are exactly q0.025 and q0.975
    return np.array([tail, 1 - tail])


def normal_estimate(triangle: Triangle, point: Floats, mse: Floats, notes: tuple[Note, ...]) -> Estimate:
    """Returns an estimate with normal errors for `LAGS`.

    The reported count is its floor, unless this register has taken deaths back before.
    """
    reported, is_open = triangle.reported_at(LAGS).astype(float), triangle.max_delay > LAGS
    notes = (*delivery_notes(triangle, allowed_for=False), *notes)
    floor = np.zeros(len(LAGS)) if triangle.is_revised else reported
    point = np.where(is_open, np.maximum(point, floor), reported)
    return Estimate(triangle, LAGS, point, notes, deviation=np.sqrt(mse) * is_open, floor=floor)
