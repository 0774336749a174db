"""A bounded sample of the messages on the wire."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from nyxsim.exchange import Connection, Exchange
from nyxsim.exchange.views import time_text
from nyxsim.protocols.fix.framing import START
from nyxsim.protocols.fix.tags import named
from nyxsim.protocols.fix.wire import TagFramer, TagLayout
from nyxsim.protocols.layout import Layout, LayoutError, Record, VariableLayout
from nyxsim.protocols.wire import HEADER_SIZE, Framer, FramingError, Wire

_MOST_MESSAGES = 100
_MOST_BYTES = 16_384
"""Both are between one `take` and the next."""
_FLOOD_MESSAGES = 15
"""Nobody can read a flood, so less of it is decoded."""
_LONGEST_SHOWN = 1024
_TAG = re.compile(rb"([^=\x01]*)=?([^\x01]*)\x01")

_Stream = tuple[Connection, bool]


class Span(NamedTuple):
    name: str
    value: str
    start: int
    stop: int


@dataclass(frozen=True, slots=True)
class Entry:
    time: str
    dialect: str
    user: str
    inbound: bool
    summary: str
    hex: str
    fields: list[Span]


@dataclass(frozen=True, slots=True)
class Sample:
    messages: list[Entry]
    skipped_bytes: int


def spans(layout: Layout, frame: bytes) -> list[Span]:
    """Each field that the frame has, with its bytes. Values are text, because JavaScript rounds numbers."""
    if isinstance(layout, TagLayout):
        return [
            Span(named(ascii(tag[1])[2:-1]), ascii(tag[2])[2:-1], *tag.span()) for tag in _TAG.finditer(frame)
        ]
    values = layout.decode(frame)
    record = layout.form(values[layout.bitmap.name]) if isinstance(layout, VariableLayout) else layout
    return list(_placed(record, values, "", 0))


def _placed(record: Record, values: dict[str, Any], prefix: str, base: int) -> Iterator[Span]:
    for name, field in record.fields.items():
        value, start = values[name], base + field.offset
        if field.block:
            for index, block in enumerate(value):
                yield from _placed(field.block, block, f"{name}[{index}].", start + index * field.block.size)
        else:
            shown = value.hex() if isinstance(value, bytes) else str(value).encode("unicode_escape").decode()
            yield Span(prefix + name, shown, start, start + field.size)


class Tape:
    """`see` is on the gateways' path, so it only keeps bytes, and no more than a few. `take` decodes them."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._kept: list[tuple[_Stream, int, bytes]] = []
        self._room = _MOST_BYTES
        self._skipped = 0
        self._broken: set[_Stream] = set()
        self._framers: dict[_Stream, Framer] = {}
        self._unplaced: dict[_Stream, bytes] = {}
        """The last bytes of a stream in which no frame's start has been found."""

    def see(self, connection: Connection, inbound: bool, data: bytes) -> None:
        stream, room = (connection, inbound), self._room
        if room:
            self._kept.append((stream, self._exchange.now, data[:room]))
            self._room = max(room - len(data), 0)
        if len(data) > room:
            self._skipped += len(data) - room
            if stream in self._framers or room:
                self._broken.add(stream)

    def take(self) -> Sample:
        entries: list[Entry] = []
        most = _MOST_MESSAGES if self._room else _FLOOD_MESSAGES
        for stream, time, data in self._kept:
            for layout, frame in self._cut(stream, data):
                if len(entries) < most:
                    entries.append(_entry(stream, time, layout, frame))
                else:
                    self._skipped += len(frame)
        for stream in [*self._framers, *self._unplaced]:
            if stream in self._broken or stream[0].closed:
                self._lose(stream)
        sample = Sample(entries, self._skipped)
        self._kept, self._broken, self._room, self._skipped = [], set(), _MOST_BYTES, 0
        return sample

    def _cut(self, stream: _Stream, data: bytes) -> Iterator[tuple[Layout | None, bytes]]:
        if stream not in self._framers:
            wire, data = stream[0].dialect.wire, self._unplaced.pop(stream, b"") + data
            start = _first_header(wire, data)
            self._skipped += start
            data = data[start:]
            if len(data) < HEADER_SIZE:
                self._unplaced[stream] = data
                return
            self._framers[stream] = wire.framer()
        framer = self._framers[stream]
        framer.feed(data)
        try:
            yield from framer.frames()
        except FramingError:
            self._lose(stream)
        if isinstance(framer, TagFramer):
            self._skipped += framer.garbled
            framer.garbled = 0

    def _lose(self, stream: _Stream) -> None:
        framer = self._framers.pop(stream, None)
        self._skipped += len(self._unplaced.pop(stream, b"")) + (framer.waiting if framer else 0)


def _first_header(wire: Wire, data: bytes) -> int:
    """Where a frame starts, or else where too few bytes are left to tell."""
    last = max(len(data) - HEADER_SIZE + 1, 0)
    if not wire.binary:
        found = data.find(START[:HEADER_SIZE])
        return found if found >= 0 else last
    for at in range(last):
        layout = wire.by_type.get(data[at : at + 2])
        if layout and int.from_bytes(data[at + 2 : at + HEADER_SIZE]) in layout.sizes:
            return at
    return last


def _entry(stream: _Stream, time: int, layout: Layout | None, frame: bytes) -> Entry:
    connection, inbound = stream
    summary, fields = f"Unknown type, {len(frame)} bytes", []
    if layout:
        try:
            summary, fields = str(connection.dialect.wire.decode(frame)), spans(layout, frame)
        except LayoutError as error:
            summary = f"Malformed: {error}"
    user = connection.session.user if connection.session else f"#{connection.number}"
    shown = frame[:_LONGEST_SHOWN].hex()
    return Entry(time_text(time), connection.dialect.name, user, inbound, summary, shown, fields)
