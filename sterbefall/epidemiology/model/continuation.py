"""The country's cases, ICU beds and deaths, continued from their newest observed values."""

from dataclasses import dataclass

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.epidemiology.model import calibration
from sterbefall.epidemiology.model.blend import Blend, Observed, blend, damped_forecasts, follow, no_change
from sterbefall.epidemiology.model.calibration import LEAD_IN, model_paths, observed_days
from sterbefall.epidemiology.model.cases import weekday_pattern
from sterbefall.epidemiology.model.chain import Fit

STALE_DAYS = 14  # a series that ends longer before the cases do is not continued


@dataclass(frozen=True, eq=False)
class Continuation:
    """`values` and `width` run over all days of the fit."""

    values: Floats  # observed before `start`, and NaN where a value is missing
    start: int
    path: Floats  # the days from `start` on, without the weekday pattern
    width: Floats | None  # of the bounds; None with too few past errors


def continue_series(fit: Fit, infections: Floats, adjust: bool) -> dict[str, Continuation]:
    """Without `adjust` only the cases, and by the model alone, for the sake of their bounds."""
    delay, origin = fit.settings.reporting.case_delay, fit.origin
    models = model_paths(fit, infections, len(fit.days) - origin)
    daily = {"cases": np.append(np.full(delay, np.nan), fit.cases.sum(axis=0))}
    for quantity, series in {"icu_beds": fit.data.icu, "deaths": fit.data.deaths}.items():
        if adjust and series:
            days = observed_days(series.before(fit.as_of), int(fit.days[0]), int(fit.days[origin]))
            # Where the model has no one, it cannot share an observed count out over the regions.
            if np.isfinite(days[-STALE_DAYS:]).any() and (models[quantity][0] > 0).all():
                daily[quantity] = days[: np.flatnonzero(np.isfinite(days))[-1] + 1]
    continued: dict[str, Continuation] = {}
    beds = None
    for quantity, days in daily.items():
        before, model = LEAD_IN - (origin - len(days)), models[quantity]
        observed = _by_origin(days, len(model), before, model.shape[1], 1 if quantity == "icu_beds" else 7)
        model = model[:, : before + observed.after.shape[1]]
        forecasts = [follow(model, observed)]
        if quantity == "deaths" and beds is not None:
            # The coming weeks' dead are ill already, so here the beds tell more than a damped growth.
            forecasts += [no_change(observed), follow(_delayed(beds, fit)[:, : model.shape[1]], observed)]
        elif adjust:
            forecasts += [no_change(observed), *damped_forecasts(model, observed)]
        blended = blend(forecasts, observed)
        if quantity == "icu_beds":
            beds = np.hstack([observed.before, blended.paths])
        continued[quantity] = _on_all_days(days, blended, observed.span, len(fit.days))
    return continued


def _by_origin(daily: Floats, origins: int, before: int, length: int, span: int) -> Observed:
    """Windows of the series with `before` days up to each origin, and as many whole weeks as fit `length`."""
    length -= (length - before) % 7
    padded = np.pad(daily, (LEAD_IN + 7 * origins, length), constant_values=np.nan)
    first = LEAD_IN + 7 * origins + len(daily) - before - 7 * np.arange(origins)
    windows = padded[first[:, None] + np.arange(length)]
    return Observed(windows[:, :before], windows[:, before:], span)


def _delayed(beds: Floats, fit: Fit) -> Floats:
    """Deaths follow the ICU's occupancy, by half a stay and the time until they are reported."""
    filled = np.array([_without_gaps(row) for row in beds])
    lag = fit.settings.stages.icu // 2 + fit.settings.reporting.death_delay
    return np.pad(filled, [(0, 0), (lag, 7)], mode="edge")


def _without_gaps(daily: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(daily))
    return np.interp(np.arange(len(daily)), known, daily[known]) if len(known) else daily


def _on_all_days(daily: Floats, blended: Blend, span: int, length: int) -> Continuation:
    start, ahead = len(daily), np.arange(length - len(daily))
    path = np.interp(ahead, np.arange(blended.paths.shape[1]), blended.paths[0])
    pattern = weekday_pattern(_without_gaps(daily))[(start + ahead) % 7] if span > 1 else 1
    width = calibration.blend_widths(blended, ahead, at_week_end=span == 1)
    return Continuation(
        np.append(daily, path * pattern), start, path, None if width is None else np.pad(width, (start, 0))
    )
