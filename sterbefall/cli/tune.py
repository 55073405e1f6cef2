from typing import Annotated, Any

import typer

import sterbefall
from sterbefall.cli import options, terminal
from sterbefall.cli.reading import Files, with_reading_options


@with_reading_options
def command(
    data: Files,
    as_of: options.AsOf = None,
    max_delay: options.MaxDelay = 52,
    out: Annotated[str | None, typer.Option(metavar="P.json", help="Save the parameters.")] = None,
    **reading: Any,
) -> None:
    """Choose the Berlin method's parameters."""
    terminal.show(sterbefall.tune(data, as_of=as_of, max_delay=max_delay, out=out, **reading), out)
