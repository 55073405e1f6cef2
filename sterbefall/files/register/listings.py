"""What the rows of one cell show, from each date of report to the next: that they are cumulative, that they
are listed only when they change, or that one corrects another."""

import numpy as np

from sterbefall.arrays import Ints
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Mask, combinations
from sterbefall.files.options import ParsedOptions
from sterbefall.files.register.row_dates import Days
from sterbefall.files.register.snapshots import CUMULATIVE
from sterbefall.files.table.scan import Scan

_RECENT = 200  # days of death, which are enough to tell reports from cumulative counts


def follow_cells(
    rows: Scan,
    days: Days,
    columns: tuple[list[Ints], list[Ints]],
    count: Ints,
    keep: Mask,
    layout: str,
    settings: ParsedOptions,
) -> tuple[Ints, Mask, str]:
    """`columns` are the known categories, and the others. Counts listed only on a change become reports."""
    at = np.flatnonzero(keep & ((layout == "snapshots") | (days.death > days.death[keep].max() - _RECENT)))
    cell = _cells(days.death[at], days.report[at], *([codes[at] for codes in kind] for kind in columns))
    order = np.lexsort((days.report[at], cell))
    at, follows = at[order], np.diff(cell[order]) == 0
    twice = follows & (np.diff(days.report[at]) == 0)
    if layout == "reports":
        step, runs = np.diff(count[at])[follows & ~twice], (follows[1:] & follows[:-1]).sum()
        if not settings.layout and runs >= 20 and (step > 0).sum() > max(10 * (step < 0).sum(), 20):
            raise InputError(CUMULATIVE.format(rows.origin.name, "those of a date of death hardly ever fall"))
        return count, keep, layout
    if twice.any():
        keep = _without_corrected(rows, at[:-1][twice], at[1:][twice], count, keep, settings.repeated)
        at, follows = at[keep[at]], np.diff(cell[order][keep[at]]) == 0
    if not _lists_changes(days.report[at], count[at], follows):
        return count, keep, layout
    changes = count.copy()
    changes[at[1:]] -= count[at[:-1]] * follows
    return changes, keep, "changes"


def _cells(death: Ints, report: Ints, known: list[Ints], others: list[Ints]) -> Ints:
    """A further column is part of a cell only if it tells many rows apart. A rate or a remark does not."""
    cell = combinations([death, *known])[0]
    for codes in sorted(others, key=np.ptp):
        if len(combinations([cell, report, codes])[1]) > 1.1 * len(combinations([cell, report])[1]):
            cell = combinations([cell, codes])[0]
    return cell


def _lists_changes(report: Ints, count: Ints, follows: Mask) -> bool:
    """Cells are missing from the next snapshot; and they rise whenever listed, or often come back."""
    snapshot = np.unique(report, return_inverse=True)[1]
    step, pause = np.diff(count)[follows], np.diff(snapshot)[follows]
    if len(step) < 10 or not pause.all():
        return False
    unlisted = (pause > 1).sum() + (snapshot[np.append(~follows, True)] < snapshot.max()).sum()
    rises = (step > 0).sum()
    is_sparse = rises >= 0.7 * len(step) or np.mean(pause > 1) >= 0.2
    return bool(unlisted >= 0.1 * len(count) and rises >= 0.7 * (step != 0).sum() and is_sparse)


def _without_corrected(
    rows: Scan, first: Ints, second: Ints, count: Ints, keep: Mask, action: str | None
) -> Mask:
    """Within one table. Several tables may each hold a share of a snapshot, and single deaths add up too."""
    part = np.searchsorted(rows.starts, first, "right") - 1
    alike = second < rows.starts[part + 1]
    if action == "keep" or not alike.any() or count[keep].max() <= 1:
        return keep
    if action is None:
        table, lines = rows.parts[part[alike][0]], rows.lines[[first[alike][0], second[alike][0]]]
        raise InputError(
            f"{table.name}, {table.unit}s {lines[0]} and {lines[1]}: one snapshot has the same cell twice "
            f"({alike.sum():,} such cases). Give --repeated drop if the later row corrects the earlier, or "
            "--repeated keep if they add up."
        )
    keep = keep.copy()
    keep[first[alike]] = False
    return keep
