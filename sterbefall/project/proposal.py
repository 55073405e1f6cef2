"""Computes a project's next edition beside those of its archive, and collects what the gate finds in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from sterbefall.edition import archive, gate
from sterbefall.edition.archive import Entry
from sterbefall.edition.edition import Correction, Edition
from sterbefall.edition.masking import mask
from sterbefall.edition.withholding import withheld_count, withhold
from sterbefall.errors import InputError
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.nowcasting.delays import settling_time
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.project import cache, site
from sterbefall.project.pipeline import compute_edition, read_inputs
from sterbefall.project.settings import Project
from sterbefall.triangle import Triangle
from sterbefall.weeks import DateLike, to_date


@dataclass(frozen=True)
class Request:
    """Holds the arguments of `publish` that shape a new edition."""

    as_of: DateLike | None = None
    force: bool = False
    correction: str | None = None
    note: str = ""
    withhold: int = 0


@dataclass(frozen=True, eq=False)
class Proposal:
    """Holds the next edition, and all that is known for deciding on it."""

    inputs: Nowcaster
    triangle: Triangle
    last: Entry | None  # the edition before, or the one that is corrected
    findings: gate.Findings
    edition: Edition | None = None  # as it would be published; None if the gate stopped the work before
    table: pd.DataFrame | None = None  # the office's own, which is not masked
    repeats: Entry | None = None  # the edition that has these figures already

    @property
    def corrected(self) -> Entry | None:
        """Returns the published edition that has the same as-of date."""
        return self.last if self.last and self.last.edition.as_of == self.triangle.as_of else None


def propose(project: Project, entries: Sequence[Entry], request: Request, is_resumed: bool) -> Proposal:
    """Examines the export, and unless that holds the edition back, computes and examines the edition.

    `is_resumed` says that the run before was interrupted.
    """
    inputs = read_inputs(project.options)
    day = choose_as_of(inputs.register, request.as_of)[0]
    last = next((entry for entry in reversed(entries) if entry.edition.as_of <= day), None)
    proposal = Proposal(inputs, inputs.triangle(day), last, gate.examine_export(inputs, request.as_of))
    corrected, is_correction = proposal.corrected, request.correction is not None
    if is_correction and not corrected:
        raise InputError(f"There is no edition of {to_date(day)} to correct. Name one with --as-of.")
    # A scheduled run expects a new week. One that repeats an interrupted run expects the same.
    is_scheduled = request.as_of is None and not is_correction and not (is_resumed and corrected)
    findings = proposal.findings
    if entries:
        sha256, below = inputs.register.origin.sha256, project.options.mask_below
        findings += gate.examine_archive(
            proposal.triangle, sha256, entries[-1].edition, is_scheduled, is_correction, below
        )
    if findings.faults and not request.force:
        return replace(proposal, findings=findings)

    # Only a stated correction releases weeks that were withheld. A repeated run must not do so in passing.
    count = request.withhold or (withheld_count(corrected.edition) if corrected and not is_correction else 0)
    before = last.edition if last else None
    own = withhold(_compute(project, inputs, request.as_of, before), count)
    findings += gate.examine_result(own, proposal.triangle, before, is_correction)
    public = replace(own, editor_note=request.note, forced=findings.faults)
    public = mask(public, project.options.mask_below, before)
    public = _in_archive(public, project, entries, proposal, request.correction)
    proposal = replace(proposal, findings=findings, edition=public, table=own.own_table)
    if corrected and not is_correction and archive.has_same_figures(public, corrected.edition):
        return _as_stale(proposal, public) if is_scheduled else replace(proposal, repeats=corrected)
    return proposal


def _as_stale(proposal: Proposal, edition: Edition) -> Proposal:
    """Adds the fault that an export gives no other figures than those published for its as-of date."""
    if (stale := gate.nothing_new(edition)) in proposal.findings.faults:
        return proposal
    edition = replace(edition, forced=(*edition.forced, stale))
    return replace(proposal, findings=proposal.findings + gate.Findings((stale,)), edition=edition)


def _compute(project: Project, inputs: Nowcaster, as_of: DateLike | None, last: Edition | None) -> Edition:
    file = project.private / "backtest.cache"
    results = cache.load(file)
    edition = compute_edition(project.options, inputs, as_of, results, last=last)
    cache.save(results, file)
    return edition


def _in_archive(
    edition: Edition, project: Project, entries: Sequence[Entry], proposal: Proposal, reason: str | None
) -> Edition:
    """Adds to a masked edition all that follows from the published ones."""
    last, corrected = proposal.last, proposal.corrected
    # A correction takes the place of its edition, so it is also compared with the week before.
    earlier = [entry for entry in entries if entry.edition.as_of < edition.as_of][-1:]
    compared = [*earlier, corrected] if corrected else earlier
    changes = [note for entry in compared for note in archive.change_notes(edition, entry.edition)]
    is_newest = not entries or entries[-1].edition.as_of <= edition.as_of
    return replace(
        edition,
        notes=(*edition.notes, *changes),
        revisions=archive.revisions(edition, last.edition) if last else None,
        coverage=archive.coverage(edition, entries, settling_time(proposal.triangle)),
        correction=Correction(site.number_of(corrected) + 1, reason or "") if corrected else None,
        next_release=edition.as_of + project.days_to_next if project.days_to_next and is_newest else None,
    )
