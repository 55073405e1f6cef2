"""From a fit to cases, beds and deaths for every region and scenario, with their bounds.

The adjustment to the observed series is one factor per quantity and day. So regions still add up, and
scenarios keep their proportions.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from sterbefall.arrays import Floats, Ints
from sterbefall.epidemiology.model import calibration, seir
from sterbefall.epidemiology.model.cases import weekday_pattern
from sterbefall.epidemiology.model.chain import Fit
from sterbefall.epidemiology.model.continuation import Continuation, continue_series
from sterbefall.epidemiology.model.seir import IN_HOSPITAL, death_reports, path_lengths

QUANTITIES = ("r", "infections", "cases", "hospital_beds", "icu_beds", "deaths")
FLOWS = ("infections", "cases", "deaths")  # counted over a span; the others on a day
FORK = {"hospital_beds": "hospital", "icu_beds": "icu", "deaths": "deaths"}


@dataclass(frozen=True, eq=False)
class Projection:
    fit: Fit
    values: Floats  # (estimate, lower and upper; region, the country first; scenario; quantity; day shown)
    calibrated: bool
    adjusted: bool
    observed: Mapping[str, Floats]  # (day shown) of the continued series, NaN where there is no observation

    @property
    def days(self) -> Ints:
        return self.fit.days[self.fit.shown]

    @property
    def assumed(self) -> list[str]:
        """The quantities whose level rests on an assumed probability, as no series counts them."""
        return [quantity for quantity, fork in FORK.items() if fork not in self.fit.severity.evidence]


def project(fit: Fit, calibrate: bool, adjust: bool) -> Projection:
    """Run every scenario. Calibration gives way to the paper's bounds where there are too few past errors."""
    weights, base = _weights(fit), fit.run(0)
    infections = base.country
    series = continue_series(fit, infections, adjust)
    factors = _factors(fit, infections, weights, series) if adjust else None
    widths = _widths(fit, infections, weights, series) if calibrate else None
    shares = _share_widths(fit)
    values = np.empty((3, len(fit.past) + 1, len(fit.index), len(QUANTITIES), len(fit.days[fit.shown])))
    for scenario in range(len(fit.index)):
        r = fit.outlook.r(scenario)[..., fit.shown.start - fit.outlook.first :][..., : values.shape[-1]]
        values[:, :, scenario, 0] = np.roll(r, 1, axis=1)
        for quantity, counts in _counts(fit, fit.run(scenario) if scenario else base, weights).items():
            counts *= factors[quantity] if factors else 1
            width = widths[quantity] if widths else None
            values[:, :, scenario, QUANTITIES.index(quantity)] = _bounded(
                counts, width, shares, quantity, fit
            )
    observed = {
        quantity: np.where(np.arange(len(one.values)) < one.start, one.values, np.nan)[fit.shown]
        for quantity, one in series.items()
    }
    return Projection(fit, values, widths is not None, adjust, observed)


def _weights(fit: Fit) -> dict[str, Floats]:
    """For each quantity (day of infection, day shown): what one infection adds to it."""
    course, first, delay = fit.course, fit.shown.start, fit.settings.reporting.case_delay
    shown = len(fit.days[fit.shown])
    reported = weekday_pattern(fit.cases.sum(axis=0))[np.arange(course.days) % 7] / fit.factor
    weights = {
        "infections": np.eye(course.days, shown, -first),
        "cases": np.eye(course.days, shown, delay - first) * reported[:, None],
        "hospital_beds": course.in_stages(IN_HOSPITAL, first),
        "icu_beds": course.in_stages(["icu"], first),
        "deaths": course.weights(death_reports(course.stages, fit.severity.death_delay, course.days), first),
    }
    return {quantity: weight[:, :shown] for quantity, weight in weights.items()}


def _counts(fit: Fit, infections: seir.Infections, weights: Mapping[str, Floats]) -> dict[str, Floats]:
    counts = {quantity: infections.count(weight) for quantity, weight in weights.items()}
    observed = fit.cases[:, fit.shown.start - fit.settings.reporting.case_delay :]
    counts["cases"][..., : observed.shape[1]] = observed
    return counts


