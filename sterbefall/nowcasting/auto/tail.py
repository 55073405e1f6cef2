"""Models the very late reports, whose share is known from old weeks only."""

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.nowcasting.auto.priors import HALF, PRIORS, TINY


def _start(length: int, max_delay: int) -> int:
    """The first delay of the late tail: a third of the longest one seen, and 4 at the least."""
    return max(min(max_delay, length - 1), PRIORS.shortest_history) // 3


def with_power_law(before: Floats, after: Floats, length: int, max_delay: int) -> Floats:
    """Returns development ratios that follow a power law at the delays that few weeks have reached."""
    delay = np.arange(1, len(after) + 1)
    in_tail = (delay >= _start(length, max_delay)) & (delay <= max_delay)
    if not in_tail.any():
        return (before + TINY) / (after + TINY)
    first, last, points = PRIORS.tail_exponents
    exponents, (usual, sd) = np.linspace(first, last, int(points)), PRIORS.tail_exponent
    late, curves = (after - before) * in_tail, delay ** -exponents[:, None]
    scale = (late.sum() + HALF) / np.maximum(curves @ (after * in_tail), 1)
    growth = (scale[:, None] * curves).clip(max=PRIORS.tail_most_growth)
    fit = np.log(growth) @ late / max(1, late.sum() / PRIORS.tail_reports)
    best = np.argmax(fit - 0.5 * ((exponents - usual) / sd) ** 2)
    weight = in_tail * PRIORS.prior_weeks * after.max() / min(length, PRIORS.half_life)
    return 1 - (after - before + weight * growth[best]) / (after + weight + TINY)


def with_tail_factor(
    rate: Floats, share: Floats, totals: Floats, max_delay: int, rng: np.random.Generator
) -> Floats:
    """Multiplies the late part of `rate` [draw, lag] by one random factor for all lags, of mean 1.

    `share` is the usual completeness by delay, and `totals` a first guess of each week's deaths.
    """
    lags, missing = np.arange(rate.shape[1]), (1 - share).clip(0)
    start = max(_start(len(totals), max_delay), int(np.argmax(share > PRIORS.settled_share)))
    tail = np.minimum(rate, missing[lags.clip(start)] * totals[::-1][lags])
    assumed = min(missing[: len(totals)][-1] / (missing[start] + TINY), 1)
    unproven = (PRIORS.unproven_weeks / max(len(totals) - start, 1)) ** 2
    log_sd = min(np.hypot(unproven, assumed), PRIORS.tail_most_sd)
    return rate + tail * (rng.lognormal(-(log_sd**2) / 2, log_sd, (len(rate), 1)) - 1)
