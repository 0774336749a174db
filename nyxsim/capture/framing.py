"""Finding frames in bytes that may start anywhere, be of any dialect, and have pieces missing."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.wire import HEADER_SIZE, Framer, FramingError


class Signature:
    """How the frames of one dialect are told from other bytes."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.ports: tuple[int, ...] = (dialect.port,)
        headers = (
            start + size.to_bytes(2)
            for start, layout in dialect.wire.by_type.items()
            for size in layout.sizes
        )
        self._header = re.compile(b"|".join(map(re.escape, headers)))

    def framer(self) -> Framer:
        return self.dialect.wire.framer()

    def parties(self, frame: bytes) -> tuple[str, str] | None:
        """Who sent it and to whom, if every frame says so."""
        return None

    def find(self, data: bytes, aligned: bool, final: bool) -> tuple[int, bool]:
        """The first place where a frame may start, and whether one surely does.

        A frame is sure if its header is legal, its terminator is right, and either another header or
        nothing follows it. `aligned` says that one is due at the start; `final`, that no more will come.
        """
        wire, at = self.dialect.wire, 0
        while header := self._header.search(data, at):
            start = header.start()
            stop, at = start + int.from_bytes(header[0][2:]), start + 1
            if stop > len(data):
                if final:
                    continue
                return start, False
            if wire.terminator not in (None, data[stop - 1]):
                continue
            if wire.by_type[header[0][:2]].size_of(data[start:stop]) != stop - start:
                continue
            if (aligned and not start) or stop == len(data) or self._header.match(data, stop):
                return start, True
            if len(data) - stop < HEADER_SIZE:
                return start, final
        return len(data) if final else max(0, len(data) - HEADER_SIZE + 1), False


class Loss(NamedTuple):
    """Bytes that make no frame."""

    text: str


class Cutter:
    """One direction of one stream."""

    def __init__(self, signatures: Sequence[Signature]) -> None:
        self.signatures = signatures
        """The dialects that it may be. Only one is left once a frame has been found."""
        self.framer: Framer | None = None
        """None while it is searching for the start of a frame."""
        self._unsure = b""
        self._skipped = 0
        self._aligned = True

    def cut(self, data: bytes, final: bool = False) -> Iterator[tuple[Layout | None, bytes] | Loss]:
        """With `final`, nothing follows on from these bytes, and none are kept."""
        while True:
            if self.framer is None:
                data = self._search(self._unsure + data, final)
                if self._skipped and (data or final):
                    yield Loss(f"passed over {self._skipped} bytes that are not a whole frame")
                    self._skipped = 0
                if not data:
                    break
                self.framer = self.signatures[0].framer()
            framer = self.framer
            framer.feed(data)
            try:
                yield from framer.frames()
            except FramingError as error:
                yield Loss(str(error))
            else:
                if not (final and framer.waiting):
                    break
            # A false length may have swallowed good frames, so what is left is searched.
            data = framer.peek(framer.waiting)[1:]
            self.framer, self._skipped, self._aligned = None, 1, False
        if final:
            self.framer, self._aligned = None, False

    def _search(self, data: bytes, final: bool) -> bytes:
        """The bytes from the first sure frame on, if there is one yet."""
        found = [(*each.find(data, self._aligned, final), each) for each in self.signatures]
        start, sure, signature = min(found, key=lambda place: (place[0], not place[1]))
        self._skipped += start
        self._aligned &= not start
        self._unsure = b"" if sure else data[start:]
        if not sure:
            return b""
        self.signatures = [signature]
        return data[start:]
