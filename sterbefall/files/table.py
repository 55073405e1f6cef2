"""Any supported file or data frame as typed columns."""

import csv
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.columns import Column
from sterbefall.files.options import Data, ReadOptions, settle
from sterbefall.notes import Note
from sterbefall.register import Origin

__all__ = ["Column", "Table", "read_grids", "read_table"]


@dataclass(frozen=True, eq=False)
class Table:
    frame: pd.DataFrame
    origin: Origin
    notes: tuple[Note, ...] = ()


def _load(data: Any) -> tuple[pd.DataFrame, Origin]:
    if isinstance(data, list | tuple):
        data = data[0]
    if isinstance(data, pd.DataFrame):
        return data, Origin(sha256=hashlib.sha256(pd.util.hash_pandas_object(data).to_numpy()).hexdigest())
    path = Path(data)
    if not path.is_file():
        raise InputError(f"{path} does not exist.")
    origin = Origin(path.name, hashlib.sha256(path.read_bytes()).hexdigest(), (path,))
    return pd.read_csv(path, dtype=str), origin


def read_table(data: Data, columns: Sequence[Column], **reading: Unpack[ReadOptions]) -> Table:
    settings = settle(reading)
    raw, origin = _load(data)
    headers = {str(name).lower(): name for name in raw}
    frame = pd.DataFrame(index=pd.RangeIndex(2, len(raw) + 2))
    for column in columns:
        names = [settings.column.get(column.name, column.name), *column.aliases]
        found = [headers[name.lower()] for name in names if name.lower() in headers]
        if not found and column.required:
            raise InputError(f"{origin.name} has no column {column.name}.")
        if found:
            cells = raw[found[0]].set_axis(frame.index)
            if column.kind == "date":
                frame[column.name] = pd.to_datetime(cells).astype("datetime64[ns]")
            elif column.kind == "text":
                frame[column.name] = cells.fillna("").astype(str)
            else:
                whole = column.kind == "integer" and not column.blank
                frame[column.name] = pd.to_numeric(cells).astype("int64" if whole else float)
    return Table(frame, origin)


def read_grids(data: Any, **reading: Unpack[ReadOptions]) -> dict[str, list[list[str]]]:
    path = Path(data)
    if path.suffix == ".xlsx":
        from python_calamine import CalamineWorkbook

        book = CalamineWorkbook.from_path(str(path))
        return {
            name: [
                [str(int(c)) if isinstance(c, float) and c.is_integer() else str(c).strip() for c in row]
                for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            ]
            for name in book.sheet_names
        }
    try:
        text = path.read_text("utf-8-sig")
    except UnicodeDecodeError:
        text = path.read_text("cp1252")
    rows = list(csv.reader(text.splitlines(), delimiter=max(",;", key=text.count)))
    width = max(map(len, rows))
    return {path.name: [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]}
