"""Converts R values to Python. R must be running before this module is imported."""

from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from rpy2 import rinterface as ri
from tzlocal import get_localzone

from sterbefall.errors import InputError
from sterbefall.rsession.outbound import NA_INTEGER
from sterbefall.rsession.session import r_function

_SECONDS_IN = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
_FURTHEST_SECOND = 253402300800  # the end of the year 9999

# One block of bytes crosses far faster than a million strings. Text of no declared encoding is left alone
# outside an 8-bit locale: `enc2utf8` would turn the bytes that it cannot read into "<f6>" in silence.
_AS_BYTES = """function(x) {
  x <- as.character(unclass(x))
  recode <- Encoding(x) == "latin1" | l10n_info()[["Latin-1"]]
  x[recode] <- enc2utf8(x[recode])
  list(writeBin(x, raw(), useBytes = TRUE), is.na(x))
}"""

# What SPSS declares as missing is missing here too.
_AS_LABELS = """function(x) {
  labels <- attr(x, "labels", exact = TRUE)
  value <- as.vector(unclass(x))
  text <- if (is.numeric(value) && length(labels) > 0) sprintf("%.15g", value) else value
  known <- match(value, labels)
  if (length(labels) > 0) text[!is.na(known)] <- names(labels)[known[!is.na(known)]]
  range <- attr(x, "na_range")
  missing <- is.na(value) | value %in% attr(x, "na_values")
  if (!is.null(range)) missing <- missing | (value >= range[1] & value <= range[2])
  replace(text, missing, NA)
}"""


def frame_from_r(frame: Any) -> pd.DataFrame:
    """Converts an R data.frame to pandas."""
    if "data.frame" not in classes(frame):
        raise InputError(f"Expected an R data.frame, but got an object of class {classes(frame)[0]}.")
    names = [name or "" for name in attribute(frame, "names")]
    columns = [column_from_r(column, name) for column, name in zip(elements(frame), names, strict=True)]
    rows = pd.RangeIndex(ri.baseenv[".row_names_info"](frame, 2)[0])
    return pd.DataFrame(dict(enumerate(columns)), index=rows).set_axis(names, axis="columns")


def column_from_r(vector: Any, name: str) -> pd.Series:
    """Converts an R vector to a series. `name` is for the error message."""
    try:
        return _column(vector)
    except InputError as error:
        raise InputError(f"{name!r} {error}") from None


def classes(value: Any) -> list[str]:
    """Returns the class attribute of an R value."""
    return list(ri.baseenv["class"](value) if isinstance(value, ri.ListSexpVector) else value.rclass)


def elements(items: Any) -> list[Any]:
    """Returns the items of an R list, without the conversions that rpy2's higher classes apply."""
    return list(ri.ListSexpVector(items))


def attribute(value: Any, name: str) -> list[str | None]:
    """Returns an attribute of an R value as texts, or an empty list if it is not set."""
    return _texts(value.do_slot(name)).to_pylist() if name in list(value.list_attrs()) else []


def _column(vector: Any) -> pd.Series:
    kinds = classes(vector)
    if "POSIXlt" in kinds:
        return _column(ri.baseenv["as.POSIXct"](vector))
    if vector.typeof not in _BY_STORAGE or _has_columns(vector):
        raise InputError(f"is of class {kinds[0]}, which cannot be read. Make it a vector, or leave it out.")
    special = next((_BY_CLASS[kind] for kind in kinds if kind in _BY_CLASS), None)
    return (special or _BY_STORAGE[vector.typeof])(vector)


def _has_columns(vector: Any) -> bool:
    return ri.baseenv["NCOL"](vector)[0] != 1


