"""`sterbefall trend`"""

from typing import Annotated, Any

import typer

import sterbefall
from sterbefall.cli import options, terminal
from sterbefall.cli.reading import with_file_options


def _text(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@with_file_options
def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A yearly, monthly or weekly series.")],
    method: Annotated[str, _text("NAME", "exponential, moving-average or holt-winters.")] = "exponential",
    alpha: Annotated[float | None, _text("A", "From 0 to 1. Default: the least one-step error.")] = None,
    window: Annotated[int | None, _text("STEPS", "Of the moving average. Default: the period, or 3.")] = None,
    weights: Annotated[str | None, _text("1,2,1", "Make the moving average a weighted one.")] = None,
    period: Annotated[int | None, _text("STEPS", "The cycle's length; 1 for none. Default: a year.")] = None,
    time: Annotated[str | None, _text("COLUMN", "The column of years, months or weeks.")] = None,
    value: Annotated[str | None, _text("COLUMN", "The column to smooth.")] = None,
    forecast: Annotated[int, _text("STEPS", "Continue the series by so many steps.")] = 0,
    high: Annotated[str | None, _text("NUMBERS", "Your own high continuation, a value per step.")] = None,
    low: Annotated[str | None, _text("NUMBERS", "Your own low continuation, a value per step.")] = None,
    cycle: Annotated[str | None, _text("NUMBERS", "Your own cycle, a value per step.")] = None,
    band: Annotated[float | None, _text("NUMBER", "Your own band: half its width.")] = None,
    forecast_out: Annotated[str | None, _text("PATH", "Write the forecast, as --out does the trend.")] = None,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    **reading: Any,
) -> None:
    """Smooth a series, and continue it."""
    result = sterbefall.trend(
        file,
        method=method,
        alpha=alpha,
        window=window,
        weights=weights,
        period=period,
        time=time,
        value=value,
        forecast=forecast,
        high=high,
        low=low,
        cycle=cycle,
        band=band,
        forecast_out=forecast_out,
        out=out,
        german=german,
        plot=plot,
        **reading,
    )
    if forecast and out and not forecast_out:
        terminal.tell("Note: --out holds the trend only. Write the forecast with --forecast-out PATH.")
    terminal.show(result, out or (forecast_out if forecast_out == "-" else None))
