"""Adds the uncertainty of very late reports, whose share is known from old weeks only."""

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.notes import Note
from sterbefall.notes.wording import SMALLEST_SHARE
from sterbefall.nowcasting.auto.ladder import Ladder
from sterbefall.nowcasting.auto.priors import PRIORS


def with_tail_factor(rate: Floats, ladder: Ladder, rng: np.random.Generator) -> Floats:
    """Multiplies the late part of `rate` [draw, lag] by one random factor for all lags, of mean 1."""
    lags = np.arange(rate.shape[1])
    missing = (1 - ladder.pooled_share).clip(0)
    start = max(PRIORS.tail_start, int(np.argmax(missing < PRIORS.tail_share)))
    tail = np.minimum(rate, missing[lags.clip(start)] * ladder.totals[::-1][lags])
    assumed = min(unseen_share(ladder) / (missing[start] + 1e-12), 1)
    unproven = (PRIORS.tail_proof / max(len(ladder.final) - start, 1)) ** 2
    log_sd = min(np.hypot(unproven, assumed), PRIORS.tail_most_sd)
    return rate + tail * (rng.lognormal(-(log_sd**2) / 2, log_sd, (len(rate), 1)) - 1)


def tail_notes(ladder: Ladder, max_delay: int) -> list[Note]:
    """Returns a note on the share of deaths assumed to come later than any delay seen, if it matters."""
    seen, share = len(ladder.final) - 1, unseen_share(ladder)
    if seen >= max_delay or share < SMALLEST_SHARE:
        return []
    return [Note("assumed-tail", {"observed_delay": seen, "max_delay": max_delay, "share": share})]


def unseen_share(ladder: Ladder) -> float:
    """Returns the share of deaths assumed to come later than any delay seen."""
    return float(max(1 - ladder.pooled_share[: len(ladder.final)][-1], 0))
