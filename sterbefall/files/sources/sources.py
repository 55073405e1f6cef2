"""From a path, folder, archive or pipe to streams of bytes, each of a known format."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from sterbefall.errors import InputError
from sterbefall.files.sources import limits
from sterbefall.notes import Note

Opener = Callable[[], AbstractContextManager[Any]]

_PIECE = 2**22
_DEEPEST_PACKING = 3
_PACKINGS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
_SIGNATURES = {
    b"PAR1": "Parquet",
    b"\xd0\xcf\x11\xe0": "xls",
    b"X\n\0\0": "rds",
    b"RD[XA][23]\n": "RData",
    b"<stata_dta>|[\x68-\x73][\x01\x02]\x01": "Stata",
    rb"\$FL[23]": "SPSS",
    b"\0{12}\xc2\xea\x81\x60": "SAS",
    rb"HEADER RECORD\*{3}": "SAS transport",
    b"PK\x03\x04|PK\x05\x06": "zip",
}
_WORKBOOK_MEMBERS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_TABLE_NAME = re.compile(
    r"(?!readme|liesmich).*\.(csv|tsv|txt|dat|gz|bz2|xz|zip|xls[xmb]?|ods|parquet"
    r"|rds|rda|rdata|dta|z?sav|sas7bdat|xpt)",
    re.I,
)
_CLUTTER = re.compile(r"[.~].*|__MACOSX|thumbs\.db|desktop\.ini", re.I)
_DAMAGE = (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)


@dataclass(frozen=True)
class Source:
    """One file, unpacked."""

    name: str
    opener: Opener
    format: str = "text"
    packing: tuple[str, ...] = ()

    @contextmanager
    def open(self) -> Iterator[Any]:
        try:
            with self.opener() as stream:
                yield stream
        except EOFError:
            raise InputError(f"{self.name} is cut off before its end. Copy or export it again.") from None
        except PermissionError:
            raise InputError(
                f"{self.name} may not be read. Check its permissions, or close it in Excel."
            ) from None
        except _DAMAGE as error:
            raise InputError(
                f"{self.name} is damaged or cut off ({error}). Copy or export it again."
            ) from None

    @contextmanager
    def parsed(self, causes: str = "damaged or cut off") -> Iterator[None]:
        """Turns whatever a library raises on this file into a refusal. A panic in Rust is no Exception."""
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:
            raise InputError(
                f"{self.name} is {causes} ({type(error).__name__}). Save it again, or as CSV."
            ) from None

    def pieces(self, limit: int) -> Iterator[bytes]:
        with self.open() as stream:
            yield from _pieces(stream, limit, self.name)

    def content(self) -> bytes:
        return _whole(self.pieces(limits.HELD_BYTES))


@dataclass
class Inputs:
    """All that a data argument stands for."""

    items: list[Source | pd.DataFrame] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    paths: list[Path] = field(default_factory=list)
    digests: list[str] = field(default_factory=list)  # of the files as they are stored
    notes: list[Note] = field(default_factory=list)
    picks: dict[str, list[str]] = field(default_factory=dict)  # by header, its wanted values; "" has columns


def gather(data: object, *, with_picks: bool = False) -> Inputs:
    """Opens each file once. What has been gathered passes through, so a pipe can be looked at twice.

    `with_picks` lets a path end in #COLUMN and #HEADER=VALUE, to pick the values and the rows of a file.
    """
    if isinstance(data, Inputs):
        return data
    inputs = Inputs()
    for item in data if isinstance(data, list | tuple) else [data]:
        path, picks = split_picks(item) if with_picks else (item, [])
        for pick in picks:
            header, value = pick.split("=", 1) if "=" in pick else ("", pick)
            inputs.picks.setdefault(header.strip(), []).append(value.strip())
        _add(path, inputs)
        inputs.names[-1] = "#".join([inputs.names[-1], *picks])
    if not inputs.items:
        raise InputError(
            f"There is no table in {', '.join(inputs.names) or 'the list of files'}. Name a file."
        )
    return inputs


def split_picks(item: Any) -> tuple[Any, list[str]]:
    """Parts a path from what follows it after #. The longest name of a file that exists wins."""
    pieces = os.fspath(item).split("#") if isinstance(item, str | os.PathLike) else []
    for end in range(len(pieces), 0, -1):
        if os.path.exists(os.path.expanduser(path := "#".join(pieces[:end]))):  # noqa: PTH110, PTH111
            return path if pieces[end:] else item, list(filter(None, pieces[end:]))
    return item, []


def _add(item: object, inputs: Inputs) -> None:
    if isinstance(item, pd.DataFrame):
        inputs.names.append("data frame")
        inputs.items.append(item)
    elif not isinstance(item, str | os.PathLike):
        raise InputError(
            f"The data must be a path, a data frame or a list of them, not {type(item).__name__}."
        )
    elif item == "-":
        inputs.names.append("standard input")
        _add_file(Source("standard input", partial(io.BytesIO, _standard_input(sys.stdin))), inputs)
    else:
        _add_path(_existing(item), inputs)


