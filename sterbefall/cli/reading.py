"""The flags of all commands that read a file."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer

Command = TypeVar("Command", bound=Callable[..., Any])

Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE", help="The register: a file, several, a folder, or - for standard input."),
]


def _flag(name: str, kind: Any, metavar: str, text: str) -> inspect.Parameter:
    option = typer.Option(f"--{name.replace('_', '-')}", metavar=metavar or None, help=text)
    default = False if kind is bool else None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option]
    )


_FILE_FLAGS = (
    _flag("column", list[str] | None, "NAME=HEADER", "Name a column, as in death_date=Todestag. Repeatable."),
    _flag("sheet", list[str] | None, "NAME", "The sheet of a workbook. Repeatable; * takes all that fit."),
    _flag("encoding", str | None, "NAME", "The encoding of a text file, such as cp850."),
    _flag("delimiter", str | None, "NAME", "comma, semicolon, tab or bar."),
    _flag("date_order", str | None, "ORDER", "dmy, mdy or ymd, where the dates leave it open."),
    _flag("timezone", str | None, "ZONE", "Turn times that carry a zone into dates of this one."),
    _flag("decimal", str | None, "MARK", "comma or point, where the numbers leave it open."),
    _flag("skip_bad_rows", bool, "", "Leave out rows that cannot be read, and count them."),
)
_REGISTER_FLAGS = (
    _flag("layout", str | None, "KIND", "reports, or snapshots of cumulative counts."),
    _flag("repeated", str | None, "ACTION", "keep or drop a delivery that is given twice."),
)


def _with(command: Command, flags: tuple[inspect.Parameter, ...]) -> Command:
    """Typer reads the signature, so the flags take the place of `**reading` there."""
    signature = inspect.signature(command)
    own = [
        parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD
    ]
    vars(command)["__signature__"] = signature.replace(parameters=[*own, *flags])
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in [*own, *flags]}
    return command


def with_reading_options(command: Command) -> Command:
    """For a command that reads a register and takes `**reading`."""
    return _with(command, _FILE_FLAGS + _REGISTER_FLAGS)


def with_file_options(command: Command) -> Command:
    """For a command that reads other tables and takes `**reading`."""
    return _with(command, _FILE_FLAGS)
