"""Statistical disclosure control. docs/reference/disclosure.md gives the rules.

Two steps come before an edition is computed: `stand_ins` takes small counts out of its input, and `pooling`
makes its groups large enough. `mask` comes after, and suppresses the cells that must not be shown even so.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.edition.edition import Edition, Pooling
from sterbefall.edition.excess import Excess, LeftOut
from sterbefall.edition.masking.pooling import minimum_size
from sterbefall.edition.masking.stand_ins import LARGE, YEAR, is_small, usual_size
from sterbefall.edition.verdict import TOO_EARLY
from sterbefall.notes import Note
from sterbefall.nowcasting.estimate import QUANTILES

LOWEST_THRESHOLD = 3
# The notes that say what an edition pooled or masked.
KINDS = (
    *("masked", "masked-derived", "stand-ins", "pooled", "blocks"),
    *("groups-too-small", "groups-resume", "groups-carried-over", "unlisted-groups"),
)

_ESTIMATED = ["estimate", "lower", "upper", *QUANTILES, "berlin_estimate"]
_LABELS = ["by", "group", "as_of", "week", "iso_week", "lag", "weeks", "masked"]
# The shares of masked weeks from which stand-ins would flatter the method, and would make up the sums.
_MANY, _MOST = 0.1, 0.8


def mask(edition: Edition, below: int = LOWEST_THRESHOLD, last: Edition | None = None) -> Edition:
    """Returns the edition as it may be published after the `last` one."""
    is_large = edition.reported.empty or usual_size(edition.reported) >= LARGE
    kept = _without_parts(edition, below, is_large)
    public = replace(
        kept,
        table=_estimates(_with_public_notes(kept.table, kept.notes, below), below),
        true_table=None,
        older=_estimates(kept.older, below),
        reported=_counts(kept.reported, below),
        earlier={day: _counts(counts, below) for day, counts in kept.earlier.items()},
        later={day: _counts(counts, below) for day, counts in kept.later.items()},
        illustration=(shown := kept.illustration) and replace(shown, counts=_counts(shown.counts, below)),
        accuracy=(tested := kept.accuracy) and replace(tested, newest=_counts(tested.newest, below)),
        groups=_groups(kept.groups, below),
        notes=tuple(note.masked(below) for note in kept.notes),
        forced=tuple((note if is_large else _coarse(note)).masked(below) for note in kept.forced),
        mask_below=below,
    )
    public = replace(public, excess=_excess(public, below))
    if not is_large and not public.groups.empty and public.pooling:
        public = _carried_over(public, last)
    if _blanks(public) == _blanks(kept) and public.notes == edition.notes:
        return public
    return replace(public, notes=(*public.notes, Note("masked", {"below": below}, lags=())))


def _coarse(reason: Note) -> Note:
    """The gate sees the true counts, so the share of reports that it misses is rounded up to a quarter."""
    if "share" not in reason.facts:
        return reason
    return replace(reason, facts={**reason.facts, "share": math.ceil(4 * reason.facts["share"]) / 4})


def _blanks(edition: Edition) -> int:
    parts = [edition.table, edition.older, edition.reported, edition.groups.get("estimate", pd.Series())]
    parts += [*edition.earlier.values(), *edition.later.values()]
    parts += [edition.excess.course] if isinstance(edition.excess, Excess) else []
    return sum(int(part.isna().to_numpy().sum()) for part in parts)


def _without_parts(edition: Edition, below: int, is_large: bool) -> Edition:
    """Leaves out what would show a district's small counts, or rest too much on stand-ins."""
    share, shown = is_small(edition.reported.tail(YEAR), below).mean(), edition.illustration
    is_left_out = {
        "accuracy": edition.accuracy and share > _MANY,
        "speed": edition.speed and share > _MANY,
        "illustration": shown and (shown.gives_away(below) or (edition.districts != 1 and not is_large)),
        "sums": share > _MOST,
    }
    parts = [name for name, is_so in is_left_out.items() if is_so]
    if not parts:
        return edition
    changes: dict[str, Any] = dict.fromkeys(set(parts) - {"sums"})
    if "sums" in parts:
        changes |= {"four_weeks": None, "change": None, "own_change": None, "groups": pd.DataFrame()}
        if isinstance(edition.excess, Excess):
            changes["excess"] = replace(edition.excess, since_new_year=None, wave=None)
    return replace(edition, **changes, notes=(*edition.notes, Note("masked-derived", {"parts": parts}, ())))


def _counts(counts: Any, below: int) -> Any:
    """Primary suppression: blanks each small count."""
    return counts.mask(is_small(counts, below))


def _estimates(table: pd.DataFrame, below: int) -> pd.DataFrame:
    """Blanks each small count, and beside it each small estimate or bound, which would pass for the count."""
    if table.empty or not (small := ~(table["reported"] >= below) & (table["reported"] != 0)).any():
        return table
    values = table[table.columns.intersection(_ESTIMATED)]
    hidden = values.lt(below).apply(lambda low: small & (low | table["estimate"].lt(below)))
    return table.assign(reported=table["reported"].mask(small), **values.mask(hidden))


