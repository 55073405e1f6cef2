"""Calls a command with arguments from R, and says in R's terms what is wrong with them."""

import datetime as dt
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from types import UnionType
from typing import Any, Union, get_args, get_origin

import pandas as pd

from sterbefall.api.options import Option, check_names
from sterbefall.errors import InputError, SterbefallError

_KINDS: dict[Any, str] = {
    pd.DataFrame: "a data frame",
    os.PathLike: "a path",
    dt.date: "a Date",
    bool: "TRUE or FALSE",
    int: "a whole number",
    float: "a number",
    str: "text",
    Mapping: "a named list",
    Sequence: "several of these",
}


def call(function: Callable[..., Any], options: Sequence[Option], arguments: dict[str, Any]) -> Any:
    """Calls the function. A mistyped or missing argument is bad input here, and no programming error."""
    known = {option.name: option for option in options}
    # In R, NULL asks for the default.
    arguments = {name: value for name, value in arguments.items() if value is not None}
    check_names(function, arguments)
    _check_required(known, arguments)
    faults = {name: fault for name, value in arguments.items() if (fault := _misfit(known[name], value))}
    for name in faults:
        # Python would take "no" for true.
        if known[name].type is bool and str(arguments[name]) not in ("0", "1"):
            raise InputError(faults[name])
    try:
        return function(**arguments)
    except SterbefallError:
        raise
    except Exception:
        # Only after a failure, since a command takes more than it declares, such as a number for a name.
        if faults:
            raise InputError(" ".join(faults.values())) from None
        raise


def _check_required(known: dict[str, Option], arguments: dict[str, Any]) -> None:
    for name, option in known.items():
        if option.default is inspect.Parameter.empty and name not in arguments:
            raise InputError(f"The argument {name} is missing. {option.help}")


def _misfit(option: Option, value: object) -> str | None:
    """What is wrong with the type of an argument, if anything."""
    if _fits(value, option.type):
        return None
    wanted = [words for kind, words in _KINDS.items() if kind in _kinds(option.type)]
    if isinstance(value, list):
        given = f"has {len(value)} values"
    else:
        given = "is " + {pd.DataFrame: "a data frame", dict: "a list"}.get(type(value), _shown(value))
    return f"{option.name.rstrip('_')} {given}, but must be {' or '.join(wanted)}."


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return f'"{value}"' if isinstance(value, str) else str(value)


def _members(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _kinds(annotation: Any) -> set[Any]:
    return {get_origin(member) or member for member in _members(annotation)}


def _fits(value: object, annotation: Any) -> bool:
    """R has no single values, so one of them also stands for a sequence."""
    for member in _members(annotation):
        kind = get_origin(member) or member
        if kind is Sequence:
            items = value if isinstance(value, list) else [value]
            if items and all(_fits(item, get_args(member)[0]) for item in items):
                return True
        elif isinstance(value, int | float if kind is float else kind):
            return True
    return False
