"""Suppresses small counts (primary suppression) and all that would disclose them (secondary suppression).

docs/groups.md gives the rules.
"""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess, LeftOut
from sterbefall.edition.illustration import Illustration
from sterbefall.edition.verdict import TOO_EARLY
from sterbefall.notes import Note
from sterbefall.nowcasting.estimate import QUANTILES
from sterbefall.nowcasting.methods import BERLIN_METHODS

LOWEST_THRESHOLD = 3
Numbers = TypeVar("Numbers", pd.Series, pd.DataFrame)

_ESTIMATED = ["estimate", "lower", "upper", *QUANTILES]
_LABELS = ["by", "group", "as_of", "week", "iso_week", "lag", "masked"]
_BAND = ["expected", "band_lower", "band_upper"]
_FROM_LOWER = ["lower", "excess_lower", "excess_percent_lower"]


def mask(edition: Edition, below: int = LOWEST_THRESHOLD, last: Edition | None = None) -> Edition:
    """Returns the edition as it may be published.

    What the `last` one masked among groups is taken into account.
    """
    derived = _without_derived(edition, below)
    masked = replace(
        derived,
        table=_estimates(_with_public_notes(derived.table, edition.notes, below), below),
        older=_estimates(derived.older, below),
        reported=_counts(edition.reported, below),
        earlier={day: _counts(counts, below) for day, counts in edition.earlier.items()},
        later={day: _counts(counts, below) for day, counts in edition.later.items()},
        illustration=derived.illustration and _illustration(derived.illustration, edition.districts, below),
        groups=_groups(edition.groups, below, pd.DataFrame() if last is None else last.groups),
        notes=tuple(note.masked(below) for note in derived.notes),
        forced=tuple(note.masked(below) for note in edition.forced),
        mask_below=below,
    )
    masked = _without_sums(replace(masked, excess=_excess(masked, _levels_below(edition, below), below)))
    if _blanks(masked) == _blanks(edition) and masked.notes == edition.notes:
        return masked
    return replace(masked, notes=(*masked.notes, Note("masked", {"below": below}, lags=())))


def _is_small(values: Numbers, below: int) -> Numbers:
    return (values != 0) & (values.abs() < below)


def _counts(values: Numbers, below: int) -> Numbers:
    return values.mask(_is_small(values, below))


def _blanks(edition: Edition) -> int:
    parts = [edition.table, edition.older, edition.groups, edition.reported]
    parts += [*edition.earlier.values(), *edition.later.values()]
    parts += [edition.illustration.counts] if edition.illustration else []
    parts += [edition.excess.course] if isinstance(edition.excess, Excess) else []
    return sum(int(part.isna().to_numpy().sum()) for part in parts)


def _estimates(table: pd.DataFrame, below: int) -> pd.DataFrame:
    """No bound lies below the count, so a small one may be the count. So may a small estimate."""
    if table.empty or not (small := _is_small(table["reported"], below)).any():
        return table
    values = table[table.columns.intersection([*_ESTIMATED, "berlin_estimate"])]
    hidden = values.lt(below).apply(lambda low: small & (low | table["estimate"].lt(below)))
    return table.assign(reported=table["reported"].mask(small), **values.mask(hidden))


def _levels_below(edition: Edition, below: int) -> pd.Index:
    """The weeks whose total is small, and not just the part of it that has been reported so far."""
    estimate = edition.curve["estimate"].reindex(edition.reported.index)
    return edition.reported.index[_is_small(edition.reported, below) & ~(estimate >= below)]


def _without_sums(edition: Edition) -> Edition:
    gone = edition.curve["estimate"].isna()
    return replace(
        edition,
        change=None if gone.tail(2).any() else edition.change,
        four_weeks=None if gone.tail(4).any() else edition.four_weeks,
    )


def _without_derived(edition: Edition, below: int) -> Edition:
    """A mean, share or slope is one equation, and gives away one unknown among its terms."""
    small, speed, tested = _levels_below(edition, below), edition.speed, edition.accuracy
    judged_from = tested.newest.index.min() - tested.scores["lag"].max() if tested else np.inf
    is_at_risk = {
        "accuracy": (small >= judged_from).any(),
        "speed": speed and ((small >= speed["first"]) & (small <= speed["last"])).any(),
        "illustration": edition.illustration and edition.illustration.gives_away(below),
    }
    left_out: dict[str, Any] = {name: None for name, at_risk in is_at_risk.items() if at_risk}
    if (averaged := edition.table["lag"].isin(_averaging_lags(edition, below))).any():
        columns = _ESTIMATED if edition.method in BERLIN_METHODS else ["berlin_estimate"]
        left_out["table"] = edition.table.assign(**edition.table[columns].mask(averaged, axis=0))
    if left_out:
        note = Note("masked-derived", {"parts": list(left_out)}, lags=())
        edition = replace(edition, **left_out, notes=(*edition.notes, note))
    return _coarse(edition) if len(small) else edition


def _averaging_lags(edition: Edition, below: int) -> list[int]:
    """Those whose Berlin estimate has a masked total in its window."""
    small = _is_small(edition.reported, below).to_numpy()[::-1]
    rules = edition.parameters.rules if edition.parameters else ()
    return [rule.lag for rule in rules if small[rule.offset : rule.offset + rule.window].any()]


