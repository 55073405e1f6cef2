"""From a register to an edition."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.edition.accuracy import back_test, measure
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess, LeftOut, assess, averaged_weeks
from sterbefall.edition.groups import Grouping, group_table, split
from sterbefall.edition.illustration import SHOWN, illustrate
from sterbefall.edition.masking import LOWEST_THRESHOLD
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.nowcasting.as_of import choose_as_of, next_reporting_day
from sterbefall.nowcasting.backtest import Replay
from sterbefall.nowcasting.covariates.findings import blind_to_heat
from sterbefall.nowcasting.delays import shares_within
from sterbefall.nowcasting.estimate import MAX_LAG, Estimate, tails
from sterbefall.nowcasting.methods import BERLIN_METHODS
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.register import Register
from sterbefall.triangle import Triangle
from sterbefall.version import __version__

_EARLIER = (4, 8, 12)  # weeks from the earlier data dates to the edition's
_NOT_OF_THE_COMPARISON = ("unheeded-delivery", "stale-export", "partial-delivery", "ladder-stands-in")
_RECORDED = ("max_delay", "level", "seed", "holidays", "window", "offset", "partial_week", "lags")


def compute(
    register: Register,
    as_of: weeks.DateLike | None,
    method: str,
    options: NowcastOptions,
    *,
    grouping: Grouping | None = None,
    mask_below: int = LOWEST_THRESHOLD,
    **baseline: Any,
) -> Edition:
    """The edition before it is masked. `baseline` holds the options of the expected deaths."""
    day, date_notes = choose_as_of(register, as_of)
    by_group = split(register, grouping or Grouping())
    nowcaster = Nowcaster(register, options)
    main = nowcaster.estimate(day, method)
    whole, triangle, level = nowcaster.all_incomplete(main), main.triangle, options.level
    excess = _excess(whole, len(main.lags), level, baseline)
    with ThreadPoolExecutor(1) as second_core:  # the Berlin method's search runs outside the interpreter
        comparison = second_core.submit(_beside, Nowcaster(register, options), main)
        own = back_test(nowcaster, triangle, method)
    beside, berlin_notes, replays = comparison.result()
    parameters = (beside or main).parameters
    end, speed = next_reporting_day(register), shares_within(triangle, (1, 4))
    accuracy, refused = measure({method: own, **replays}, triangle)
    notes = (
        *register.notes,
        *date_notes,
        *triangle.notes,
        *_covariate_notes(options, triangle),
        *_main_notes(main),
        *(note for note in whole.notes if note.kind == "older-refused"),
    )
    return Edition(
        source={
            key: getattr(register.origin, key) for key in ("name", "sha256", "skipped_rows", "simulated")
        },
        package_version=__version__,
        as_of=day,
        method=method,
        options=_recorded(options),
        table=_table(main, beside, level, register.origin.simulated),
        parameters=parameters,
        accuracy=accuracy,
        excess=excess,
        notes=(*notes, *berlin_notes, *excess.notes, *refused),
        engine=None,
        reported=_reported(triangle),
        earlier=_reported_on(nowcaster, [day - 7 * distance for distance in _EARLIER], triangle),
        later=_reported_on(nowcaster, [end], triangle) if weeks.week_of(end) > weeks.week_of(day) else {},
        districts=len(triangle.districts),
        four_weeks=_four_weeks(whole, level),
        speed={"shares": speed[0].tolist(), "first": speed[1][0], "last": speed[1][-1]} if speed else None,
        illustration=illustrate(triangle, parameters, mask_below),
        older=_older(whole, len(main.lags), level),
        counted_until=triangle.last_report_day,
        change=_change(whole, level),
        groups=group_table(nowcaster, main, by_group, baseline),
        names=grouping.names if grouping else {},
    )


def _covariate_notes(options: NowcastOptions, triangle: Triangle) -> list[Note]:
    return [*options.covariates.notes, *blind_to_heat(options.covariates, triangle)]


def _recorded(options: NowcastOptions) -> dict[str, Any]:
    files = [{"name": one.origin.name, "sha256": one.origin.sha256} for one in options.covariates.series]
    return {name: getattr(options, name) for name in _RECORDED} | {"covariates": files}


def _table(main: Estimate, beside: Estimate | None, level: float, simulated: bool) -> pd.DataFrame:
    table = main.table(level)
    if beside:
        tuned = pd.Series(beside.point, beside.lags).loc[:MAX_LAG]  # beyond it the chain ladder stands in
        table["berlin_estimate"] = table["lag"].map(tuned)
    return table.assign(simulated=True) if simulated else table


def _older(whole: Estimate, printed: int, level: float) -> pd.DataFrame:
    if len(whole.lags) == printed:
        return pd.DataFrame()
    return whole.table(level).iloc[:-printed][
        ["week", "iso_week", "lag", "reported", "estimate", "lower", "upper"]
    ]


def _excess(whole: Estimate, printed: int, level: float, baseline: Mapping[str, Any]) -> Excess | LeftOut:
    """Its course and sum use every estimate, and its table has the `printed` newest weeks."""
    averaged = averaged_weeks(whole)
    excess = assess(whole.triangle, whole.weeks, whole.sample(), averaged=averaged, level=level, **baseline)
    if isinstance(excess, LeftOut):
        return excess
    return replace(excess, table=excess.table.tail(printed).reset_index(drop=True))


def _beside(nowcaster: Nowcaster, main: Estimate) -> tuple[Estimate | None, list[Note], dict[str, Replay]]:
    """The Berlin method's estimate, notes and back-test, unless it is the main method or has none."""
    if main.method in BERLIN_METHODS:
        return None, [], {}
    try:
        berlin = nowcaster.estimate(main.triangle.as_of, "berlin")
    except InputError as error:
        if nowcaster.options.is_for_berlin:
            raise
        return (
            None,
            [Note("no-comparison", f"The Berlin method's estimate is left out. {error}", lags=())],
            {},
        )
    # Readers would take a warning about the comparison for one about the headline.
    notes = [note for note in berlin.notes if note.kind not in _NOT_OF_THE_COMPARISON]
    return berlin, notes, {"berlin": back_test(nowcaster, main.triangle, "berlin")}


