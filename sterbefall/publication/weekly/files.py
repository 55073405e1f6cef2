"""From an edition to all its files."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

from sterbefall.edition.edition import Edition
from sterbefall.files.writing.output import write_table
from sterbefall.files.writing.staging import Writer, Writers
from sterbefall.language import Language
from sterbefall.publication.render import exports
from sterbefall.publication.render.content import OPENING, Content
from sterbefall.publication.render.renderer import Renderer, written
from sterbefall.publication.weekly import figure_data, workbook
from sterbefall.publication.weekly.assemble import assemble, bulletin
from sterbefall.publication.wording import ENGLISH, GERMAN

_WORD = "weekly.docx"
_FIGURES = ("summary", "groups", *"abcdefg")
# An edition may lack a figure that the one before it had, or its groups.
_OPTIONAL = [
    "groups.csv",
    *(f"figure-{name}.{kind}" for name, kind in product(_FIGURES, ("svg", "pdf", "csv"))),
]


def render_edition(edition: Edition, renderer: Renderer, data_files: Writers) -> tuple[Path, ...]:
    """Write the documents and the `data_files` into `renderer.out`: all of them or none."""
    german = GERMAN.with_units(renderer.imprint.unit)
    first = bulletin(edition, german)

    def make(work: Path) -> list[Path]:
        # A render mostly waits for other processes, so each runs while the next document's figures are drawn.
        with ThreadPoolExecutor(1) as second_core, ThreadPoolExecutor(1) as converter:
            short = second_core.submit(renderer.document, work, "bulletin", first)
            content = assemble(edition, german, first)
            long = second_core.submit(renderer.document, work, "weekly", content)
            word = converter.submit(lambda: exports.word(long.result()[0], work / _WORD))
            english = second_core.submit(renderer.document, work, "bulletin-en", bulletin(edition, ENGLISH))
            exported = _figure_files(edition, content, german)
            exported["weekly.xlsx"] = partial(workbook.write, edition, content, renderer.imprint, german)
            rest = written(work, exported)
        (page, article), (opening, pdf) = long.result(), short.result()
        rest += [pdf, *english.result(), work / _WORD]
        word.result()
        _open_with(opening, page)
        return [page, article, *written(work, data_files), *rest]

    return renderer.write(make, _OPTIONAL)


def _figure_files(edition: Edition, content: Content, language: Language) -> dict[str, Writer]:
    writers: dict[str, Writer] = {}
    for name, table in sorted(figure_data.data(edition, language).items()):
        svg = content.figures[name].wide or content.figures[name].narrow
        writers[f"figure-{name}.svg"] = partial(_write_text, svg)
        writers[f"figure-{name}.pdf"] = partial(exports.figure_pdf, svg)
        writers[f"figure-{name}.csv"] = partial(write_table, table, german=True)
    return writers


def _open_with(bulletin: Path, page: Path) -> None:
    """On the web, the bulletin takes the place of the article's opening, if the template marks one."""
    if opening := OPENING.search(bulletin.read_text(encoding="utf-8")):
        _write_text(OPENING.sub(lambda _: opening[0], page.read_text(encoding="utf-8")), page)


def _write_text(text: str, path: Path) -> None:
    path.write_bytes(text.encode())
