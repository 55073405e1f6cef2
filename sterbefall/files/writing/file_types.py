"""A result table as the bytes of a CSV, JSON, Parquet or Excel file."""

import datetime as dt
import io
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.sources import limits

JSON_FORMAT = "sterbefall-table"
JSON_VERSION = 1

Value = str | float | int | bool | dt.date | None

_BLOCK_ROWS = 50_000
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")


def encode(table: pd.DataFrame, ending: str, *, german: bool) -> Iterable[bytes]:
    """The file in pieces, so that a table of millions of rows needs little memory."""
    if ending == ".csv":
        return _to_csv(table, german)
    if ending == ".xlsx":
        from sterbefall.files.writing.workbook import to_xlsx

        if len(table) >= limits.SHEET_ROWS:
            raise InputError(
                f"The result has {len(table):,} rows, more than Excel holds. Write it as .csv or .parquet."
            )
        return [to_xlsx({str(name): _values(table[name]) for name in table}, german)]
    return _to_json(table) if ending == ".json" else [_to_parquet(table)]


def _values(column: pd.Series) -> list[Value]:
    """Python's own types, with None for what is missing."""
    if pd.api.types.is_datetime64_any_dtype(column):
        column = column.dt.date
    return [None if missing else value for value, missing in zip(column.tolist(), column.isna(), strict=True)]


def _texts(column: pd.Series, write: Callable[[Value], str], decimal: str = ".") -> list[str]:
    """Each distinct value is written once. Floats are mostly distinct, and take a shorter way."""
    if column.dtype == np.float64:
        texts = np.array(list(map(repr, column.tolist())), object)
        if decimal != ".":
            texts[:] = [text.replace(".", decimal) for text in texts]
        odd = ~np.isfinite(column.to_numpy())
        texts[odd] = [write(value) for value in _values(column[odd])]
        return texts.tolist()
    codes, distinct = pd.factorize(column)
    return np.array([*map(write, _values(pd.Series(distinct))), write(None)], object)[codes].tolist()


def _blocks(
    table: pd.DataFrame, write: Callable[[Value], str], decimal: str = "."
) -> Iterator[Iterator[tuple[str, ...]]]:
    for start in range(0, len(table), _BLOCK_ROWS):
        block = table.iloc[start : start + _BLOCK_ROWS]
        yield zip(*(_texts(column, write, decimal) for _, column in block.items()), strict=True)


def _to_csv(table: pd.DataFrame, german: bool) -> Iterator[bytes]:
    """German Excel needs semicolons, decimal commas, and a byte-order mark to recognise UTF-8."""
    mark, delimiter, decimal, end = ("\ufeff", ";", ",", "\r\n") if german else ("", ",", ".", "\n")

    def write(value: Value) -> str:
        return _quoted(_csv_cell(value, german), delimiter + ';"\t\r\n')

    yield (mark + delimiter.join(write(str(name)) for name in table) + end).encode()
    for rows in _blocks(table, write, decimal):
        yield (end.join(map(delimiter.join, rows)) + end).encode()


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


def _to_json(table: pd.DataFrame) -> Iterator[bytes]:
    """One row to a line."""
    names = list(map(str, table.columns))
    about = json.dumps({"format": JSON_FORMAT, "version": JSON_VERSION, "columns": names}, ensure_ascii=False)
    row = "\n{" + ", ".join(_json_value(name).replace("%", "%%") + ": %s" for name in names) + "}"
    yield f'{about[:-1]}, "rows": ['.encode()
    for number, rows in enumerate(_blocks(table, _json_value)):
        yield (("," if number else "") + ",".join(row % cells for cells in rows)).encode()
    yield b"\n]}\n"


def _json_value(value: Value) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        return "null"
    return json.dumps(value.isoformat() if isinstance(value, dt.date) else value, ensure_ascii=False)


def _to_parquet(table: pd.DataFrame) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = {str(name): pa.array(table[name]) for name in table}
    # As timestamps, dates would shift by a day in a reader that assumes a time zone.
    dated = {name: c.cast(pa.date32()) if pa.types.is_timestamp(c.type) else c for name, c in columns.items()}
    stream = io.BytesIO()
    pq.write_table(pa.table(dated), stream)
    return stream.getvalue()
