"""Defines age bands, and parses the labels that offices give them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sterbefall.errors import InputError

OPEN = 200  # the end of a band that has none

_FILLER = r"(?:-?j(?:ä|ae|a)hrige[rn]?|jahr(?:en?)?\b|\bj\.|\byears?\b|\bvon\b|\balter\b|\baged?\b)"
_BELOW = r"(?:unter|bis unter|under|below|<|y_lt)"
_ONWARDS = r"(?:\+|plus|(?:u\.?|und|oder|and|or) ?(?:mehr|m\.?|älter|aelter|darüber|over|older|above))"


@dataclass(frozen=True, order=True)
class Band:
    """Covers the ages from `start` up to, but without, `stop`."""

    start: int
    stop: int

    def holds(self, other: "Band") -> bool:
        """Returns whether the other band lies wholly within this one."""
        return self.start <= other.start and other.stop <= self.stop

    def overlaps(self, other: "Band") -> bool:
        """Returns whether the two bands share an age."""
        return self.start < other.stop and other.start < self.stop

    @property
    def is_single(self) -> bool:
        """Returns whether the band is a single year of age."""
        return self.stop - self.start == 1

    def __str__(self) -> str:
        if self.stop == OPEN:
            return f"{self.start}+" if self.start else "all"
        return str(self.start) if self.is_single else f"{self.start}-{self.stop - 1}"


ALL = Band(0, OPEN)


def parse_band(label: str, *, end_included: bool = True) -> Band | None:
    """Reads a label as an age band, or returns None if it names no age.

    `end_included` says whether 0-65 holds those aged 65.
    """
    text = re.sub(r"\s+", " ", re.sub(_FILLER, " ", label.casefold())).strip()
    # The codes of Eurostat (Y5), the RKI (A80+, A05-A14) and the Human Mortality Database (D0_14, D85p).
    text = re.sub(r"^[ady](?=\d)|(?<=-)[ay](?=\d)", "", re.sub(r"(?<=\d)_(?=\d)", "-", text))
    text = re.sub(r"^\[(\d+), ?(\d+)\)$", r"\1 bis unter \2", text)  # R's [65,75)
    text = re.sub(r"^\[?(\d+)(?:p| ?[-–,] ?inf[\])]?)$", r"\1+", text)  # and its 85-Inf
    if match := re.fullmatch(r"(\d{1,3})(?:[.,]0+)?", text):
        start, stop = int(match[1]), int(match[1]) + 1
    elif match := re.fullmatch(rf"(?:(\d+) ?[-–]? ?)?{_BELOW} ?(\d+)", text):
        start, stop = int(match[1] or 0), int(match[2])
    elif match := re.fullmatch(r"(?:y?(\d+) ?(?:[-–—]|bis|to)|bis) ?(\d+)", text):
        start, stop = int(match[1] or 0), int(match[2]) + end_included
    elif match := re.fullmatch(rf"(\d+) ?{_ONWARDS}|(?:ab|>=|≥|y_ge) ?(\d+)", text):
        start, stop = int(match[1] or match[2]), OPEN
    else:
        return None
    return Band(start, stop) if start < min(stop, 130) and stop <= OPEN else None


def parse_bands(labels: Iterable[str]) -> dict[str, Band | None]:
    """Reads one table's age labels together. Beside 65-75, 0-65 means "under 65", as Destatis uses it."""
    included = {label: parse_band(label) for label in labels}
    excluded = {label: parse_band(label, end_included=False) for label in included}
    starts = {band.start for band in included.values() if band}
    ends_meet = any(
        band and band != included[label] and band.stop in starts for label, band in excluded.items()
    )
    return excluded if ends_meet else included


def parse_groups(groups: str | Sequence[str]) -> tuple[Band, ...]:
    """Parses the option `age_groups`, and refuses a group that ends on the age at which another begins."""
    labels = [str(label).strip() for label in (groups.split(",") if isinstance(groups, str) else groups)]
    bands = [ALL if label.casefold() == "all" else parse_band(label) for label in labels]
    if not bands or None in bands:
        raise InputError(f"age_groups is {groups!r}. Write it as 0-64,65+ or as all.")
    found = tuple(dict.fromkeys(band for band in bands if band))
    for band in found:
        if not band.is_single and any(other.start == band.stop - 1 for other in found):
            raise InputError(
                f"The age group {band} ends on the age at which the next begins. "
                "Both ends count, so write the groups as in 0-64,65+."
            )
    return found


def tile(whole: Band, parts: Iterable[Band]) -> bool:
    """Returns whether some of the parts, end to end, make up the whole."""
    reached = {whole.start}
    for part in sorted(parts):
        if part.start in reached:
            reached.add(part.stop)
    return whole.stop in reached
