"""The content of reports/epidemic.qmd."""

from collections.abc import Callable, Sequence
from functools import partial

from sterbefall.epidemiology import figures, results
from sterbefall.epidemiology.model.projection import QUANTITIES, Projection
from sterbefall.notes import Note
from sterbefall.publication.drawing import picture
from sterbefall.publication.language import Language
from sterbefall.publication.render.content import Content, Picture
from sterbefall.publication.tables import aligned, to_html
from sterbefall.version import __version__

_HIGHEST = 10  # regions in the table
_COLUMNS = ("cases", "hospital_beds", "icu_beds", "deaths")


def content(projection: Projection, notes: Sequence[Note], simulated: bool, language: Language) -> Content:
    fit = projection.fit
    names = [language.say("epidemic.name", scenario) for scenario in fit.settings.scenarios]
    notices = language.say("epidemic.notices", notes)
    highest = results.highest_r(projection, _HIGHEST)
    return Content(
        title=language.say("epidemic.title"),
        subtitle=language.say("epidemic.subtitle", projection.days[-2]),
        as_of=fit.as_of,
        simulated=simulated,
        texts={**language.say("epidemic.texts", projection), "notices": notices, "version": __version__},
        figures=_figures(projection, names, simulated, language),
        tables={
            "scenarios": _scenario_table(projection, names, language),
            "highest-r": to_html(
                aligned(language.say("epidemic.highest-r", highest), left=2), "highest-r", language
            ),
            "branching": _branching_table(projection, language),
        },
        language=language.NAME,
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
    for quantity in _COLUMNS:
        values = last_week[:, :, QUANTITIES.index(quantity)].T
        name = language.say("epidemic.marked", language.say(f"epidemic.{quantity}"), quantity, projection)
        cells[name] = [language.say("epidemic.bounded", v) for v in values]
    return to_html(aligned(cells, left=1), "scenarios", language)


def _branching_table(projection: Projection, language: Language) -> str:
    long = language.say("epidemic.branching", results.parameter_table(projection.fit))
    fork, source, age, share = long.columns
    wide = long.pivot_table(share, [fork, source], age, aggfunc="first", sort=False)
    table = aligned(wide.reset_index().to_dict("list"), left=2).tab_spanner(age, list(wide))
    return to_html(table, "branching", language)
