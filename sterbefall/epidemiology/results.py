"""A projection as tables, and what should be said about it."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sterbefall import weeks
from sterbefall.arrays import Floats
from sterbefall.epidemiology.model.chain import Fit
from sterbefall.epidemiology.model.continuation import STALE_DAYS
from sterbefall.epidemiology.model.observations import ALL_AGES, TOTAL
from sterbefall.epidemiology.model.projection import FLOWS, QUANTITIES, Projection
from sterbefall.notes import Note

ASSUMED, ESTIMATED = "assumed", "estimated"
_BASES = ("modelled", "observed", ASSUMED)
# The series that tells each probability. None says where people die, so that is always assumed.
_FORKS = {
    "symptomatic": None,
    "hospital": "hospital",
    "icu": "icu",
    "fatality": "deaths",
    "death_in_icu": None,
    "death_on_ward": None,
    "death_at_home": None,
}


def result_table(projection: Projection) -> pd.DataFrame:
    """Ordered by region, scenario, quantity and date. The labels are categories, to save memory."""
    fit, shape = projection.fit, projection.values.shape[1:]
    labels = {
        "region": (TOTAL, *fit.data.regions.ids),
        "scenario": tuple(scenario.name for scenario in fit.settings.scenarios),
        "quantity": QUANTITIES,
    }
    columns = {"date": np.broadcast_to(weeks.to_datetimes(projection.days), shape).ravel()}
    positions = np.indices(shape, np.int32, sparse=True)
    for axis, (name, values) in enumerate(labels.items()):
        columns[name] = pd.Categorical.from_codes(np.broadcast_to(positions[axis], shape).ravel(), values)
    numbers = dict(zip(("estimate", "lower", "upper"), projection.values.reshape(3, -1), strict=True))
    basis = pd.Categorical.from_codes(_basis(projection).ravel(), _BASES)
    return pd.DataFrame(columns | numbers | {"basis": basis}, copy=False)


def _basis(projection: Projection) -> NDArray[np.int8]:
    """(region, scenario, quantity, day): positions in `_BASES`. Only the cases are observed by region."""
    codes = np.zeros(projection.values.shape[1:], np.int8)
    for quantity in projection.assumed:
        codes[:, :, QUANTITIES.index(quantity)] = _BASES.index(ASSUMED)
    for quantity, values in projection.observed.items():
        regions = slice(None if quantity == "cases" else 1)
        codes[regions, :, QUANTITIES.index(quantity), np.isfinite(values)] = _BASES.index("observed")
    return codes


def highest_r(projection: Projection, count: int) -> pd.DataFrame:
    """The regions with the highest R on the as-of day, with their cases of the last seven days."""
    fit, regions = projection.fit, projection.fit.data.regions
    r = projection.values[:, 1:, 0, 0, projection.days == fit.as_of][..., 0]
    cases = fit.cases[:, -7:].sum(axis=1)
    columns = {
        "region": [
            name or code for name, code in zip(regions.names or regions.ids, regions.ids, strict=True)
        ],
        "state": np.array(regions.states)[regions.state],
        **dict(zip(("r", "lower", "upper"), r, strict=True)),
        "cases": cases,
        "incidence": 1e5 * cases / regions.population,
    }
    return pd.DataFrame(columns).nlargest(count, "r")


def history_table(fit: Fit) -> pd.DataFrame:
    """The country by day, up to the last report. What cannot be known yet is missing."""
    cases = fit.cases.sum(axis=0)
    days = len(cases) + fit.settings.reporting.case_delay

    def padded(values: Floats) -> Floats:
        return np.pad(values, (0, days - len(values)), constant_values=np.nan)

    people = np.bincount(fit.data.regions.state, fit.data.regions.population)
    return pd.DataFrame(
        {
            "date": weeks.to_datetimes(fit.days[:days]),
            "cases": np.pad(cases, (days - len(cases), 0)),
            "infections": padded(cases * fit.factor[: len(cases)]),
            "r": padded(np.exp(fit.outlook.country.log_r)),
            "measures": np.average(fit.index[0, :, :days], axis=0, weights=people),
        }
    )


def parameter_table(fit: Fit) -> pd.DataFrame:
    return pd.DataFrame(_parameters(fit), columns=["parameter", "age_group", "value", "source"])


def _parameters(fit: Fit) -> Iterator[tuple[str, str, float, str]]:
    severity, model, settings = fit.severity, fit.outlook.country.model, fit.settings
    for fork, series in _FORKS.items():
        for group, value in zip(severity.groups, getattr(severity.branches, fork), strict=True):
            yield fork, group, float(value), ESTIMATED if series in severity.evidence else ASSUMED
    others = {
        "under_reporting": (fit.factor[fit.cases.shape[1] - 1], False),
        "measures_effect": (model.effect, model.effect_estimated),
        "ar_order": (model.arma.order[0], True),
        "ma_order": (model.arma.order[1], True),
        "case_delay": (settings.reporting.case_delay, False),
        "death_delay": (severity.death_delay, severity.death_delay_estimated),
        **{f"days_{stage}": (days, False) for stage, days in asdict(settings.stages).items()},
    }
    for name, (value, estimated) in others.items():
        yield name, ALL_AGES, float(value), ESTIMATED if estimated else ASSUMED


def remarks(projection: Projection, calibrate: bool) -> Iterator[Note]:
    fit = projection.fit
    yield from fit.notes
    yield _assumptions(fit)
    if projection.assumed:
        yield Note("assumed_level", {"quantities": projection.assumed})
    yield from _series_notes(fit)
    if fit.severity.deaths_by_case:
        yield Note("deaths_by_case", {"days": fit.settings.reporting.deaths_settled})
    if fit.severity.cut:
        yield Note("probability_cut")
    if calibrate and not projection.calibrated:
        yield Note("not_calibrated")


def _assumptions(fit: Fit) -> Note:
    words = {"hospital": "admitted to hospital", "icu": "in intensive care", "deaths": "who die"}
    shares = ["with symptoms", *(word for fork, word in words.items() if fork not in fit.severity.evidence)]
    assumed = ["the under-reporting", "all durations", *(f"the share {share}" for share in shares)]
    if not fit.outlook.country.model.effect_estimated:
        assumed.append("the effect of measures")
    return Note("assumed", {"assumed": assumed})


def _series_notes(fit: Fit) -> Iterator[Note]:
    data, severity = fit.data, fit.severity
    if data.ages and severity.groups == (ALL_AGES,):
        yield Note("series_unused", {"series": "ages"})
    settled = fit.settings.reporting.admissions_settled
    for name, series, unread in (
        ("hospital", data.admissions, settled),
        ("icu", data.icu, 0),
        ("deaths", data.deaths, 0),
    ):
        evidence = None if name == "deaths" and severity.deaths_by_case else severity.evidence.get(name)
        if series and not evidence:
            yield Note("series_unused", {"series": name})
        elif series and evidence and evidence.last_day < fit.as_of - unread - STALE_DAYS:
            yield Note("series_stale", {"series": name, "date": str(weeks.to_date(evidence.last_day))})


def weekly(projection: Projection) -> Floats:
    """The country in full weeks from the as-of day: (estimate, lower and upper; scenario; quantity; week).

    Infections, cases and deaths are sums. R and the beds are those of each week's last day.
    """
    ahead = projection.values[:, 0][..., projection.days >= projection.fit.as_of][..., :-1]
    by_week = ahead.reshape(*ahead.shape[:-1], -1, 7)
    is_flow = np.isin(QUANTITIES, FLOWS)[:, None]
    return np.where(is_flow, by_week.sum(axis=-1), by_week[..., -1])
