"""The test by sums: which labels of a column stand for the sum of others."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.files.columns.coded_column import Mask

_FEWEST_CELLS = 10  # for a label that its name does not give away; fewer may agree by chance
_SLACK = 0.05  # a total may hold a few deaths that no part lists
_MOST_SEARCHED = 500  # labels among which subtotals are looked for
_MOST_ENTRIES = 4_000_000


@dataclass(frozen=True)
class Sum:
    """exact: it is the sum of its parts. near: almost. holds: it is named as a total, and never less.

    partly: it is their sum wherever it has a count.
    divided: it follows from others only with a minus sign, as where two divisions stand side by side.
    """

    label: int
    parts: Mask
    fit: Literal["exact", "divided", "near", "holds", "partly"]


def cross_counts(cell: Ints, label: np.ndarray, count: np.ndarray, labels: int) -> Floats:
    """[cell, label]. Where that is too large, cells are pooled, which keeps every sum true."""
    cells = min(int(cell.max(initial=0)) + 1, _MOST_ENTRIES // labels + 1)
    sums = np.bincount(cell % cells * labels + label, count, cells * labels)
    return sums.astype(float, copy=False).reshape(cells, labels)


def find_sums(counts: Floats, named: Mapping[int, Mask]) -> Iterator[Sum]:
    """`counts` is [cell, label]. `named` has the labels that sound like totals, with their likely parts."""
    sizes = counts.sum(axis=0)
    order = sorted(np.flatnonzero(sizes > 0).tolist(), key=lambda label: (sizes[label], label in named))
    gram = counts.T @ counts if len(order) <= _MOST_SEARCHED else None
    suspects = {*named, *order[-1:], *(() if gram is None else _dependent(gram, order))}
    left, smaller = sizes > 0, np.zeros(len(sizes), bool)  # both without the sums found so far
    rest = counts.sum(axis=1)
    for label in order:
        found = None
        if label in suspects:
            choices = [smaller * 1.0, named.get(label, False) * left * 1.0]
            if gram is not None and smaller.any():
                choices.append(_regressed(gram, label, smaller))
            found = _best(counts, label, choices, label in named)
        if not found and _is_whole_at_times(counts[:, label], rest - counts[:, label]) and left.sum() > 2:
            found = Sum(label, left & (np.arange(len(left)) != label), "partly")
        if found:
            rest = rest - counts[:, label]
            yield found
        left[label] = smaller[label] = not found


def _dependent(gram: Floats, order: list[int]) -> list[int]:
    """The labels that smaller ones explain well. A pivot of Cholesky is such a regression's residual."""
    own = gram[np.ix_(order, order)]
    pivots = np.linalg.cholesky(own + 1e-9 * np.diag(np.diag(own))).diagonal() ** 2 / own.diagonal()
    return [order[place] for place in np.argsort(pivots)[:60] if pivots[place] < 0.2]


def _regressed(gram: Floats, label: int, others: Mask) -> Floats:
    """A subtotal has the coefficient 1 on each of its parts, and 0 on the rest."""
    weights = np.zeros(len(others))
    weights[others] = np.linalg.lstsq(gram[np.ix_(others, others)], gram[others, label], rcond=1e-12)[0]
    return weights.round() * (np.abs(weights - weights.round()).max() < 0.3)


def _best(counts: Floats, label: int, choices: list[Floats], is_named: bool) -> Sum | None:
    total, found = counts[:, label], []
    for weights in choices:
        rest, parts = counts @ weights, weights != 0
        cells = (total != 0) | (rest != 0)
        if rest.sum() <= 0 or not (is_named or (parts.sum() > 1 and cells.sum() >= _FEWEST_CELLS)):
            continue
        # In a table of margins, the rows for all ages hold each death once for every other breakdown.
        times = max(round(total.sum() / rest.sum()), 1)
        if (total == times * rest).all() and (times == 1 or np.linalg.matrix_rank(counts[:, parts]) > 1):
            found.append(Sum(label, parts, "exact" if weights.min() >= 0 else "divided"))
        elif weights.min() >= 0 and _nearly(total[cells], rest[cells], is_named and parts.sum() > 1):
            found.append(Sum(label, parts, "near"))
        elif is_named and weights is choices[1] and _holds(total, rest):
            found.append(Sum(label, parts, "holds"))
    return min(found, key=lambda one: ("exact", "divided", "near", "holds").index(one.fit), default=None)


def _nearly(total: Floats, rest: Floats, is_named: bool) -> bool:
    """Two series that merely have the same size differ by Poisson noise, in both directions."""
    apart = total - rest
    chi_squared = np.mean(apart**2 / (np.abs(total) + np.abs(rest)))  # 1 or more, for such series
    is_close = np.abs(apart).sum() <= _SLACK * np.abs(rest).sum()
    is_one_sided = np.mean(apart >= 0) > 0.95
    return bool(
        (chi_squared < 0.25 and len(apart) >= 3 * _FEWEST_CELLS) or (is_close and (is_named or is_one_sided))
    )


def _is_whole_at_times(total: Floats, rest: Floats) -> bool:
    stated = total != 0
    return bool(stated.sum() >= 2 * _FEWEST_CELLS and np.mean(total[stated] == rest[stated]) > 0.95)


def _holds(total: Floats, rest: Floats) -> bool:
    """Wherever it has a count. It may be given for some of the time only, or lack some of its parts."""
    stated = total > 0
    return bool(
        stated.sum() >= 3
        and np.mean(total[stated] >= rest[stated]) > 0.95
        and np.mean(rest[stated] > 0) > 0.3
    )
