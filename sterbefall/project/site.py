"""The public folder of a project: a folder for each edition, the index page, and the table of all figures."""

import json
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from sterbefall import weeks
from sterbefall.edition import archive, record
from sterbefall.edition.archive import Entry
from sterbefall.edition.edition import Edition
from sterbefall.edition.masking import mask
from sterbefall.errors import InputError, SterbefallError
from sterbefall.files.writing.output import write_table
from sterbefall.project.settings import Project
from sterbefall.publication.render.folder import replace_all

FORMAT, VERSION = "sterbefall-archive", 1
_LIST, _INDEX, _FIGURES = "archive.json", "index.html", "figures.csv"
_FOLDER = re.compile(r"(\d{4}-\d\d-\d\d)(?:-correction-([1-9]\d*))?")
_FIRST_RELEASE = ("weekly.html", "weekly.pdf", "weekly.csv")  # what stands beside a record
_PATIENCE = 600  # seconds to wait for another run


@contextmanager
def locked(project: Project) -> Iterator[None]:
    """The system frees the lock when a run dies, so none is ever left behind."""
    try:
        project.private.mkdir(exist_ok=True)
        with FileLock(project.private / "lock", timeout=_PATIENCE):
            yield
    except Timeout:
        raise SterbefallError(f"Another run is still publishing {project.folder}. Try again later.") from None
    except OSError as error:
        raise SterbefallError(f"Could not write to {project.folder}: {error}.") from None


def folder_name(as_of: int, correction: int) -> str:
    return f"{weeks.to_date(as_of)}" + (f"-correction-{correction}" if correction else "")


def read_entries(project: Project, read: Sequence[Entry] = ()) -> list[Entry]:
    """Oldest first, and a correction after what it corrects. Those `read` already cannot have changed."""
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
    try:
        content = json.loads(file.read_bytes())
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


def _read_record(file: Path) -> Edition:
    try:
        return record.from_json(file.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. An edition needs its record.") from None
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


@contextmanager
def _workbench(project: Project) -> Iterator[Path]:
    """A folder out of the public's sight. Only the holder of the lock uses it."""
    folder = project.private / "draft"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def new_folder(project: Project, name: str) -> Iterator[Path]:
    """What is written there appears in the site in one step, or not at all."""
    with _workbench(project) as draft:
        yield draft
        project.site.mkdir(exist_ok=True)
        # The site may be a link to another drive, and only a move within one drive is a single step.
        arriving = project.site / ".arriving"
        shutil.rmtree(arriving, ignore_errors=True)
        shutil.move(draft, arriving)
        arriving.rename(project.site / name)


def take(project: Project, path: Path) -> tuple[Edition, list[Path]]:
    """Copy what `report` once wrote into the archive, unchanged. `path` is its record or its folder."""
    file = path / record.FILE_NAME if path.is_dir() else path
    edition = _read_record(file)
    name = folder_name(edition.as_of, 0)
    if (project.site / name).exists():
        raise InputError(f"The archive has an edition of {name} already, and never changes one.")
    # A renamed record may lie beside the page of another week.
    beside = [file.with_name(other) for other in _FIRST_RELEASE if file.name == record.FILE_NAME]
    sources = {other.name: other for other in beside if other.is_file()} | {record.FILE_NAME: file}
    with new_folder(project, name) as draft:
        for target, source in sources.items():
            shutil.copyfile(source, draft / target)
    return edition, [project.site / name / target for target in sources]


def write_overview(project: Project, entries: Sequence[Entry]) -> tuple[Path, ...]:
    """The three files beside the editions. They follow from the editions alone."""
    from sterbefall.publication.index_page import index

    content = {"format": FORMAT, "version": VERSION, "editions": [entry.folder for entry in entries]}
    with _workbench(project) as draft:
        (draft / _INDEX).write_bytes(index(entries, project.imprint).encode())
        write_table(archive.figures(entries), draft / _FIGURES, german=project.german)
        (draft / _LIST).write_bytes(json.dumps(content, indent=2).encode() + b"\n")
        return replace_all([draft / name for name in (_INDEX, _FIGURES, _LIST)], project.site)


def number_of(entry: Entry) -> int:
    """0 for a first edition, 1 for its first correction."""
    return int(entry.folder.partition("-correction-")[2] or 0)
