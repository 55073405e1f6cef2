"""Lists the nowcasting methods, and chooses among them. A new estimator is one module and one line here."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.method import Berlin
from sterbefall.nowcasting.berlin.parameters import ESTIMATORS
from sterbefall.nowcasting.covariates.given import Covariates
from sterbefall.nowcasting.estimate import MAX_LAG, Estimator
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.simple import neural_net
from sterbefall.nowcasting.simple.ladder_and_smoothing import chain_ladder, exponential_smoothing

DEFAULT = "auto"
BERLIN_METHODS = ("berlin", *ESTIMATORS)
_WITH_WINDOW = (*BERLIN_METHODS, "berlin-corrected")


def auto(options: NowcastOptions, last_lag: int = MAX_LAG) -> Estimator:
    """Returns the estimator of the default method, with covariates if the options have any."""
    from sterbefall.nowcasting.auto.method import Auto  # brings scipy, which the other methods do without
    from sterbefall.nowcasting.covariates.model import WithCovariates

    if not options.covariates.series:
        return Auto(options, last_lag)
    return WithCovariates(options.covariates, partial(Auto, options, last_lag))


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


def choose_method(method: str | None, options: NowcastOptions) -> str:
    """Returns the name of the method to run, and refuses options that this method does not have."""
    if method is None:
        method = "berlin" if options.is_for_berlin else DEFAULT
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose one of {', '.join(METHODS)}.")
    if options.parameters is not None and method not in ("berlin", "berlin-corrected"):
        raise InputError(f"--parameters is for the method berlin, not {method}. Leave out one of the two.")
    if options.window is not None and method not in _WITH_WINDOW:
        raise InputError(f"{method} has no window. Leave out --window, or choose {', '.join(_WITH_WINDOW)}.")
    if options.covariates.series and method != "auto":
        raise InputError(
            f"--temperature and --indicator are for the method auto, not {method}. Leave out one of the two."
        )
    return method


def choose_methods(asked: Sequence[str], options: NowcastOptions) -> tuple[list[str], list[Note]]:
    """Returns the methods that a back-test compares, with notes on the choice. It also knows `all`.

    Covariates need auto among the methods. The others then run without them.
    """
    names, notes = list[str](), list[Note]()
    for name in asked or [choose_method(None, options)]:
        if name != "all":
            names.append(name)
        elif options.window is not None:
            names += _WITH_WINDOW
        elif neural_net.is_installed():
            names += METHODS
        else:
            names += [other for other in METHODS if other != "neural-net"]
            notes.append(Note("method-left-out", {"message": neural_net.NEEDS}, lags=()))
    names = list(dict.fromkeys(names))
    if options.covariates.series and "auto" in names and len(names) > 1:
        others = [name for name in names if name != "auto"]
        notes.append(Note("covariates-ignored", {"methods": others}, lags=()))
        options = replace(options, covariates=Covariates())
    return [choose_method(name, options) for name in names], notes
