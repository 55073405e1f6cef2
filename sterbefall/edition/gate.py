"""Decides on the reasons to hold an edition back: in the export, beside the archive, and in the result.

Gaps, cuts and doubled deliveries are found by the detector; the gate only decides.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.edition.edition import Edition
from sterbefall.edition.leaps import leap_notes
from sterbefall.errors import HeldBackError
from sterbefall.notes import Note
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.nowcasting.calendar import public_holidays
from sterbefall.nowcasting.delays import INCOMPLETE, settling_time
from sterbefall.nowcasting.deliveries.findings import delivery_notes, doubling_notes, is_yearly_closure
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.triangle import Triangle

_ALWAYS = ("stale-export", "deaths-end", "lost-delivery", "suspect-revision", "doubled-delivery")
_IF_LARGE = ("missing-delivery", "partial-delivery")
# Missing reports are a large fault from this share of a usual week's reports.
_LARGE = 0.2
# Limits on a change in published counts: in one week as a share of its count, in all of a usual week's.
_CHANGE_OF_A_WEEK, _FALL_IN_ALL = 0.1, 0.25
# A change by fewer deaths is ignored, since single records are corrected every week.
_LEAST_CHANGE = 5
# This many of an edition's newest weeks must still be in the export. Older ones may be dropped.
_MUST_STAY = 26
# A rule is nearly broken at this share of its limit.
_NEARLY = 0.5


@dataclass(frozen=True)
class Findings:
    """Holds the `faults` that hold an edition back, and what came `near` to it and deserves a look."""

    faults: tuple[Note, ...] = ()
    near: tuple[Note, ...] = ()

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(self.faults + other.faults, self.near + other.near)


def examine_export(nowcaster: Nowcaster, as_of: weeks.DateLike | None) -> Findings:
    """Finds what is wrong with the export by itself. The method of the edition plays no part."""
    register = nowcaster.register
    day, date_notes = choose_as_of(register, as_of)
    triangle, holidays = nowcaster.triangle(day), public_holidays(nowcaster.options.holidays)
    notes = [
        *date_notes,
        *delivery_notes(triangle, allowed_for=True, holidays=holidays),
        *doubling_notes(register, triangle),
    ]
    absent = sum(note.facts["share"] for note in notes if note.kind in _IF_LARGE)
    grave = _ALWAYS + (_IF_LARGE if absent >= _LARGE and not is_yearly_closure(triangle, absent) else ())
    faults = [*_open_doubts(register.notes), *(note for note in notes if note.kind in grave)]
    return Findings(tuple(faults), tuple(note for note in notes if note.kind not in grave))


def _open_doubts(notes: Sequence[Note]) -> list[Note]:
    """Returns the reader's doubts that no option has settled. Readers learn no detail of a private one."""
    doubts = [note for note in notes if note.entry.doubt and not note.facts.get("settled")]
    return [note if note.entry.public else Note("reading-doubt", {"note": note.text}) for note in doubts]


def examine_archive(
    triangle: Triangle,
    sha256: str,
    newest: Edition,
    is_scheduled: bool,
    is_correction: bool = False,
    mask_below: int = 1,
) -> Findings:
    """Finds the faults that show beside the newest edition.

    A scheduled run names no date, and expects a new week. A correction is meant to differ from the archive,
    so it has no such faults. No reason gives figures that include a count under `mask_below`.
    """
    if triangle.as_of < newest.as_of:
        dates = {"as_of": str(weeks.to_date(triangle.as_of)), "newest": str(weeks.to_date(newest.as_of))}
        return Findings(() if is_correction else (Note("older-date", dates),))
    hidden = max(mask_below, newest.mask_below or 1)
    found = _graded(lambda scale: _changed_counts(triangle, newest, hidden, scale))
    if is_correction:
        return Findings(near=found.faults + found.near)
    may_correct = triangle.as_of == newest.as_of and sha256 != newest.source["sha256"]
    is_stale = is_scheduled and triangle.last_week == newest.last_week and not may_correct
    return found + Findings((nothing_new(newest),) if is_stale else ())


