"""Deliveries that are given twice. Two equal rows are two deaths; only whole deliveries can be told apart."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.files.registers.tally import KEYS, run_starts
from sterbefall.notes import Note

_DELIVERY = ["report", "district"]
_FEWEST_EQUAL = 5  # rows; fewer may agree by chance
_FEWEST_SIMILAR = 20
_SIMILAR = 0.8
_FALSE_ALARMS = 1e-3  # per register


def between_parts(
    tallies: list[pd.DataFrame], names: Sequence[str], action: str | None
) -> tuple[list[pd.DataFrame], list[Note]]:
    """Where a later file repeats an earlier one's report dates and districts, only the later counts."""
    if len(tallies) == 1:
        return tallies, []
    tallies, repeats = list(tallies), []
    for earlier, later, rows, equal, sizes in _overlaps(tallies):
        whole = equal == len(tallies[earlier]) == len(tallies[later])
        exact = equal == max(sizes) and (equal >= _FEWEST_EQUAL or whole)
        if not exact and equal < max(_FEWEST_SIMILAR, _SIMILAR * min(sizes)):
            continue
        if not exact and action is None:
            raise InputError(
                f"{names[later]} repeats most of the rows that {names[earlier]} has for the same report "
                "dates, but not all. Remove one of them, or give --repeated drop to count only the rows of "
                f"{names[later]} there, or --repeated keep to count both."
            )
        repeats.append((earlier, rows, f"{names[later]} repeats {names[earlier]}"))
    if not repeats:
        return tallies, []
    note = _note(
        [text for *_, text in repeats],
        sum(int(tallies[part]["count"][rows].sum()) for part, rows, _ in repeats),
        action != "keep",
    )
    if action != "keep":
        for part, rows, _ in repeats:
            tallies[part] = tallies[part].drop(rows)
    return tallies, [note]


def _overlaps(tallies: list[pd.DataFrame]) -> Iterator[tuple[int, int, pd.Index, int, tuple[int, int]]]:
    """Two parts that share deliveries, the earlier one's rows there, how many agree, and both sizes."""
    deliveries = pd.concat(
        [rows[_DELIVERY].iloc[_delivery_starts(rows)].assign(later=part) for part, rows in enumerate(tallies)]
    )
    deliveries["earlier"] = deliveries.groupby(_DELIVERY)["later"].shift().to_numpy()
    for (earlier, later), shared in deliveries.dropna().groupby(["earlier", "later"]):
        old, new = (tallies[int(part)].reset_index().merge(shared[_DELIVERY]) for part in (earlier, later))
        equal = len(old.merge(new, on=[*KEYS, "count"]))
        yield int(earlier), int(later), pd.Index(old["index"]), equal, (len(old), len(new))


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
    note = _note(days, int(count[doubled].sum() // 2), action == "drop")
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


def _note(findings: list[str], deaths: int, dropped: bool) -> Note:
    more = f" (and {len(findings) - 3} more such cases)" if len(findings) > 3 else ""
    outcome = (
        f"The {deaths:,} deaths are counted once; --repeated keep counts them twice."
        if dropped
        else f"The {deaths:,} deaths are counted TWICE; --repeated drop counts them once."
    )
    text = f"A delivery seems to be given twice: {'; '.join(findings[:3])}{more}. {outcome}"
    return Note("repeated-delivery", text, {"count": deaths, "dropped": dropped})
