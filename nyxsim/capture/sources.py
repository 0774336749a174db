"""Opening a capture: a file or standard input, gzipped or not, read once from start to end."""

import gzip
import io
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from nyxsim.capture.items import CaptureError, Source

CHUNK = 1 << 16
_GZIP = b"\x1f\x8b\x08"


class _Chunks(io.RawIOBase):
    def __init__(self, take: Callable[[], bytes]) -> None:
        self._take = take
        self._rest = b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._rest or self._take()
        size = min(len(data), len(buffer))
        buffer[:size], self._rest = data[:size], data[size:]
        return size


def joined(chunks: Iterator[bytes]) -> BinaryIO:
    """A file of these chunks, none of which may be empty."""
    return io.BufferedReader(_Chunks(lambda: next(chunks, b"")), CHUNK)


def chunks(file: BinaryIO, start: bytes = b"") -> Iterator[bytes]:
    """`start` and then the rest of the file. A pipe's bytes are handed on as soon as they come."""
    if start:
        yield start
    read = getattr(file, "read1", file.read)
    while data := read(CHUNK):
        yield data


def name_of(source: Source) -> str:
    """Safe for a terminal."""
    name = str(source if isinstance(source, str | Path) else getattr(source, "name", "the capture"))
    return "standard input" if name == "-" else name if name.isprintable() else ascii(name)


@contextmanager
def opened(source: Source, damage: list[str]) -> Iterator[BinaryIO]:
    """The file, unzipped. Damaged gzip data ends it early, and leaves the reason in `damage`."""
    try:
        with ExitStack() as stack:
            if not isinstance(source, str | Path):
                file = source
            elif str(source) != "-":
                file = stack.enter_context(Path(source).open("rb"))
            elif sys.stdin is None:
                raise CaptureError("standard input is closed")
            else:
                file = sys.stdin.buffer
            start = file.read(len(_GZIP))
            file = joined(chunks(file, start))
            yield joined(_unzipped(file, damage)) if start == _GZIP else file
    except OSError as error:
        raise CaptureError(f"{name_of(source)}: cannot be read: {error.strerror or error}") from None


def _unzipped(file: BinaryIO, damage: list[str]) -> Iterator[bytes]:
    try:
        with gzip.GzipFile(fileobj=file) as unzipping:
            while data := unzipping.read1(CHUNK):
                yield data
    except EOFError:
        damage.append("the gzip data is cut short")
    except (gzip.BadGzipFile, zlib.error) as error:
        damage.append(f"the gzip data is damaged: {error}")
