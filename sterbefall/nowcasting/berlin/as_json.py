"""Converts tuned parameters to and from JSON values, for their own file and for a result record."""

import math
from dataclasses import asdict
from typing import Any

from sterbefall import weeks
from sterbefall.nowcasting.berlin.estimators import search_name
from sterbefall.nowcasting.berlin.parameters import ESTIMATORS, SHORTEST_REGRESSION, Parameters, Rule
from sterbefall.nowcasting.estimate import MAX_LAG
from sterbefall.version import __version__

FORMAT = "sterbefall-parameters"
VERSION = 1


def to_document(parameters: Parameters) -> dict[str, Any]:
    """Returns the parameters as JSON values, with the format's version."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "package_version": __version__,
        "as_of": str(weeks.to_date(parameters.as_of)),
        "max_delay": parameters.max_delay,
        "districts": list(parameters.districts),
        "search": search_name(len(parameters.districts)),
        "lags": [asdict(rule) for rule in parameters.rules],
    }


def from_document(document: Any) -> Parameters:
    """Reads parameters from JSON values. Raises KeyError, TypeError or ValueError if they are faulty."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError("it is no parameter file")
    if document["version"] != VERSION:
        raise ValueError(f"its format is version {document['version']}, and this release reads {VERSION}")
    rules = tuple(sorted(map(_rule, document["lags"]), key=lambda rule: rule.lag))
    if [rule.lag for rule in rules] != list(range(1, MAX_LAG + 1)):
        raise ValueError(f"it needs one entry for each lag from 1 to {MAX_LAG}")
    return Parameters(
        as_of=weeks.parse_day(document["as_of"], "as_of"),
        max_delay=_integer(document, "max_delay", 1),
        districts=tuple(map(str, document["districts"])),
        rules=rules,
    )


def _rule(entry: Any) -> Rule:
    lag, estimator = _integer(entry, "lag", 1), entry["estimator"]
    if estimator not in ESTIMATORS:
        raise ValueError(f"the estimator {estimator!r} is none of {', '.join(ESTIMATORS)}")
    mse, bias = float(entry["mse"]), float(entry["bias"])
    if not (0 <= mse < math.inf and math.isfinite(bias)):
        raise ValueError(f"mse or bias at lag {lag} is out of range")
    window = _integer(entry, "window", 1 if estimator == "moving-average" else SHORTEST_REGRESSION)
    return Rule(
        lag, estimator, window, _integer(entry, "offset", lag), mse, bias, _integer(entry, "weeks", 0)
    )


def _integer(entry: Any, name: str, lowest: int) -> int:
    value = entry[name]
    if type(value) is not int or value < lowest:
        raise ValueError(f"{name} is {value!r}, but must be a whole number of {lowest} or more")
    return value
