"""All that a venue and its clients have said to each other, kept in order."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from nyxsim.exchange import Connection
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.wire import Framer, FramingError, Message
from nyxsim.server import Address, Ending, Tap, label

_SHOWN_BYTES = 64


@dataclass(frozen=True, slots=True, eq=False)
class Entry:
    """A frame, or with no `layout` a `note` of something else that befell the connection."""

    seconds: float
    connection: Connection
    inbound: bool
    layout: Layout | None = None
    frame: bytes = b""
    note: str = ""

    @property
    def user(self) -> str:
        """Empty if its connection has not logged on."""
        return self.connection.session.user if self.connection.session else ""

    @property
    def message(self) -> Message | None:
        return self.connection.dialect.wire.decode(self.frame) if self.layout else None

    @property
    def text(self) -> str:
        return str(self.message or self.note)

    def __str__(self) -> str:
        way = "--" if not self.frame else "in" if self.inbound else "out"
        return f"{self.seconds:7.3f} {label(self.connection)} {way:<3} {self.text}"


class Conversation(Tap):
    def __init__(self, changed: Callable[[], None]) -> None:
        self.entries: list[Entry] = []
        self._changed = changed
        self._started = time.monotonic()
        self._framers: dict[tuple[Connection, bool], Framer] = {}

    def opened(self, connection: Connection, client: Address, gateway: Address) -> None:
        for inbound in (True, False):
            self._framers[connection, inbound] = connection.dialect.wire.framer()
        self._add(connection, True, note="connected")

    def received(self, connection: Connection, data: bytes) -> None:
        self._frame(connection, True, data)

    def sent(self, connection: Connection, data: bytes) -> None:
        self._frame(connection, False, data)

    def ended(self, connection: Connection, ending: Ending) -> None:
        if ending is Ending.GONE:
            framer = self._framers.pop((connection, True), None)
            self._framers.pop((connection, False), None)
            if framer and framer.waiting:
                self._unreadable(connection, True, "an unfinished frame", framer.peek(_SHOWN_BYTES))
            self._add(connection, False, note=f"closed: {connection.close_reason or 'lost'}")

    def _frame(self, connection: Connection, inbound: bool, data: bytes) -> None:
        if (framer := self._framers.get((connection, inbound))) is None:
            return
        framer.feed(data)
        try:
            for layout, frame in framer.frames():
                if layout:
                    self._add(connection, inbound, layout, frame)
                else:
                    self._unreadable(connection, inbound, "unknown type", frame[:_SHOWN_BYTES])
        except FramingError:
            self._unreadable(connection, inbound, "not a frame", framer.peek(_SHOWN_BYTES))
            del self._framers[connection, inbound]

    def _unreadable(self, connection: Connection, inbound: bool, what: str, data: bytes) -> None:
        self._add(connection, inbound, None, data, f"{what}: {data.hex(' ')}")

    def _add(
        self,
        connection: Connection,
        inbound: bool,
        layout: Layout | None = None,
        frame: bytes = b"",
        note: str = "",
    ) -> None:
        self.entries.append(Entry(time.monotonic() - self._started, connection, inbound, layout, frame, note))
        self._changed()
