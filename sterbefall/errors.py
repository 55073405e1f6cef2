"""What the package raises and warns with, and the checks of an option's value that raise it."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from numbers import Real


class SterbefallError(Exception):
    """A job could not be done, as when a render fails or R is missing. The command line exits with 1."""

    exit_code = 1


class InputError(SterbefallError, ValueError):
    """The input or an option is wrong. The message names cause and fix; the command line exits with 2."""

    exit_code = 2


class HeldBackError(SterbefallError):
    """An edition was not published, because its data look wrong. The command line exits with 3."""

    exit_code = 3


class SterbefallWarning(UserWarning):
    """The result stands, but its user should know this about it."""


class RefusedError(InputError):
    """The data allow no estimate for this date, though they may for another.

    `kind` is short-history, few-deliveries, slow-reporting, not-credible or no-such-lag.
    """

    def __init__(self, message: str, kind: str = "short-history") -> None:
        super().__init__(message)
        self.kind = kind


def whole_number(value: object, name: str, lowest: int, highest: int) -> int:
    """R hands over 52 as 52.0, so a float without a fraction is taken too."""
    if isinstance(value, Real) and lowest <= float(value) <= highest and float(value).is_integer():
        return int(float(value))
    option = "--" + name.replace("_", "-")
    raise InputError(f"{option} is {value!r}. Give a whole number from {lowest} to {highest}.")


def check_options(names: Iterable[str], known: Collection[str]) -> None:
    """Refuses a keyword that is no option, and suggests the one that may be meant."""
    for name in names:
        if name not in known:
            near = get_close_matches(name, known, n=1, cutoff=0.7)
            hint = f" Did you mean {near[0]!r}?" if near else ""
            raise InputError(f"There is no option {name!r}.{hint}")


def check_choice(value: object, name: str, choices: Iterable[object]) -> None:
    if value not in list(choices):
        raise InputError(f"{name} is {value!r}. Choose one of: {', '.join(map(str, choices))}.")
