from typing import Annotated, Any

import typer

import sterbefall
from sterbefall.cli import options, terminal
from sterbefall.cli.reading import with_reading_options


@with_reading_options
def command(
    data: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE", help="The register: a file, several, a folder, or - for standard input."
        ),
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Use the simulated example register.")] = False,
    out: Annotated[
        str, typer.Option(metavar="DIR", help="The folder for page, PDF, table and record.")
    ] = "site",
    as_of: options.AsOf = None,
    method: options.Method = None,
    window: options.Window = None,
    offset: options.Offset = None,
    parameters: options.Parameters = None,
    max_delay: options.MaxDelay = 52,
    level: options.Level = 0.95,
    holidays: options.Holidays = None,
    seed: options.Seed = 1,
    history: Annotated[
        str | None, typer.Option(metavar="FILE", help="Deaths of earlier years, for the expected band.")
    ] = None,
    history_region: Annotated[
        str | None, typer.Option(metavar="NAME", help="The region to take from it.")
    ] = None,
    reference_years: Annotated[
        str | None, typer.Option(metavar="YEARS", help="The years that count as usual, such as 2015-2019.")
    ] = None,
    settings: Annotated[
        str | None, typer.Option(metavar="FILE.toml", help="Title, region, office, authors and logo.")
    ] = None,
    templates: Annotated[
        str | None, typer.Option(metavar="DIR", help="Your edited copy from `sterbefall templates`.")
    ] = None,
    engine: Annotated[str, typer.Option(metavar="NAME", help="auto, quarto or embedded.")] = "auto",
    german: options.German = False,
    **reading: Any,
) -> None:
    """Write the German weekly publication, as a web page and a PDF."""
    result = sterbefall.report(
        data or None,
        example=example,
        as_of=as_of,
        method=method,
        window=window,
        offset=offset,
        parameters=parameters,
        max_delay=max_delay,
        level=level,
        holidays=holidays,
        seed=seed,
        history=history,
        history_region=history_region,
        reference_years=reference_years,
        settings=settings,
        templates=templates,
        engine=engine,
        out=out,
        german=german,
        **reading,
    )
    terminal.show(result)
