"""The front page of a project's site: the opening of the newest edition, and then the archive.

It draws nothing. Headline, key points and figure are taken from the newest edition's own page, so that the
two cannot differ.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from sterbefall.edition.archive import Entry
from sterbefall.edition.edition import Edition
from sterbefall.publication import rounding, wording
from sterbefall.publication.document import html_head
from sterbefall.publication.html_table import ESTIMATED, NO_VALUE, NOT_USABLE, PROVISIONAL, Column, Table
from sterbefall.publication.render.content import OPENING, address
from sterbefall.publication.render.imprint import Imprint
from sterbefall.publication.render.markup import html
from sterbefall.publication.render.renderer import built_in_templates
from sterbefall.publication.weekly import bulletin, lead, notices, printed, table_rows

language, say = wording.GERMAN, wording.GERMAN.say
_PAGE = """<!DOCTYPE html>
<html lang="{locale}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{style}</style>
</head>
<body><main>
{body}
</main></body>
</html>
"""
_LATEST, _EDITION = "latest", "weekly.html"
# The parts of an edition's opening that the front page repeats, the first of each.
_PARTS = [
    re.compile(pattern, re.DOTALL)
    for pattern in (
        r'<div class="lead">(?:(?!<div).)*?</div>',
        r'<(div|section)[^>]* class="[^"]*\bnotices">(?:(?!<div|<section).)*?</\1>',
        r"<figure>(?:(?!<table).)*?</figure>",
    )
]


def page(title: str, body: str) -> str:
    """Puts HTML into a German web page that has the look of the editions and loads nothing."""
    style = (built_in_templates() / "style.css").read_text(encoding="utf-8")
    return _PAGE.format(locale=language.code, title=html(title), style=style, body=body)


def index(entries: Sequence[Entry], imprint: Imprint, newest: Path | None = None) -> str:
    """Returns the front page. `entries` come oldest first, and the folder `newest` has the files of the last.

    The page links to the editions' folders, to latest/ and to figures.csv beside it.
    """
    lines = {"office": imprint.office, "title": imprint.title, "subtitle": imprint.region}
    parts = []
    if entries:
        edition = entries[-1].edition
        dates = [say("as-of", day=edition.as_of)]
        dates += [say("next-release", day=edition.next_release)] if edition.next_release else []
        lines |= {
            "date": " · ".join(dates),
            "warning": say("warning") if any(entry.edition.simulated for entry in entries) else "",
            "editor": say("editor-note", note=edition.editor_note) if edition.editor_note else "",
        }
        opening = _repeated(newest) or _from_record(edition, imprint, newest)
        parts = [*opening, _newest_files(entries[-1]), _editions(entries), _coverage(entries[-1])]
    parts.append(f'<p class="small">{html(wording.source(imprint, language))} {html(imprint.contact)}</p>')
    title = " – ".join(filter(None, [imprint.title, imprint.region]))
    return page(title, "\n".join([html_head(lines, imprint.logo), *parts]))


def _read(folder: Path | None, name: str) -> str:
    """A record that was taken in may have come without its documents."""
    return (folder / name).read_text("utf-8", "replace") if folder and (folder / name).is_file() else ""


def _repeated(folder: Path | None) -> list[str]:
    """Returns the lead, the notes and the figure of an edition's page, or nothing if it marks no lead."""
    opening = OPENING.search(_read(folder, _EDITION))
    found = [part.search(opening[0] if opening else "") for part in _PARTS]
    return [part[0] for part in found if part] if found[0] else []


def _from_record(edition: Edition, imprint: Imprint, folder: Path | None) -> list[str]:
    """Words the opening anew, for a page of the first release or of its templates."""
    german = language.with_units(imprint.unit)
    headline = html(bulletin.verdict(edition, german))
    # A record of the first release has too little for key points.
    points = [] if edition.reported.empty else bulletin.points(edition, german)
    items = "".join(f"<li>{html(point)}</li>" for point in [*points, *notices.notices(edition, german)])
    parts = [f'<div class="lead"><p>{headline}</p>{items and f"<ul>{items}</ul>"}</div>']
    if svg := _read(folder, "figure-summary.svg"):
        parts.append(f'<figure><img width="100%" alt="{say("summary-alt")}" src="{address(svg)}"></figure>')
    return parts


