"""Estimates the branching probabilities by age group, from whichever series are given."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.epidemiology.model.assumptions import Assumptions
from sterbefall.epidemiology.model.observations import ALL_AGES, Observations, Series
from sterbefall.epidemiology.model.seir import SURVIVES, Branches, death_reports, presence

PAST_WEEKS = 26
_ENOUGH_EVENTS = 100
_TREND_WEEKS = 2

_DEATH_DELAYS = range(0, 29, 2)
_LEAST_DEATHS_FOR_DELAY = 500


@dataclass(frozen=True)
class Rule:
    window: int  # the fewest weeks that a ratio rests on
    trend: bool = False  # for a series that ends weeks ago: repeat the ratio's last change once


@dataclass(frozen=True, eq=False)
class Comparison:
    """A series beside what it would be if everyone went the graver way. Both are (age group, week)."""

    observed: Floats
    exposed: Floats
    last_day: int
    rule: Rule

    def ratio(self, weeks: int | None = None) -> Floats:
        """(age group,), as the first `weeks` weeks have it."""
        weeks = weeks or self.observed.shape[1]
        level = self._level(weeks)
        if not self.rule.trend or weeks <= _TREND_WEEKS:
            return level
        return level * np.clip((level + 1e-9) / (self._level(weeks - _TREND_WEEKS) + 1e-9), 0.5, 2)

    def _level(self, weeks: int) -> Floats:
        """From the newest weeks, going back until there are enough events."""
        observed, exposed = (x[:, :weeks][:, ::-1].cumsum(axis=1) for x in (self.observed, self.exposed))
        short = ((observed < _ENOUGH_EVENTS) | (exposed <= 0)).sum(axis=1)
        back = np.minimum(np.maximum(short, self.rule.window - 1), weeks - 1)
        groups = np.arange(len(observed))
        return np.maximum(observed[groups, back], 0) / np.maximum(exposed[groups, back], 1e-9)

    def past_forecasts(self, gap: int) -> tuple[Floats, Floats]:
        """What the ratio of the time said of the week `gap` weeks later, and what was observed then."""
        weeks, exposed = self.observed.shape[1], self.exposed.sum(axis=0) >= 1
        targets = [w for w in range(max(weeks - PAST_WEEKS, gap), weeks) if exposed[w] and exposed[w - gap]]
        said = np.array([self.ratio(week - gap + 1) @ self.exposed[:, week] for week in targets])
        return said, np.maximum(self.observed[:, targets].sum(axis=0), 0)


def by_week(series: Series, values: Floats) -> Floats:
    """Sums of values (group, period) over weeks that end with the series. Weeks without a period hold 0."""
    back = (series.last_day[-1] - series.last_day) // 7
    return np.array([np.bincount(back, row)[::-1] for row in values])


def compare(series: Series, exposed: Floats, first_day: int, rule: Rule) -> Comparison | None:
    """`exposed` is (age group, day) from `first_day` on. None where the two have nothing in common."""
    inside = series.last_day - series.span + 1 >= first_day
    series = Series(series.last_day[inside], series.values[:, inside], series.span, series.groups)
    if len(series.groups) == 1:
        exposed = exposed.sum(axis=0, keepdims=True)
    sums = np.pad(exposed, [(0, 0), (1, 0)]).cumsum(axis=1)
    end = series.last_day - first_day + 1
    in_periods = sums[:, end] - sums[:, end - series.span]
    if in_periods.sum() < 1:
        return None
    observed = by_week(series, series.values)
    return Comparison(observed, by_week(series, in_periods), int(series.last_day[-1]), rule)


@dataclass(frozen=True, eq=False)
class Severity:
    groups: tuple[str, ...]
    mix: Floats  # (age group, day of infection), adding up to 1 on each day
    branches: Branches
    death_delay: int
    death_delay_estimated: bool
    evidence: Mapping[str, Comparison]  # for those of "hospital", "icu" and "deaths" that were estimated
    deaths_by_case: bool  # whether the deaths were those of the cases file
    cut: bool  # whether a series asked for a probability above 1


@dataclass(frozen=True, eq=False)
class _Cohorts:
    """Numbers of people (age group, day of infection)."""

    people: Floats
    first_day: int

    def times(self, probability: Floats) -> "_Cohorts":
        return replace(self, people=self.people * probability[:, None])

    def against(self, series: Series | None, profile: Floats, rule: Rule) -> Comparison | None:
        """`profile` is the weight that a person has in the series, by days since infection."""
        if series is None:
            return None
        exposed = np.array([np.convolve(row, profile)[: len(row)] for row in self.people])
        return compare(series, exposed, self.first_day, rule)


def estimate_severity(
    infections: Floats, first_day: int, data: Observations, settings: Assumptions, as_of: int
) -> Severity:
    """`infections` (day,) are the country's from `first_day` on. Nothing is read beyond what `as_of` knew."""
    assumed, reporting = settings.branching, settings.reporting
    groups, mix = _age_mix(_before(data.ages, as_of), first_day + reporting.case_delay, len(infections))
    on_report = np.eye(1, reporting.case_delay + 1, reporting.case_delay)[0]

    def value(comparison: Comparison | None, otherwise: float) -> Floats:
        return np.zeros(len(groups)) + (comparison.ratio() if comparison else otherwise)

    ill = _Cohorts(mix * infections * assumed.symptomatic, first_day)
    hospital = ill.against(_before(data.admissions, as_of - reporting.admissions_settled), on_report, Rule(2))
    admitted = ill.times(np.minimum(value(hospital, assumed.hospital), 1))
    icu = _icu_patients(admitted, _before(data.icu, as_of), settings)
    forks = value(hospital, assumed.hospital), value(icu, assumed.icu)

    settled = _before(data.case_deaths, as_of - reporting.deaths_settled)
    by_case = admitted.against(settled, on_report, Rule(2, trend=True))
    first_guess, _ = _branches(*forks, value(by_case, assumed.deaths), settings)
    reported, delay = _reported_deaths(admitted, _before(data.deaths, as_of), first_guess, settings)
    deaths = reported or by_case
    branches, cut = _branches(*forks, value(deaths, assumed.deaths), settings)
    found = {"hospital": hospital, "icu": icu, "deaths": deaths}
    return Severity(
        groups=groups,
        mix=mix,
        branches=branches,
        death_delay=reporting.death_delay if delay is None else delay,
        death_delay_estimated=delay is not None,
        evidence={name: comparison for name, comparison in found.items() if comparison},
        deaths_by_case=reported is None and by_case is not None,
        cut=cut,
    )


