"""Chooses from their usual size which groups are pooled, and over how many weeks they are summed.

The table is made coarse enough that a small count is rare.
"""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from sterbefall import weeks
from sterbefall.baseline import ages
from sterbefall.edition.band import year_of
from sterbefall.edition.edition import POOLED, Edition, Pooling
from sterbefall.edition.masking.stand_ins import YEAR, usual_size
from sterbefall.notes import Note

AGE = "age"
_LENGTHS = (1, 4, 13)  # weeks in a period
_MOST_POOLED = 1 / 3  # if groups that are too small hold more of the deaths, a longer period is taken
_LEEWAY = 2  # a pooling is kept until a group has halved or doubled against the minimum
_BLOCKS = 3  # that an edition shows


def minimum_size(below: int) -> int:
    """Returns the least usual size of a published cell. Its Poisson chance of being small is under 0.1%."""
    return 2 * below + 6


def choose(column: str, counts: pd.DataFrame, below: int, last: Edition | None) -> Pooling:
    """Keeps the last edition's pooling of a column while it fits, or else makes a new one.

    `counts` is by week, with a column for each group that is in use, in reading order.
    """
    sizes, minimum = pd.Series(usual_size(counts), counts.columns), minimum_size(below)
    old = last and _pooling_of(last, column)
    if old and old.below == below and _fits(old, column, sizes, counts.tail(YEAR).sum()):
        return old
    new = Pooling(below, *_design(column, sizes, minimum))
    if not (last and old):
        return new
    if old.weeks == new.weeks and _cells(old, sizes.index) == _cells(new, sizes.index):
        return replace(new, since=old.since, counted=old.counted)
    # Two tables of the same weeks with different cells would give the small cells by subtraction.
    return replace(new, since=weeks.iso_label(last.last_week + 1))


def _pooling_of(last: Edition, column: str) -> Pooling | None:
    """An edition of 0.2.0 has no pooling, and gave each group by the week."""
    if column in last.pooling or last.groups.empty:
        return last.pooling.get(column)
    codes = last.groups.loc[last.groups["by"] == column, "group"]
    return Pooling(0, 1, {code: [code] for code in codes}) if len(codes) else None


def _fits(old: Pooling, column: str, sizes: pd.Series, in_a_year: pd.Series) -> bool:
    minimum = minimum_size(old.below)
    cells = sizes.groupby(old.pool_of).sum() * old.weeks
    length, pools = _design(column, sizes, _LEEWAY * minimum)
    has_shrunk = len(old.pools) > 1 and cells.min() < minimum / _LEEWAY
    has_grown = length < old.weeks or (length == old.weeks and len(pools) > len(old.pools))
    has_new_group = (in_a_year[old.unlisted(sizes.index)] >= minimum).any()
    return not (has_shrunk or has_grown or has_new_group)


def _cells(pooling: Pooling, codes: pd.Index) -> set[tuple[str, ...]]:
    return {tuple(members) for members in codes.groupby(codes.map(pooling.pool_of)).values()}


def _design(column: str, sizes: pd.Series, minimum: float) -> tuple[int, dict[str, list[str]]]:
    """Returns the shortest period that needs little pooling, and the members of each pool."""
    for length in _LENGTHS:
        pools = _pooled(sizes, minimum / length, by_neighbour=column == AGE)
        if len(pools) > 1 and sizes[sizes * length < minimum].sum() <= _MOST_POOLED * sizes.sum():
            break
    return length, {_code(column, pool): pool for pool in pools}


def _pooled(sizes: pd.Series, minimum: float, by_neighbour: bool) -> list[list[str]]:
    """Merges the smallest pool with the next smallest, or its smaller neighbour, until none is too small."""
    pools, totals = [[code] for code in sizes.index], sizes.tolist()
    while len(pools) > 1 and min(totals) < minimum:
        smallest = totals.index(min(totals))
        others = [at for at in range(len(pools)) if at != smallest]
        if by_neighbour:
            others = [at for at in others if abs(at - smallest) == 1]
        first, second = sorted([smallest, min(others, key=totals.__getitem__)])
        pools[first] += pools.pop(second)
        totals[first] += totals.pop(second)
    return [sorted(pool, key=sizes.index.get_loc) for pool in pools]


def _code(column: str, members: list[str]) -> str:
    """Joins the members' codes. Neighbouring ages become one band."""
    bands = [band for code in members if column == AGE and (band := ages.parse_band(code))]
    if len(bands) > 1:
        members = [str(ages.Band(bands[0].start, bands[-1].stop)), *members[len(bands) :]]
    return POOLED.join(members)


def blocks(length: int, last_week: int) -> list[range]:
    """Returns the newest complete blocks of the ISO year, oldest first. Week 53 joins the last block."""
    found: list[range] = []
    for year in (year_of(last_week) - 1, year_of(last_week)):
        starts = [weeks.iso_week(year, number) for number in range(1, YEAR, length)]
        found += map(range, starts, [*starts[1:], weeks.iso_week(year + 1, 1)])
    return [block for block in found if block[-1] <= last_week][-_BLOCKS:]


def notes_on(column: str, pooling: Pooling, codes: Iterable[str], has_rows: bool) -> list[Note]:
    """Says how a column is published, if that is not group by group and week by week."""
    facts = {"by": column, "minimum": minimum_size(pooling.below)}
    if len(pooling.pools) < 2:
        return [Note("groups-too-small", facts, lags=())]
    notes = [] if has_rows else [Note("groups-resume", facts, lags=())]
    if pooled := [code for code, members in pooling.pools.items() if len(members) > 1]:
        notes.append(Note("pooled", facts | {"pools": pooled}, lags=()))
    if pooling.weeks > 1:
        notes.append(Note("blocks", facts | {"length": pooling.weeks}, lags=()))
    if unlisted := pooling.unlisted(codes):
        host = pooling.pool_of(unlisted[0])
        notes.append(Note("unlisted-groups", facts | {"codes": unlisted, "pool": host}, lags=()))
    return notes
