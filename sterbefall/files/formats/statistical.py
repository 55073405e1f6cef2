"""The files of R, Stata, SPSS and SAS, read without these programs. Value labels stand for their codes."""

import io
import re
import struct
import warnings
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.columns.date_forms import ORIGINS
from sterbefall.files.sources.sources import Source

_READERS = {"Stata": "read_dta", "SPSS": "read_sav", "SAS": "read_sas7bdat", "SAS transport": "read_xport"}
# Display formats of Stata and SAS, with the units in a day: %tdDD.NN.CCYY, DDMMYYP10., DEUDFDD10. and so on.
_SINCE_1960 = {
    r"%-?t[cC]": 86_400_000,
    r"DATETIME|DATEAMPM|NLDATM|[BE]8601D[TNZ]|[A-Z]{3}DFDT|DTDATE": 86_400,
    r"%-?t?d|DDMMYY|MMDDYY|YYMMDD|DATE|NLDATE|WEEKDAT|WORDDAT|[BE]8601DA|[A-Z]{3}DF(DD|DE|WDX|WKX)": 1,
}
_LONG_COLUMN = 100
FORMATS = ("rds", "RData", *_READERS)


@lru_cache(maxsize=1)  # a reader may scan its input twice
def read_frames(source: Source, encoding: str | None) -> dict[str, pd.DataFrame]:
    """Returns the data frames by name, of which only RData has any."""
    content = source.content()
    if source.format == "SAS transport" and len(content) % 80:  # its records; it does not count its rows
        raise InputError(f"{source.name} is cut off before its end. Copy or export it again.")
    with (
        source.parsed("damaged, or holds more than plain data frames"),
        warnings.catch_warnings(record=True) as remarks,
    ):
        warnings.simplefilter("always")
        objects = (
            {"": _table(content, source, encoding)}
            if source.format in _READERS
            else _objects(content, encoding or "utf-8")
        )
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


def _table(content: bytes, source: Source, encoding: str | None) -> pd.DataFrame:
    """Reads a file of Stata, SPSS or SAS. The library leaves dates in most display formats as numbers."""
    import pyreadstat

    try:
        frame, about = getattr(pyreadstat, _READERS[source.format])(io.BytesIO(content), encoding=encoding)
    except Exception as error:  # the library has no one class of errors
        if not re.search("codec|encoding|byte sequence", str(error)):
            raise
        fix = "Name the right one, such as --encoding cp1252."
        raise InputError(f"{source.name} holds text in another encoding than it says. {fix}") from None
    for name in frame.select_dtypes("number") if source.format != "SPSS" else ():
        shown_as = about.original_variable_types[name] or ""
        if unit := next((unit for form, unit in _SINCE_1960.items() if re.match(form, shown_as)), None):
            frame[name] = _date(_numbers(frame[name]) / unit + ORIGINS["1960"], {})
    for name, labels in about.variable_value_labels.items():
        frame[name] = _with_labels(frame[name], labels)
    return frame


def _objects(content: bytes, encoding: str) -> Mapping[str, Any]:
    """Reads a file of R."""
    import rdata

    classes: dict[Any, Any] = {
        "data.frame": _frame,
        "Date": _date,
        "POSIXct": _moment,
        "haven_labelled": _labelled,
    }
    found = rdata.conversion.convert(
        _parse_r(content, encoding),
        {**rdata.conversion.DEFAULT_CLASS_MAP, **classes},
        default_encoding=encoding,
    )
    return found if content.startswith(b"RD") else {"": found}


def _parse_r(content: bytes, encoding: str) -> Any:
    """Parses each distinct text of a long column once. The library takes each cell anew, ten times slower."""
    import rdata
    from rdata.parser._xdr import ParserXDR

    if content.startswith(b"RDA"):  # saved with ascii = TRUE
        return rdata.parser.parse_data(content, extension=".rda")
    body = content.partition(b"X\n" if content[0] == ord("X") else b"\nX\n")[2]

    class Parser(ParserXDR):
        def parse_R_object(self, *arguments: Any, **named: Any) -> Any:
            found = super().parse_R_object(*arguments, **named)
            if found.info.type.name == "STR" and isinstance(found.value, np.ndarray):
                found.info.type = rdata.parser.RObjectType.INT  # whose array the library passes on as it is
            return found

        def _parse_vector_value(self, *lists: Any) -> Any:
            at, texts, cells = self.file.tell() + 4, {}, []
            length = int.from_bytes(body[at - 4 : at])
            if length < _LONG_COLUMN or body[at + 3] != rdata.parser.RObjectType.CHAR.value:
                return super()._parse_vector_value(*lists)
            for _ in range(length):  # a cell has its flags, its length or -1 for NA, and its bytes
                cell = body[at : at + 8 + max(struct.unpack_from(">i", body, at + 4)[0], 0)]
                if cell not in texts:
                    self.file.seek(at)
                    texts[cell] = rdata.conversion.convert_char(
                        self.parse_R_object(), default_encoding=encoding
                    )
                cells.append(texts[cell])
                at += len(cell)
            self.file.seek(at)
            return np.array(cells, object)

    altrep = rdata.parser.DEFAULT_ALTREP_MAP
    return Parser(memoryview(body), expand_altrep=True, altrep_constructor_dict=altrep).parse_all()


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
