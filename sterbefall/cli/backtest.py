from typing import Annotated, Any

import typer

import sterbefall
from sterbefall.cli import options, terminal
from sterbefall.cli.reading import Files, with_reading_options


@with_reading_options
def command(
    data: Files,
    from_: Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first as-of date.")] = None,
    to: Annotated[str | None, typer.Option(metavar="DATE", help="The last as-of date.")] = None,
    step: Annotated[int, typer.Option(metavar="WEEKS", help="Weeks between the dates.")] = 1,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="A method of `nowcast`, or all to rank them.")
    ] = None,
    window: options.Window = None,
    offset: options.Offset = None,
    max_delay: options.MaxDelay = 52,
    level: options.Level = 0.95,
    holidays: options.Holidays = None,
    seed: options.Seed = 1,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    **reading: Any,
) -> None:
    """Repeat the nowcast for past dates and score it."""
    result = sterbefall.backtest(
        data,
        from_=from_,
        to=to,
        step=step,
        method=method,
        window=window,
        offset=offset,
        max_delay=max_delay,
        level=level,
        holidays=holidays,
        seed=seed,
        out=out,
        german=german,
        plot=plot,
        **reading,
    )
    if out not in (None, "-"):
        terminal.show(result)  # the file holds the nowcasts, and the scores are still wanted
    terminal.show(result, out)
