"""Forms the units that are modelled separately: the large districts, and the rest as one."""

from dataclasses import dataclass

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.auto.backlog import measure_backlog
from sterbefall.nowcasting.auto.priors import PRIORS, YEAR
from sterbefall.nowcasting.delays import by_time
from sterbefall.nowcasting.deliveries.detect import STOPPED_AFTER, arrivals_of, first_delivery, gaps


@dataclass(frozen=True, eq=False)
class Units:
    """Holds the counts of the units, and how far each is behind the calendar."""

    cumulative: Floats  # [week, delay, unit]; never falls, and never exceeds today's count
    withdrawn: Floats  # [week, delay]: what was reported by then and has been withdrawn since
    arrivals: Floats  # [time, unit]: the reports handled
    gap: Ints  # [time, unit]: weeks since the last delivery
    backlog: Floats  # [time, unit]: weeks of work that a delivery left undone, beyond the usual
    first_delivery: int

    @property
    def reported(self) -> Floats:
        """Returns the deaths reported so far, as [week, unit]."""
        return self.cumulative[:, -1]

    @property
    def behind(self) -> Floats:
        """Returns the weeks [time, unit] by which work done trails the calendar: gap and backlog."""
        return self.gap + np.take_along_axis(self.backlog, np.arange(len(self.gap))[:, None] - self.gap, 0)


def make_units(counts: Ints) -> Units:
    """Builds the units from counts [week, delay, unit]."""
    cumulative = counts.cumsum(axis=1, dtype=float)
    capped = np.minimum(cumulative, cumulative[:, -1:])
    rising = np.maximum.accumulate(capped.clip(0), axis=1)
    arrivals = arrivals_of(counts)
    gap = gaps(arrivals)
    backlog = measure_backlog(rising, gap)
    return Units(rising, (cumulative - capped).sum(axis=2), arrivals, gap, backlog, first_delivery(arrivals))


def still_reporting(counts: Ints) -> Ints:
    """Returns the positions of the districts that have not stopped reporting."""
    gap = gaps(arrivals_of(counts))[-1]
    return np.flatnonzero((gap < STOPPED_AFTER) | (gap == gap.min()))


def pool_small(counts: Ints) -> Ints:
    """Adds the small districts up to one unit, and keeps the large ones apart."""
    size = counts[-YEAR:].sum(axis=1).mean(axis=0)
    largest = np.argsort(-size, kind="stable")[: PRIORS.most_units - 1]
    alone = largest[size[largest] >= PRIORS.smallest_unit]
    if len(alone) == len(size):
        return counts[..., alone]
    rest = counts.sum(axis=2) - counts[..., alone].sum(axis=2)
    return np.dstack([counts[..., alone], rest])


def have_changed(counts: Ints) -> bool:
    """Says whether a district has appeared or deaths have moved between districts."""
    if counts.shape[2] == 1:
        return False
    early = np.pad(
        counts[:, : PRIORS.change_spans[-1]],
        ((0, 0), (0, max(PRIORS.change_spans[-1] - counts.shape[1], 0)), (0, 0)),
    )
    state = by_time(early.cumsum(axis=1, dtype=float)).cumsum(axis=1)
    # Each time's reports on its `span` newest weeks, against those of earlier times.
    return any(
        _differs(state[-1, span - 1], state[span:-span, span - 1][-PRIORS.recent_weeks :])
        for span in PRIORS.change_spans
        if len(state) >= 2 * span + PRIORS.fewest_deliveries
    )


def _differs(now: Floats, past: Floats) -> bool:
    usual, most = np.median(past, axis=0), past.max(axis=0)
    large = max(PRIORS.change_deaths, PRIORS.change_share * now.sum())
    appeared = (usual == 0) & (now >= large) & (now > PRIORS.change_factor * most)
    lost = (usual >= large) & (now < past.min(axis=0) / (PRIORS.change_factor - 1))
    # A wave lifts all districts, and is no gain of one from another.
    wave = max(1, now.sum() / max(usual.sum(), 1))
    gained = (now - wave * most - 2 * np.sqrt(most)) > 0
    moved = lost.any() and (now - usual)[gained].sum() > (usual - now)[lost].sum() / 2
    return bool(appeared.any() or moved)
