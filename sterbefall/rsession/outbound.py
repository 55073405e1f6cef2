"""Converts Python values to R. R must be running before this module is imported."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from rpy2 import rinterface as ri

from sterbefall.errors import InputError
from sterbefall.rsession.session import r_function

NA_INTEGER = np.iinfo(np.int32).min
_NA_REAL_BITS = 0x7FF00000000007A2  # the one NaN that R prints as NA
_EXACT_IN_DOUBLE = 2**53
_NULLABLE = {
    "boolean": "boolean",
    "integer": "Int64",
    "floating": "Float64",
    "mixed-integer-float": "Float64",
}
_AS_FRAME = """function(columns, names, rows) {
  structure(columns, names = names, row.names = .set_row_names(rows), class = "data.frame")
}"""
_AS_MATRIX = "function(cells, names) matrix(cells, ncol = length(names), dimnames = list(NULL, names))"


def frame_to_r(frame: pd.DataFrame) -> Any:
    """Converts a frame to an R data.frame. A named index becomes columns, and any other is dropped."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = ri.ListSexpVector([column_to_r(column) for _, column in frame.items()])
    return r_function(_AS_FRAME)(columns, strings(map(str, frame.columns)), len(frame))


def matrix_to_r(frame: pd.DataFrame) -> Any:
    """Converts a frame of numbers to an R matrix with column names."""
    cells = _doubles(pd.Series(frame.to_numpy(np.float64).ravel(order="F")))
    return r_function(_AS_MATRIX)(cells, strings(map(str, frame.columns)))


def column_to_r(column: pd.Series) -> Any:
    """Converts a series to the R vector of its type."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _factor(column)
    if column.dtype == object:
        column = _typed(column)
    if pd.api.types.is_string_dtype(column.dtype):
        return _characters(column)
    convert = {"b": _logicals, "i": _integers, "u": _integers, "f": _doubles, "M": _times, "m": _durations}
    if column.dtype.kind not in convert:
        raise InputError(f"Column {column.name!r} has the type {column.dtype}, which cannot go to R.")
    return convert[column.dtype.kind](column)


def strings(texts: Iterable[str]) -> Any:
    """Converts texts to an R character vector."""
    texts = list(texts)
    if any("\0" in text for text in texts):
        raise InputError("A text holds a NUL character, which R cannot store. Remove it from the input.")
    return ri.StrSexpVector(texts)


def named_list(values: Mapping[str, Any]) -> Any:
    """Makes a named R list of values that are R's already."""
    return ri.baseenv["names<-"](ri.ListSexpVector(list(values.values())), strings(values))


def _typed(column: pd.Series) -> pd.Series:
    """A column of Python objects in the one type that they share."""
    kind = pd.api.types.infer_dtype(column.dropna())
    if kind in ("string", "empty"):
        return column
    if kind in _NULLABLE:
        return column.astype(_NULLABLE[kind])
    if kind == "date":
        return column.astype("datetime64[us]")
    if kind in ("datetime", "datetime64"):
        return pd.to_datetime(column)
    raise InputError(f"Column {column.name!r} holds {kind} values, which cannot go to R. Give it one type.")


def _vector(kind: Any, values: np.ndarray) -> Any:
    return kind.from_memoryview(np.ascontiguousarray(values).data)


def _with(vector: Any, **attributes: Iterable[str]) -> Any:
    for name, value in attributes.items():
        vector = ri.baseenv["attr<-"](vector, name.rstrip("_"), strings(value))
    return vector


def _positions(codes: np.ndarray) -> Any:
    """pandas counts from 0 and marks a missing value with -1; R counts from 1."""
    codes = codes.astype(np.int32)
    return _vector(ri.IntSexpVector, np.where(codes < 0, np.int32(NA_INTEGER), codes + 1))


def _characters(column: pd.Series) -> Any:
    codes, texts = pd.factorize(column)
    return ri.baseenv["["](strings(texts), _positions(codes))


def _factor(column: pd.Series) -> Any:
    return _with(
        _positions(column.cat.codes.to_numpy()),
        levels=column.cat.categories.astype(str),
        class_=["ordered", "factor"] if column.cat.ordered else ["factor"],
    )


def _logicals(column: pd.Series) -> Any:
    return _vector(ri.BoolSexpVector, column.astype("Int32").to_numpy(np.int32, na_value=NA_INTEGER))


def _integers(column: pd.Series) -> Any:
    """R's integers have 32 bits. Larger ones become doubles, as they do in R."""
    known = column.dropna()
    largest = max(-int(known.min()), int(known.max())) if len(known) else 0
    if largest > _EXACT_IN_DOUBLE:
        raise InputError(f"Column {column.name!r} holds integers too large for R. Make it a column of text.")
    if largest > np.iinfo(np.int32).max:
        return _doubles(column)
    return _vector(ri.IntSexpVector, column.astype("Int32").to_numpy(np.int32, na_value=NA_INTEGER))


def _doubles(column: pd.Series) -> Any:
    values = column.to_numpy(np.float64, na_value=np.nan).copy()
    values.view(np.uint64)[np.isnan(values)] = _NA_REAL_BITS
    return _vector(ri.FloatSexpVector, values)


def _times(column: pd.Series) -> Any:
    """Midnights without a zone are dates. Other times without a zone keep their clock time, in UTC."""
    column = pd.Series(pd.DatetimeIndex(column.array))  # out of pyarrow's types, which have fewer methods
    zone = column.dt.tz
    instants = (column if zone is None else column.dt.tz_convert(None)).astype("datetime64[us]")
    elapsed = instants - np.datetime64(0, "us")
    if zone is None and instants.dt.normalize().equals(instants):
        return _with(_doubles(elapsed.dt.days), class_=["Date"])
    return _with(_doubles(elapsed.dt.total_seconds()), class_=["POSIXct", "POSIXt"], tzone=[_zone_name(zone)])


def _zone_name(zone: dt.tzinfo | None) -> str:
    # zoneinfo says `key` and pytz says `zone`. A bare offset has no name that R knows.
    return getattr(zone, "key", None) or getattr(zone, "zone", None) or "UTC"


def _durations(column: pd.Series) -> Any:
    return _with(_doubles(column.dt.total_seconds()), class_=["difftime"], units=["secs"])
