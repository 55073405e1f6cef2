"""Saves and loads a project's cache. Its counts are not masked, so the file lies outside the site."""

import hashlib
import io
import json
from contextlib import suppress
from importlib.metadata import distributions
from pathlib import Path

from sterbefall.nowcasting.cache import Cache

_PACKAGE = Path(__file__).resolve().parents[1]
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "holidays", "scikit-learn")


def load(file: Path) -> Cache:
    """Reads the cache. It is empty if the file is absent, damaged, or the work of other code."""
    with suppress(OSError):
        seal, _, content = file.read_bytes().partition(b"\n")
        if seal == _seal(content):
            stream = io.BytesIO(content)
            return Cache({key: stream.read(size) for key, size in json.loads(stream.readline()).items()})
    return Cache()


def save(cache: Cache, file: Path) -> None:
    """Writes a line with the seal, a line with the entries' keys and sizes, and the entries."""
    sizes = json.dumps({key: len(entry) for key, entry in cache.used.items()})
    content = b"".join([sizes.encode(), b"\n", *cache.used.values()])
    with suppress(OSError):  # the next run is then slower, and no more
        file.write_bytes(_seal(content) + b"\n" + content)


def _seal(content: bytes) -> bytes:
    """Returns a checksum of the content, the libraries' versions and this package's source code.

    The source counts, since a mended estimator need not come with a new version number.
    """
    code = b"".join(source.read_bytes() for source in sorted(_PACKAGE.rglob("*.py")))
    libraries = " ".join(found.version for name in _LIBRARIES for found in distributions(name=name)).encode()
    return hashlib.sha256(code + libraries + content).hexdigest().encode()
