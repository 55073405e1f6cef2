"""From what an office saved to a checked register."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.files.formats.opening import find_header, open_pages
from sterbefall.files.options import Data, ParsedOptions, ReadOptions, parse_options
from sterbefall.files.register import counts, repeats, snapshots
from sterbefall.files.register.columns import AGE, BIRTHS, DISTRICT, SEX, request_for
from sterbefall.files.register.rows import Rows, read_rows
from sterbefall.files.register.tally import join
from sterbefall.files.sources import limits
from sterbefall.files.sources.sources import Inputs, gather
from sterbefall.files.table.faults import Fault
from sterbefall.files.table.header import Request
from sterbefall.files.table.scan import Part
from sterbefall.notes import Note
from sterbefall.register import Register

_SURELY_SUMMED = 500  # rows; a list of single deaths this long has two on one day in one office


@dataclass(frozen=True, eq=False)
class Inspection:
    """A register, and how it was read."""

    register: Register
    parts: list[Part]
    forms: dict[str, str]  # by column
    rows: int
    faults: list[Fault]


def read_register(
    data: Data | Inputs,
    *,
    by: str | Sequence[str] | None = None,
    week_start: int | None = None,
    **reading: Unpack[ReadOptions],
) -> Register:
    """`week_start` is the weekday on which the user has said that weeks begin, with 0 for Monday."""
    return inspect_register(data, by, parse_options(reading), week_start).register


def group_columns(data: Data | Inputs, **reading: Unpack[ReadOptions]) -> tuple[str, ...]:
    """Those of age, sex and district that the first table has. Of a pipe, pass what `gather` gives."""
    settings = parse_options(reading)
    request, _ = request_for((), settings)
    pages = open_pages(gather(data).items[0], settings, request)
    header = max(
        (find_header(page, request).header for page in pages if page.head), key=request.fit, default=[]
    )
    named = Request(
        (), {AGE.name: settings.column[BIRTHS[0]]} if BIRTHS[0] in settings.column else settings.column
    )
    return tuple(column.name for column in (AGE, SEX, DISTRICT) if named.positions(column, header))


def inspect_register(
    data: Data | Inputs,
    by: str | Sequence[str] | None,
    settings: ParsedOptions,
    week_start: int | None = None,
) -> Inspection:
    names: Any = by if isinstance(by, list | tuple) else [] if by is None else [by]
    rows = read_rows(data, names, settings, week_start)
    reports, notes = _reports(rows, settings)
    _check_span(reports, rows.origin.name)
    district, used = _used(reports["district"], rows.districts)
    joined = [", ".join(labels) for labels in zip(*rows.splits.values(), strict=True)]
    group, present = _used(reports["group"], joined) if names else (None, [])
    death, report, count = (reports[name].to_numpy(np.int64) for name in ("death", "report", "count"))
    balance = rows.origin.balance
    for note in notes:
        if note.kind == "early-deaths" or note.facts.get("dropped"):
            balance = balance.without(
                "repeated" if "dropped" in note.facts else "backlog", note.facts["count"]
            )
    rest = "earlier-snapshots" if rows.layout == "snapshots" else "unexplained"
    register = Register(
        death,
        report,
        count,
        district,
        tuple(rows.districts[code] for code in used),
        group,
        tuple(joined[code] for code in present),
        replace(rows.origin, balance=balance.without(rest, balance.counted - count.sum())),
        (*rows.notes, *notes),
        {name: tuple(labels[code] for code in present) for name, labels in rows.splits.items()},
        *rows.periods,
    )
    return Inspection(register, rows.parts, rows.forms, rows.count, rows.faults)


def _reports(rows: Rows, settings: ParsedOptions) -> tuple[pd.DataFrame, list[Note]]:
    names = [rows.parts[number].name for number in rows.tallies]
    if "count" not in settings.column:
        for number, tally in rows.tallies.items():
            counts.check_tally(rows.parts[number], tally)
    tallies, notes = [], []
    for name, tally in zip(names, rows.tallies.values(), strict=True):
        tally, found = repeats.within_part(tally, name, settings.repeated)
        tallies.append(tally)
        notes += found
    tallies, found = repeats.between_parts(tallies, names, settings.repeated)
    joined = join(tallies)
    if rows.layout != "reports":
        reports, layout_notes = snapshots.to_reports(
            joined, rows.origin.name, rows.layout, bool(settings.layout)
        )
        return reports, notes + found + layout_notes
    if settings.layout is None:
        snapshots.refuse_if_cumulative(joined, rows.origin.name)
    return joined, notes + found + ([] if "count" in settings.column else _unread_counts(rows))


def _unread_counts(rows: Rows) -> list[Note]:
    for number, tally in rows.tallies.items():
        part = rows.parts[number]
        if "count" not in part.places and len(tally) >= _SURELY_SUMMED and tally["rows"].max() == 1:
            for name in counts.possible_counts(part):
                return [Note("unread-counts", {"file": part.name, "column": name})]
    return []


def _check_span(reports: pd.DataFrame, name: str) -> None:
    first, last = weeks.to_date(reports["death"].min()), weeks.to_date(reports["report"].max())
    fix = f"It runs from {first} to {last}; correct wrong dates, or give fewer years."
    limits.enforce(last.year - first.year, limits.YEARS, name, "years", fix)


def _used(codes: pd.Series, labels: Sequence[str]) -> tuple[Ints, list[int]]:
    """New codes, and the old ones of the labels that still have rows, in the order of these labels."""
    used = sorted(np.flatnonzero(np.bincount(codes)).tolist(), key=lambda code: labels[code])
    positions = np.zeros(len(labels), np.int64)
    positions[used] = np.arange(len(used))
    return positions[codes.to_numpy()], used
