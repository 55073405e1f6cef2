"""Turns an edition's numbers into the texts, figures and tables of weekly.qmd."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sterbefall.nowcasting.berlin.parameters import ESTIMATORS
from sterbefall.nowcasting.methods import BERLIN_METHODS, METHODS
from sterbefall.publication import excess_figure, german
from sterbefall.publication.content import Content, Picture
from sterbefall.publication.excess import Excess
from sterbefall.publication.weekly import method_figures, remarks, result_figures, tables, wording
from sterbefall.publication.weekly.edition import Edition

_LITTLE = 0.05  # of a week's deaths


@dataclass(frozen=True)
class _Part:
    texts: dict[str, str | Sequence[str]] = field(default_factory=dict)
    figures: dict[str, Picture] = field(default_factory=dict)
    tables: dict[str, str] = field(default_factory=dict)


def assemble(edition: Edition) -> Content:
    parts = [build(edition) for build in (_result, _excess, _regression, _rules, _accuracy)]
    newest = int(edition.weeks_of(edition.main.table)[-1])
    return Content(
        subtitle=f"Schätzung bis {german.week_span(newest, newest)}",
        as_of=edition.triangle.as_of,
        simulated=edition.simulated,
        texts={name: text for part in parts for name, text in part.texts.items()},
        figures={name: figure for part in parts for name, figure in part.figures.items()},
        tables={name: table for part in parts for name, table in part.tables.items()},
        has=_facts(edition),
    )


def _facts(edition: Edition) -> dict[str, bool]:
    method, newest = edition.main.method, edition.main.table.iloc[-1]
    return {
        **{name: name == method for name in METHODS if name not in BERLIN_METHODS},
        "fixed-estimator": method in ESTIMATORS,
        "berlin-first": method in BERLIN_METHODS,
        "berlin-beside": edition.beside is not None,
        "gap": edition.beside is not None and bool(edition.main.estimate.lags.min() == 0),
        "districts": len(edition.triangle.districts) > 1,
        "later": edition.later is not None,
        "notices": bool(remarks.say(edition.notes, remarks.NOTICES)),
        "remarks": bool(remarks.say(edition.notes, remarks.REMARKS)),
        "excess": isinstance(edition.excess, Excess),
        "regression": edition.illustration is not None,
        "regression-used": edition.illustration is not None and edition.illustration.is_used,
        "falling-line": edition.illustration is not None and edition.illustration.fit.slope < 0,
        "berlin-misled": bool(edition.beside) and any(n.kind == "missing-delivery" for n in edition.notes),
        "little-arrived": method == "auto" and bool(newest["reported"] < _LITTLE * newest["estimate"]),
        "average-first": _is_average_first(edition),
        "rules": edition.parameters is not None,
        "fixed-window": edition.settings.window is not None,
        "accuracy": edition.accuracy is not None,
        "simulated": edition.simulated,
        "downloads": True,
    }


def _is_average_first(edition: Edition) -> bool:
    """Whether the headline's number takes no notice of what has been reported for its week."""
    if edition.main.method not in BERLIN_METHODS or edition.parameters is None:
        return edition.main.method == "exponential-smoothing"
    stands_in = any(note.kind == "average-stands-in" and 1 in (note.lags or ()) for note in edition.notes)
    return stands_in or edition.parameters.rules[0].estimator == "moving-average"


def _result(edition: Edition) -> _Part:
    gaps = [note for note in edition.notes if note.kind in ("missing-delivery", "unheeded-delivery")]
    silence = [note for note in gaps if not note.facts["districts"]]
    notes = {
        "alert": " ".join(remarks.say(silence, remarks.NOTICES)),
        "notices": remarks.say(edition.notes, remarks.NOTICES),
        "remarks": remarks.say(edition.notes, remarks.REMARKS),
    }
    return _Part(
        {**wording.result(edition), **wording.source(edition), **notes},
        {"a": result_figures.figure_a(edition), "g": result_figures.figure_g(edition)},
        {"results": tables.results(edition)},
    )


def _excess(edition: Edition) -> _Part:
    excess = edition.excess
    if not isinstance(excess, Excess):
        return _Part({"excess-left-out": excess.reason})
    return _Part(
        {"excess": excess.sentence, "excess-method": excess.method, "excess-caption": excess.caption},
        {"h": excess_figure.picture(excess, simulated=edition.simulated)},
        {"excess": tables.excess(excess.cells())},
    )


def _regression(edition: Edition) -> _Part:
    if edition.illustration is None:
        return _Part()
    return _Part(
        {**wording.regression(edition.triangle, edition.illustration)},
        method_figures.figures(edition.triangle, edition.illustration, edition.simulated),
    )


def _rules(edition: Edition) -> _Part:
    if edition.parameters is None:
        return _Part()
    tuned = german.date(edition.parameters.as_of)
    return _Part({"tuned": tuned, "estimators": wording.estimators(edition.parameters)})


def _accuracy(edition: Edition) -> _Part:
    if edition.accuracy is None:
        return _Part()
    return _Part(
        {**wording.accuracy(edition, edition.accuracy)},
        {"f": result_figures.figure_f(edition, edition.accuracy)},
        {"accuracy": tables.accuracy(edition, edition.accuracy)},
    )
