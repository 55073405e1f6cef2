"""`epidemic`: look ahead from the reported cases of all regions to infections, beds and deaths."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Unpack

import pandas as pd

from sterbefall import notes
from sterbefall.api import options
from sterbefall.api.result import Result
from sterbefall.epidemiology import results
from sterbefall.epidemiology.config import read_config
from sterbefall.epidemiology.inputs import EXAMPLE, read_epidemic
from sterbefall.epidemiology.model import chain
from sterbefall.epidemiology.model.projection import QUANTITIES, Projection, project
from sterbefall.errors import InputError, check_choice, whole_number
from sterbefall.files.options import Data, FileOptions, PathLike, parse_options
from sterbefall.files.writing.output import Outputs, write_table
from sterbefall.weeks import DateLike, parse_day, to_date

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sterbefall.publication.render.renderer import Renderer

_MOST_WEEKS = 12
_METHODS = ("adjusted", "paper")
_BOUNDS = ("calibrated", "paper")


@dataclass(frozen=True, eq=False, repr=False)
class EpidemicResult(Result):
    """`parameters` says which values were estimated and which assumed. `history` is the country's past."""

    parameters: pd.DataFrame
    history: pd.DataFrame
    _projection: Projection

    def summary(self) -> str:
        """The country's outlook by scenario and week, as rounded text."""
        fit = self._projection.fit
        kind = "calibrated on past errors" if self._projection.calibrated else "from the interval of R alone"
        head = (
            f"{'Simulated epidemic' if fit.data.simulated else 'Epidemic'} in {len(fit.past):,} region(s), "
            f"as of {to_date(fit.as_of)}. Scenarios are assumptions, not predictions.\n"
            f"In brackets: 90% bounds, {kind}. R and beds are those of the week's last day."
        )
        marks = {quantity: f"{quantity} (assumed)" for quantity in self._projection.assumed}
        return f"{head}\n\n{self._weeks().rename(columns=marks).to_string(index=False)}"

    def _weeks(self) -> pd.DataFrame:
        fit, values = self._projection.fit, results.weekly(self._projection)
        rows = []
        for s, scenario in enumerate(fit.settings.scenarios):
            for week in range(values.shape[-1]):
                cells = dict(zip(QUANTITIES, values[:, s, :, week].T, strict=True))
                start = {"scenario": scenario.name, "week from": to_date(fit.as_of + 7 * week)}
                counts = {q: "{:,.0f} ({:,.0f}-{:,.0f})".format(*cells[q]) for q in QUANTITIES[2:]}
                rows.append(start | {"r": f"{cells['r'][0]:.2f}"} | counts)
        return pd.DataFrame(rows)

    def plot(self) -> "Figure":
        """The country's past and its outlook in each scenario."""
        from sterbefall.epidemiology.figures import overview

        return overview(self._projection)


@options.documented
def epidemic(
    data: Annotated[Data | None, "CASES", "Daily cases by region."] = None,
    *,
    regions: Annotated[Data | None, "FILE", "Population, state, centroid and density."] = None,
    as_of: Annotated[DateLike | None, "DATE", "Read only earlier days. Default: read all."] = None,
    weeks: Annotated[int, "N", "How far to look ahead, from 1 to 12."] = 4,
    config: Annotated[PathLike | None, "FILE.toml", "Your own assumptions and scenarios."] = None,
    ages: Annotated[Data | None, "FILE", "The country's cases by age group."] = None,
    hospital: Annotated[Data | None, "FILE", "Admissions, by the case's report date."] = None,
    icu: Annotated[Data | None, "FILE", "Occupied ICU beds."] = None,
    deaths: Annotated[Data | None, "FILE", "Deaths, by the date of their own report."] = None,
    bounds: Annotated[str, "KIND", "calibrated on past errors, or those of the paper."] = "calibrated",
    method: Annotated[str, "NAME", "adjusted to the observed series, or paper."] = "adjusted",
    example: options.Example = False,
    report: Annotated[PathLike | None, "FOLDER", "Write the German document, as HTML and PDF."] = None,
    engine: options.Engine = "auto",
    templates: options.Templates = None,
    settings: options.SettingsFile = None,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    **reading: Unpack[FileOptions],
) -> EpidemicResult:
    """R, infections, cases, beds and deaths for each region and scenario, `weeks` weeks beyond `as_of`.

    The series `ages`, `hospital`, `icu` and `deaths` replace assumed probabilities.
    """
    parse_options(reading, FileOptions)
    weeks = whole_number(weeks, "weeks", 1, _MOST_WEEKS)
    check_choice(method, "method", _METHODS)
    check_choice(bounds, "bounds", _BOUNDS)
    day = None if as_of is None else parse_day(as_of, "as_of")
    series = {"ages": ages, "hospital": hospital, "icu": icu, "deaths": deaths}
    if example:
        _check_alone([data, regions, *series.values()])
        data, regions, config = (
            EXAMPLE / "cases.csv.gz",
            EXAMPLE / "regions.csv",
            config or EXAMPLE / "config.toml",
        )
        series = {name: EXAMPLE / f"{name}.csv" for name in series}
    if data is None or regions is None:
        raise InputError("Give the cases and, with --regions, the regions. Or try --example.")
    inputs = [data, regions, config, *series.values()]
    outputs = Outputs(out, plot, german, inputs)
    renderer = _prepare_report(report, engine, templates, settings, inputs)
    assumptions = read_config(config)

    observations, on_input = read_epidemic(data, regions, series, **reading)
    day = int(observations.rows.day.max()) + 1 if day is None else day
    fit = chain.fit_model(observations, assumptions, day, weeks)
    projection = project(fit, calibrate=bounds == "calibrated", adjust=method == "adjusted")
    remarks = [*on_input, *results.remarks(projection, bounds == "calibrated")]
    result = EpidemicResult(
        results.result_table(projection),
        notes.announce([*remarks, *(renderer.notes if renderer else ())]),
        results.parameter_table(fit),
        results.history_table(fit),
        projection,
    )
    if renderer:
        _render(renderer, result, remarks, german)
    outputs.write(result.table, result.plot)
    return result


def _check_alone(files: list[object]) -> None:
    if any(file is not None for file in files):
        raise InputError("The example brings its own data. Give either your files or --example.")


def _prepare_report(
    report: PathLike | None,
    engine: str,
    templates: PathLike | None,
    settings: PathLike | None,
    inputs: object,
) -> "Renderer | None":
    if report is None:
        if engine != "auto" or templates is not None or settings is not None:
            raise InputError("engine, templates and settings belong to the document. Add --report FOLDER.")
        return None
    from sterbefall.publication.render.renderer import prepare

    return prepare("epidemic", report, engine=engine, templates=templates, settings=settings, inputs=inputs)


def _render(renderer: "Renderer", result: EpidemicResult, remarks: list[notes.Note], german: bool) -> None:
    from sterbefall.epidemiology.content import content

    country = result.table[result.table["region"] == results.TOTAL]
    renderer.render(
        content(result._projection, remarks),
        other_files={"epidemic.csv": lambda path: write_table(country, path, german=german)},
    )
