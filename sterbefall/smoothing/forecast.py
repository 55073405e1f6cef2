"""The additive forecast: trend + cycle ± a band, for a high and a low continuation of the trend."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sterbefall.arrays import Floats, Ints
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.smoothing.time_series import Series, cycle_of, cycle_of_others, phases, rounds, to_times

SHARE = 0.8
_FEWEST_ERRORS = 4  # the largest of 4 holds the next in 4 of 5 cases


@dataclass(frozen=True, eq=False)
class Judgement:
    """Parts that the user sets by eye, as the paper does. What is None is estimated. Arrays are [step]."""

    high: Floats | None = None
    low: Floats | None = None
    cycle: Floats | None = None
    band: float | None = None


def forecast(
    series: Series, trend: Floats, period: int, ahead: int, given: Judgement
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """Continues the series by `ahead` steps, as a table with a row per continuation and step."""
    steps = series.steps[-1] + 1 + np.arange(ahead)
    known = np.flatnonzero(~np.isnan(trend))
    reach = steps - series.steps[known[-1]]  # a moving average ends before the series does
    if len(known) < 3 and (given.high is None or given.band is None):
        raise InputError(
            "The trend has fewer than 3 values, too few to continue. Add values, or give high, low and band."
        )
    slopes = _slopes(trend[known], max(int(reach[-1]), period))
    high, low = trend[known[-1]] + np.outer(slopes, reach)
    if given.high is not None and given.low is not None:
        high, low = given.high, given.low
    if (high < low).any():
        raise InputError("The high continuation lies below the low one. Swap high and low.")
    distance, phase = series.values - trend, phases(series.steps, series.unit, period)
    _require_rounds(distance, phase, period)
    usual = cycle_of(distance, phase, period)[phases(steps, series.unit, period)]
    cycle = usual if given.cycle is None else given.cycle
    if given.band is None:
        adjusted = series.values - cycle_of_others(distance, phase, period)
        band, notes = _band(adjusted, trend, slopes, reach)
    else:
        band, notes = np.full(ahead, given.band), ()
    times = to_times(steps, series.unit)
    parts = [_rows(times, "high", high, cycle, band), _rows(times, "low", low, cycle, band)]
    return pd.concat(parts, ignore_index=True), notes


def _rows(times: np.ndarray, name: str, trend: Floats, cycle: Floats, band: Floats) -> pd.DataFrame:
    table = pd.DataFrame({"time": times, "continuation": name, "trend": trend, "cycle": cycle})
    estimate = trend + cycle
    return table.assign(estimate=estimate, lower=estimate - band, upper=estimate + band)


def _slopes(past: Floats, stretch: int) -> Floats:
    """High and low: as steeply as the trend has risen and fallen over so long a stretch."""
    stretch = min(stretch, len(past) // 2)
    if not stretch:
        return np.zeros(2)
    return np.quantile((past[stretch:] - past[:-stretch]) / stretch, [(1 + SHARE) / 2, (1 - SHARE) / 2])


def _require_rounds(distance: Floats, phase: Ints, period: int) -> None:
    seen = rounds(distance, phase, period)
    if period > 1 and seen.min() < 2:
        raise InputError(
            f"A cycle of {period} takes two full rounds of the trend, which has {seen.sum()} values. "
            "Add values, or set period to 1 for a forecast without a cycle."
        )


def _band(adjusted: Floats, trend: Floats, slopes: Floats, reach: Ints) -> tuple[Floats, tuple[Note, ...]]:
    """[step]: what held the share of the errors, had both continuations started from each earlier step.

    The residuals around the trend will not do: a trend that has seen a value lies nearer to it than any
    forecast. The band never narrows from one step to the next.
    """
    band, tested = np.zeros(len(reach)), 0
    for step, far in enumerate(reach):
        changes = adjusted[far:] - trend[:-far]
        changes = changes[~np.isnan(changes)]
        if len(changes) >= (_FEWEST_ERRORS if step else 1):
            errors = np.abs(changes[:, None] - slopes * far)
            # Of n errors, the k-th smallest holds the next one with a probability of k / (n + 1).
            band[step] = np.quantile(errors, min(SHARE * (1 + 1 / len(changes)), 1), method="inverted_cdf")
            tested += len(changes) >= _FEWEST_ERRORS
    notes = (Note("narrow-band", {"steps": tested + 1}),) if tested < len(reach) else ()
    return np.maximum.accumulate(band), notes
