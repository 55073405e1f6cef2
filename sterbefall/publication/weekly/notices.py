"""Chooses the notes that readers see in each part of the publication. Each thing is said once."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from sterbefall.edition.edition import Edition
from sterbefall.language import Language
from sterbefall.language.formats import week_number
from sterbefall.notes import Note, sentences
from sterbefall.publication import wording
from sterbefall.publication.weekly import printed

_MATERIAL = 0.02  # of the estimate


def notices(edition: Edition, language: Language) -> list[str]:
    """Returns what bears on the newest numbers, and so stands on the first page."""
    opening = []
    if edition.correction:
        opening += _said(
            edition, [Note("correction", {"reason": edition.correction.reason})], language, "first-page"
        )
    forced = _said(edition, edition.forced, language, "first-page", "gate", "remarks")
    if edition.forced:
        opening.append(" ".join(_said(edition, [Note("against-advice")], language, "first-page") + forced))
    others = _said(edition, _with_material_effects(edition), language, "first-page")
    return [
        *opening,
        *(sentence for sentence in others if sentence not in forced),
        *([] if edition.has_comparison else unusable(edition, language)),
    ]


def _with_material_effects(edition: Edition) -> Iterator[Note]:
    """Leaves out what a covariate adds if that is next to nothing, and says whether heat is behind it."""
    estimates = edition.table["estimate"].set_axis(edition.estimated_weeks)
    for note in edition.notes:
        if note.kind != "contribution":
            yield note
            continue
        deaths, estimate = note.facts["deaths"][-1], estimates.get(week_number(note.facts["weeks"][-1]))
        if estimate is not None and abs(deaths) >= _MATERIAL * estimate:
            is_heat = note.facts["source"] == "temperature" and deaths > 0 and printed.hot_weeks(edition)
            yield replace(note, facts={**note.facts, "is_heat": bool(is_heat)})


def unusable(edition: Edition, language: Language) -> list[str]:
    """Says for which weeks the Berlin method's estimate is of no use, and why."""
    reasons = printed.unusable(edition)
    notes = [
        Note("unusable", {"weeks": [week for week in reasons if reasons[week] == reason], "reason": reason})
        for reason in dict.fromkeys(reasons.values())
    ]
    return _said(edition, notes, language, "first-page")


def remarks(edition: Edition, language: Language) -> list[str]:
    """Returns the remarks at the end. Without a section on accuracy, its notes stand among them."""
    places = ["remarks"] if edition.accuracy else ["remarks", "back-test"]
    return _said(edition, edition.notes, language, *places)


def back_test(edition: Edition, language: Language) -> list[str]:
    """Returns the notes of the section on accuracy."""
    return _said(edition, edition.notes, language, "back-test")


def _said(edition: Edition, notes: Iterable[Note], language: Language, *places: str) -> list[str]:
    return sentences(named(edition, notes, language), language.code, *places)


def named(edition: Edition, notes: Iterable[Note], language: Language) -> list[Note]:
    """Puts the names of districts and methods in place of their codes, and adds the office's `units`."""

    def name(key: str, value: object) -> object:
        if key == "districts" and isinstance(value, list):
            return [group_name(edition, code, language) for code in value]
        return language.term("method", str(value)) if key == "method" else value

    def facts(note: Note) -> dict[str, object]:
        return {"units": language.units} | {key: name(key, fact) for key, fact in note.facts.items()}

    return [replace(note, facts=facts(note)) for note in notes]


def group_name(edition: Edition, code: str, language: Language, by: str = "district") -> str:
    """Returns the office's name for a group, or else the language's for such codes as "85+".

    Of groups that were pooled, each is named.
    """
    names = {member: edition.name(member, by) for member in edition.members(code, by)}
    return language.listing(
        wording.group(by, one, language) if name == one else name for one, name in names.items()
    )
