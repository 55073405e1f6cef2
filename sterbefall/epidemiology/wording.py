"""Chooses the sentences of the epidemic document. The words are in de.toml."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sterbefall.epidemiology import results
from sterbefall.epidemiology.model.assumptions import STRICTEST
from sterbefall.epidemiology.model.projection import QUANTITIES, Projection
from sterbefall.language import Language
from sterbefall.publication import wording

GERMAN = wording.GERMAN.with_sentences(Path(__file__).with_name("de.toml"))


def texts(projection: Projection, names: Sequence[str], language: Language) -> dict[str, str | list[str]]:
    """Returns the document's texts under the names that the template asks for."""
    fit, say = projection.fit, language.say
    country, first = fit.outlook.country, projection.days[-8]
    cases = results.weekly(projection)[:, 0, QUANTITIES.index("cases"), -1]
    estimate, lower, upper = (rough(value, language) for value in cases)
    recent = fit.cases[:, -7:].sum()
    return {
        "headline": say(
            "epidemic.headline", day=first, estimate=estimate, lower=lower, upper=upper, cases=recent
        ),
        "last-week": say("epidemic.last-week", first=first, last=projection.days[-2]),
        "r": language.number(np.exp(country.log_r[-1]), 2),
        "r-date": language.date(fit.days[len(country.log_r) - 1]),
        "distance": say("epidemic.distance", days=fit.settings.reproduction.distance),
        "case-delay": say("epidemic.case-delay", days=fit.settings.reporting.case_delay),
        "under-reporting": language.number(fit.factor[fit.cases.shape[1] - 1], 1),
        "index": language.number(results.history_table(fit)["measures"].iloc[-1], 2),
        "effect": language.percent(np.expm1(country.model.effect / 10)),
        "regions": say("epidemic.regions", count=len(fit.past)),
        "scenarios": [f"{name}: {_assumption(projection, at, language)}" for at, name in enumerate(names)],
    }


def rough(value: float, language: Language) -> str:
    """Writes three significant digits, since more would claim a precision that no scenario has."""
    return language.number(float(f"{value:.3g}"))


def marked(name: str, quantity: str, projection: Projection, language: Language) -> str:
    """Marks the name of a quantity that rests on assumed shares alone."""
    return language.say("epidemic.assumed", name=name) if quantity in projection.assumed else name


def stage(name: str, days: int | None, language: Language) -> str:
    """Names a stage of the disease, with its duration if it has one."""
    word = language.term("epidemic.stage", name)
    return word if days is None else language.say("epidemic.timed-stage", name=word, days=days)


def _assumption(projection: Projection, position: int, language: Language) -> str:
    if position == 0:
        return language.say("epidemic.assumption.base")
    fit, scenario = projection.fit, projection.fit.settings.scenarios[position]
    day = fit.as_of if scenario.start is None else scenario.start
    if scenario.like is not None:
        key = "epidemic.assumption.strictest" if scenario.like == STRICTEST else "epidemic.assumption.like"
        said = language.say(key, day=day, state=scenario.like)
    elif scenario.index is not None:
        said = language.say("epidemic.assumption.index", day=day, index=scenario.index)
    else:
        key = "epidemic.assumption.rises" if scenario.change > 0 else "epidemic.assumption.falls"
        said = language.say(key, day=day, change=abs(scenario.change))
    if np.allclose(fit.index[position], fit.index[0]):
        return language.say("epidemic.assumption.no-effect", assumption=said)
    return said
