"""Takes the newest weeks' estimates and verdicts out of an edition, on the editor's decision."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from sterbefall import weeks
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess
from sterbefall.errors import InputError
from sterbefall.notes import Note


def withhold(edition: Edition, count: int) -> Edition:
    """Returns a new edition without its `count` newest estimated weeks, and with a note that names them.

    Every sum, difference, worked example and note that rests on those weeks goes too. Their reported
    counts stay, since these are no estimates and the next edition's gate compares with them.
    """
    if count == 0:
        return edition
    if count >= len(edition.table):
        raise InputError(
            f"--withhold is {count}, which leaves none of the {len(edition.table)} estimated weeks. "
            "Give a smaller number."
        )
    gone = edition.estimated_weeks[-count:].tolist()
    first, lags = gone[0], set(edition.table["lag"].tail(count))
    notes = [note for note in edition.notes if not (note.lags and lags.issuperset(note.lags))]
    shown, change = edition.illustration, edition.own_change
    loses_example = shown is not None and shown.lag <= max(lags)
    facts = {"weeks": list(map(weeks.iso_label, gone)), "parts": ["illustration"] if loses_example else []}
    return replace(
        edition,
        table=_before(first, edition.table),
        true_table=None if edition.true_table is None else _before(first, edition.true_table),
        groups=_before(first, edition.groups),
        excess=_excess_before(first, edition.excess)
        if isinstance(edition.excess, Excess)
        else edition.excess,
        illustration=None if loses_example else shown,
        change=None,
        own_change=None if change and change["lag"] in lags else change,
        four_weeks=None,
        notes=(*notes, Note("withheld", facts, lags=())),
    )


def withheld_count(edition: Edition) -> int:
    """Returns the number of weeks that an edition has withheld."""
    return sum(len(note.facts["weeks"]) for note in edition.notes if note.kind == "withheld")


def _before(week: int, table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        return table
    return table[weeks.week_of(weeks.to_days(table["week"])) < week].reset_index(drop=True)


def _excess_before(week: int, excess: Excess) -> Excess:
    def kept(total: Mapping[str, Any] | None) -> Mapping[str, Any] | None:
        return total if total and total["last_week"] < week else None

    return replace(
        excess,
        table=_before(week, excess.table),
        course=excess.course.loc[: week - 1],
        since_new_year=kept(excess.since_new_year),
        wave=kept(excess.wave),
    )
