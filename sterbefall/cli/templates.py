from typing import Annotated

import typer

import sterbefall
from sterbefall.cli import terminal


def command(out: Annotated[str, typer.Argument(metavar="FOLDER", help="Where the copies go.")]) -> None:
    """Copy the publication's text, layout and settings, to edit them."""
    folder = sterbefall.templates(out)
    terminal.tell(
        f"Wrote the templates to {folder}. Edit settings.toml and weekly.qmd, then give it as --templates."
    )
