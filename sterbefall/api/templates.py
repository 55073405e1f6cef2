"""`templates` gives an office its own copy of the documents, to edit."""

import os
import tempfile
from pathlib import Path
from typing import Annotated

from sterbefall.api import options
from sterbefall.errors import InputError
from sterbefall.files.options import PathLike
from sterbefall.files.writing.output import as_path, check_folder
from sterbefall.files.writing.staging import copies, write_all
from sterbefall.publication.render.renderer import lay_out_templates


@options.documented
def templates(out: Annotated[PathLike, "FOLDER", "Where the copies go."]) -> Path:
    """Copy the documents, their layout and the settings file into a folder, and return its path.

    No file is written over. `report(..., templates=out)` then renders the copy.
    """
    target = as_path(out, "The folder")
    check_folder(target, ())
    with tempfile.TemporaryDirectory(prefix="sterbefall-") as name:
        lay_out_templates(Path(name))
        files = sorted(Path(name).iterdir())
        if taken := [file.name for file in files if os.path.lexists(target / file.name)]:
            raise InputError(
                f"{target} already holds {', '.join(taken)}. To keep your edits, choose a new folder."
            )
        write_all(target, copies(files))
    return target
