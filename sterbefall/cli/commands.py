"""Makes a command of a public function, with a flag for each of its options."""

import inspect
import os
from collections.abc import Callable
from contextlib import nullcontext
from glob import glob
from importlib import import_module
from typing import Annotated, Any, get_args

import typer

from sterbefall.api.options import Option, options_of
from sterbefall.cli import endings, terminal

_FILES = ("FILE...", "DEATHS...")


def command_for(name: str) -> Callable[..., None]:
    """Returns the function from which typer makes the command of this name."""
    if name == "r":
        return _run_r
    function = getattr(import_module("sterbefall"), name)
    options = options_of(function)

    def command(**given: Any) -> None:
        files = {option.name: _matching(given[option.name]) for option in options if option.metavar in _FILES}
        arguments = {key: _plain(value) for key, value in (given | files).items()}
        with terminal.warnings_last() if name == "publish" else nullcontext():
            getattr(endings, name, endings.show)(function(**arguments), arguments)

    # Typer reads the signature.
    parameters = [_parameter(option) for option in options]
    vars(command)["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _run_r(
    script: Annotated[str, typer.Argument(metavar="SCRIPT.R", help="The R script; - is standard input.")],
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="ARGS", help="For commandArgs(trailingOnly = TRUE).")
    ] = None,
) -> None:
    """Runs `sterbefall r`, the one command that is no public function."""
    from sterbefall.rbridge.script import run

    run(script, arguments or [])


def _matching(names: list[str] | None) -> list[str]:
    """Expands patterns such as *.csv, which the shells of Windows leave to the program."""
    found = []
    for name in names or ():
        matches = [] if os.path.lexists(name) else sorted(glob(name, recursive=True))  # noqa: PTH207
        found += matches or [name]
    return found


def _plain(value: object) -> object:
    """A flag that may be repeated gives a list, even where it stands once or not at all."""
    if isinstance(value, list) and len(value) < 2:
        return value[0] if value else None
    return value


def _parameter(option: Option) -> inspect.Parameter:
    shown: dict[str, Any] = {"metavar": option.metavar.strip("[.]") or None, "help": option.help}
    flag = "--" + option.name.rstrip("_").replace("_", "-")
    declared = typer.Argument(**shown) if option.is_positional else typer.Option(flag, **shown)
    annotation = Annotated[_typed_as(option), declared]  # type: ignore[valid-type]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=annotation
    )


def _typed_as(option: Option) -> Any:
    """Switches and plain numbers are converted here. All else reaches the function as text."""
    if option.metavar.endswith("..."):
        return list[str]
    kinds = set(get_args(option.type) or [option.type]) - {type(None)}
    return kinds.pop() if kinds in ({bool}, {int}, {float}) else str
