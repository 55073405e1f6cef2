"""All that the documents of a stored edition say, as lines of text. It needs no model and no render.

After a change of wording on purpose, rewrite the files in frozen/, and read their diff:

    python -m tests.released.wording
"""

import html
import lzma
import re
from pathlib import Path
from unittest import mock

from matplotlib.backends.backend_svg import FigureCanvasSVG

from sterbefall.edition.record import from_json

FROZEN = Path(__file__).with_name("frozen")
EDITIONS = ("berlin", "correction", "forced", "masked", "ordinary", "short", "wave")


def _contents(edition):
    """The one call into the publication's internals. The German content serves bulletin and article."""
    from sterbefall.publication.weekly.assemble import assemble, bulletin
    from sterbefall.publication.wording import ENGLISH, GERMAN

    return {"de": assemble(edition, GERMAN), "en": bulletin(edition, ENGLISH)}


def wording(name):
    """The text of the record frozen/NAME.json.xz. Each line begins with the place where it is shown."""
    edition = from_json(lzma.decompress((FROZEN / f"{name}.json.xz").read_bytes()))
    # Laying out the figures would take most of the time, and only their descriptions are text.
    with mock.patch.object(FigureCanvasSVG, "print_svg", lambda _, file, **options: file.write("<svg/>")):
        contents = _contents(edition)
    lines = [f"terminal note: {note.text}" for note in edition.notes]
    lines += [f"terminal forced: {note.text}" for note in edition.forced]
    for language, content in contents.items():
        lines += [f"{language} {line}".rstrip(" ") for line in _lines(content)]
    return "\n".join(lines) + "\n"


def _lines(content):
    yield f"subtitle: {content.subtitle}"
    yield from (f"has {flag}" for flag in sorted(content.has) if content.has[flag])
    for name, text in sorted(content.texts.items()):
        for item in [text] if isinstance(text, str) else text or [""]:
            yield f"text {name}: {item}"
    for name, picture in sorted(content.figures.items()):
        yield f"figure {name}: {picture.alt}"
    for name, table in sorted(content.tables.items()):
        for row in re.findall(r"<tr\b.*?</tr>", table, re.DOTALL):
            cells = re.findall(r"<t[dh]\b[^>]*>(.*?)</t[dh]>", row, re.DOTALL)
            yield f"table {name}: " + " | ".join(map(_plain, cells))


def _plain(cell):
    return html.unescape(re.sub(r"<[^>]*>", "", cell)).strip()


if __name__ == "__main__":
    for edition in EDITIONS:
        (FROZEN / f"{edition}.txt").write_bytes(wording(edition).encode())
