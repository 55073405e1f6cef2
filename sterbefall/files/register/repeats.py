"""Deliveries that are given twice. Two equal rows are two deaths; only whole deliveries can be told apart."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.files.register.tally import KEYS, run_starts
from sterbefall.notes import Note

_DELIVERY = ["report", "district"]
_FEWEST_EQUAL = 5  # rows; fewer may agree by chance
_FEWEST_SIMILAR = 20
_SIMILAR = 0.8
_FALSE_ALARMS = 1e-3  # per register


def between_parts(
    tallies: list[pd.DataFrame], names: Sequence[str], action: str | None
) -> tuple[list[pd.DataFrame], list[Note]]:
    """Where a later file repeats an earlier one, the deaths that both have are taken from the earlier."""
    if len(tallies) == 1:
        return tallies, []
    left = [rows[rows["count"] != 0] for rows in tallies]  # zeros agree without being repeats
    once, findings, deaths = list(tallies), [], 0
    for later, partners in _partners(left):
        for earlier, both in _repeated(left, later, partners, names, action):
            common = _common(both["count"], both["again"]).set_axis(both["index"])
            rest = left[earlier]["count"].sub(common, fill_value=0).astype(np.int64)
            once[earlier] = left[earlier] = left[earlier].assign(count=rest)[rest != 0]
            findings.append(f"{names[later]} repeats {names[earlier]}")
            deaths += int(common.sum())
    if not findings:
        return tallies, []
    return tallies if action == "keep" else once, [_note(findings, deaths, action != "keep", True)]


def _partners(tallies: list[pd.DataFrame]) -> Iterator[tuple[int, list[int]]]:
    """Each part, and the earlier ones that have rows left for some of its report dates and districts."""
    holders: dict[tuple[int, int], set[int]] = defaultdict(set)
    for later, rows in enumerate(tallies):
        own = [
            (day, district) for day, district in rows[_DELIVERY].to_numpy()[_delivery_starts(rows)].tolist()
        ]
        partners = {part for delivery in own for part in holders[delivery]}
        if alive := sorted(part for part in partners if len(tallies[part])):
            yield later, alive
        for delivery in own:
            holders[delivery].add(later)


def _repeated(
    tallies: list[pd.DataFrame], later: int, partners: list[int], names: Sequence[str], action: str | None
) -> Iterator[tuple[int, pd.DataFrame]]:
    """The earlier parts that the later one repeats, each with the rows that are in both."""
    new, fewest = tallies[later], _FEWEST_EQUAL if action == "drop" else _FEWEST_SIMILAR
    old = pd.concat({part: tallies[part] for part in partners}, names=["part", "index"]).reset_index()
    both = old.merge(new[[*KEYS, "count"]].rename(columns={"count": "again"}))
    for earlier, equal in sorted(Counter(both["part"][both["count"] == both["again"]].tolist()).items()):
        all_equal = equal == len(tallies[earlier]) == len(new)
        if equal < _FEWEST_EQUAL and not all_equal:
            continue
        sizes = _shared_rows(tallies[earlier], new), _shared_rows(new, tallies[earlier])
        exact = equal == max(sizes)
        if not exact and equal < max(fewest, _SIMILAR * min(sizes)):
            continue
        if not exact and action is None:
            raise InputError(
                f"{names[later]} repeats most of the rows that {names[earlier]} has for the same report "
                "dates, but not all. If one corrects the other, remove the wrong one. Otherwise give "
                "--repeated drop to count once what both have, or --repeated keep to count it twice."
            )
        yield earlier, both[both["part"] == earlier]


def _shared_rows(rows: pd.DataFrame, other: pd.DataFrame) -> int:
    return len(rows[_DELIVERY].merge(other[_DELIVERY].iloc[_delivery_starts(other)]))


def _common(count: pd.Series, again: pd.Series) -> pd.Series:
    """The smaller of two counts, or of two withdrawals. A count and a withdrawal have nothing in common."""
    return count.clip(again.clip(upper=0), again.clip(lower=0))


def _delivery_starts(rows: pd.DataFrame) -> np.ndarray:
    return run_starts(*(rows[name].to_numpy() for name in _DELIVERY))


def within_part(rows: pd.DataFrame, name: str, action: str | None) -> tuple[pd.DataFrame, list[Note]]:
    """Finds report dates, or a district's share of one, with more rows in pairs than chance allows."""
    count = rows["count"].to_numpy()
    doubled = _doubled(rows)
    if not doubled.any():
        return rows, []
    days = [
        f"in {name}, the rows reported on {weeks.to_date(day)} come in pairs"
        for day in np.unique(rows["report"][doubled])
    ]
    note = _note(days, int(count[doubled].sum() // 2), action == "drop", action is not None)
    return rows.assign(count=np.where(doubled, count // 2, count)) if action == "drop" else rows, [note]


def _doubled(rows: pd.DataFrame) -> np.ndarray:
    copies, district = rows["rows"].to_numpy(), rows["district"].to_numpy()
    paired = (copies % 2 == 0) & (rows["count"].to_numpy() % 2 == 0)
    doubled = np.zeros(len(rows), bool)
    if not paired.any():
        return doubled
    chance = np.clip(np.bincount(district, paired) / np.maximum(np.bincount(district), 1), 0.1, 0.5)
    surprise = (-np.log(chance)).astype(np.float32)[district]
    for starts in (np.array([0]), run_starts(rows["report"].to_numpy()), _delivery_starts(rows)):
        found = np.logical_and.reduceat(paired, starts) & (np.gcd.reduceat(copies, starts) == 2)
        found &= np.add.reduceat(surprise, starts) > np.log(len(starts) / _FALSE_ALARMS)
        doubled |= np.repeat(found, np.diff(starts, append=len(rows)))
    return doubled


def _note(findings: list[str], deaths: int, dropped: bool, settled: bool) -> Note:
    return Note(
        "repeated-delivery",
        {
            "count": deaths,
            "dropped": dropped,
            "findings": "; ".join(findings[:3]),
            "more": len(findings[3:]),
            "settled": settled,
        },
    )
