"""Shares the total's draws out among groups, so that they add up in every draw."""

from dataclasses import replace

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.nowcasting.auto.method import Auto, one_thread
from sterbefall.nowcasting.auto.priors import PRIORS
from sterbefall.nowcasting.auto.units import still_reporting
from sterbefall.nowcasting.estimate import DRAWS, Estimate
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.split.sharing import matching_points, paired, without_replacement
from sterbefall.triangle import Triangle

MOST_GROUPS = 1000


def split_by_group(
    total: Estimate, groups: Triangle, options: NowcastOptions, default_lag: int
) -> list[Estimate]:
    """Splits the estimate of the total into one estimate for each group.

    `groups` has the groups in the place of the districts. The weeks up to `default_lag` are split by
    themselves, so that asking for older weeks does not move them.
    """
    if len(groups.districts) > MOST_GROUPS:
        raise InputError(
            f"--by has {len(groups.districts):,} groups, over {MOST_GROUPS:,}. Use coarser groups."
        )
    draws = _group_draws(total.up_to(default_lag), groups, options)
    if total.lags[-1] > default_lag:
        draws = np.hstack([draws, _group_draws(total, groups, options)[:, default_lag + 1 :]])
    points = np.array([matching_points(draws[:, lag], total.point[lag]) for lag in total.lags])
    return [
        replace(
            total,
            triangle=groups.only(position),
            point=points[:, position],
            notes=_notes_for(name, total, groups),
            draws=draws[..., position].astype(float),
            withdrawn=0,
        )
        for position, name in enumerate(groups.districts)
    ]


def _group_draws(total: Estimate, groups: Triangle, options: NowcastOptions) -> Ints:
    """Shares each draw of the total out by a multinomial draw, and returns [draw, lag, group]."""
    auto, lags = Auto(options, int(total.lags[-1])), total.lags
    rng = auto.random(groups)
    reported = groups.within(groups.max_delay)[::-1][lags]  # [lag, group]
    missing = (total.sample() + total.withdrawn - reported.sum(axis=1)).astype(np.int64)
    rates = _rates(auto, groups, lags, rng)
    # Pair the draws by rank, so that a high total goes with the shares that make for one.
    rates = rates[paired(missing.sum(axis=1), rates.sum(axis=(1, 2)))]
    draws = rng.multinomial(missing, rates / rates.sum(axis=2, keepdims=True))
    return (
        draws
        + reported
        - without_replacement(np.broadcast_to(total.withdrawn, missing.shape), reported.clip(0), rng)
    )


def _notes_for(group: str, total: Estimate, groups: Triangle) -> tuple[Note, ...]:
    """Where the groups are the districts, a note about some of them is none of the others' concern."""

    def concerns(note: Note) -> bool:
        named = note.facts.get("districts")
        return not isinstance(named, list) or group in named or set(named).isdisjoint(groups.districts)

    return tuple(filter(concerns, total.notes))


def _rates(auto: Auto, groups: Triangle, lags: Ints, rng: np.random.Generator) -> Floats:
    """[draw, lag, group], from the same model with each group as a unit."""
    counts = groups.counts[-PRIORS.memory :]
    active = still_reporting(counts)
    rates = np.zeros((DRAWS, len(lags), counts.shape[2]))
    with one_thread():
        posterior = auto.fit(groups, counts[..., active]).posterior
        for group, rate in zip(active, posterior.missing_rates(len(lags), DRAWS, rng), strict=True):
            rates[..., group] = rate.T + 1e-100
    return rates