def _before(series: Series | None, day: int) -> Series | None:
    return series.before(day) if series and series.last_day[0] < day else None


def _age_mix(ages: Series | None, first_report: int, days: int) -> tuple[tuple[str, ...], Floats]:
    """Weekly shares of the cases, joined by lines, and held after the last week."""
    if ages is None:
        return (ALL_AGES,), np.ones((1, days))
    weekly = np.maximum(by_week(ages, ages.values), 0) + 1e-9
    middle = ages.last_day[-1] - 3 - 7 * np.arange(weekly.shape[1])[::-1]
    filled = weekly.sum(axis=0) >= min(weekly.sum(axis=0).max(), 1)
    shares = (weekly / weekly.sum(axis=0))[:, filled]
    return ages.groups, np.array(
        [np.interp(first_report + np.arange(days), middle[filled], s) for s in shares]
    )


def _icu_patients(admitted: _Cohorts, beds: Series | None, settings: Assumptions) -> Comparison | None:
    """Days in a bed are counted as patients, since one patient's days are not so many separate events."""
    stay = settings.stages.icu
    in_icu = presence(["icu"], settings.stages, admitted.people.shape[1])[-1]
    return admitted.against(beds and replace(beds, values=beds.values / stay), in_icu / stay, Rule(1))


def _branches(hospital: Floats, icu: Floats, deaths: Floats, settings: Assumptions) -> tuple[Branches, bool]:
    """No series says where people die. The deaths per hospital patient go to the gravest stage with room."""
    assumed = settings.branching
    admitted, intensive = np.minimum(hospital, 1), np.minimum(icu, 1)
    left = deaths * admitted
    places = (admitted * intensive, admitted * (1 - intensive), 1 - admitted)
    fatalities = []
    for people, highest in zip(places, (assumed.highest_fatality, assumed.highest_fatality, 1), strict=True):
        fatalities.append(np.clip(left / np.maximum(people, 1e-12), 0, highest))
        left = left - fatalities[-1] * people
    branches = Branches(np.full(len(deaths), assumed.symptomatic), admitted, intensive, *fatalities[::-1])
    return branches, bool((hospital > 1).any() or (icu > 1).any() or (left > 1e-9).any())


def _reported_deaths(
    admitted: _Cohorts, series: Series | None, branches: Branches, settings: Assumptions
) -> tuple[Comparison | None, int | None]:
    """The comparison, and the delay with which past ratios best foretold the deaths of later weeks."""
    dying = branches.shares().sum(axis=1) * ~SURVIVES + 1e-12 * ~SURVIVES

    def with_delay(delay: int) -> Comparison | None:
        profile = dying / dying.sum() @ death_reports(settings.stages, delay, admitted.people.shape[1])
        return admitted.against(series, profile, Rule(1))

    usual = with_delay(settings.reporting.death_delay)
    if usual is None or usual.past_forecasts(2)[1].sum() < _LEAST_DEATHS_FOR_DELAY:
        return usual, None
    candidates = {delay: comparison for delay in _DEATH_DELAYS if (comparison := with_delay(delay))}
    best = min(candidates, key=lambda delay: _miss(*candidates[delay].past_forecasts(2)))
    return candidates[best], best


def _miss(said: Floats, observed: Floats) -> float:
    """On the scale of square roots, neither the peaks nor the quiet weeks decide alone."""
    return float(np.abs(np.sqrt(said) - np.sqrt(observed)).mean()) if len(said) else np.inf
