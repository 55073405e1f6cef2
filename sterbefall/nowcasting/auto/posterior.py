"""Joins the priors and the counts by expectation propagation (EP), and draws the missing rates.

A unit's state is its log rates by lag, followed by its completeness scores by lag. It is the sum of a part
common to all units and a part of its own. Each count is replaced by a normal "site" on its pair of the
state. Given the common part the units are independent, so the work grows linearly with their number.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.special import ndtr, softmax

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.auto.completeness import Completeness
from sterbefall.nowcasting.auto.level import Mixture
from sterbefall.nowcasting.auto.likelihood import Cells, update_cells
from sterbefall.nowcasting.auto.priors import PRIORS, TINY

_SCORES = np.linspace(-3.7, 3.7, 371)  # at which a cell's margin is tabulated


@dataclass(frozen=True, eq=False)
class Prior:
    """Holds the joint prior of the log death rates and the normal scores of completeness."""

    centre: Floats  # [unit, lag, 2]; the state is counted from here
    common: Mixture
    own: Floats  # [unit, state, state]
    logits: Floats  # [unit, lag, knot]


@dataclass(frozen=True, eq=False)
class _State:
    """The normal approximation: a unit's state is mean + loading · (common noise) + own noise."""

    mean: Floats  # [unit, state]
    loading: Floats  # [unit, state, state]
    common: Floats  # [state, state]
    own: Floats  # [unit, state, state]

    def pairs(self) -> tuple[Floats, Floats]:
        """Mean [unit, lag, 2] and covariance [unit, lag, 2, 2]."""
        index = _pair_index(len(self.common) // 2)
        covariance = self.own + self.loading @ self.common @ self.loading.swapaxes(1, 2)
        return self.mean[:, index], covariance[:, index[:, :, None], index[:, None, :]]


@dataclass(frozen=True, eq=False)
class Posterior:
    """Holds the result of expectation propagation, and how far its last round moved."""

    state: _State
    cells: Cells
    last_move: float

    def missing_rates(self, lags: int, draws: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Yields for each unit draws [lag, draw] of the expected number of unreported deaths.

        The dependence is that of the normal approximation, and each cell keeps its own skewed margin.
        """
        state, cells = self.state, self.cells
        size, covariance = len(state.common), state.pairs()[1]
        common = _root(state.common) @ rng.standard_normal((size, draws))
        # Each unit takes the same normal numbers in another order, which is cheaper than new ones.
        own, offsets = rng.standard_normal((size, draws)), rng.permutation(draws)
        order = np.argsort(cells.logit, axis=-1)
        weight, log_missing = (
            np.take_along_axis(part, order, -1) for part in (cells.weight, cells.log_missing)
        )
        below, levels = weight.cumsum(axis=-1) - weight / 2, ndtr(_SCORES)
        rows = _pair_index(size // 2)[:lags].T.ravel()
        for unit, pair in enumerate(covariance[:, :lags]):
            noise = np.roll(_root(state.own[unit])[rows] @ own, offsets[unit], axis=1)
            rate, score = np.split(state.loading[unit, rows] @ common + noise, 2)
            slope = pair[:, 0, 1:] / pair[:, 1, 1:]
            rest = (rate - slope * score) / np.sqrt(pair[:, 0, :1] - slope * pair[:, 0, 1:])
            margin = np.array([np.interp(levels, below[unit, k], log_missing[unit, k]) for k in range(lags)])
            centre = _look_up(margin, score / np.sqrt(pair[:, 1, 1:]))
            yield np.exp(centre + np.sqrt(cells.log_rate_variance[unit, :lags])[:, None] * rest)


def _look_up(table: Floats, score: Floats) -> Floats:
    """Each row's value at the nearest of `_SCORES`."""
    position = ((score - _SCORES[0]) / (_SCORES[1] - _SCORES[0]) + 1 / 2).clip(0, len(_SCORES) - 1)
    return table.ravel()[position.astype(np.intp) + len(_SCORES) * np.arange(len(table))[:, None]]


def join_priors(level: Mixture, shares: tuple[Floats, Floats], completeness: Completeness) -> Prior:
    """Combines the priors of the level, the units' shares and completeness into one."""
    usual, (log_share, share_covariance) = level.weight @ level.mean, shares
    correlation, (size, probability) = completeness.common + completeness.own, PRIORS.shock
    parts = [
        (
            level.weight[part] * weight,
            np.concatenate(
                [level.mean[part] - usual, np.full(len(usual), -shock)]
            ),  # mostly to the slow side
            _side_by_side(level.covariance[part], completeness.common + shock**2 * correlation),
        )
        for (shock, weight), part in product(
            [(0, 1 - probability), (size, probability)], range(len(level.weight))
        )
    ]
    log_rate = np.add.outer(log_share, usual)
    return Prior(
        centre=np.stack([log_rate, np.zeros_like(log_rate)], axis=-1),
        common=Mixture(*map(np.array, zip(*parts, strict=True))),
        own=np.array([_side_by_side(covariance, completeness.own) for covariance in share_covariance]),
        logits=completeness.logits,
    )


def update(prior: Prior, reported: Floats) -> Posterior:
    """Approximates the posterior by expectation propagation, given the counts [unit, lag].

    Each round removes a cell's normal site (giving the cavity), multiplies by the likelihood of its count
    (the tilted distribution), and makes a damped step to the site that matches those moments. It stops when
    no mean moves by `PRIORS.settled` standard deviations, or after `PRIORS.most_rounds`.
    """
    precision, shift = np.zeros((*reported.shape, 2, 2)), np.zeros((*reported.shape, 2))
    before = np.full_like(shift, np.inf)
    for _ in range(PRIORS.most_rounds):
        state = _combine(prior, precision, shift)
        mean, covariance = state.pairs()
        # Take the cell's own site out, put its count in, and see which site would have done the same.
        cavity = np.linalg.inv(np.linalg.inv(covariance) - precision)
        centre = _times(cavity, np.linalg.solve(covariance, mean[..., None])[..., 0] - shift)
        cells = update_cells(reported, prior.logits, centre + prior.centre, cavity)
        move = float((np.abs(mean - before) / np.sqrt(np.einsum("...ii->...i", covariance))).max())
        if move < PRIORS.settled:
            break
        before = mean
        new_precision, new_shift = _sites(centre, cavity, cells.mean - prior.centre, cells.covariance)
        precision += PRIORS.damping * (new_precision - precision)
        shift += PRIORS.damping * (new_shift - shift)
    return Posterior(state, cells, move)


def _combine(prior: Prior, precision: Floats, shift: Floats) -> _State:
    units, size = prior.own.shape[:2]
    index = _pair_index(size // 2)
    sites = np.zeros((units, size, size))
    sites[:, index[:, :, None], index[:, None, :]] = precision
    pull = shift.swapaxes(1, 2).reshape(units, size)
    loading = np.linalg.inv(np.eye(size) + prior.own @ sites).astype(np.float64, copy=False)
    information, evidence = (sites @ loading).sum(axis=0), np.einsum("uab,ua->b", loading, pull)
    # One normal stands for the reweighted mixture. With the mixture itself the rounds can diverge.
    mean, covariance = _reweigh(prior.common, information, evidence).moments()
    common = np.linalg.solve(np.eye(size) + covariance @ information, covariance)
    mean = mean + common @ (evidence - information @ mean)
    own = loading @ prior.own
    return _State(loading @ mean + _times(own, pull), loading, (common + common.T) / 2, own)


def _reweigh(mixture: Mixture, information: Floats, evidence: Floats) -> Mixture:
    widened = np.eye(len(evidence)) + mixture.covariance @ information
    pull = evidence - mixture.mean @ information
    step = np.linalg.solve(widened, mixture.covariance @ pull[..., None])[..., 0]
    fit = ((pull + evidence) * mixture.mean + pull * step).sum(axis=1) - np.linalg.slogdet(widened)[1]
    return replace(mixture, weight=softmax(np.log(mixture.weight) + fit / 2))


def _sites(
    mean: Floats, covariance: Floats, new_mean: Floats, new_covariance: Floats
) -> tuple[Floats, Floats]:
    """Returns the EP sites, tilted ÷ cavity, as precision and precision times mean.

    The precision has a floor, so that it is never negative and no site gains over `PRIORS.most_gain`.
    """
    root = np.linalg.cholesky(covariance)
    values, vectors = np.linalg.eigh(root.swapaxes(-1, -2) @ np.linalg.solve(new_covariance, root))
    axes = np.linalg.solve(root.swapaxes(-1, -2), vectors)
    # A site with a slope and no curvature would reward ever more extreme states without end.
    moved = _times(axes.swapaxes(-1, -2), new_mean - mean)
    precision = (
        axes * np.maximum(values - 1, moved**2 / (2 * PRIORS.most_gain))[..., None, :]
    ) @ axes.swapaxes(-1, -2)
    return precision, _times(precision, new_mean) + _times(axes, moved)


def _root(covariance: Floats) -> Floats:
    return np.linalg.cholesky(covariance + TINY * np.eye(len(covariance))).astype(np.float64, copy=False)


def _side_by_side(rates: Floats, scores: Floats) -> Floats:
    """The block diagonal matrix."""
    lags = len(rates)
    both = np.zeros((2 * lags, 2 * lags))
    both[:lags, :lags], both[lags:, lags:] = rates, scores
    return both


def _pair_index(lags: int) -> Ints:
    return np.arange(2 * lags).reshape(2, lags).T


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]
