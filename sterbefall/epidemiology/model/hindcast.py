"""What the chain, run on the country alone, says now and would have said in each past week.

A path runs over the `LEAD_IN` days before its origin, the first day without reported cases, and those after.
Origin 0 is today's, and origin j lies j weeks back.
"""

from dataclasses import replace

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.epidemiology.model import seir
from sterbefall.epidemiology.model.cases import without_weekdays
from sterbefall.epidemiology.model.chain import Fit
from sterbefall.epidemiology.model.observations import Series
from sterbefall.epidemiology.model.seir import death_reports, presence

LEAD_IN = 35
JUDGED_WEEKS = 52
_RUN_IN = 21  # days of R before the first origin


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
