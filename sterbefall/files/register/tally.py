"""The rows of a register with equal ones summed, so that ten million deaths become a small table."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

KEYS = ["report", "district", "group", "death"]


def tally(keys: Mapping[str, np.ndarray], count: np.ndarray | None) -> pd.DataFrame:
    """One row for each combination of KEYS, in their order, with its `count` and its number of `rows`."""
    lows = {name: int(keys[name].min()) for name in KEYS}
    bits = {
        name: (int(keys[name].max()) - lows[name]).bit_length() for name in KEYS
    }  # at most 63 in all, within the limits
    packed = np.zeros(len(keys["death"]), np.int64)
    for name in KEYS:
        packed <<= bits[name]
        packed += keys[name] - lows[name]
    if count is None:
        packed.sort()
    else:
        order = packed.argsort()
        packed, count = packed[order], count[order]
        del order
    starts = run_starts(packed)
    rows = np.diff(starts, append=len(packed)).astype(np.int32)
    columns = {
        "rows": rows,
        "count": rows.astype(np.int64) if count is None else np.add.reduceat(count, starts),
    }
    packed = packed[starts]
    for name in reversed(KEYS):
        columns[name] = (packed.astype(np.int32) & (2 ** bits[name] - 1)) + lows[name]
        packed >>= bits[name]
    return pd.DataFrame(columns, copy=False)


def run_starts(*columns: np.ndarray) -> np.ndarray:
    """The positions at which any of the sorted columns takes a new value."""
    new = np.zeros(len(columns[0]), bool)
    new[:1] = True
    for column in columns:
        new[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(new)


def retally(rows: pd.DataFrame) -> pd.DataFrame:
    return tally({name: rows[name].to_numpy() for name in KEYS}, rows["count"].to_numpy())
