"""Reads and writes a project's site: a folder for each edition, the index page, and the table of all figures.

Only two steps write to a site, and both need the lock (`locked`). `new_folder` adds an edition, and
`write_overview` then renews the files that list the editions. Each does all of its work or none.
"""

import json
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from sterbefall import weeks
from sterbefall.edition import archive, record
from sterbefall.edition.archive import Entry
from sterbefall.edition.edition import Edition
from sterbefall.edition.masking import mask
from sterbefall.errors import InputError, SterbefallError
from sterbefall.files.writing import staging
from sterbefall.files.writing.output import write_table
from sterbefall.project.settings import Project

FORMAT, VERSION = "sterbefall-archive", 1
_LIST, _INDEX, _FIGURES = "archive.json", "index.html", "figures.csv"
_FOLDER = re.compile(r"(\d{4}-\d\d-\d\d)(?:-correction-([1-9]\d*))?")
_FIRST_RELEASE = ("weekly.html", "weekly.pdf", "weekly.csv")  # what stands beside a record
_PATIENCE = 600  # seconds to wait for another run


@contextmanager
def locked(project: Project) -> Iterator[None]:
    """Keep other runs out of the project. The system frees the lock if a run dies, so none is left behind."""
    try:
        project.private.mkdir(exist_ok=True)
        held = FileLock(project.private / "lock", timeout=_PATIENCE).acquire()
    except Timeout:
        raise SterbefallError(f"Another run is still publishing {project.folder}. Try again later.") from None
    except OSError as error:
        raise SterbefallError(f"Could not write to {project.folder}: {error}.") from None
    with held:
        yield


def folder_name(as_of: int, correction: int) -> str:
    """Name an edition's folder by its data date and, unless that is 0, the number of its correction."""
    return f"{weeks.to_date(as_of)}" + (f"-correction-{correction}" if correction else "")


def read_entries(project: Project, read: Sequence[Entry] = ()) -> list[Entry]:
    """Read the site's editions, oldest first, and each correction after the edition that it corrects.

    Editions never change, so those that were `read` before are not read again.
    """
    names = [path.name for path in project.site.glob("*/") if _FOLDER.fullmatch(path.name)]
    if lost := sorted(set(_listed(project.site / _LIST)) - set(names)):
        raise InputError(
            f"The edition {lost[0]} was published, but is no longer in {project.site}. Put its folder back, "
            f"or to withdraw it for good, delete {_LIST} there."
        )
    names.sort(key=lambda name: (name[:10], len(name), name))
    newest = {name[:10]: name for name in names}
    known = {entry.folder: entry for entry in read}
    entries = [known.get(name) or _entry(project, name) for name in names]
    return [
        entry if entry.folder in newest.values() else replace(entry, corrected_by=newest[entry.folder[:10]])
        for entry in entries
    ]


def _listed(file: Path) -> list[str]:
    if not file.exists():
        return []
    stored = _read(file, "Check its permissions.")
    try:
        content = json.loads(stored)
        kind, editions = (content["format"], content["version"]), list(map(str, content["editions"]))
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{file} is damaged. Delete it, and it is written anew.") from None
    if kind != (FORMAT, VERSION):
        raise InputError(
            f"{file} has version {kind[1]}, but this sterbefall reads {VERSION}. Update sterbefall."
        )
    return editions


def _entry(project: Project, name: str) -> Entry:
    folder = project.site / name
    edition = _read_record(folder / record.FILE_NAME)
    if folder_name(edition.as_of, 0) != name[:10]:
        raise InputError(
            f"{folder} holds the edition of {weeks.to_date(edition.as_of)}. Name it by that date."
        )
    if edition.mask_below is None:  # the first release did not mask
        edition = mask(edition, project.options.mask_below)
    files = tuple(sorted(file.name for file in folder.iterdir()))
    return Entry(name, edition, files)


def _read(file: Path, advice: str) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. {advice}") from None


def _read_record(file: Path) -> Edition:
    stored = _read(file, "An edition needs its record.")
    try:
        return record.from_json(stored)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


@contextmanager
def new_folder(project: Project, name: str) -> Iterator[Path]:
    """Yield an empty private folder, and add it to the site as `name`, in one step, if the block succeeds."""
    draft = project.private / "draft"
    with staging.explain_failure(project.folder):
        shutil.rmtree(draft, ignore_errors=True)
        staging.remove_drafts(project.site)
        draft.mkdir()
    try:
        yield draft
        staging.write_all(project.site, {name: partial(shutil.move, draft)})
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def take(project: Project, path: Path) -> tuple[Edition, list[Path]]:
    """Copy what `report` once wrote into the archive, unchanged. `path` is its record or its folder."""
    file = path / record.FILE_NAME if path.is_dir() else path
    edition = _read_record(file)
    name = folder_name(edition.as_of, 0)
    if (project.site / name).exists():
        raise InputError(f"The archive has an edition of {name} already, and never changes one.")
    # A renamed record may lie beside the page of another week.
    others = [file.with_name(other) for other in _FIRST_RELEASE if file.name == record.FILE_NAME]
    sources = {other.name: other for other in others if other.is_file()} | {record.FILE_NAME: file}
    files = {target: _writer(_read(source, "Check its permissions.")) for target, source in sources.items()}
    with new_folder(project, name) as draft:
        staging.write_all(draft, files)
    return edition, [project.site / name / target for target in files]


def write_overview(project: Project, entries: Sequence[Entry]) -> tuple[Path, ...]:
    """Write the index page, the table of all figures and the list of editions, from the editions alone."""
    from sterbefall.publication.index_page import index

    content = {"format": FORMAT, "version": VERSION, "editions": [entry.folder for entry in entries]}
    files: staging.Writers = {
        _INDEX: _writer(
            index(entries, project.imprint, project.site / entries[-1].folder if entries else None).encode()
        ),
        _FIGURES: partial(write_table, archive.figures(entries), german=project.german),
        _LIST: _writer(json.dumps(content, indent=2).encode() + b"\n"),
    }
    return staging.write_all(project.site, files)


def _writer(content: bytes) -> staging.Writer:
    return partial(Path.write_bytes, data=content)


def number_of(entry: Entry) -> int:
    """Return the number of an edition's correction: 0 for the edition itself, 1 for its first correction."""
    return int(entry.folder.partition("-correction-")[2] or 0)
