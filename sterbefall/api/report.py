"""`report` writes the weekly publication."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import pandas as pd

from sterbefall import weeks
from sterbefall.api import options
from sterbefall.api.result import Result
from sterbefall.edition.edition import Edition
from sterbefall.edition.gate import examine_export, examine_result, hold_back
from sterbefall.edition.masking import mask
from sterbefall.errors import InputError
from sterbefall.files.example import example_register
from sterbefall.files.nowcast_files import NowcastFiles
from sterbefall.files.options import PathLike
from sterbefall.files.writing.output import check_folder
from sterbefall.notes import announce
from sterbefall.nowcasting.options import NOT_FOR_PUBLICATION, NowcastOptions, declared, take
from sterbefall.project.pipeline import (
    FILES,
    EditionOptions,
    compute_edition,
    read_inputs,
    write_edition,
)
from sterbefall.publication.render.renderer import prepare
from sterbefall.publication.wording import GERMAN

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NAMED = 4  # files that the summary lists
_WAY_OUT = "Mend the export, or leave out --strict. `sterbefall check` says more."


@dataclass(frozen=True, eq=False, repr=False)
class Report(Result):
    """`files` begin with the web page, the PDF, the table and the record; `engine` rendered them."""

    files: tuple[Path, ...]
    engine: str
    _edition: Edition
    _outcome: str = ""  # what the summary says in place of the list of files

    def summary(self) -> str:
        """Names the newest week's estimate, and the files that were written."""
        newest, edition = self.table.iloc[-1], self._edition
        mark = "Simulated data. " if edition.simulated else ""
        estimate, lower, upper = (
            "(masked)" if pd.isna(value) else f"{value:,.0f}"
            for value in newest[["estimate", "lower", "upper"]]
        )
        written = [f"Wrote {file}" for file in self.files[:_NAMED]]
        if more := self.files[_NAMED:]:
            written.append(f"and {len(more)} more in {more[0].parent}")
        return (
            f"{mark}As of {weeks.to_date(edition.as_of)}, "
            f"{newest['iso_week']} had an estimated {estimate} deaths "
            f"({100 * edition.level:g}% interval {lower} to {upper}, method {edition.method}).\n"
        ) + (self._outcome or "\n".join(written))

    def plot(self) -> "Figure":
        """Draws figure g of the publication."""
        from sterbefall.publication.drawing import drawn
        from sterbefall.publication.weekly.result_figures import draw_g

        return drawn(partial(draw_g, self._edition), GERMAN, self._edition.simulated)


@options.with_options(NowcastOptions, NowcastFiles, EditionOptions, without=NOT_FOR_PUBLICATION)
def report(
    data: options.RegisterOrNone = None,
    *,
    example: options.Example = False,
    as_of: options.AsOf = None,
    method: options.Method = None,
    settings: options.SettingsFile = None,
    templates: options.Templates = None,
    engine: options.Engine = "auto",
    out: Annotated[PathLike, "DIR", "The folder for the edition's files."] = "site",
    german: options.German = False,
    strict: options.Strict = False,
    **keywords: Any,
) -> Report:
    """Write one edition into the folder `out`: bulletins, article, workbook, figures, tables and record.

    Its numbers are those of `nowcast` with the same options. The files have counts of 1 or 2 masked, and the
    result's table has not. All files are replaced, or none is.
    """
    options.check_names(report, keywords)
    if (data is None) != bool(example):
        raise InputError("Give either a register, or --example for the simulated one.")
    nowcast, nowcast_files = take(NowcastOptions, keywords), take(NowcastFiles, keywords)
    own = {name: keywords.pop(name) for name in declared(EditionOptions) if name in keywords}
    register = example_register() if data is None else data
    asked = EditionOptions(register, keywords, nowcast, nowcast_files, method, **own)
    inputs = (asked.paths, settings)
    renderer = prepare("weekly", out, engine=engine, templates=templates, settings=settings, inputs=inputs)
    check_folder(renderer.out, FILES, inputs)
    notes = announce(renderer.notes)
    nowcaster = read_inputs(asked)
    if strict:
        hold_back(examine_export(nowcaster, as_of).faults, _WAY_OUT)
    edition = compute_edition(asked, nowcaster, as_of)
    if strict:
        hold_back(examine_result(edition, nowcaster.triangle(edition.as_of)).faults, _WAY_OUT)
    public = mask(edition)
    notes += announce([*nowcaster.options.notes, *public.notes])
    files = write_edition(public, replace(renderer, inputs=(inputs, nowcaster.register.origin.paths)), german)
    return Report(edition.own_table, notes + renderer.engine.late_notes, files, renderer.engine.name, public)