def examine_result(
    edition: Edition, triangle: Triangle, last: Edition | None = None, is_correction: bool = False
) -> Findings:
    """Finds the estimates of an unmasked edition that leap further than the reports support.

    They are compared with the weeks before them and, unless they correct it, with the `last` edition.
    """
    published = None if last is None or is_correction else last.curve["estimate"]
    return examine_estimates(edition.curve["estimate"], triangle, published)


def examine_estimates(
    estimates: pd.Series, triangle: Triangle, published: pd.Series | None = None
) -> Findings:
    """Does the work of `examine_result` for estimates by week, which need not belong to an edition."""
    return _graded(lambda scale: leap_notes(estimates, triangle, published, scale))


def nothing_new(newest: Edition) -> Note:
    """Makes the note that there is nothing to publish beyond the newest edition."""
    return Note("nothing-new", {"edition": str(weeks.to_date(newest.as_of))})


def hold_back(faults: Sequence[Note], way_out: str) -> None:
    """Stops the publication with an error if there are faults."""
    if faults:
        reasons = "".join(f"\n  - {note.text}" for note in faults)
        raise HeldBackError(f"The edition is held back.{reasons}\n{way_out}")


def _graded(rule: Callable[[float], list[Note]]) -> Findings:
    """Applies a rule with its limits as they are, and again with lower ones for what comes near."""
    faults = rule(1)
    kinds = {note.kind for note in faults}
    return Findings(tuple(faults), tuple(note for note in rule(_NEARLY) if note.kind not in kinds))


def _changed_counts(triangle: Triangle, last: Edition, hidden: int, scale: float) -> list[Note]:
    """Returns the notes on published counts that have fallen, and on settled ones that have risen."""
    before = last.reported.combine_first(last.curve["reported"]).dropna()
    if triangle.first_period != before.index.min():  # the first weeks of the shorter one may be cut
        first = max(triangle.first_period, before.index.min())
        before = before.loc[min(first + INCOMPLETE, last.last_week - _MUST_STAY + 1) :]
    now = _by_week(triangle, triangle.reported, before)
    limit = scale * (_CHANGE_OF_A_WEEK * before).clip(lower=_LEAST_CHANGE)
    fall = (before - now).clip(lower=0)
    is_widespread = fall.sum() >= scale * max(_FALL_IN_ALL * before.median(), 2 * _LEAST_CHANGE)
    fell = fall > 0 if is_widespread else fall >= limit
    rose = _unexplained_rise(triangle, last, before) >= limit
    notes = [
        Note("counts-fell", _change(last, before[fell], now[fell], hidden)),
        Note("counts-rose", _change(last, before[rose], now[rose], hidden)),
    ]
    return [note for note in notes if note.facts["weeks"]]


def _unexplained_rise(triangle: Triangle, last: Edition, before: pd.Series) -> pd.Series:
    """Returns by how many deaths each settled week has risen, beyond what a catch-up explains.

    A catch-up bears new report dates, and fills a week up to its published interval or to the usual level.
    """
    then = triangle.known_in(np.array([last.last_week - triangle.first_period]))[0]
    usual = before.rolling(_MUST_STAY, min_periods=1).median()
    filled = pd.concat([before, usual, last.curve["upper"].reindex(before.index)], axis=1).max(axis=1)
    rise = np.maximum(
        _by_week(triangle, then, before) - before, _by_week(triangle, triangle.reported, before) - filled
    )
    return rise * (before.index <= last.last_week - settling_time(triangle))


def _by_week(triangle: Triangle, counts: Ints, like: pd.Series) -> pd.Series:
    by_week = pd.Series(counts, range(triangle.first_period, triangle.last_week + 1))
    return by_week.reindex(like.index, fill_value=0)


def _change(last: Edition, before: pd.Series, now: pd.Series, hidden: int) -> dict[str, object]:
    # Readers may be shown this, and the sum of a few weeks would give a masked one among them away.
    is_safe = not pd.concat([before, now]).between(1, hidden - 1).any()
    sums = {"before": int(before.sum()) if is_safe else None, "now": int(now.sum()) if is_safe else None}
    labels = list(map(weeks.iso_label, before.index))
    return {"edition": str(weeks.to_date(last.as_of)), "weeks": labels, **sums}
