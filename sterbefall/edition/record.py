"""Writes an edition as JSON and reads it back.

The record holds no time of day or folder, so the same input gives the same bytes.
"""

import json
from dataclasses import asdict
from typing import Any

import pandas as pd

from sterbefall import weeks
from sterbefall.edition import excess
from sterbefall.edition.accuracy import Accuracy
from sterbefall.edition.edition import Correction, Edition, Pooling, Revisions
from sterbefall.edition.illustration import Illustration
from sterbefall.edition.json_tables import by_week, from_rows, from_weeks, to_rows
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.as_json import from_document, to_document

FORMAT = "sterbefall-result"
VERSION = 1
FILE_NAME = "weekly.json"
_AS_THEY_ARE = (
    "package_version",
    "engine",
    "method",
    "districts",
    "four_weeks",
    "speed",
    "change",
    "mask_below",
    "inhabitants",
    "own_change",
)
_DAYS = ("counted_until", "next_release")
_TABLES = ("older", "groups", "coverage")


def to_json(edition: Edition) -> str:
    """Returns the record of an edition as JSON text."""
    record = {
        "format": FORMAT,
        "version": VERSION,
        "input": edition.source,
        "as_of": _date(edition.as_of),
        **{name: getattr(edition, name) for name in _AS_THEY_ARE},
        "parameters": {**edition.options, "berlin": edition.parameters and to_document(edition.parameters)},
        "table": to_rows(edition.table),
        "accuracy": edition.accuracy and _accuracy(edition.accuracy),
        "excess": excess.to_record(edition.excess),
        "notes": [_note(note) for note in edition.notes if not note.entry.secret],
        "reported": by_week(edition.reported),
        "earlier": {_date(day): by_week(counts) for day, counts in edition.earlier.items()},
        "later": {_date(day): by_week(counts) for day, counts in edition.later.items()},
        "illustration": edition.illustration and _illustration(edition.illustration),
        **{name: (day := getattr(edition, name)) and _date(day) for name in _DAYS},
        **{name: to_rows(getattr(edition, name)) for name in _TABLES},
        "names": edition.names,
        "pooling": {column: asdict(pooling) for column, pooling in edition.pooling.items()},
        "editor_note": edition.editor_note,
        "revisions": edition.revisions and _revisions(edition.revisions),
        "forced": [_note(note) for note in edition.forced],
        "correction": edition.correction and asdict(edition.correction),
    }
    return json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False, default=str) + "\n"


def _note(note: Note) -> dict[str, Any]:
    """A record is a public file, so a private note has its kind for a text, and no facts."""
    return {name: getattr(note.published(), name) for name in ("kind", "text", "facts", "lags")}


def _accuracy(measured: Accuracy) -> dict[str, Any]:
    return {
        "dates": list(map(_date, measured.days)),
        "settled_after_weeks": measured.settled_after,
        "scores": to_rows(measured.scores),
        "newest": by_week(measured.newest),
    }


def _revisions(revised: Revisions) -> dict[str, Any]:
    return {"as_of": _date(revised.as_of), "weeks": to_rows(revised.table)}


def _illustration(shown: Illustration) -> dict[str, Any]:
    return {**vars(shown), "counts": by_week(shown.counts)}


def from_json(text: str | bytes) -> Edition:
    """Restores an edition from the JSON text of its record."""
    try:
        return _edition(json.loads(text))
    except (KeyError, ValueError, TypeError, AttributeError, RecursionError) as error:
        cause = f"the entry {error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"Cannot read the record: {cause}. Give an unedited weekly.json.") from None


def _edition(record: dict[str, Any]) -> Edition:
    if (record["format"], record["version"]) != (FORMAT, VERSION):
        raise ValueError(f"it is {record['format']} {record['version']}, and not {FORMAT} {VERSION}")
    tuned, tested, shown = record["parameters"].pop("berlin"), record["accuracy"], record.get("illustration")
    notes = tuple(map(_read_note, record["notes"]))
    revised, corrected = record.get("revisions"), record.get("correction")
    return Edition(
        source=record["input"],
        as_of=_day(record["as_of"]),
        **{name: record.get(name) for name in _AS_THEY_ARE},  # type: ignore[arg-type]
        options=record["parameters"],
        table=from_rows(record["table"]),
        parameters=tuned and from_document(tuned),
        accuracy=tested and _read_accuracy(tested),
        excess=excess.from_record(record["excess"], notes),
        notes=notes,
        reported=_counts(record.get("reported", {})),
        earlier={_day(date): _counts(counts) for date, counts in record.get("earlier", {}).items()},
        later={_day(date): _counts(counts) for date, counts in record.get("later", {}).items()},
        illustration=shown and Illustration(**shown | {"counts": from_weeks(shown["counts"])}),
        **{name: record.get(name) and _day(record[name]) for name in _DAYS},  # type: ignore[arg-type]
        **{name: from_rows(record.get(name, [])) for name in _TABLES},
        names=record.get("names", {}),
        pooling={column: Pooling(**fields) for column, fields in record.get("pooling", {}).items()},
        editor_note=record.get("editor_note", ""),
        revisions=revised and Revisions(_day(revised["as_of"]), from_rows(revised["weeks"])),
        forced=tuple(map(_read_note, record.get("forced", []))),
        correction=corrected and Correction(**corrected),
    )


def _read_note(entry: dict[str, Any]) -> Note:
    """A note keeps its stored text, since the catalogue may no longer have its kind or its facts."""
    lags, text = entry.get("lags"), entry.get("text", f"[{entry['kind']}]")
    return Note(entry["kind"], entry.get("facts", {}), None if lags is None else tuple(lags), text)


def _read_accuracy(tested: dict[str, Any]) -> Accuracy:
    days, newest = list(map(_day, tested["dates"])), from_weeks(tested.get("newest", {}))
    return Accuracy(days, tested["settled_after_weeks"], from_rows(tested["scores"]), newest)


def _counts(counts: dict[str, int]) -> pd.Series:
    return from_weeks({week: {"count": count} for week, count in counts.items()}).get("count", pd.Series())


def _date(day: int) -> str:
    return str(weeks.to_date(day))


def _day(date: str) -> int:
    return weeks.parse_day(date, "A date of the record")
