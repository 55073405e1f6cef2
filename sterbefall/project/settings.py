"""Reads the project file, sterbefall.toml, and fills in its template for `init`."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from string import Template
from typing import Any, get_args

from sterbefall.edition.masking import LOWEST_THRESHOLD
from sterbefall.errors import InputError, whole_number
from sterbefall.files.nowcast_files import NowcastFiles
from sterbefall.files.options import ReadOptions
from sterbefall.files.toml import check_version, path_in, read_toml
from sterbefall.nowcasting.options import PUBLISHED, NowcastOptions, take
from sterbefall.project.pipeline import EditionOptions
from sterbefall.publication.render.imprint import Imprint, imprint_from

FILE_NAME, VERSION = "sterbefall.toml", 1

_TEXT, _INTEGER, _NUMBER, _SWITCH = "text in quotes", "a whole number", "a number", "true or false"
_TEXTS, _FILE, _FILES = "text, or a list of texts", "a path in quotes", "a path, or a list of paths"
_YEARS = 'years, as in "2015-2019"'
_TYPES = {_INTEGER: (int,), _NUMBER: (int, float), _SWITCH: (bool,), _YEARS: (str, int)}


def _kind(annotation: Any) -> str:
    """Says what a key must hold, from the declared type of its option."""
    declared_type = get_args(annotation)[0]
    plain = (get_args(declared_type) or [declared_type])[0]  # int for `int | None`
    return {str: _TEXT, int: _INTEGER, float: _NUMBER, bool: _SWITCH}[plain]


# Each key of the first four tables is an option of `EditionOptions` or of its parts.
# [reading], [names] and [imprint] are checked apart.
_KEYS = {
    "data": {"register": _FILES, "temperature": _FILES, "indicator": _FILES},
    "nowcast": {
        "method": _TEXT,
        "parameters": _FILE,
        **{name: _kind(option.type) for name, option in PUBLISHED.items()},
    },
    "expected": {
        "baseline": _TEXT,
        "reference_years": _YEARS,
        "history": _FILES,
        "history_region": _TEXT,
        "population": _FILES,
    },
    "groups": {"by": _TEXTS, "age_groups": _TEXTS, "mask_below": _INTEGER},
    "output": {"engine": _TEXT, "templates": _FILE, "german": _SWITCH, "days_to_next": _INTEGER},
}
_OTHERS = {"reading": list(ReadOptions.__annotations__), "imprint": list(Imprint.__annotations__)}


@dataclass(frozen=True, eq=False)
class Project:
    """Holds the checked contents of a project file."""

    folder: Path
    options: EditionOptions
    imprint: Imprint
    sha256: str  # of the file and its logo, as they were read
    engine: str = "auto"
    templates: Path | None = None
    german: bool = False
    days_to_next: int = 7  # from an edition's as-of date to the next edition; 0 announces none

    @property
    def site(self) -> Path:
        """Returns the folder of the published editions."""
        return self.folder / "site"

    @property
    def draft(self) -> Path:
        """Returns the folder of the edition that awaits approval."""
        return self.folder / "draft"

    @property
    def private(self) -> Path:
        """Returns the folder of the lock, the cache, the draft's seal and editions still being written."""
        return self.folder / ".sterbefall"


def read_project(folder: Path) -> Project:
    """Reads the project file of a folder, and refuses unknown keys and values of the wrong type."""
    file = folder / FILE_NAME
    if not file.is_file():
        raise InputError(
            f"There is no {FILE_NAME} in {folder}. Make one with: sterbefall init DIR --register FILE"
        )
    tables, stored = read_toml(file, "project file"), file.read_bytes()
    check_version(tables.pop("version", None), VERSION, file)
    _check_keys(tables, file)
    values = {
        table: {key: _value(file, key, value, kinds[key]) for key, value in tables.get(table, {}).items()}
        for table, kinds in _KEYS.items()
    }
    output = {key: value for key, value in values.pop("output").items() if value is not None}
    given = {key: value for table in values.values() for key, value in table.items() if value is not None}
    if "register" not in given:
        raise InputError(f'{file} names no register. Under [data], write: register = "FILE"')
    whole_number(given.get("mask_below", LOWEST_THRESHOLD), "mask_below", LOWEST_THRESHOLD, 1000)
    whole_number(output.get("days_to_next", 0), "days_to_next", 0, 366)
    options = EditionOptions(
        reading=tables.get("reading", {}),
        nowcast=take(NowcastOptions, given),
        files=take(NowcastFiles, given),
        names=_names(tables.get("names", {}), file),
        **given,
    )
    imprint = imprint_from(tables.get("imprint", {}), file)
    sha256 = hashlib.sha256(stored + repr(imprint.logo).encode()).hexdigest()
    return Project(folder, options, imprint, sha256, **output)


def _check_keys(tables: Mapping[str, Any], file: Path) -> None:
    known = {**_KEYS, **_OTHERS}
    home = {key: table for table, keys in known.items() for key in keys}
    for table, entries in tables.items():
        if table not in (*known, "names") or not isinstance(entries, dict):
            raise _unknown(table, "", home, file)
        for key in entries if table in known else ():
            if home.get(key) != table:
                raise _unknown(key, f" under [{table}]", home, file)


def _unknown(key: str, place: str, home: Mapping[str, str], file: Path) -> InputError:
    tables = [*dict.fromkeys(home.values()), "names"]
    near = next(iter(get_close_matches(key, [*home, *tables], n=1)), None)
    if near is None:
        hint = "Remove it."
    else:
        hint = f"Did you mean {near} under [{home[near]}]?" if near in home else f"Did you mean [{near}]?"
    return InputError(f"{file} has the unknown key {key!r}{place}. {hint}")


def _value(file: Path, key: str, value: Any, kind: str) -> Any:
    """Checks and converts the value of a key. An empty text or list becomes None, which leaves it unset."""
    is_list = isinstance(value, list) and kind in (_TEXTS, _FILES, _YEARS)
    items = value if is_list else [value]
    if not all(type(item) in _TYPES.get(kind, (str,)) for item in items):
        raise InputError(f"In {file}, {key} is {value!r}, but must be {kind}.")
    if value in ("", []):
        return None
    if kind in (_FILE, _FILES):
        items = [path_in(file, key, item) for item in items]
    return items if is_list or (kind == _YEARS and type(value) is int) else items[0]


def _names(tables: Mapping[str, Any], file: Path) -> dict[str, dict[str, str]]:
    for column, names in tables.items():
        if not (isinstance(names, dict) and all(isinstance(n, str) and n.strip() for n in names.values())):
            raise InputError(
                f"In {file}, names.{column} is no table of names. Under a line such as [names.district], "
                'write lines such as "01" = "Mitte".'
            )
    return dict(tables)


def project_text(lines: Mapping[str, Mapping[str, object]], found: str) -> str:
    """Returns the text of a new project file, with the entries of `lines` set under their tables.

    An entry replaces the template's example of its key. Without one, it comes first in its table.
    """
    text = Template(Path(__file__).with_name("template.toml").read_text("utf-8")).substitute(found=found)
    rows = text.splitlines()
    for table, entries in lines.items():
        for key, value in entries.items():
            start = rows.index(f"[{table}]")
            line = f"{key} = {_toml(value)}"
            examples = [n for n in range(start, len(rows)) if rows[n].lstrip("# ").startswith(f"{key} = ")]
            if examples:
                rows[examples[0]] = line
            else:
                rows.insert(start + 1, line)
    return "\n".join(rows) + "\n"


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)  # texts, switches and lists are written alike in both
