"""Sharing joint draws out among parts, such as groups or days, so that the parts add up in every draw."""

import numpy as np

from sterbefall.arrays import Floats, Ints


def paired(ours: Floats, theirs: Floats) -> Ints:
    """[draw]: for each of our draws, the position of theirs that has the same rank."""
    return np.argsort(theirs)[np.argsort(np.argsort(ours))]


def without_replacement(count: Ints, stock: Ints, rng: np.random.Generator) -> Ints:
    """[..., part]: `count` [...] deaths, drawn from the `stock` [..., part] of each part."""
    taken = np.zeros((*count.shape, stock.shape[-1]), np.int64)
    if count.any():
        later = stock.sum(axis=-1, keepdims=True) - stock.cumsum(axis=-1)
        for part in range(stock.shape[-1]):
            taken[..., part] = rng.hypergeometric(stock[..., part], later[..., part], count)
            count = count - taken[..., part]
    return taken


def matching_points(draws: Ints | Floats, total: float) -> Floats:
    """[part]. Medians do not add up, so all parts take the one quantile at which they give the total."""
    ordered = np.sort(draws, axis=0)
    sums, first = np.unique(ordered.sum(axis=1), return_index=True)
    return np.array([np.interp(total, sums, column) for column in ordered[first].T])
