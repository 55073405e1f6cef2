"""The files of R, Stata, SPSS and SAS, read without these programs. Value labels stand for their codes."""

import io
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.sources.sources import Source

_READERS = {"Stata": "read_dta", "SPSS": "read_sav", "SAS": "read_sas7bdat", "SAS transport": "read_xport"}
FORMATS = ("rds", "RData", *_READERS)


def read_frames(source: Source, encoding: str | None) -> dict[str, pd.DataFrame]:
    """By name, of which only RData has any."""
    content = source.content()
    if source.format == "SAS transport" and len(content) % 80:  # its records; it does not count its rows
        raise InputError(f"{source.name} is cut off before its end. Copy or export it again.")
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            objects = _objects(content, source.format, encoding)
    except Exception as error:  # the libraries have no one class of errors
        if source.format in _READERS and re.search("codec|encoding|byte sequence", str(error)):
            fix = "Name the right one, such as --encoding cp1252."
            raise InputError(f"{source.name} holds text in another encoding than it says. {fix}") from None
        raise InputError(
            f"{source.name} is damaged, or holds more than plain data frames ({type(error).__name__}). "
            "Save the table again on its own, or as CSV."
        ) from None
    # The remark that a tibble is read as a data frame is harmless; any other means that something was lost.
    lost = [remark for remark in remarks if not str(remark.message).startswith("Missing constructor")]
    if lost and source.format not in _READERS:
        raise InputError(
            f"{source.name} cannot be read without loss ({lost[0].category.__name__}). Save it as CSV."
        )
    frames = {str(name): frame for name, frame in objects.items() if isinstance(frame, pd.DataFrame)}
    if not frames:
        raise InputError(f"{source.name} holds no data frame. Save one with saveRDS(as.data.frame(x), ...).")
    return frames


def _objects(content: bytes, kind: str, encoding: str | None) -> Mapping[str, Any]:
    if kind in _READERS:
        import pyreadstat

        frame, about = getattr(pyreadstat, _READERS[kind])(io.BytesIO(content), encoding=encoding)
        for name, labels in about.variable_value_labels.items():
            frame[name] = _with_labels(frame[name], labels)
        return {"": frame}
    import rdata

    classes: dict[Any, Any] = {
        "data.frame": _frame,
        "Date": _date,
        "POSIXct": _moment,
        "haven_labelled": _labelled,
    }
    parsed = rdata.parser.parse_data(content, extension=".rds" if kind == "rds" else ".rda")
    found = rdata.conversion.convert(
        parsed, {**rdata.conversion.DEFAULT_CLASS_MAP, **classes}, default_encoding=encoding or "utf-8"
    )
    return {"": found} if kind == "rds" else found


def _with_labels(codes: pd.Series, labels: Mapping[Any, Any]) -> pd.Series:
    return codes.map({code: labels.get(code, code) for code in codes.dropna().unique()})


def _labelled(values: Any, attributes: Mapping[str, Any]) -> pd.Series:
    labels = attributes.get("labels")  # a named vector, whose names are its coordinates
    names = [] if labels is None else labels.coords[labels.dims[0]].to_numpy().tolist()
    codes = [] if labels is None else labels.to_numpy().tolist()
    return _with_labels(pd.Series(_plain(values)), dict(zip(codes, names, strict=True)))


def _frame(columns: Mapping[str, Any], attributes: Mapping[str, Any]) -> pd.DataFrame:
    if len(columns) != len(attributes["names"]):
        raise ValueError("two columns have the same name")
    return pd.DataFrame({str(name): _plain(values) for name, values in columns.items()})


def _plain(values: Any) -> Any:
    return values.tolist() if isinstance(values, np.ma.MaskedArray) else values


def _numbers(values: Any) -> np.ndarray:
    numbers = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _date(values: Any, _: Mapping[str, Any]) -> np.ndarray:
    return np.floor(_numbers(values)).astype("datetime64[D]").astype("datetime64[s]")


def _moment(values: Any, attributes: Mapping[str, Any]) -> pd.DatetimeIndex:
    """Without a zone of its own the moment stays in UTC, since the writer's zone is unknown."""
    zone = str(next(iter(attributes.get("tzone", [])), "")) or "UTC"
    return pd.DatetimeIndex(np.floor(_numbers(values)).astype("datetime64[s]"), tz="UTC").tz_convert(zone)