def _newest_files(entry: Entry) -> str:
    labels = {_EDITION: say("archive.open"), **language.terms("archive.file")}
    return f'<p class="files">{" ".join(_links(entry, labels, _LATEST))}</p>'


def _editions(entries: Sequence[Entry]) -> str:
    headings = [say("archive.as-of"), say("archive.week"), f"{say('archive.first')} ({ESTIMATED})"]
    headings += [f"{say('archive.now')} ({PROVISIONAL})", say("archive.verdict"), say("archive.files")]
    now = _known_now(entries[-1].edition)
    rows = [_cells(entry, now) for entry in reversed(entries)]
    signs = [
        Column("", "", [row[at] for row in rows], sign=sign)
        for at, sign in ((2, ESTIMATED), (3, PROVISIONAL), (4, ""))
    ]
    key = Table(signs, [say("archive.explained"), say("rounded")]).key(language)
    head, body = _row("th", list(map(html, headings))), "".join(_row("td", row) for row in rows)
    return (
        f"<h2>{say('archive.editions')}</h2><p>{say('archive.unchanged')}</p>"
        f'<div class="table" id="table-editions" tabindex="0">'
        f"<table><thead>{head}</thead><tbody>{body}</tbody></table></div>"
        f'<p class="small">{html(key)}</p><p><a href="figures.csv">{say("archive.figures")}</a></p>'
    )


def _row(tag: str, cells: list[str]) -> str:
    sides = ("left", "left", "right", "right", "left", "left")
    row = (f'<{tag} class="gt_{side}">{cell}</{tag}>' for side, cell in zip(sides, cells, strict=True))
    return f"<tr>{''.join(row)}</tr>"


def _estimates(edition: Edition) -> pd.Series:
    """Returns the estimates by week as the edition prints them."""
    rows = printed.estimates(edition)
    return rows["estimate"].map(language.number).mask(rows["unusable"] != "", NOT_USABLE)


def _known_now(newest: Edition) -> dict[int, str]:
    """Returns what each week is now thought to be. A withheld week has only an incomplete count, so none."""
    counts = newest.reported[newest.reported.index < newest.curve.index[0]]
    older = {} if newest.older.empty else rounding.printed(newest.older)["estimate"]
    numbers = {week: language.number(value) for week, value in {**counts, **older}.items()}
    return {**numbers, **_estimates(newest)}


def _cells(entry: Entry, now: dict[int, str]) -> list[str]:
    edition, date = entry.edition, language.short_date(entry.edition.as_of)
    first, judged = _estimates(edition), printed.judged_week(edition)
    marks = [
        edition.correction and say("archive.correction", number=edition.correction.number),
        entry.corrected_by and _link(entry.corrected_by, _EDITION, say("archive.corrected")),
        edition.forced and say("archive.forced"),
    ]
    opens = _links(entry, {_EDITION: date}, entry.folder) or [date]
    return [
        "<br>".join([*opens, *(f"<small>{mark}</small>" for mark in marks if mark)]),
        language.week(first.index[-1]),
        first.iloc[-1],
        now.get(first.index[-1], NO_VALUE),
        f"{language.week(judged)}: {lead.graded(printed.estimates(edition).loc[judged], language)}"
        if judged
        else NO_VALUE,
        " · ".join(_links(entry, language.terms("archive.file"), entry.folder)),
    ]


def _links(entry: Entry, labels: dict[str, str], folder: str) -> list[str]:
    """Links to those of the files that the edition has."""
    return [_link(folder, file, label) for file, label in labels.items() if file in entry.files]


def _link(folder: str, file: str, label: str) -> str:
    return f'<a href="{quote(folder)}/{file}">{html(label)}</a>'


def _coverage(entry: Entry) -> str:
    if entry.edition.coverage.empty:
        return ""
    table = table_rows.coverage(entry.edition, language).html("coverage", language)
    return f"<h2>{say('archive.coverage')}</h2><p>{html(bulletin.held(entry.edition, language))}</p>{table}"
