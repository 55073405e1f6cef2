"""From bytes in any encoding, with any line ending, to chunks of whole lines in UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from sterbefall.errors import InputError
from sterbefall.files.sources import limits
from sterbefall.files.sources.sources import Source

_WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ASCII = bytes(range(0x80))
_BEYOND_LATIN = bytes(range(0x80, 0xA0))
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80|\xef\xbb\xbf|\xcc\x88")
# Where DOS and the old Mac have umlauts, Windows-1252 has signs that never stand inside a word.
_FOREIGN_UMLAUT = re.compile(rb"[\x84\x94\x9f](?<=[A-Za-z].)[a-z]")


class Decoder:
    """Reads a source as text, and keeps the names of the encodings that it met."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self.source = source
        self.encoding = encoding
        self.met: set[str] = set()
        self._lines = 0

    def chunks(self) -> Iterator[bytes]:
        """Each chunk ends with a newline, except the last one of a file that has none there."""
        self._lines = 0
        pieces: Iterator[bytes] = self.source.pieces(limits.UNPACKED_BYTES)
        first = next(pieces, b"")
        declared = self.encoding or _wide_encoding(first)
        pieces = chain([first], pieces)
        for chunk in self._whole_lines(self._transcoded(pieces, declared) if declared else pieces):
            self._check(chunk)
            if not chunk.isascii():
                chunk = _without_marks(chunk if declared else self._as_utf8(chunk))
            yield chunk
            self._lines += count_lines(chunk)
            limits.enforce_rows(self._lines, self.source.name)

    def _transcoded(self, pieces: Iterable[bytes], encoding: str) -> Iterator[bytes]:
        self.met.add(encoding.upper())
        try:
            for text in codecs.iterdecode(pieces, encoding):
                yield text.encode()
        except UnicodeError:
            raise InputError(
                f"{self.source.name} is cut off, or is not in {encoding}. Name its encoding with --encoding."
            ) from None

    def _whole_lines(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        rest = b""
        for piece in pieces:
            text = rest + piece
            # A carriage return at the very end may be the first half of a line ending.
            end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
            text, rest = text[:end], text[end:]
            if text:
                yield _newlines(text)
            if len(rest) > limits.LINE_BYTES:
                self._check(rest)
        if rest := rest.rstrip(b"\x1a"):  # the end mark of DOS
            yield _newlines(rest)

    def _check(self, chunk: bytes) -> None:
        if b"\0" in chunk:
            raise InputError(
                f"{self.source.name} holds binary data in line {self._line_at(chunk, chunk.index(0))}: it is "
                "damaged, or no table. Save it as CSV, xlsx, Parquet or rds."
            )
        start = 0
        while len(chunk) - start > limits.LINE_BYTES:
            end = chunk.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
            if end < 0:
                subject = f"Line {self._line_at(chunk, start)} of {self.source.name}"
                limits.enforce(len(chunk), limits.LINE_BYTES, subject, "bytes", "Is the file a table?")
            start = end + 1

    def _line_at(self, chunk: bytes, position: int) -> int:
        return self._lines + chunk.count(b"\n", 0, position) + 1

    def _as_utf8(self, chunk: bytes) -> bytes:
        try:
            # A file that is cut off inside a letter is still UTF-8.
            text, _ = codecs.utf_8_decode(chunk, "strict", "UTF-8" not in self.met)
        except UnicodeDecodeError:
            letters = chunk.translate(None, _ASCII)
            if _UTF8_LETTER.search(letters) and b"\n" in chunk[:-1]:  # deliveries of both kinds, joined
                lines = chunk.splitlines(keepends=True)
                return b"".join(line if line.isascii() else self._as_utf8(line) for line in lines)
            if b"\xc3" in letters and re.search(rb"\xc3[\xa0-\xbf]", chunk):
                raise InputError(
                    f"{self.source.name} mixes UTF-8 with another encoding within a line. Look for "
                    "a garbled name and retype it."
                ) from None
            return self._from_windows(chunk, letters)
        self.met.add("UTF-8")
        return chunk if chunk.endswith(b"\n") else text.encode()

    def _from_windows(self, chunk: bytes, letters: bytes) -> bytes:
        is_latin = len(letters.translate(None, _BEYOND_LATIN)) == len(letters)  # then it decodes much faster
        text = chunk.decode("latin-1" if is_latin else "cp1252", "replace")
        if not is_latin and ("\ufffd" in text or _FOREIGN_UMLAUT.search(chunk)):
            raise InputError(
                f"{self.source.name} is neither UTF-8 nor Windows-1252. Name its encoding, such as "
                "--encoding cp850 for DOS or --encoding mac-roman."
            )
        self.met.add("Windows-1252")
        return text.encode()


def count_lines(chunk: bytes) -> int:
    """Several times faster than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))


def _without_marks(chunk: bytes) -> bytes:
    """Joined files have a byte-order mark at each seam. Its first byte is much faster to look for."""
    return chunk.replace(codecs.BOM_UTF8, b"") if codecs.BOM_UTF8[:1] in chunk else chunk


def _newlines(text: bytes) -> bytes:
    if b"\r" not in text:
        return text
    signs = np.frombuffer(text, np.uint8)
    if text.endswith(b"\r") or ((signs[:-1] == ord("\r")) & (signs[1:] != ord("\n"))).any():
        return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.translate(None, b"\r")


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter.
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) > 0.8 * len(odd) and 0 not in even:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > 0.8 * len(even) and 0 not in odd else None