def _texts(vector: Any) -> pa.Array:
    block, missing = r_function(_AS_BYTES)(vector)
    try:
        joined = pa.array([values(block).tobytes()], pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        raise InputError(
            'holds text that is not UTF-8. Read the file with its encoding, as in fileEncoding = "latin1".'
        ) from None
    return pc.if_else(values(missing) == 0, pc.split_pattern(joined, "\0").flatten()[:-1], None)


def values(vector: Any) -> np.ndarray:
    """Copies an R vector into an array, since R may free the vector."""
    return np.array(vector).ravel()


def _characters(vector: Any) -> pd.Series:
    return pd.Series(pd.arrays.ArrowStringArray(_texts(vector)))


def _logicals(vector: Any) -> pd.Series:
    numbers = values(vector)
    return pd.Series(pd.arrays.BooleanArray(numbers != 0, numbers == NA_INTEGER))


def _integers(vector: Any) -> pd.Series:
    numbers = values(vector)
    return pd.Series(pd.arrays.IntegerArray(numbers.astype(np.int64), numbers == NA_INTEGER))


def _long_integers(vector: Any) -> pd.Series:
    """bit64, which data.table reads large numbers with, keeps its integers in the bits of doubles."""
    numbers = values(vector).view(np.int64)
    return pd.Series(pd.arrays.IntegerArray(numbers, numbers == np.iinfo(np.int64).min))


def _doubles(vector: Any) -> pd.Series:
    # R's NA is a signalling NaN, on which numpy's arithmetic would warn.
    numbers = values(ri.baseenv["as.double"](ri.baseenv["unclass"](vector)))
    return pd.Series(np.where(np.isnan(numbers), np.nan, numbers))


def _factor(vector: Any) -> pd.Series:
    # NA may be a level in R, but not in pandas.
    levels = pd.Series(attribute(vector, "levels"), dtype=object)
    codes, categories = pd.factorize(levels)
    positions = values(vector).clip(min=0)
    ordered = "ordered" in classes(vector)
    return pd.Series(pd.Categorical.from_codes(np.append(-1, codes)[positions], list(categories), ordered))


def _labelled(vector: Any) -> pd.Series:
    """haven's columns from Stata, SPSS and SAS: each value as its label, if it has one."""
    return _column(r_function(_AS_LABELS)(vector))


def _elapsed(seconds: pd.Series) -> np.ndarray:
    if (seconds.abs() >= _FURTHEST_SECOND).any():
        raise InputError(
            "holds a date that is infinite or thousands of years away. Correct it, or set it to NA."
        )
    return np.rint(seconds.to_numpy() * 1e6).astype("timedelta64[us]")


def _dates(vector: Any) -> pd.Series:
    return pd.Series(np.datetime64(0, "us") + _elapsed(np.floor(_doubles(vector)) * _SECONDS_IN["days"]))


def _times(vector: Any) -> pd.Series:
    instants = pd.Series(np.datetime64(0, "us") + _elapsed(_doubles(vector)))
    return instants.dt.tz_localize("UTC").dt.tz_convert(_zone(vector))


def _zone(vector: Any) -> ZoneInfo:
    """The zone in which R prints the times, so that each keeps the day that its user sees."""
    name = next(iter(attribute(vector, "tzone")), None) or r_function("function() Sys.getenv('TZ')")()[0]
    try:
        return ZoneInfo(name.lstrip(":")) if name else get_localzone()
    except (ZoneInfoNotFoundError, ValueError):
        raise InputError(
            f"is in the unknown time zone {name!r}. Use one of OlsonNames(), or a Date."
        ) from None


def _durations(vector: Any) -> pd.Series:
    return pd.Series(_elapsed(_doubles(vector) * _SECONDS_IN[str(attribute(vector, "units")[0])]))


_BY_CLASS = {
    "factor": _factor,
    "haven_labelled": _labelled,
    "Date": _dates,
    "POSIXct": _times,
    "difftime": _durations,
    "integer64": _long_integers,
}
_BY_STORAGE = {
    ri.RTYPES.LGLSXP: _logicals,
    ri.RTYPES.INTSXP: _integers,
    ri.RTYPES.REALSXP: _doubles,
    ri.RTYPES.STRSXP: _characters,
}
