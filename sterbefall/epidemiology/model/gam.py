"""Step 4: log R = surface(latitude, longitude) + curve of the state(day) + state + density.

Every region has every day and one weight. So the curves, which sum to zero over the days, are orthogonal to
all other terms, and the fit falls into small parts whose cost grows linearly with the regions.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import null_space
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from sterbefall.arrays import Floats
from sterbefall.epidemiology.model.observations import Regions

_SURFACE_RANK = 30
_MOST_KNOTS = 400
_DAYS_PER_KNOT = 4
_PENALTIES = np.logspace(-5, 6, 45)


@dataclass(frozen=True)
class _Rest:
    """What no term can explain: how regions stray from their state's course. It enters each part's score."""

    squares: float
    freedom: int


def smooth(log_r: Floats, weights: Floats, regions: Regions) -> Floats:
    """The fitted values (region, day). `weights` (region,) are positive."""
    means, days = log_r.mean(axis=1), log_r.shape[1]
    deviations = log_r - means[:, None]
    totals = np.bincount(regions.state, weights)
    courses = (
        np.array([np.bincount(regions.state, weights * day) for day in deviations.T]).T / totals[:, None]
    )
    rest = _Rest(
        squares=float(weights @ ((deviations - courses[regions.state]) ** 2).sum(axis=1)),
        freedom=(len(means) - len(totals)) * (days - 1),
    )
    line, wiggly = np.vander(np.linspace(-1, 1, days), 2), _p_spline(days)
    curves = [
        _penalised_fit(course, np.full(days, total), line, wiggly, rest)
        for course, total in zip(courses, totals, strict=True)
    ]
    return np.array(curves)[regions.state] + _levels(means, weights * days, regions, rest)[:, None]


def _levels(means: Floats, weights: Floats, regions: Regions, rest: _Rest) -> Floats:
    plain = [np.eye(len(regions.states))[regions.state]]
    wiggly = np.zeros((len(means), 0))
    if regions.density is not None:
        plain.append(regions.density[:, None] / max(regions.density.max(), 1))
    if regions.centroid is not None:
        places = _on_a_plane(regions.centroid)
        plain.append(places)
        wiggly = _thin_plate(places)
    return _penalised_fit(means, weights, np.hstack(plain), wiggly, rest)


def _on_a_plane(centroid: Floats) -> Floats:
    """A degree of longitude shrinks towards the poles."""
    return (centroid - centroid.mean(axis=0)) * [1, np.cos(np.radians(centroid[:, 0].mean()))]


def _thin_plate(places: Floats) -> Floats:
    """A thin plate regression spline (Wood 2003), scaled so that its penalty is the sum of squares."""
    knots = np.unique(places, axis=0)
    knots = knots[:: -(-len(knots) // _MOST_KNOTS)]
    if len(knots) <= 4:
        return np.zeros((len(places), 0))
    values, vectors = np.linalg.eigh(_bending(knots, knots))
    largest = np.argsort(-np.abs(values))[:_SURFACE_RANK]
    values, vectors = values[largest], vectors[:, largest]
    free = null_space(np.column_stack([np.ones(len(knots)), knots]).T @ vectors)
    return _unit_penalty(_bending(places, knots) @ vectors @ free, free.T @ (values[:, None] * free))


def _bending(places: Floats, knots: Floats) -> Floats:
    distance = cdist(places, knots)
    return xlogy(distance**2, distance)


def _p_spline(days: int) -> Floats:
    pieces = days // _DAYS_PER_KNOT
    knots = np.arange(-3, pieces + 4) / pieces
    basis = BSpline.design_matrix(np.linspace(0, 1, days), knots, 3).toarray()
    bends = np.diff(np.eye(basis.shape[1]), 2, axis=0)
    return _unit_penalty(basis, bends.T @ bends)


def _unit_penalty(basis: Floats, penalty: Floats) -> Floats:
    values, vectors = np.linalg.eigh(penalty)
    keep = values > 1e-10 * values.max()
    return basis @ (vectors[:, keep] / np.sqrt(values[keep]))


def _penalised_fit(y: Floats, weights: Floats, plain: Floats, wiggly: Floats, rest: _Rest) -> Floats:
    """Weighted least squares with a ridge on the `wiggly` columns, chosen by generalised cross-validation."""
    root = np.sqrt(weights / weights.mean())
    free, _ = _directions(plain * root[:, None])
    wiggly = wiggly * root[:, None]
    bent, lengths = _directions(wiggly - free @ (free.T @ wiggly), np.linalg.norm(wiggly))
    left = y * root - free @ (free.T @ (y * root))
    kept = lengths**2 / (lengths**2 + _PENALTIES[:, None] * lengths[:1] ** 2)  # (penalty, direction)
    residuals = left - (kept * (bent.T @ left)) @ bent.T  # (penalty, row)
    spare = np.maximum(len(y) - free.shape[1] - kept.sum(axis=1) + rest.freedom, 1e-9)
    squares = weights.mean() * (residuals**2).sum(axis=1) + rest.squares
    return y - residuals[np.argmin(squares / spare**2)] / root


def _directions(columns: Floats, scale: float | np.floating = 1.0) -> tuple[Floats, Floats]:
    """An orthonormal basis of the columns, and the singular values."""
    left, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    keep = lengths > 1e-9 * scale
    return left[:, keep], lengths[keep]
