"""`report`: the weekly publication."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from sterbefall import weeks
from sterbefall.api import options
from sterbefall.api.check import Strict
from sterbefall.api.result import Result
from sterbefall.api.steps import FILES, begin, late_notes, write
from sterbefall.api.tune import SavedParameters
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import DEFAULT_BASELINE
from sterbefall.edition.gate import hold_back
from sterbefall.edition.masking import mask
from sterbefall.errors import InputError
from sterbefall.files.example import example_register
from sterbefall.files.options import Data, PathLike, ReadOptions
from sterbefall.notes import announce
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.project.order import Order
from sterbefall.publication import german as language
from sterbefall.publication.render import prepare
from sterbefall.publication.render.folder import check_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NAMED = 4  # files that the summary lists


@dataclass(frozen=True, eq=False, repr=False)
class Report(Result):
    """`files` begin with the web page, the PDF, the table and the record; `engine` rendered them."""

    files: tuple[Path, ...]
    engine: str
    _edition: Edition

    def summary(self) -> str:
        """The newest week's estimate, and the files that were written."""
        newest, edition = self.table.iloc[-1], self._edition
        mark = "Simulated data. " if edition.simulated else ""
        written = [f"Wrote {file}" for file in self.files[:_NAMED]]
        if more := self.files[_NAMED:]:
            written.append(f"and {len(more)} more in {more[0].parent}")
        return (
            f"{mark}As of {weeks.to_date(edition.as_of)}, "
            f"{newest['iso_week']} had an estimated {newest['estimate']:,.0f} deaths "
            f"({100 * edition.level:g}% interval {newest['lower']:,.0f} to {newest['upper']:,.0f}, "
            f"method {edition.method}).\n" + "\n".join(written or ["Nothing was written."])
        )

    def plot(self) -> "Figure":
        """Figure g of the publication."""
        from sterbefall.publication.drawing import drawn
        from sterbefall.publication.weekly.result_figures import draw_g

        return drawn(partial(draw_g, self._edition), language, self._edition.simulated)


@options.documented
def report(
    data: options.RegisterOrNone = None,
    *,
    example: options.Example = False,
    as_of: options.AsOf = None,
    method: options.Method = None,
    window: options.Window = None,
    offset: options.Offset = None,
    parameters: SavedParameters = None,
    max_delay: options.MaxDelay = NowcastOptions.max_delay,
    level: options.Level = NowcastOptions.level,
    holidays: options.Holidays = None,
    seed: options.Seed = NowcastOptions.seed,
    history: Annotated[Data | None, "FILE", "Deaths of earlier years, for the expected band."] = None,
    history_region: Annotated[str | None, "NAME", "The region to take from it."] = None,
    reference_years: Annotated[
        str | Sequence[int] | None, "YEARS", "The years that count as usual, such as 2015-2019."
    ] = None,
    settings: options.SettingsFile = None,
    templates: options.Templates = None,
    engine: options.Engine = "auto",
    out: Annotated[PathLike, "DIR", "The folder for page, PDF, table and record."] = "site",
    german: options.German = False,
    partial_week: options.PartialWeek = False,
    lags: options.Lags = None,
    temperature: options.Temperature = None,
    indicator: options.Indicator = None,
    baseline: Annotated[
        str, "NAME", "The expected deaths: robust, vienna, median or regression."
    ] = DEFAULT_BASELINE,
    population: Annotated[
        Data | None, "FILE", "Inhabitants by year and age, for the expected deaths."
    ] = None,
    by: Annotated[
        str | Sequence[str] | None,
        "COLUMN...",
        "Also publish by age, sex, district or another column. Repeatable.",
    ] = None,
    strict: Strict = False,
    **reading: Unpack[ReadOptions],
) -> Report:
    """Write the German weekly publication into the folder `out`: web page, PDF, table and result record.

    Its numbers are those of `nowcast` with the same options. The files have counts of 1 or 2 masked, and the
    result's table has not. All files are replaced, or none is.
    """
    if (data is None) != bool(example):
        raise InputError("Give either a register, or --example for the simulated one.")
    order = Order(
        register=example_register() if data is None else data,
        reading=reading,
        method=method,
        window=window,
        offset=offset,
        parameters=parameters,
        max_delay=max_delay,
        level=level,
        holidays=holidays,
        seed=seed,
        partial_week=partial_week,
        lags=lags,
        temperature=temperature,
        indicator=indicator,
        baseline=baseline,
        history=history,
        history_region=history_region,
        reference_years=reference_years,
        population=population,
        by=by,
    )
    inputs = (order.files, settings)
    job = prepare("weekly", out, engine=engine, templates=templates, settings=settings, inputs=inputs)
    check_folder(job.out, FILES, inputs)
    told = announce(job.notes)
    draft = begin(order, as_of)
    if strict:
        hold_back(draft.faults(), "Mend the export, or leave out --strict.")
    edition = draft.compute()
    public = mask(edition)
    told += announce([*draft.nowcaster.options.notes, *public.notes])
    files = write(public, replace(job, inputs=(inputs, draft.register.origin.paths)), german)
    return Report(edition.table, told + late_notes(job), files, job.engine.name, public)
