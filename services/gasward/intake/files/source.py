"""A file's bytes and lines, packed or not, as often as they are asked for."""

import bz2
import codecs
import gzip
import lzma
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple, cast
from zipfile import BadZipFile, ZipFile, is_zipfile

from gasward.intake.limits import MOST_MESSAGE_BYTES
from gasward.intake.mistakes import UnreadableFileError

STANDARD_INPUT = Path("-")
_CHUNK_BYTES = 1 << 16
_PACKERS = {rb"\x1f\x8b": gzip.GzipFile, rb"BZh[1-9]": bz2.BZ2File, rb"\xfd7zXZ": lzma.LZMAFile}
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_WORKBOOK_PARTS = ("[Content_Types].xml", "mimetype")


class Lines(NamedTuple):
    """Whole lines as UTF-8, with `end` between them."""

    first: int
    number: int
    text: bytes
    end: bytes = b"\n"

    def each(self) -> list[bytes]:
        return self.text.split(self.end)

    def joined(self) -> bytes:
        return self.text if self.end == b"\n" else self.text.replace(self.end, b"\n")


class Source:
    def __init__(self, name: str, path: Path) -> None:
        self.name, self._path = name, path
        # Why the file could not be read to its end.
        self.damage: str | None = None

    def chunks(self) -> Iterator[bytes]:
        with self.open() as file:
            try:
                while chunk := file.read1(_CHUNK_BYTES):
                    yield chunk
            except (EOFError, OSError, zlib.error, lzma.LZMAError, BadZipFile) as error:
                self.damage = str(error)

    def head(self) -> bytes:
        return next(self.chunks(), b"")

    def text(self, encoding: str) -> str:
        whole = b"".join(self._as_utf8(encoding))
        return whole.removeprefix(codecs.BOM_UTF8).decode(errors="surrogateescape")

    def is_longer_than(self, size_bytes: int) -> bool:
        return any(size > size_bytes for size in accumulate(map(len, self.chunks())))

    def lines(self, encoding: str) -> Iterator[Lines]:
        """A line beyond the limit on messages is cut just past it."""
        number, rest, line_end = 1, b"", b""
        for chunk in self._as_utf8(encoding):
            if not line_end:
                chunk = chunk.removeprefix(codecs.BOM_UTF8)
                line_end = b"\r" if b"\r" in chunk[:-1] and b"\n" not in chunk else b"\n"
            if line_end not in chunk:
                rest += chunk[: max(0, MOST_MESSAGE_BYTES + 1 - len(rest))]
                continue
            chunk = rest + chunk
            if b"\r" in chunk:
                chunk = chunk.replace(b"\r\n", b"\n")
            text, end, rest = chunk.rpartition(line_end)
            if end:
                yield (lines := Lines(number, text.count(end) + 1, text, end))
                number += lines.number
        if rest:
            yield Lines(number, 1, rest, line_end)

    def _as_utf8(self, encoding: str) -> Iterator[bytes]:
        if codecs.lookup(encoding).name == "utf-8":
            return self.chunks()
        return (text.encode() for text in codecs.iterdecode(self.chunks(), encoding, "replace"))

    def open(self) -> BufferedIOBase:
        try:
            with self._path.open("rb") as file:
                head = file.read(8)
            for mark, packer in _PACKERS.items():
                if re.match(mark, head):
                    return cast(BufferedIOBase, packer(self._path))
            is_zip = head.startswith(b"PK") and is_zipfile(self._path)
            return (self._only_member() if is_zip else None) or self._path.open("rb")
        except OSError as error:
            raise UnreadableFileError(f"{self.name}: {error.strerror}.") from error

    def _only_member(self) -> BufferedIOBase | None:
        """None for a workbook, which is a zip archive too."""
        try:
            with ZipFile(self._path) as archive:
                names = [n for n in archive.namelist() if n[-1:] != "/" and "__MACOSX" not in n]
                if any(part in names for part in _WORKBOOK_PARTS):
                    return None
                if len(names) == 1:
                    return cast(BufferedIOBase, archive.open(names[0]))
            what = f"a zip archive of {len(names)} files"
        except (BadZipFile, RuntimeError, ValueError):
            what = "a damaged or encrypted zip archive"
        raise UnreadableFileError(f"{self.name}: this is {what}. Unpack it, and name its files.")


def title_of(name: Path | str) -> str:
    """A file's name without its folder and its endings."""
    path = Path(name)
    return Path(path.stem).stem if path.suffix in _PACKED_SUFFIXES else path.stem


@contextmanager
def opened(path: Path) -> Iterator[Source]:
    """A pipe is copied to a temporary file first, because a file is read more than once."""
    if path != STANDARD_INPUT and not (path.is_fifo() or path.is_char_device()):
        yield Source(str(path), path)
        return
    with ExitStack() as stack:
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input"
        pipe = sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(path.open("rb"))
        with copy.open("wb") as file:
            shutil.copyfileobj(pipe, file)
        yield Source("stdin" if path == STANDARD_INPUT else str(path), copy)
