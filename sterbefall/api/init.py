"""`init` starts a project."""

import os
from pathlib import Path
from typing import Annotated, Any

from sterbefall.api import options
from sterbefall.errors import InputError
from sterbefall.files.example import example_register, example_temperature
from sterbefall.files.options import Data, PathLike, parse_options
from sterbefall.files.register.reader import group_columns, read_register
from sterbefall.files.writing import staging
from sterbefall.files.writing.output import as_path, check_folder
from sterbefall.notes import announce
from sterbefall.nowcasting.options import NowcastOptions, take
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.project.settings import FILE_NAME, project_text

_EXAMPLE: dict[str, dict[str, Any]] = {
    "data": {"register": example_register().name, "temperature": example_temperature().name},
    "nowcast": {"holidays": "DE-BE"},
    "groups": {"by": ["age", "sex"]},
    "names.sex": {"f": "weiblich", "m": "männlich"},
    "imprint": {"region": "Musterstadt"},
}


@options.with_options(NowcastOptions, only=["holidays"])
def init(
    folder: Annotated[PathLike, "DIR", "The project's folder. It need not exist yet."],
    *,
    register: Annotated[Data | None, "FILE...", "The register: a file or a folder. Repeatable."] = None,
    example: options.Example = False,
    **keywords: Any,
) -> Path:
    """Write the project file `sterbefall.toml` into a folder, and return its path.

    The register is read once, to see that `publish` can read it. The file explains its other entries.
    """
    options.check_names(init, keywords)
    if (register is None) != bool(example):
        raise InputError("Give either --register FILE, or --example for the simulated one.")
    target = as_path(folder, "DIR")
    check_folder(target, [])
    nowcast = take(NowcastOptions, keywords)
    copies = [example_register(), example_temperature()] if example else []
    for name in (FILE_NAME, *(copy.name for copy in copies)):
        if os.path.lexists(target / name):
            raise InputError(f"{target / name} exists, and is never written over. Choose another folder.")
    paths = [example_register()] if register is None else _paths(register, target)
    # A nowcaster refuses deaths that are dated by other weeks than the publication's.
    announce(Nowcaster(read_register(paths, **keywords), nowcast).register.notes)
    lines = _EXAMPLE if example else {"data": {"register": _as_written(paths, target)}}
    lines = {**lines, "reading": _given(keywords)}
    if nowcast.holidays:
        lines["nowcast"] = {"holidays": nowcast.holidays}
    found = ", ".join(group_columns(paths, **keywords))
    text = project_text(lines, f"The register has: {found}." if found else "")
    staging.write_all(target, {**staging.copies(copies), FILE_NAME: staging.content(text.encode())})
    return target / FILE_NAME


def _paths(register: Data, project: Path) -> list[Path]:
    given: Any = register if isinstance(register, list | tuple) else [register]
    if not all(isinstance(one, str | os.PathLike) and str(one) != "-" for one in given):
        raise InputError("A project reads its register anew each week. Give --register a file or a folder.")
    paths = [as_path(one, "--register") for one in given]
    if any(path.resolve() == project.resolve() for path in paths):
        raise InputError("The register's folder cannot be the project's. Keep the deliveries in a subfolder.")
    return paths


def _as_written(paths: list[Path], project: Path) -> str | list[str]:
    texts = [_from_project(path, project).as_posix() for path in paths]
    return texts if texts[1:] else texts[0]


def _from_project(path: Path, project: Path) -> Path:
    """Returns the way from the project's folder, so that both can be moved together. Links stay links.

    The path stays absolute if the two share no folder but the root, or if a link would lead `..` astray.
    """
    home, full = Path(os.path.abspath(project)), Path(os.path.abspath(path))  # noqa: PTH100
    if home.parts[:2] != full.parts[:2]:
        return full
    relative = Path(os.path.relpath(full, home))
    return relative if (home / relative).resolve() == full.resolve() else full


def _given(reading: dict[str, Any]) -> dict[str, Any]:
    given = {key: value for key, value in reading.items() if value}
    return given | {"column": parse_options(reading).column} if "column" in given else given
