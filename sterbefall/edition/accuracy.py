"""Runs and scores the publication's back-test. It uses only the reports that the edition knows."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.edition.json_tables import from_rows, to_rows
from sterbefall.notes import Note
from sterbefall.nowcasting.backtest import Refusal, Replay, summarise
from sterbefall.nowcasting.delays import settling_time
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.triangle import Triangle

# The back-test has at most this many dates. Each costs a fit, and `backtest` is there for more.
SPAN = 26
FEWEST_COMPARED = 6


@dataclass(frozen=True, eq=False)
class Accuracy:
    """Holds the scores of an edition's back-test."""

    days: list[int]  # every method and lag has the same
    settled_after: int  # weeks
    scores: pd.DataFrame  # a row for each method and lag
    # By week: the published method's `estimate` at its shortest lag, and the `final` count.
    newest: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def digits(self) -> int:
        """Returns the number of decimals that its errors are worth printing with."""
        return 1 if self.newest["final"].mean() < 2000 else 0


def measure(replays: Mapping[str, Replay], latest: Triangle) -> tuple[Accuracy | None, tuple[Note, ...]]:
    """Scores the back-tests against the latest counts, and returns notes on the dates that were refused.

    The first method is the published one. The scores are None if no past estimate of it can be judged yet.
    """
    methods, parts = list(replays), list(replays.values())
    rows = pd.concat([part.rows for part in parts], ignore_index=True)
    replay = Replay(rows, tuple(refusal for part in parts for refusal in part.refusals), parts[0].dates)
    refused = tuple(replay.notes())
    if replay.rows.empty or (rows := _comparable(replay.judged(latest), methods)).empty:
        return None, refused
    own = rows[rows["method"] == methods[0]]
    own = own[own["lag"] == own["lag"].min()]
    return Accuracy(
        days=sorted(set(weeks.to_days(rows["as_of"]).tolist())),
        settled_after=settling_time(latest),
        scores=summarise(rows, ["method", "lag"]),
        newest=own[["estimate", "final"]].set_axis(weeks.week_of(weeks.to_days(own["week"]))),
    ), refused


def back_test(nowcaster: Nowcaster, latest: Triangle, method: str) -> Replay:
    """Repeats the nowcast for the past dates that can be scored, except those that the cache has."""
    days = _days(latest)
    if nowcaster.cache is None:
        return nowcaster.replay(days, [method])

    def replay(missing: list[int]) -> Iterator[bytes]:
        fresh = nowcaster.replay(missing, [method])
        rows = to_rows(fresh.rows)
        for day in missing:
            own = [row for row in rows if row["as_of"] == str(weeks.to_date(day))]
            refused = [asdict(refusal) for refusal in fresh.refusals if refusal.as_of == day]
            yield json.dumps({"rows": own, "refusals": refused}).encode()

    dates = [json.loads(entry) for entry in nowcaster.cache.results(_inputs(nowcaster, days, method), replay)]
    refusals = tuple(Refusal(**refusal) for date in dates for refusal in date["refusals"])
    return Replay(from_rows([row for date in dates for row in date["rows"]]), refusals, len(days))


def _inputs(nowcaster: Nowcaster, days: range, method: str) -> dict[int, object]:
    """Returns, for each day, all that its estimate follows from.

    The rows reported before that day stand for its triangle, which would take too long to build. They enter
    as the sum of their hashes, since an export may list them in any order.
    """
    register, options = nowcaster.register, replace(nowcaster.options, parameters=None)
    hashes = np.zeros(len(register.count), np.uint64)
    for column in (register.death_day, register.report_day, register.district, register.count):
        hashes = pd.util.hash_array(hashes + column.astype(np.uint64))
    return {
        day: (
            (day, method, register.districts, hashes.sum(where=register.report_day < day)),
            replace(options, covariates=options.covariates.before(day)),
        )
        for day in days
    }


def _days(latest: Triangle) -> range:
    """Returns the dates of the back-test, up to the last one whose newest week has settled by now.

    A year has all seasons. It is covered by the calendar's even weeks, so the next edition finds them cached.
    """
    newest, available = latest.as_of - 7 * settling_time(latest), latest.length - settling_time(latest)
    step = 2 if available >= 2 * SPAN else 1
    newest -= 7 * (weeks.week_of(newest) % step)
    return range(newest, newest - 7 * step * min(SPAN, available), -7 * step)[::-1]


def _comparable(rows: pd.DataFrame, methods: list[str]) -> pd.DataFrame:
    shared = rows[rows.groupby("as_of")["method"].transform("nunique") == len(methods)]
    return shared if shared["as_of"].nunique() >= FEWEST_COMPARED else rows[rows["method"] == methods[0]]
