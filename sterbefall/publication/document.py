"""What a .qmd file calls. Offices keep edited copies of those files, so these names stay as they are."""

import base64
import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from sterbefall.errors import InputError
from sterbefall.publication.render import markup
from sterbefall.publication.render.content import Content, Picture, address, handover, is_saved, restore
from sterbefall.publication.render.imprint import FILE_NAME, Imprint, Logo, read_settings
from sterbefall.publication.render.markup import Markdown

VERSION = 1
_COLUMN_STYLE = (
    'style="display: block; width: 100%; max-width: 28rem"'  # here, since old style sheets lack it
)
_HTML_LINES = {
    "title": '<h1 class="title">{text}</h1>',
    # Word leaves out the class downloads.
    "archive": '<div class="downloads"><p><a href="../index.html">{text}</a></p></div>',
}
# Every release's page.typ has `lead` and `accent`.
_TYPST_NOTE = "#lead(block(stroke: (left: 1.5pt + accent), inset: (left: 3mm, y: 1mm), par({})))"


def load(name: str, *, version: int) -> "Document":
    """The content that a command has laid beside the document; under a bare `quarto render`, the example."""
    if version != VERSION:
        raise InputError(
            f"The template has version {version}, but this sterbefall reads {VERSION}. Update sterbefall."
        )
    if handover(Path(), name).exists():
        return Document(*restore(handover(Path(), name)))
    example = getattr(import_module("sterbefall.previews"), name.replace("-", "_"))()
    return Document(example, read_settings(Path(FILE_NAME)))


@dataclass(frozen=True)
class Document:
    _content: Content
    _settings: Imprint

    def masthead(self, layout: str = "article") -> Markdown:
        """The head of the first page, and the facts that `when-meta` asks for. `layout` is in page.typ.

        The link to the archive and the editor's paragraph come with it, so that no template can lack them.
        """
        lines = {role: line for role, line in self._lines().items() if role != "source"}
        meta = {
            "window-title": markup.markdown(f"{lines['title']} – {lines['subtitle']}"),
            "has": {**self._content.has, "contact": bool(self._settings.contact)},
        }
        block = "\n".join(f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in meta.items())
        heads = markup.raw("html", html_head(lines, self._settings.logo))
        return Markdown(f"\n\n---\n{block}\n---{heads}{markup.raw('typst', self._typst_head(lines, layout))}")

    def source(self) -> Markdown:
        """The line under a figure or table."""
        return Markdown(markup.markdown(self._lines()["source"]))

    def contact(self) -> Markdown:
        return Markdown(markup.markdown(self._settings.contact) or "[]{}")

    def text(self, name: str) -> Markdown:
        if name not in self._content.texts:
            return _absent("text", name)
        text = self._content.texts[name]
        if isinstance(text, str):
            # Quarto would print the expression itself in place of an empty text.
            return Markdown(markup.markdown(text) or "[]{}")
        return Markdown("".join(f"\n- {markup.markdown(item)}" for item in text) + "\n")

    def figure(self, name: str) -> Markdown:
        if name not in self._content.figures:
            return _absent("figure", name)
        picture = self._content.figures[name]
        call = _typst_picture(picture)
        if picture.wide is None:
            images = _image("column", address(picture.narrow), picture.alt, _COLUMN_STYLE)
            call = f"layout(room => box(width: calc.min(room.width, 11cm), {call}))"
        else:
            sizes = {"wide": picture.wide, "narrow": picture.narrow}
            images = "".join(_image(size, address(svg), picture.alt) for size, svg in sizes.items())
        return Markdown(markup.raw("html", images) + markup.raw("typst", f"#{call}"))

    def table(self, name: str) -> Markdown:
        """The key to its signs follows it, so that no template can leave one unexplained."""
        if name not in self._content.tables:
            return _absent("table", name)
        key = markup.markdown(str(self._content.texts.get(f"{name}-signs", "")))
        return Markdown(markup.raw("html", self._content.tables[name]) + key)

    def _lines(self) -> Mapping[str, str]:
        return self._content.lines or worded_lines(self._content, self._settings)

    def _typst_head(self, lines: dict[str, str], layout: str) -> str:
        logo = self._settings.logo
        entries = ", ".join(f"{role}: {markup.typst(text)}" for role, text in lines.items())
        names = "".join(f"{markup.typst(author)}," for author in self._settings.authors)
        image = f"bytes({tuple(base64.b64decode(logo.base64))})" if logo else "none"
        head = f"#show: {layout}.with(({entries}), authors: ({names}), logo: {image});"
        return head + _TYPST_NOTE.format(markup.typst(lines["editor"])) if lines.get("editor") else head


def worded_lines(content: Content, settings: Imprint, in_archive: bool = False) -> dict[str, str]:
    """Returns the lines of the masthead by their roles, and the line on the source."""
    from sterbefall.publication import wording  # it loads pandas, which a template's process does without

    language = wording.LANGUAGES[content.language]
    title = settings.title if language.code == "de" else settings.english_title or "Weekly deaths"
    dates = [language.say("as-of", day=content.as_of)]
    if content.next_release:
        dates.append(language.say("next-release", day=content.next_release))
    return {
        "office": settings.office,
        "title": content.title or title,
        "subtitle": ", ".join(filter(None, [settings.region, content.subtitle])),
        "authors": language.say("authors", names=settings.authors) if settings.authors else "",
        "date": " · ".join(dates),
        "archive": language.say("to-archive") if in_archive else "",
        "warning": language.say("warning") if content.simulated else "",
        "editor": language.say("editor-note", note=content.editor_note) if content.editor_note else "",
        "source": wording.source(settings, language),
    }


def html_head(lines: dict[str, str], logo: Logo | None) -> str:
    """Returns the masthead of a web page, with each line in the class of its role."""
    parts = [_image("logo", f"data:{logo.media_type};base64,{logo.base64}", "Logo")] if logo else []
    for role, text in lines.items():
        form = _HTML_LINES.get(role, '<p class="{role}">{text}</p>')
        parts += [form.format(role=role, text=markup.html(text))] if text else []
    return f"<header>{' '.join(parts)}</header>"


def _typst_picture(picture: Picture) -> str:
    """A template's `picture` takes the narrow drawing up to a width of 12 cm."""
    drawings = [
        f"read({markup.typst(svg)})" if is_saved(svg) else markup.typst(svg)
        for svg in (picture.wide or "", picture.narrow)
    ]
    return f"picture({', '.join(drawings)}, {markup.typst(picture.alt)})"


def _image(role: str, source: str, alt: str, more: str = "") -> str:
    # The attribute tells pandoc that there is nothing for it to embed.
    return f'<img class="{role}" alt="{markup.html(alt)}" data-external="1" {more} src="{source}">'


def _absent(kind: str, name: str) -> Markdown:
    """Hidden sections are computed too, so it is layout.lua that fails, and only if this is still shown."""
    return Markdown(f"[{kind} {markup.markdown(repr(name))}]{{.absent}}")
