"""Makes a command of a public function, with a flag for each of its options."""

import inspect
import os
import textwrap
from collections.abc import Callable
from contextlib import nullcontext
from glob import glob
from importlib import import_module
from typing import Annotated, Any, get_args

import typer
from typer.core import TyperCommand

from sterbefall.api.options import Option, by_heading, options_of
from sterbefall.cli import endings, terminal

_FILES = ("FILE...", "DEATHS...")
_INDENT = 26  # where the explanations begin in --help
_WIDTH = 79


class Command(TyperCommand):
    """Writes a command's --help: its options under their headings, and its example."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Names the arguments for the line of usage."""
        return ["[OPTIONS]", *(one.usage for one in options_of(function_of(self.name)) if one.is_positional)]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Wraps the lines itself, since typer would break names such as chain-ladder at the hyphen."""
        self.format_usage(ctx, formatter)
        formatter.write(f"\n{self.help}\n")
        for heading, options in by_heading(options_of(function_of(self.name))).items():
            formatter.write(f"\n{heading}:\n" + "".join(map(_help_line, options)))
        formatter.write(f"\nExample:\n  {self.epilog}\n")


def _help_line(option: Option) -> str:
    start = f"  {option.usage} ".ljust(_INDENT)
    indents: dict[str, Any] = {"initial_indent": start, "subsequent_indent": " " * _INDENT}
    return textwrap.fill(option.explanation, _WIDTH, break_on_hyphens=False, **indents) + "\n"


def function_of(name: str | None) -> Callable[..., Any]:
    """Returns the function whose signature declares the options of this command."""
    return _run_r if name == "r" else getattr(import_module("sterbefall"), str(name))


def command_for(name: str) -> Callable[..., None]:
    """Returns the function from which typer makes the command of this name."""
    function = function_of(name)
    options = options_of(function)

    def run(**given: Any) -> None:
        files = {option.name: _matching(given[option.name]) for option in options if option.metavar in _FILES}
        arguments = {key: _plain(value) for key, value in (given | files).items()}
        with terminal.warnings_last() if name == "publish" else nullcontext():
            getattr(endings, name, endings.show)(function(**arguments), arguments)

    # Typer reads the signature.
    command = (lambda **given: function(**given)) if name == "r" else run
    parameters = [_parameter(option) for option in options]
    vars(command)["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _run_r(
    script: Annotated[str, "SCRIPT.R", "The R script; - is standard input."],
    arguments: Annotated[list[str] | None, "ARGS...", "For commandArgs(trailingOnly = TRUE)."] = None,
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
    metavar = option.metavar.strip("[.]")
    declared = typer.Argument(metavar=metavar) if option.is_positional else typer.Option(option.flag)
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
