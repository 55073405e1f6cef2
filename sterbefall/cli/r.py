from typing import Annotated

import typer

# Everything after the script's name is the script's, --help included.
SETTINGS = {"context_settings": {"allow_interspersed_args": False}}


def command(
    script: Annotated[str, typer.Argument(metavar="SCRIPT.R", help="The R script; - is standard input.")],
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="ARGS", help="For commandArgs(trailingOnly = TRUE).")
    ] = None,
) -> None:
    """Run an R script as Rscript does, with nowcast() and the others defined."""
    from sterbefall.rbridge.script import run

    run(script, arguments or [])
