"""From the cells of a register to its good rows, tallied file by file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Mask, combinations
from sterbefall.files.columns.vocabulary import TRUE
from sterbefall.files.formats.opening import MissingColumnError
from sterbefall.files.options import ParsedOptions
from sterbefall.files.register import columns, counts, layouts, snapshots
from sterbefall.files.register.columns import AGE, BIRTHS, COUNT, DEATH, DELAY, DISTRICT, REPORT, SIMULATED
from sterbefall.files.register.row_dates import ages_at_death, read_days
from sterbefall.files.register.tally import tally
from sterbefall.files.register.totals import FILES, Categories, without_totals
from sterbefall.files.sources import limits
from sterbefall.files.sources.sources import Inputs, gather
from sterbefall.files.table.faults import Fault, Faults
from sterbefall.files.table.header import FOR_TOTALS, Column, Request, key
from sterbefall.files.table.reshape import with_whole_dates
from sterbefall.files.table.scan import Part, Scan, further_categories, peek, scan
from sterbefall.files.table.typed import Field, read_field
from sterbefall.notes import Note
from sterbefall.register import NO_DISTRICT, UNKNOWN, Balance, Origin
from sterbefall.weeks import Periods

_MOST_SUMMED_PARTS = 50
_MOST_COMBINATIONS = 1_000_000


@dataclass(frozen=True, eq=False)
class Rows:
    tallies: dict[int, pd.DataFrame]  # by position in `parts`, for those with good rows
    parts: list[Part]
    districts: tuple[str, ...]
    splits: dict[str, list[str]]  # by column of groups, its label in each combination of them all
    periods: tuple[Periods, Periods]  # of death and of report
    layout: str  # reports, snapshots, or changes: reports that were snapshots listed only where they changed
    rows: int
    forms: dict[str, str]
    faults: list[Fault]
    origin: Origin
    notes: list[Note]


def read_rows(data: object, by: Sequence[str], settings: ParsedOptions, week_start: int | None) -> Rows:
    request, groups = columns.request_for(by, settings)
    rows, request = _scan_widening(gather(data), request, settings)
    notes = [*rows.notes, *(note for part in rows.parts for note in columns.check_choice(part, request))]
    layout = "snapshots" if _is_cumulative(rows, settings.layout) else "reports"
    faults = Faults(rows)
    wanted = [_typed(column, rows, settings) for column in request.columns if column.name in rows.cells]
    fields = {column.name: read_field(rows, column, settings, faults) for column in wanted}
    count = fields[COUNT.name].rows(np.int64) if COUNT.name in fields else None  # None: a row is one death
    if count is not None:
        count[rows.per_row(lambda part: COUNT.name not in part.places)] = 1
    days = read_days(rows, fields, count, faults, settings.week_dated, week_start, layout == "snapshots")
    for column in wanted:
        if column.kind == "date" and column.name in groups.values():
            fields[column.name] = ages_at_death(fields[column.name], column.name, days, faults)
    notes += [*days.notes, *faults.settle(settings.skip_bad_rows)]
    keep = faults.good & ~days.placeholders
    origin = replace(
        rows.origin,
        skipped_rows=faults.count,
        repeated=settings.repeated,
        balance=Balance("deaths", len(keep) if count is None else int(count.sum())),
    ).without("bad-rows", faults.count if count is None else count[~faults.good].sum())
    if count is not None and keep.any():
        categories = _categories(rows, fields, [*groups.values(), DISTRICT.name])
        known, others = (
            [c[0] for n, c in categories.items() if n.startswith(FOR_TOTALS) == is_other]
            for is_other in (False, True)
        )
        count, keep, layout = snapshots.follow_cells(
            rows, days.death, days.report, (known, others), count, keep, layout, settings, notes
        )
        reason = {"snapshots": "corrected", "changes": "earlier-snapshots"}.get(layout, "unexplained")
        origin = origin.without(reason, origin.balance.counted - count[keep].sum())
        district = categories.get(DISTRICT.name, [np.zeros(len(keep), np.int8)])[0]
        headed = _headed(rows, categories, settings)
        cell = combinations([days.death, days.report])[0] if headed else count
        keep, found = without_totals(headed, cell, district, count, keep, settings.totals)
        origin = origin.without("totals", sum(n.facts["count"] for n in found if n.kind == "total-rows"))
        notes += found
        del categories, known, others, headed, cell
    shown = {DEATH.name, REPORT.name, DISTRICT.name, COUNT.name, *groups.values()}
    shown_fields = [name for name in fields if name in shown]
    notes += [note for name in shown_fields for note in fields[name].parsed.notes]
    district, districts = _labels(rows, fields, DISTRICT.name, keep, notes)
    group, splits = _groups(
        {by: _labels(rows, fields, name, keep, notes) for by, name in groups.items()}, len(keep)
    )
    keys = {"death": days.death, "report": days.report, "district": district, "group": group}
    marks = rows.cells.get(SIMULATED.name)
    is_simulated = marks is not None and bool(
        marks.where(lambda text: text.strip().lower() in TRUE)[keep].all()
    )
    return Rows(
        _tallies(rows, keys, count, keep),
        rows.parts,
        districts,
        splits,
        days.periods,
        layout,
        len(keep),
        {name: fields[name].parsed.form for name in shown_fields},
        faults.found,
        replace(origin, simulated=is_simulated),
        list(dict.fromkeys(notes)),
    )


def _scan_widening(inputs: Inputs, request: Request, settings: ParsedOptions) -> tuple[Scan, Request]:
    """Scans again as long as a pass shows further columns that bear on the counts."""
    rows, request = _scan(inputs, _widened(request, peek(inputs, request, settings)), settings)
    while (wider := _widened(request, rows.parts)) != request:
        del rows
        rows, request = scan(inputs, wider, settings), wider
    counts.check(rows.parts, request)
    return with_whole_dates(rows, request.columns), request


def _widened(request: Request, parts: list[Part]) -> Request:
    """Adds counts under a vague name or, once all tables have counts, the categories that may hold totals."""
    if parts and all(COUNT.name in part.places for part in parts):
        return replace(request, columns=tuple(dict.fromkeys([*request.columns, *further_categories(parts)])))
    names = () if COUNT.name in request.chosen else counts.vaguely_named(parts)
    wider = replace(COUNT, aliases=(*COUNT.aliases, *names))
    return replace(request, columns=tuple(wider if c == COUNT else c for c in request.columns))


def _scan(inputs: Inputs, request: Request, settings: ParsedOptions) -> tuple[Scan, Request]:
    """Without dates of report, the input may be a triangle, or a file or sheet for each as-of date."""
    try:
        return scan(inputs, request, settings), request
    except MissingColumnError as error:
        complaint = error
    loose = tuple(
        replace(column, required=False) if column == REPORT else column for column in request.columns
    )
    request = replace(request, columns=loose, reshape=partial(layouts.long_rows, request=request))
    try:
        rows = scan(inputs, request, settings)
    except MissingColumnError:
        raise complaint from None
    undated = [part for part in rows.parts if not {REPORT.name, DELAY.name} & set(part.places)]
    if undated and (len(rows.parts) == 1 or len(undated) < len(rows.parts)):
        raise complaint
    for part in undated:
        if snapshots.data_date(part) is None:
            raise InputError(
                f"{complaint} If {part.name} is a snapshot, put its as-of date into its name, as 2020-06-23."
            )
    return rows, request


def _typed(column: Column, rows: Scan, settings: ParsedOptions) -> Column:
    is_birth = column.name == AGE.name and (
        BIRTHS[0] in settings.column or key(rows.heading(AGE.name)) in map(key, BIRTHS)
    )
    return replace(column, kind="date") if is_birth else column


def _categories(rows: Scan, fields: dict[str, Field], first: list[str]) -> Categories:
    """The columns that split the counts. An empty cell is a label too, since SQL leaves its totals empty."""
    found = {}
    for name in dict.fromkeys(name for name in (*first, *fields) if name in fields and name != DELAY.name):
        if 0 < len(labels := fields[name].parsed.labels) <= limits.GROUPS:
            found[name] = fields[name].rows(np.int16, missing=len(labels)), (*labels, "")
    return {name: column for name, column in found.items() if np.ptp(column[0])}


def _headed(rows: Scan, categories: Categories, settings: ParsedOptions) -> Categories:
    """By the words for a message. One file or sheet, too, may be the sum of others."""
    headed = {f"the column {rows.heading(name)}": column for name, column in categories.items()}
    if 1 < len(rows.parts) <= _MOST_SUMMED_PARTS and not settings.repeated:
        part = np.repeat(np.arange(len(rows.parts), dtype=np.int8), np.diff(rows.starts))
        headed[FILES] = part, [part.name for part in rows.parts]
    return headed


def _is_cumulative(rows: Scan, layout: str | None) -> bool:
    kinds = {columns.is_cumulative(part): part.name for part in rows.parts}
    if layout is None and len(kinds) > 1:
        raise InputError(
            f"{kinds[True]} seems to hold cumulative counts, and {kinds[False]} new reports. Give files of "
            "one kind, or say what all of them hold with --layout reports or --layout snapshots."
        )
    return layout == "snapshots" if layout else True in kinds


def _labels(
    rows: Scan, fields: dict[str, Field], name: str, keep: Mask, notes: list[Note]
) -> tuple[np.ndarray, tuple[str, ...]]:
    """A death without a district is still a death, so it gets a district of its own."""
    if name not in fields:
        return np.zeros(len(keep), np.int16), (NO_DISTRICT,)
    labels, heading = fields[name].parsed.labels, rows.heading(name)
    fix = "Use a coarser column" + (", or none with --column district=" if name == DISTRICT.name else ".")
    limits.enforce(len(labels), limits.GROUPS, f"The column {heading}", "different names", fix)
    codes = fields[name].rows(np.int16, missing=-1)
    if blank := int(np.count_nonzero((codes < 0) & keep)):
        labels = labels if UNKNOWN in labels else (*labels, UNKNOWN)
        notes.append(Note("blank-districts", {"count": blank, "column": heading, "label": UNKNOWN}))
    codes[codes < 0] = labels.index(UNKNOWN) if blank else 0
    return codes, labels or (UNKNOWN,)


def _groups(
    labelled: dict[str, tuple[np.ndarray, tuple[str, ...]]], size: int
) -> tuple[np.ndarray, dict[str, list[str]]]:
    if not labelled:
        return np.zeros(size, np.int16), {}
    group, rows = combinations(codes for codes, _ in labelled.values())
    limits.enforce(len(rows), _MOST_COMBINATIONS, "The input", "combinations of groups", "Use fewer columns.")
    splits = {name: [labels[code] for code in codes[rows]] for name, (codes, labels) in labelled.items()}
    return group.astype(np.int32), splits


def _tallies(
    rows: Scan, keys: dict[str, np.ndarray], count: np.ndarray | None, keep: Mask
) -> dict[int, pd.DataFrame]:
    tallies = {}
    for number in range(len(rows.parts)):
        span = rows.rows_of(number)
        if keep[span].any():
            good = slice(None) if keep[span].all() else keep[span]
            own = {name: values[span][good] for name, values in keys.items()}
            tallies[number] = tally(own, None if count is None else count[span][good])
    if not tallies:
        raise InputError(
            f"{rows.origin.name} holds no deaths: it has only zeros for days after their reports."
        )
    return tallies
