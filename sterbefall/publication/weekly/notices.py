"""What readers must know about the newest numbers. Each thing is said once."""

from collections.abc import Iterable
from dataclasses import replace

from sterbefall.edition.edition import Edition
from sterbefall.notes import Note
from sterbefall.publication.language import Language
from sterbefall.publication.weekly import printed


def notices(edition: Edition, language: Language) -> list[str]:
    say = language.say
    forced = say("remarks.forced", named(edition, edition.forced, language))
    others = say("remarks.notices", named(edition, edition.notes, language))
    return [
        *([say("remarks.correction", edition.correction)] if edition.correction else []),
        *([" ".join([say("remarks.against-advice"), *forced])] if edition.forced else []),
        *(sentence for sentence in others if sentence not in forced),
        *([] if edition.has_comparison else unusable(edition, language)),
    ]


def unusable(edition: Edition, language: Language) -> list[str]:
    reasons = printed.unusable(edition)
    return [
        language.say("remarks.unusable", [week for week in reasons if reasons[week] == reason], reason)
        for reason in dict.fromkeys(reasons.values())
    ]


def named(edition: Edition, notes: Iterable[Note], language: Language) -> list[Note]:
    """With the districts' names in place of their codes."""

    def name(key: str, value: object) -> object:
        if key == "districts" and isinstance(value, list):
            return [group_name(edition, code, language) for code in value]
        return group_name(edition, str(value), language) if key == "district" else value

    return [replace(note, facts={key: name(key, fact) for key, fact in note.facts.items()}) for note in notes]


def group_name(edition: Edition, code: str, language: Language, by: str = "district") -> str:
    """The office's name for it, or else the language's for such codes as "85+"."""
    name = edition.name(code, by)
    return language.say("group", by, code) if name == code else name
