"""Runs the `sterbefall` command: finds the subcommand, and prints errors and notes as plain messages."""

import atexit
import gc
import os
import sys
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from sterbefall import progress
from sterbefall.cli import terminal
from sterbefall.errors import SterbefallError, SterbefallWarning
from sterbefall.version import __version__

# What each command does, and an example of its arguments. Each but `r` is the public function of that name.
# The lines stand here so that --help need not load them.
COMMANDS = {
    "check": ("Say how a register is read, and what looks wrong.", "meldungen.csv --holidays DE-BE"),
    "nowcast": (
        "Estimate the deaths of the newest weeks.",
        "meldungen.csv --holidays DE-BE --out weeks.xlsx",
    ),
    "init": (
        "Start a project for the weekly publication.",
        "berlin --register meldungen.csv --holidays DE-BE",
    ),
    "publish": ("Draft or publish a project's next edition.", "berlin --as-of 2025-02-18 --draft"),
    "report": ("Write one edition's files, without a project.", "meldungen.csv --by age --out edition"),
    "templates": ("Copy the publication's text and layout, to edit them.", "vorlagen"),
    "backtest": ("Repeat the nowcast for past dates, and score it.", "meldungen.csv --method all --step 4"),
    "tune": ("Choose the Berlin method's parameters.", "meldungen.csv --out parameter.json"),
    "expected": (
        "Compare weekly deaths with the expected ones.",
        "meldungen.csv --year 2024 --method robust",
    ),
    "trend": ("Smooth a series, and continue it.", "months.csv --forecast 6 --plot trend.png"),
    "epidemic": ("Look ahead in an epidemic: R, cases, beds and deaths.", "--example --plot outlook.png"),
    "r": ("Run an R script with nowcast() and the others defined.", "dienstag.R meldungen.csv"),
}
_STYLE: dict[str, Any] = {
    "add_completion": False,
    "pretty_exceptions_enable": False,
    "rich_markup_mode": None,
}


class _Commands(TyperGroup):
    """Loads only the command that is asked for."""

    def get_command(self, ctx: Any, name: str) -> Any:
        if name not in COMMANDS:
            return None
        if name != "r":  # our matrices are small, and more threads only get in each other's way
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        from sterbefall.cli.commands import Command, command_for

        single = typer.Typer(**_STYLE)
        purpose, example = COMMANDS[name]
        declare = single.command(
            name,
            cls=Command,
            help=purpose,
            epilog=f"sterbefall {name} {example}",
            # Everything after an R script's name is the script's, --help included.
            context_settings={"allow_interspersed_args": name != "r"},
        )
        declare(command_for(name))
        return typer.main.get_command(single)

    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, purpose) for name, (purpose, _) in COMMANDS.items()])


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="For its options and an example: sterbefall COMMAND --help",
    **_STYLE,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"sterbefall {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Estimate weekly deaths while reports are still coming in, and publish the result."""


def main() -> None:
    """Runs the command line, and ends the process with the exit code of any error."""
    # Arrow's own allocator reserves a gigabyte at once, which fails under a memory limit.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Imports and figures make so many small objects that looking for garbage would take a tenth of the time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # and a last search, when all is written, would take almost a second
    terminal.tolerate_any_character()
    progress.reporter.set(terminal.progress_bar)
    with warnings.catch_warnings():
        warnings.simplefilter("always", SterbefallWarning)
        warnings.showwarning = terminal.show_warning
        try:
            # On Windows, typer would put the folder's file names in the place of --sheet "*".
            app(prog_name="sterbefall", windows_expand_args=False)
        except SterbefallError as error:
            terminal.tell(f"Error: {error}")
            sys.exit(error.exit_code)
