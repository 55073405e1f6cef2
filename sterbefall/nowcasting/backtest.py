"""Holds nowcasts repeated for past dates, and scores them against the final counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.nowcasting.delays import SHORTEST_HISTORY, settling_time
from sterbefall.nowcasting.estimate import PROBABILITIES, QUANTILES
from sterbefall.triangle import Triangle

DEFAULT_SPAN = 52  # weeks


@dataclass(frozen=True)
class Refusal:
    """Records that a method refused one date, and why."""

    as_of: int
    method: str
    kind: str  # as in RefusedError
    reason: str


@dataclass(frozen=True, eq=False)
class Replay:
    """Holds the estimates and the refusals of a back-test."""

    rows: pd.DataFrame  # the estimates' tables, one below the other
    refusals: tuple[Refusal, ...]
    dates: int  # how many were tried
    grid: pd.DataFrame | None = None  # the rows' fine quantiles, if they were asked for

    def judged(self, latest: Triangle, days: Triangle | None = None, span: int = 1) -> pd.DataFrame:
        """Returns the rows whose week has settled in the latest triangle, with that count as `final`.

        Daily rows need the latest counts by `days`, and sums their `span`.
        """
        if self.rows.empty:
            return self.rows
        counts = days or latest
        start = weeks.to_days(self.rows[counts.periods.column])
        position = counts.periods.of(start) - counts.first_period
        is_old = latest.periods.of(start) <= latest.last_week - settling_time(latest)
        settled = (position >= span - 1) & is_old
        return self.rows[settled].assign(final=counts.rolling(span)[position[settled]])

    def notes(self) -> list[Note]:
        """Returns one note for each method and kind of refusal."""
        alike: dict[tuple[str, str], list[Refusal]] = {}
        for refusal in self.refusals:
            alike.setdefault((refusal.method, refusal.kind), []).append(refusal)
        return [self._note(refusals) for refusals in alike.values()]

    def _note(self, alike: list[Refusal]) -> Note:
        dates, last = [str(weeks.to_date(refusal.as_of)) for refusal in alike], alike[-1]
        facts = {"method": last.method, "reason": last.kind, "count": len(dates), "of": self.dates}
        facts |= {"dates": dates, "last": dates[-1], "message": last.reason}
        return Note("refused-dates", facts, lags=())


def backtest_days(latest: Triangle, as_of: int, start: int | None, end: int | None, days_apart: int) -> range:
    """Returns the as-of dates of a back-test: by default the last year that can be judged."""
    week_of = latest.periods.of
    if end is None:
        last = min(week_of(as_of), latest.last_week - settling_time(latest) + 2)
        judgeable = as_of - 7 * (week_of(as_of) - last)
        end = judgeable if start is None or start <= judgeable else as_of
    if start is None:
        span = min(DEFAULT_SPAN - 1, week_of(end) - latest.first_period - SHORTEST_HISTORY)
        if span < 0:
            raise InputError(
                f"The history is too short for a back-test up to {weeks.to_date(end)}: it needs "
                f"{SHORTEST_HISTORY} weeks before its first date, and {settling_time(latest)} more "
                "to learn the final counts. Add older reports, or name the dates with --from and --to."
            )
        start = end - 7 * span // days_apart * days_apart
    if start > end:
        raise InputError(
            f"--from {weeks.to_date(start)} lies after --to {weeks.to_date(end)}. Give an earlier --from."
        )
    return range(start, end + 1, days_apart)


def error(rows: pd.DataFrame) -> pd.Series:
    """Returns the estimate less the final count for each row."""
    return rows["estimate"] - rows["final"]


def interval_score(rows: pd.DataFrame) -> pd.Series:
    """The weighted interval score (Bracher et al. 2021), as twice the mean quantile loss."""
    miss = rows[["final"]].to_numpy() - rows[QUANTILES].to_numpy()
    loss = np.maximum(PROBABILITIES * miss, (PROBABILITIES - 1) * miss)
    return pd.Series(2 * loss.mean(axis=1), index=rows.index)


def is_covered(rows: pd.DataFrame) -> pd.Series:
    """Tells for each nowcast whether its interval held the final count."""
    return rows["final"].between(rows["lower"], rows["upper"])


def in_top_tenth(rows: pd.DataFrame) -> pd.Series:
    """Rows about the tenth of weeks or days with the most deaths."""
    return rows["final"] >= rows.groupby("date" if "date" in rows else "week")["final"].first().quantile(0.9)


def summarise(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Averages the errors and scores of back-test rows."""
    errors, covered, top = error(rows), is_covered(rows).astype(float), in_top_tenth(rows)
    parts = {
        "mae": errors.abs(),
        "bias": errors,
        "rmse": errors**2,
        "wis": interval_score(rows),
        "coverage": covered,
        "top_mae": errors.abs().where(top),
        "top_bias": errors.where(top),
        "top_coverage": covered.where(top),
    }
    groups = rows[by].assign(**parts).groupby(by)
    means = groups.mean()
    means.insert(0, "n", groups.size())
    return means.assign(rmse=np.sqrt(means["rmse"])).reset_index()


def rank(rows: pd.DataFrame) -> pd.DataFrame:
    """Ranks the methods by their interval score, on the dates and lags that all of them estimate."""
    common = rows.groupby(["as_of", "lag"])["method"].transform("nunique") == rows["method"].nunique()
    return summarise(rows[common], ["method"]).sort_values("wis", ignore_index=True)
