"""Options that several commands share."""

from typing import Annotated

import typer

AsOf = Annotated[
    str | None,
    typer.Option(
        metavar="DATE", help="Data date. Default: the next usual reporting day after the newest report."
    ),
]
Out = Annotated[
    str | None,
    typer.Option(
        metavar="PATH", help="Write .csv, .xlsx, .parquet, .json or .rds; - is CSV on standard output."
    ),
]
German = Annotated[bool, typer.Option("--german", help="Write CSV for German Excel.")]
Plot = Annotated[
    str | None, typer.Option(metavar="PATH", help="Also draw the result, as .png, .svg or .pdf.")
]
MaxDelay = Annotated[int, typer.Option(metavar="WEEKS", help="Count deaths reported within this many weeks.")]
Level = Annotated[float, typer.Option(help="Probability that the interval holds the true count.")]
Holidays = Annotated[
    str | None, typer.Option(metavar="REGION", help="Public holidays that slow reporting, such as DE-BE.")
]
Seed = Annotated[int, typer.Option(help="Seed of the random draws.")]
Window = Annotated[int | None, typer.Option(metavar="WEEKS", help="Berlin method: fix the window.")]
Offset = Annotated[int | None, typer.Option(metavar="WEEKS", help="Berlin method: fix the window's offset.")]
Parameters = Annotated[str | None, typer.Option(metavar="P.json", help="Berlin method: a file from `tune`.")]
Method = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="auto (default), berlin, regression, moving-average, combination, chain-ladder "
        "or exponential-smoothing.",
    ),
]
