"""Rows such as Insgesamt, 00+ or Berlin, which beside their parts would count each death twice."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from sterbefall.arrays import Ints
from sterbefall.baseline.ages import parse_bands
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Mask, combinations
from sterbefall.files.columns.vocabulary import hints_at_total, is_total
from sterbefall.files.register.row_dates import Days
from sterbefall.files.table.sums import Sum, cross_counts, find_sums
from sterbefall.notes import Note, listed

Categories = Mapping[str, tuple[np.ndarray, Sequence[str]]]  # by heading: each row's position, and the labels
FILES = "the input"  # the heading under which files and sheets are tested like labels


def without_totals(
    columns: Categories, days: Days, count: np.ndarray, keep: Mask, action: str | None
) -> tuple[Mask, list[Note]]:
    """In a table of margins, the earliest of the columns keeps its parts."""
    notes: list[Note] = []
    pending = list(columns)
    cell = combinations([days.death, days.report])[0] if columns else count
    while action != "keep" and pending:
        found = {}
        for heading in pending:
            sums = _sums(*columns[heading], cell, count * keep)
            # A file that others repeat in part is a delivery given twice, which has rules of its own.
            found[heading] = [one for one in sums if (heading, one.fit) != (FILES, "partly")]
            if found[heading] and all(one.fit == "exact" for one in found[heading]):
                pending.remove(heading)
                break
        else:  # a doubt may go once another column has lost its totals, so doubts come last
            heading = next((heading for heading in pending if found[heading]), "")
            if not heading:
                break
            pending.remove(heading)
        codes, labels = columns[heading]
        sizes = np.bincount(codes, count * keep, len(labels)).astype(np.int64)
        notes.append(_settle(found[heading], heading, labels, sizes, action))
        keep = keep & ~np.isin(codes, [one.label for one in found[heading]])
    for heading in pending if action is None else ():
        codes, labels = columns[heading]
        for label in (name for name in labels if is_total(name) and len(labels) > 1):
            if 0 < (size := count[keep & (codes == labels.index(label))].sum()) < count[keep].sum():
                notes.append(Note("no-totals", {"label": label, "column": heading, "count": int(size)}))
    return keep, notes


def _sums(codes: np.ndarray, labels: Sequence[str], cell: Ints, count: np.ndarray) -> Iterator[Sum]:
    hinted = np.array([hints_at_total(label) for label in labels])
    bands = list(parse_bands(labels).values())
    named = dict.fromkeys(np.flatnonzero(hinted).tolist(), ~hinted)
    for place, band in enumerate(bands):
        if band and not band.is_single:
            held = np.array([bool(other and other != band and band.holds(other)) for other in bands])
            named |= {place: held} if held.any() else {}
    for one in find_sums(cross_counts(cell, codes, count, len(labels)), named):
        name = labels[one.label]  # of several words, it may be a large part: Berlin insgesamt
        if one.fit != "holds" or is_total(name) or " " not in name or bands[one.label]:
            yield one


def _settle(found: list[Sum], heading: str, labels: Sequence[str], sizes: Ints, action: str | None) -> Note:
    for one in found:
        parts = listed([repr(labels[part]) for part in np.flatnonzero(one.parts).tolist()])
        if one.fit == "divided":
            raise InputError(
                f"The rows {labels[one.label]!r}, {parts} in {heading} divide the same deaths in two ways, "
                "so each would count twice. Keep the rows of one division."
            )
        if one.fit != "exact" and action is None:
            raise InputError(
                f"The rows {labels[one.label]!r} in {heading} seem to count the same deaths as {parts}, "
                f"but are not just their sum: {sizes[one.label]:,} against {sizes[one.parts].sum():,}. Give "
                "--totals drop to leave them out, or --totals keep if they hold deaths of their own."
            )
    totals = [one.label for one in found]
    size = int(sizes[totals].sum())
    return Note(
        "total-rows",
        {
            "labels": [repr(labels[label]) for label in totals],
            "column": heading,
            "count": size,
            "others": int(sizes.sum()) - size,
        },
    )
