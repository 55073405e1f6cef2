"""Finds estimates that leap further than the reports support, whichever method has made them."""

import numpy as np
import pandas as pd

from sterbefall.notes import Note
from sterbefall.nowcasting.delays import INCOMPLETE
from sterbefall.nowcasting.deliveries.detect import HABIT
from sterbefall.triangle import Triangle

_LEAP = 1.5  # the least factor that counts as a leap
_USUAL_STEPS = 0.95  # a register's own steps from week to week count as usual up to this quantile
_NEIGHBOURS = 4  # weeks
_SLOW, _FAST = 0.02, 0.9  # quantiles of completeness; a closure slows reports more than anything speeds them
# The very first reports say more about one quick district than about the deaths, so a week counts as at
# least this complete.
_FIRST_FEW = 0.05
_DAMPING = 5  # deaths added to both sides of a ratio, so that a step from 2 to 4 is no leap


def leap_notes(
    estimates: pd.Series, triangle: Triangle, published: pd.Series | None, scale: float
) -> list[Note]:
    """Returns a note on the weeks whose estimate leaps from the weeks before, or from the `published` ones.

    Both series are by week. A `scale` below 1 lowers the limit, on the log scale.
    """
    if triangle.length <= INCOMPLETE + 1:
        return []
    counts = pd.Series(triangle.reported, range(triangle.first_period, triangle.last_week + 1), float)
    references = [estimates.combine_first(counts).shift().rolling(_NEIGHBOURS, min_periods=1)]
    if published is not None:
        references.append(published.sort_index().rolling(_NEIGHBOURS + 1, min_periods=1))
    least, most = _supported(triangle, counts)
    # A leap from either reference counts. A week that the last edition lacks has only the first.
    highest = np.maximum(pd.concat([each.max() for each in references], axis=1).min(axis=1), least)
    lowest = np.minimum(pd.concat([each.min() for each in references], axis=1).max(axis=1), most)
    nearest = estimates.clip(lowest.reindex(estimates.index), highest.reindex(estimates.index))
    step = np.abs(np.log((estimates.clip(lower=0) + _DAMPING) / (nearest + _DAMPING)))
    if not (leaps := step > scale * _limit(counts)).any():
        return []
    worst = step.idxmax()
    facts = {"estimate": estimates[worst], "supported": nearest[worst], "reported": counts[worst]}
    labels = {"weeks": [triangle.periods.label(week) for week in step.index[leaps]]}
    rounded = {name: round(value) for name, value in facts.items()}
    return [Note("estimate-leaps", {**labels, "worst": triangle.periods.label(worst), **rounded})]


def _limit(counts: pd.Series) -> float:
    """Returns the log ratio from which a step is a leap. It is wider in a small or an epidemic register."""
    steps = np.abs(np.diff(np.log(counts.to_numpy()[:-INCOMPLETE][-HABIT:].clip(0) + _DAMPING)))
    return max(np.log(_LEAP), np.quantile(steps, _USUAL_STEPS))


def _supported(triangle: Triangle, counts: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Returns by week the least and the most deaths that its own reports suggest.

    The least holds if they have come unusually fast, and the most if unusually slowly. Both allow for two
    Poisson standard deviations.
    """
    settled = triangle.cumulative[:-INCOMPLETE][-HABIT:]
    age = np.arange(triangle.length)[::-1].clip(max=triangle.max_delay)
    slow, fast = np.quantile(settled / settled[:, -1:].clip(1), [_SLOW, _FAST], axis=0)[:, age]
    noise = 2 * np.sqrt(counts.clip(lower=1))
    return (counts - noise) / fast.clip(_FIRST_FEW), (counts + noise) / slow.clip(1e-9)
