"""Converts a result to an R list that needs Python no more, so that it survives saveRDS().

R must be running before this module is imported.
"""

import json
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields
from itertools import count
from typing import Any

import pandas as pd
from rpy2 import rinterface as ri

from sterbefall.api.result import Result
from sterbefall.errors import InputError, SterbefallWarning
from sterbefall.nowcasting.berlin.as_json import to_document
from sterbefall.rsession import outbound

VERSION = 2  # of what R keeps. The results of version 1 had only their fields and summary.


def to_r(result: Any, for_r: Callable[[object], str]) -> Any:
    """Converts what a command returned. `for_r` puts a message into the words of R."""
    if not isinstance(result, Result):
        return value_to_r(result)
    names = sorted(field.name for field in fields(result) if not field.name.startswith("_"))
    public = {name: getattr(result, name) for name in names}
    public["notes"] = [for_r(note) for note in result.notes]
    converted = {name: _field(name, value) for name, value in public.items()}
    kept = {"version": VERSION, "summary": for_r(result.summary()), "figure": _figure(result, for_r)}
    if hasattr(result, "total"):
        kept["totals"] = _totals(result.total, for_r)
    if hasattr(result, "_grid"):
        kept["quantiles"] = {"levels": list(result._grid.columns), "values": result._grid.rename(columns=str)}
    if hasattr(result, "_parameters"):
        kept["parameters"] = json.dumps(to_document(result._parameters))
    return ri.baseenv["structure"](
        outbound.named_list(converted), **{name: value_to_r(part) for name, part in kept.items()}
    )


def value_to_r(value: Any) -> Any:
    """Converts a table, a single value, a sequence of single values, or a mapping of all these to R."""
    if value is None:
        return ri.NULL
    if isinstance(value, pd.DataFrame):
        return outbound.frame_to_r(value)
    if isinstance(value, Mapping):
        return outbound.named_list({str(name): value_to_r(item) for name, item in value.items()})
    items = value if isinstance(value, list | tuple) else [value]
    plain = [os.fspath(item) if isinstance(item, os.PathLike) else item for item in items]
    return outbound.column_to_r(pd.Series(plain, dtype=object))


def _figure(result: Result, for_r: Callable[[object], str]) -> dict[str, Any] | str:
    """Returns the figure's shapes and warnings, or why there is none. The numbers must arrive either way.

    It is described at once, since a saved result must draw without Python. R warns only when it draws.
    """
    from sterbefall.plots.shapes import describe

    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            shapes = describe(result.plot())
        notes = [for_r(one.message) for one in caught if one.category is SterbefallWarning]
        return {**shapes, "notes": notes}
    except Exception as error:
        return for_r(error)


def _totals(total: Callable[[int], pd.DataFrame], for_r: Callable[[object], str]) -> pd.DataFrame | str:
    """Returns a row for each number of weeks that can be summed, or why none can."""
    rows: list[pd.DataFrame] = []
    for weeks in count(1):
        try:
            rows.append(total(weeks))
        except InputError as error:
            refusal = for_r(error)
            break
    return pd.concat(rows) if rows else refusal


def _field(name: str, value: Any) -> Any:
    return _draws(value) if name.endswith("draws") and value is not None else value_to_r(value)


def _draws(draws: pd.DataFrame | Mapping[str, pd.DataFrame]) -> Any:
    """Converts draws to the matrix that R expects."""
    if isinstance(draws, Mapping):
        return outbound.named_list({group: _draws(frame) for group, frame in draws.items()})
    return outbound.matrix_to_r(draws)
