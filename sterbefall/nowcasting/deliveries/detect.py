"""Detects gaps, catch-ups, withdrawals and doubled deliveries. It tells "nothing sent" from "nobody died"."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.delays import fading_mean
from sterbefall.register import Register
from sterbefall.triangle import Triangle

SILENT_SHARE = 0.03  # a week with no more than this share of the usual reports has no delivery
FEWEST_USUAL = 6  # with fewer reports a week, an empty week happens by chance
STOPPED_AFTER = 13  # weeks of silence after which a district counts as having stopped
_HALF_LIFE, _LATELY = 13, 1  # half-lives in weeks, for the usual reports and for the latest ones
_DEPENDABLE = 0.6  # a usual reporting day has reports in this share of the weeks with a delivery
FEWEST_TO_TELL = 10  # reports a week; among many districts, smaller ones would cause false alarms
RARE = 0.1  # a district that is silent this long more often simply reports in batches
HABIT = 104  # weeks from which a register's habits are learnt
# Who has paused this many times, and once in so many weeks, sends batches. Christmas and an outage are fewer.
_FEWEST_PAUSES, _PAUSE_EVERY = 3, 13
_EVEN = (0.15, 0.5)  # bounds on the chance of an even count; the upper one is that of large counts
_VARIED = 8  # different values, from which counts are no fixed figures
_FALSE_ALARMS = 1e-3  # a bound on the chance that a sound export seems to hold a doubled delivery


def arrivals_of(counts: Ints) -> Floats:
    """Counts the reports of each week as [time, district]. A withdrawal counts as a report."""
    arrivals = np.zeros((len(counts), counts.shape[2]))
    for delay in range(min(counts.shape[:2])):
        arrivals[delay:] += np.abs(counts[: len(counts) - delay, delay])
    return arrivals


def usual_arrivals(arrivals: Floats, half_life: float = _HALF_LIFE) -> Floats:
    """Returns the exponentially weighted mean of earlier weeks' reports, as [time, district].

    During a gap it stays as it was at the district's last report.
    """
    mean = np.take_along_axis(fading_mean(arrivals, half_life), _latest(arrivals > 0), axis=0)
    return np.concatenate([np.zeros_like(mean[:1]), mean[:-1]])


def first_delivery(arrivals: Floats) -> int:
    """Returns the position of the first week with any report."""
    return int(np.argmax(arrivals.any(axis=1)))


def gaps(arrivals: Floats) -> Ints:
    """Counts the weeks since the last delivery as [time, district], with 0 in a week that has one."""
    silent = _is_silent(arrivals) | _is_silent(arrivals.sum(axis=1, keepdims=True))
    silent[: first_delivery(arrivals)] = True
    return np.arange(len(arrivals))[:, None] - _latest(~silent)


def usual_pause(gap: Ints) -> Ints:
    """Returns for each district the longest of its earlier pauses if it sends batches, and otherwise 0.

    A pause that goes on or has just ended is left out, since it is the one to be judged.
    """
    time = np.arange(len(gap))[:, None]
    begun = time > np.argmax(gap == 0, axis=0) + 1
    is_earlier = time <= _latest(gap[:-1] == 0)[-1]
    # Each pause stands at the week in which the reports resumed.
    ended = (np.roll(gap, 1, axis=0) * (gap == 0) * begun * is_earlier)[-HABIT:]
    fewest = np.maximum(_FEWEST_PAUSES, (begun & is_earlier)[-HABIT:].sum(axis=0) / _PAUSE_EVERY)
    return ended.max(axis=0) * ((ended > 0).sum(axis=0) >= fewest)


def unusual_pauses(gap: Ints, total_gap: Ints, usual: Floats, time: int) -> NDArray[np.bool_]:
    """Says for each district whether a gap of its own, rare for it, goes on or has just ended.

    `gap` and `usual` are the districts', and `total_gap` is the gap of the whole register.
    """
    # The length of a gap that has just ended stands in the week before.
    end = np.where(gap[time] > 0, time, time - 1)
    length = gap[end, np.arange(len(end))]
    recent = gap[: time + 1][-52 - STOPPED_AFTER :]
    before = np.arange(len(recent))[:, None] < len(recent) - 1 - length
    rare = ((recent >= length) & before).sum(axis=0) <= RARE * before.sum(axis=0)
    is_longest = length > usual_pause(gap[: time + 1])
    return (usual[time] >= FEWEST_TO_TELL) & (length > total_gap[end]) & rare & is_longest


def withdrawals(triangle: Triangle) -> Floats:
    """Counts the deaths that were taken back in each week."""
    return arrivals_of(triangle.counts.clip(max=0)).sum(axis=1)


def suspect_withdrawals(triangle: Triangle) -> Ints:
    """Finds the times that took back a quarter of a usual week, and thrice as much as any before."""
    withdrawn = withdrawals(triangle)
    most_before = np.maximum.accumulate(np.append(0, withdrawn[:-1]))
    return np.flatnonzero(withdrawn >= np.maximum(3 * most_before, max(np.median(triangle.reported) / 4, 10)))


def doubled_cells(register: Register, first: int, last: int) -> pd.DataFrame:
    """Finds the deliveries, of the days `first` to `last`, that were summed into the counts twice.

    They show as a run of deliveries, of one district or of all, with only even counts. The number of reports
    plays no part, so no wave or catch-up looks like it. Returns their cells: district, report, death, count.
    """
    rows = (register.report_day >= first) & (register.report_day <= last)
    keys = {"district": register.district, "report": register.report_day, "death": register.death_day}
    frame = pd.DataFrame({name: values[rows] for name, values in {**keys, "count": register.count}.items()})
    cells = frame.groupby(list(keys), as_index=False).sum().query("count != 0")
    cells = cells.assign(odd=cells["count"] % 2 == 1, everyone=0)
    cells["surprise"] = -np.log((1 - cells.groupby("district")["odd"].transform("mean")).clip(*_EVEN))
    return cells[_in_even_run(cells, "district") | _in_even_run(cells, "everyone")][[*keys, "count"]]


def _in_even_run(cells: pd.DataFrame, sender: str) -> pd.Series:
    """Says for each cell whether it lies in a run of even deliveries that is too long for chance."""
    cells = cells.sort_values([sender, "report"])
    deliveries = cells.groupby([sender, "report"])["odd"]
    has_odd = deliveries.transform("any")
    even = cells.assign(run=has_odd.cumsum())[~has_odd]
    surprise = even.groupby([sender, "run"])["surprise"].transform("sum")
    runs = even[surprise > np.log(max(deliveries.ngroups, 1) / _FALSE_ALARMS)].groupby([sender, "run"])
    return runs["count"].transform(_is_twice_a_count).reindex(cells.index).eq(True).sort_index()


def _is_twice_a_count(even: pd.Series) -> bool:
    """Tells doubled counts from rounded ones, and from a few fixed figures that recur."""
    return bool(np.gcd.reduce(even) == 2 and (even.abs().min() == 2 or even.nunique() >= _VARIED))


@dataclass(frozen=True, eq=False)
class Shortfalls:
    """Describes weeks with only a part of their deliveries. Arrays are [time], and 0 in weeks with none."""

    stale: Floats  # the share of a usual week's reports that comes after the week's last delivery
    absent: Floats  # the share by which the week falls short, where silent days or its rarity vouch for it
    silent_days: Ints  # usual reporting days without reports
    days_since: Ints  # those of them after the last delivery
    last_day: Ints  # of the week, with a delivery

    @property
    def lost(self) -> Floats:
        """Returns the share of a usual week's reports that each week lacks."""
        return np.maximum(self.stale, self.absent)


