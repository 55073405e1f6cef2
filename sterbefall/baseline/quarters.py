"""Tells abnormal quarters from ordinary ones, and a lasting shift of the level from a passing one.

The quarters' levels are regressed on trend and season with Cauchy errors, so that the line follows the
majority and ignores an epidemic. This is done once without a level shift, and once for each quarter in
which one might begin.
"""

import numpy as np

from sterbefall.arrays import Floats, Ints

QUARTER = 13  # weeks
# The relative standard deviation of an ordinary level, apart from Poisson noise.
USUAL_SPREAD = 0.02
# Beyond this z-score, on either side, a quarter is abnormal. A shift must lower the deviance by its square.
_ABNORMAL = 3.0
# A shift is lasting once this many quarters have been ordinary at the new level.
_LASTING = 8
# A shift of this size, on the log scale, is more than a level wanders in a few years.
_LARGE = 0.1
_ROUNDS = 15


def classify(weeks: Ints, counts: Floats, design: Floats) -> tuple[Floats, list[int]]:
    """Returns each week's mark, and the first week of a lasting shift if there is one.

    The mark is 1 in an abnormally high quarter, -1 in a low one, and else 0. `design` is [week, term], for
    coefficients with standard normal priors. Quarters are counted back from the last week.
    """
    _, starts, sizes = np.unique((weeks - weeks[-1] - 1) // QUARTER, return_index=True, return_counts=True)
    # The mean of the lower half of a quarter's weeks is its level, since a short wave leaves that alone.
    levels = np.array([np.sort(own)[: (len(own) + 1) // 2].mean() for own in np.split(counts, starts[1:])])
    levels += 1 / sizes  # so that a quarter without deaths has a logarithm
    # Such a mean has at most about twice the Poisson variance of the mean of all weeks.
    sd = np.sqrt(USUAL_SPREAD**2 + 2 / (sizes * np.median(levels)))
    terms = np.add.reduceat(design, starts) / sizes[:, None]
    first, shift, z = _best_line(np.log(levels / np.median(levels)) / sd, terms / sd[:, None], 1 / sd)
    is_lasting = first > 0 and (np.abs(z[first:]) < _ABNORMAL).sum() >= _LASTING
    # Until a shift has lasted, its quarters are judged against the line without it.
    doubted = shift * (np.arange(len(z)) >= first) * (not is_lasting)
    from_line = z + doubted / sd
    # Where few die, a quarter says little alone. It is abnormal too if it sides with a large doubted shift.
    sides = (np.abs(doubted) >= _LARGE) & (np.abs(z) < np.abs(from_line))
    marks = np.sign(from_line) * (sides | (np.abs(from_line) >= _ABNORMAL))
    if marks.all():  # a series so erratic has no ordinary level to tell them from
        marks[:] = 0
    return np.repeat(marks, sizes), [int(weeks[starts[first]])] if is_lasting else []


def _best_line(levels: Floats, terms: Floats, unit: Floats) -> tuple[int, float, Floats]:
    """Returns the quarter in which the best fit shifts (0 for none), that shift, and the residuals.

    All inputs are in standard deviations of their quarter, and `unit` is a shift of 1 on that scale.
    """
    shifted = np.triu(np.tile(unit, (len(unit), 1)))  # [candidate, quarter]
    shifted[0] = 0
    design = np.dstack([np.tile(terms, (len(unit), 1, 1)), shifted])  # [candidate, quarter, term]
    z = np.ones_like(shifted)
    for _ in range(_ROUNDS):  # of iteratively reweighted least squares
        weighted = design.transpose(0, 2, 1) * (2 / (1 + z**2))[:, None]
        effects = np.linalg.solve(weighted @ design + np.eye(design.shape[2]), weighted @ levels[:, None])
        z = levels - (design @ effects)[..., 0]
    deviance = 2 * np.log1p(z**2).sum(axis=1) + (effects**2).sum(axis=(1, 2))
    deviance[1:] += _ABNORMAL**2
    best = int(deviance.argmin())
    return best, float(effects[best, -1, 0]), z[best]
