"""Reads the catalogue of notes, one TOML file for each area, and fills its sentences with facts.

A table `[kind]` is an `Entry`. Its wordings are sentences as `sterbefall.language` fills them.

A table `[words.name]` is a branch, which a sentence calls as `{@name}`. Its `by` names the fact that chooses
the case, and each case holds its wordings side by side. A case is called after the fact's value, such as
`true`, `0`, `"[]"` or `constant`, or else `masked` (None), `negative` or `absent` (from an older record).
The case `other` takes the rest. With `each = true`, the fact is a list, and its items' words are listed.
"""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sterbefall import weeks
from sterbefall.language import NBSP, Language
from sterbefall.language.formats import day_number, week_number

# Where readers find a note. The reasons of the gate are printed only if an edition was forced.
PLACES = ("first-page", "gate", "remarks", "back-test", "none")

Facts = Mapping[str, Any]
SMALLEST_SHARE = 0.001  # that is printed as a number


@dataclass(frozen=True)
class Entry:
    """All that is settled about one kind of note. It is private unless it says that it is public."""

    terminal: str = ""
    advice: str = ""  # follows the terminal's wording, and names a reading option
    de: str = ""
    en: str = ""
    public: bool = False
    place: str = "none"
    rank: int = 0  # within its place, the lowest comes first
    counts: Sequence[str] = ()  # the facts that count deaths, and so are masked when they are small
    private_facts: Sequence[str] = ()  # for the terminal alone; public files then get the English wording
    secret: bool = False  # even its kind would say something of a death, so the record leaves it out
    doubt: bool = False  # a count depends on the reader's guess, so the gate holds the edition back


def _read() -> tuple[dict[str, Entry], dict[str, dict[str, Any]]]:
    entries: dict[str, Entry] = {}
    words: dict[str, dict[str, Any]] = {}
    for file in sorted(Path(__file__).parent.glob("*.toml")):
        tables = tomllib.loads(file.read_text(encoding="utf-8"))
        words |= tables.pop("words", {})
        entries |= {kind: Entry(**table) for kind, table in tables.items()}
    return entries, words


ENTRIES, WORDS = _read()


def listed(names: Sequence[object], most: int | str = 5, separator: str = ", ") -> str:
    """Joins the first names, and counts the others: "a, b, c and 4 more"."""
    shown, others = names[: int(most)], names[int(most) :]
    return separator.join(map(str, shown)) + (f" and {len(others):,} more" if others else "")


def _first_day(facts: Facts) -> int:
    """The start of a week of reports. Its label is 2020-W53 or, with --partial-week, FIRST/LAST."""
    label = facts["week"]
    return weeks.monday_of(week_number(label)) if "-W" in label else day_number(label[:10])


# What a sentence may name beside the note's own facts. Derived here, it is there for older records too.
DERIVED: dict[str, Callable[[Facts], object]] = {
    "first_day": _first_day,
    "last_day": lambda facts: _first_day(facts) + 6,
    "first_weekday": lambda facts: weeks.weekday_of(_first_day(facts)),
    "calendar_week": lambda facts: weeks.week_of(_first_day(facts)),
    "gap_weeks": lambda facts: [weeks.week_of(_first_day(facts)) + later for later in range(facts["weeks"])],
    "gap_end": lambda facts: _first_day(facts) + 7 * facts["weeks"] - 1,
    "absolute_count": lambda facts: abs(facts["count"]),
    "lag_count": lambda facts: len(facts["lags"]),
    "is_tiny_share": lambda facts: facts["share"] < SMALLEST_SHARE,
    "hottest": lambda facts: max(facts["temperatures"]),
    "newest_week": lambda facts: facts["weeks"][-1],
    "newest_change": lambda facts: facts["deaths"][-1],
    "newest_size": lambda facts: abs(facts["deaths"][-1]),
    "weeks_backwards": lambda facts: facts["weeks"][::-1],
    "changes": lambda facts: ", ".join(map("{:+,} in {}".format, facts["deaths"], facts["weeks"])),
}
_FORMATS: dict[str, Callable[..., str]] = {
    "listed": listed,
    "joined": lambda items: listed(items, len(items)),
    "capitalized": str.capitalize,
}


class Wording(Language):
    """A language that knows the catalogue's branches. `column` is "terminal", "de" or "en"."""

    def __init__(self, code: str, column: str, space: str = NBSP) -> None:
        super().__init__(code, space=space)
        self.column = column

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Facts) -> Any:
        """Gives the value of a placeholder: the words of a branch, a derived fact, or a fact."""
        name = str(key)
        if name.startswith("@"):
            return self._words(WORDS[name[1:]], kwargs)
        return DERIVED[name](kwargs) if name in DERIVED else kwargs[name]

    def format_field(self, value: object, format_spec: str) -> str:
        """Adds the formats `listed`, `joined` and `capitalized` to those of the language."""
        name, *arguments = format_spec.split("|")
        if name in _FORMATS:
            return _FORMATS[name](value, *arguments)
        return super().format_field(value, format_spec)

    def _words(self, branch: Mapping[str, Any], facts: Facts) -> str:
        name = branch["by"]
        value = self.get_value(name, (), {name: "absent", **facts})
        if branch.get("each"):
            return self.listing(_case(branch, item)[self.column] for item in value)
        return self.fill(_case(branch, value)[self.column], **facts)


def _case(branch: Mapping[str, Any], value: object) -> Mapping[str, str]:
    if value is None:
        name = "masked"
    elif isinstance(value, int | float) and value < 0:
        name = "negative"
    else:
        name = str(value).lower()
    return branch[name if name in branch else "other"]


TERMINAL, PLAIN_ENGLISH = Wording("en", "terminal", " "), Wording("en", "en", " ")
READERS = {code: Wording(code, code) for code in ("de", "en")}
