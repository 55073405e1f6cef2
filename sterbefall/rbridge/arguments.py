"""Converts the arguments of an R call to Python. R must be running before this module is imported."""

import json
import keyword
from typing import Any

import pandas as pd
from rpy2 import rinterface as ri

from sterbefall.errors import InputError
from sterbefall.rsession import inbound


def arguments_from_r(arguments: Any) -> dict[str, Any]:
    """Converts a named R list to keyword arguments."""
    named = zip(inbound.attribute(arguments, "names"), inbound.elements(arguments), strict=True)
    return {_python_name(str(name)): _argument(value, str(name)) for name, value in named}


def _python_name(name: str) -> str:
    """R can say `from`, as the command line does, where Python has to say `from_`."""
    return f"{name}_" if keyword.iskeyword(name) else name


def _argument(value: Any, name: str) -> Any:
    """A vector of length one is a single value, and any other a list."""
    if value.typeof == ri.RTYPES.NILSXP:
        return None
    kinds = inbound.classes(value)
    if "data.frame" in kinds:
        return inbound.frame_from_r(value)
    if "sterbefall_result" in kinds:
        return _tuning(value, name)
    if value.typeof == ri.RTYPES.VECSXP and "POSIXlt" not in kinds:
        items = [_argument(item, name) for item in inbound.elements(value)]
    else:
        items = _items(value, name)
    if name == "settings" and (keys := inbound.attribute(value, "names")):
        return dict(zip(keys, items, strict=True))
    # Elsewhere, names are a by-product of split(), sapply() or indexing.
    if name == "column" and (keys := inbound.attribute(value, "names")):
        items = [f"{key}={item}" if key else item for key, item in zip(keys, items, strict=True)]
    return items[0] if len(items) == 1 else items


def _tuning(result: Any, name: str) -> Any:
    from sterbefall.api.tune import Tuning
    from sterbefall.nowcasting.berlin.as_json import from_document

    if name != "parameters":
        raise InputError(f"{name} is a result, which is no input. Give its table with as.data.frame().")
    for text in inbound.attribute(result, "parameters"):
        return Tuning(pd.DataFrame(), (), from_document(json.loads(str(text))))
    raise InputError("This result holds no parameters. Give one of tune(), and run an older one again.")


def _items(vector: Any, name: str) -> list[Any]:
    column = inbound.column_from_r(vector, name)
    if column.isna().any():
        raise InputError(f"{name} is NA. Give a value, or leave the argument out.")
    return [_plain(item) for item in column.tolist()]


def _plain(item: Any) -> Any:
    if isinstance(item, pd.Timestamp):
        return item.date().isoformat()
    # In R, 10 is a double.
    return int(item) if isinstance(item, float) and item.is_integer() else item
