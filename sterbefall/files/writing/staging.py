"""Puts files and folders in their place whole or not at all. Every result is written through this module.

Each file is first written as a hidden draft beside its target, since only a rename within one drive is a
single step. A temporary folder would not do: on Windows, files bring its private permissions along.
"""

import ctypes
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path

from filelock import SoftFileLock, Timeout

from sterbefall.errors import SterbefallError

Writer = Callable[[Path], object]  # creates a file, or a new folder, at the path that it is given
Writers = Mapping[str, Writer]  # by the name of what each creates
_DRAFT = ".draft-"
_LOCK = ".lock"
_UNCHANGED = "Nothing there was changed."
_PATIENCE = 60  # seconds to wait for another run
_AT_ONCE = 16  # files that are flushed together
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2  # Linux's constants for renameat2


def write_all(folder: Path, writers: Writers, outdated: Iterable[str] = ()) -> tuple[Path, ...]:
    """Write all files into `folder` or none, so that this week's page never stands beside last week's PDF.

    Afterwards, the files in `outdated` are deleted, unless they were just written.
    """
    targets = [folder / name for name in writers]
    is_single = len(targets) == 1
    # Two runs take turns. A soft lock, since that leaves no file behind in a public folder.
    lock = nullcontext() if is_single else SoftFileLock(folder / _LOCK, timeout=_PATIENCE)
    with explain_failure(targets[0] if is_single else folder):
        folder.mkdir(parents=True, exist_ok=True)
        with lock, _drafts(targets) as drafts, _drafts(targets[:-1]) as backups:
            _write_drafts(writers.values(), drafts, targets)
            _swap(drafts, targets, backups)
    for name in set(outdated) - set(writers):
        _remove_outdated(folder / name)
    return tuple(targets)


def write_in_turn(folder: Path, writers: Writers) -> None:
    """Write files and whole folders into `folder`, with its group and permissions, in the order given.

    All are written out before the first is renamed, so a full disk changes nothing. Nothing is undone: after
    an OSError or a kill, the first few may be new. The caller must keep other runs out.
    """
    folder.mkdir(parents=True, exist_ok=True)
    targets = [folder / name for name in writers]
    with _drafts(targets) as drafts:
        for write, draft in zip(writers.values(), drafts, strict=True):
            write(draft)
        paths = [path for draft in drafts for path in [*draft.rglob("*"), draft]]
        _flush_all(paths)
        for path in paths:
            give_access_of(folder, path)
        for draft, target in zip(drafts, targets, strict=True):
            if not target.is_dir():
                draft.replace(target)
            elif not _exchange(draft, target):
                _replace_folder(draft, target)


def folder_of(writers: Writers) -> Writer:
    """Return the writer of a new folder with these files. They inherit its access rights, as new files do."""

    def write_folder(folder: Path) -> None:
        folder.mkdir()
        for name, write in writers.items():
            write(folder / name)

    return write_folder


def content(data: bytes) -> Writer:
    """Return the writer of a file with these bytes."""
    return partial(Path.write_bytes, data=data)


def copies(files: Iterable[Path]) -> Writers:
    """Return the writers that copy these files under their own names."""
    return {file.name: partial(shutil.copyfile, file) for file in files}


def remove_drafts(folder: Path) -> None:
    """Delete what a killed run left in `folder`. The caller must know that no other run is writing there."""
    for leftover in [*folder.glob(f"{_DRAFT}*"), *folder.glob(_LOCK)]:
        with suppress(OSError):  # it is in nobody's way
            _remove(leftover)


@contextmanager
def scratch(folder: Path) -> Iterator[Path]:
    """Yield a free hidden name in `folder`, and delete whatever bears it afterwards."""
    with _drafts([folder / "scratch"]) as (path,):
        yield path


@contextmanager
def explain_failure(place: Path, outcome: Callable[[], str] = lambda: _UNCHANGED) -> Iterator[None]:
    """Turn a failure to write to `place` into an error for the user. The block should do nothing else.

    `outcome` is asked after the failure, and says how things stand.
    """
    try:
        yield
    except Timeout as error:
        raise SterbefallError(
            f"Another run is writing to {place}. If none is, delete {error.lock_file}."
        ) from None
    except OSError as error:
        hint = " Is a file open in another program?" if isinstance(error, PermissionError) else ""
        raise SterbefallError(
            f"Could not write to {place}: {error.strerror or error}. {outcome()}{hint}"
        ) from None


@contextmanager
def _drafts(targets: Sequence[Path]) -> Iterator[list[Path]]:
    drafts = [target.with_name(f"{_DRAFT}{secrets.token_hex(6)}{target.suffix}") for target in targets]
    try:
        yield drafts
    finally:
        for draft in drafts:
            with suppress(OSError):  # a leftover must not make a finished write look like a failed one
                _remove(draft)


def _write_drafts(writers: Iterable[Writer], drafts: Sequence[Path], targets: Sequence[Path]) -> None:
    """A file that replaces another gets its permissions, and is private until then."""
    for write, draft, target in zip(writers, drafts, targets, strict=True):
        if target.exists():
            draft.touch(0o600, exist_ok=False)
        write(draft)
    _flush_all(drafts)
    for draft, target in zip(drafts, targets, strict=True):
        if target.exists():
            shutil.copymode(target, draft)


def _flush_all(paths: Iterable[Path]) -> None:
    """Flush several files at a time, so that they share the wait for the disk."""
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        list(pool.map(_flush, paths))


def _flush(path: Path) -> None:
    """Force a file onto the disk. A full disk or a network drive may fail as late as this."""
    if path.is_file():
        with path.open("r+b") as stream:
            os.fsync(stream.fileno())


def give_access_of(folder: Path, path: Path) -> None:
    """Give `path` the group and permissions of `folder`, whatever the umask. Windows does so by inheritance.

    Only a member may hand a file to a group, and some network drives have no permissions to set. So a
    failure is left for `is_readable_like` to find.
    """
    if sys.platform == "win32":
        return
    model = folder.stat()
    mode = stat.S_IMODE(model.st_mode)
    if not path.is_dir():  # it is not executable, and whoever may enter the folder may read it
        mode = (mode & 0o666) | (mode & 0o111) << 2
    with suppress(OSError):
        os.chown(path, -1, model.st_gid)
    with suppress(OSError):
        path.chmod(mode)


def is_readable_like(folder: Path, path: Path) -> bool:
    """Return whether the group and the others who may enter `folder` may also read `path`."""
    model, own = folder.stat(), path.stat()
    mode = own.st_mode if path.is_dir() else own.st_mode >> 2  # a file's r counts as a folder's x
    if mode & stat.S_IXOTH or not model.st_mode & (stat.S_IXGRP | stat.S_IXOTH):
        return True
    return not model.st_mode & stat.S_IXOTH and own.st_gid == model.st_gid and bool(mode & stat.S_IXGRP)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in a single step, and return whether that was possible. Only Linux has such a call."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return rename is not None and not rename(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE)


def _replace_folder(draft: Path, target: Path) -> None:
    """Replace a folder by two renames. Between them it is absent, but never a mixture of old and new."""
    with scratch(target.parent) as aside:
        try:
            target.replace(aside)
            draft.replace(target)
        finally:
            if not target.exists():
                aside.replace(target)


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
    if path.is_dir() and not path.is_symlink():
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
