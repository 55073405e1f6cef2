"""What an estimator gives for one as-of date."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from sterbefall.notes import Note
from sterbefall.triangle import Floats, Triangle
from sterbefall.weeks import Ints

MAX_LAG = 10
DRAWS = 4000


@dataclass(frozen=True, eq=False)
class NormalEstimate:
    """A point and a standard deviation for each week by itself."""

    lags: Ints
    point: Floats  # [lag]
    deviation: Floats  # [lag]
    floor: Floats  # [lag]
    notes: tuple[Note, ...] = ()
    draws = None

    def quantiles(self, probabilities: Floats) -> Floats:
        """[probability, lag]"""
        normal = np.array([NormalDist().inv_cdf(p) for p in probabilities])
        return np.maximum(self.point + np.outer(normal, self.deviation), self.floor)


@dataclass(frozen=True, eq=False)
class DrawnEstimate:
    """Joint draws over the weeks, from which everything else follows."""

    lags: Ints
    point: Floats  # [lag]
    draws: Floats  # [draw, lag]
    notes: tuple[Note, ...] = ()

    def quantiles(self, probabilities: Floats) -> Floats:
        """[probability, lag]"""
        return np.quantile(self.draws, probabilities, axis=0)


Estimate = NormalEstimate | DrawnEstimate
Estimator = Callable[[Triangle], Estimate]


def floor_of(triangle: Triangle, lags: Ints) -> Floats:
    """What is reported stays reported, unless this register has taken deaths back before."""
    return np.zeros(len(lags)) if triangle.is_revised else triangle.reported_at(lags).astype(float)
