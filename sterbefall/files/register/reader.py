"""From what an office saved to a checked register."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.files.formats.opening import first_table
from sterbefall.files.options import Data, ParsedOptions, ReadOptions, parse_options
from sterbefall.files.register import counts, repeats, snapshots
from sterbefall.files.register.columns import AGE, BIRTHS, DISTRICT, SEX, request_for
from sterbefall.files.register.rows import Rows, read_rows
from sterbefall.files.register.tally import retally
from sterbefall.files.sources import limits
from sterbefall.files.sources.sources import Inputs, gather
from sterbefall.files.table.header import Request
from sterbefall.notes import Note
from sterbefall.register import Origin, Register, unexplained


@dataclass(frozen=True, eq=False)
class Inspection(Rows):
    """A register, and how its rows were read."""

    register: Register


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
    header = first_table(gather(data), settings, request_for((), settings)[0]).header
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
    reports, origin, notes = _reports(rows, settings)
    first, last = weeks.to_date(reports["death"].min()), weeks.to_date(reports["report"].max())
    fix = f"It runs from {first} to {last}; correct wrong dates, or give fewer years."
    limits.enforce(last.year - first.year, limits.YEARS, origin.name, "years", fix)
    district, used = _used(reports["district"], rows.districts)
    joined = [", ".join(labels) for labels in zip(*rows.splits.values(), strict=True)]
    group, present = _used(reports["group"], joined) if names else (None, [])
    death, report, count = (reports[name].to_numpy(np.int64) for name in ("death", "report", "count"))
    origin = origin.without("unexplained", origin.balance.counted - count.sum())
    register = Register(
        death,
        report,
        count,
        district,
        tuple(rows.districts[code] for code in used),
        group,
        tuple(joined[code] for code in present),
        origin,
        (*rows.notes, *notes, *unexplained(origin.balance.left_out.get("unexplained", 0))),
        {name: tuple(labels[code] for code in present) for name, labels in rows.splits.items()},
        *rows.periods,
    )
    return Inspection(**vars(rows), register=register)


def _reports(rows: Rows, settings: ParsedOptions) -> tuple[pd.DataFrame, Origin, list[Note]]:
    """Joins the tallies to one table of new reports, and books what that takes away."""
    tallies, notes = [], list[Note]()
    for number, tally in rows.tallies.items():
        notes += () if "count" in settings.column else counts.check_tally(rows.parts[number], tally)
        once, found = repeats.within_part(tally, rows.parts[number].name, settings.repeated)
        tallies.append(once)
        notes += found
    names = [rows.parts[number].name for number in rows.tallies]
    tallies, found = repeats.between_parts(tallies, names, settings.repeated)
    notes += found
    origin = rows.origin.without("repeated", sum(n.facts["count"] for n in notes if n.facts.get("dropped")))
    joined = tallies[0] if len(tallies) == 1 else retally(pd.concat(tallies, ignore_index=True))
    if rows.layout == "reports":
        if settings.layout is None:
            snapshots.refuse_if_cumulative(joined, origin.name)
        return joined, origin, notes
    reports, found = snapshots.to_reports(joined, origin.name, rows.layout, bool(settings.layout))
    backlog = sum(note.facts["count"] for note in found if note.kind == "early-deaths")
    earlier = joined["count"].sum() - reports["count"].sum() - backlog
    return reports, origin.without("earlier-snapshots", earlier).without("backlog", backlog), notes + found


def _used(codes: pd.Series, labels: Sequence[str]) -> tuple[Ints, list[int]]:
    """New codes, and the old ones of the labels that still have rows, in the order of these labels."""
    used = sorted(np.flatnonzero(np.bincount(codes)).tolist(), key=lambda code: labels[code])
    positions = np.zeros(len(labels), np.int64)
    positions[used] = np.arange(len(used))
    return positions[codes.to_numpy()], used
