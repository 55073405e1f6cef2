"""`sterbefall expected`"""

from typing import Annotated, Any

import typer

import sterbefall
from sterbefall.cli import options, terminal
from sterbefall.cli.reading import with_file_options


def _text(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@with_file_options
def command(
    deaths: Annotated[
        list[str], typer.Argument(metavar="DEATHS", help="Daily or weekly deaths, or a register.")
    ],
    year: Annotated[str, typer.Option("--year", metavar="YEAR", help="Such as 2020, or 2020-2022.")],
    population: Annotated[
        str | None, _text("FILE", "Inhabitants by age at 1 January or 31 December.")
    ] = None,
    region: Annotated[
        list[str] | None, _text("NAME", "Repeatable. Default: each region in the file.")
    ] = None,
    age_groups: Annotated[str | None, _text("GROUPS", "Default: 0-64,65+, or all without ages.")] = None,
    age_at: Annotated[str, _text("WHEN", "The file gives the age at death or at start-of-year.")] = "death",
    method: Annotated[str, _text("NAME", "vienna, median or regression.")] = "vienna",
    reference_years: Annotated[str | None, _text("YEARS", "Such as 2015-2019. Default: the last 5.")] = None,
    bounds: Annotated[str, _text("KIND", "poisson or overdispersed.")] = "poisson",
    level: options.Level = 0.99,
    degree: Annotated[int, _text("1|2", "Vienna method: the degree of the LOESS.")] = 2,
    complete_until: Annotated[str | None, _text("DATE", "Later deaths are not all reported yet.")] = None,
    sum_from: Annotated[str | None, _text("WEEK", "Sum the excess from here, such as 2020-W45.")] = None,
    sum_to: Annotated[str | None, _text("WEEK", "Sum the excess up to and with this week.")] = None,
    sum_out: Annotated[str | None, _text("PATH", "Write the sums, as --out does the weeks.")] = None,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    **reading: Any,
) -> None:
    """Compare each week's deaths with what earlier years lead one to expect."""
    result = sterbefall.expected(
        deaths[0] if len(deaths) == 1 else deaths,
        year=year,
        population=population,
        region=region or None,
        age_groups=age_groups,
        age_at=age_at,
        method=method,
        reference_years=reference_years,
        bounds=bounds,
        level=level,
        degree=degree,
        complete_until=complete_until,
        sum_from=sum_from,
        sum_to=sum_to,
        sum_out=sum_out,
        out=out,
        german=german,
        plot=plot,
        **reading,
    )
    if (sum_from or sum_to) and out and not sum_out:
        terminal.tell("Note: --out holds the weeks only. Write the sums with --sum-out PATH.")
    terminal.show(result, out or (sum_out if sum_out == "-" else None))
