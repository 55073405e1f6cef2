"""Fills sentences with facts. A language is data: its formats, and tables of sentences in TOML.

A sentence is a format string such as "Seit dem {since:date} fehlen {count:deaths}." The word after the colon
names a method of `Formats`, with further arguments after bars, or else is one of Python's own formats. A ~
is a no-break space. A sentence holds no logic: the code that knows the facts chooses among sentences.
Any sentence may name `{units}`, the plural that readers know the districts by, or `{units:dative}`.
"""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from string import Formatter

from sterbefall.language.formats import Formats

NBSP = "\N{NO-BREAK SPACE}"
_GRAMMAR = tomllib.loads(Path(__file__).with_name("grammar.toml").read_text(encoding="utf-8"))


class Language(Formats, Formatter):
    """The formats of the language `code`, and the sentences that it can say."""

    def __init__(self, code: str, sentences: Mapping[str, str] | None = None, space: str = NBSP) -> None:
        super().__init__(_GRAMMAR[code], space)
        self.code, self.sentences = code, dict(sentences or {})
        self.units: str = _GRAMMAR[code]["units"]

    def fill(self, sentence: str, /, **facts: object) -> str:
        """Puts the facts into a sentence. Text in a fact is inserted as it is, braces and tildes included."""
        return self.vformat(self._spaced(sentence), (), {"units": self.units, **facts})

    def say(self, key: str, /, **facts: object) -> str:
        """Fills the sentence that has this key. "bulletin.judged" is `judged` in the table [bulletin]."""
        return self.fill(self.sentences[key], **facts)

    def terms(self, table: str) -> dict[str, str]:
        """Returns a table of words by their codes, such as the names of the methods."""
        prefix = f"{table}."
        return {
            key.removeprefix(prefix): word for key, word in self.sentences.items() if key.startswith(prefix)
        }

    def term(self, table: str, code: str) -> str:
        """Returns the word for a code. One that the table lacks, such as a user's own, stays as it is."""
        return self.sentences.get(f"{table}.{code}", code)

    def with_sentences(self, *files: Path) -> "Language":
        """Returns this language with the sentences of these TOML files added."""
        sentences = dict(self.sentences)
        for file in files:
            sentences |= _flat(tomllib.loads(file.read_text(encoding="utf-8")))
        return Language(self.code, sentences, self._space)

    def with_units(self, units: str) -> "Language":
        """Returns this language with an office's word for its districts, such as "Kreise"."""
        if units == self.units:
            return self
        language = Language(self.code, {**self.sentences, "column.district": units}, self._space)
        language.units = units
        return language

    def format_field(self, value: object, format_spec: str) -> str:
        name, *arguments = format_spec.split("|")
        if name in vars(Formats):
            return getattr(self, name)(value, *arguments)
        return format(value, format_spec)


def _flat(table: Mapping[str, object], prefix: str = "") -> dict[str, str]:
    """Joins the keys of nested tables by dots."""
    found: dict[str, str] = {}
    for key, entry in table.items():
        found |= _flat(entry, f"{prefix}{key}.") if isinstance(entry, dict) else {prefix + key: str(entry)}
    return found


GERMAN, ENGLISH = Language("de"), Language("en")
TERMINAL = Language("en", space=" ")
