"""Makes daily estimates by sharing the weekly draws of `auto` out over days. See docs/methods/daily.md.

Finished weeks give their own days. The days of the unfinished week come from a second estimate, whose
weeks end on the day before the as-of date.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sterbefall import weeks
from sterbefall.arrays import Floats, Ints
from sterbefall.notes import Note
from sterbefall.nowcasting.calendar import public_holidays
from sterbefall.nowcasting.estimate import Estimate
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.split.day_shares import Calendar, heat_by_day, missing_shares
from sterbefall.nowcasting.split.sharing import matching_points, paired, without_replacement
from sterbefall.register import Register
from sterbefall.triangle import Triangle, by_day, days_reported

_HISTORY = 78  # weeks from which the delays and the pattern of weekdays are learnt
_SUNDAY = 6
_ROUNDS = 20  # iterations of proportional fitting
_UP_TO_DATE = ("hot-days", "covariate-ends")  # the notes that must cover the unfinished week too


def daily_estimates(
    register: Register,
    options: NowcastOptions,
    totals: Sequence[Estimate],
    groups: Sequence[Mapping[str, Estimate]],
    default_lag: int,
) -> tuple[Estimate, dict[str, Estimate]]:
    """Returns the daily estimate of the total, and those of the groups.

    `totals` and `groups` each hold the finished weeks and, if one is unfinished, those up to yesterday.
    `default_lag` is the oldest week that is estimated without `--lags`.
    """
    finished, extra = totals[0], totals[0].triangle.unfinished_days
    names = sorted({name for each in groups for name in each})
    # The weeks of the default rows are shared out by themselves, so that `--lags` does not move them.
    usual, needed = (_weeks_needed(each, finished) for each in (replace(options, lags=None), options))
    if options.sum > 1:  # in one piece, so that sums over the default days are those of their draws
        usual, default_lag = needed, int(finished.lags[-1])
    usual_groups = {name: part.up_to(default_lag) for name, part in groups[0].items()}
    draws, point = _share_out(register, options, finished.up_to(default_lag), usual_groups, names, usual)
    if needed > usual:
        all_draws, all_points = _share_out(register, options, finished, groups[0], names, needed)
        draws, point = (
            np.hstack([draws, all_draws[:, 7 * usual :]]),
            np.vstack([point, all_points[7 * usual :]]),
        )
    if extra:
        new_draws, new_point = _share_out(register, options, totals[1], groups[1], names, 2)
        # Both have an estimate of the last finished week, by which their draws are paired.
        order = paired(draws[:, :7, 0].sum(axis=1), new_draws[:, extra : extra + 7, 0].sum(axis=1))
        draws, point = np.hstack([new_draws[order, :extra], draws]), np.vstack([new_point[:extra], point])

    newest = [_on_days(note, 0) for note in totals[-1].notes if note.kind in _UP_TO_DATE]

    def estimate(series: int, triangle: Triangle, weekly: Estimate) -> Estimate:
        notes = (*(_on_days(note, extra) for note in weekly.notes if note.kind not in _UP_TO_DATE), *newest)
        days = np.arange(len(point))
        return Estimate(
            triangle, days, point[:, series], notes, draws[..., series].astype(float), method=weekly.method
        )

    by_group = days_reported(register.by_group(), finished.triangle, names) if names else finished.triangle
    return estimate(0, days_reported(register, finished.triangle), finished), {
        name: estimate(1 + position, by_group.only(position), groups[0].get(name, finished))
        for position, name in enumerate(names)
    }


def _weeks_needed(options: NowcastOptions, finished: Estimate) -> int:
    """Returns how many finished weeks hold the days that the options ask for."""
    days = options.last_lag + options.sum - finished.triangle.unfinished_days
    return min(max(math.ceil(days / 7), 1), len(finished.lags))


def _by_lag(draws: Ints, point: Floats) -> tuple[Ints, Floats]:
    """Joins the axes [week's lag, day of the week] of both arrays into one, the day's lag."""
    series = point.shape[-1]
    return draws[:, :, ::-1].reshape(len(draws), -1, series), point[:, ::-1].reshape(-1, series)


def _on_days(note: Note, extra: int) -> Note:
    """A note on the week just ended concerns the days since then too."""
    if not note.lags:
        return note
    days = (range(extra + 7 * lag if lag else 0, extra + 7 * lag + 7) for lag in note.lags)
    return replace(note, lags=tuple(day for week in days for day in week))


def _share_out(
    register: Register,
    options: NowcastOptions,
    total: Estimate,
    groups: Mapping[str, Estimate],
    names: list[str],
    lags: int,
) -> tuple[Ints, Floats]:
    """Shares the newest `lags` weeks out over their days.

    Returns draws [draw, day's lag, series] and points [day's lag, series]. The total is the first series,
    and the groups follow.
    """
    triangle = total.triangle
    length = min(triangle.length, _HISTORY)
    calendar = _calendar(register, triangle, length, options)
    rng = np.random.default_rng([options.seed, abs(triangle.as_of), triangle.periods.first_weekday])
    draws = _week_to_days(total, by_day(register, triangle, length)[..., 0], calendar, lags, rng)
    point = np.array([matching_points(draws[:, lag], total.point[lag]) for lag in range(lags)])
    if not names:
        return _by_lag(draws[..., None], point[..., None])
    counts = by_day(register.by_group(), triangle, length, names)
    parts, weekly = np.zeros((*draws.shape, len(names)), np.int64), np.zeros((lags, len(names)))
    for position, name in enumerate(names):
        if name in groups:
            parts[..., position] = _week_to_days(groups[name], counts[..., position], calendar, lags, rng)
            weekly[:, position] = groups[name].point[:lags]
    parts = _moved_to_fit(parts, draws, counts.sum(axis=1)[::-1][:lags], rng)
    points = np.array([_group_points(parts[:, lag], point[lag], weekly[lag]) for lag in range(lags)])
    return _by_lag(np.concatenate([draws[..., None], parts], axis=-1), np.dstack([point, points]))


def _calendar(register: Register, triangle: Triangle, length: int, options: NowcastOptions) -> Calendar:
    """For the newest `length` weeks."""
    days = triangle.periods.start(triangle.first_period) + np.arange(7 * triangle.length).reshape(-1, 7)
    deaths = days_reported(register, triangle).reported[: days.size].reshape(days.shape)
    heat = heat_by_day(options.covariates, triangle, days, deaths)[-length:]
    days, holidays = days[-length:], public_holidays(options.holidays)
    is_holiday = np.reshape([weeks.to_date(day) in holidays for day in days.ravel().tolist()], days.shape)
    return Calendar(np.where(is_holiday, _SUNDAY, weeks.weekday_of(days)), heat)


def _week_to_days(
    weekly: Estimate, counts: Ints, calendar: Calendar, lags: int, rng: np.random.Generator
) -> Ints:
    """[draw, lag, day], from counts [week, delay, day]. A draw below the count so far takes deaths back."""
    totals = counts.sum(axis=(1, 2), dtype=float)
    totals[-len(weekly.point) :] = weekly.point[::-1]
    reported = counts.sum(axis=1)[::-1][:lags]
    change = weekly.sample()[:, :lags].astype(np.int64) - reported.sum(axis=1)
    added = rng.multinomial(change.clip(0), missing_shares(counts, totals, calendar, lags, len(change), rng))
    stock = reported.clip(0)
    return reported + added - without_replacement((-change).clip(0, stock.sum(axis=1)), stock, rng)


def _moved_to_fit(parts: Ints, total: Ints, reported: Ints, rng: np.random.Generator) -> Ints:
    """[draw, lag, day, group]: deaths change their day, but not their group, until the days give `total`."""
    surplus = parts.sum(axis=-1) - total
    unreported = (parts - reported).clip(0)
    # Reported deaths stay on their day, unless the total's draw has itself withdrawn some.
    movable = np.where((unreported.sum(axis=-1) >= surplus)[..., None], unreported, parts.clip(0))
    taken = without_replacement(surplus.clip(0, movable.sum(axis=-1)), movable, rng)
    parts, pool = parts - taken, taken.sum(axis=2)
    for day in range(7):
        given = without_replacement((-surplus[..., day]).clip(0, pool.sum(axis=-1)), pool, rng)
        parts[:, :, day] += given
        pool -= given
    return parts


def _group_points(draws: Ints, by_day: Floats, by_group: Floats) -> Floats:
    """[day, group]: proportional fitting to the total's days and, as far as can be, to the groups' weeks."""
    lowest = draws.min(axis=0)
    above = draws.mean(axis=0) - lowest
    for _ in range(_ROUNDS):
        above *= (by_group - lowest.sum(axis=0)).clip(1e-6) / above.sum(axis=0).clip(1e-12)
        above *= ((by_day - lowest.sum(axis=1)) / above.sum(axis=1).clip(1e-12))[:, None]
    return lowest + above
