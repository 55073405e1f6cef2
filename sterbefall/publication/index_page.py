"""The archive's index: one web page that lists every edition."""

from collections.abc import Sequence
from urllib.parse import quote

from sterbefall.edition.archive import Entry
from sterbefall.publication import wording
from sterbefall.publication.document import html_head
from sterbefall.publication.html_table import ESTIMATED, NO_VALUE, NOT_USABLE
from sterbefall.publication.render.imprint import Imprint
from sterbefall.publication.render.markup import html
from sterbefall.publication.render.renderer import built_in_templates
from sterbefall.publication.weekly import bulletin, printed, table_rows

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


def index(entries: Sequence[Entry], imprint: Imprint) -> str:
    """`entries` are in order, the oldest first. The page links to figures.csv beside it."""
    lines = {
        "office": imprint.office,
        "title": imprint.title,
        "subtitle": ", ".join(filter(None, [imprint.region, say("archive.subtitle")])),
        "warning": say("warning") if any(entry.edition.simulated for entry in entries) else "",
    }
    parts = [html_head(lines, imprint.logo)]
    if entries:
        parts += [_newest(entries[-1]), _editions(entries), _coverage(entries[-1])]
    parts.append(f'<p class="small">{html(wording.source(imprint, language))} {html(imprint.contact)}</p>')
    style = (built_in_templates() / "style.css").read_text(encoding="utf-8")
    title = html(f"{lines['title']} – {lines['subtitle']}")
    return _PAGE.format(locale=language.code, title=title, style=style, body="\n".join(parts))


def _newest(entry: Entry) -> str:
    edition = entry.edition
    lines = [
        html(bulletin.verdict(edition, language)),
        _link(entry, "weekly.html", say("archive.open", day=edition.as_of)),
    ]
    if edition.next_release:
        lines.append(html(say("next-release", day=edition.next_release)))
    return f'<div class="lead">{"".join(f"<p>{line}</p>" for line in lines)}</div>'


def _editions(entries: Sequence[Entry]) -> str:
    headings = [say("archive.as-of"), say("archive.week"), f"{say('estimate')} ({ESTIMATED})"]
    headings += [say("archive.verdict"), say("archive.files")]
    head = _row("th", list(map(html, headings)))
    body = "".join(_row("td", _cells(entry)) for entry in reversed(entries))
    return (
        f"<h2>{say('archive.editions')}</h2><p>{say('archive.unchanged')}</p>"
        f'<div class="table" id="table-editions" tabindex="0">'
        f"<table><thead>{head}</thead><tbody>{body}</tbody></table></div>"
        f'<p class="small">{ESTIMATED} = {language.term("sign", ESTIMATED)}. {say("rounded")}</p>'
        f'<p><a href="figures.csv">{say("archive.figures")}</a></p>'
    )


def _row(tag: str, cells: list[str]) -> str:
    sides = ("left", "left", "right", "left", "left")
    row = (f'<{tag} class="gt_{side}">{cell}</{tag}>' for side, cell in zip(sides, cells, strict=True))
    return f"<tr>{''.join(row)}</tr>"


def _cells(entry: Entry) -> list[str]:
    edition = entry.edition
    rows, judged = printed.estimates(edition), printed.judged_week(edition)
    marks = [
        edition.correction and say("archive.correction", number=edition.correction.number),
        entry.corrected_by and say("archive.corrected"),
        edition.forced and say("archive.forced"),
    ]
    date = _link(entry, "weekly.html", language.short_date(edition.as_of))
    files = [
        _link(entry, name, label)
        for name, label in language.terms("archive.file").items()
        if name in entry.files
    ]
    return [
        "<br>".join([date, *(f"<small>{html(mark)}</small>" for mark in marks if mark)]),
        language.week(rows.index[-1]),
        NOT_USABLE if rows["unusable"].iloc[-1] else language.number(rows["estimate"].iloc[-1]),
        f"{language.week(judged)}: {language.term('verdict', rows['verdict'][judged])}"
        if judged
        else NO_VALUE,
        " · ".join(files),
    ]


def _link(entry: Entry, file: str, label: str) -> str:
    """A record that was taken in may have come without its documents."""
    return f'<a href="{quote(entry.folder)}/{file}">{html(label)}</a>' if file in entry.files else html(label)


def _coverage(entry: Entry) -> str:
    if entry.edition.coverage.empty:
        return ""
    table = table_rows.coverage(entry.edition, language).html("coverage", language)
    return f"<h2>{say('archive.coverage')}</h2><p>{html(bulletin.held(entry.edition, language))}</p>{table}"
