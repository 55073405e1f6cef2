"""Reads and writes a project's site: a folder for each edition, latest/, and the overview of them all.

The editions are the truth, and each arrives by one rename. All else follows from them, so `mend` can always
make it anew. archive.json is written last: where it disagrees with the folders, a run was interrupted.
Whoever writes must hold the lock (`locked`).
"""

import filecmp
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from sterbefall import weeks
from sterbefall.edition import archive, record
from sterbefall.edition.archive import Entry
from sterbefall.edition.edition import Edition
from sterbefall.edition.masking import mask
from sterbefall.errors import InputError, SterbefallError
from sterbefall.files.writing import staging
from sterbefall.files.writing.output import write_table
from sterbefall.files.writing.staging import Writer, Writers
from sterbefall.notes import Note
from sterbefall.project.settings import Project

FORMAT, VERSION = "sterbefall-archive", 1
OVERVIEW = _INDEX, _FIGURES, _LIST = "index.html", "figures.csv", "archive.json"
_LATEST = "latest"
_FOLDER = re.compile(r"(\d{4}-\d\d-\d\d)(?:-correction-([1-9]\d*))?")
# The folder of a report may hold other files too, such as the register, which must not become public.
_OF_AN_EDITION = re.compile(
    r"weekly\.(html|pdf|csv|xlsx|docx)|bulletin(-en)?\.(html|pdf)|groups\.csv"
    r"|figure-(summary|[a-z])\.(svg|pdf|csv)"
)
_PATIENCE = 600  # seconds to wait for another run


@contextmanager
def locked(project: Project) -> Iterator[None]:
    """Keep other runs out of the project. The system frees the lock if a run dies, so none is left behind."""
    try:
        if not project.private.is_dir():
            project.private.mkdir(exist_ok=True)
            staging.give_access_of(project.folder, project.private)
        held = FileLock(project.private / "lock", timeout=_PATIENCE).acquire()
        staging.give_access_of(project.private, project.private / "lock")  # another user may approve
    except Timeout:
        raise SterbefallError(f"Another run is still publishing {project.folder}. Try again later.") from None
    except OSError as error:
        raise SterbefallError(f"Could not write to {project.folder}: {error}.") from None
    with held:
        yield


def folder_name(as_of: int, correction: int) -> str:
    """Name an edition's folder by its as-of date and, unless that is 0, the number of its correction."""
    return f"{weeks.to_date(as_of)}" + (f"-correction-{correction}" if correction else "")


def number_of(entry: Entry) -> int:
    """Return the number of an edition's correction: 0 for the edition itself, 1 for its first correction."""
    return int(entry.folder.partition("-correction-")[2] or 0)


def folder_names(project: Project) -> list[str]:
    """List the editions' folders, oldest first, and each correction after the edition that it corrects."""
    names = [path.name for path in project.site.glob("*/") if _FOLDER.fullmatch(path.name)]
    if lost := sorted(set(_read_list(project)["editions"]) - set(names)):
        raise InputError(
            f"The edition {lost[0]} was published, but is no longer in {project.site}. Put its folder back, "
            f"or to withdraw it for good, delete {_LIST} there."
        )
    return sorted(names, key=_order)


def _order(name: str) -> tuple[str, int, str]:
    return name[:10], len(name), name


def _read_list(project: Project) -> dict[str, Any]:
    file = project.site / _LIST
    if not file.exists():
        return {"editions": []}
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
    return {**content, "editions": editions}


def read_entries(project: Project) -> list[Entry]:
    """Read the site's editions, in the order of `folder_names`."""
    return _arranged([_entry(project, name, project.site / name) for name in folder_names(project)])


def _arranged(entries: Sequence[Entry]) -> list[Entry]:
    """Sort the entries, and point each that has been corrected to its newest correction."""
    entries = sorted(entries, key=lambda entry: _order(entry.folder))
    newest = {entry.folder[:10]: entry.folder for entry in entries}
    return [
        entry if entry.folder in newest.values() else replace(entry, corrected_by=newest[entry.folder[:10]])
        for entry in entries
    ]


def _entry(project: Project, name: str, folder: Path) -> Entry:
    edition = read_record(folder / record.FILE_NAME)
    if folder_name(edition.as_of, 0) != name[:10]:
        raise InputError(
            f"{folder} holds the edition of {weeks.to_date(edition.as_of)}. Name it by that date."
        )
    if (edition.mask_below or 0) < project.options.mask_below:  # the first release did not mask at all
        edition = mask(edition, project.options.mask_below)
    return Entry(name, edition, tuple(file.name for file in _files(folder)))


