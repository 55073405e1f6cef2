"""The settings file: who publishes, about which region, under which title."""

import base64
import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from sterbefall.errors import InputError
from sterbefall.files.toml import check_version, path_in, read_toml

VERSION = 1
FILE_NAME = "settings.toml"
_LOGO_TYPES = (".png", ".jpg", ".jpeg", ".svg")
_LOGO_BYTES = 1_000_000


@dataclass(frozen=True)
class Logo:
    media_type: str
    base64: str


@dataclass(frozen=True)
class Imprint:
    title: str = "Aktuelle Sterbefallzahlen"
    region: str = ""
    office: str = ""
    authors: Sequence[str] = ()
    logo: Logo | None = None
    contact: str = ""
    source: str = ""  # the line under figures and tables
    english_title: str = ""
    unit: str = "Bezirke"  # what German readers call the districts, in the plural


def read_settings(path: Path) -> Imprint:
    values = read_toml(path, "settings file")
    check_version(values.pop("version", None), VERSION, path)
    return imprint_from(values, path)


def imprint_from(given: Mapping[str, Any], path: Path) -> Imprint:
    """From the entries of the TOML file at `path`."""
    values = dict(given)
    if isinstance(values.get("authors"), str):
        values["authors"] = [values["authors"]]
    for key, value in values.items():
        _check_entry(key, value, path)
    logo = values.pop("logo", "")
    return Imprint(**values, logo=_read_logo(path_in(path, "logo", logo)) if logo else None)


def _check_entry(key: str, value: object, path: Path) -> None:
    known = [entry.name for entry in fields(Imprint)]
    if key not in known:
        raise InputError(f"{path} has the unknown setting {key!r}. The settings are: {', '.join(known)}.")
    texts = value if key == "authors" and isinstance(value, list) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"In {path}, {key} is not text. Put it in quotes.")
    if key in ("title", "unit") and not str(value).strip():
        raise InputError(f"In {path}, the {key} is empty. Give one, or remove the line.")


def _read_logo(path: Path) -> Logo:
    if path.suffix.lower() not in _LOGO_TYPES:
        raise InputError(f"Cannot use the logo {path}. Save it as one of: {', '.join(_LOGO_TYPES)}.")
    if not path.is_file():
        raise InputError(f"The logo {path} does not exist. Give its path from the settings file's folder.")
    if path.stat().st_size > _LOGO_BYTES:
        raise InputError(f"The logo {path} is larger than {_LOGO_BYTES // 10**6} MB. Save a smaller copy.")
    try:
        media_type, content = (_vector if path.suffix.lower() == ".svg" else _bitmap)(path.read_bytes())
    except (OSError, RuntimeError, SyntaxError, ValueError) as error:
        raise InputError(f"The logo {path} cannot be printed: {error}. Save it again as a PNG.") from None
    return Logo(media_type, base64.b64encode(content).decode())


def _bitmap(content: bytes) -> tuple[str, bytes]:
    """The content tells the format, whatever the name says. PDF/A takes no CMYK, so that becomes RGB."""
    from PIL import Image, ImageCms, UnidentifiedImageError

    try:
        image: Image.Image = Image.open(io.BytesIO(content))
        image.load()
    except (UnidentifiedImageError, Image.DecompressionBombError):
        raise ValueError("it is no image that can be read") from None
    if image.format in ("PNG", "JPEG") and image.mode != "CMYK":
        return Image.MIME[image.format], content
    if image.mode == "CMYK" and (profile := image.info.get("icc_profile")):
        # The printer's profile keeps an office's colours, which the plain formula makes garish.
        with suppress(ImageCms.PyCMSError):
            screen = ImageCms.createProfile("sRGB")
            image = ImageCms.profileToProfile(image, io.BytesIO(profile), screen, outputMode="RGB") or image
    converted = io.BytesIO()
    image.convert("RGBA").save(converted, "png", icc_profile=None)
    return "image/png", converted.getvalue()


def _vector(content: bytes) -> tuple[str, bytes]:
    """Typst is asked now, as it would refuse the drawing only at the end of the work."""
    import typst

    source = b'#set document(date: datetime.today())\n#image(bytes(sys.inputs.logo), format: "svg")'
    typst.compile(
        source, sys_inputs={"logo": content.decode()}, pdf_standards=["a-2b"], ignore_system_fonts=True
    )
    return "image/svg+xml", content
