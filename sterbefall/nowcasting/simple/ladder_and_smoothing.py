"""Estimates by chain ladder or exponential smoothing, with intervals from past errors."""

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.tuning import LONGEST_OFFSET
from sterbefall.nowcasting.delays import INCOMPLETE, SHORTEST_HISTORY, by_time, ladder_shares
from sterbefall.nowcasting.estimate import LAGS, Estimate, normal_estimate
from sterbefall.triangle import Triangle

JUDGED = 52  # weeks

SPAN = 52  # weeks of reports behind each development factor
_STAND_IN = 8  # weeks

ALPHAS = np.arange(1, 11) / 10
OFFSETS = np.arange(1, LONGEST_OFFSET + 1)


def best_candidates(triangle: Triangle, past: Floats, notes: tuple[Note, ...] = ()) -> Estimate:
    """`past` is [time, lag, candidate], each from the reports up to its time, and NaN where there is none."""
    stop = triangle.length - INCOMPLETE
    judged = np.arange(max(stop // 2, stop - JUDGED), stop)
    times, lags = judged[:, None] + LAGS, np.arange(len(LAGS))
    estimates = past[times, lags]
    if not triangle.is_revised:
        estimates = np.maximum(
            estimates, triangle.cumulative[judged][:, LAGS.clip(max=triangle.max_delay), None]
        )
    mse = ((estimates - triangle.reported[judged, None, None]) ** 2).mean(axis=0)
    best = np.nanargmin(mse, axis=1)
    return normal_estimate(triangle, past[-1, lags, best], mse[lags, best], notes)


def chain_ladder(triangle: Triangle) -> Estimate:
    """Estimates each week by dividing its count by the usual completeness at its lag."""
    triangle.require_weeks(SHORTEST_HISTORY, "the chain ladder")
    cumulative = np.pad(triangle.cumulative.astype(float), ((0, 0), (0, LAGS[-1])), mode="edge")
    share = ladder_shares(cumulative, SPAN)[:, LAGS]
    reported = by_time(cumulative)[:, LAGS]
    usable = (share > 0) & (reported > 0)
    past = np.where(usable, reported / np.where(usable, share, 1), _recent_level(triangle)[:, None])
    return best_candidates(triangle, past[..., None], _stand_in_notes(tuple(map(int, LAGS[~usable[-1]]))))


def _recent_level(triangle: Triangle) -> Floats:
    """[time]: the mean of the newest weeks that were nearly complete then."""
    known = triangle.known_in(np.arange(triangle.length))
    stops = (np.arange(triangle.length) + 1 - INCOMPLETE).clip(1)
    return np.array([row[:stop][-_STAND_IN:].mean() for row, stop in zip(known, stops, strict=True)])


def _stand_in_notes(lags: tuple[int, ...]) -> tuple[Note, ...]:
    return (Note("mean-stands-in", {"lags": list(lags)}, lags),) if lags else ()


def exponential_smoothing(triangle: Triangle) -> Estimate:
    """Estimates each week by simple exponential smoothing of older weeks' counts.

    For each lag, α and the offset (no less than the lag) are those with the lowest past error.
    """
    triangle.require_weeks(SHORTEST_HISTORY, "exponential smoothing")
    times = np.arange(triangle.length)
    known = triangle.known_in(times)[..., None]
    smoothed = known[:, 0] * np.ones(len(ALPHAS))  # [time, alpha], up to `week`
    stopped = np.full((triangle.length, len(OFFSETS), len(ALPHAS)), np.nan)
    for week in times:
        smoothed = ALPHAS * known[:, week] + (1 - ALPHAS) * smoothed
        offsets = OFFSETS[week + OFFSETS < triangle.length]
        stopped[week + offsets, offsets - 1] = smoothed[week + offsets]
    past = np.where((LAGS[:, None] <= OFFSETS)[..., None], stopped[:, None], np.nan)
    return best_candidates(triangle, past.reshape(triangle.length, len(LAGS), -1))
