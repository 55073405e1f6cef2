"""A TOML file as people save it, on Windows too."""

import re
import tomllib
from pathlib import Path
from typing import Any

from sterbefall.errors import InputError

_QUOTES = r"put a Windows path in single quotes, as in 'C:\Daten\neu.csv'"


def read_toml(path: Path, what: str) -> dict[str, Any]:
    """`what` names the kind of file in a message, such as "settings file"."""
    try:
        raw = path.read_bytes()
        # Windows editors may save UTF-16 or put a byte order mark first.
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read the {what} {path}: {error.strerror}. Check the name.") from None
    except UnicodeDecodeError:
        raise InputError(f"The {what} {path} is not in UTF-8. Save it in that encoding.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is no valid {what}: {error}. Put text in quotes, and {_QUOTES}.") from None


def check_version(stated: object, known: int, path: Path) -> None:
    """Refuses a file that is of a later release than this one, or does not state the version `known`."""
    if isinstance(stated, int) and stated > known:
        raise InputError(
            f"{path} has version {stated}, but this sterbefall reads {known}. Update sterbefall."
        )
    if stated != known:
        raise InputError(f"{path} does not state its version. Begin it with the line: version = {known}")


def path_in(file: Path, key: str, value: str) -> Path:
    r"""A path that `file` gives, from its folder. In double quotes, the \n of \neu is a line break."""
    if re.search(r"[\x00-\x1f]", value):
        raise InputError(f"In {file}, a backslash in {key} was read as a control character: {_QUOTES}.")
    return file.parent / Path(value.replace("\\", "/")).expanduser()
