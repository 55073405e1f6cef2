"""Leaves out a register's rows such as Insgesamt, 00+ or Berlin, which would count each death twice."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from sterbefall.arrays import Ints
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Mask
from sterbefall.files.columns.vocabulary import hints_at_total, is_total
from sterbefall.files.table.sums import Sum, cross_counts, find_sums
from sterbefall.notes import Note, listed

Categories = Mapping[str, tuple[np.ndarray, Sequence[str]]]  # by heading: each row's position, and the labels
FILES = "the input"  # the heading under which files and sheets are tested like labels
_LEAST_LISTED = 0.8  # the share of a total that its parts must hold, to take its place without an option


def without_totals(
    columns: Categories, cell: Ints, district: np.ndarray, count: np.ndarray, keep: Mask, action: str | None
) -> tuple[Mask, list[Note]]:
    """Returns the rows that are no totals. In a table of margins, the earliest column keeps its parts."""
    notes: list[Note] = []
    pending = list(columns) if action != "keep" else []
    while found := {
        heading: sums
        for heading in pending
        if (sums := list(_sums(heading, *columns[heading], cell, district, count * keep)))
    }:
        # A doubt may go once another column has lost its totals, so doubts come last.
        heading = min(
            found, key=lambda name: max({"exact": 0, "named": 2}.get(one.fit, 1) for one in found[name])
        )
        pending.remove(heading)
        codes, labels = columns[heading]
        sizes = np.bincount(codes, count * keep, len(labels)).astype(np.int64)
        totals = [one for one in found[heading] if _is_left_out(one, heading, labels, sizes, action)]
        notes += [
            Note("no-totals", {"label": labels[one.label], "column": heading, "count": int(sizes[one.label])})
            for one in found[heading]
            if one.fit == "named" and not action
        ]
        if places := [one.label for one in totals]:
            facts = {
                "labels": [repr(labels[place]) for place in places],
                "column": heading,
                "count": int(sizes[places].sum()),
                "others": int(np.delete(sizes, places).sum()),
                "settled": bool(action) or all(one.fit == "exact" for one in totals),
            }
            notes.append(Note("total-rows", facts))
            keep = keep & ~np.isin(codes, places)
    return keep, notes


def _sums(
    heading: str,
    codes: np.ndarray,
    labels: Sequence[str],
    cell: Ints,
    district: np.ndarray,
    count: np.ndarray,
) -> Iterator[Sum]:
    for one in find_sums(cross_counts(cell, codes, count, len(labels)), labels, heading):
        # A file that others repeat is a delivery given twice, which has rules of its own.
        is_delivery = heading == FILES and one.fit in ("partly", "twin")
        if is_delivery or (
            one.fit == "holds" and " " in labels[one.label]
        ):  # Berlin insgesamt is a large part
            continue
        # Some districts may give all ages in one row, and the others each age.
        is_apart = (
            one.fit == "loose"
            and codes is not district
            and not np.isin(district[codes == one.label], district[one.parts[codes]]).any()
        )
        yield replace(one, fit="named") if is_apart else one


def _is_left_out(one: Sum, heading: str, labels: Sequence[str], sizes: Ints, action: str | None) -> bool:
    """Decides on one label, and refuses where neither its name nor its sums settle it."""
    name, parts = (
        labels[one.label],
        listed([repr(labels[part]) for part in np.flatnonzero(one.parts).tolist()]),
    )
    if one.fit == "divided":
        raise InputError(
            f"The rows {name!r}, {parts} in {heading} divide the same deaths in two ways, "
            "so each would count twice. Keep the rows of one division."
        )
    size, listed_size = sizes[one.label], sizes[one.parts].sum()
    is_plain = (
        is_total(name) or (one.fit == "near" and hints_at_total(name))
    ) and listed_size >= _LEAST_LISTED * size
    if not (action or is_plain or one.fit in ("exact", "twin", "named")):
        raise InputError(
            f"The rows {name!r} in {heading} seem to count the same deaths as {parts}, "
            f"but are not just their sum: {size:,} against {listed_size:,}. Give "
            "--totals drop to leave them out, or --totals keep if they hold deaths of their own."
        )
    return one.fit != "named" or action == "drop"
