"""The publication's back-test. It knows only the reports that the edition knows."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from sterbefall import progress, weeks
from sterbefall.errors import InputError
from sterbefall.nowcasting import scores
from sterbefall.nowcasting.backtest import settling_time, with_final_counts
from sterbefall.nowcasting.estimate import Estimator
from sterbefall.nowcasting.table import tabulate
from sterbefall.register import Register
from sterbefall.triangle import Triangle, build_triangle

SPAN = 78  # weeks, as in the paper's figure f
_STEPS = {39: 1, 52: 2, SPAN: 3}  # weeks between dates, by the longest span; so the report stays quick
FEWEST_COMPARED = 6


@dataclass(frozen=True, eq=False)
class Accuracy:
    rows: pd.DataFrame  # past nowcasts with the column `final`; every method and lag has the same dates
    settled_after: int  # weeks

    @property
    def days(self) -> list[int]:
        return sorted(set(weeks.to_days(self.rows["as_of"]).tolist()))

    @property
    def digits(self) -> int:
        """The decimals that its errors are worth printing with."""
        return 1 if self.rows["final"].mean() < 2000 else 0

    def scores(self) -> pd.DataFrame:
        return scores.summarise(self.rows, ["method", "lag"])


def measure(
    register: Register, latest: Triangle, estimators: Mapping[str, Estimator], level: float
) -> Accuracy | None:
    """The first of the estimators is the published one. None if no past estimate of it can be judged yet."""
    days, tables = _days(latest), []
    for day in progress.track(days, "Back-testing", len(days)):
        for name, run in estimators.items():
            # The method has just run on today's data, so a refusal means that the history was too short then.
            with suppress(InputError):
                triangle = build_triangle(register, day, latest.max_delay)
                tables.append(tabulate(triangle, run(triangle), name, level))
    if not tables:
        return None
    rows = _comparable(pd.concat(tables, ignore_index=True), list(estimators))
    rows = with_final_counts(rows, latest)
    return Accuracy(rows, settling_time(latest)) if len(rows) else None


def _days(latest: Triangle) -> range:
    """Up to the last date whose newest week has settled by now."""
    newest = latest.as_of - 7 * settling_time(latest)
    span = min(SPAN, latest.length - settling_time(latest))
    step = next(step for longest, step in _STEPS.items() if span <= longest)
    return range(newest, newest - 7 * span, -7 * step)[::-1]


def _comparable(rows: pd.DataFrame, methods: list[str]) -> pd.DataFrame:
    shared = rows[rows.groupby("as_of")["method"].transform("nunique") == len(methods)]
    return shared if shared["as_of"].nunique() >= FEWEST_COMPARED else rows[rows["method"] == methods[0]]
