"""The ways to write a date, and what a single text can mean in each order of day, month and year."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from sterbefall import weeks

_EXCEL_EPOCH = weeks.to_day(dt.date(1899, 12, 30))
# 1980 to 2099. Smaller numbers are more likely the day counts of SAS or R, which would be read decades off.
_EXCEL_SERIALS = range(29_221, 73_051)
_MONTH_NAMES = (
    "januar january jänner jaenner",
    "februar february feber",
    "märz maerz marz march mrz",
    "april",
    "mai may",
    "juni june",
    "juli july",
    "august",
    "september",
    "oktober october",
    "november",
    "dezember december",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, None)
}
_WEEKDAY = re.compile(r"(mo|di|mi|do|fr|sa|so|tu|we|th|su)[a-z]*\.?,?\s+(den\s+)?")
_TIME = re.compile(
    r"(?:t|,?\s+|:)(?P<hour>[01]?\d|2[0-4]):(?P<minute>[0-5]\d)(?::[0-6]\d(?:[.,]\d+)?)?(?:\s?(?P<half>[ap]m)|\s?uhr)?"
    r"\s?(?P<zone>z|(?:utc|gmt)?[+-][01]\d(?::?[0-5]\d)?|utc|gmt|ces?t|mes?z)?(?:\s?\[?[a-z]+/[a-z_]+\]?)?$",
    re.ASCII,
)
_COMPACT_TIME = re.compile(r"(?<=^\d{8})[t ]?([01]\d|2[0-3])([0-5]\d)[0-5]\d(?=z?$)", re.ASCII)
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 60, "mez": 60, "cest": 120, "mesz": 120}

Days = Mapping[str, int | None]  # by order, such as "dmy"; the order is "" where the form fixes it


@dataclass(frozen=True)
class Reading:
    form: str
    days: Days
    utc_minute: int | None = None  # counted from the start of the written day, where a zone is given
    in_utc: bool = False


def _day(year: str, month: str | int, day: str) -> int | None:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < 69 else 1900
    try:
        return weeks.to_day(dt.date(number, int(month), int(day)))
    except ValueError:
        return None


def _either(first: str, second: str, year: str) -> Days:
    return {"dmy": _day(year, second, first), "mdy": _day(year, first, second)}


def _any_order(first: str, second: str, third: str) -> Days:
    return {**_either(first, second, third), "ymd": _day(first, second, third)}


def _compact(digits: str) -> Days:
    last = _either(digits[:2], digits[2:4], digits[4:]) if digits[4:6] in ("19", "20") else {}
    first = _day(digits[:4], digits[4:6], digits[6:]) if digits[:2] in ("19", "20", "21", "22") else None
    return {"ymd": first, "dmy": None, "mdy": None, **last}


def _named(day: str, month: str, year: str) -> Days:
    return {"": _day(year, _MONTHS.get(month, 0), day)}


def _week(year: str, number: str, weekday: str = "1") -> Days:
    try:
        return {"": weeks.monday_of(weeks.iso_week(int(year), int(number))) + int(weekday) - 1}
    except ValueError:
        return {"": None}


def _serial(number: str) -> Days:
    return {"": _EXCEL_EPOCH + int(number) if int(number) in _EXCEL_SERIALS else None}


WEEK = "ISO week"
DOTTED = "dotted"
COMPACT = "eight digits"
_FORMS: tuple[tuple[str, str, Callable[..., Days]], ...] = (
    ("year-month-day", r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", lambda *parts: {"": _day(*parts)}),
    (DOTTED, r"(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)", _either),
    ("with slashes", r"(\d\d?)/(\d\d?)/(\d{4}|\d\d)", _either),
    ("with hyphens", r"(\d\d)-(\d\d)-(\d\d)", _any_order),
    ("with hyphens", r"(\d\d?)[- ](\d\d?)[- ](\d{4}|\d\d)", _either),
    (COMPACT, r"(\d{8})(?:[.,]0+)?", _compact),
    ("Excel serial number", r"(\d{5})(?:[.,]\d+)?", _serial),
    ("month by name", r"(\d\d?)(?:\.|st|nd|rd|th)?[ /-]?([a-zä]{3,9})\.?,?[ /-]?(\d{4}|\d\d)", _named),
    ("month by name", r"([a-zä]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})", lambda m, d, y: _named(d, m, y)),
    ("month by name", r"(\d{4})[ /-]([a-zä]{3,9})\.?[ /-](\d\d?)", lambda y, m, d: _named(d, m, y)),
    ("ISO week and day", r"(\d{4})-?w(\d\d)-?([1-7])", _week),
    (WEEK, r"(\d{4})[-/_ ]?k?w ?(\d\d?)", _week),
    (WEEK, r"k?w ?(\d\d?)[-/_., ] ?(\d{4})", lambda number, year: _week(year, number)),
    (WEEK, r"(\d\d?)\. ?kw,? (\d{4})", lambda number, year: _week(year, number)),
)
_PATTERNS = [(form, re.compile(pattern, re.ASCII), days) for form, pattern, days in _FORMS]


@lru_cache(maxsize=2**15)
def read(text: str) -> Reading | None:
    """None where the text has no form of a date. A day is None where the calendar has no such date."""
    if len(text) > 70:
        return None
    text = _COMPACT_TIME.sub(r"t\1:\2", " ".join(text.lower().replace("a\u0308", "ä").lstrip("'").split()))
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    time = _TIME.search(text) if ":" in text else None
    date = text[: time.start()] if time else text
    for form, pattern, days in _PATTERNS:
        if match := pattern.fullmatch(date):
            return Reading(form, days(*match.groups()), *_moment(time))
    return None


def _moment(time: re.Match[str] | None) -> tuple[int | None, bool]:
    if time is None or time["zone"] is None:
        return None, False
    hour = int(time["hour"]) % 12 + 12 * (time["half"] == "pm") if time["half"] else int(time["hour"])
    offset = _offset(time["zone"])
    return hour * 60 + int(time["minute"]) - offset, offset == 0


def _offset(zone: str) -> int:
    if zone in _ZONES:
        return _ZONES[zone]
    digits = re.sub(r"\D", "", zone)
    return (int(digits[:2]) * 60 + int(digits[2:] or 0)) * (-1 if "-" in zone else 1)


def is_value(text: str) -> bool:
    """Whether a cell looks like a date or a number, even a wrong or half one, rather than like words."""
    if not any(map(str.isalpha, text)):
        return any(map(str.isdigit, text)) and not text.endswith(")")
    return read(text) is not None
