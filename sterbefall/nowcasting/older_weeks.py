"""Extends an estimate to weeks beyond the method's own lags, and leaves its rows as they are."""

from dataclasses import replace

import numpy as np

from sterbefall.arrays import Ints
from sterbefall.notes import Note
from sterbefall.nowcasting.delays import SETTLED_SHARE, completeness
from sterbefall.nowcasting.estimate import Estimate
from sterbefall.nowcasting.methods import auto
from sterbefall.nowcasting.options import MOST_LAGS, NowcastOptions
from sterbefall.nowcasting.split.sharing import paired
from sterbefall.triangle import Triangle

_CLOSED_WEEKS = 2  # the fewest that auto needs before the weeks that it estimates
_OVERLAP = 3  # lags by which two sets of draws are paired
_TAIL_ERROR = 0.5  # relative standard error of the deaths that the chain ladder takes to be missing


def reachable_lags(triangle: Triangle) -> int:
    """Returns the oldest lag that this history lets a method estimate."""
    return min(MOST_LAGS, triangle.length - 1 - _CLOSED_WEEKS)


def incomplete_lags(triangle: Triangle) -> int:
    """Returns the oldest lag, within reach, at which over 1% of a week's deaths are usually missing."""
    incomplete = np.flatnonzero(completeness(triangle)[::-1] < SETTLED_SHARE)
    return min(int(incomplete.max(initial=0)), reachable_lags(triangle))


def with_older_weeks(estimate: Estimate, last_lag: int, options: NowcastOptions) -> Estimate:
    """Extends an estimate back to `last_lag`: `auto` by a second fit, others by the chain ladder."""
    older = np.arange(estimate.lags[-1] + 1, last_lag + 1)
    if not len(older):
        return estimate
    estimate.triangle.require_weeks(last_lag + 1 + _CLOSED_WEEKS, f"an estimate back to lag {last_lag}")
    return _by_auto(estimate, older, options) if estimate.method == "auto" else _by_ladder(estimate, older)


def _by_auto(estimate: Estimate, older: Ints, options: NowcastOptions) -> Estimate:
    """From a second fit with more open weeks. Its draws are paired with the first's where the two meet."""
    longer, shared = auto(options, int(older[-1]))(estimate.triangle), estimate.lags[-_OVERLAP:]
    order = paired(*(each.sample()[:, shared].sum(axis=1) for each in (estimate, longer)))
    return replace(
        estimate,
        lags=longer.lags,
        point=np.append(estimate.point, longer.point[older]),
        draws=np.hstack([estimate.sample(), longer.sample()[order][:, older]]),
        withdrawn=np.hstack([estimate.withdrawn, np.asarray(longer.withdrawn)[order][:, older]]),
    )


def _by_ladder(estimate: Estimate, older: Ints) -> Estimate:
    triangle = estimate.triangle
    reported, share = triangle.reported_at(older), completeness(triangle)[::-1][older]
    missing = reported.clip(0) * (1 / np.where(share > 0, share, 1) - 1)
    last = int(estimate.lags[-1])
    note = Note("ladder-stands-in", {"method": estimate.method, "last_lag": last}, tuple(older.tolist()))
    added = {
        "lags": older,
        "point": reported + missing,
        "deviation": np.sqrt(missing + (_TAIL_ERROR * missing) ** 2),
        "floor": np.zeros_like(reported) if triangle.is_revised else reported,
    }
    joined = {
        name: np.append(np.broadcast_to(getattr(estimate, name), estimate.lags.shape), values)
        for name, values in added.items()
    }
    return replace(estimate, notes=(*estimate.notes, note), **joined)  # type: ignore[arg-type]
