"""`trend`: smooth a series, and continue it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Unpack

import numpy as np
import pandas as pd

from sterbefall import notes
from sterbefall.api import options
from sterbefall.api.result import Result
from sterbefall.arrays import Floats
from sterbefall.errors import InputError, check_choice, whole_number
from sterbefall.files.options import Data, FileOptions, PathLike, parse_options
from sterbefall.files.writing.output import Outputs
from sterbefall.smoothing import forecast as additive
from sterbefall.smoothing import smoothers
from sterbefall.smoothing.inputs import read_series
from sterbefall.smoothing.time_series import PER_YEAR, Series, label, to_times

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Numbers = float | str | Sequence[float] | None

_TAKES = {"exponential": {"alpha"}, "moving-average": {"window", "weights"}, "holt-winters": {"alpha"}}
_MOST_STEPS = 1000
_HUGGING = 0.8  # above this alpha, each value makes up most of its own trend


@dataclass(frozen=True, eq=False, repr=False)
class TrendResult(Result):
    """`alpha` is that of `trend`, if any. `forecast` has a row per step and continuation, or is None."""

    alpha: float | None
    forecast: pd.DataFrame | None
    _series: Series
    _description: str

    def summary(self) -> str:
        """The trend and the forecast as rounded text."""
        series = self._series
        parts = [f"Trend of {series.name}: {self._description}", self._text(self.table, series.steps)]
        if self.forecast is not None:
            steps = np.tile(series.steps[-1] + 1 + np.arange(len(self.forecast) // 2), 2)
            parts += ["Forecast: trend + cycle, with a band", self._text(self.forecast, steps)]
        return "\n\n".join(parts)

    def _text(self, table: pd.DataFrame, steps: Iterable[int]) -> str:
        size = np.abs(self._series.values).max() or 1
        decimals = int(np.clip(3 - np.floor(np.log10(size)), 0, 12))
        shown = table.assign(time=[label(step, self._series.unit) for step in steps])
        return shown.to_string(index=False, na_rep="", float_format=f"{{:z.{decimals}f}}".format)

    def plot(self) -> "Figure":
        """The series with its trend and forecast."""
        from sterbefall.smoothing.plot import draw

        return draw(self.table, self.forecast, self._series.name, self._description, self.alpha)


@options.documented
def trend(
    data: Annotated[Data | Sequence[float], "FILE", "A yearly, monthly or weekly series."],
    *,
    method: Annotated[str, "NAME", "exponential, moving-average or holt-winters."] = "exponential",
    alpha: Annotated[Numbers, "A", "From 0 to 1, or several to compare. Default: by past errors."] = None,
    window: Annotated[int | None, "STEPS", "Of the moving average. Default: the period, or 3."] = None,
    weights: Annotated[Numbers, "1,2,1", "Make the moving average a weighted one."] = None,
    period: Annotated[int | None, "STEPS", "The cycle's length; 1 for none. Default: a year."] = None,
    time: Annotated[str | None, "COLUMN", "The column of years, months or weeks."] = None,
    value: Annotated[str | None, "COLUMN", "The column to smooth."] = None,
    forecast: Annotated[int, "STEPS", "Continue the series by so many steps."] = 0,
    high: Annotated[Numbers, "NUMBERS", "Your own high continuation, a value per step."] = None,
    low: Annotated[Numbers, "NUMBERS", "Your own low continuation, a value per step."] = None,
    cycle: Annotated[Numbers, "NUMBERS", "Your own cycle, a value per step."] = None,
    band: Annotated[float | None, "NUMBER", "Your own band: half its width."] = None,
    forecast_out: Annotated[PathLike | None, "PATH", "Write the forecast, as --out does the trend."] = None,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    **reading: Unpack[FileOptions],
) -> TrendResult:
    """The trend of a yearly, monthly or weekly series.

    `data` may also be plain numbers. A forecast continues the series as trend + cycle ± a band that held 80%
    of the errors of such forecasts in its past.
    """
    parse_options(reading, FileOptions)
    _check_method(method, alpha, window, weights)
    alphas = _alphas(alpha)
    ahead = whole_number(forecast, "forecast", 0, _MOST_STEPS)
    judgement = _judgement(ahead, high, low, cycle, band, forecast_out)
    outputs = Outputs(out, plot, german, data, forecast_out)
    series, remarks = _series(data, time, value, reading)
    length = PER_YEAR[series.unit] if period is None else whole_number(period, "period", 1, _MOST_STEPS)
    smoothed, *others = (_smooth(series, method, one, window, weights, length) for one in alphas)
    continued, on_band = (
        additive.forecast(series, smoothed.trend, length, ahead, judgement) if ahead else (None, ())
    )
    columns = {"time": to_times(series.steps, series.unit), "value": series.values, "trend": smoothed.trend}
    result = TrendResult(
        pd.DataFrame(columns | {f"trend_{other.alpha:g}": other.trend for other in others}),
        notes.announce([*remarks, *_unsmoothed(smoothed, alpha), *on_band]),
        smoothed.alpha,
        continued,
        series,
        smoothed.description,
    )
    outputs.write(result.table, result.plot, result.forecast)
    return result


def _series(
    data: Any, time: str | None, value: str | None, reading: FileOptions
) -> tuple[Series, tuple[notes.Note, ...]]:
    if isinstance(data, pd.Series) and not data.index.equals(pd.RangeIndex(len(data))):
        data = pd.DataFrame({"time": data.index, str(data.name or "value"): data.to_numpy()})
    is_plain = isinstance(data, list | tuple | np.ndarray | pd.Series)
    if not (is_plain and len(data) and all(isinstance(number, Real) for number in data)):
        return read_series(data, time, value, **reading)
    values = np.asarray(data, float)
    if len(values) < 2 or not np.isfinite(values).all():
        raise InputError("A series needs at least two numbers, and no gap. Add what is missing.")
    return Series("value", "step", 1, values), ()


def _alphas(alpha: Numbers) -> Sequence[float | None]:
    if alpha is None:
        return [None]
    with suppress(InputError):
        alphas = list(dict.fromkeys(_numbers(alpha, "alpha").tolist()))
        # 0,1 is more likely a German 0.1 than the two ends of the scale.
        if alphas and all(0 <= one <= 1 for one in alphas) and alpha != "0,1":
            return alphas
    raise InputError(f"alpha is {alpha!r}, but must lie between 0 and 1, such as 0.3, or 0.1,0.3 for two.")


def _unsmoothed(smoothed: smoothers.Smoothed, given: Numbers) -> list[notes.Note]:
    return (
        [notes.Note("close-trend", {"alpha": smoothed.alpha})]
        if given is None and (smoothed.alpha or 0) > _HUGGING
        else []
    )


def _smooth(
    series: Series, method: str, alpha: float | None, window: int | None, weights: Numbers, period: int
) -> smoothers.Smoothed:
    if method == "exponential":
        return smoothers.exponential(series, alpha, period)
    if method == "holt-winters":
        return smoothers.holt_winters(series.values, alpha, period)
    if weights is not None:
        return smoothers.weighted_average(series.values, _numbers(weights, "weights"))
    usual = period if period > 1 else 3
    return smoothers.moving_average(
        series.values, usual if window is None else whole_number(window, "window", 1, _MOST_STEPS)
    )


def _check_method(method: str, alpha: Numbers, window: int | None, weights: Numbers) -> None:
    check_choice(method, "method", _TAKES)
    for name, given in {"alpha": alpha, "window": window, "weights": weights}.items():
        if given is not None and name not in _TAKES[method]:
            fitting = " or ".join(other for other, options in _TAKES.items() if name in options)
            raise InputError(
                f"The method {method} has no {name}. Leave it out, or choose the method {fitting}."
            )
    if window is not None and weights is not None:
        raise InputError("The weights already set the window. Give only one of the two.")


def _judgement(
    ahead: int, high: Numbers, low: Numbers, cycle: Numbers, band: float | None, target: PathLike | None
) -> additive.Judgement:
    if not ahead and any(part is not None for part in (high, low, cycle, band, target)):
        raise InputError(
            "high, low, cycle, band and forecast_out belong to a forecast. Add --forecast STEPS."
        )
    if (high is None) != (low is None):
        raise InputError("Give both high and low, or neither.")
    if band is not None and not (isinstance(band, Real) and 0 <= band < np.inf):
        raise InputError(f"band is {band!r}. Give half the band's width, such as 0.5.")
    given = {"high": high, "low": low, "cycle": cycle}
    parts = {name: _numbers(part, name) for name, part in given.items() if part is not None}
    for name, part in parts.items():
        if len(part) != ahead:
            raise InputError(
                f"{name} has {len(part)} values, but the forecast has {ahead} steps. Give one a step."
            )
    return additive.Judgement(parts.get("high"), parts.get("low"), parts.get("cycle"), band)


def _numbers(given: Numbers, name: str) -> Floats:
    try:
        numbers = np.array(given.split(",") if isinstance(given, str) else given, dtype=float).ravel()
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} is {given!r}. Give numbers with commas between them, such as 0.5,1,0.5.")
    return numbers
