"""`backtest` measures how well the nowcast would have done on a register."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import pandas as pd

from sterbefall import weeks
from sterbefall.api import options
from sterbefall.api.result import Result
from sterbefall.errors import InputError, whole_number
from sterbefall.files.nowcast_files import NowcastFiles
from sterbefall.files.register.reader import read_register
from sterbefall.files.writing.output import Outputs
from sterbefall.notes import Note, announce
from sterbefall.nowcasting.as_of import check_as_of, choose_as_of, next_reporting_day
from sterbefall.nowcasting.backtest import backtest_days, rank, summarise
from sterbefall.nowcasting.covariates.findings import covariate_notes
from sterbefall.nowcasting.delays import settling_time
from sterbefall.nowcasting.methods import choose_methods
from sterbefall.nowcasting.options import NowcastOptions, take
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.triangle import Triangle, days_reported

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEGEND = (
    "bias: estimate minus final count. wis: weighted interval score, lower is better.\n"
    "top_...: in the tenth of {}s with the most deaths."
)


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """`table` holds the past nowcasts, `scores` their errors by method and lag, `ranking` by method."""

    scores: pd.DataFrame
    ranking: pd.DataFrame
    _level: float
    _title: str
    _unit: str
    _grid: pd.DataFrame | None

    def summary(self) -> str:
        """Returns the scores and the ranking as rounded text."""
        title = f"{self._title}, {100 * self._level:g}% interval"
        if self.scores.empty:
            return f"{title}\n\nNo estimated week has a final count yet. Choose earlier dates."
        return "\n\n".join(
            [title, _text(self.scores), "Over all lags:", _text(self.ranking), _LEGEND.format(self._unit)]
        )

    def plot(self) -> "Figure":
        """Draws each method's scores by lag."""
        from sterbefall.plots.nowcast import plot_scores

        return plot_scores(self.scores, list(self.ranking["method"]), self._level, self._title, self._unit)


@options.with_options(NowcastOptions, NowcastFiles, without=["parameters"])
def backtest(
    data: options.RegisterData,
    *,
    from_: Annotated[weeks.DateLike | None, "DATE", "The first as-of date."] = None,
    to: Annotated[weeks.DateLike | None, "DATE", "The last as-of date."] = None,
    step: Annotated[int, "N", "Weeks between the dates; days with --per day."] = 1,
    method: options.Methods = None,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    **keywords: Any,
) -> Backtest:
    """Repeat the nowcast every `step` periods from `from_` to `to`, and score it against the later counts.

    Each date sees only what was known then. The default is the last year that can be scored.
    `method="all"` compares the methods.
    """
    options.check_names(backtest, keywords)
    files = take(NowcastFiles, keywords)
    settings = files.read_into(take(NowcastOptions, keywords))
    asked = method.split(",") if isinstance(method, str) else method or []
    names, method_notes = choose_methods(asked, settings)
    step = whole_number(step, "step", 1, 520)
    for name in names:
        settings.check_draws(name)
    start = None if from_ is None else weeks.parse_day(from_, "--from")
    end = None if to is None else weeks.parse_day(to, "--to")
    outputs = Outputs(out, plot, german, (data, files.paths))
    register = read_register(data, week_start=settings.weeks.first_weekday or None, **keywords)
    nowcaster = Nowcaster(register, settings)
    latest = nowcaster.triangle(next_reporting_day(register))
    days = backtest_days(
        latest, choose_as_of(register, None)[0], start, end, step if settings.is_daily else 7 * step
    )
    check_as_of(register, days[-1])
    replay = nowcaster.replay(days, names, with_grid=True)
    if replay.rows.empty:
        raise InputError(f"No date of the back-test has an estimate. {replay.refusals[-1].reason}")
    by_day = days_reported(register, latest) if settings.is_daily else None
    table, judged = replay.rows, replay.judged(latest, by_day, settings.sum)
    unscored = _unscored(len(table) - len(judged), latest)
    given = [
        *settings.notes,
        *covariate_notes(settings.covariates, nowcaster.triangle(days[-1])),
        *method_notes,
    ]
    notes = announce([*register.notes, *given, *latest.notes, *replay.notes(), *unscored])
    by_lag, ranking = summarise(judged, ["method", "lag"]), rank(judged)
    title = _title(days, register.origin.simulated)
    result = Backtest(table, notes, by_lag, ranking, settings.level, title, settings.per, replay.grid)
    outputs.write(result.table, result.plot)
    return result


def _title(days: range, simulated: bool) -> str:
    span = f"{len(days)} dates from {weeks.to_date(days[0])} to {weeks.to_date(days[-1])}"
    return f"Back-test of simulated deaths on {span}" if simulated else f"Back-test on {span}"


def _unscored(count: int, latest: Triangle) -> list[Note]:
    return [Note("unscored", {"count": count, "weeks": settling_time(latest)})] if count else []


def _text(table: pd.DataFrame) -> str:
    shares = dict.fromkeys(["coverage", "top_coverage"], "{:.0%}".format)
    return str(table.to_string(index=False, float_format="{:,.1f}".format, formatters=shares, na_rep="-"))
