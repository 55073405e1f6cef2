"""The measures index of each state, as it was and as each scenario has it."""

import numpy as np

from sterbefall import weeks
from sterbefall.arrays import Floats, Ints
from sterbefall.epidemiology.model.assumptions import STRICTEST, Assumptions, Measures, Scenario
from sterbefall.epidemiology.model.observations import Regions
from sterbefall.epidemiology.model.reproduction import along
from sterbefall.errors import InputError


def index_by_scenario(days: Ints, as_of: int, regions: Regions, settings: Assumptions) -> Floats:
    """(scenario, state, day). `base` comes first, and keeps the last value known on the as-of day."""
    base = _base(days, as_of, regions.states, settings.measures)
    return np.array([_apply(scenario, base, days, as_of, regions.states) for scenario in settings.scenarios])


def _base(days: Ints, as_of: int, states: tuple[str, ...], measures: Measures) -> Floats:
    for state in measures.states:
        _position(state, states, "measures.states")
    country = along(measures.points, days, as_of, measures.level)
    return np.array([along(measures.states.get(state, ()), days, as_of, country) for state in states])


def _apply(scenario: Scenario, base: Floats, days: Ints, as_of: int, states: tuple[str, ...]) -> Floats:
    start = as_of if scenario.start is None else scenario.start
    if start < as_of:
        raise InputError(
            f"The scenario {scenario.name!r} starts on {weeks.to_date(start)}, before the as-of date "
            f"{weeks.to_date(as_of)}. Move its start, or enter what has happened under [measures]."
        )
    last = base[:, -1]
    if scenario.like == STRICTEST:
        target = np.full_like(last, last.min())
    elif scenario.like is not None:
        target = np.full_like(last, last[_position(scenario.like, states, f"scenarios.{scenario.name}")])
    elif scenario.index is not None:
        target = np.full_like(last, scenario.index)
    else:
        target = np.clip(last + scenario.change, 0, 1)
    return np.where(days >= start, target[:, None], base)


def _position(state: str, states: tuple[str, ...], key: str) -> int:
    if state not in states:
        known = ", ".join(states[:20])
        raise InputError(f"{key} names the state {state!r}, but the regions file has only: {known}.")
    return states.index(state)
