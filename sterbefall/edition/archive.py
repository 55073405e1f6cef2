"""Compares the published editions: their figures, their revisions and the coverage of their intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from sterbefall.edition.edition import Edition, Revisions
from sterbefall.edition.excess import Excess
from sterbefall.edition.json_tables import to_rows

# Coverage is reported from this many published intervals of one lag.
FEWEST_JUDGED = 8
_PUBLISHED = ["reported", "estimate", "lower", "upper"]
_COMPARED = ["expected", "band_lower", "band_upper"]


@dataclass(frozen=True, eq=False)
class Entry:
    """Holds one edition of the archive."""

    folder: str  # its name in the archive, such as 2020-12-15 or 2020-12-15-correction-1
    edition: Edition
    files: tuple[str, ...]  # the names in the folder
    corrected_by: str | None = None  # the folder of the newest correction, if that is another


def figures(entries: Sequence[Entry]) -> pd.DataFrame:
    """Tabulates every figure ever published: a row for each edition and week, of the total and of each
    group.
    """
    columns = ["by", "group", "as_of", "week", "iso_week", "lag", *_PUBLISHED, *_COMPARED, "verdict"]
    tables = {
        entry.folder: pd.concat([_with_band(entry.edition), entry.edition.groups])
        .reindex(columns=columns)
        .assign(level=entry.edition.level, method=entry.edition.method, corrected_by=entry.corrected_by)
        .assign(**({"simulated": True} if entry.edition.simulated else {}))
        for entry in entries
    }
    return pd.concat(tables, names=["edition"]).reset_index(level=0).reset_index(drop=True)


def _with_band(edition: Edition) -> pd.DataFrame:
    if not isinstance(edition.excess, Excess):
        return edition.table
    band = edition.excess.table.filter(["week", *_COMPARED, "verdict"])
    return edition.table.merge(band, on="week", how="left")


def revisions(edition: Edition, last: Edition) -> Revisions:
    """Compares an edition with the one before.

    Both must be masked, so that no difference discloses a count.
    """
    before = _with_band(last).set_axis(last.estimated_weeks)
    previous = before.reindex(columns=[*_PUBLISHED, "band_lower", "band_upper"]).add_prefix("previous_")
    estimate = edition.table["estimate"].set_axis(edition.estimated_weeks)
    table = before[["week", "iso_week"]].join(previous).assign(reported=edition.reported, estimate=estimate)
    return Revisions(last.as_of, table.reset_index(drop=True))


def coverage(edition: Edition, entries: Sequence[Entry], settled_after: int) -> pd.DataFrame:
    """Measures how often published intervals held the count of today.

    Empty until the headline's can be judged.
    """
    standing = [e.edition for e in entries if not e.corrected_by and e.edition.as_of < edition.as_of]
    # An interval at another level, or for another longest delay, made another promise.
    promise = edition.level, edition.options["max_delay"]
    curves = [
        one.table.set_axis(one.estimated_weeks)
        for one in standing
        if (one.level, one.options["max_delay"]) == promise
    ]
    if not curves:
        return pd.DataFrame()
    rows = pd.concat(curves)
    final = edition.reported.loc[: edition.last_week - settled_after].reindex(rows.index).to_numpy()
    rows = rows.assign(final=final).dropna(subset=["final", "lower", "upper"])
    held = rows["final"].between(rows["lower"], rows["upper"]).groupby(rows["lag"].to_numpy())
    table = pd.DataFrame({"level": edition.level, "n": held.size(), "held": held.sum()})
    table = table[table["n"] >= FEWEST_JUDGED]
    # Old weeks settle first and are the easiest to estimate, so by themselves they would flatter.
    return (
        table.rename_axis("lag").reset_index()
        if edition.table["lag"].min() in table.index
        else pd.DataFrame()
    )


def has_same_figures(one: Edition, other: Edition) -> bool:
    """Returns whether two editions have the same figures."""
    ours, theirs = (to_rows(figures([Entry("", edition, ())])) for edition in (one, other))
    return ours == theirs