def shortfalls(daily: Ints) -> Shortfalls:
    """Finds partial deliveries in the reports [time, day of the week], by last year's weekday pattern."""
    came = np.abs(daily).astype(float)
    total = came.sum(axis=1, keepdims=True)
    delivered = gaps(total)[:, 0] == 0
    recent = came[delivered][-52:] if delivered.any() else came
    rhythm = np.median(recent / recent.sum(axis=1, keepdims=True).clip(1), axis=0)
    usual = np.minimum(usual_arrivals(total), usual_arrivals(total, _LATELY))
    expected = usual * rhythm
    sent = came > SILENT_SHARE * np.median(recent, axis=0).clip(max=expected)
    dependable = (np.median(recent, axis=0) >= FEWEST_USUAL) & ((recent > 0).mean(axis=0) >= _DEPENDABLE)
    silent = ~sent & dependable & (expected >= FEWEST_USUAL)
    day = np.arange(daily.shape[1])
    last_day = (sent * day).max(axis=1)
    since = (silent & (day > last_day[:, None])).sum(axis=1)
    stale = _after(last_day, rhythm * dependable) * (since > 0) * delivered
    ratio = ((total + 1) / (usual + 1))[:, 0]
    vouched = np.maximum(silent @ rhythm / max(rhythm.sum(), 1e-9), _is_far_too_low(ratio, delivered, usual))
    absent = np.minimum(1 - ratio, vouched).clip(0) * delivered
    return Shortfalls(stale, absent, silent.sum(axis=1), since, last_day)


def _after(day: Ints, rhythm: Floats) -> Floats:
    """The share of the reports that comes after that day. A delivery covers the days since the one before."""
    usual = np.flatnonzero(rhythm)
    if not len(usual):
        return np.zeros(len(day))
    done = np.append(0, rhythm[usual].cumsum() / rhythm.sum())
    return rhythm.sum().clip(max=1) * (1 - np.interp(day, [usual[-1] - len(rhythm), *usual], done))


def _is_far_too_low(ratio: Floats, delivered: NDArray[np.bool_], usual: Floats) -> NDArray[np.bool_]:
    """Flags the weeks whose reports are a third below the usual, with a robust z-score below −4.

    The z-score is of the log ratio. Its scale is the MAD, with the Poisson standard deviation as a floor.
    """
    logs = np.log(ratio[delivered & (usual[:, 0] > 0)][-52:])
    if len(logs) < 8:
        return np.zeros(len(ratio), bool)
    centre = np.median(logs)
    # 1.48 times the MAD estimates the standard deviation of a normal distribution.
    spread = np.maximum(1.48 * np.median(np.abs(logs - centre)), 1 / np.sqrt(usual[:, 0] + 1))
    return np.log(ratio) < np.minimum(centre - 4 * spread, np.log(2 / 3))


def _is_silent(arrivals: Floats) -> NDArray[np.bool_]:
    """A gap begins abruptly. Reports that dwindle in the trough after a wave are none."""
    low, abrupt = (
        (arrivals <= SILENT_SHARE * usual) & (usual >= FEWEST_USUAL)
        for usual in (usual_arrivals(arrivals), usual_arrivals(arrivals, _LATELY))
    )
    return low & (_latest(low & abrupt) > _latest(~low))


def _latest(happened: NDArray[np.bool_]) -> Ints:
    """[time, district]: the newest time up to then at which it happened, or 0."""
    return np.maximum.accumulate(np.where(happened, np.arange(len(happened))[:, None], 0), axis=0)