def _files(folder: Path) -> list[Path]:
    """List the files of an edition. A file manager's hidden ones are none of them."""
    return sorted(path for path in folder.glob("[!.]*") if path.is_file())


def _read(file: Path, advice: str) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. {advice}") from None


def read_record(file: Path) -> Edition:
    """Read the record of an edition, and name the file if that fails."""
    stored = _read(file, "An edition needs its record.")
    try:
        return record.from_json(stored)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def overview_with(project: Project, entries: Sequence[Entry], name: str, folder: Path) -> Writers:
    """Return the writers of the overview as it will be once the files in `folder` are the edition `name`."""
    entries = _arranged([*entries, _entry(project, name, folder)])
    newest = entries[-1].folder
    return _overview(project, entries, folder if newest == name else project.site / newest)


def _overview(project: Project, entries: Sequence[Entry], newest: Path) -> Writers:
    from sterbefall.publication.index_page import index

    names = [entry.folder for entry in entries]
    listed = {"format": FORMAT, "version": VERSION, "editions": names, "latest": names[-1]}
    return {
        _INDEX: staging.content(index(entries, project.imprint, newest).encode()),
        _FIGURES: partial(write_table, archive.figures(entries), german=project.german),
        _LIST: staging.content(json.dumps(listed, indent=2).encode() + b"\n"),
    }


def add(project: Project, name: str, files: Writers, overview: Writers) -> tuple[list[Path], list[Note]]:
    """Publish the `files` as the edition `name`, and renew latest/ and the overview.

    Returns the paths of the edition's and the overview's files, and what the user should know.
    """
    folder, edition = project.site / name, staging.folder_of(files)
    newest = max([name, *folder_names(project)], key=_order)
    latest = edition if newest == name else _copy_of(project.site / newest)

    def outcome() -> str:
        if not folder.exists():
            return "The edition was not published."
        return f"{name} is published, but latest/ and the index may lack it. Any next run mends that."

    with staging.explain_failure(project.site, outcome):
        staging.write_in_turn(project.site, {name: edition, _LATEST: latest, **overview})
    paths = [*(folder / file for file in files), *(project.site / file for file in overview)]
    is_readable = all(staging.is_readable_like(project.site, path) for path in [folder, *paths])
    return paths, [] if is_readable else [Note("unreadable", {"site": str(project.site)})]


def _copy_of(folder: Path) -> Writer:
    return staging.folder_of(staging.copies(_files(folder)))


def renew(project: Project, entries: Sequence[Entry]) -> list[Path]:
    """Write latest/ and the overview anew from the editions, and return the paths of the overview."""
    newest = project.site / entries[-1].folder
    overview = _overview(project, entries, newest)
    with staging.explain_failure(project.site, lambda: "No edition was changed or added."):
        staging.write_in_turn(project.site, {_LATEST: _copy_of(newest), **overview})
    return [project.site / file for file in overview]


def mend(project: Project) -> list[Note]:
    """Remove what an interrupted run left behind, and finish its work. A site in order is not touched."""
    for folder in (project.site, project.private):
        staging.remove_drafts(folder)
    names = folder_names(project)
    if not names or _is_in_order(project, names):
        return []
    renew(project, read_entries(project))
    return [Note("mended", {"site": str(project.site)})]


def _is_in_order(project: Project, names: list[str]) -> bool:
    listed = _read_list(project)
    if listed["editions"] != names or not all((project.site / file).is_file() for file in OVERVIEW):
        return False
    if "latest" not in listed:  # 0.2.0 kept none, and its site gets one with the next edition
        return True
    files = [file.name for file in _files(project.site / names[-1])]
    return filecmp.cmpfiles(project.site / names[-1], project.site / _LATEST, files)[0] == files


def files_to_take(path: Path) -> tuple[Edition, Writers]:
    """Return the edition that `report` once wrote, and its files. `path` is its record or its folder."""
    file = path / record.FILE_NAME if path.is_dir() else path
    edition = read_record(file)
    # A renamed record may lie beside the page of another week.
    beside = _files(file.parent) if file.name == record.FILE_NAME else []
    sources = {other.name: other for other in beside if _OF_AN_EDITION.fullmatch(other.name)}
    return edition, {
        name: staging.content(_read(source, "Check its permissions."))
        for name, source in {**sources, record.FILE_NAME: file}.items()
    }
