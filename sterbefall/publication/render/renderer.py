"""Renders any document of reports/ from the built-in templates or an office's own, into a folder."""

import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sterbefall.errors import InputError, SterbefallError
from sterbefall.files.options import PathLike
from sterbefall.files.writing.output import as_path, check_folder
from sterbefall.files.writing.staging import Writers, copies, write_all
from sterbefall.notes import Note
from sterbefall.publication.document import worded_lines
from sterbefall.publication.render import engines
from sterbefall.publication.render.content import Content, embed, handover, save
from sterbefall.publication.render.imprint import FILE_NAME, Imprint, imprint_from, read_settings

_PROJECT = "project:\n  type: default\n"
_LEFT_BY_QUARTO = shutil.ignore_patterns(".*", "*.quarto_ipynb*", "*_files", "_site")


@dataclass(frozen=True)
class Renderer:
    """The checked options of a render: its document, templates, engine and target."""

    name: str
    out: Path
    engine: engines.Engine
    templates: Path | None
    imprint: Imprint
    inputs: object
    notes: tuple[Note, ...]
    in_archive: bool = False  # whether the pages will lie in a folder beside a front page, and link to it

    def render(self, content: Content, other_files: Writers) -> tuple[Path, ...]:
        """Write NAME.html, NAME.pdf and the `other_files` into `out`: all of them or none."""
        return self.write(
            lambda work: [*self.document(work, self.name, content), *written(work, other_files)]
        )

    def write(
        self, make: Callable[[Path], Sequence[Path]], outdated: Collection[str] = ()
    ) -> tuple[Path, ...]:
        """Let `make` fill an empty folder, and put the files that it returns into `out`: all of them or none.

        Files in `out` that `outdated` names are deleted, unless they were made again.
        """
        try:
            with tempfile.TemporaryDirectory(prefix="sterbefall-", ignore_cleanup_errors=True) as name:
                files = copies(self._made(make, Path(name).resolve()))
                check_folder(self.out, {*files, *outdated}, self.inputs)
                return write_all(self.out, files, outdated)
        except OSError as error:
            raise SterbefallError(f"Could not render: {error}. {self.out} was not changed.") from None

    def _made(self, make: Callable[[Path], Sequence[Path]], work: Path) -> Sequence[Path]:
        try:
            return make(work)
        except SterbefallError as error:
            raise SterbefallError(f"The render failed, and {self.out} was not changed. {error}") from error

    def document(self, work: Path, name: str, content: Content) -> list[Path]:
        """Render NAME.qmd as a web page and a PDF, in a folder of their own inside `work`."""
        rendered = [work / name / f"{name}{ending}" for ending in engines.ENDINGS]
        # A folder without this document is older than it, and so is the layout there.
        is_own = self.templates is not None and (self.templates / f"{name}.qmd").is_file()
        lay_out_templates(work / name, self.templates if is_own else None)
        worded = replace(content, lines=worded_lines(content, self.imprint, self.in_archive))
        save(worded, self.imprint, handover(work / name, name))
        self.engine.render(work / name / f"{name}.qmd")
        embed(rendered[0])
        return rendered


def written(work: Path, writers: Writers) -> list[Path]:
    """Write the files into the scratch folder `work`, and return their paths."""
    for name, write in writers.items():
        write(work / name)
    return [work / name for name in writers]


def prepare(
    name: str,
    out: PathLike,
    *,
    engine: str = "auto",
    templates: PathLike | None = None,
    settings: PathLike | Mapping[str, Any] | None = None,
    inputs: object = (),
) -> Renderer:
    """Refuse what can be refused before the long work. `name` is that of a .qmd file, without its ending."""
    target = as_path(out, "--out")
    check_folder(target, [f"{name}{ending}" for ending in engines.ENDINGS], inputs)
    own = None if templates is None else _own_templates(as_path(templates, "--templates"), name)
    imprint = _settings(settings, own)
    chosen, notes = engines.choose(engine)
    return Renderer(name, target, chosen, own, imprint, inputs, notes)


def built_in_templates() -> Path:
    """Return the folder of the templates. A wheel has them inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[2]
    return package / "reports" if (package / "reports").is_dir() else package.parent / "reports"


def lay_out_templates(target: Path, own: Path | None = None) -> None:
    """Make `target` a Quarto project of the built-in templates, with an office's own files laid over them."""
    for source in filter(None, [built_in_templates(), own]):
        for file in _files(source):
            copy = target / file.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    (target / "_quarto.yml").write_text(_PROJECT, encoding="ascii")


def _files(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        skipped = _LEFT_BY_QUARTO(parent, folders + files)
        folders[:] = [name for name in folders if name not in skipped]
        yield from (Path(parent, name) for name in files if name not in skipped)


def _own_templates(path: Path, name: str) -> Path:
    if not (path / f"{name}.qmd").is_file():
        raise InputError(
            f"There is no {name}.qmd in {path}. Make such a folder with: sterbefall templates FOLDER"
        )
    return path


def _settings(given: PathLike | Mapping[str, Any] | None, own: Path | None) -> Imprint:
    if isinstance(given, Mapping):
        return imprint_from(given, Path("settings"))
    if given is not None:
        return read_settings(as_path(given, "--settings"))
    return read_settings((own if own and (own / FILE_NAME).exists() else built_in_templates()) / FILE_NAME)
