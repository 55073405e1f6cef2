"""What a document may show. It is plain data, so it can be handed to the process that Quarto starts."""

import base64
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from sterbefall.publication.render.imprint import Imprint, Logo

OPENING = re.compile(r"<!--opening-->.*<!--/opening-->", re.DOTALL)  # layout.lua marks it on a web page


@dataclass(frozen=True)
class Picture:
    """One figure as SVG, drawn for the width of a page and for that of a column or a phone."""

    wide: str | None  # None for a figure that only ever stands in a column
    narrow: str
    alt: str


@dataclass(frozen=True)
class Content:
    subtitle: str
    as_of: int
    simulated: bool
    texts: Mapping[str, str | Sequence[str]]  # plain text; a list is shown with bullets
    figures: Mapping[str, Picture] = field(default_factory=dict)
    tables: Mapping[str, str] = field(default_factory=dict)  # HTML
    has: Mapping[str, bool] = field(default_factory=dict)  # for `when-meta="has.NAME"`
    title: str | None = None  # None takes the title of the settings
    language: str = "de"  # the code of a Language
    next_release: int | None = None  # a day
    editor_note: str = ""
    # The head and the source line. The command words them, so that a template's process loads no language.
    lines: Mapping[str, str] = field(default_factory=dict)


def handover(folder: Path, name: str) -> Path:
    return folder / f"_{name}.content.json"


def save(content: Content, settings: Imprint, path: Path) -> None:
    """Each drawing goes into a file beside it, and leaves that file's name: pandoc is slow on long lines."""

    def file(name: str, svg: str) -> str:
        path.with_name(f"_figure-{name}.svg").write_bytes(svg.encode())
        return f"_figure-{name}.svg"

    figures = {
        name: Picture(one.wide and file(f"{name}-wide", one.wide), file(name, one.narrow), one.alt)
        for name, one in content.figures.items()
    }
    path.write_text(
        json.dumps([asdict(replace(content, figures=figures)), asdict(settings)]), encoding="ascii"
    )


def is_saved(svg: str) -> bool:
    return svg.startswith("_figure-")


def address(svg: str | bytes) -> str:
    """For the web page. That of a saved drawing is a stand-in, until `embed` replaces it."""
    if isinstance(svg, str):
        return f"data:,{svg}" if is_saved(svg) else address(svg.encode())
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def embed(page: Path) -> None:
    def drawing(found: re.Match[bytes]) -> bytes:
        return f'src="{address(page.with_name(found[1].decode()).read_bytes())}"'.encode()

    page.write_bytes(re.sub(rb'src="data:,(_figure-[\w-]+\.svg)"', drawing, page.read_bytes()))


def restore(path: Path) -> tuple[Content, Imprint]:
    content, settings = json.loads(path.read_text(encoding="ascii"))
    content["figures"] = {name: Picture(**picture) for name, picture in content["figures"].items()}
    settings["logo"] = settings["logo"] and Logo(**settings["logo"])
    return Content(**content), Imprint(**settings)
