"""The rule on totals, for every reader: which labels of a column stand for the sum of others."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import Literal

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.baseline.ages import ALL, parse_bands
from sterbefall.files.columns.coded_column import Mask
from sterbefall.files.columns.vocabulary import BOTH_SEXES, PLACE, SEX, hints_at_total, is_total, lying_in
from sterbefall.files.table.header import key

_FEWEST_CELLS = 10  # for a label that its name does not give away; fewer may agree by chance
_SLACK = 0.05  # a total may hold a few deaths that no part lists
_MOST_UNLISTED = 1.15  # or as many as this factor says, if it rises and falls with them
_PLAIN = 0.25  # the least size of all ages, both sexes or a country beside their parts
_WORD = 0.9  # that of a word such as ALL in another column, where it may be a cause of death
_MOST_SEARCHED = 500  # labels among which subtotals are looked for
_MOST_ENTRIES = 4_000_000
_IN_A_ROW = "12345678 ABCDEFGH abcdefgh"
_SEXES = re.compile("sex|geschlecht|gender")  # in a heading


@dataclass(frozen=True)
class Sum:
    """A label that stands for other labels, its parts. `fit` says how the counts show it.

    exact: it is their sum.
    divided: it follows from them only with a minus sign, as where two divisions stand side by side.
    near: it is almost their sum, or follows it more closely than Poisson noise allows.
    loose: its name leaves little doubt, and it is large enough.
    holds: its name hints at a total, and it is never less, or about as large.
    partly: it is their sum wherever it has a count.
    twin: it has the same counts as its only part.
    named: only its name says so.
    """

    label: int
    parts: Mask
    fit: Literal["exact", "divided", "near", "loose", "holds", "partly", "twin", "named"]


def cross_counts(cell: Ints, label: np.ndarray, count: np.ndarray, labels: int) -> Floats:
    """[cell, label]. Where that is too large, cells are pooled, which keeps every sum true."""
    cells = min(int(cell.max(initial=0)) + 1, _MOST_ENTRIES // labels + 1)
    sums = np.bincount(cell % cells * labels + label, count, cells * labels)
    return sums.astype(float, copy=False).reshape(cells, labels)


def find_sums(counts: Floats, labels: Sequence[str], heading: str) -> Iterator[Sum]:
    """Finds the totals and subtotals among the labels of a column. `counts` is [cell, label]."""
    sizes = counts.sum(axis=0)
    named, least, is_group = _by_name(labels, sizes, key(heading))
    order = sorted(
        np.flatnonzero(sizes > 0).tolist(),
        key=lambda label: (sizes[label], label in named, not is_group[label]),
    )
    gram = counts.T @ counts if len(order) <= _MOST_SEARCHED else None
    suspects = {*named, *order[-1:], *(() if gram is None else _dependent(gram, order))}
    left, smaller = sizes > 0, np.zeros(len(sizes), bool)  # both without the sums found so far
    rest = counts.sum(axis=1)
    for label in order:
        own, found, parts = counts[:, label], None, named.get(label, False) & left
        if label in suspects:
            regressed = [_regressed(gram, label, smaller)] if gram is not None and smaller.any() else []
            found = _by_sums(counts, label, [smaller * 1.0, parts * 1.0, *regressed], label in named)
        if not found and parts.any():
            found = _by_size(counts, label, parts, least[label])
        if not found and _is_whole_at_times(own, rest - own) and left.sum() > 2:
            found = Sum(label, left & (np.arange(len(left)) != label), "partly")
        if (
            not found
            and not is_group[label]
            and _is_twin(counts, label, sizes == sizes[label], smaller, labels)
        ):
            found = Sum(label, smaller & (sizes == sizes[label]), "twin")
        if found:
            rest = rest - own
            yield found
        elif (
            least[label] and parts.any() and (is_group & left & ~parts).sum() <= 1
        ):  # no age or sex is outside it
            yield Sum(label, parts, "named")
        left[label] = smaller[label] = not found


def total_among(counts: Floats, labels: Sequence[str], heading: str) -> int | None:
    """Returns the label that holds all others, whatever it is called. `counts` is [cell, label]."""
    found = [one for one in find_sums(counts, labels, heading) if one.fit != "named"]
    rest = counts.any(axis=0) & ~np.isin(range(len(labels)), [one.label for one in found])
    return next((one.label for one in found if (one.parts == rest).all()), None)


def _by_name(labels: Sequence[str], sizes: Floats, heading: str) -> tuple[dict[int, Mask], Floats, Mask]:
    """Returns the parts of each label that sounds like a total, its least size, and the ages and sexes.

    The size is the share of its parts from which the name decides. It is 0 for a mere hint, which never does.
    """
    bands, used = list(map(parse_bands(labels).get, labels)), sizes > 0
    is_sex = used & [_is_sex(key(label), heading) for label in labels]
    is_age = used & [bool(band) and not label.isdecimal() for band, label in zip(bands, labels, strict=True)]
    is_group = (is_sex | is_age) & (2 * (is_sex | is_age).sum() >= used.sum())
    is_both = (is_sex & is_group).any() & np.array(
        [bool(BOTH_SEXES.fullmatch(key(label))) for label in labels]
    )
    if _SEXES.search(heading) and len(sizes) > 2 and np.sort(sizes)[-3] > 0.3 * sizes.max():
        # No three sexes are of like size, so the largest label holds both, in whatever language.
        is_both |= ~is_sex & (sizes == sizes.max()) & (sizes >= _WORD * (sizes.sum() - sizes))
    hinted = is_both | [
        hints_at_total(label) or band == ALL for label, band in zip(labels, bands, strict=True)
    ]
    named = dict.fromkeys(np.flatnonzero(hinted).tolist(), ~hinted)
    least = np.array([_PLAIN if is_group.any() else _WORD * is_total(label) for label in labels], float)
    for place, (label, band) in enumerate(zip(labels, bands, strict=True)):
        if band and not band.is_single:
            held = np.array([bool(other and other != band and band.holds(other)) for other in bands])
        else:
            held = np.array(lying_in(label, labels), bool)
        if held.any():
            named[place], least[place] = held, _PLAIN if band in (ALL, None) else least[place]
    return named, least, is_group


def _is_sex(label: str, heading: str) -> bool:
    """Tests for the name or code of one sex. Among places, M and F are rather München and Frankfurt."""
    is_code = label in ("1", "2") and _SEXES.search(heading)
    return bool(is_code or (SEX.fullmatch(label) and (len(label) > 1 or not PLACE.search(heading))))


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


def _by_sums(counts: Floats, label: int, choices: list[Floats], is_named: bool) -> Sum | None:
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
    return min(found, key=lambda one: ("exact", "divided", "near").index(one.fit), default=None)


def _nearly(total: Floats, rest: Floats, is_named: bool) -> bool:
    """Two series that merely have the same size differ by Poisson noise, in both directions."""
    apart = total - rest
    scale = np.clip(total.sum() / rest.sum(), 1, _MOST_UNLISTED)
    chi_squared = np.mean((total - scale * rest) ** 2 / (np.abs(total) + np.abs(rest)))  # 1 or more for those
    is_close = np.abs(apart).sum() <= _SLACK * np.abs(rest).sum()
    is_one_sided = np.mean(apart >= 0) > 0.95
    return bool(
        (chi_squared < 0.25 and len(apart) >= 3 * _FEWEST_CELLS) or (is_close and (is_named or is_one_sided))
    )


def _is_whole_at_times(total: Floats, rest: Floats) -> bool:
    stated = total != 0
    return bool(stated.sum() >= 2 * _FEWEST_CELLS and np.mean(total[stated] == rest[stated]) > 0.95)


def _by_size(counts: Floats, label: int, parts: Mask, least: float) -> Sum | None:
    """Tests a label that is named as a total. It may be given for a time only, or lack some of its parts.

    Beside its parts, it needs the share `least` of their size. That is 0 for a name that is not sure,
    which needs as much as a word such as ALL.
    """
    total, rest = counts[:, label], counts @ parts
    stated = total > 0
    holds = (
        stated.sum() >= 3
        and np.mean(total[stated] >= rest[stated]) > 0.95
        and np.mean(rest[stated] > 0) > 0.3
    )
    is_large = total[rest != 0].sum() >= (least or _WORD) * rest.sum()
    return Sum(label, parts, "loose" if least else "holds") if holds or is_large else None


def _is_twin(counts: Floats, label: int, alike: Mask, earlier: Mask, labels: Sequence[str]) -> bool:
    """Tests whether the labels of one size agree in every cell.

    Made-up tables repeat a few values, and names in a row, as A and B or 1 and 2, are no total and its part.
    """
    own, names = counts[:, [label]], sorted(compress(labels, alike))
    return bool(
        (alike & earlier).any()
        and not all(a and a[:-1] == b[:-1] and a[-1:] + b[-1:] in _IN_A_ROW for a, b in pairwise(names))
        and (counts[:, alike] == own).all()
        and np.count_nonzero(own) >= _FEWEST_CELLS
        and len(np.unique(own)) > (2 if alike.sum() == 2 else 10)
    )
