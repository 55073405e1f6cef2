"""Turns an edition's numbers into the texts, figures and tables of the bulletin and of the article."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess
from sterbefall.errors import InputError
from sterbefall.language import Language
from sterbefall.nowcasting.berlin.parameters import ESTIMATORS
from sterbefall.nowcasting.methods import BERLIN_METHODS, METHODS
from sterbefall.publication.html_table import Table
from sterbefall.publication.render.content import Content
from sterbefall.publication.weekly import (
    article,
    excess_section,
    group_figure,
    method_figures,
    notices,
    printed,
    result_figures,
    table_rows,
)
from sterbefall.publication.weekly import bulletin as opening


def bulletin(edition: Edition, language: Language) -> Content:
    if edition.reported.empty:
        raise InputError("This record lacks the series behind the figures. Run report on its register again.")
    texts = {**opening.texts(edition, language), "notices": notices.notices(edition, language)}
    shown = {"weeks": table_rows.weeks(edition, language)}
    if not edition.groups.empty:
        texts |= _group_captions(edition, language)
        shown["groups"] = table_rows.groups(edition, language)
    figures = {"summary": result_figures.summary(edition, str(texts["verdict"]), language)}
    figures |= group_figure.figures(edition, language)
    has = {
        "raised-groups": "groups" in figures,
        "notices": bool(texts["notices"]),
        "excess": isinstance(edition.excess, Excess),
        "groups": "groups" in shown and bool(shown["groups"].columns[0].values),
        "revisions": edition.revisions is not None,
        "average-first": _is_average_first(edition),
        "simulated": edition.simulated,
        "downloads": True,
    }
    has["groups-elsewhere"] = "groups" in shown and not has["groups"]
    content = Content(
        subtitle=_subtitle(edition, language),
        as_of=edition.as_of,
        simulated=edition.simulated,
        texts=texts,
        figures=figures,
        has=has,
        language=language.code,
        next_release=edition.next_release,
        editor_note=edition.editor_note,
    )
    return _with_tables(
        content, {name: table for name, table in shown.items() if has.get(name, True)}, language
    )


def assemble(edition: Edition, language: Language, first: Content | None = None) -> Content:
    """All of the bulletin, and what the article adds. `first` is the bulletin, if it is at hand."""
    first = first or bulletin(edition, language)
    texts = {
        **first.texts,
        **article.texts(edition, language),
        **excess_section.texts(edition, language),
        "remarks": notices.remarks(edition, language),
    }
    figures = {
        **first.figures,
        **result_figures.figures(edition, language),
        **method_figures.figures(edition, language),
    }
    shown = {"results": table_rows.results(edition, language)}
    if isinstance(edition.excess, Excess):
        figures["h"] = figures["summary"]  # its name in the first release's template
        shown["excess"] = table_rows.deviations(edition, language)
    if edition.accuracy:
        shown["accuracy"] = table_rows.accuracy(edition, edition.accuracy, language)
    has = {**first.has, **_facts(edition), "remarks": bool(texts["remarks"])}
    return _with_tables(replace(first, texts=texts, figures=figures, has=has), shown, language)


def _group_captions(edition: Edition, language: Language) -> dict[str, str]:
    rows, count, most = printed.groups(edition), len(group_figure.raised(edition)), group_figure.MOST_PANELS
    table = "groups-caption" if table_rows.is_one_period(rows) else "groups-caption-sums"
    figure = "raised-caption" if count <= most else "raised-caption-most"
    return {
        "groups-caption": language.say(table, week=printed.periods(rows)[0]),
        "raised-caption": language.say(figure, count=count, most=most),
    }


def _subtitle(edition: Edition, language: Language) -> str:
    week = edition.estimated_weeks[-1]
    if edition.correction:
        return language.say("subtitle-corrected", week=week, number=edition.correction.number)
    return language.say("subtitle", week=week)


def _with_tables(content: Content, shown: Mapping[str, Table], language: Language) -> Content:
    keys = {f"{name}-signs": table.key(language) for name, table in shown.items()}
    html = {name: table.html(name, language) for name, table in shown.items()}
    return replace(content, texts={**content.texts, **keys}, tables={**content.tables, **html})


def _facts(edition: Edition) -> dict[str, bool]:
    method, shown, kinds = edition.method, edition.illustration, {note.kind for note in edition.notes}
    return {
        **{name: name == method for name in METHODS if name not in BERLIN_METHODS},
        "fixed-estimator": method in ESTIMATORS,
        "berlin-first": method in BERLIN_METHODS,
        "berlin-beside": edition.has_comparison,
        "gap": edition.has_comparison and bool(edition.table["berlin_estimate"].isna().any()),
        "districts": edition.districts != 1,
        "later": bool(edition.later),
        "vienna": isinstance(edition.excess, Excess) and edition.excess.band["method"] == "vienna",
        "regression": shown is not None,
        "regression-used": shown is not None and shown.is_used,
        "falling-line": shown is not None and shown.slope < 0,
        "berlin-misled": edition.has_comparison and "missing-delivery" in kinds,
        "little-arrived": opening.little_arrived(edition),
        "rules": edition.parameters is not None,
        "fixed-window": edition.options["window"] is not None,
        "accuracy": edition.accuracy is not None,
        "covariates": "contribution" in kinds,
        **{
            f"{part}-withheld": True
            for note in edition.notes
            if note.kind in ("masked-derived", "withheld")
            for part in cast(list, note.facts["parts"])
        },
    }


def _is_average_first(edition: Edition) -> bool:
    """Whether the headline's number takes no notice of what has been reported for its week."""
    if edition.method not in BERLIN_METHODS or edition.parameters is None:
        return edition.method == "exponential-smoothing"
    stands_in = any(note.kind == "average-stands-in" and 1 in (note.lags or ()) for note in edition.notes)
    return stands_in or edition.parameters.rules[0].estimator == "moving-average"
