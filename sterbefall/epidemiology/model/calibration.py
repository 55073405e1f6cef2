"""Repeats the model's projections for past weeks (hindcasts), and derives bounds from their errors.

A path runs over the `LEAD_IN` days before its origin, the first day without reported cases, and those after.
Origin 0 is today's, and origin j lies j weeks back.

A width is a distance on the log scale: the bounds are the estimate times exp(± width).
"""

from dataclasses import replace

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.epidemiology.model import seir
from sterbefall.epidemiology.model.cases import without_weekdays
from sterbefall.epidemiology.model.chain import Fit
from sterbefall.epidemiology.model.observations import Series
from sterbefall.epidemiology.model.outlook import LEVEL
from sterbefall.epidemiology.model.seir import death_reports, presence
from sterbefall.epidemiology.model.severity import PAST_WEEKS, Comparison

LEAD_IN = 35
JUDGED_WEEKS = 52
_RUN_IN = 21  # days of R before the first origin

_FEWEST_ERRORS = 9  # the largest of nine holds a tenth with a probability of 90%
_TYPICAL_DRIFT = 0.15
_QUARTER = 13  # weeks; where their errors are larger than the year's, they set the bounds


def model_paths(fit: Fit, today: Floats, days: int) -> dict[str, Floats]:
    """(origin, day) by quantity. `today` are the country's infections; past ones have today's parameters."""
    known, stages = fit.cases.shape[1], fit.course.stages
    earliest = max(fit.outlook.country.first_fitted + _RUN_IN, LEAD_IN)
    origins = np.arange(known - 7, earliest, -7)[: JUDGED_WEEKS + days // 7]
    runs = {known: (today, fit.course.shares)} | {o: _replay(fit, o, days) for o in origins}
    profiles = {
        "icu_beds": presence(["icu"], stages, len(today)),
        "deaths": death_reports(stages, fit.severity.death_delay, len(today)),
    }
    paths: dict[str, list[Floats]] = {"cases": [], "icu_beds": [], "deaths": []}
    for origin, (infections, shares) in runs.items():
        paths["cases"].append(
            (infections / fit.factor[: len(infections)])[origin - LEAD_IN :][: LEAD_IN + days]
        )
        # Cases are counted by their day of infection, and the others by their own.
        first = origin + fit.settings.reporting.case_delay - LEAD_IN
        for quantity, profile in profiles.items():
            counts = sum(map(np.convolve, infections * shares, profile))
            paths[quantity].append(np.asarray(counts)[first:][: LEAD_IN + days])
    return {quantity: np.array(rows) for quantity, rows in paths.items()}


def _replay(fit: Fit, known: int, days: int) -> tuple[Floats, Floats]:
    """The country's infections (day,) and their shares (path, day), from the first `known` days alone."""
    rule, country = fit.settings.reproduction, fit.outlook.country
    days += fit.settings.reporting.case_delay
    measured = known - rule.window + 1
    log_r = np.append(country.log_r[:measured], country.forecast(measured, days + rule.window))
    r = np.minimum(np.exp(log_r[known - 1 - rule.window // 2 :][: days + 1]), rule.cap)
    course = replace(
        fit.course, shares=np.pad(fit.course.shares[:, :known], [(0, 0), (0, days)], mode="edge")
    )
    past = without_weekdays((fit.cases[:, :known].sum(axis=0) * fit.factor[:known])[None])[:, :-1]
    people = np.array([fit.data.regions.population.sum()])
    return seir.simulate(past, people, course, r[None, None], rule.distance).country, course.shares


def observed_days(series: Series, first: int, stop: int) -> Floats:
    """(day,) from `first` to before `stop`, NaN where unknown. A week's count is spread over its days."""
    daily = np.full(stop - first, np.nan)
    for back in range(series.span):
        at = series.last_day - back - first
        inside = (at >= 0) & (at < len(daily))
        daily[at[inside]] = series.values.sum(axis=0)[inside].clip(0) / series.span
    return daily


def _width(said: Floats, observed: Floats, scale: Floats | float = 1.0) -> float:
    """The conformal quantile of the absolute log errors; NaN where there are too few."""
    errors = np.abs(np.log((observed + 1) / (said + 1))) / scale
    errors = np.sort(errors[np.isfinite(errors)])
    if len(errors) < _FEWEST_ERRORS:
        return np.nan
    return float(errors[int(np.ceil(LEVEL * (len(errors) + 1) - 1e-9)) - 1])


def blend_widths(forecasts: Floats, outcomes: Floats, ahead: Ints, at_week_end: bool) -> Floats | None:
    """Returns the widths (day,) for these days after the last observed one.

    `forecasts` and `outcomes` are (origin, week). Beds are judged on each week's last day.
    """
    weekly = []
    for week in range(forecasts.shape[1]):
        said, came = (part[week + 1 :, week] for part in (forecasts, outcomes))
        scale = (noise(said) / noise(forecasts[0, week])).clip(1)
        year, quarter = (_width(said[:n], came[:n], scale[:n]) for n in (JUDGED_WEEKS, _QUARTER))
        weekly.append(np.fmax(year, quarter))
    ahead = ahead - 3 * at_week_end
    widths = _by_day(np.array(weekly), ahead)
    # The newest observed level, seven days before the first week's, has no error.
    return None if widths is None else widths * ((ahead + 4) / 7).clip(max=1)


def share_widths(cases: Floats, ahead: Ints) -> Floats | None:
    """(day,): how far the regions' shares of the cases (region, day) have strayed in so many days.

    The unit is the `noise` of a region's weekly count.
    """
    by_week = cases[:, cases.shape[1] % 7 :].reshape(len(cases), -1, 7).sum(axis=2)
    totals, weekly = by_week.sum(axis=0), []
    for gap in range(1, min(int(ahead.max()) // 7 + 2, by_week.shape[1])):
        said = (by_week[:, :-gap] * totals[gap:] / np.maximum(totals[:-gap], 1))[:, -PAST_WEEKS:]
        weekly.append(_width(said, by_week[:, gap:][:, -PAST_WEEKS:], noise(said)))
    return _by_day(np.array(weekly), ahead)


def ratio_widths(comparison: Comparison, days: Ints) -> Floats | None:
    """(day,): how far a ratio has drifted in as many days as lie between its series' end and these."""
    ahead = np.maximum(days - comparison.last_day - 1, 0)
    gaps = range(1, int(ahead.max()) // 7 + 2)
    pairs = map(comparison.past_forecasts, gaps)
    now = noise(comparison.ratio() @ comparison.exposed[:, -1])
    return _by_day(np.array([_width(said, observed, noise(said) / now) for said, observed in pairs]), ahead)


def noise(count: Floats) -> Floats:
    """The size of a log error: small counts miss by more, and must not set the bounds of large ones."""
    return np.sqrt(_TYPICAL_DRIFT**2 + 1 / (count + 1))


def _by_day(weekly: Floats, ahead: Ints) -> Floats | None:
    """Weekly widths belong to the middle of their week. Beyond the last known one they grow in proportion."""
    known = np.maximum.accumulate(weekly[~np.isnan(weekly)])
    if not len(known):
        return None
    middles = 3 + 7 * np.arange(len(known))
    return np.interp(ahead, middles, known) * np.maximum((ahead + 1) / (middles[-1] + 1), 1)
