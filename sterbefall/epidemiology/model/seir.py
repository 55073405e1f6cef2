"""Step 5, the SEIR model: its stages, the paths through them, and new infections from R.

Each stage lasts a fixed number of days. So a day's infections split once among the paths, and the number in
any stage is a weighted sum of earlier infections.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.epidemiology.model.assumptions import Stages

_ILL = ("exposed", "presymptomatic", "before_hospital")
# After "immune" a person is susceptible again. The order is that of `Branches.shares`.
PATHS = (
    ("exposed", "presymptomatic", "asymptomatic", "immune"),
    (*_ILL, "symptomatic", "immune"),
    (*_ILL, "symptomatic", "dead"),
    (*_ILL, "before_icu", "hospital", "immune"),
    (*_ILL, "before_icu", "hospital", "dead"),
    (*_ILL, "before_icu", "icu", "immune"),
    (*_ILL, "before_icu", "icu", "dead"),
)
IN_HOSPITAL = ("before_icu", "hospital", "icu")
INFECTIOUS = ("presymptomatic", "asymptomatic", "before_hospital", "symptomatic", *IN_HOSPITAL)
SURVIVES = np.array([path[-1] != "dead" for path in PATHS])

ALL_STAGES = tuple(dict.fromkeys(stage for path in PATHS for stage in path))
_RATES = np.linspace(-8, 3, 1101)  # the values of log R at which the contact rate is tabulated


@dataclass(frozen=True, eq=False)
class Branches:
    """The probability of the graver way at each fork. Each is an array (age group,)."""

    symptomatic: Floats
    hospital: Floats
    icu: Floats
    death_at_home: Floats
    death_on_ward: Floats
    death_in_icu: Floats

    @property
    def fatality(self) -> Floats:
        """Of those with symptoms, wherever they die."""
        return self.shares()[~SURVIVES].sum(axis=0) / np.maximum(self.symptomatic, 1e-12)

    def shares(self) -> Floats:
        """(path, age group), adding up to 1 in each group."""
        admitted = self.symptomatic * self.hospital
        ends = (
            (self.symptomatic - admitted, self.death_at_home),
            (admitted * (1 - self.icu), self.death_on_ward),
            (admitted * self.icu, self.death_in_icu),
        )
        ill = [share * outcome for share, death in ends for outcome in (1 - death, death)]
        return np.array([1 - self.symptomatic, *ill])


def path_lengths(stages: Stages) -> list[int]:
    """Days from infection until death, or until immunity is lost."""
    return [sum(getattr(stages, stage) for stage in path if stage != "dead") for path in PATHS]


def presence(names: Collection[str], stages: Stages, days: int) -> Floats:
    """(path, days since infection): 1 while in one of the named stages."""
    profile = np.zeros((len(PATHS), days))
    for row, path in zip(profile, PATHS, strict=True):
        start = 0
        for stage in path:
            end = days if stage == "dead" else start + getattr(stages, stage)
            row[start:end] = stage in names
            start = end
    return profile


def death_reports(stages: Stages, mean_delay: float, days: int) -> Floats:
    """(path, days since infection): the chance that a death is reported on that day."""
    from scipy.stats import nbinom

    since_death = np.arange(days) - np.array(path_lengths(stages))[:, None]
    # The shape 4 gives a spread of about half the mean.
    return nbinom.pmf(since_death, 4, 4 / (4 + mean_delay)) * ~SURVIVES[:, None]


@dataclass(frozen=True, eq=False)
class Course:
    """What becomes of the people infected on each day."""

    stages: Stages
    shares: Floats  # (path, day of infection)

    @property
    def days(self) -> int:
        return self.shares.shape[1]

    def weights(self, profile: Floats, first: int) -> Floats:
        """(day of infection, day from `first` on): a profile (path, days since infection), over all paths."""
        age = np.arange(first, self.days) - np.arange(self.days)[:, None]
        return np.einsum("pc,pct->ct", self.shares, profile[:, np.maximum(age, 0)]) * (age >= 0)

    def in_stages(self, names: Collection[str], first: int) -> Floats:
        return self.weights(presence(names, self.stages, self.days), first)


@dataclass(frozen=True, eq=False)
class Infections:
    past: Floats  # (region, day)
    future: Floats  # (run, region, day)

    @property
    def country(self) -> Floats:
        """(day,): all regions together, past and future, under the estimate of R."""
        return np.append(self.past.sum(axis=0), self.future[0].sum(axis=0))

    def count(self, weights: Floats) -> Floats:
        """(run, region, day) from weights (day of infection, day), such as those of `Course.in_stages`."""
        known = self.past.shape[1]
        return self.past @ weights[:known] + self.future @ weights[known:]


def fit_into_population(infections: Floats, population: Floats, course: Course) -> Floats:
    """Past infections (region, day), cut where they would exceed those who can still be infected."""
    daily, susceptible = infections.T.copy(), population.astype(float)
    returns = [(path, length) for path, length in enumerate(path_lengths(course.stages)) if SURVIVES[path]]
    for day, new in enumerate(daily):
        for path, length in returns:
            if day >= length:
                susceptible += daily[day - length] * course.shares[path, day - length]
        np.minimum(new, susceptible, out=new)
        susceptible -= new
    return daily.T


def simulate(past: Floats, population: Floats, course: Course, r: Floats, distance: int) -> Infections:
    """Carry the past (region, day) forward under R (run, region, day), on to the last day of the course."""
    known = past.shape[1]
    infectious, removed = course.in_stages(INFECTIOUS, known), course.in_stages(ALL_STAGES, known)
    infectious_before, removed_before = past @ infectious[:known], past @ removed[:known]
    log_rates = _log_contact_rates(course, distance)
    future = np.zeros(r.shape)
    for day in range(r.shape[-1]):
        new, rows = future[..., :day], slice(known, known + day)
        susceptible = np.maximum(population - removed_before[:, day] - new @ removed[rows, day], 0)
        effective = np.maximum(r[..., day] * susceptible / population, np.exp(_RATES[0]))
        rate = np.exp(np.interp(np.log(effective), _RATES, log_rates))
        future[..., day] = np.minimum(
            rate * (infectious_before[:, day] + new @ infectious[rows, day]), susceptible
        )
    return Infections(past, future)


def _log_contact_rates(course: Course, distance: int) -> Floats:
    """Daily infections per infectious person that make infections grow by the factor R in `distance` days.

    R is measured as that growth. Dividing it by the days of infectiousness would give another growth, unless
    a generation happened to last `distance` days. The Euler-Lotka equation gives the rate that fits.
    """
    days = max(path_lengths(course.stages)) - course.stages.immune
    profile = course.shares[:, -1] @ presence(INFECTIOUS, course.stages, days)
    ages = np.flatnonzero(profile)
    return -np.logaddexp.reduce(np.log(profile[ages]) - np.outer(_RATES, ages / distance), axis=1)
