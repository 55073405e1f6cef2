"""`publish` adds the week's edition to a project, at once or by way of a draft and its approval."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from sterbefall.api import options
from sterbefall.api.report import Report
from sterbefall.edition import gate, record
from sterbefall.edition.edition import Edition
from sterbefall.errors import InputError, whole_number
from sterbefall.files.options import PathLike
from sterbefall.files.writing import staging
from sterbefall.files.writing.output import as_path, check_folder
from sterbefall.notes import Note, announce
from sterbefall.project import drafts, site
from sterbefall.project.pipeline import write_edition
from sterbefall.project.proposal import Proposal, Request, propose
from sterbefall.project.settings import Project, read_project
from sterbefall.publication.render.renderer import prepare

# Notes that are the same on every sound Tuesday, and ask for no action.
ROUTINE = frozenset(
    {"quarto-engine", "embedded-engine", "one-pdf-standard", "holiday-calendar", "late-reports"}
    | {"early-deaths", "assumed-tail", "contribution", "weekly-dates", "triangle-layout", "snapshots"}
    | {"total-rows", "district-column", "local-midnights", "no-temperature"}
)


@options.documented
def publish(
    folder: Annotated[PathLike, "[DIR]", "The project's folder."] = ".",
    *,
    as_of: options.AsOf = None,
    draft: Annotated[
        bool, "", "Write the edition and review.html to DIR/draft, and publish nothing."
    ] = False,
    approve: Annotated[bool, "", "Publish the draft as it is. It takes no other option."] = False,
    note: Annotated[str | None, "TEXT", "The editor's own paragraph on the first page."] = None,
    withhold: Annotated[int, "N", "Give no estimate or verdict for the N newest weeks."] = 0,
    force: Annotated[bool, "", "Publish what would be held back, and print the reason in it."] = False,
    correction: Annotated[str | None, "TEXT", "Why the edition of this as-of date is corrected."] = None,
    take: Annotated[
        PathLike | None, "PATH", "Instead, take a weekly.json from `report`, or its folder, into the archive."
    ] = None,
) -> Report:
    """Add this week's edition to a project's archive, unless the gate holds it back with a HeldBackError.

    The usual way is `draft`, and then `approve`, which raises a HeldBackError if the draft is out of date.
    No edition is ever changed. Other figures for the same as-of date become a correction beside it.
    """
    project = read_project(as_path(folder, "DIR"))
    check_folder(project.site, [])
    count = whole_number(withhold, "withhold", 0, 1000)
    request = Request(as_of, bool(force), correction, _checked_note(note), count)
    is_new = bool(draft) or request != Request()
    if approve and (is_new or take is not None):
        raise InputError("--approve publishes the draft as it is. Give the other options to --draft.")
    if take is not None and is_new:
        raise InputError("--take copies an edition as it is. Leave out the other options.")
    with site.locked(project):
        mended = announce(site.mend(project))
        if approve:
            result = _approve(project)
        elif take is not None:
            result = _take(project, as_path(take, "--take"))
        else:
            result = _new_edition(project, request, bool(draft), is_resumed=bool(mended))
    return replace(result, notes=(*mended, *result.notes))


def _checked_note(text: object) -> str:
    # Bytes of another encoding than the terminal's arrive as lone surrogates, which no file can hold.
    if not isinstance(text, str | None) or re.search(r"[\ud800-\udfff]", text or ""):
        raise InputError("--note is no readable text. Put it in quotes, and check the terminal's encoding.")
    return (text or "").strip()


def _approve(project: Project) -> Report:
    draft = drafts.read(project)
    folder = project.site / draft.name
    if draft.is_published:
        files, notes = [folder / file for file in draft.files], list[Note]()
    else:
        files, notes = site.add(project, draft.name, draft.files, draft.overview)
    drafts.close(project)
    return _result(site.read_record(folder / record.FILE_NAME), notes, files, f"Published {folder}")


def _take(project: Project, path: Path) -> Report:
    edition, files = site.files_to_take(path)
    name, below = site.folder_name(edition.as_of, 0), project.options.mask_below
    if (project.site / name).exists():
        raise InputError(f"The archive has an edition of {name} already, and never changes one.")
    with staging.scratch(project.private) as folder:
        staging.write_all(folder, files)
        overview = site.overview_with(project, site.read_entries(project), name, folder)
    written, notes = site.add(project, name, files, overview)
    if (edition.mask_below or 0) < below:
        notes.append(Note("taken-less-masked", {"below": below}))
    return _result(edition, notes, written, f"Published {project.site / name}")


def _new_edition(project: Project, request: Request, is_draft: bool, is_resumed: bool) -> Report:
    """Passes the next edition through the gate, and writes it as a draft or into the site."""
    if is_draft:
        drafts.discard(project)
    made_from = drafts.sources(project) if is_draft else {}
    entries = site.read_entries(project)
    renderer = prepare("weekly", project.private, engine=project.engine, templates=project.templates)
    proposal = propose(project, entries, request, is_resumed)
    edition, faults = proposal.edition, proposal.findings.faults
    if faults and not request.force:
        gate.hold_back(faults, _way_out(project, proposal, is_draft))
    assert edition is not None, "only a fault stops the work"
    if repeated := proposal.repeats:
        notes = [Note("unchanged", {"folder": repeated.folder}), *renderer.notes]
        files = [] if is_draft else site.renew(project, entries)
        return _result(repeated.edition, notes, files, "No edition was added.", proposal)

    notes = [*renderer.notes, *proposal.inputs.options.notes, *edition.notes]
    name = site.folder_name(edition.as_of, edition.correction.number if edition.correction else 0)
    with staging.scratch(project.private) as out:
        renderer = replace(renderer, out=out, imprint=project.imprint, in_archive=True)
        rendered = staging.copies(write_edition(edition, renderer, project.german))
        overview = site.overview_with(project, entries, name, out)
        if is_draft:
            review = _review(project, proposal, name, notes)
            files = drafts.write(project, name, rendered, overview, review, made_from)
            outcome = f"Wrote the draft. Read {files[-1]}\nThen publish it with --approve."
            notes += [Note("drafted-despite", {"note": fault.text}) for fault in edition.forced]
        else:
            files, on_access = site.add(project, name, rendered, overview)
            outcome = f"Published {project.site / name}"
            notes += on_access + [Note("published-despite", {"note": fault.text}) for fault in edition.forced]
    result = _result(edition, notes, files, outcome, proposal)
    return replace(result, notes=result.notes + renderer.engine.late_notes, engine=renderer.engine.name)


def _review(project: Project, proposal: Proposal, name: str | None = None, notes: Sequence[Note] = ()) -> str:
    from sterbefall.project import review  # it loads the libraries for tables, which an approval does without

    return review.page(project, proposal, name, notes)


def _way_out(project: Project, proposal: Proposal, is_draft: bool) -> str:
    """Says what to do about an edition that is held back. For a draft, it writes the review page first."""
    if is_draft:
        details = f"Read {drafts.write_review(project, _review(project, proposal))} for more."
    else:
        details = "`sterbefall check` says more, and --draft writes a page on it."
    if proposal.corrected:  # the user may just have mended the export
        advice = f"To correct {proposal.corrected.folder} with this export, give --correction TEXT."
    elif proposal.edition:  # the fault lies in the result
        advice = "Check the export. To leave the newest weeks out, give --withhold N."
    else:
        advice = "Mend the export. To correct an edition, give its date as --as-of, and --correction TEXT."
    return f"Nothing was published. {details}\n{advice} --force publishes it with the reason in the edition."


def _result(
    edition: Edition,
    notes: Sequence[Note],
    files: Sequence[Path],
    outcome: str,
    proposal: Proposal | None = None,
) -> Report:
    """Warns of the notes that are no routine, and returns a result that has them all."""
    # A remark on the method or the history is news only in the first edition that has it.
    known = proposal.last.edition.notes if proposal and proposal.last else ()
    routine = ROUTINE | {
        note.kind for note in known if note.entry.public and note.entry.place != "first-page"
    }
    announce(note for note in notes if note.kind not in routine)
    texts = tuple(dict.fromkeys(note.text for note in notes))
    table = edition.table if proposal is None or proposal.table is None else proposal.table
    return Report(table, texts, tuple(files), edition.engine or "", edition, outcome)
