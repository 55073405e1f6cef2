"""What the offices call totals, sexes and regions."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.baseline.deaths import NO_REGION
from sterbefall.errors import InputError
from sterbefall.files.columns.vocabulary import hints_at_total
from sterbefall.files.table.header import key
from sterbefall.files.table.sums import find_sums
from sterbefall.notes import listed

STATES = {
    "Deutschland": (
        *("Baden-Württemberg", "Bayern", "Berlin", "Brandenburg", "Bremen", "Hamburg", "Hessen"),
        *("Mecklenburg-Vorpommern", "Niedersachsen", "Nordrhein-Westfalen", "Rheinland-Pfalz", "Saarland"),
        *("Sachsen", "Sachsen-Anhalt", "Schleswig-Holstein", "Thüringen"),
    ),
    "Österreich": (
        *("Burgenland", "Kärnten", "Niederösterreich", "Oberösterreich", "Salzburg", "Steiermark"),
        *("Tirol", "Vorarlberg", "Wien"),
    ),
}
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

_SEX = re.compile(r"maennlich|weiblich|maenner|frauen|males?|females?|divers|[mfw]")
_UNKNOWN = re.compile(r"|unbekannt|alterunbekannt|ohneangabe|keineangabe|ka|unknown|unk|na")


def among(header: Sequence[str], names: Sequence[str]) -> list[str]:
    """The columns that bear one of the names, in the order of the names."""
    return [column for name in names for column in header if key(column) == key(name)]


def total_among(counts: Floats, names: Sequence[str]) -> int | None:
    """Of `counts` [cell, label], the label that holds all others, whatever it is called."""
    hinted = np.array([hints_at_total(name) for name in names])
    found = list(find_sums(counts, dict.fromkeys(np.flatnonzero(hinted).tolist(), ~hinted)))
    rest = counts.any(axis=0) & ~np.isin(range(len(names)), [one.label for one in found])
    return next((one.label for one in found if (one.parts == rest).all()), None)


def is_sex(label: str) -> bool:
    return bool(_SEX.fullmatch(key(label)))


def is_unknown(label: str) -> bool:
    return bool(_UNKNOWN.fullmatch(key(label)))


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
