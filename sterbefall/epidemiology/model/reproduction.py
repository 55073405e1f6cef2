"""Steps 1 and 2: infections from reported cases, and the reproduction number from infections."""

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.epidemiology.model.assumptions import Points, Reproduction, UnderReporting

# Stands in for a sum without any infection, whose ratio would have no logarithm.
_HALF_AN_INFECTION = 0.5
FEWEST_SUSCEPTIBLE = 0.05


def along(points: Points, days: Ints, as_of: int, otherwise: Floats | float) -> Floats:
    """Points joined by lines and held level at both ends. A point after the as-of day is not yet known."""
    known = [point for point in points if point[0] <= as_of]
    if not known:
        return np.zeros(len(days)) + otherwise
    return np.interp(days, [day for day, _ in known], [value for _, value in known])


def under_reporting(days: Ints, as_of: int, settings: UnderReporting) -> Floats:
    """Infections per reported case, for days that start with the first case's infection."""
    fall = 0.5 ** ((days - days[0]) / settings.half_life)
    return along(settings.points, days, as_of, settings.final + (settings.initial - settings.final) * fall)


def running_sums(counts: Floats, window: int) -> Floats:
    """Entry t is the sum of days t … t + window − 1, along the last axis."""
    return np.lib.stride_tricks.sliding_window_view(counts, window, axis=-1).sum(axis=-1)


def susceptible_share(infections: Floats, population: Floats, days_out: int) -> Floats:
    """(region, day): who was not infected in the `days_out` days before."""
    removed = infections.cumsum(axis=1) - infections
    removed[:, days_out:] -= removed[:, :-days_out].copy()
    return np.maximum(1 - removed / population[:, None], FEWEST_SUSCEPTIBLE)


def reproduction_number(
    infections: Floats, population: Floats, settings: Reproduction, immune: int
) -> Floats:
    """R (region, day) as if all were susceptible, up to the last day whose window is full.

    The first `distance` days have no earlier sum and are NaN.
    """
    sums: Floats = np.maximum(running_sums(infections, settings.window), _HALF_AN_INFECTION)
    r: Floats = np.full(sums.shape, np.nan)
    r[:, settings.distance :] = sums[:, settings.distance :] / sums[:, : -settings.distance]
    r /= susceptible_share(infections, population, settings.infected + immune)[:, : r.shape[1]]
    return np.minimum(r, settings.cap)
