"""Runs and scores the publication's back-test. It uses only the reports that the edition knows."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace

import pandas as pd

from sterbefall import weeks
from sterbefall.edition.json_tables import from_rows, to_rows
from sterbefall.errors import RefusedError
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

    inputs = {day: _inputs(nowcaster, day, method) for day in days}
    dates = [json.loads(entry) for entry in nowcaster.cache.results(inputs, replay)]
    refusals = tuple(Refusal(**refusal) for date in dates for refusal in date["refusals"])
    return Replay(from_rows([row for date in dates for row in date["rows"]]), refusals, len(days))


def _inputs(nowcaster: Nowcaster, day: int, method: str) -> tuple[object, ...]:
    """Returns all that an estimator is given on that day."""
    try:
        triangle: Triangle | str = nowcaster.triangle(day)
    except RefusedError as error:
        triangle = str(error)
    options = nowcaster.options
    seen = replace(options, parameters=None, covariates=options.covariates.before(day))
    return day, method, triangle, seen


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
