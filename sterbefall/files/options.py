"""The options that settle what a file leaves open. An ordinary file needs none of them."""

import codecs
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeAlias, TypedDict
from zoneinfo import ZoneInfo

import pandas as pd

from sterbefall.errors import InputError, check_choice, check_options

PathLike: TypeAlias = str | os.PathLike[str]
# A file, "-" for standard input, a folder, a data frame, or a list of these.
Data: TypeAlias = PathLike | pd.DataFrame | Sequence[PathLike | pd.DataFrame]


class FileOptions(TypedDict, total=False):
    """For any table."""

    column: Annotated[
        Mapping[str, str] | Sequence[str] | str | None,
        "NAME=HEADER...",
        "Name a column, as in death_date=Todestag. Repeatable.",
    ]
    sheet: Annotated[
        str | Sequence[str] | None, "NAME...", "A workbook's sheet. Repeatable; * takes all that fit."
    ]
    encoding: Annotated[str | None, "NAME", "The encoding of a text file, such as cp850."]
    delimiter: Annotated[str | None, "NAME", "comma, semicolon, tab or bar."]
    date_order: Annotated[str | None, "ORDER", "dmy, mdy or ymd, where the dates leave it open."]
    timezone: Annotated[str | None, "ZONE", "Turn times that carry a zone into dates of this one."]
    date_origin: Annotated[str | int | None, "YEAR", "1900, 1904, 1960 or 1970: where day numbers start."]
    week_dated: Annotated[
        str | None, "DAY", "A weekly date is the first or last day of its week, or in an iso week."
    ]
    decimal: Annotated[str | None, "MARK", "comma or point, where the numbers leave it open."]
    skip_bad_rows: Annotated[bool, "", "Leave out rows that cannot be read, and count them."]


class ReadOptions(FileOptions, total=False):
    """For a register."""

    layout: Annotated[str | None, "KIND", "reports, or snapshots of cumulative counts."]
    repeated: Annotated[str | None, "ACTION", "keep or drop a delivery that is given twice."]
    totals: Annotated[str | None, "ACTION", "keep or drop rows that may be totals of the others."]


@dataclass(frozen=True)
class ParsedOptions:
    """The options after they have been checked."""

    column: Mapping[str, str] = field(default_factory=dict)
    sheet: tuple[str, ...] = ()
    encoding: str | None = None
    delimiter: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    decimal: str | None = None
    skip_bad_rows: bool = False
    layout: str | None = None
    repeated: str | None = None
    date_origin: str | None = None
    week_dated: str | None = None
    totals: str | None = None


_CHOICES = {
    "delimiter": {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "\\t": "\t"},
    "decimal": {"comma": ",", "point": "."},
    "date_order": {"dmy": "dmy", "mdy": "mdy", "ymd": "ymd"},
    "layout": {"reports": "reports", "snapshots": "snapshots"},
    "repeated": {"keep": "keep", "drop": "drop"},
    "totals": {"keep": "keep", "drop": "drop"},
    "date_origin": {year: year for year in ("1900", "1904", "1960", "1970")},
    "week_dated": {"first": "first", "last": "last", "iso": "iso"},
}


def parse_options(options: Mapping[str, Any], kind: type = ReadOptions) -> ParsedOptions:
    check_options(options, kind.__annotations__)
    given = {name: value for name, value in options.items() if value is not None}
    check_choice(given.get("skip_bad_rows", False), "skip_bad_rows", (True, False))
    return ParsedOptions(
        column=_columns(given.get("column", {})),
        sheet=as_texts(given.get("sheet", ())),
        encoding=_encoding(given["encoding"]) if "encoding" in given else None,
        timezone=_timezone(given["timezone"]) if "timezone" in given else None,
        skip_bad_rows=bool(given.get("skip_bad_rows")),
        **{name: _choice(name, given[name]) for name in _CHOICES if name in given},
    )


@contextmanager
def without_options(advice: str) -> Iterator[None]:
    """For a file to which the reading options do not apply, so that no message names one in vain."""
    try:
        yield
    except InputError as error:
        flags = "|".join(name.replace("_", "-") for name in ReadOptions.__annotations__)
        sentences = re.split(r"(?<=[.)])(?=\s+[A-Z-])|(?=\n[A-Z])", str(error))
        text = "".join(sentence for sentence in sentences if not re.search(f"--({flags})", sentence))
        raise error if text == str(error) else InputError(f"{text}\n{advice}") from None


def _choice(name: str, value: object) -> str:
    choices = _CHOICES[name]
    if value in choices.values():
        return str(value)
    if (word := str(value).lower().removesuffix(".0")) in choices:  # R gives 1960 as 1960.0
        return choices[word]
    words = ", ".join(word for word in choices if word.isalnum())
    raise InputError(f"--{name.replace('_', '-')} is {value!r}. Choose one of: {words}.")


def as_texts(value: object) -> tuple[str, ...]:
    """Takes one value or a list of them, as a repeatable option has."""
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


def _columns(value: object) -> dict[str, str]:
    if isinstance(value, Mapping):
        return {str(name): "" if header is None else str(header) for name, header in value.items()}
    pairs = [text.partition("=") for text in as_texts(value)]
    for name, sign, _ in pairs:
        if not sign:
            raise InputError(
                f"--column is {name!r}. Write NAME=HEADER, such as --column death_date=Todestag."
            )
    return {name.strip().replace("-", "_"): header for name, _, header in pairs}


def _encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"--encoding is {name!r}, which is unknown. Try utf-8, cp1252 or cp850.") from None
    return codecs.lookup(name).name


def _timezone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, TypeError, OSError):
        raise InputError(f"--timezone is {name!r}, which is unknown. Write it as Europe/Berlin.") from None
