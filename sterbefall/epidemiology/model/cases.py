"""From the rows of a cases file to a full grid of regions and days, as it was known on the as-of day."""

import numpy as np

from sterbefall import weeks
from sterbefall.arrays import Floats, Ints
from sterbefall.epidemiology.model.observations import CaseRows, Regions
from sterbefall.errors import InputError
from sterbefall.notes import Note

SHORTEST_HISTORY = 56
_LONGEST_SILENCE = 14
_PATTERN_WEEKS = 6
_FASTEST_GROWTH = 3.0


def daily_cases(rows: CaseRows, regions: Regions, as_of: int) -> tuple[int, Floats, list[Note]]:
    """The day of the first case, and the cases (region, day) from then to the last report before `as_of`."""
    known = rows.day < as_of
    day, region, cases = rows.day[known], rows.region[known], rows.cases[known]
    first, last = _span(day, cases, as_of)
    shape = (len(regions.ids), last - first + 1)
    inside = day >= first
    cell = (region * shape[1] + day - first)[inside]
    grid = np.bincount(cell, cases[inside], shape[0] * shape[1]).astype(float).reshape(shape)
    listed = np.bincount(cell, minlength=grid.size).reshape(shape)
    notes = [
        *_late_end(last, as_of),
        *_repeats(listed),
        *_fill_gaps(grid, listed > 0, lists_zeros=bool((cases == 0).any()), first=first),
        *_settle_corrections(grid),
        *_silent_regions(grid, regions),
    ]
    return first, grid, notes


def _span(day: Ints, cases: Floats, as_of: int) -> tuple[int, int]:
    with_cases = day[cases > 0]
    length = int(day.max() - with_cases.min()) + 1 if len(with_cases) else 0
    if length < SHORTEST_HISTORY:
        raise InputError(
            f"The history is too short: {length} days from the first case to the last report before "
            f"{weeks.to_date(as_of)}. The model needs {SHORTEST_HISTORY}. Give more days or a later date."
        )
    first, last = int(with_cases.min()), int(day.max())
    if as_of - last > _LONGEST_SILENCE:
        raise InputError(
            f"The last report before {weeks.to_date(as_of)} is of {weeks.to_date(last)}, too old to look "
            f"ahead from. Give newer cases, or the as-of date {weeks.to_date(last + 1)}."
        )
    if len(np.unique(day[day > last - 28])) <= 4:
        raise InputError("The cases file has at most one date a week. The model needs daily cases.")
    return first, last


def _late_end(last: int, as_of: int) -> list[Note]:
    return [] if last == as_of - 1 else [Note("cases_end_early", {"date": str(weeks.to_date(last))})]


def _repeats(listed: Ints) -> list[Note]:
    count = int((listed > 1).sum())
    return [Note("repeated_rows", {"count": count})] if count else []


def _fill_gaps(grid: Floats, listed: np.ndarray, lists_zeros: bool, first: int) -> list[Note]:
    """In a file that leaves its zeros out, only a day without any row is a gap."""
    gap = ~listed if lists_zeros else np.broadcast_to(~listed.any(axis=0), listed.shape)
    notes = []
    if zeros := int((~listed & ~gap).sum()):
        notes.append(Note("absent_zeros", {"count": zeros}))
    days = np.flatnonzero(gap.any(axis=0))
    for day in days[days >= 7]:
        grid[gap[:, day], day] = np.maximum(grid[gap[:, day], day - 7], 0)
    if len(days):
        notes.append(Note("missing_days", {"count": len(days), "date": str(weeks.to_date(first + days[-1]))}))
    return notes


def _settle_corrections(grid: Floats) -> list[Note]:
    """A negative count withdraws the newest cases before it."""
    count = int((grid < 0).sum())
    if not count:
        return []
    kept = np.minimum.accumulate(grid.cumsum(axis=1)[:, ::-1], axis=1)[:, ::-1]
    grid[:] = np.diff(np.maximum(kept, 0), axis=1, prepend=0)
    return [Note("negative_cases", {"count": count})]


def _silent_regions(grid: Floats, regions: Regions) -> list[Note]:
    silent = np.flatnonzero(grid[:, -21:].sum(axis=1) == 0)
    if not len(silent):
        return []
    return [Note("silent_regions", {"count": len(silent), "example": regions.ids[silent[0]]})]


def weekday_pattern(cases: Floats) -> Floats:
    """Factors with mean 1 for a daily series; day i has factor i % 7."""
    recent = cases[-7 * _PATTERN_WEEKS - 6 :]
    smooth = np.convolve(recent, np.ones(7) / 7, "valid")
    weekday = np.arange(len(cases) - 3 - len(smooth), len(cases) - 3) % 7
    # One case on either side keeps a series of few cases near an even week.
    factors = (np.bincount(weekday, recent[3:-3]) + 1) / (np.bincount(weekday, smooth) + 1)
    return factors / factors.mean()


def without_weekdays(counts: Floats) -> Floats:
    """Centred weekly means of (region, day), since people do not catch a disease by office hours.

    The last three days have no such mean, and follow the whole country's growth over the last week.
    """
    sums = np.pad(counts, [(0, 0), (4, 0)]).cumsum(axis=1)
    centred = (sums[:, 7:] - sums[:, :-7]) / 7
    growth = (counts[:, -7:].sum() + 1) / (counts[:, -14:-7].sum() + 1)
    return np.hstack([centred, centred[:, -1:] * min(growth, _FASTEST_GROWTH) ** (np.arange(1, 4) / 7)])
