"""The epidemic model's settings: the documented defaults, overlaid with the user's TOML file."""

import math
import os
import tomllib
from collections.abc import Iterable
from difflib import get_close_matches
from importlib.resources import files
from pathlib import Path
from typing import Any

from sterbefall import weeks
from sterbefall.epidemiology.model import assumptions as model
from sterbefall.errors import InputError
from sterbefall.files.options import PathLike
from sterbefall.files.toml import check_version, read_toml

_VERSION = 1
_SECTIONS = {
    "reporting": model.Reporting,
    "under_reporting": model.UnderReporting,
    "reproduction": model.Reproduction,
    "measures": model.Measures,
    "stages": model.Stages,
    "branching": model.Branching,
}
# The lowest and highest value, by key or else by section.
_RANGES: dict[str, tuple[float, float]] = {
    "reporting": (0, 120),
    "reporting.case_delay": (0, 21),
    "under_reporting": (1, 1000),
    "under_reporting.half_life": (1, 100_000),
    "reproduction": (1, 14),
    "reproduction.infected": (1, 365),
    "reproduction.cap": (1, 20),
    "measures": (0, 1),
    "measures.effect": (0, 5),
    "stages": (1, 365),
    "stages.immune": (1, 100_000),
    "branching": (0, 1),
    "branching.symptomatic": (0.001, 1),
    "branching.hospital": (0.000001, 1),
    "branching.deaths": (0, 100),
    "branching.uncertainty": (1, 100),
}


def read_config(path: PathLike | None) -> model.Assumptions:
    defaults = tomllib.loads(files("sterbefall.epidemiology").joinpath("defaults.toml").read_text("utf-8"))
    given = {} if path is None else _load(path)
    _refuse_unknown(given, defaults, "")
    sections = {
        name: kind(**_section(name, _table(given.get(name, {}), name), defaults[name]))
        for name, kind in _SECTIONS.items()
    }
    scenarios = _table(given.get("scenarios", defaults["scenarios"]), "scenarios")
    own = (_scenario(name, entry) for name, entry in scenarios.items())
    return model.Assumptions(**sections, scenarios=(model.Scenario(model.BASE), *own))


def _load(path: PathLike) -> dict[str, Any]:
    if not isinstance(path, str | os.PathLike):
        raise InputError("config must be the path of a TOML file.")
    given = read_toml(Path(path), "config file")
    check_version(given.get("version", _VERSION), _VERSION, Path(path))
    return given


def _refuse_unknown(given: Iterable[str], known: Iterable[str], prefix: str) -> None:
    known = list(known)
    for key in given:
        if key not in known:
            near = get_close_matches(key, known, n=1)
            hint = f"Did you mean {near[0]}?" if near else f"Choose from: {', '.join(known)}."
            raise InputError(f"The config file has the unknown key {prefix}{key}. {hint}")


def _table(value: object, key: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"In the config file, {key} is {value!r}, but must be a table such as [{key}].")
    return value


def _section(name: str, given: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    _refuse_unknown(given, defaults, f"{name}.")
    values: dict[str, Any] = {}
    for field, default in defaults.items():
        key, value = f"{name}.{field}", given.get(field, default)
        limits = _RANGES.get(key, _RANGES[name])
        if field == "states":
            values[field] = {s: _points(p, f"{key}.{s}", limits) for s, p in _table(value, key).items()}
        elif field == "points":
            values[field] = _points(value, key, limits)
        else:
            values[field] = _number(value, key, limits, integer=isinstance(default, int))
    return values


def _number(value: Any, key: str, limits: tuple[float, float], integer: bool = False) -> Any:
    low, high = limits
    if (
        type(value) not in (int, float)
        or not low <= value <= high
        or (integer and value != math.floor(value))
    ):
        kind = "whole number" if integer else "number"
        raise InputError(
            f"In the config file, {key} is {value!r}, but must be a {kind} from {low:g} to {high:g}."
        )
    return int(value) if integer else float(value)


def _points(value: object, key: str, limits: tuple[float, float]) -> model.Points:
    points = (
        (
            weeks.parse_day(date, f"In the config file, a key of {key}"),
            _number(level, f"{key}.{date}", limits),
        )
        for date, level in _table(value, key).items()
    )
    return tuple(sorted(points))


def _scenario(name: str, entry: object) -> model.Scenario:
    key = f"scenarios.{name}"
    if name == model.BASE:
        raise InputError("The scenario base is always there and cannot be changed. Give yours another name.")
    given = _table(entry, key)
    _refuse_unknown(given, ("change", "index", "like", "from"), f"{key}.")
    if len(given.keys() - {"from"}) != 1:
        raise InputError(f"In the config file, {key} needs exactly one of change, index and like.")
    return model.Scenario(
        name,
        change=_number(given.get("change", 0), f"{key}.change", (-1, 1)),
        index=_number(given["index"], f"{key}.index", (0, 1)) if "index" in given else None,
        like=str(given["like"]) if "like" in given else None,
        start=weeks.parse_day(given["from"], f"In the config file, {key}.from") if "from" in given else None,
    )
