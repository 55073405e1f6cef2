"""`publish` adds the week's edition to a project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from sterbefall.api import options
from sterbefall.api.report import Report
from sterbefall.edition import archive, gate
from sterbefall.edition.archive import Entry
from sterbefall.edition.edition import Correction, Edition
from sterbefall.edition.masking import mask
from sterbefall.errors import InputError
from sterbefall.files.options import PathLike
from sterbefall.files.writing.output import as_path, check_folder
from sterbefall.notes import Note, announce
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.nowcasting.delays import settling_time
from sterbefall.project import cache, site
from sterbefall.project.pipeline import compute_edition, late_notes, read_inputs, write_edition
from sterbefall.project.settings import Project, read_project
from sterbefall.publication.render.renderer import Renderer, prepare
from sterbefall.weeks import DateLike, to_date

_WAY_OUT = (
    "Nothing was published. Mend the export, or use --force to publish with the reason in the edition. "
    "To correct an edition, give its date as --as-of."
)


@options.documented
def publish(
    folder: Annotated[PathLike, "[DIR]", "The project's folder."] = ".",
    *,
    as_of: options.AsOf = None,
    force: Annotated[bool, "", "Publish what would be held back, and print the reason in it."] = False,
    correction: Annotated[str | None, "TEXT", "Why the edition of this data date is corrected."] = None,
    take: Annotated[
        PathLike | None, "PATH", "Instead, take a weekly.json from `report`, or its folder, into the archive."
    ] = None,
) -> Report:
    """Add this week's edition to a project's archive, unless the gate holds it back with a HeldBackError.

    No edition is ever changed. Other figures for the same data date become a correction beside it.
    """
    project = read_project(as_path(folder, "DIR"))
    check_folder(project.site, [])
    if take is not None and (as_of is not None or force or correction is not None):
        raise InputError("--take copies an edition as it is. Leave out the other options.")
    with site.locked(project):
        entries = site.read_entries(project)
        if take is None:
            result = _publish(project, entries, as_of, force, correction)
        else:
            edition, files = site.take(project, as_path(take, "--take"))
            result = Report(edition.table, (), tuple(files), edition.engine or "", edition)
        # Also after a run that adds nothing, so that one mends an overview which an earlier run left undone.
        overview = site.write_overview(project, site.read_entries(project, entries))
    return replace(result, files=(*result.files, *overview))


def _publish(
    project: Project, entries: Sequence[Entry], as_of: DateLike | None, force: bool, reason: str | None
) -> Report:
    renderer = prepare("weekly", project.private, engine=project.engine, templates=project.templates)
    notes = announce(renderer.notes)
    nowcaster = read_inputs(project.options)
    day = choose_as_of(nowcaster.register, as_of)[0]
    triangle, is_scheduled = nowcaster.triangle(day), as_of is None and reason is None
    last = next((entry for entry in reversed(entries) if entry.edition.as_of <= day), None)
    corrected = last if last and last.edition.as_of == day else None
    if reason is not None and not corrected:
        raise InputError(f"There is no edition of {to_date(day)} to correct. Name one with --as-of.")
    faults = gate.export_faults(nowcaster, as_of)
    if entries:
        sha256 = nowcaster.register.origin.sha256
        faults += gate.archive_faults(triangle, sha256, entries[-1].edition, is_scheduled)
    gate.hold_back([] if force else faults, _WAY_OUT)

    cache_file = project.private / "backtest.cache"
    results = cache.load(cache_file)
    edition = compute_edition(project.options, nowcaster, as_of, results)
    cache.save(results, cache_file)
    public = mask(
        replace(edition, forced=tuple(faults)), project.options.mask_below, last.edition if last else None
    )
    if corrected and reason is None and archive.has_same_figures(public, corrected.edition):
        if not is_scheduled:
            return _unchanged(edition, corrected)
        public = replace(
            public, forced=tuple(dict.fromkeys([*public.forced, gate.nothing_new(corrected.edition)]))
        )
        gate.hold_back([] if force else public.forced, _WAY_OUT)
    public = replace(
        public,
        revisions=archive.revisions(public, last.edition) if last else None,
        coverage=archive.coverage(public, entries, settling_time(triangle)),
        correction=Correction(site.number_of(corrected) + 1, reason or "") if corrected else None,
        next_release=_next_release(project, day, entries),
    )
    despite = [Note("published-despite", {"note": note.text}) for note in public.forced]
    notes += announce([*nowcaster.options.notes, *public.notes, *despite])
    files = _add(project, public, renderer)
    return Report(edition.table, notes + late_notes(renderer), files, renderer.engine.name, public)


def _next_release(project: Project, day: int, entries: Sequence[Entry]) -> int | None:
    """Returns the day announced for the next edition, or None if a later edition exists already."""
    is_newest = not entries or entries[-1].edition.as_of <= day
    return day + project.days_to_next if project.days_to_next and is_newest else None


def _add(project: Project, edition: Edition, renderer: Renderer) -> tuple[Path, ...]:
    name = site.folder_name(edition.as_of, edition.correction.number if edition.correction else 0)
    with site.new_folder(project, name) as out:
        written = write_edition(edition, replace(renderer, out=out, imprint=project.imprint), project.german)
    return tuple(project.site / name / file.name for file in written)


def _unchanged(edition: Edition, published: Entry) -> Report:
    notes = announce([Note("unchanged", {"folder": published.folder})])
    return Report(edition.table, notes, (), published.edition.engine or "", published.edition)
