"""Decides on the reasons to hold an edition back.

Gaps and cuts are found by the detector; the gate only decides.
"""

from collections.abc import Sequence

import pandas as pd

from sterbefall import weeks
from sterbefall.edition.edition import Edition
from sterbefall.errors import HeldBackError
from sterbefall.notes import Note
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.nowcasting.calendar import public_holidays
from sterbefall.nowcasting.delays import INCOMPLETE
from sterbefall.nowcasting.deliveries.findings import delivery_notes
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.triangle import Triangle

_ALWAYS = ("stale-export", "deaths-end", "lost-delivery", "suspect-revision")
_IF_LARGE = ("missing-delivery", "partial-delivery")
# Missing reports are a large fault from this share of a usual week's reports.
_LARGE = 0.2
# Limits on a fall in counts: in one week as a share of its count, in all of a usual week's.
_FALL_OF_A_WEEK, _FALL_IN_ALL = 0.1, 0.25
# A fall of fewer deaths is ignored, since single records are corrected every week.
_LEAST_FALL = 5
# This many of an edition's newest weeks must still be in the export. Older ones may be dropped.
_MUST_STAY = 26


def export_faults(nowcaster: Nowcaster, as_of: weeks.DateLike | None) -> list[Note]:
    """Returns what is wrong with the export by itself. The method of the edition plays no part."""
    day, date_notes = choose_as_of(nowcaster.register, as_of)
    holidays = public_holidays(nowcaster.options.holidays)
    notes = [*date_notes, *delivery_notes(nowcaster.triangle(day), allowed_for=True, holidays=holidays)]
    absent = [note.facts["share"] for note in notes if note.kind in _IF_LARGE]
    grave = _ALWAYS + (_IF_LARGE if sum(absent) >= _LARGE else ())
    return [note for note in notes if note.kind in grave]


def archive_faults(triangle: Triangle, sha256: str, newest: Edition, is_scheduled: bool) -> list[Note]:
    """Returns the faults seen against the newest edition.

    A scheduled run names no date, and expects a new week.
    """
    if triangle.as_of < newest.as_of:
        date = str(weeks.to_date(newest.as_of))
        return [Note("older-date", {"as_of": str(weeks.to_date(triangle.as_of)), "newest": date})]
    may_correct = triangle.as_of == newest.as_of and sha256 != newest.source["sha256"]
    is_stale = is_scheduled and triangle.last_week == newest.last_week and not may_correct
    return [*_fallen_counts(triangle, newest), *([nothing_new(newest)] if is_stale else [])]


def nothing_new(newest: Edition) -> Note:
    """Makes the note that there is nothing to publish beyond the newest edition."""
    return Note("nothing-new", {"edition": str(weeks.to_date(newest.as_of))})


def _fallen_counts(triangle: Triangle, last: Edition) -> list[Note]:
    published = last.reported.combine_first(last.curve["reported"]).dropna()
    if triangle.first_period > published.index.min():  # its first weeks may be cut
        published = published.loc[min(triangle.first_period + INCOMPLETE, last.last_week - _MUST_STAY + 1) :]
    counts = pd.Series(triangle.reported, range(triangle.first_period, triangle.last_week + 1))
    fall = (published - counts.reindex(published.index, fill_value=0)).clip(lower=0)
    marked = fall >= (_FALL_OF_A_WEEK * published).clip(lower=_LEAST_FALL)
    if fall.sum() >= max(_FALL_IN_ALL * published.median(), 2 * _LEAST_FALL):
        marked = fall > 0
    if not marked.any():
        return []
    labels, date = list(map(weeks.iso_label, fall.index[marked])), str(weeks.to_date(last.as_of))
    before, now = int(published[marked].sum()), int((published - fall)[marked].sum())
    # Readers may be shown this, and the sum of a few tiny weeks would give a masked one away.
    is_safe = not (published - fall)[marked].between(1, (last.mask_below or 1) - 1).any()
    facts = {"edition": date, "weeks": labels, "before": before, "now": now if is_safe else None}
    return [Note("counts-fell", facts)]


def hold_back(faults: Sequence[Note], way_out: str) -> None:
    """Stops the publication with an error if there are faults."""
    if faults:
        reasons = "".join(f"\n  - {note.text}" for note in faults)
        raise HeldBackError(f"The edition is held back.{reasons}\n{way_out}")
