"""What each part of the method auto gains: the scores without it, over those with it.

    python benchmarks/ablation.py REFERENCE [--dates N] [--only PART ...]

REFERENCE is as for accuracy.py. Each register is scored at lags 1 to 10, on N dates spread over its span.
"""

import argparse
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from accuracy import eventual_deaths, losses

from sterbefall import weeks
from sterbefall.errors import RefusedError
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.auto import level, method
from sterbefall.nowcasting.auto.priors import PRIORS
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.triangle import build_triangle

NEVER, ALWAYS = 1e-300, 1e12
DRAWS = 1000


def constants(**values):
    return patch.dict(vars(PRIORS), values)


PARTS = {
    "load": constants(load_deaths=ALWAYS),
    "backlog": constants(backlog_sds=ALWAYS),
    "redated releases": constants(whole_week=ALWAYS),
    "lost work": constants(delay_effects=(PRIORS.delay_effects[0], 0, 0, 0, 0, 0), delay_precision=ALWAYS),
    "share widening": constants(share_widening=1),
    "change widening": constants(change_sd=0),
    "shock": constants(shock=(0, 0.5)),
    "new waves": constants(new_waves=()),
    "held-back reports": constants(held_back=NEVER),
    "odd weeks": constants(odd_week=NEVER),
    "tail factor": constants(tail_most_sd=0),
    "recent ladders": constants(recent_deaths=ALWAYS),
    "units": constants(most_units=1),
    "simple forecast": constants(simple_odds=0),
}


def load(reference, name, case, dates):
    path = reference / "data" / "registers" / f"{name}.csv.gz"
    register, max_delay = read_register(path), int(case["max_delay"])
    mondays = pd.date_range(case["first"], case["last"], freq=pd.Timedelta(weeks=int(case["step"])))
    days = weeks.to_days(mondays[np.unique(np.linspace(0, len(mondays) - 1, dates).round().astype(int))])
    return [build_triangle(register, int(day), max_delay) for day in days], eventual_deaths(path, max_delay)


def score(triangles, eventual):
    tables = []
    for triangle in triangles:
        with suppress(RefusedError):
            tables.append(method.Auto(NowcastOptions())(triangle).table(0.95))
    return losses(pd.concat(tables), eventual)


def remembered(forecasts, known):
    """Most parts leave the level's kernels as they are, so their fits are kept."""

    def recall(totals, open_weeks, effects):
        key = totals.tobytes(), open_weeks
        if key not in known:
            known[key] = forecasts(totals, open_weeks, effects)
        return known[key]

    return recall


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("reference", type=Path, metavar="REFERENCE")
    parser.add_argument("--dates", type=int, default=8)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), metavar="PART")
    options = parser.parse_args()
    listing = pd.read_csv(options.reference / "bench" / "cases.csv", index_col="case")
    cases = {name: load(options.reference, name, case, options.dates) for name, case in listing.iterrows()}
    method.DRAWS, level._forecasts = DRAWS, remembered(level._forecasts, {})
    whole = {name: score(*case) for name, case in cases.items()}
    print(f"All parts: 95% coverage {np.mean([each['In 95%'].mean() for each in whole.values()]):.3f}")
    for part in options.only:
        with PARTS[part]:
            without = {name: score(*case) for name, case in cases.items()}
        ratio = pd.Series({n: t.wis.sum() / whole[n].wis.reindex(t.index).sum() for n, t in without.items()})
        coverage = np.mean([each["In 95%"].mean() for each in without.values()])
        print(
            f"{part:18} WIS {np.exp(np.log(ratio).mean()):.3f}, from {ratio.min():.2f} ({ratio.idxmin()}) "
            f"to {ratio.max():.2f} ({ratio.idxmax()}); coverage {coverage:.3f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
