"""An estimate as rows of the result table."""

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.nowcasting.estimate import Estimate
from sterbefall.triangle import Triangle

PROBABILITIES = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
QUANTILES = [f"q{probability:g}" for probability in PROBABILITIES]


def tabulate(triangle: Triangle, estimate: Estimate, method: str, level: float) -> pd.DataFrame:
    """One row per week, the oldest first."""
    lags, target = estimate.lags, triangle.last_week - estimate.lags
    tail = round((1 - level) / 2, 15)  # so that the 95% bounds are exactly q0.025 and q0.975
    lower, upper = estimate.quantiles(np.array([tail, 1 - tail]))
    columns = {
        "as_of": weeks.to_datetimes(np.full(len(lags), triangle.as_of)),
        "week": weeks.to_datetimes(weeks.monday_of(target)),
        "iso_week": [weeks.iso_label(week) for week in target],
        "lag": lags,
        "reported": triangle.reported_at(lags),
        "estimate": estimate.point,
        "lower": lower,
        "upper": upper,
        "method": method,
        "note": [" ".join(n.text for n in estimate.notes if n.lags is None or lag in n.lags) for lag in lags],
        **dict(zip(QUANTILES, estimate.quantiles(PROBABILITIES), strict=True)),
    }
    return pd.DataFrame(columns).sort_values("week", ignore_index=True)
