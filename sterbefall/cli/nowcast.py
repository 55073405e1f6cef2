from typing import Annotated, Any

import typer

import sterbefall
from sterbefall.cli import options, terminal
from sterbefall.cli.reading import Files, with_reading_options


@with_reading_options
def command(
    data: Files,
    as_of: options.AsOf = None,
    method: options.Method = None,
    window: options.Window = None,
    offset: options.Offset = None,
    parameters: options.Parameters = None,
    max_delay: options.MaxDelay = 52,
    level: options.Level = 0.95,
    by: Annotated[str | None, typer.Option(metavar="COLUMN", help="Also estimate each group in it.")] = None,
    holidays: options.Holidays = None,
    seed: options.Seed = 1,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    **reading: Any,
) -> None:
    """Estimate the deaths of the newest weeks."""
    result = sterbefall.nowcast(
        data,
        as_of=as_of,
        method=method,
        window=window,
        offset=offset,
        parameters=parameters,
        max_delay=max_delay,
        level=level,
        by=by,
        holidays=holidays,
        seed=seed,
        out=out,
        german=german,
        plot=plot,
        **reading,
    )
    terminal.show(result, out)
