"""A nowcast as model output of the hubverse: a row per target, and per quantile or draw."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.errors import InputError, check_choice
from sterbefall.files.columns.vocabulary import PLACE
from sterbefall.files.table.header import key
from sterbefall.nowcasting.estimate import Estimate

_LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])  # the 23 that most hubs ask for
_SAMPLES = 100


def check_hub(kind: str | None, out: object) -> None:
    if kind is not None:
        check_choice(kind, "--hub", ("quantile", "sample"))
        if out is None:
            raise InputError("--hub is a format for a file. Name one with --out.")


def hub_table(estimates: Mapping[str, Estimate], kind: str, by: str | None) -> pd.DataFrame:
    """Tabulates the total's estimate, which comes first, and those of the groups of the column `by`.

    Places stand under `location`, and other groups in a column of their own. A draw has one number in all
    its rows.
    """
    table = pd.concat(
        [_rows(name, estimate, kind) for name, estimate in estimates.items()], ignore_index=True
    )
    if by is not None and not PLACE.search(key(by)):
        table.insert(5, f"{by}_group" if by in table else by, table["location"])
        table["location"] = next(iter(estimates))
    return table


def _rows(location: str, estimate: Estimate, kind: str) -> pd.DataFrame:
    names, values = _values(estimate, kind)
    periods = estimate.triangle.periods
    current = periods.of(estimate.triangle.as_of)
    # The hubverse counts horizons from the last day of the period that holds the as-of date.
    columns = {
        "reference_date": weeks.to_datetimes(np.full(values.size, periods.start(current + 1) - 1)),
        "target": f"{estimate.span * periods.days}-day deaths",
        "horizon": np.repeat(estimate.weeks - current, len(names)),
        "target_end_date": np.repeat(weeks.to_datetimes(periods.start(estimate.weeks + 1) - 1), len(names)),
        "location": location,
        "output_type": kind,
        "output_type_id": np.tile(names, len(estimate.lags)),
        "value": values.T.ravel(),
    }
    return pd.DataFrame(columns).sort_values("horizon", kind="stable")


def _values(estimate: Estimate, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """The levels or the draws' numbers, and their values as [level or draw, lag]."""
    if kind == "quantile":
        return _LEVELS, estimate.quantiles(_LEVELS)
    if estimate.draws is None:
        raise InputError("This method has no joint draws. Use --hub quantile, or the method auto.")
    # Evenly spaced, so that the order in which the draws were made does not matter.
    chosen = np.linspace(0, len(estimate.draws) - 1, _SAMPLES).astype(int)
    return np.arange(1, _SAMPLES + 1), estimate.draws[chosen]
