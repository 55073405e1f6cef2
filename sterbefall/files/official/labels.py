"""What the offices call totals, sexes and regions."""

import re
from collections.abc import Collection, Sequence

from sterbefall.baseline.deaths import NO_REGION
from sterbefall.errors import InputError
from sterbefall.files.columns.vocabulary import STATES
from sterbefall.files.table.header import key
from sterbefall.notes import listed

# Statistik Austria's open data has codes in the place of names.
CODES = {
    **{f"B00-{number}": state for number, state in enumerate(STATES["Österreich"], 1)},
    "ALTERSGR65-1": "0-64",
    "ALTERSGR65-2": "65+",
}
TOTAL = "total"
AGE_HEADERS = (
    *("age_group", "alter", "altersgruppe", "altersgruppen", "altersklasse", "altersjahre", "sterbealter"),
    "C-ALTERGR65-0",
)


def among(header: Sequence[str], names: Sequence[str]) -> list[str]:
    """The columns that bear one of the names, in the order of the names."""
    return [column for name in names for column in header if key(column) == key(name)]


def region_in(text: str) -> str | None:
    """The country or state that a title or header names."""
    words = {key(word) for word in re.split(r"[^\w-]|_", text)}
    named = [name for country, states in STATES.items() for name in (*states, country) if key(name) in words]
    return named[0] if named else None


def find_region(wanted: str, regions: Collection[str], source: str) -> tuple[str, Sequence[str]]:
    """As `match_region`, but a file that names no regions goes by any name."""
    if match := match_region(wanted, regions):
        return match
    if set(regions) == {NO_REGION}:
        return wanted, [NO_REGION]
    raise InputError(f"{source} has no region {wanted!r}. Choose among: {listed(sorted(regions), 20)}.")


def match_region(wanted: str, regions: Collection[str]) -> tuple[str, Sequence[str]] | None:
    """The region's name and the regions of the file that make it up: itself, or all states of a country."""
    known = {key(region): region for region in regions}
    if wanted in regions:
        return wanted, [wanted]
    if key(wanted) in known:
        return known[key(wanted)], [known[key(wanted)]]
    for country, states in STATES.items():
        if key(wanted) == key(country) and all(key(state) in known for state in states):
            return country, [known[key(state)] for state in states]
    return None
