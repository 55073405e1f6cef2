"""Measures the error of the week just ended with an indicator and with noise, for docs/validation.md.

    python benchmarks/indicator.py REGISTER INDICATOR --from DATE --to DATE [--max-delay 26] [--seeds 2]

The noise has the indicator's dates. Exits 1 where the indicator gains under 8%, or white noise costs 1%.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from accuracy import eventual_deaths

import sterbefall as sf


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("register")
    parser.add_argument("indicator")
    parser.add_argument("--from", dest="from_", required=True)
    parser.add_argument("--to", required=True)
    parser.add_argument("--max-delay", type=int, default=26)
    parser.add_argument("--seeds", type=int, default=2)
    args = parser.parse_args()
    warnings.simplefilter("ignore", sf.SterbefallWarning)
    final, real = eventual_deaths(args.register, args.max_delay), pd.read_csv(args.indicator)

    def error(indicator):
        dates = {"from_": args.from_, "to": args.to, "max_delay": args.max_delay}
        rows = sf.backtest(args.register, indicator=indicator, **dates).table.query("lag == 0")
        return (rows["estimate"] - rows["week"].map(final)).abs().mean()

    def ratio(name, indicator):
        value = error(indicator) / plain
        print(f"{name}: {value:.3f} of that", flush=True)
        return value

    plain = error(None)
    print(f"MAE at lag 0 without an indicator: {plain:.1f}", flush=True)
    gain, white = ratio("The indicator", real), []
    for seed in range(args.seeds):
        noise = np.random.default_rng(seed).normal(size=len(real))
        white.append(ratio(f"White noise {seed}", real.assign(value=noise)))
        ratio(f"Random walk {seed}", real.assign(value=noise.cumsum()))
    return int(gain > 0.92 or max(white, default=1) >= 1.01)


if __name__ == "__main__":
    raise SystemExit(main())
