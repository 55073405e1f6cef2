"""Computes all numbers of an edition from a register."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypedDict, Unpack

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.baseline.deaths import Deaths, History, Population
from sterbefall.edition.accuracy import back_test, measure
from sterbefall.edition.band import year_of
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess, LeftOut, assess
from sterbefall.edition.groups import Grouping, split, with_groups
from sterbefall.edition.illustration import SHOWN, illustrate
from sterbefall.edition.masking import LOWEST_THRESHOLD
from sterbefall.edition.masking.stand_ins import protect_register
from sterbefall.edition.verdict import averaged_weeks, driven_weeks, rests_on_earlier
from sterbefall.errors import InputError, RefusedError
from sterbefall.notes import Note
from sterbefall.nowcasting.as_of import choose_as_of, next_reporting_day
from sterbefall.nowcasting.backtest import Replay
from sterbefall.nowcasting.cache import Cache
from sterbefall.nowcasting.covariates.findings import blind_to_heat
from sterbefall.nowcasting.delays import shares_within
from sterbefall.nowcasting.estimate import MAX_LAG, Estimate, tails
from sterbefall.nowcasting.methods import BERLIN_METHODS
from sterbefall.nowcasting.options import PUBLISHED, NowcastOptions
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.register import Register
from sterbefall.triangle import Triangle
from sterbefall.version import __version__

_EARLIER = (4, 8, 12)  # weeks from the earlier as-of dates to the edition's
_NOT_OF_THE_COMPARISON = ("unheeded-delivery", "stale-export", "partial-delivery", "ladder-stands-in")


class BaselineInputs(TypedDict, total=False):
    """Holds the options and data from which `assess` works out the expected deaths."""

    baseline: str
    reference_years: str | Sequence[int] | None
    history: History | None
    population: Population
    by_age: Deaths | None


def compute(
    register: Register,
    as_of: weeks.DateLike | None,
    method: str,
    options: NowcastOptions,
    *,
    grouping: Grouping | None = None,
    mask_below: int = LOWEST_THRESHOLD,
    cache: Cache | None = None,
    last: Edition | None = None,
    **baseline: Unpack[BaselineInputs],
) -> Edition:
    """Computes an edition: nowcast, excess deaths, groups and back-test. It is not yet masked.

    All of it rests on stand-ins for the small counts, and its groups are pooled as in the `last` edition.
    The deaths in `baseline` must have their stand-ins already.
    """
    day, date_notes = choose_as_of(register, as_of)
    true = nowcaster = Nowcaster(register, options, cache)
    protected = protect_register(register, true.triangle(day), mask_below)
    if protected is not register:
        nowcaster = Nowcaster(protected, options, cache)
    by_group = split(protected, grouping or Grouping())
    main = nowcaster.estimate(day, method)
    with ThreadPoolExecutor(1) as second_core:  # the Berlin method's search runs outside the interpreter
        comparison = second_core.submit(_comparison, nowcaster, main)
        edition, triangle = current(nowcaster, main, baseline), main.triangle
        grouped = with_groups(
            replace(edition, notes=()), nowcaster, main, by_group, baseline, mask_below, last
        )
        own = back_test(nowcaster, triangle, method)
    berlin, berlin_notes, replays = comparison.result()
    parameters = (berlin or main).parameters
    end, speed = next_reporting_day(register), shares_within(triangle, (1, 4))
    accuracy, refused = measure({method: own, **replays}, triangle)
    table_of = partial(_table, berlin=berlin, level=options.level, simulated=register.origin.simulated)
    notes = (*protected.notes, *date_notes, *edition.notes, *berlin_notes, *edition.excess.notes, *refused)
    return replace(
        grouped,
        table=table_of(main),
        true_table=None if nowcaster is true else table_of(true.estimate(day, method)),
        parameters=parameters,
        accuracy=accuracy,
        notes=(*notes, *grouped.notes),
        earlier=_reported_on(true, [day - 7 * distance for distance in _EARLIER], triangle),
        later=_reported_on(true, [end], triangle) if weeks.week_of(end) > weeks.week_of(day) else {},
        speed={"shares": speed[0].tolist(), "first": speed[1][0], "last": speed[1][-1]} if speed else None,
        illustration=illustrate(triangle, parameters, mask_below),
        names=grouping.names if grouping else {},
    )


def current(nowcaster: Nowcaster, main: Estimate, baseline: BaselineInputs) -> Edition:
    """Computes the part of an edition that follows from today's estimate. The headline needs no more."""
    options, origin, triangle = nowcaster.options, nowcaster.register.origin, main.triangle
    extended, level = nowcaster.all_incomplete(main), options.level
    excess = _excess(extended, len(main.lags), level, baseline)
    notes = (
        *triangle.notes,
        *options.covariates.notes,
        *blind_to_heat(options.covariates, triangle),
        *_main_notes(main),
        *(note for note in extended.notes if note.kind == "older-refused"),
    )
    return Edition(
        source={key: getattr(origin, key) for key in ("name", "sha256", "skipped_rows", "simulated")},
        package_version=__version__,
        as_of=triangle.as_of,
        method=main.method,
        options=_recorded(options),
        table=main.table(level),
        parameters=main.parameters,
        accuracy=None,
        excess=excess,
        notes=notes,
        engine=None,
        reported=_reported(triangle),
        districts=len(triangle.districts),
        four_weeks=_four_weeks(extended, level),
        older=_older(extended, len(main.lags), level),
        counted_until=triangle.last_report_day,
        change=_change(extended, level),
        own_change=_own_change(main, excess, level),
        inhabitants=_inhabitants(baseline.get("population"), year_of(int(main.weeks[0]))),
    )


