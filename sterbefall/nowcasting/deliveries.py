"""Tells "nothing was sent" from "nobody died", for the whole register and for each district."""

import numpy as np
from numpy.typing import NDArray

from sterbefall import weeks
from sterbefall.notes import Note, listed
from sterbefall.nowcasting.development import fading_mean
from sterbefall.nowcasting.estimate import MAX_LAG
from sterbefall.triangle import Floats, Triangle
from sterbefall.weeks import Ints

SILENT_SHARE = 0.03  # of the usual reports; a few stragglers are no delivery
FEWEST_USUAL = 6  # with fewer reports a week, an empty week happens by chance
STOPPED_AFTER = 13  # weeks
_HALF_LIFE = 13
_FEWEST_TO_TELL = 10  # reports a week; among many districts, smaller ones would cause false alarms
_RARE = 0.1  # a district that is silent this long more often simply reports in batches


def arrivals_of(counts: Ints) -> Floats:
    """[time, district]: what came in that week. A withdrawal is a sign of life too."""
    arrivals = np.zeros((len(counts), counts.shape[2]))
    for delay in range(min(counts.shape[:2])):
        arrivals[delay:] += np.abs(counts[: len(counts) - delay, delay])
    return arrivals


def usual_arrivals(arrivals: Floats) -> Floats:
    """[time, district]: the mean of the weeks before, as it stood when the district last sent anything."""
    mean = np.take_along_axis(fading_mean(arrivals, _HALF_LIFE), _latest(arrivals > 0), axis=0)
    return np.concatenate([np.zeros_like(mean[:1]), mean[:-1]])


def gaps(arrivals: Floats) -> Ints:
    """[time, district]: the weeks since its last delivery, 0 in a week with one."""
    silent = _is_silent(arrivals) | _is_silent(arrivals.sum(axis=1, keepdims=True))
    return np.arange(len(arrivals))[:, None] - _latest(~silent)


def silent_days(daily: Ints) -> Floats:
    """[time]: the share of a usual week's reports that belongs to days which, unusually, had none."""
    recent = daily[-52:]
    usual = np.median(recent, axis=0)
    silent = np.abs(daily) <= SILENT_SHARE * usual
    dependable = (usual >= FEWEST_USUAL) & (silent[-52:].mean(axis=0) <= 2 * _RARE)
    return silent @ (usual * dependable) / max(recent.mean(axis=0).sum(), usual.sum(), 1)


def delivery_notes(triangle: Triangle) -> list[Note]:
    """What is missing now, what has just caught up, and whether the newest delivery took much back."""
    arrivals = arrivals_of(triangle.counts)
    whole = gaps(arrivals.sum(axis=1, keepdims=True))[:, 0]
    notes = _gap_notes(triangle, [], whole[-1], whole[-2])
    gap = gaps(arrivals)
    large = usual_arrivals(arrivals)[-1] >= _FEWEST_TO_TELL
    # The length of a gap that has just ended stands in the week before.
    length = np.where(gap[-1] > 0, gap[-1], gap[-2])
    own = length > np.where(gap[-1] > 0, whole[-1], whole[-2])
    recent = gap[-52 - STOPPED_AFTER :]
    before = np.arange(len(recent))[:, None] < len(recent) - 1 - length
    rare = ((recent >= length) & before).sum(axis=0) <= _RARE * before.sum(axis=0)
    told = large & own & rare & (gap[-1] <= STOPPED_AFTER + MAX_LAG)
    for now, then in sorted({(gap[-1, d], gap[-2, d]) for d in np.flatnonzero(told)}):
        names = [triangle.districts[d] for d in np.flatnonzero(told & (gap[-1] == now) & (gap[-2] == then))]
        notes += _gap_notes(triangle, names, now, then)
    return notes + _revision_notes(triangle)


def _is_silent(arrivals: Floats) -> NDArray[np.bool_]:
    usual = usual_arrivals(arrivals)
    return (arrivals <= SILENT_SHARE * usual) & (usual >= FEWEST_USUAL)


def _latest(happened: NDArray[np.bool_]) -> Ints:
    """[time, district]: the newest time up to then at which it happened, or 0."""
    return np.maximum.accumulate(np.where(happened, np.arange(len(happened))[:, None], 0), axis=0)


def _gap_notes(triangle: Triangle, districts: list[str], now: int, then: int) -> list[Note]:
    source = f" from {listed(districts)}" if districts else ""
    if now:
        since = str(weeks.to_date(weeks.monday_of(triangle.last_week - now + 1)))
        facts = {"districts": districts, "since": since, "weeks": int(now)}
        cause = f"no reports{source} for {_weeks(now)}, since {since}"
        if districts and now >= STOPPED_AFTER:
            return [Note("district-stopped", f"Taken to have stopped, and not estimated: {cause}.", facts)]
        return [Note("missing-delivery", f"Missing delivery: {cause}. The estimate fills the gap.", facts)]
    if then:
        week = weeks.iso_label(triangle.last_week)
        text = f"Catch-up: reports{source} resumed in {week} after {_weeks(then)} without a delivery."
        return [Note("catch-up", text, {"districts": districts, "week": week, "weeks": int(then)})]
    return []


def _weeks(count: int) -> str:
    return "1 week" if count == 1 else f"{count} weeks"


def _revision_notes(triangle: Triangle) -> list[Note]:
    withdrawn = arrivals_of(triangle.counts.clip(max=0)).sum(axis=1)
    sent = np.flatnonzero(arrivals_of(triangle.counts).sum(axis=1))[-1]
    if withdrawn[sent] < max(np.median(triangle.reported) / 4, 3 * withdrawn[:sent].max(initial=0), 10):
        return []
    week, count = weeks.iso_label(triangle.first_week + sent), int(withdrawn[sent])
    text = (
        f"The delivery of {week} withdrew {count:,} deaths, far more than any before. Check that it is right."
    )
    return [Note("suspect-revision", text, {"week": week, "count": count})]
