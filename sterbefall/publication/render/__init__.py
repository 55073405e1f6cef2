"""Renders any document of reports/ with either engine, and puts the outcome in its place."""

import tempfile
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sterbefall.errors import InputError, SterbefallError
from sterbefall.files.options import PathLike
from sterbefall.notes import Note
from sterbefall.publication.render import engines, folder
from sterbefall.publication.render.content import Content, embed, handover, save
from sterbefall.publication.render.imprint import FILE_NAME, Imprint, imprint_from, read_settings

Writers = Mapping[str, Callable[[Path], object]]  # by the name of the file that each writes


@dataclass(frozen=True)
class Job:
    """A render whose options have been checked."""

    name: str
    out: Path
    engine: engines.Engine
    templates: Path | None
    settings: Imprint
    inputs: object
    notes: tuple[Note, ...]

    def render(self, content: Content, beside: Writers | None = None) -> tuple[Path, ...]:
        """Write NAME.html, NAME.pdf and the files that `beside` names and writes: all of them or none."""
        return self.write(
            lambda work: [*self.document(work, self.name, content), *written(work, beside or {})]
        )

    def write(
        self, make: Callable[[Path], Sequence[Path]], outdated: Collection[str] = ()
    ) -> tuple[Path, ...]:
        """`make` fills an empty folder and names the files to publish. Other files in `outdated` go."""
        try:
            with tempfile.TemporaryDirectory(prefix="sterbefall-", ignore_cleanup_errors=True) as name:
                files = self._made(make, Path(name).resolve())
                names = [file.name for file in files]
                folder.check_folder(self.out, {*names, *outdated}, self.inputs)
                return folder.replace_all(files, self.out, set(outdated) - set(names))
        except OSError as error:
            raise SterbefallError(f"Could not render: {error}. {self.out} was not changed.") from None

    def _made(self, make: Callable[[Path], Sequence[Path]], work: Path) -> Sequence[Path]:
        try:
            return make(work)
        except SterbefallError as error:
            raise SterbefallError(f"The render failed, and {self.out} was not changed. {error}") from error

    def document(self, work: Path, name: str, content: Content) -> list[Path]:
        """The web page and the PDF of NAME.qmd, in a folder of their own inside `work`."""
        rendered = [work / name / f"{name}{ending}" for ending in engines.ENDINGS]
        # A folder without this document is older than it, and so is the layout there.
        is_own = self.templates is not None and (self.templates / f"{name}.qmd").is_file()
        folder.lay_out_templates(work / name, self.templates if is_own else None)
        save(content, self.settings, handover(work / name, name))
        self.engine.render(work / name / f"{name}.qmd")
        embed(rendered[0])
        return rendered


def written(work: Path, writers: Writers) -> list[Path]:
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
) -> Job:
    """Refuse what can be refused before the long work. `name` is that of a .qmd file, without its ending."""
    target = folder.as_path(out, "--out")
    folder.check_folder(target, [f"{name}{ending}" for ending in engines.ENDINGS], inputs)
    own = None if templates is None else _own_templates(folder.as_path(templates, "--templates"), name)
    chosen = _settings(settings, own)
    renderer, notes = engines.choose(engine)
    return Job(name, target, renderer, own, chosen, inputs, notes)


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
        return read_settings(folder.as_path(given, "--settings"))
    return read_settings(
        (own if own and (own / FILE_NAME).exists() else folder.built_in_templates()) / FILE_NAME
    )
