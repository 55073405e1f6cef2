"""Checks the covariates as of one date, and makes notes on gaps, hot days and effects."""

import numpy as np

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.nowcasting.covariates import priors
from sterbefall.nowcasting.covariates.given import Covariates, Dated, days_of
from sterbefall.nowcasting.estimate import Estimate
from sterbefall.triangle import Triangle

NAMED_WEEKS = 4  # the newest ones, whose hot days and contributions are named
_COLDEST, _HOTTEST = -70, 50  # daily means in °C beyond any inhabited place's
_HOTTEST_FAHRENHEIT = 122
_SUMMER = range(5, 10)  # the months from May to September


def checked(covariates: Covariates, as_of: int) -> Covariates:
    """Returns the covariates known before `as_of`, checked. Later values are not even checked."""
    known = covariates.before(as_of)
    if known.temperature is not None:
        _require_celsius(known.temperature)
    for series in known.series:
        kind, most = ("daily", 1) if series is known.temperature else ("daily or weekly", 7)
        if len(series.days) > 2 and (apart := np.diff(series.days).min()) > most:
            raise InputError(
                f"{series.origin.name} has a value every {apart} days at most. "
                f"--{known.source(series)} needs a {kind} series."
            )
    return known


def _require_celsius(temperature: Dated) -> None:
    odd = np.flatnonzero((temperature.values < _COLDEST) | (temperature.values > _HOTTEST))
    if len(odd) == 0:
        return
    if len(odd) <= 2:
        fix = "Correct it, or leave it empty."
    elif temperature.values.min() > -_COLDEST + _HOTTEST_FAHRENHEIT:
        fix = "These look like kelvins or tenths of a degree. Convert them to °C."
    elif np.abs(temperature.values).max() > _HOTTEST_FAHRENHEIT:
        fix = "These look like tenths of a degree. Divide them by 10."
    else:
        fix = "These look like degrees Fahrenheit. Convert them with (F − 32) / 1.8."
    raise InputError(
        f"{temperature.origin.name} has {temperature.values[odd[-1]]:g} for "
        f"{weeks.to_date(temperature.days[odd[-1]])}, which is no daily mean in °C. {fix}"
    )


def covariate_notes(covariates: Covariates, triangle: Triangle) -> list[Note]:
    """Returns notes on series that have gaps, or end before the newest week is over."""
    known = covariates.before(triangle.as_of)
    days = days_of(triangle.periods.start(triangle.first_period + np.arange(triangle.length)))
    notes = []
    for series in (series for series in known.series if len(series.days)):
        facts = _about(known, series)
        spans = days.reshape(-1, 1) if series is known.temperature else days
        inside = (spans[:, 0] > series.days[0]) & (spans[:, 0] < series.days[-1])
        if len(missing := spans[inside & np.isnan(series.on(spans)).all(axis=1)]):
            notes.append(_gap(facts, missing))
        # A series ends early where its next value, at its usual spacing, was due within the newest week.
        step = np.median(np.diff(series.days)) if len(series.days) > 1 else 1
        if series.days[-1] + step <= days[-1, -1]:
            last = str(weeks.to_date(series.days[-1]))
            notes.append(Note("covariate-ends", facts | {"last": last}, (0,)))
    return notes


def _gap(facts: dict[str, object], missing: Ints) -> Note:
    first, last = str(weeks.to_date(missing[0, 0])), str(weeks.to_date(missing[-1, -1]))
    unit = "days" if missing.shape[1] == 1 else "weeks"
    return Note(
        "covariate-gap", facts | {"count": len(missing), "unit": unit, "first": first, "last": last}, ()
    )


def unused_note(known: Covariates, series: Dated) -> Note:
    """Returns the note that a series was not used."""
    return Note("covariate-unused", _about(known, series) | {"fewest_weeks": priors.FEWEST_WEEKS}, (0,))


def contribution_note(known: Covariates, series: Dated, full: Estimate, without: Estimate) -> Note:
    """Returns the note on how many deaths a series adds to the estimate."""
    deaths = [round(change) for change in (full.point - without.point)[:NAMED_WEEKS]][::-1]
    labels = [full.triangle.periods.label(week) for week in full.weeks[:NAMED_WEEKS]][::-1]
    return Note("contribution", _about(known, series) | {"weeks": labels, "deaths": deaths}, (0,))


def hot_day_notes(temperature: Dated, threshold: float, triangle: Triangle) -> list[Note]:
    """Returns a note that names the recent hot days, if there are any."""
    days = np.arange(-7 * NAMED_WEEKS, 0) + triangle.periods.start(triangle.last_week + 1)
    hot = days[temperature.on(days) > threshold]
    dates, degrees = [str(weeks.to_date(day)) for day in hot], temperature.on(hot).tolist()
    lags = tuple(np.unique(triangle.last_week - triangle.periods.of(hot)).tolist())
    facts = {"dates": dates, "temperatures": degrees, "threshold": round(threshold, 1)}
    return [Note("hot-days", facts, lags)] if dates else []


def blind_to_heat(covariates: Covariates, triangle: Triangle) -> list[Note]:
    """Returns a note for the publication if a week of the northern summer has no temperatures."""
    middle = weeks.to_date(triangle.periods.start(triangle.last_week) + 3)
    if covariates.temperature is not None or middle.month not in _SUMMER:
        return []
    return [Note("no-temperature", lags=())]


def _about(known: Covariates, series: Dated) -> dict[str, object]:
    return {"source": known.source(series), "name": series.origin.name}
