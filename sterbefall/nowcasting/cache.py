"""Keeps results from one run to the next, each under a hash of all that it was computed from."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass

import numpy as np

from sterbefall.register import Origin


@dataclass(eq=False)
class Cache:
    """Saves time in the back-test and in the Berlin method's search. It changes no number."""

    earlier: dict[str, bytes] = field(default_factory=dict)  # the entries of the last run
    used: dict[str, bytes] = field(default_factory=dict)  # those that this run needed, kept for the next

    def results(
        self, inputs: Mapping[int, object], compute: Callable[[list[int]], Iterable[bytes]]
    ) -> list[bytes]:
        """Returns the result for each date, and computes only those whose inputs are new.

        `inputs` has, by date, all that the result depends on. `compute` gets the dates that are missing,
        and returns their results in that order.
        """
        keys = {date: hashlib.sha256(_content(given)).hexdigest() for date, given in inputs.items()}
        self.used.update({key: self.earlier[key] for key in keys.values() if key in self.earlier})
        missing = [date for date, key in keys.items() if key not in self.used]
        for date, result in zip(missing, compute(missing), strict=True):
            self.used[keys[date]] = result
        return [self.used[key] for key in keys.values()]


def _content(value: object) -> bytes:
    """Serialises a value for hashing.

    It leaves out a file's name and checksum, which change every week, and notes, which change no number.
    """
    if isinstance(value, Origin):
        return b""
    if isinstance(value, np.ndarray):
        return f"{value.dtype.str}{value.shape}".encode() + hashlib.sha256(value.tobytes()).digest()
    if is_dataclass(value):
        return _content([getattr(value, part.name) for part in fields(value) if part.name != "notes"])
    if isinstance(value, list | tuple):
        return b"[" + b",".join(map(_content, value)) + b"]"
    return repr(value).encode()
