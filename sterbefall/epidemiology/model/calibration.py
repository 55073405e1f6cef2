"""Bounds from the errors that the model would have made in the past.

A width is a distance on the log scale: the bounds are the estimate times exp(± width).
"""

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.epidemiology.model.blend import Blend
from sterbefall.epidemiology.model.hindcast import JUDGED_WEEKS
from sterbefall.epidemiology.model.outlook import LEVEL
from sterbefall.epidemiology.model.severity import PAST_WEEKS, Comparison

_FEWEST_ERRORS = 9  # the largest of nine holds a tenth with a probability of 90%
_TYPICAL_DRIFT = 0.15
_QUARTER = 13  # weeks; where their errors are larger than the year's, they set the bounds


def _width(said: Floats, observed: Floats, scale: Floats | float = 1.0) -> float:
    """The conformal quantile of the absolute log errors; NaN where there are too few."""
    errors = np.abs(np.log((observed + 1) / (said + 1))) / scale
    errors = np.sort(errors[np.isfinite(errors)])
    if len(errors) < _FEWEST_ERRORS:
        return np.nan
    return float(errors[int(np.ceil(LEVEL * (len(errors) + 1) - 1e-9)) - 1])


def blend_widths(blend: Blend, ahead: Ints, at_week_end: bool) -> Floats | None:
    """(day,) for these days after the last observed one. Beds are judged on each week's last day."""
    weekly = []
    for week in range(blend.said.shape[1]):
        said, came = (part[week + 1 :, week] for part in (blend.said, blend.came))
        scale = (_noise(said) / _noise(blend.said[0, week])).clip(1)
        year, quarter = (_width(said[:n], came[:n], scale[:n]) for n in (JUDGED_WEEKS, _QUARTER))
        weekly.append(np.fmax(year, quarter))
    ahead = ahead - 3 * at_week_end
    widths = _by_day(np.array(weekly), ahead)
    # The newest observed level, seven days before the first week's, has no error.
    return None if widths is None else widths * ((ahead + 4) / 7).clip(max=1)


def share_widths(cases: Floats, ahead: Ints) -> Floats | None:
    """(day,): how far the regions' shares of the cases (region, day) have strayed in so many days.

    The unit is the `_noise` of a region's weekly count.
    """
    by_week = cases[:, cases.shape[1] % 7 :].reshape(len(cases), -1, 7).sum(axis=2)
    totals, weekly = by_week.sum(axis=0), []
    for gap in range(1, min(int(ahead.max()) // 7 + 2, by_week.shape[1])):
        said = (by_week[:, :-gap] * totals[gap:] / np.maximum(totals[:-gap], 1))[:, -PAST_WEEKS:]
        weekly.append(_width(said, by_week[:, gap:][:, -PAST_WEEKS:], _noise(said)))
    return _by_day(np.array(weekly), ahead)


def share_width(shares: Floats, weekly_count: Floats) -> Floats:
    """(region, day), from `share_widths`."""
    return shares * _noise(weekly_count)


def ratio_widths(comparison: Comparison, days: Ints) -> Floats | None:
    """(day,): how far a ratio has drifted in as many days as lie between its series' end and these."""
    ahead = np.maximum(days - comparison.last_day - 1, 0)
    gaps = range(1, int(ahead.max()) // 7 + 2)
    pairs = map(comparison.past_forecasts, gaps)
    now = _noise(comparison.ratio() @ comparison.exposed[:, -1])
    return _by_day(np.array([_width(said, observed, _noise(said) / now) for said, observed in pairs]), ahead)


def _noise(count: Floats) -> Floats:
    """The size of a log error: small counts miss by more, and must not set the bounds of large ones."""
    return np.sqrt(_TYPICAL_DRIFT**2 + 1 / (count + 1))


def _by_day(weekly: Floats, ahead: Ints) -> Floats | None:
    """Weekly widths belong to the middle of their week. Beyond the last known one they grow in proportion."""
    known = np.maximum.accumulate(weekly[~np.isnan(weekly)])
    if not len(known):
        return None
    middles = 3 + 7 * np.arange(len(known))
    return np.interp(ahead, middles, known) * np.maximum((ahead + 1) / (middles[-1] + 1), 1)
