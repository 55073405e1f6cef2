"""Compares the published editions: their figures, revisions and settings, and the coverage of intervals."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from sterbefall import weeks
from sterbefall.edition.edition import Edition, Revisions
from sterbefall.edition.excess import Excess
from sterbefall.edition.json_tables import to_rows
from sterbefall.notes import Note

# Coverage is reported from this many published intervals of one lag.
FEWEST_JUDGED = 8
_PUBLISHED = ["reported", "estimate", "lower", "upper"]
_COMPARED = ["expected", "band_lower", "band_upper"]
_OF_THE_BASELINE = ("baseline", "population", "history", "reference_years")


@dataclass(frozen=True, eq=False)
class Entry:
    """Holds one edition of the archive."""

    folder: str  # its name in the archive, such as 2020-12-15 or 2020-12-15-correction-1
    edition: Edition
    files: tuple[str, ...]  # the names in the folder
    corrected_by: str | None = None  # the folder of the newest correction, if that is another


def figures(entries: Sequence[Entry]) -> pd.DataFrame:
    """Tabulates every figure ever published: a row for each edition, week and group or total."""
    columns = ["by", "group", "as_of", "week", "iso_week", "lag", *_PUBLISHED, *_COMPARED, "verdict"]
    tables = {
        entry.folder: pd.concat([_with_band(entry.edition), entry.edition.groups])
        .reindex(columns=[*columns, "grade", "weeks"])
        .fillna({"weeks": 1})  # only a group's row may sum several
        .astype({"weeks": int})
        .assign(level=entry.edition.level, method=entry.edition.method, corrected_by=entry.corrected_by)
        .assign(**({"simulated": True} if entry.edition.simulated else {}))
        for entry in entries
    }
    return pd.concat(tables, names=["edition"]).reset_index(level=0).reset_index(drop=True)


def _with_band(edition: Edition) -> pd.DataFrame:
    if not isinstance(edition.excess, Excess):
        return edition.table
    band = edition.excess.table.filter(["week", *_COMPARED, "verdict", "grade"])
    return edition.table.merge(band, on="week", how="left")


def revisions(edition: Edition, last: Edition) -> Revisions | None:
    """Compares an edition with the one before.

    Both must be masked, so that no difference discloses a count. Weeks that the edition withholds are left
    out, or it would print their earlier estimates.
    """
    before = _with_band(last).set_axis(last.estimated_weeks).loc[: edition.estimated_weeks[-1]]
    previous = before.reindex(columns=[*_PUBLISHED, "band_lower", "band_upper"]).add_prefix("previous_")
    estimate = edition.table["estimate"].set_axis(edition.estimated_weeks)
    table = before[["week", "iso_week"]].join(previous).assign(reported=edition.reported, estimate=estimate)
    return None if before.empty else Revisions(last.as_of, table.reset_index(drop=True))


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
    """Returns whether two editions have the same figures. Grades do not count, as older records lack them."""
    ours, theirs = (figures([Entry("", edition, ())]).drop(columns="grade") for edition in (one, other))
    return to_rows(ours) == to_rows(theirs)


def changed_settings(edition: Edition, last: Edition) -> dict[str, tuple[str, str]]:
    """Returns the earlier and the present value of each setting that both record, where they differ."""
    before, now = _settings(last), _settings(edition)
    return {name: (before[name], now[name]) for name in now if before.get(name, now[name]) != now[name]}


def change_notes(edition: Edition, last: Edition) -> list[Note]:
    """Returns the notes that tell readers of another method, baseline or package version."""
    changed = {name.split()[0] for name in changed_settings(edition, last)}
    since, notes = {"edition": str(weeks.to_date(last.as_of))}, []
    if "method" in changed:
        notes.append(Note("changed-method", since, lags=()))
    if changed.intersection(_OF_THE_BASELINE):
        notes.append(Note("changed-baseline", since, lags=()))
    if "version" in changed:
        versions = {"before": last.package_version, "now": edition.package_version}
        notes.append(Note("changed-version", since | versions, lags=()))
    return notes


def _settings(edition: Edition) -> dict[str, str]:
    """Lists the settings as JSON text. A file's name and content change each week, so only its use counts."""
    found = {
        **edition.options,
        "covariates": len(edition.options.get("covariates", [])),
        "method": edition.method,
        "version": edition.package_version,
        "mask_below": edition.mask_below,
        "by": [] if edition.groups.empty else sorted(set(edition.groups["by"])),
    }
    if isinstance(excess := edition.excess, Excess):
        found |= {
            "baseline": excess.band["method"],
            "population": bool(excess.band.get("population")),
            "history": excess.history is not None,
            **{f"reference_years {year}": years for year, years in excess.reference_years.items()},
        }
    return {name: json.dumps(value, ensure_ascii=False, default=str) for name, value in found.items()}
