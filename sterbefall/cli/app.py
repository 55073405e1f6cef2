"""Runs the `sterbefall` command: finds the subcommand, and prints errors and notes as plain messages."""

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

# Each but `r` is the public function of that name. The lines stand here so that --help need not load them.
COMMANDS = {
    "nowcast": "Estimate the deaths of the newest weeks.",
    "report": "Write the German weekly publication, as a web page and a PDF.",
    "init": "Start a project, which holds all options of the weekly job.",
    "publish": "Add this week's edition to a project, unless its data look wrong.",
    "check": "Say how a register is read, and what looks wrong.",
    "backtest": "Repeat the nowcast for past dates and score it.",
    "tune": "Choose the Berlin method's parameters.",
    "templates": "Copy the publication's text, layout and settings, to edit them.",
    "expected": "Compare each week's deaths with what earlier years lead one to expect.",
    "trend": "Smooth a series, and continue it.",
    "epidemic": "Look ahead in an epidemic: R, cases, beds and deaths.",
    "r": "Run an R script as Rscript does, with nowcast() and the others defined.",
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
        from sterbefall.cli.commands import command_for

        single = typer.Typer(**_STYLE)
        # Everything after an R script's name is the script's, --help included.
        declare = single.command(
            name, help=COMMANDS[name], context_settings={"allow_interspersed_args": name != "r"}
        )
        declare(command_for(name))
        return typer.main.get_command(single)

    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


app = typer.Typer(
    cls=_Commands, no_args_is_help=True, context_settings={"help_option_names": ["-h", "--help"]}, **_STYLE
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
