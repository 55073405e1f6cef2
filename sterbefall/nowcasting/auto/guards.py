"""Checks the method's own estimate, and refuses it or adds a note."""

import numpy as np
from numpy.typing import NDArray

from sterbefall import weeks
from sterbefall.arrays import Floats
from sterbefall.errors import RefusedError
from sterbefall.notes import Note
from sterbefall.notes.wording import SMALLEST_SHARE
from sterbefall.nowcasting.auto.backlog import LostWork
from sterbefall.nowcasting.auto.ladder import Ladder
from sterbefall.nowcasting.auto.posterior import Posterior
from sterbefall.nowcasting.auto.priors import PRIORS, YEAR
from sterbefall.nowcasting.auto.second_opinion import Forecast
from sterbefall.nowcasting.delays import ladder_shares
from sterbefall.nowcasting.deliveries.detect import arrivals_of, first_delivery, gaps
from sterbefall.triangle import Triangle


def check_history(triangle: Triangle, lags: int) -> None:
    """Refuses a register with too few weeks or deliveries."""
    triangle.require_weeks(max(PRIORS.shortest_history, lags + 2), "a nowcast")
    arrivals = arrivals_of(triangle.counts).sum(axis=1, keepdims=True)
    deliveries = int((gaps(arrivals)[first_delivery(arrivals) :] == 0).sum())
    if deliveries < PRIORS.fewest_deliveries:
        raise RefusedError(
            f"The history is too short: a nowcast needs {PRIORS.fewest_deliveries} weeks with a delivery "
            f"to learn the delays, and the register has {deliveries}. Add older reports, or choose a later "
            "date.",
            "few-deliveries",
        )


def check_result(
    triangle: Triangle, ladder: Ladder, posterior: Posterior, simple: Forecast, draws: Floats
) -> None:
    """Refuses an estimate that has not converged or is implausible.

    `draws` is [draw, lag]: the final counts.
    """
    if ladder.unseen_share > PRIORS.most_assumed:
        raise RefusedError(
            "The history is too short for such slow reporting: over a third of the deaths would be assumed "
            f"to come later than any seen. Add older reports, or give --max-delay {triangle.length - 1}.",
            "slow-reporting",
        )
    point, upper = np.quantile(draws, [0.5, 0.975], axis=0)
    too_high = point.max() > PRIORS.incredible * (ladder.totals.max() + PRIORS.smallest_unit)
    if posterior.last_move > PRIORS.unsettled or too_high or _too_low(triangle, simple, point, upper):
        raise RefusedError(
            f"As of {weeks.to_date(triangle.as_of)}, the newest reports are so unlike the earlier ones "
            "that the method auto finds no credible estimate. Look at them with `sterbefall check`, or "
            "choose another --method.",
            "not-credible",
        )


def _too_low(triangle: Triangle, simple: Forecast, point: Floats, upper: Floats) -> bool:
    """Whether a week's own reports and the other weeks both point far above its interval.

    Neither is enough: faster reporting misleads the ladders, and the end of a wave the other weeks.
    """
    fewest_missing = simple.unit * np.sinh(simple.centre - PRIORS.ladder_sds * simple.sd)
    least = np.minimum(triangle.reported_at(np.arange(len(point))) + fewest_missing, np.median(point))
    return bool((least > PRIORS.contradicted * (upper + PRIORS.smallest_unit)).any())


def overdue_notes(triangle: Triangle, overdue: Floats, usual: Floats) -> list[Note]:
    """Returns a note if an estimate assumes overdue reports for no known reason. Arrays are [lag]."""
    least = np.maximum(usual * PRIORS.overdue_share, np.sqrt(usual) + 1)  # and beyond chance
    lags, labels = _open_weeks(triangle, overdue > least)
    return [Note("overdue-reports", {"weeks": labels}, lags)] if lags else []


def slower_notes(triangle: Triangle, simple: Forecast, lost: LostWork) -> list[Note]:
    """Returns a note if reporting has slowed at several lags, within weeks or over months."""
    # Within weeks: late reports have outrun the usual ladder, and by more than its usual errors.
    sudden = simple.surplus > np.maximum(PRIORS.slower, PRIORS.slower_sds * simple.sd)
    # Over months: by the last quarter's reports, far more is missing than by those of the two years before.
    cumulative, quarter = triangle.cumulative.astype(float), PRIORS.open_weeks
    now = ladder_shares(cumulative, quarter)[-1]
    before = ladder_shares(cumulative, 2 * YEAR)[max(triangle.length - 1 - quarter, 0)]
    lasting = (1 - now > np.exp(PRIORS.slower) * (1 - before)) & (before - now > PRIORS.overdue_share)
    lasting &= triangle.length >= 2 * quarter + triangle.max_delay
    lasting = np.pad(lasting, (0, len(sudden)))[: len(sudden)]
    # A backlog holds up the newest weeks. Silent days have a note of their own.
    queued = np.arange(len(sudden)) < (lost.backlog[-1] > 0) * (lost.backlog[-1] + PRIORS.slower_lags)
    open_for_work = lost.behind[-1] < lost.backlog[-1] + PRIORS.disrupted
    lags, labels = _open_weeks(triangle, (sudden | lasting | queued) & open_for_work)
    facts = {"weeks": labels, "lags": list(lags)}
    return [Note("slower-reporting", facts, lags)] if len(lags) >= PRIORS.slower_lags else []


def change_notes(changed: bool) -> list[Note]:
    """Returns a note if the districts have changed."""
    return [Note("districts-changed")] if changed else []


def holiday_notes(triangle: Triangle, lost: int) -> list[Note]:
    """Returns a note if the newest week lost working days."""
    week = triangle.report_periods.label(triangle.last_week)
    return [Note("holiday-week", {"week": week, "working_days_lost": lost}, ())] if lost else []


def tail_notes(ladder: Ladder, max_delay: int) -> list[Note]:
    """Returns a note on the share of deaths assumed to come later than any delay seen, if it matters."""
    seen, share = len(ladder.final) - 1, ladder.unseen_share
    if seen >= max_delay or share < SMALLEST_SHARE:
        return []
    return [Note("assumed-tail", {"observed_delay": seen, "max_delay": max_delay, "share": share})]


def _open_weeks(triangle: Triangle, chosen: NDArray[np.bool_]) -> tuple[tuple[int, ...], list[str]]:
    """The chosen lags that can still gain reports, and their weeks, the oldest first."""
    lags = tuple(int(lag) for lag in np.flatnonzero(chosen) if lag < triangle.max_delay)
    return lags, [triangle.periods.label(triangle.last_week - lag) for lag in reversed(lags)]
