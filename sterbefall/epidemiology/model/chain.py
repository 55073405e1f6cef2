"""The five steps, fitted to the reported cases.

Arrays over all days start with the infection of the first reported case. Entry i of the cases was reported
`case_delay` days after entry i of the infections.
"""

from dataclasses import dataclass

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.epidemiology.model import seir
from sterbefall.epidemiology.model.assumptions import Assumptions
from sterbefall.epidemiology.model.cases import daily_cases, without_weekdays
from sterbefall.epidemiology.model.measures import index_by_scenario
from sterbefall.epidemiology.model.observations import Observations
from sterbefall.epidemiology.model.outlook import Outlook, look_ahead
from sterbefall.epidemiology.model.reproduction import under_reporting
from sterbefall.epidemiology.model.seir import Course
from sterbefall.epidemiology.model.severity import Severity, estimate_severity
from sterbefall.notes import Note

DAYS_BACK = 14
_SPARE = 14  # days beyond those shown, so that the last week's weights are those of a longer outlook


@dataclass(frozen=True, eq=False)
class Fit:
    """All that is estimated before any scenario is run."""

    data: Observations
    settings: Assumptions
    as_of: int
    days: Ints  # all days
    cases: Floats  # (region, day of report)
    factor: Floats  # (day,): infections per reported case
    index: Floats  # (scenario, state, day)
    outlook: Outlook
    severity: Severity
    course: Course
    past: Floats  # (region, day): the infections that fill the stages
    notes: tuple[Note, ...]

    @property
    def shown(self) -> slice:
        return slice(int(self.as_of - DAYS_BACK - self.days[0]), len(self.days) - _SPARE)

    @property
    def origin(self) -> int:
        """The position of the first day without reported cases."""
        return self.cases.shape[1] + self.settings.reporting.case_delay

    def run(self, scenario: int) -> seir.Infections:
        """The SEIR model under the estimate of R, its lower and its upper bound."""
        rule, outlook = self.settings.reproduction, self.outlook
        r = outlook.driving_r(scenario, rule.window)[:, :-1, self.past.shape[1] - outlook.first :]
        return seir.simulate(self.past, self.data.regions.population, self.course, r, rule.distance)


def fit_model(data: Observations, settings: Assumptions, as_of: int, weeks: int) -> Fit:
    regions = data.regions
    first_report, cases, notes = daily_cases(data.rows, regions, as_of)
    days = np.arange(first_report - settings.reporting.case_delay, as_of + 7 * weeks + 1 + _SPARE)
    factor = under_reporting(days, as_of, settings.under_reporting)
    infections = cases * factor[: cases.shape[1]]
    index = index_by_scenario(days, as_of, regions, settings)
    outlook = look_ahead(infections, index, regions, settings)
    even = without_weekdays(infections)
    country = np.pad(even.sum(axis=0), (0, len(days) - even.shape[1]), mode="edge")
    severity = estimate_severity(country, int(days[0]), data, settings, as_of)
    course = Course(settings.stages, severity.branches.shares() @ severity.mix)
    past = seir.fit_into_population(even[:, :-1], regions.population, course)
    if full := int((past < even[:, :-1] - 1e-9).any(axis=1).sum()):
        notes.append(Note("population_exhausted", {"count": full}))
    return Fit(
        data, settings, as_of, days, cases, factor, index, outlook, severity, course, past, tuple(notes)
    )
