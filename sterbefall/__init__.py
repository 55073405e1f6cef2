"""Nowcasts of weekly deaths. The public interface is `__all__`, and what else the manual names."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from sterbefall.errors import HeldBackError, InputError, SterbefallError, SterbefallWarning
from sterbefall.version import __version__ as __version__

if TYPE_CHECKING:
    from sterbefall.api.backtest import backtest
    from sterbefall.api.check import check
    from sterbefall.api.expected import expected
    from sterbefall.api.init import init
    from sterbefall.api.nowcast import nowcast
    from sterbefall.api.publish import publish
    from sterbefall.api.report import report
    from sterbefall.api.templates import templates
    from sterbefall.api.tune import tune
    from sterbefall.epidemiology.command import epidemic
    from sterbefall.smoothing.command import trend


__all__ = [
    "HeldBackError",
    "InputError",
    "SterbefallError",
    "SterbefallWarning",
    "backtest",
    "check",
    "epidemic",
    "expected",
    "init",
    "nowcast",
    "publish",
    "report",
    "templates",
    "trend",
    "tune",
]
_APART = {"epidemic": "epidemiology.command", "trend": "smoothing.command"}  # the others are in api/


def __getattr__(name: str) -> object:
    # Commands load on first use, so that `--help` does not wait for pandas.
    if name in __all__:
        return getattr(_import_module(f"sterbefall.{_APART.get(name, 'api.' + name)}"), name)
    raise AttributeError(f"module 'sterbefall' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