def _factors(
    fit: Fit, infections: Floats, weights: Mapping[str, Floats], series: Mapping[str, Continuation]
) -> dict[str, Floats]:
    """(day shown) by quantity. One without a series follows the infections behind the continued cases."""
    known = fit.cases.shape[1]
    behind = series["cases"].path
    adjusted = infections.copy()
    adjusted[known : known + len(behind)] = behind * fit.factor[known : known + len(behind)]
    factors = {}
    for quantity, weight in weights.items():
        wanted, model = adjusted @ weight, infections @ weight
        if quantity in series and quantity != "cases":
            wanted = series[quantity].values[fit.shown]
        factors[quantity] = np.divide(
            wanted, model, out=np.ones(len(model)), where=np.isfinite(wanted) & (model > 0)
        )
    factors["cases"][: fit.origin - fit.shown.start] = 1  # observed
    return factors


def _bounded(counts: Floats, width: Floats | None, shares: Floats, quantity: str, fit: Fit) -> Floats:
    """(estimate, lower and upper; region, the country first; day) from the three runs of the regions."""
    if width is None:
        # A higher R can use up the susceptible and end with fewer infections, so the runs are put in order.
        regions = np.array([counts[0], counts.min(axis=0), counts.max(axis=0)])
        return np.concatenate([regions.sum(axis=1, keepdims=True), regions], axis=1)
    estimate, people = counts[0], fit.data.regions.population[:, None]
    span = 7 if quantity in FLOWS else 1
    # Only the cases are known by region, so only they are certain there on past days.
    shares = shares * (width > 0) if quantity in ("infections", "cases") else shares
    own = shares * calibration.noise(span * uniform_filter1d(estimate, span))
    # The country and a region's share of it err independently.
    regions = _stretched(estimate, np.hypot(width, own), people)
    country = _stretched(estimate.sum(axis=0, keepdims=True), width, people.sum())
    # Errors were measured on weekly counts plus one, which gives a region without cases an upper bound too.
    regions[1] = (regions[1] + np.expm1(-own) / span).clip(0)
    regions[2] = np.minimum(regions[2] + np.expm1(own) / span, country[2])
    return np.concatenate([country, regions], axis=1)


def _stretched(estimate: Floats, width: Floats, people: Floats) -> Floats:
    upper = np.minimum(estimate * np.exp(width), np.maximum(people, estimate))
    return np.array([estimate, estimate * np.exp(-width), upper])


def _share_widths(fit: Fit) -> Floats:
    ahead = np.arange(len(fit.days))[fit.shown] - fit.origin
    widths = calibration.share_widths(fit.cases, ahead.clip(0))
    return np.zeros(len(ahead)) if widths is None else widths


def _widths(
    fit: Fit, infections: Floats, weights: Mapping[str, Floats], series: Mapping[str, Continuation]
) -> dict[str, Floats] | None:
    """A continued series has its own errors. Otherwise that of the cases is carried through the stages."""
    if (ahead := series["cases"].width) is None:
        return None
    base = infections + 1e-12
    delay = fit.settings.reporting.case_delay
    high = base * np.exp(np.pad(ahead[delay:], (0, delay), mode="edge"))
    widths = {}
    for quantity, weight in weights.items():
        carried = np.log((high @ weight + 1e-300) / (base @ weight + 1e-300))
        own = series[quantity].width if quantity in series else None
        widths[quantity] = (
            np.hypot(carried, _branching_width(fit, quantity)) if own is None else own[fit.shown]
        )
    return widths


def _branching_width(fit: Fit, quantity: str) -> Floats | float:
    if quantity not in FORK:
        return 0.0
    evidence, days = fit.severity.evidence.get(FORK[quantity]), fit.days[fit.shown]
    if quantity == "deaths" and fit.severity.deaths_by_case:
        # These are dated by their case, which is reported this much earlier than they are.
        days = days - _case_to_death(fit)
    widths = calibration.ratio_widths(evidence, days) if evidence else None
    return np.log(fit.settings.branching.uncertainty) if widths is None else widths


def _case_to_death(fit: Fit) -> int:
    stages, reporting = fit.settings.stages, fit.settings.reporting
    return path_lengths(stages)[-1] + fit.severity.death_delay - reporting.case_delay
