"""Writes review.html, one German page for the person who signs an edition. It is not masked."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sterbefall.edition import archive, masking
from sterbefall.edition.edition import Edition
from sterbefall.edition.gate import Findings
from sterbefall.files.official.deaths import read_history
from sterbefall.language import Language
from sterbefall.notes import Note, sentences
from sterbefall.notes.wording import PLACES
from sterbefall.nowcasting.deliveries.findings import district_deliveries
from sterbefall.project.proposal import Proposal
from sterbefall.project.settings import Project
from sterbefall.publication import index_page, wording
from sterbefall.publication.document import html_head
from sterbefall.publication.html_table import NO_VALUE, Column, Table
from sterbefall.publication.render.markup import html
from sterbefall.publication.weekly import bulletin, notices, printed
from sterbefall.register import Origin
from sterbefall.triangle import Triangle

language = wording.GERMAN.with_sentences(Path(__file__).with_name("review.toml"))
say = language.say
_GREEN, _YELLOW, _RED = "#e2f1e4", "#fbf1d5", "#fbe0dd"


def page(project: Project, proposal: Proposal, name: str | None = None, notes: Sequence[Note] = ()) -> str:
    """Returns the page for the draft of the edition `name`, or without a name for one that is held back."""
    edition, findings, register = proposal.edition, proposal.findings, proposal.inputs.register
    sections = {
        "faults": _list(_worded(note, project) for note in findings.faults),
        "near": _list(_worded(note, project) for note in findings.near),
        "deliveries": _deliveries(project, proposal.triangle),
    }
    if edition:
        german = language.with_units(project.imprint.unit)
        sections = {
            "headline" if name else "unpublished": _headline(edition, german),
            **({"editor-note": _paragraph(edition.editor_note)} if edition.editor_note else {}),
            "notices": _list(map(html, notices.notices(edition, german))),
            **sections,
            "revisions": _revisions(edition),
            "settings": _settings(edition, proposal.last),
            "masking": _masking(edition, project),
        }
    covariates = proposal.inputs.options.covariates
    texts = dict.fromkeys(note.text for note in [*register.notes, *covariates.notes, *notes])
    origins = [register.origin, *(one.origin for one in covariates.series)]
    if edition and (history := project.options.history) is not None:
        # An edition keeps no balance, since that is not masked.
        origins.append(read_history(history, edition.as_of, project.options.history_region).origin)
    sections["reading"] = "".join(map(_balance, origins))
    sections["notes"] = _list(f'<span lang="en">{html(text)}</span>' for text in texts)
    lines = {
        "office": project.imprint.office,
        "title": say("review.title"),
        "subtitle": ", ".join(filter(None, [project.imprint.title, project.imprint.region])),
        "date": f"{say('as-of', day=proposal.triangle.as_of)} · {say('review.internal')}",
        "warning": say("warning") if register.origin.simulated else "",
    }
    body = [html_head(lines, None), _status(project, findings, name)]
    body += [f"<h2>{html(say(f'review.{key}'))}</h2>{content}" for key, content in sections.items()]
    return index_page.page(f"{lines['title']} – {lines['subtitle']}", "\n".join(body))


def _paragraph(text: str) -> str:
    return f"<p>{html(text)}</p>"


def _list(items: Iterable[str]) -> str:
    """Lists items that are HTML already, or says that there are none."""
    found = "".join(f"<li>{item}</li>" for item in items)
    return f"<ul>{found}</ul>" if found else _paragraph(say("review.none"))


def _status(project: Project, findings: Findings, name: str | None) -> str:
    """Says at a glance whether there is an edition to approve, and how to do that."""
    if name is None:
        colour, parts = _RED, [_paragraph(say("review.held")), _paragraph(say("review.way-out"))]
    else:
        state = "forced" if findings.faults else "doubtful" if findings.near else "ready"
        colour = _GREEN if state == "ready" else _YELLOW
        links = [
            f'<a href="{file}">{html(label)}</a>' for file, label in language.terms("review.file").items()
        ]
        command = f"<code>sterbefall publish {html(str(project.folder))} --approve</code>"
        parts = [_paragraph(say(f"review.{state}", name=name)), f"<p>{' · '.join(links)}</p>"]
        parts.append(f"<p>{say('review.approve')} {command}</p>")
    return f'<div class="lead" style="padding: 0.3rem 1rem; background: {colour}">{"".join(parts)}</div>'


def _headline(edition: Edition, german: Language) -> str:
    texts = bulletin.texts(edition, german)
    return f"<p><strong>{html(str(texts['verdict']))}</strong></p>{_list(map(html, texts['points']))}"


def _worded(note: Note, project: Project) -> str:
    """Words a note as readers would see it, if they may, above the terminal's more exact wording."""
    facts = {"units": project.imprint.unit, **note.facts}
    if isinstance(codes := facts.get("districts"), list):
        facts["districts"] = [_district(code, project) for code in codes]
    german = " ".join(sentences([replace(note, facts=facts)], language.code, *PLACES))
    english = f'<span class="small" lang="en">{html(note.text)}</span>'
    return f"{html(german)}<br>{english}" if german else english


