"""Answers the requests of the R functions. R must be running before this module is imported."""

import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Any

import pandas as pd

from sterbefall.api.options import options_of
from sterbefall.errors import HeldBackError, InputError, SterbefallError, SterbefallWarning
from sterbefall.rbridge import results
from sterbefall.rbridge.arguments import arguments_from_r
from sterbefall.rbridge.calls import call
from sterbefall.rbridge.wording import in_r_words
from sterbefall.rsession import outbound
from sterbefall.rsession.session import r_function

_CLASSES = {InputError: "sterbefall_input_error", HeldBackError: "sterbefall_held_back"}


def answer() -> None:
    """Read the request from an R option, and put the answer in its place.

    An option is the one place that both hosts can reach without converting anything themselves.
    """
    (job,), arguments = r_function('function() getOption("sterbefall.exchange")')()
    function = _example if job == "example" else getattr(import_module("sterbefall"), job)
    options = options_of(function)

    def for_r(text: object) -> str:
        return in_r_words(str(text), options).replace("\0", "?")

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SterbefallWarning)
        outcome = _attempt(
            lambda: results.to_r(call(function, options, arguments_from_r(arguments)), for_r),
            for_r,
        )
    outcome["warnings"] = outbound.strings(for_r(warning.message) for warning in caught)
    sys.stdout.flush()
    r_function("function(x) options(sterbefall.exchange = x)")(outbound.named_list(outcome))


def _attempt(work: Callable[[], Any], for_r: Callable[[object], str]) -> dict[str, Any]:
    """An exception cannot cross into R, so it goes as a value, and R calls `stop`."""
    try:
        return {"value": work()}
    except KeyboardInterrupt:
        return {"interrupted": results.value_to_r(True)}
    except Exception as error:
        message = error if isinstance(error, SterbefallError) else f"{type(error).__name__}: {error}"
        return {
            "error": outbound.strings([for_r(message)]),
            "classes": outbound.strings(name for kind, name in _CLASSES.items() if isinstance(error, kind)),
        }


def _example() -> pd.DataFrame:
    from sterbefall.files.example import example_register

    return pd.read_csv(example_register(), parse_dates=["death_date", "report_date"], dtype={"district": str})
