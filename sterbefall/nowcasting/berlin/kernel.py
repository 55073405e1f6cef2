"""Searches, in compiled code, for the set of districts with the highest R². A set is a bit mask.

With w weeks in the window, everything is kept as w² times a (co)variance: `gram` between districts,
`cov` between a district and the total, `spread` of a set's sum, `total_spread` of the total. These are
whole numbers, exact in a double, so a constant series has a spread of exactly 0. A set's R² is
cov² / (spread · total_spread), and its cov is the sum of its districts'.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

from sterbefall.arrays import Floats, Ints

TIE = 1e-12
LOW_BITS = 8  # sets are scanned in blocks that share all higher bits


def compiled(function: Callable[..., Any]) -> Any:
    """Keeps the machine code beside the package or in the user's cache. Where neither can be written, each
    run compiles anew: code that others could have left in a shared temporary folder must not be loaded.
    """
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:
        return njit(nogil=True, error_model="numpy")(function)


@compiled
def sweep(
    partial: Floats,  # [week, district]: reported within the lag
    known: Floats,  # [time, week]: totals at the times first_time, first_time + 1, ...
    first_time: int,
    lag: int,
    windows: tuple[int, int],  # first and last
    offsets: tuple[int, int],
    exhaustive: bool,
    winners: Ints,  # out [time, window, offset]; stays 0 where no set has an R²
    estimates: Floats,  # out, likewise
) -> None:
    """Finds the best set of districts, and its estimate, for every time, window and offset.

    It goes by the window's last week, since all times whose windows end there share the sets' spreads.
    """
    times, districts = len(known), partial.shape[1]
    sets = 1 << districts if exhaustive else 1
    spread, scratch, hits = np.empty(sets), np.empty(max(sets, districts)), np.empty(sets, np.int64)
    high, gram, cov = np.empty(sets), np.empty((districts, districts)), np.empty(districts)
    for end in range(max(first_time - offsets[1], 0), first_time + times - offsets[0]):
        lowest, highest = max(offsets[0], first_time - end), min(offsets[1], first_time + times - 1 - end)
        z, zz = np.zeros(districts), np.zeros((districts, districts))
        y, yy, zy = np.zeros(highest + 1), np.zeros(highest + 1), np.zeros((highest + 1, districts))
        best = 0
        for window in range(1, min(windows[1], end + 1) + 1):
            week = end - window + 1
            _add_week(partial[week], window, z, zz, gram)
            if exhaustive and window >= windows[0]:
                _spread_of_sets(gram, spread, scratch)
            for offset in range(lowest, highest + 1):
                time = end + offset - first_time
                total = known[time, week]
                y[offset] += total
                yy[offset] += total * total
                for d in range(districts):
                    zy[offset, d] += partial[week, d] * total
                    cov[d] = window * zy[offset, d] - z[d] * y[offset]
                total_spread = window * yy[offset] - y[offset] ** 2
                if window < windows[0] or total_spread <= 0:
                    continue
                if exhaustive:
                    best = _best_of_all(cov, spread, total_spread, best, scratch, high, hits)
                    set_spread = spread[best]
                else:
                    best, set_spread = _best_by_steps(cov, gram, total_spread, scratch)
                if best:
                    slope = _sum_over(cov, best) / set_spread
                    above_mean = _sum_over(partial[end + offset - lag], best) - _sum_over(z, best) / window
                    cell = (time, window - windows[0], offset - offsets[0])
                    winners[cell], estimates[cell] = best, y[offset] / window + slope * above_mean


@compiled
def _add_week(counts: Floats, window: int, z: Floats, zz: Floats, gram: Floats) -> None:
    for d in range(len(z)):
        z[d] += counts[d]
    for d in range(len(z)):
        for other in range(len(z)):
            zz[d, other] += counts[d] * counts[other]
            gram[d, other] = window * zz[d, other] - z[d] * z[other]


@compiled
def _sum_over(values: Floats, members: int) -> float:
    total = 0.0
    for d in range(len(values)):
        total += values[d] * (members >> d & 1)
    return total


@compiled
def _sums_of_sets(values: Floats, sums: Floats) -> None:
    sums[0] = 0.0
    for d in range(len(values)):
        value, without, including = values[d], sums[: 1 << d], sums[1 << d :]
        for members in range(len(without)):
            including[members] = without[members] + value


@compiled
def _spread_of_sets(gram: Floats, spread: Floats, shared: Floats) -> None:
    """A constant set gets an infinite spread, so that it never reaches a positive R²."""
    spread[0] = 0.0
    for d in range(len(gram)):
        _sums_of_sets(gram[d, :d], shared)
        own, without, including = gram[d, d], spread[: 1 << d], spread[1 << d :]
        for members in range(len(without)):
            including[members] = without[members] + 2 * shared[members] + own
    for members in range(len(spread)):
        spread[members] = spread[members] if spread[members] > 0 else np.inf


@compiled
def _count_reaching(low: Floats, high: float, spread: Floats, bar: float) -> int:
    """The hot loop: no division and no branch, so that it compiles to vector instructions."""
    count = 0
    for members in range(len(spread)):
        cov = high + low[members]
        count += cov * cov >= bar * spread[members]
    return count


@compiled
def _best_of_all(
    cov: Floats, spread: Floats, total_spread: float, guess: int, low: Floats, high: Floats, hits: Ints
) -> int:
    """The neighbouring fit's winner sets a bar that few sets reach; only their blocks are read one by one."""
    bits = min(LOW_BITS, len(cov))
    size = 1 << bits
    _sums_of_sets(cov[:bits], low)
    _sums_of_sets(cov[bits:], high)
    tie, found = TIE * total_spread, 0
    top = guessed = _sum_over(cov, guess) ** 2 / spread[guess]
    for block in range(len(spread) >> bits):
        start = block << bits
        count = _count_reaching(low, high[block], spread[start : start + size], top - tie)
        if count == 1 and guess >> bits == block and top == guessed and top > tie:
            hits[found], found = guess, found + 1
        elif count:
            for members in range(start, start + size):
                square = (high[block] + low[members - start]) ** 2
                if square >= (top - tie) * spread[members] and spread[members] < np.inf:
                    top = max(top, square / spread[members])
                    hits[found], found = members, found + 1
    best = 0
    for members in hits[:found]:
        square = (high[members >> bits] + low[members & size - 1]) ** 2
        if square >= (top - tie) * spread[members] and (best == 0 or _comes_first(members, best)):
            best = members
    return best