def _main_notes(main: Estimate) -> list[Note]:
    """Both columns may have a stand-in, and readers must know which one is meant."""
    return [
        Note("mean-stands-in", note.text, note.facts, note.lags)
        if note.kind == "average-stands-in" and main.method not in BERLIN_METHODS
        else note
        for note in main.notes
    ]


def _reported(triangle: Triangle) -> pd.Series:
    return pd.Series(triangle.reported, range(triangle.first_week, triangle.last_week + 1))


def _reported_on(nowcaster: Nowcaster, days: list[int], now: Triangle) -> dict[int, pd.Series]:
    found = {}
    for day in days:
        with suppress(InputError):  # nothing had been reported yet
            counts = _reported(nowcaster.triangle(day))
            found[day] = counts.loc[now.last_week - SHOWN + 1 : now.last_week]
    return found


def _four_weeks(main: Estimate, level: float) -> dict[str, float] | None:
    """Only joint draws give a sum an interval."""
    if main.draws is None or len(main.lags) < 4:
        return None
    total = main.sum(4, level)
    return {name: float(getattr(total, name)) for name in ("estimate", "lower", "upper")}


def _change(main: Estimate, level: float) -> dict[str, float] | None:
    """The difference of the two estimates, as a reader would work it out. Its interval needs joint draws."""
    if len(main.lags) < 2:
        return None
    change = {"estimate": float(main.point[0] - main.point[1])}
    if main.draws is None:
        return change
    drawn = main.draws[:, 0] - main.draws[:, 1]
    lower, upper = map(float, np.quantile(drawn, tails(level)))
    return change | {"lower": lower, "upper": upper, "probability_up": float(np.mean(drawn > 0))}