def _existing(item: str | os.PathLike[str]) -> Path:
    try:
        path = Path(item).expanduser()
        if os.fspath(item) and path.stat():
            return path
    except PermissionError:
        raise InputError(f"{item} may not be read. Check the permissions of its folder.") from None
    except (OSError, ValueError, RuntimeError):
        pass
    raise InputError(f"The file {os.fspath(item)!r} does not exist. Check its name and folder.")


def _add_path(path: Path, inputs: Inputs) -> None:
    inputs.names.append(_printable(path.absolute().name))
    inputs.paths.append(path)
    files = _files_in(path, inputs) if path.is_dir() else [path]
    for file in files:
        source = Source(_printable(file.name), partial(file.open, "rb"))
        if not file.is_file():  # a pipe can be read only once
            source = Source(source.name, partial(io.BytesIO, source.content()))
        limits.enforce_bytes(file.stat().st_size, limits.UNPACKED_BYTES, source.name)
        _add_file(source, inputs)


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()


def _files_in(folder: Path, inputs: Inputs) -> list[Path]:
    try:
        names = [path.name + ("" if path.is_file() else "/") for path in folder.iterdir()]
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be read: {error.strerror}.") from None
    files = [folder / name for name in _tables_among(names, str(folder), inputs)]
    inputs.paths += files
    return files


def _tables_among(names: list[str], place: str, inputs: Inputs) -> list[str]:
    limits.enforce(len(names), limits.FILES, place, "files", "Join the older ones.")
    names = sorted(name for name in names if not any(map(_CLUTTER.fullmatch, PurePosixPath(name).parts)))
    tables = [name for name in names if _TABLE_NAME.fullmatch(PurePosixPath(name).name) and name[-1] != "/"]
    if len(names) == 1 and not names[0].endswith("/"):
        return names
    if others := [_printable(name) for name in sorted(set(names) - set(tables))]:
        inputs.notes.append(Note("unread-files", {"names": others[:10], "more": len(others[10:])}))
    return tables


@lru_cache(maxsize=1)
def _standard_input(stream: Any) -> bytes:
    """Kept, because a command may look at its input twice."""
    if stream is None or stream.isatty():
        raise InputError("Nothing is piped into standard input. Name a file instead of -.")
    if not hasattr(stream, "buffer"):
        return str(stream.read()).encode()
    return _whole(_pieces(stream.buffer, limits.HELD_BYTES, "standard input"))


def _pieces(stream: Any, limit: int, name: str) -> Iterator[bytes]:
    size = 0
    while piece := stream.read(_PIECE):
        size += len(piece)
        limits.enforce_bytes(size, limit, name)
        yield piece


def _whole(pieces: Iterator[bytes]) -> bytes:
    buffer = io.BytesIO()
    buffer.writelines(pieces)
    return buffer.getvalue()


def _add_file(source: Source, inputs: Inputs) -> None:
    with source.open() as stream:
        inputs.digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
    _unpack(source, inputs)


def _unpack(source: Source, inputs: Inputs) -> None:
    """The first bytes tell the format, since endings are often wrong."""
    limits.enforce(len(source.packing), _DEEPEST_PACKING, source.name, "layers of packing", "Unpack it.")
    limits.enforce(len(inputs.items) + 1, limits.FILES, "The input", "files", "Join the older ones.")
    with source.open() as stream:
        start = stream.read(16)
    for signature, (packing, unpack) in _PACKINGS.items():
        if re.match(signature, start):
            opener = partial(_unpacked, source.opener, unpack)
            return _unpack(Source(source.name, opener, packing=(*source.packing, packing)), inputs)
    kind = next((kind for signature, kind in _SIGNATURES.items() if re.match(signature, start)), "text")
    if kind == "zip":
        return _unzip(source, inputs)
    return inputs.items.append(Source(source.name, source.opener, kind, source.packing))


def _unzip(source: Source, inputs: Inputs) -> None:
    # An archive is read by jumping about in it, which is very slow inside another packing.
    opener = partial(io.BytesIO, source.content()) if source.packing else source.opener
    with Source(source.name, opener).open() as stream, zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
    names = [member.filename for member in members]
    kind = next((kind for name, kind in _WORKBOOK_MEMBERS.items() if name in names), None)
    size = sum(member.file_size for member in members)
    limits.enforce_bytes(size, limits.HELD_BYTES if kind else limits.UNPACKED_BYTES, source.name)
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{source.name} is protected by a password. Unpack it first.")
    if len(set(names)) < len(names):
        raise InputError(f"{source.name} holds two files of the same name. Unpack it, and rename one.")
    if kind:
        inputs.items.append(Source(source.name, opener, kind, source.packing))
        return
    for name in _tables_among(names, source.name, inputs):
        member = partial(_member, opener, name)
        _unpack(Source(f"{source.name}/{name}", member, packing=(*source.packing, "zip")), inputs)


@contextmanager
def _unpacked(opener: Opener, unpack: Callable[..., Any]) -> Iterator[Any]:
    with opener() as packed, unpack(packed) as stream:
        yield stream


@contextmanager
def _member(opener: Opener, name: str) -> Iterator[Any]:
    with opener() as packed, zipfile.ZipFile(packed) as archive, archive.open(name) as stream:
        yield stream
