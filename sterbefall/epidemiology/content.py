"""The content of reports/epidemic.qmd."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from sterbefall.epidemiology import figures, results, wording
from sterbefall.epidemiology.model.observations import ALL_AGES, TOTAL
from sterbefall.epidemiology.model.projection import QUANTITIES, Projection
from sterbefall.language import Language
from sterbefall.notes import Note, sentences
from sterbefall.publication.drawing import picture
from sterbefall.publication.html_table import aligned, to_html
from sterbefall.publication.render.content import Content, Picture
from sterbefall.version import __version__

_HIGHEST = 10  # regions in the table


def content(projection: Projection, notes: Sequence[Note], simulated: bool) -> Content:
    """Returns the texts, figures and tables of the epidemic document, which is in German."""
    fit, language = projection.fit, wording.GERMAN
    names = [language.term("epidemic.scenario-name", scenario.name) for scenario in fit.settings.scenarios]
    notices = sentences(notes, language.code, "first-page")
    return Content(
        title=language.say("epidemic.title"),
        subtitle=language.say("epidemic.subtitle", day=projection.days[-2]),
        as_of=fit.as_of,
        simulated=simulated,
        texts={**wording.texts(projection, names, language), "notices": notices, "version": __version__},
        figures=_figures(projection, names, simulated, language),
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
            "simulated": simulated,
        },
    )


def _figures(
    projection: Projection, names: list[str], simulated: bool, language: Language
) -> dict[str, Picture]:
    def drawn(name: str, draw: Callable[..., None], height: float, **facts: object) -> Picture:
        alt = language.say(f"epidemic.{name}-alt")
        return picture(partial(draw, projection=projection, **facts), alt, language, simulated, height)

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
        cells[wording.marked(name, quantity, projection, language)] = [
            "{} ({}–{})".format(*(wording.rough(value, language) for value in values))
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
