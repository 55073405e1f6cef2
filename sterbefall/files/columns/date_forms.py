"""The ways to write a date and its time, and what a text can mean in each order of day, month and year."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import pyarrow as pa
import pyarrow.compute as pc

from sterbefall import weeks
from sterbefall.files.columns.coded_column import Cells

# Day 0 of Excel's two systems, of SAS and Stata, and of R.
ORIGINS = {"1900": -25_569, "1904": -24_107, "1960": -3_653, "1970": 0}
DAY_NUMBER = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
DAY_AND_MONTH = re.compile(r"\d\d?\.\d\d?\.?")
WEEK_WORD = re.compile(r"woche|week|kw", re.I)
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

Days = Mapping[str, int | None]  # by order, such as "dmy", or origin; that is "" where the form fixes it

_MANY = 5_000  # distinct texts in a block; more than the days of a usual register
_MINUTES = r":[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?"
_PLAIN_TIME = (rf"(\d)[ T:](?:[01]?\d|2[0-3]){_MINUTES}$", r"\1")
_DAY_FRACTION = (r"^(\d{5})[.,]\d+$", r"\1")
# The hour of a time with a zone is kept, since it shows whether the dates may be those of UTC.
_ZONED_TIME = (rf"([ T]\d\d){_MINUTES}( ?[A-Z+-])", r"\1:00\2")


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
    digits = digits.zfill(8)  # a spreadsheet takes the zero from 01022024
    last = _either(digits[:2], digits[2:4], digits[4:]) if digits[4:6] in ("19", "20") else {}
    first = _day(digits[:4], digits[4:6], digits[6:]) if digits[:2] in ("19", "20", "21", "22") else None
    return {"ymd": first, "dmy": None, "mdy": None, **last}


def _named(day: str, month: str, year: str) -> Days:
    return {"": _day(year, _MONTHS.get(month, 0), day)}


def week_label(text: str, year: str = "") -> tuple[int, int] | None:
    """The year and number in 2020-W01, KW 1/2020 or 202001; or in a number such as KW 1, beside its year."""
    text = " ".join(text.lower().split())
    match = next(filter(None, (form.fullmatch(text) for form in _WEEK_LABELS)), None)
    stated = match and (match.groupdict().get("year") or year_label(year))
    return (int(stated), int(match["number"])) if match and stated else None


def month_label(text: str, year: str = "") -> tuple[int, int] | None:
    """The year and month in 2020-03, 03/2020, 2020M03 or Mrz 20; or in März, M03 or 3, beside its year."""
    text = " ".join(unicodedata.normalize("NFC", text).lower().split())
    match = next(filter(None, (form.fullmatch(text) for form in _MONTH_LABELS)), None)
    stated = match and (match.groupdict().get("year") or year_label(year))
    if not (match and stated):
        return None
    month = _MONTHS.get(match["month"]) or int(re.sub(r"\D", "", match["month"]) or 0)
    latest = dt.date.today().year + 1
    full_year = int(stated) if int(stated) > 99 else latest - (latest - int(stated)) % 100
    return (full_year, month) if 1 <= month <= 12 else None


def year_label(text: str) -> int | None:
    """Also with the mark of a footnote, as in 2020 1) or 2020*."""
    match = re.fullmatch(r"([12]\d{3})(?:[.,]0+| ?\(?\d?[a-z]?\)| ?[*¹²³pr]+)?", text.strip(), re.ASCII)
    return int(match[1]) if match else None


def _week(year: str | int, number: str | int, weekday: str = "1") -> Days:
    try:
        return {"": weeks.monday_of(weeks.iso_week(int(year), int(number))) + int(weekday) - 1}
    except ValueError:
        return {"": None}


def _day_number(number: str) -> Days:
    return {year: day + int(number) for year, day in ORIGINS.items()}


_YEAR, _NUMBER, _MARK = r"(?P<year>(?:19|20)\d\d)", r"(?P<number>\d\d?)", r"(?:k?w|(?:kalender)?woche|week)"
_WEEK_LABELS = [
    re.compile(rf"(?:kalw-|x)?{_YEAR}[-/_., ]? ?(?:{_MARK}\.? ?)?{_NUMBER}", re.ASCII),
    re.compile(rf"(?:{_MARK}\.? ?)?{_NUMBER}(?:\.? ?{_MARK})?[-/_., ] ?{_YEAR}", re.ASCII),
    re.compile(rf"(?:{_MARK}\.? ?)?{_NUMBER}(?:\.0?)?(?: ?{_MARK})?", re.ASCII),
]
_MONTH = r"(?P<month>m?\d\d?|monat\d\d|[a-zä]{3,9})(?:\.0?)?"
_MONTH_LABELS = [
    re.compile(rf"(?P<year>[12]\d{{3}})(?:[-/. ]|(?=m|\d\d)){_MONTH}", re.ASCII),
    re.compile(rf"{_MONTH}[-/. ]+(?P<year>[12]\d{{3}}|(?<=[a-z].)\d\d|(?<=[a-z]\. )\d\d)", re.ASCII),
    re.compile(_MONTH, re.ASCII),
]

WEEK = "ISO week"
DOTTED = "dotted"
COMPACT = "eight digits"
NUMBERED = "day number"
CUSTOM = {DOTTED: "dmy", COMPACT: "ymd", NUMBERED: "1900"}  # what a form means unless its rows show otherwise
_FORMS: tuple[tuple[str, str, Callable[..., Days]], ...] = (
    ("year-month-day", r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", lambda *parts: {"": _day(*parts)}),
    (DOTTED, r"(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)", _either),
    ("with slashes", r"(\d\d?)/(\d\d?)/(\d{4}|\d\d)", _either),
    ("with hyphens", r"(\d\d)-(\d\d)-(\d\d)", _any_order),
    ("with hyphens", r"(\d\d?)[- ](\d\d?)[- ](\d{4}|\d\d)", _either),
    (COMPACT, r"(\d{7,8})(?:[.,]0+)?", _compact),
    (NUMBERED, DAY_NUMBER.pattern, _day_number),
    ("month by name", r"(\d\d?)(?:\.|st|nd|rd|th)?[ /-]?([a-zä]{3,9})\.?,?[ /-]?(\d{4}|\d\d)", _named),
    ("month by name", r"([a-zä]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})", lambda m, d, y: _named(d, m, y)),
    ("month by name", r"(\d{4})[ /-]([a-zä]{3,9})\.?[ /-](\d\d?)", lambda y, m, d: _named(d, m, y)),
    ("ISO week and day", r"(\d{4})-?w(\d\d)-?([1-7])", _week),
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
    week = week_label(date) if "w" in date else None  # without the letter, 2020-03 may be a month
    return Reading(WEEK, _week(*week)) if week else None


def usual_day(text: str) -> int | None:
    """Of a date that stands alone, with no column to settle its order."""
    reading = read(text)
    return reading.days.get(CUSTOM.get(reading.form, "")) if reading else None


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
    return read(text) is not None or bool(re.fullmatch(r"\d+ [a-z]", text))  # Eurostat's flags


def without_times(cells: Cells, *, keep_zoned: bool) -> Cells:
    if len(cells.texts) <= _MANY:
        return cells
    texts = pa.array([text.encode(errors="replace") for text in cells.texts], pa.string())
    codes = cells.codes
    for pattern, replacement in (_PLAIN_TIME, _DAY_FRACTION, *([] if keep_zoned else [_ZONED_TIME])):
        fewer = pc.replace_substring_regex(texts, pattern, replacement).dictionary_encode()
        texts, codes = fewer.dictionary, fewer.indices.to_numpy()[codes]
    return Cells(texts.to_pylist(), codes)
