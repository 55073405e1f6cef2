"""The languages of the weekly publication, with their sentences.

de.toml and en.toml hold what the bulletin says, under the same keys. de-only.toml holds the article.
The files labels-*.toml hold the words of figures, tables, the workbook and the front page in the same way.
To add a sentence, write it there and call `language.say(key, fact=...)`.
"""

import re
from pathlib import Path

from sterbefall import language
from sterbefall.language import Language
from sterbefall.publication.render.imprint import Imprint

_HERE = Path(__file__).parent
GERMAN = language.GERMAN.with_sentences(*_HERE.glob("*de.toml"), *_HERE.glob("*de-only.toml"))
ENGLISH = language.ENGLISH.with_sentences(*_HERE.glob("*en.toml"))
LANGUAGES = {"de": GERMAN, "en": ENGLISH}
_SEXES = {
    "m": ("m", "male", "männlich"),
    "f": ("f", "w", "female", "weiblich"),
    "d": ("d", "diverse", "divers"),
}


def source(imprint: Imprint, language: Language) -> str:
    """Returns the line under a figure or table."""
    return language.say("source", source=imprint.source or imprint.office or language.say("unnamed-source"))


def group(by: str, code: str, language: Language) -> str:
    """Returns what readers call a group that the office has given no name, such as "85+" or "w"."""
    if by == "age" and (ages := re.fullmatch(r"(\d+)(?:-(\d+)|\+)", code)):
        return language.say("ages" if ages[2] else "ages-from", first=ages[1], last=ages[2])
    for letter, codes in _SEXES.items():
        if by == "sex" and code.lower() in codes:
            return language.say(f"sex.{letter}")
    return language.term("group", code)
