"""Keeps the edition that awaits approval, and checks that it still holds when the approval comes.

draft/ has the edition's files and review.html. The seal, .sterbefall/draft/seal.json, has the checksums of
those files and of all that they were made from. It arrives last and goes first, so a draft that has one is
whole. Beside it lies the site's next overview, which spares the approval from reading the archive.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sterbefall.edition import record
from sterbefall.errors import HeldBackError, InputError
from sterbefall.files.sources.sources import gather
from sterbefall.files.writing import staging
from sterbefall.files.writing.staging import Writers
from sterbefall.project import site
from sterbefall.project.settings import FILE_NAME, Project

FORMAT, VERSION = "sterbefall-draft", 1
REVIEW = "review.html"
_SEAL = "seal.json"
_NO_DRAFT = "No new draft was made."
_AGAIN = "Make a new draft with --draft, and read it."


@dataclass(frozen=True)
class Draft:
    """Holds a draft that may be published."""

    name: str  # of its folder in the site
    files: Writers
    overview: Writers
    is_published: bool  # by an approval that was interrupted


def sources(project: Project) -> dict[str, str]:
    """Returns a checksum of each thing that a draft is made from, under the words that name it in a message.

    A draft takes them before it reads anything, so that a change during its work shows too.
    """
    options = project.options
    given = {
        "the export": options.register,
        **{f"the {name} file": paths for name, paths in vars(options.files).items()},
        "the history file": options.history,
        "the population file": options.population,
    }
    return {
        **{name: _of_input(paths) for name, paths in given.items() if paths is not None},
        "the templates": _of_files(_files_under(project.templates, project) if project.templates else []),
        f"{FILE_NAME} or its logo": project.sha256,
        "the archive": _of_files(_archive_files(project)),
    }


def _of_input(paths: object) -> str:
    """Sums up the files that the readers would open. Their names count, since a snapshot's holds its date."""
    try:
        inputs = gather(paths, with_picks=True)
    except InputError:
        return "unreadable"
    return _sha256(repr([[path.name for path in inputs.paths], inputs.digests]).encode())


def _files_under(folder: Path, project: Project) -> Iterator[Path]:
    """Lists the files to any depth, except what publishing writes: templates may lie around the project."""
    for path in sorted(folder.glob("[!.~]*")):
        if path.is_file():
            yield path
        elif not path.is_symlink() and path.resolve() not in (
            project.site.resolve(),
            project.draft.resolve(),
        ):
            yield from _files_under(path, project)


def _archive_files(project: Project) -> list[Path]:
    """Lists every edition's record, and all files of the newest one, from which latest/ may be copied."""
    folders = [project.site / name for name in site.folder_names(project)]
    newest = _files_under(folders[-1], project) if folders else ()
    return [*(folder / record.FILE_NAME for folder in folders), *newest]


def _of_files(files: Iterable[Path]) -> str:
    """Sums up names and contents. A file that cannot be read counts as absent."""
    found = []
    for file in files:
        with suppress(OSError):
            found.append((file.name, _sha256(file.read_bytes())))
    return _sha256(repr(found).encode())


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _sealed(project: Project) -> Path:
    return project.private / "draft"


def discard(project: Project) -> None:
    """Removes the last draft, so that nobody reads or approves it in the place of the next one."""
    if any(project.draft.glob("*")) and not (project.draft / REVIEW).is_file():
        raise InputError(f"{project.draft} has no {REVIEW}, so it may hold files of your own. Move it away.")
    with staging.explain_failure(project.draft, lambda: _NO_DRAFT):
        for folder in (_sealed(project), project.draft):
            if folder.exists():
                with staging.scratch(project.private) as aside:
                    folder.replace(aside)


def write_review(project: Project, review: str) -> Path:
    """Writes review.html alone, for an edition that is held back."""
    _write(project, project.draft, {REVIEW: staging.content(review.encode())})
    return project.draft / REVIEW


def write(
    project: Project, name: str, files: Writers, overview: Writers, review: str, made_from: Mapping[str, str]
) -> list[Path]:
    """Writes the draft of the edition `name` and seals it. Returns its files, with review.html last."""
    files = {**files, REVIEW: staging.content(review.encode())}
    _write(project, project.draft, files)

    def write_seal(path: Path) -> None:
        seal = {
            "format": FORMAT,
            "version": VERSION,
            "edition": name,
            "sources": made_from,
            "files": {file: _sha256((project.draft / file).read_bytes()) for file in files},
            "overview": {file: _sha256(path.with_name(file).read_bytes()) for file in overview},
        }
        path.write_text(json.dumps(seal, indent=2) + "\n", "utf-8")

    _write(project, _sealed(project), {**overview, _SEAL: write_seal})
    return [project.draft / file for file in files]


def _write(project: Project, folder: Path, files: Writers) -> None:
    """Writes a new folder whole. It grows in the private folder, which every run clears of leftovers."""
    with staging.explain_failure(folder, lambda: _NO_DRAFT), staging.scratch(project.private) as new:
        staging.write_in_turn(project.private, {new.name: staging.folder_of(files)})
        new.replace(folder)


def read(project: Project) -> Draft:
    """Returns the draft, or raises a HeldBackError that names what has changed since it was made.

    Its writers hold the very bytes that were checked.
    """
    name, made_from, checksums, overview_checksums = _read_seal(project)
    files, overview = _intact(project.draft, checksums), _intact(_sealed(project), overview_checksums)
    changed = [source for source, checksum in sources(project).items() if made_from.get(source) != checksum]
    changed += [str(project.draft / file) for file in checksums if file not in files]
    changed += [str(_sealed(project) / file) for file in overview_checksums if file not in overview]
    files.pop(REVIEW, None)
    is_published = _intact(project.site / name, checksums).keys() == checksums.keys() - {REVIEW}
    if changed and not is_published:
        raise HeldBackError(
            f"The draft is out of date, and was not published. Changed since: {', '.join(changed)}. {_AGAIN}"
        )
    return Draft(name, files, overview, is_published)


def _read_seal(project: Project) -> tuple[str, dict[str, str], dict[str, str], dict[str, str]]:
    """Returns the edition's name, and the checksums of its sources, its files and the overview."""
    file = _sealed(project) / _SEAL
    if not project.draft.is_dir():
        raise InputError(f"There is no draft in {project.folder}. Make one with --draft.")
    if not file.exists():
        raise HeldBackError(
            f"Nothing in {project.draft} awaits approval: it was held back, left unfinished, or is published "
            f"already. {_AGAIN}"
        )
    try:
        seal = json.loads(file.read_bytes())
        if (seal["format"], seal["version"]) != (FORMAT, VERSION):
            raise HeldBackError(
                f"The draft has version {seal['version']}, but this sterbefall reads {VERSION}. {_AGAIN}"
            )
        return str(seal["edition"]), dict(seal["sources"]), dict(seal["files"]), dict(seal["overview"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise HeldBackError(f"Cannot read {file}: {error}. {_AGAIN}") from None


def _intact(folder: Path, checksums: Mapping[str, str]) -> dict[str, staging.Writer]:
    """Returns a writer for each of these files that still has its checksum."""
    found = {}
    for name, checksum in checksums.items():
        with suppress(OSError):
            if _sha256(content := (folder / name).read_bytes()) == checksum:
                found[name] = staging.content(content)
    return found


def close(project: Project) -> None:
    """Breaks the seal of a draft that is published. draft/ stays, as a trace of what was signed."""
    with suppress(OSError):  # a second approval would then find the edition published, and add nothing
        (_sealed(project) / _SEAL).unlink()