@compiled
def _size(members: int) -> int:
    size = 0
    while members:
        members, size = members & members - 1, size + 1
    return size


@compiled
def _comes_first(one: int, other: int) -> bool:
    """The smaller set, then the one that holds the first district in which they differ."""
    if _size(one) != _size(other):
        return _size(one) < _size(other)
    differing = one ^ other
    return one & differing & -differing != 0


@compiled
def _best_by_steps(cov: Floats, gram: Floats, total_spread: float, shared: Floats) -> tuple[int, float]:
    """From no district, add or drop the one that raises R² most until none does; then try all together."""
    districts, tie = len(cov), TIE * total_spread
    members, set_cov, set_spread, top = 0, 0.0, 0.0, -1.0 - tie
    shared[:districts] = 0.0  # each district's covariance with the set's sum
    while True:
        move = -1
        for d in range(districts):
            sign = 1 - 2 * (members >> d & 1)
            spread, square = set_spread + 2 * sign * shared[d] + gram[d, d], (set_cov + sign * cov[d]) ** 2
            if spread > 0 and square > (top + tie) * spread:
                move, top = d, square / spread
        if move < 0:
            break
        sign = 1 - 2 * (members >> move & 1)
        set_cov += sign * cov[move]
        set_spread += 2 * sign * shared[move] + gram[move, move]
        members ^= 1 << move
        for d in range(districts):
            shared[d] += sign * gram[move, d]
    spread_of_all = gram.sum()
    if spread_of_all > 0 and cov.sum() ** 2 > (top + tie) * spread_of_all:
        return (1 << districts) - 1, spread_of_all
    return members, set_spread