def _coarse(edition: Edition) -> Edition:
    """Over years of weeks one death moves only the decimals. Those of auto come from draws, and may stay."""
    columns = ["berlin_estimate", *(() if edition.method == "auto" else _ESTIMATED)]
    tuned = edition.parameters
    if tuned:
        rules = (
            replace(rule, mse=float(round(rule.mse)), bias=float(round(rule.bias))) for rule in tuned.rules
        )
        tuned = replace(tuned, rules=tuple(rules))
    digits = dict.fromkeys(columns, 0)
    return replace(
        edition, table=edition.table.round(digits), older=edition.older.round(digits), parameters=tuned
    )


def _illustration(shown: Illustration, districts: int | None, below: int) -> Illustration:
    counts = _counts(shown.counts, below)
    if shown.single not in shown.best and districts == len(shown.best) + 1:  # then everyone = best + single
        counts["everyone"] = counts["everyone"].mask(_is_small(shown.counts["single"], below))
    return replace(shown, counts=counts)


def _excess(masked: Edition, small: pd.Index, below: int) -> Excess | LeftOut:
    """`masked` has its estimates masked already, and `small` are the weeks with a small total."""
    excess, curve = masked.excess, masked.curve
    if isinstance(excess, LeftOut):
        return excess
    table = excess.table.set_axis(weeks.week_of(weeks.to_days(excess.table["week"])))
    no_estimate, no_lower = (curve.index[curve[name].isna()] for name in ("estimate", "lower"))
    no_estimate = no_estimate.union(small)
    table = _blank(table, no_estimate, table.filter(regex="^(estimate|excess|probab|median_)").columns)
    if "verdict" in table:  # beside so low a band, it would tell a 1 from a 2
        is_telling = table.index.isin(no_estimate) & (table["band_upper"] < below)
        table = table.assign(verdict=table["verdict"].mask(is_telling, TOO_EARLY))
    table = _blank(table, no_lower, _FROM_LOWER)
    course = _blank(_blank(excess.course, no_estimate, ["count", "lower", "upper"]), no_lower, ["lower"])
    before = course.filter(like="before_")
    no_median = course.index[_is_small(before, below).any(axis=1)]
    course = _blank(course.assign(**_counts(before, below)), no_median, ["median"])
    table = _blank(table, no_median, ["median", "median_percent"])
    total = excess.since_new_year
    if len(no_estimate) or len(no_median):
        # The band is a mean of earlier counts, so it is rounded like the other figures of `_coarse`.
        sizes = table.filter(regex="^(expected|band_|excess|median_)").columns
        table, course = table.round(dict.fromkeys(sizes, 0)), course.round(dict.fromkeys(_BAND, 0))
        total = total and {name: round(value, 0) for name, value in total.items()}
    if total and ((no_estimate >= total["first_week"]) & (no_estimate <= total["last_week"])).any():
        total = None
    return replace(excess, table=table.reset_index(drop=True), course=course, since_new_year=total)


def _blank(table: pd.DataFrame, rows: pd.Index, columns: Any) -> pd.DataFrame:
    hidden = table.index.isin(rows)
    if not hidden.any():
        return table
    return table.assign(**{name: table[name].mask(hidden) for name in table.columns.intersection(columns)})


def _groups(groups: pd.DataFrame, below: int, last: pd.DataFrame) -> pd.DataFrame:
    if groups.empty:
        return groups
    keys = ["by", "group", "week"]
    before = set() if last.empty else set(last.loc[last["masked"], keys].itertuples(index=False, name=None))
    cells = groups.assign(
        was_hidden=[key in before for key in groups[keys].itertuples(index=False, name=None)],
        size=groups.groupby(["by", "group"])["estimate"].transform("mean"),
    )
    hidden = [row for _, week in cells.groupby(["by", "week"]) for row in _hidden(week, below)]
    blanked = _blank(groups, pd.Index(hidden), groups.columns.difference(_LABELS))
    # A bound is no term of a sum, so it needs no cover.
    blanked = _blank(blanked, groups.index[_is_small(groups["lower"], below)], _FROM_LOWER)
    return blanked.assign(masked=groups.index.isin(hidden))


def _hidden(cells: pd.DataFrame, below: int) -> list[int]:
    """Of the cells that add up to one week's total: those that are small, and others to cover them.

    A zero counts as small, or the next edition would show where one death was added.
    """
    small = cells["estimate"] < below
    if not small.any():
        return []
    # A cover that the last edition used stays, or the two editions together would show all but one cell.
    hidden = small | cells["was_hidden"]
    # By usual size: "the smallest of this week" would tell that the cover is no larger than any cell shown.
    for row in cells[~hidden].sort_values("size", kind="stable").index:
        # With this sum a cover of `below` or more leaves room for every small count.
        if (hidden & ~small).any() and cells.loc[hidden, "estimate"].sum() >= 2 * below - 1:
            break
        hidden[row] = True
    return list(cells.index[hidden])


def _with_public_notes(table: pd.DataFrame, notes: tuple[Note, ...], below: int) -> pd.DataFrame:
    """Writes the column `note` anew, from the masked and public form of each note that a row quotes."""
    public = {note.text: note.masked(below).published().text for note in notes if note.text}

    def rewritten(cell: str) -> str:
        quoted = sorted((text for text in public if text in cell), key=cell.index)
        return " ".join(public[text] for text in quoted)

    return table.assign(note=table["note"].map(rewritten, na_action="ignore")) if "note" in table else table
