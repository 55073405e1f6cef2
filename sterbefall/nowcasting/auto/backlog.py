"""Measures how far the reporting is behind the calendar, so that a week's age can count work done.

Three things show it: a release that stops short of the newest week, the age of the deaths that are being
reported, and the number of reports that a closure has held up.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.auto.priors import PRIORS, TINY, YEAR
from sterbefall.nowcasting.calendar import WORKING_DAYS
from sterbefall.nowcasting.delays import by_time, fading_mean, fading_sum
from sterbefall.nowcasting.deliveries.detect import RARE, SILENT_SHARE, arrivals_of, first_delivery, gaps

_MAD_TO_SD = 1.48  # for a normal distribution


def redate_releases(counts: Ints) -> Ints:
    """Dates each release by the newest week in it, where a week appears nearly whole or not at all.

    A release that stops a week short is then a week without news, and not a low count. `counts` is
    [week, delay, unit]. Those of any other register are returned as they are.
    """
    total = counts.sum(axis=2, keepdims=True)
    known = by_time(total.cumsum(axis=1, dtype=float))[..., 0]
    short_by = np.argmax(known > SILENT_SHARE * known.max(axis=1, keepdims=True), axis=1)
    times = np.flatnonzero(gaps(arrivals_of(total))[:, 0] == 0)[-YEAR:]
    newest = total.sum(axis=1)[times - short_by[times], 0]
    whole = np.median(known[times, short_by[times]] / newest.clip(1)) >= PRIORS.whole_week
    if not whole or np.median(short_by[times]) == 0:
        return counts
    week, delay = np.indices(counts.shape[:2])
    redated = np.zeros_like(counts)
    np.add.at(redated, (week, (delay - short_by[(week + delay).clip(max=len(counts) - 1)]).clip(0)), counts)
    return redated


def measure_backlog(cumulative: Floats, gap: Ints) -> Floats:
    """Returns the weeks of work [time, unit] that each delivery left undone, beyond the usual.

    An office that is behind reports old deaths only. What all units share is measured on their total, where
    less is chance. The backlog is 0 unless it stands out from the past.
    """
    arrivals = by_time(np.diff(cumulative[:, : PRIORS.open_weeks], axis=1, prepend=0))
    # The reports of a register's first weeks cannot be old.
    sent = (gap == 0) & (np.arange(len(gap)) >= PRIORS.open_weeks)[:, None]
    common, clear = _excess(_age(arrivals.sum(axis=2, keepdims=True)), sent.any(axis=1, keepdims=True))
    own, own_clear = _excess(_age(arrivals) - common, sent)
    backlog = common * clear + own * np.maximum(own_clear, clear * (common > 0))
    return np.where(sent & (backlog >= PRIORS.disrupted), backlog, 0)


def _age(arrivals: Floats) -> Floats:
    """The lower quartile of the age of each week's reports [time, unit], at the usual amount of work.

    Old deaths that come on top of the usual ones hardly move it. A catch-up reaches further back than an
    ordinary week, and a short week less far, which is taken out.
    """
    handled = arrivals.sum(axis=1)
    usual = np.vstack([handled[:1], fading_mean(handled, PRIORS.recent_half_life)[:-1]])
    younger = arrivals.cumsum(axis=1) - arrivals
    quartile = ((handled[:, None] / 4 - younger + TINY) / (arrivals + TINY)).clip(0, 1).sum(axis=1)
    return np.where(handled > 0, quartile - PRIORS.age_per_work * (handled + 1) / (usual + 1), np.nan)


def _excess(age: Floats, sent: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """The excess over the median, and how clearly it stands out."""
    seen = np.ma.masked_array(age, ~sent | np.isnan(age))
    excess = seen - np.ma.median(seen, axis=0)
    doubt = 1 + PRIORS.unproven_weeks / (seen.count(axis=0) + TINY)
    scatter = _MAD_TO_SD * np.ma.median(np.abs(excess), axis=0) * doubt
    return excess.filled(0), _stands_out(excess.filled(0), scatter.filled(np.inf))


def _stands_out(value: Floats, scatter: Floats) -> Floats:
    """0 for a value within its usual scatter, and soon 1 beyond it."""
    return 1 - np.minimum(PRIORS.backlog_sds * scatter / (np.abs(value) + TINY), 1) ** 4


@dataclass(frozen=True, eq=False)
class LostWork:
    """Holds the weeks of work that all units have left undone. Arrays are [time].

    Each of the first four causes counts only what the backlog and the causes before it leave unexplained.
    """

    carried: Floats  # from a closure in the week before
    absent: Floats  # on silent days, in a week with a delivery
    christmas: Floats
    holidays: Floats
    backlog: Floats  # that of the median unit
    behind: Floats  # the weeks by which the register as a whole trails the calendar
    upset: Floats  # the most that was lost in this week or the last ones, where that is rare


def lost_work(arrivals: Floats, gap: Ints, backlog: Floats, closed: Floats, absent: Floats) -> LostWork:
    """Sorts out the causes of lost work. The first three arrays are [time, unit].

    `closed` is [time, cause]: the work lost in the Christmas period and on holidays.
    """
    time, pause = np.arange(len(gap)), gap.min(axis=1)
    started = time > first_delivery(arrivals)
    silent = np.maximum(absent, pause > 0) * started
    # Where work is often lost, that is the register's rhythm, and its usual errors allow for it.
    rare = min(RARE / (np.mean(silent >= PRIORS.disrupted) + TINY), 1) ** 2
    carried = rare * _not_made_up(arrivals.sum(axis=1), silent)
    explained = np.maximum.accumulate([np.median(backlog, axis=1), carried, absent, *closed.T])
    behind = pause + explained[2, time - pause]
    lost = np.maximum(rare * np.diff(behind, prepend=0), closed[:, 0])
    lately = sliding_window_view(np.pad(lost * started, (PRIORS.aftermath, 0)), PRIORS.aftermath + 1)
    carried, absent, christmas, holidays = np.diff(explained, axis=0)
    return LostWork(carried, absent, christmas, holidays, explained[0], behind, lately.max(axis=1).clip(0, 1))


def closed_work(daily: Ints, closed: Floats) -> Floats:
    """Returns the share of a week's work [time, cause] that the Christmas period and holidays have taken.

    Some offices work on through Christmas and others close, so there the reports [time, day] are counted.
    """
    came, weeks = np.abs(daily), int(PRIORS.recent_half_life)
    usual = np.median(sliding_window_view(np.pad(came, ((weeks, 0), (0, 0)))[:-1], weeks, axis=0), axis=2)
    # A weekly delivery that has moved to another day is not lost.
    lacking = ((usual - came) * ((closed[..., 0] > 0) | (usual == 0))).sum(axis=1) * closed[..., 0].any(
        axis=1
    )
    christmas = (lacking / usual.sum(axis=1).clip(1)).clip(0, 1)
    return np.column_stack([christmas, closed[..., 1].sum(axis=1) / WORKING_DAYS])


def _not_made_up(handled: Floats, silent: Floats) -> Floats:
    """The work that is still undone in the week after a closure, by the number of reports handled."""
    closed = silent >= 1 - PRIORS.disrupted
    reports, work = (fading_sum(each * ~closed, PRIORS.short_half_life) for each in (handled, 1 - silent))
    usual, reopened = np.roll(reports / work.clip(TINY), 1), np.roll(closed, 1) & ~closed
    owed = np.zeros(len(silent) + 1)  # at the start of each week
    for time in np.flatnonzero(closed):
        owed[time + 1] = silent[time] + max(owed[time], silent[time - 1])
    undone = owed[:-1] + 1 - handled / usual.clip(TINY)
    # A change in deaths would pass for undone work, and the more so the longer the pause.
    change = np.median(np.abs(np.log((handled + 1) / (usual + 1))[~closed & ~reopened]))
    return (undone * _stands_out(undone, change * (owed[:-1] + 1)) * reopened).clip(0, 1)


def at_age(share: Floats, age: Floats) -> Floats:
    """Interpolates the completeness [..., delay, unit] at ages [..., any, unit]. Nothing is in at −1."""
    position = (age + 1).clip(0, share.shape[-2])
    below = np.minimum(position.astype(int), share.shape[-2] - 1)
    # On the arcsine scale, a curve starts and ends gently.
    angle = np.arcsin(np.sqrt(np.concatenate([0 * share[..., :1, :], share.clip(0, 1)], axis=-2)))
    low, high = (np.take_along_axis(angle, index, axis=-2) for index in (below, below + 1))
    return np.sin(low + (high - low) * (position - below)) ** 2
