"""A result table as the bytes of a CSV, JSON, Parquet or Excel file."""

import datetime as dt
import io
import json
import math
import re

import pandas as pd

JSON_FORMAT = "sterbefall-table"
JSON_VERSION = 1

Value = str | float | int | bool | dt.date | None

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")


def encode(table: pd.DataFrame, ending: str, *, german: bool) -> bytes:
    if ending == ".csv":
        return to_csv(table, german=german)
    if ending == ".xlsx":
        from sterbefall.files.workbook import to_xlsx

        return to_xlsx({str(name): values(table[name]) for name in table})
    return _to_json(table) if ending == ".json" else _to_parquet(table)


def values(column: pd.Series) -> list[Value]:
    """Python's own types, with None for what is missing."""
    if pd.api.types.is_datetime64_any_dtype(column):
        column = column.dt.date
    return [None if missing else value for value, missing in zip(column.tolist(), column.isna(), strict=True)]


def _rows(table: pd.DataFrame) -> list[tuple[Value, ...]]:
    return list(zip(*(values(table[name]) for name in table), strict=True))


def to_csv(table: pd.DataFrame, *, german: bool) -> bytes:
    """German Excel needs semicolons, decimal commas, and a byte-order mark to recognise UTF-8."""
    text = io.StringIO()
    for row in [tuple(map(str, table.columns)), *_rows(table)]:
        text.write(_csv_line([_csv_cell(value, german) for value in row], german))
    return text.getvalue().encode("utf-8-sig" if german else "utf-8")


def _csv_line(cells: list[str], german: bool) -> str:
    if german:
        return ";".join(_quoted(cell, ';"\t\r\n') for cell in cells) + "\r\n"
    # A semicolon is quoted too, or German Excel would begin a new cell, perhaps a formula, after it.
    return ",".join(_quoted(cell, ',;"\t\r\n') for cell in cells) + "\n"


def _quoted(cell: str, special: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if any(sign in cell for sign in special) else cell


def _csv_cell(value: Value, german: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return (("FALSE", "TRUE"), ("FALSCH", "WAHR"))[german][value]
    if isinstance(value, dt.date):
        return f"{value:%d.%m.%Y}" if german else value.isoformat()
    if isinstance(value, int | float):
        return str(value).replace(".", ",") if german else str(value)
    return _defused(str(value))


def _defused(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula, whichever delimiter it splits at."""
    if _PLAIN_NUMBER.fullmatch(text):
        return text
    text = re.sub(r"([,;\t\r\n])(?=[\s\"]*(?:[=@]|[+-][^\d\s]))", r"\1'", text)
    return f"'{text}" if _FORMULA.match(text) else text


def _to_json(table: pd.DataFrame) -> bytes:
    names = list(map(str, table.columns))
    rows = [dict(zip(names, map(_json_value, row), strict=True)) for row in _rows(table)]
    record = {"format": JSON_FORMAT, "version": JSON_VERSION, "columns": names, "rows": rows}
    return (json.dumps(record, ensure_ascii=False, indent=1, allow_nan=False) + "\n").encode()


def _json_value(value: Value) -> object:
    if isinstance(value, dt.date):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _to_parquet(table: pd.DataFrame) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = {str(name): pa.array(table[name]) for name in table}
    # As timestamps, dates would shift by a day in a reader that assumes a time zone.
    dated = {name: c.cast(pa.date32()) if pa.types.is_timestamp(c.type) else c for name, c in columns.items()}
    stream = io.BytesIO()
    pq.write_table(pa.table(dated), stream)
    return stream.getvalue()
