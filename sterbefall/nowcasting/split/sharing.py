"""Shares joint draws out among parts, such as groups or days, so that they add up in every draw."""

import numpy as np

from sterbefall.arrays import Floats, Ints


def paired(ours: Floats, theirs: Floats) -> Ints:
    """Pairs two samples by rank: returns for each of our draws the position of theirs with that rank."""
    return np.argsort(theirs)[np.argsort(np.argsort(ours))]


def without_replacement(count: Ints, stock: Ints, rng: np.random.Generator) -> Ints:
    """Draws `count` [...] deaths from the `stock` [..., part] (multivariate hypergeometric)."""
    taken = np.zeros((*count.shape, stock.shape[-1]), np.int64)
    if count.any():
        later = stock.sum(axis=-1, keepdims=True) - stock.cumsum(axis=-1)
        for part in range(stock.shape[-1]):
            taken[..., part] = rng.hypergeometric(stock[..., part], later[..., part], count)
            count = count - taken[..., part]
    return taken


def matching_points(draws: Ints | Floats, total: float) -> Floats:
    """Returns point estimates of the parts that add up to `total`.

    Medians do not add up, so all parts take the one quantile at which they give the total.
    """
    ordered = np.sort(draws, axis=0)
    sums, first = np.unique(ordered.sum(axis=1), return_index=True)
    return np.array([np.interp(total, sums, column) for column in ordered[first].T])