def _excess(public: Edition, below: int) -> Excess | LeftOut:
    """Blanks the excess of each estimate or bound that is masked already, and small counts of its course."""
    excess, curve = public.excess, public.curve
    if isinstance(excess, LeftOut):
        return excess
    table = excess.table.set_axis(weeks.week_of(weeks.to_days(excess.table["week"])))
    no_estimate, no_lower = (curve.index[curve[name].isna()] for name in ("estimate", "lower"))
    no_count = no_estimate.union(public.reported.index[public.reported.isna()].difference(curve.index))
    table = _blank(table, no_estimate, table.filter(regex="^(estimate|excess|probab|median_|grade)").columns)
    table = _blank(table, no_lower, ["excess_lower", "excess_percent_lower"])
    if "verdict" in table:  # beside so low a band, the true count might get another verdict than the stand-in
        is_open = table.index.isin(no_estimate) & (table["band_upper"] < below - 1)
        table = table.assign(verdict=table["verdict"].mask(is_open, TOO_EARLY))
    course = _blank(_blank(excess.course, no_count, ["count", "lower", "upper"]), no_lower, ["lower"])
    course = course.assign(**_counts(course.filter(like="before_"), below))
    return replace(excess, table=table.reset_index(drop=True), course=course)


def _blank(table: pd.DataFrame, rows: pd.Index, columns: Any) -> pd.DataFrame:
    hidden = table.index.isin(rows)
    if not hidden.any():
        return table
    return table.assign(**{name: table[name].mask(hidden) for name in table.columns.intersection(columns)})


def _groups(groups: pd.DataFrame, below: int) -> pd.DataFrame:
    if groups.empty:
        return groups
    hidden = groups.groupby(["by", "week"])["lower"].transform(_is_hidden, below).astype(bool)
    return _without_rows(groups, hidden)


def _is_hidden(lower: pd.Series, below: int) -> pd.Series:
    """Marks, among the groups of one period, each low one and its fixed partner (secondary suppression).

    No lower bound lies below the count, so a low one would limit it. A bound of exactly `below` is hidden
    too: then the first edition that shows a group cannot tell that it was just below the threshold before.
    """
    pairs = np.minimum(np.arange(len(lower)) // 2, len(lower) // 2 - 1)
    hidden = (~(lower > below)).groupby(pairs).transform("any")
    # The total gives the sum of the hidden groups, which must not be small either.
    return hidden | (hidden.any() and lower[hidden].sum() <= below)


def _without_rows(groups: pd.DataFrame, hidden: pd.Series) -> pd.DataFrame:
    return _blank(groups, groups.index[hidden], groups.columns.difference(_LABELS)).assign(masked=hidden)


def _carried_over(public: Edition, last: Edition | None) -> Edition:
    """Repeats the last edition's rows for each period that has gained too few deaths since.

    Otherwise the difference between the two editions would give the group of a death that was reported late.
    A few deaths are often all of one group, so it takes as many as a published cell must have.
    """
    below, pooling = public.mask_below or LOWEST_THRESHOLD, dict[str, Pooling](public.pooling)
    periods, repeated = [], []
    for (column, label), rows in public.groups.groupby(["by", "iso_week"], sort=False):
        end, counted = public.last_week - rows["lag"].iloc[0], pooling[column].counted
        count = int(public.reported.loc[end - rows["weeks"].iloc[0] + 1 : end].sum())
        if last and label in counted and abs(count - counted[label]) < minimum_size(below):
            before = _rows_before(rows, last, public.level)
            # A correction that moves many deaths from one group to another must come out.
            if not (rows["estimate"] <= before["lower"] - below).any():
                periods.append(before)
                repeated.append(label)
                continue
        periods.append(rows)
        newest = sorted({**counted, label: count}.items())[-YEAR:]
        pooling[column] = replace(pooling[column], counted=dict(newest))
    facts = {"minimum": minimum_size(below), "periods": sorted(set(repeated))}
    notes = [Note("groups-carried-over", facts, lags=())] if repeated else []
    groups = pd.concat(periods).sort_index()
    return replace(public, groups=groups, pooling=pooling, notes=(*public.notes, *notes))


def _rows_before(rows: pd.DataFrame, last: Edition, level: float) -> pd.DataFrame:
    """Returns the last edition's version of these rows. They are masked if it has none at this level."""
    keys = ["by", "group", "iso_week"]
    theirs = last.groups.reindex(columns=rows.columns)
    before = rows[keys].merge(theirs, how="left").set_axis(rows.index) if len(theirs) else theirs
    if last.level != level or before.empty or before["masked"].isna().any():
        return _without_rows(rows, pd.Series(True, rows.index))
    return before.assign(lag=rows["lag"])


def _with_public_notes(table: pd.DataFrame, notes: tuple[Note, ...], below: int) -> pd.DataFrame:
    """Writes the column `note` anew, from the masked and public form of each note that a row quotes."""
    public = {note.text: note.masked(below).published().text for note in notes if note.text}

    def rewritten(cell: str) -> str:
        quoted = sorted((text for text in public if text in cell), key=cell.index)
        return " ".join(public[text] for text in quoted)

    return table.assign(note=table["note"].map(rewritten, na_action="ignore")) if "note" in table else table