def _district(code: str, project: Project) -> str:
    return project.options.names.get("district", {}).get(code) or wording.group("district", code, language)


def _column(rows: pd.DataFrame, name: str, spanner: str = "") -> Column:
    values = [NO_VALUE if pd.isna(value) else value for value in rows[name]]
    heading = spanner and language.term("review.column", spanner)
    is_text = all(isinstance(value, str) for value in rows[name])
    return Column(name, language.term("review.column", name), values, heading, words=is_text)


def _deliveries(project: Project, triangle: Triangle) -> str:
    """Tabulates each district's newest reports against its usual ones, the lowest share first."""
    rows = district_deliveries(triangle)
    rows = rows.assign(
        district=[_district(code, project) for code in rows["district"]],
        share=100 * rows["reports"] / rows["usual"].where(rows["usual"] > 0),
    ).sort_values("share", kind="stable")
    columns = [_column(rows, name) for name in ("district", "reports", "usual", "share", "silent_weeks")]
    columns += [_column(rows, name, "range") for name in ("lowest", "highest")]
    return Table(columns).html("deliveries", language)


def _revisions(edition: Edition) -> str:
    """Tabulates the weeks whose estimate has left the last edition's interval, both as they are printed."""
    if edition.revisions is None:
        return _paragraph(say("review.no-last"))
    rows = printed.previous(edition).add_prefix("previous_").join(printed.estimates(edition)["estimate"])
    rows = rows[(rows["estimate"] < rows["previous_lower"]) | (rows["estimate"] > rows["previous_upper"])]
    if rows.empty:
        return _list([])
    rows = rows.assign(week=rows.index.map(language.week))[::-1]
    before = [_column(rows, f"previous_{name}", "previous") for name in ("estimate", "lower", "upper")]
    return Table([_column(rows, "week"), *before, _column(rows, "estimate")]).html("revisions", language)


def _settings(edition: Edition, last: archive.Entry | None) -> str:
    if last is None:
        return _paragraph(say("review.no-last"))
    changed = archive.changed_settings(edition, last.edition).items()
    return _list(html(say("review.setting", name=name, before=old, now=new)) for name, (old, new) in changed)


def _masking(edition: Edition, project: Project) -> str:
    said = [_worded(note, project) for note in edition.notes if note.kind in masking.KINDS]
    if not edition.groups.empty and (count := edition.groups["masked"].sum()):
        said.append(html(say("review.masked-cells", count=count)))
    return _list(said)


def _balance(origin: Origin) -> str:
    """Names an input, and accounts for all that it held."""
    rows = pd.DataFrame(origin.balance.lines(language.code), columns=["item", "count"])
    table = Table([_column(rows, "item"), _column(rows, "count")]).html(f"of-{origin.sha256[:8]}", language)
    return _paragraph(say("review.input", name=origin.name, checksum=origin.sha256[:16])) + table
