"""The table of methods. A new estimator is one module and one line here."""

from collections.abc import Callable
from functools import partial

from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.method import Berlin
from sterbefall.nowcasting.berlin.parameters import ESTIMATORS
from sterbefall.nowcasting.estimate import MAX_LAG, Estimator
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.simple import neural_net
from sterbefall.nowcasting.simple.ladder_and_smoothing import chain_ladder, exponential_smoothing

DEFAULT = "auto"
BERLIN_METHODS = ("berlin", *ESTIMATORS)
_WITH_WINDOW = (*BERLIN_METHODS, "berlin-corrected")


def auto(settings: NowcastOptions, last_lag: int = MAX_LAG) -> Estimator:
    from sterbefall.nowcasting.auto.method import Auto  # brings scipy, which the other methods do without
    from sterbefall.nowcasting.covariates.model import WithCovariates

    if not settings.covariates.series:
        return Auto(settings, last_lag)
    return WithCovariates(settings.covariates, partial(Auto, settings, last_lag))


# An estimator lives for a whole back-test, so it may keep what later dates can use again.
METHODS: dict[str, Callable[[NowcastOptions], Estimator]] = {
    "auto": auto,
    "berlin": Berlin,
    "berlin-corrected": partial(Berlin, corrected=True),
    **{name: partial(Berlin, only=name) for name in ESTIMATORS},
    "chain-ladder": lambda _: chain_ladder,
    "exponential-smoothing": lambda _: exponential_smoothing,
    "neural-net": neural_net.NeuralNet,
}


def choose_method(method: str | None, settings: NowcastOptions) -> str:
    if method is None:
        method = "berlin" if settings.is_for_berlin else DEFAULT
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose one of {', '.join(METHODS)}.")
    if settings.parameters is not None and method not in ("berlin", "berlin-corrected"):
        raise InputError(f"--parameters is for the method berlin, not {method}. Leave out one of the two.")
    if settings.window is not None and method not in _WITH_WINDOW:
        raise InputError(f"{method} has no window. Leave out --window, or choose {', '.join(_WITH_WINDOW)}.")
    if settings.covariates.series and method != "auto":
        raise InputError(
            f"--temperature and --indicator are for the method auto, not {method}. Leave out one of the two."
        )
    return method


def choose_methods(method: str | None, settings: NowcastOptions) -> list[str]:
    """For a back-test, which also knows `all`."""
    if method != "all":
        return [choose_method(method, settings)]
    if settings.window is not None:
        return [choose_method(name, settings) for name in _WITH_WINDOW]
    return [name for name in METHODS if name != "neural-net" or neural_net.is_installed()]


def left_out_methods(method: str | None) -> list[Note]:
    if method != "all" or neural_net.is_installed():
        return []
    return [Note("method-left-out", f"One method is left out: {neural_net.NEEDS}", lags=())]
