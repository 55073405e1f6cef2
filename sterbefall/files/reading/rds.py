"""A data frame saved by R, read without R."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.reading.sources import Source


def read_rds(source: Source) -> pd.DataFrame:
    import rdata

    content = source.content()
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "data.frame": _frame, "Date": _date, "POSIXct": _moment}
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            parsed = rdata.parser.parse_data(content, extension=".rds")
            frame = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    except Exception as error:  # the library has no error class of its own
        raise InputError(
            f"{source.name} is damaged, or holds more than a plain data frame ({type(error).__name__}). "
            "Save it again with saveRDS(as.data.frame(x), ...), or as CSV."
        ) from None
    # Its remark that a tibble is read as a data frame is harmless; any other means that something was lost.
    if lost := [remark for remark in remarks if not str(remark.message).startswith("Missing constructor")]:
        raise InputError(
            f"{source.name} cannot be read without loss ({lost[0].category.__name__}). Save it as CSV."
        )
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{source.name} holds no data frame. Save one with saveRDS(as.data.frame(x), ...).")
    return frame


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
