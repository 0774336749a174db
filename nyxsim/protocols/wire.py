"""A dialect's layouts taken together, and the cutting of a byte stream into their frames."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from nyxsim.protocols.layout import Layout, LayoutError, Record

HEADER_SIZE = 4
"""Every binary dialect starts a frame with two bytes that say what it is and two of length."""


class FramingError(ValueError):
    """The stream has lost its framing, and nothing after this point can be trusted."""


@dataclass(frozen=True, slots=True)
class Message:
    """A decoded frame. Types and fields are named as in the wire reference."""

    layout: Layout
    fields: dict[str, Any]

    @property
    def type(self) -> str:
        return self.layout.id

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def __str__(self) -> str:
        """One line, safe for a terminal, without the constant and unfilled fields."""
        return " ".join([self.type, self.layout.title, *_filled(self.layout, self.fields)])


def _filled(record: Record, values: dict[str, Any]) -> Iterator[str]:
    for name, value in values.items():
        field = record.fields[name]
        if field.block:
            for index, block in enumerate(value):
                if shown := " ".join(_filled(field.block, block)):
                    yield f"{name}[{index}]=({shown})"
        elif (
            field.constant is None
            and name != "Length"
            and (any(value) if isinstance(value, bytes) else value)
        ):
            yield f"{name}={_show(value)}"


def _show(value: Any) -> str:
    if isinstance(value, bytes):
        return value.hex()
    shown = ascii(value)
    return value if isinstance(value, str) and value.isalnum() and value.isascii() else shown


class Wire:
    binary = True
    """Whether its layouts have fixed sizes and offsets."""

    def __init__(self, layouts: Iterable[Layout], terminator: int | None) -> None:
        self.layouts = {layout.id: layout for layout in layouts}
        self.terminator = terminator
        headers = {layout.encode({})[:HEADER_SIZE]: layout for layout in self.layouts.values()}
        self.by_header = {header: layout for header, layout in headers.items() if len(layout.sizes) == 1}
        self.by_type = {header[:2]: layout for header, layout in headers.items()}

    def __getitem__(self, id: str) -> Layout:
        try:
            return self.layouts[id]
        except KeyError:
            raise LayoutError(
                f"there is no message type {id!r}; there are {' '.join(self.layouts)}"
            ) from None

    def encode(self, id: str, /, **fields: Any) -> bytes:
        return self[id].encode(fields)

    def framer(self) -> Framer:
        return Framer(self)

    def layout_of(self, frame: bytes) -> Layout | None:
        return self.by_type.get(frame[:2])

    def message(self, layout: Layout, frame: bytes) -> Message:
        return Message(layout, layout.decode(frame))

    def decode(self, frame: bytes) -> Message:
        layout = self.layout_of(frame)
        if layout is None:
            raise LayoutError(f"no message type starts with {frame[:2]!r}")
        return self.message(layout, frame)


class Framer:
    """One direction of one connection. How the bytes were split on their way makes no difference."""

    __slots__ = ("_at", "_data", "_wire")

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self._data = b""
        self._at = 0

    @property
    def waiting(self) -> int:
        """How many bytes have been fed and not yet framed."""
        return len(self._data) - self._at

    def peek(self, size: int) -> bytes:
        return self._data[self._at : self._at + size]

    def feed(self, data: bytes) -> None:
        self._data = self._data[self._at :] + data
        self._at = 0

    def put_back(self, frame: bytes) -> None:
        """Undo the taking of the latest frame. The caller then stops iterating."""
        self._at -= len(frame)

    def frames(self) -> Iterator[tuple[Layout | None, bytes]]:
        """Each whole frame with its layout, or with None if it is well framed but of no known type."""
        data, at, end = self._data, self._at, len(self._data)
        known, terminator = self._wire.by_header, self._wire.terminator
        while end - at >= HEADER_SIZE:
            header = data[at : at + HEADER_SIZE]
            layout = known.get(header)
            if layout is None:
                layout, size = self._measure(header)
                stop = at + size
            else:
                stop = at + layout.size
            if stop > end:
                return
            if data[stop - 1] != terminator and terminator is not None:
                raise FramingError(
                    f"bad terminator: the {stop - at}-byte frame of type {chr(header[0])!a} ends in "
                    f"0x{data[stop - 1]:02X}, not 0x{terminator:02X}"
                )
            frame = data[at:stop]
            self._at = at = stop
            yield layout, frame

    def _measure(self, header: bytes) -> tuple[Layout | None, int]:
        """The layout and the length of a frame whose header is not that of a fixed layout."""
        layout, size = self._wire.by_type.get(header[:2]), int.from_bytes(header[2:])
        if layout is None:
            if size < HEADER_SIZE + (self._wire.terminator is not None):
                raise FramingError(f"bad length: {size} bytes cannot hold a frame (header {header.hex(' ')})")
            return None, size
        legal = layout.sizes
        if size in legal and size <= self.waiting:
            legal = [layout.size_of(self.peek(size))]
        if size not in legal:
            sizes = " or ".join(map(str, legal))
            raise FramingError(f"bad length: {layout.id} {layout.title} has {sizes} bytes, not {size}")
        return layout, size
