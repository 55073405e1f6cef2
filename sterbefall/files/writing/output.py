"""Writing results. A file is written whole or not at all, and never over an input."""

import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from sterbefall.errors import InputError, SterbefallError
from sterbefall.files.options import PathLike
from sterbefall.files.sources.sources import split_picks
from sterbefall.files.writing import file_types, staging
from sterbefall.rsession import require_r, write_rds

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TABLE_ENDINGS = (".csv", ".xlsx", ".parquet", ".json", ".rds")
FIGURE_ENDINGS = (".png", ".svg", ".pdf")


@dataclass(frozen=True, eq=False)
class Outputs:
    """Holds a command's output paths, and checks them at once: a bad one is refused before the work."""

    out: PathLike | None
    plot: PathLike | None
    german: bool
    inputs: object
    second_out: PathLike | None = None

    def __post_init__(self) -> None:
        check_target(self.out, self.inputs)
        check_target(self.second_out, self.inputs)
        check_target(self.plot, self.inputs, FIGURE_ENDINGS)
        if self.out and self.second_out and Path(self.out).resolve() == Path(self.second_out).resolve():
            raise InputError(f"Two tables would be written to {self.out}. Give each a name of its own.")

    def write(
        self, table: pd.DataFrame, draw: Callable[[], "Figure"], second: pd.DataFrame | None = None
    ) -> None:
        """Writes the tables and the plot. The plot is drawn first, since that may be refused."""
        figure = None if self.plot is None else draw()
        for rows, target in ((table, self.out), (second, self.second_out)):
            if rows is not None and target is not None:
                write_table(rows, target, german=self.german, inputs=self.inputs)
        if figure is not None and self.plot is not None:
            write_figure(figure, self.plot, self.inputs)


def check_target(out: PathLike | None, inputs: object = (), endings: Collection[str] = TABLE_ENDINGS) -> None:
    """Refuse a target before the work begins. `inputs` may nest paths, data frames and None."""
    if out is None or (out == "-" and ".csv" in endings):
        return
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"Cannot write to {out!r}. Give the name of a file.")
    if Path(out).suffix.lower() not in endings:
        raise InputError(f"Cannot tell the format of {out}. End its name in one of: {', '.join(endings)}.")
    _resolve(out, inputs)
    if Path(out).suffix.lower() == ".rds":
        require_r()


def as_path(value: PathLike, option: str) -> Path:
    """Return the path that an option gives, and refuse any other kind of value."""
    if not isinstance(value, str | os.PathLike) or str(value) in ("", "-"):
        raise InputError(f"{option} is {value!r}. Give a path.")
    return Path(value).expanduser()


def check_folder(folder: Path, names: Iterable[str], inputs: object = ()) -> None:
    """Refuse a folder before the work begins. It need not exist yet."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"Cannot write to {folder}: {nearest} is not a folder. Choose another name.")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"Cannot write to {folder}: it is write-protected. Choose another place.")
    for name in names if folder.is_dir() else ():
        check_target(folder / name, inputs, [Path(name).suffix])


def _resolve(out: PathLike, inputs: object) -> Path:
    try:
        target = Path(out).expanduser().resolve()
        _check_place(target, out)
        for source in _paths(inputs):
            _check_apart(target, source, out)
    except (OSError, ValueError, RuntimeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"Cannot write {out}: {error}. Choose another name.") from None
    return target


def _check_place(target: Path, out: PathLike) -> None:
    if not target.parent.is_dir():
        raise InputError(
            f"Cannot write {out}: the folder {Path(out).parent} does not exist. Create it first."
        )
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {out}: it is a folder or a device. Choose another name.")
    if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise InputError(f"Cannot write {out}: it is write-protected. Choose another place.")
    try:
        target.open("r+b").close()
    except FileNotFoundError:
        pass
    except PermissionError:  # Windows locks an open file, which os.access does not see
        raise InputError(
            f"Cannot write {out}: it is open in another program, such as Excel. Close it."
        ) from None


def _check_apart(target: Path, source: Path, out: PathLike) -> None:
    if target.exists() and target.samefile(source):
        raise InputError(f"{out} is an input, and is never written over. Choose another name.")
    if target.parent.samefile(source) and target.suffix.lower() in TABLE_ENDINGS:
        raise InputError(
            f"{out} lies in the input folder, where it would be read as a delivery. Choose another folder."
        )


def _paths(inputs: object) -> Iterator[Path]:
    if isinstance(inputs, str | os.PathLike):
        # Standard input may be redirected from a file, and a folder may link to files outside it.
        path = Path("/dev/stdin" if inputs == "-" else split_picks(inputs)[0]).expanduser()
        if path.exists():
            yield path
        if path.is_dir():
            yield from (entry for entry in path.glob("*") if entry.is_symlink() and entry.is_file())
    elif isinstance(inputs, list | tuple | set | frozenset):
        for item in inputs:
            yield from _paths(item)


def write_file(write: staging.Writer, out: PathLike, inputs: object = ()) -> None:
    """Let `write` create the file `out`, whole or not at all. If `out` is a link, it stays one."""
    target = _resolve(out, inputs)
    staging.write_all(target.parent, {target.name: write})


def write_table(table: pd.DataFrame, out: PathLike, *, german: bool = False, inputs: object = ()) -> None:
    """Write a table in the format that the ending of `out` names. "-" is CSV on standard output."""
    check_target(out, inputs)
    if out == "-":
        for piece in file_types.encode(table, ".csv", german=german):
            _print(piece)
    else:
        write_file(partial(_save_table, table, Path(out).suffix.lower(), german), out, inputs)


def _save_table(table: pd.DataFrame, ending: str, german: bool, path: Path) -> None:
    if ending == ".rds":
        write_rds(table, path)
    else:
        with path.open("wb") as stream:
            stream.writelines(file_types.encode(table, ending, german=german))


def _print(content: bytes) -> None:
    sys.stdout.flush()
    try:
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.buffer.write(content)
        else:  # a notebook, or R
            sys.stdout.write(content.decode())
        sys.stdout.flush()
    except BrokenPipeError:
        raise  # `| head` is no failure, and the command line ends quietly on it
    except OSError as error:
        raise SterbefallError(f"Could not write to standard output: {error.strerror}.") from None


def write_figure(figure: "Figure", path: PathLike, inputs: object = ()) -> None:
    """Write a figure in the format that the ending of `path` names."""
    from sterbefall.plots import style

    check_target(path, inputs, FIGURE_ENDINGS)
    write_file(partial(style.save, figure, format=Path(path).suffix[1:], dpi=150), path, inputs)