def _recorded(options: NowcastOptions) -> dict[str, Any]:
    files = [{"name": one.origin.name, "sha256": one.origin.sha256} for one in options.covariates.series]
    return {name: getattr(options, name) for name in PUBLISHED} | {"covariates": files}


def _table(main: Estimate, berlin: Estimate | None, level: float, simulated: bool) -> pd.DataFrame:
    table = main.table(level)
    if berlin:
        tuned = pd.Series(berlin.point, berlin.lags).loc[:MAX_LAG]  # beyond it the chain ladder stands in
        table["berlin_estimate"] = table["lag"].map(tuned)
    return table.assign(simulated=True) if simulated else table


def _older(extended: Estimate, printed: int, level: float) -> pd.DataFrame:
    if len(extended.lags) == printed:
        return pd.DataFrame()
    return extended.table(level).iloc[:-printed][
        ["week", "iso_week", "lag", "reported", "estimate", "lower", "upper"]
    ]


def _excess(extended: Estimate, printed: int, level: float, baseline: BaselineInputs) -> Excess | LeftOut:
    """Assesses excess deaths from all estimated weeks, and keeps the `printed` newest in the table."""
    averaged, driven = averaged_weeks(extended), driven_weeks(extended)
    excess = assess(
        extended.triangle,
        extended.weeks,
        extended.sample(),
        averaged=averaged,
        driven=driven,
        level=level,
        **baseline,
    )
    if isinstance(excess, LeftOut):
        return excess
    return replace(excess, table=excess.table.tail(printed).reset_index(drop=True))


def _comparison(
    published: Nowcaster, main: Estimate
) -> tuple[Estimate | None, list[Note], dict[str, Replay]]:
    """Returns the Berlin method's estimate, notes and back-test, unless it is the main method or refuses."""
    if main.method in BERLIN_METHODS:
        return None, [], {}
    # The Berlin method begins at lag 1. It needs a nowcaster of its own, since it runs in another thread.
    options = replace(published.options, lags=max(published.options.last_lag, 1))
    nowcaster = Nowcaster(published.register, options, published.cache)
    try:
        berlin = nowcaster.estimate(main.triangle.as_of, "berlin")
    except RefusedError as error:
        if options.is_for_berlin:
            raise
        return None, [Note("no-comparison", {"reason": error.kind, "message": str(error)}, lags=())], {}
    # Readers would take a warning about the comparison for one about the headline.
    notes = [note for note in berlin.notes if note.kind not in _NOT_OF_THE_COMPARISON]
    return berlin, notes, {"berlin": back_test(nowcaster, main.triangle, "berlin")}


def _main_notes(main: Estimate) -> list[Note]:
    """Gives the main method's fallback to an average its own kind, to tell it from the comparison's."""
    return [
        Note("mean-stands-in", note.facts, note.lags, stored_text=note.text)
        if note.kind == "average-stands-in" and main.method not in BERLIN_METHODS
        else note
        for note in main.notes
    ]


def _reported(triangle: Triangle) -> pd.Series:
    return pd.Series(triangle.reported, range(triangle.first_period, triangle.last_week + 1))


def _reported_on(nowcaster: Nowcaster, days: list[int], now: Triangle) -> dict[int, pd.Series]:
    found = {}
    for day in days:
        with suppress(InputError):  # nothing had been reported yet
            counts = _reported(nowcaster.triangle(day))
            found[day] = counts.loc[now.last_week - SHOWN + 1 : now.last_week]
    return found


def _four_weeks(main: Estimate, level: float) -> dict[str, float] | None:
    """Sums the newest four weeks. Returns None without joint draws, which its interval needs."""
    if main.draws is None or len(main.lags) < 4:
        return None
    total = main.sum(4, level)
    return {name: float(getattr(total, name)) for name in ("estimate", "lower", "upper")}


def _change(main: Estimate, level: float, row: int = 0) -> dict[str, float] | None:
    """Subtracts the week before from the newest, or from another `row`. The interval needs joint draws."""
    if len(main.lags) < row + 2:
        return None
    change = {"estimate": float(main.point[row] - main.point[row + 1])}
    if main.draws is None:
        return change
    drawn = main.draws[:, row] - main.draws[:, row + 1]
    lower, upper = map(float, np.quantile(drawn, tails(level)))
    up, down = float(np.mean(drawn > 0)), float(np.mean(drawn < 0))
    return change | {"lower": lower, "upper": upper, "probability_up": up, "probability_down": down}


def _own_change(main: Estimate, excess: Excess | LeftOut, level: float) -> dict[str, float] | None:
    """Returns the change of the newest week that stands on its own reports, as the week before it does."""
    rests = rests_on_earlier(main.triangle, main.weeks, main.point, averaged_weeks(main))
    if isinstance(excess, Excess):  # it also knows of weeks with far too few reports
        marked = excess.table.loc[excess.table["from_earlier_weeks"], "week"]
        rests |= np.isin(main.weeks, weeks.week_of(weeks.to_days(marked)))
    own = np.flatnonzero(~rests[:-1] & ~rests[1:])
    change = _change(main, level, own[0]) if len(own) else None
    return change and {"lag": int(main.lags[own[0]]), **change}


def _inhabitants(population: Population | None, year: int) -> float | None:
    """Returns the population at the start of the year, if it is known."""
    if population is None or year not in population.years:
        return None
    total = float(population.counts[population.years.index(year)].sum())
    return total if total > 0 else None
