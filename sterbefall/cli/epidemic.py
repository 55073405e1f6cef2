"""`sterbefall epidemic`"""

from typing import Annotated, Any

import typer

import sterbefall
from sterbefall.cli import options, terminal
from sterbefall.cli.reading import with_file_options


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@with_file_options
def command(
    cases: Annotated[str | None, typer.Argument(metavar="CASES", help="Daily cases by region.")] = None,
    regions: Annotated[str | None, _option("FILE", "Population, state, centroid and density.")] = None,
    as_of: Annotated[str | None, _option("DATE", "Read only earlier days. Default: read all.")] = None,
    weeks: Annotated[int, _option("N", "How far to look ahead, from 1 to 12.")] = 4,
    config: Annotated[str | None, _option("FILE.toml", "Your own assumptions and scenarios.")] = None,
    ages: Annotated[str | None, _option("FILE", "The country's cases by age group.")] = None,
    hospital: Annotated[str | None, _option("FILE", "Admissions, by the case's report date.")] = None,
    icu: Annotated[str | None, _option("FILE", "Occupied ICU beds.")] = None,
    deaths: Annotated[str | None, _option("FILE", "Deaths, by the date of their own report.")] = None,
    bounds: Annotated[
        str, _option("KIND", "calibrated on past errors, or those of the paper.")
    ] = "calibrated",
    example: Annotated[bool, typer.Option("--example", help="Use the simulated example.")] = False,
    report: Annotated[str | None, _option("FOLDER", "Write the German document, as HTML and PDF.")] = None,
    engine: Annotated[str, _option("NAME", "Of the document: auto, quarto or embedded.")] = "auto",
    templates: Annotated[str | None, _option("FOLDER", "Your own templates, from `templates`.")] = None,
    settings: Annotated[str | None, _option("FILE.toml", "The document's office, authors and logo.")] = None,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    **reading: Any,
) -> None:
    """Look ahead in an epidemic: R, cases, beds and deaths by region and scenario."""
    result = sterbefall.epidemic(
        cases,
        regions=regions,
        as_of=as_of,
        weeks=weeks,
        config=config,
        ages=ages,
        hospital=hospital,
        icu=icu,
        deaths=deaths,
        bounds=bounds,
        example=example,
        report=report,
        engine=engine,
        templates=templates,
        settings=settings,
        out=out,
        german=german,
        plot=plot,
        **reading,
    )
    terminal.show(result, out)
    if report is not None:
        terminal.tell(f"Wrote epidemic.html, epidemic.pdf and epidemic.csv to {report}")
