"""Computes the Berlin method's three estimators, for grids of times, windows and offsets at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.parameters import SHORTEST_REGRESSION
from sterbefall.nowcasting.cache import Cache
from sterbefall.triangle import Triangle

MOST_FOR_EXHAUSTIVE = 16
MOST_BLOCKS = 60  # a set must fit the bits of one integer


@dataclass(frozen=True)
class Grid:
    """Lists the candidate windows and offsets for one lag."""

    lag: int
    windows: range
    offsets: range


@dataclass(frozen=True, eq=False)
class Regression:
    """Describes the winning regression of one window, for the result's readers and figures."""

    weeks: range  # the window, as positions in the triangle
    districts: tuple[str, ...]
    partial: Ints  # [week]: the winning set's deaths reported within the lag, for all weeks
    slope: float
    intercept: float
    r_squared: float


def past_estimates(triangle: Triangle, grid: Grid, times: range, cache: Cache | None = None) -> Floats:
    """Returns the past estimates of every candidate, as [time, estimator, window, offset].

    They are not yet raised to the reported count, and are NaN where there is no such window.
    Each is what would have been estimated at the end of week `time`, from the reports up to then.
    """
    average = _averages(triangle, grid, times)
    regression = (
        _cached_regressions(triangle, grid, times, cache) if cache else _regressions(triangle, grid, times)[1]
    )
    regression = np.where(np.isnan(regression), average, regression)
    regression[:, np.array(grid.windows) < SHORTEST_REGRESSION] = np.nan
    return np.stack([regression, average, (regression + average) / 2], axis=1)


def fit_regression(triangle: Triangle, lag: int, window: int, offset: int) -> Regression | None:
    """Fits the regression as of the triangle's date. Returns None if no set of districts has an R²."""
    now = range(triangle.length - 1, triangle.length)
    grid = Grid(lag, range(window, window + 1), range(offset, offset + 1))
    winners, _ = _regressions(triangle, grid, now)
    if not winners.item():
        return None
    members = (winners.item() >> _blocks(triangle) & 1).astype(bool)
    span = range(triangle.length - offset - window, triangle.length - offset)
    partial = triangle.within(lag)[:, members].sum(axis=1)
    z, y = partial[span], triangle.reported[span]
    covariance = np.cov(z, y)
    return Regression(
        weeks=span,
        districts=tuple(name for name, member in zip(triangle.districts, members, strict=True) if member),
        partial=partial,
        slope=float(covariance[0, 1] / covariance[0, 0]),
        intercept=float(y.mean() - z.mean() * covariance[0, 1] / covariance[0, 0]),
        r_squared=float(covariance[0, 1] ** 2 / (covariance[0, 0] * covariance[1, 1])),
    )


def search_name(districts: int) -> str:
    """Names the search over the sets of so many districts."""
    return "exhaustive" if districts <= MOST_FOR_EXHAUSTIVE else "stepwise"


def search_notes(triangle: Triangle) -> list[Note]:
    """Returns a note if there are too many districts for the exhaustive search."""
    count = len(triangle.districts)
    if count <= MOST_FOR_EXHAUSTIVE:
        return []
    return [
        Note("stepwise-search", {"districts": count, "blocks": MOST_BLOCKS if count > MOST_BLOCKS else 0})
    ]


def _averages(triangle: Triangle, grid: Grid, times: range) -> Floats:
    running = np.pad(triangle.known_in(np.array(times)).cumsum(axis=1), ((0, 0), (1, 0)))
    time, window, offset = np.ix_(np.array(times), np.array(grid.windows), np.array(grid.offsets))
    row, stop = time - times.start, time - offset + 1
    sums = running[row, stop.clip(0)] - running[row, (stop - window).clip(0)]
    return np.where(stop >= window, sums / window, np.nan)


def _regressions(triangle: Triangle, grid: Grid, times: range) -> tuple[Ints, Floats]:
    """[time, window, offset]: the winning sets, and their estimates with NaN where the average stands in."""
    from sterbefall.nowcasting.berlin.kernel import sweep

    shape = (len(times), len(grid.windows), len(grid.offsets))
    winners, estimates = np.zeros(shape, np.int64), np.full(shape, np.nan)
    partial = _by_block(triangle, grid.lag)
    known = np.ascontiguousarray(triangle.known_in(np.array(times)), dtype=float)
    windows, offsets = (grid.windows[0], grid.windows[-1]), (grid.offsets[0], grid.offsets[-1])
    exhaustive = len(triangle.districts) <= MOST_FOR_EXHAUSTIVE
    sweep(partial, known, times.start, grid.lag, windows, offsets, exhaustive, winners, estimates)
    estimates[partial[np.array(times) - grid.lag].sum(axis=1) == 0] = np.nan
    return winners, estimates


def _cached_regressions(triangle: Triangle, grid: Grid, times: range, cache: Cache) -> Floats:
    """Returns the estimates of `_regressions`, and searches only the times whose windows have changed."""

    def search(missing: list[int]) -> Iterator[bytes]:
        # The search is quickest on a run of consecutive times.
        for is_missing, run in groupby(times, missing.__contains__):
            if is_missing:
                span = list(run)
                _, estimates = _regressions(triangle, grid, range(span[0], span[-1] + 1))
                yield from (one.tobytes() for one in estimates)

    partial, reach = triangle.within(grid.lag), grid.windows[-1] + grid.offsets[-1]
    inputs = {
        time: (grid, partial[: time - grid.lag + 1][-reach:], known[: time + 1][-reach:])
        for time, known in zip(times, triangle.known_in(np.array(times)), strict=True)
    }
    shape = len(grid.windows), len(grid.offsets)
    return np.stack([np.frombuffer(entry).reshape(shape) for entry in cache.results(inputs, search)])


def _blocks(triangle: Triangle) -> Ints:
    """[district]: its bit in a set. Up to MOST_BLOCKS districts, each has its own."""
    count = len(triangle.districts)
    return np.arange(count) * min(count, MOST_BLOCKS) // count


def _by_block(triangle: Triangle, lag: int) -> Floats:
    starts = np.flatnonzero(np.diff(_blocks(triangle), prepend=-1))
    return np.ascontiguousarray(np.add.reduceat(triangle.within(lag), starts, axis=1), dtype=float)
