"""Chooses the content of reports/epidemic.qmd. The words are in de.toml."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from sterbefall.epidemiology import figures, results
from sterbefall.epidemiology.model.assumptions import STRICTEST
from sterbefall.epidemiology.model.observations import ALL_AGES, TOTAL
from sterbefall.epidemiology.model.projection import QUANTITIES, Projection
from sterbefall.language import Language
from sterbefall.notes import Note, sentences
from sterbefall.publication import wording
from sterbefall.publication.drawing import picture
from sterbefall.publication.html_table import aligned, to_html
from sterbefall.publication.render.content import Content, Picture
from sterbefall.version import __version__

GERMAN = wording.GERMAN.with_sentences(Path(__file__).with_name("de.toml"))
_HIGHEST = 10  # regions in the table


def content(projection: Projection, notes: Sequence[Note]) -> Content:
    """Returns the texts, figures and tables of the epidemic document, which is in German."""
    fit, language = projection.fit, GERMAN
    names = [language.term("epidemic.scenario-name", scenario.name) for scenario in fit.settings.scenarios]
    notices = sentences(notes, language.code, "first-page")
    return Content(
        title=language.say("epidemic.title"),
        subtitle=language.say("epidemic.subtitle", day=projection.days[-2]),
        as_of=fit.as_of,
        simulated=fit.data.simulated,
        texts={**_texts(projection, names, language), "notices": notices, "version": __version__},
        figures=_figures(projection, names, language),
        tables={
            "scenarios": _scenario_table(projection, names, language),
            "highest-r": _highest_r_table(projection, language),
            "branching": _branching_table(projection, language),
        },
        language=language.code,
        has={
            "map": fit.data.regions.centroid is not None,
            "adjusted": projection.adjusted,
            "assumed": bool(projection.assumed),
            "calibrated": projection.calibrated,
            "effect": fit.outlook.country.model.effect_estimated,
            "notices": bool(notices),
            "simulated": fit.data.simulated,
        },
    )


def _texts(projection: Projection, names: Sequence[str], language: Language) -> dict[str, str | list[str]]:
    """Returns the document's texts under the names that the template asks for."""
    fit, say = projection.fit, language.say
    country, first = fit.outlook.country, projection.days[-8]
    cases = results.weekly(projection)[:, 0, QUANTITIES.index("cases"), -1]
    estimate, lower, upper = (_rough(value, language) for value in cases)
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


def _rough(value: float, language: Language) -> str:
    """Writes three significant digits, since more would claim a precision that no scenario has."""
    return language.number(float(f"{value:.3g}"))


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


def _figures(projection: Projection, names: list[str], language: Language) -> dict[str, Picture]:
    def drawn(name: str, draw: Callable[..., None], height: float, **facts: object) -> Picture:
        alt = language.say(f"epidemic.{name}-alt")
        return picture(
            partial(draw, projection=projection, **facts),
            alt,
            language,
            projection.fit.data.simulated,
            height,
        )

    rows = -(-len(names) // 3)
    pictures = {
        "r": drawn("r", figures.reproduction, 2.4),
        "scenarios": drawn("scenarios", figures.scenarios, min(0.7 + 1.6 * rows, 8), names=names),
        "care": drawn("care", figures.care, 3.4 + 0.15 * max(len(names) - 6, 0), names=names),
        "stages": drawn("stages", figures.stages, 2.5),
    }
    if (centroid := projection.fit.data.regions.centroid) is not None:
        pictures["map"] = drawn("map", figures.county_map, 4.2, centroid=centroid)
    return pictures


def _scenario_table(projection: Projection, names: list[str], language: Language) -> str:
    last_week, cells = results.weekly(projection)[..., -1], {language.say("epidemic.scenario"): names}
    for quantity, name in language.terms("epidemic.quantity").items():
        cells[figures.marked(name, quantity, projection, language)] = [
            "{} ({}–{})".format(*(_rough(value, language) for value in values))
            for values in last_week[:, :, QUANTITIES.index(quantity)].T
        ]
    return to_html(aligned(cells, left=1), "scenarios", language)


def _highest_r_table(projection: Projection, language: Language) -> str:
    rows, say = results.highest_r(projection, _HIGHEST), language.say
    r = rows[["r", "lower", "upper"]].map(language.number, digits=2).to_numpy()
    cells = {
        say("epidemic.table.region"): list(rows["region"]),
        say("epidemic.table.state"): list(rows["state"].replace(TOTAL, "–")),
        say("epidemic.table.r"): ["{} ({}–{})".format(*values) for values in r],
        say("epidemic.table.cases"): list(map(language.number, rows["cases"])),
        say("epidemic.table.incidence"): list(map(language.number, rows["incidence"])),
    }
    return to_html(aligned(cells, left=2), "highest-r", language)


def _branching_table(projection: Projection, language: Language) -> str:
    say, forks = language.say, language.terms("epidemic.fork")
    rows = results.parameter_table(projection.fit).loc[lambda table: table["parameter"].isin(forks)]
    fork, source, age = say("epidemic.table.fork"), say("epidemic.table.source"), say("epidemic.table.age")
    cells = {
        fork: rows["parameter"].map(forks),
        source: np.where(
            rows["source"] == results.ESTIMATED,
            say("epidemic.table.estimated"),
            say("epidemic.table.assumed"),
        ),
        age: rows["age_group"].replace(ALL_AGES, say("epidemic.table.all-ages")),
        "share": [language.percent(share, 1) for share in rows["value"]],
    }
    wide = pd.DataFrame(cells).pivot_table("share", [fork, source], age, aggfunc="first", sort=False)
    table = aligned(wide.reset_index().to_dict("list"), left=2).tab_spanner(age, list(wide))
    return to_html(table, "branching", language)
