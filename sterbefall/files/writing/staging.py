"""Puts files in their place all together or not at all. Every result is written through `write_all`.

Each file is first written as a hidden draft beside its target, since only a rename within one drive is a
single step. A temporary folder would not do: on Windows, files bring its private permissions along.
"""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path

from filelock import SoftFileLock, Timeout

from sterbefall.errors import SterbefallError

Writer = Callable[[Path], object]  # creates a file, or a new folder, at the path that it is given
Writers = Mapping[str, Writer]  # by the name of what each creates
_DRAFT = ".draft-"
_PATIENCE = 60  # seconds to wait for another run


def write_all(folder: Path, writers: Writers, outdated: Iterable[str] = ()) -> tuple[Path, ...]:
    """Write all files into `folder` or none, so that this week's page never stands beside last week's PDF.

    Afterwards, the files in `outdated` are deleted, unless they were just written.
    """
    targets = [folder / name for name in writers]
    is_single = len(targets) == 1
    # Two runs take turns. A soft lock, since that leaves no file behind in a public folder.
    lock = nullcontext() if is_single else SoftFileLock(folder / ".lock", timeout=_PATIENCE)
    with explain_failure(targets[0] if is_single else folder):
        folder.mkdir(parents=True, exist_ok=True)
        with lock, _drafts(targets) as drafts, _drafts(targets[:-1]) as backups:
            for write, draft, target in zip(writers.values(), drafts, targets, strict=True):
                _write_draft(write, draft, target)
            _swap(drafts, targets, backups)
    for name in set(outdated) - set(writers):
        _remove_outdated(folder / name)
    return tuple(targets)


def copies(files: Iterable[Path]) -> Writers:
    """Return the writers that copy these files under their own names."""
    return {file.name: partial(shutil.copyfile, file) for file in files}


def remove_drafts(folder: Path) -> None:
    """Delete what a killed run left in `folder`. The caller must know that no other run is writing there."""
    for draft in folder.glob(f"{_DRAFT}*"):
        _remove(draft)


@contextmanager
def explain_failure(place: Path) -> Iterator[None]:
    """Turn a failure to write to `place` into an error for the user. The block should do nothing else."""
    try:
        yield
    except Timeout as error:
        raise SterbefallError(
            f"Another run is writing to {place}. If none is, delete {error.lock_file}."
        ) from None
    except OSError as error:
        hint = " Is a file open in another program?" if isinstance(error, PermissionError) else ""
        raise SterbefallError(
            f"Could not write to {place}: {error.strerror or error}. Nothing there was changed.{hint}"
        ) from None


@contextmanager
def _drafts(targets: Sequence[Path]) -> Iterator[list[Path]]:
    drafts = [target.with_name(f"{_DRAFT}{secrets.token_hex(6)}{target.suffix}") for target in targets]
    try:
        yield drafts
    finally:
        for draft in drafts:
            _remove(draft)


def _write_draft(write: Writer, draft: Path, target: Path) -> None:
    """A file that replaces another gets its permissions, and is private until then."""
    if target.exists():
        draft.touch(0o600, exist_ok=False)
    write(draft)
    if draft.is_file():
        with draft.open("r+b") as stream:
            os.fsync(stream.fileno())  # a full disk or a network drive may fail as late as this
    if target.exists():
        shutil.copymode(target, draft)


def _swap(drafts: Sequence[Path], targets: Sequence[Path], backups: Sequence[Path]) -> None:
    """Rename the drafts. The last rename completes the write, so only earlier ones may have to be undone."""
    for target, backup in zip(targets, backups, strict=False):
        if target.exists():
            shutil.copy2(target, backup)
    try:
        for draft, target in zip(drafts, targets, strict=True):
            draft.replace(target)
    except BaseException:
        for draft, target, backup in zip(drafts, targets, backups, strict=False):
            if draft.exists() or not drafts[-1].exists():
                break
            if backup.exists():
                backup.replace(target)
            else:
                _remove(target)
        raise


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _remove_outdated(file: Path) -> None:
    try:
        file.unlink(missing_ok=True)
    except OSError as error:
        raise SterbefallError(
            f"{file} belongs to an earlier edition, and could not be removed: {error.strerror}. "
            "Delete it. All other files are new."
        ) from None
