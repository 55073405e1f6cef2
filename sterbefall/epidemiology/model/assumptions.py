"""Every assumption about the disease and the country. `epidemiology/defaults.toml` explains each."""

from collections.abc import Mapping
from dataclasses import dataclass

Points = tuple[tuple[int, float], ...]  # (day, value), in order of day

BASE = "base"
STRICTEST = "strictest"


@dataclass(frozen=True)
class Reporting:
    case_delay: int
    death_delay: int
    admissions_settled: int
    deaths_settled: int


@dataclass(frozen=True)
class UnderReporting:
    initial: float
    final: float
    half_life: int
    points: Points


@dataclass(frozen=True)
class Reproduction:
    window: int
    distance: int
    infected: int
    cap: float


@dataclass(frozen=True)
class Measures:
    points: Points
    level: float
    effect: float
    states: Mapping[str, Points]


@dataclass(frozen=True)
class Stages:
    exposed: int
    presymptomatic: int
    asymptomatic: int
    before_hospital: int
    symptomatic: int
    before_icu: int
    hospital: int
    icu: int
    immune: int


@dataclass(frozen=True)
class Branching:
    symptomatic: float
    hospital: float
    icu: float
    deaths: float
    highest_fatality: float
    uncertainty: float


@dataclass(frozen=True)
class Scenario:
    """From `start` or else the as-of day, the index moves by `change`, to `index`, or to a state's."""

    name: str
    change: float = 0.0
    index: float | None = None
    like: str | None = None
    start: int | None = None


@dataclass(frozen=True)
class Assumptions:
    reporting: Reporting
    under_reporting: UnderReporting
    reproduction: Reproduction
    measures: Measures
    stages: Stages
    branching: Branching
    scenarios: tuple[Scenario, ...]  # base first
