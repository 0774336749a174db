"""What reading a capture yields. Times are nanoseconds since 1970, or 0 where the input has none."""

from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.wire import Message
from nyxsim.textfile import InputError

Source = str | Path | BinaryIO
"""A file's name, `-` for standard input, or an open file."""

Direction = Literal["in", "out"]
"""As the exchange sees it: `in` is from the client."""


class CaptureError(InputError):
    """A file that cannot be read as a capture at all."""


class Endpoint(NamedTuple):
    address: str
    port: int

    def __str__(self) -> str:
        return f"[{self.address}]:{self.port}" if ":" in self.address else f"{self.address}:{self.port}"


@dataclass(slots=True)
class Opened:
    """A TCP connection's first packet. Streams are numbered from 0 in this order, as Wireshark does."""

    time: int
    stream: int
    ends: tuple[Endpoint, Endpoint] | None
    """First the end that connected, or without a handshake the first to send. None for bare bytes."""
    from_start: bool
    """The handshake is in the capture."""


@dataclass(slots=True)
class Data:
    """The next bytes that one end sent."""

    time: int
    stream: int
    end: int
    """The sender, as an index into `Opened.ends`."""
    data: bytes
    packet: int
    """The packet that made them readable, counted from 1. 0 for bare bytes."""


@dataclass(slots=True)
class Gap:
    """Bytes that one end sent and the capture lacks."""

    time: int
    stream: int
    end: int
    size: int
    packet: int
    cut: bool = False
    """The packet is there, but the snap length cut it."""


@dataclass(slots=True)
class Closed:
    """The last item of a stream that was seen to end. A stream still open when the capture ends has none."""

    time: int
    stream: int
    end: int
    """The end that closed first."""


@dataclass(slots=True)
class Remark:
    """A pcapng custom block. `data` keeps the block's padding, up to three NULs."""

    enterprise: int
    data: bytes


@dataclass(slots=True)
class Problem:
    """A warning. Both parts are safe for a terminal."""

    place: str
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text


@dataclass(slots=True)
class Connected:
    """A stream has turned out to be a trading session. It comes just before the stream's first frame."""

    time: int
    """When the connection opened."""
    stream: int
    dialect: Dialect
    client: Endpoint | None
    exchange: Endpoint | None
    from_start: bool


@dataclass(slots=True)
class Frame:
    time: int
    stream: int
    direction: Direction
    dialect: Dialect
    layout: Layout | None
    """None for a well-framed message of no known type."""
    data: bytes
    user: str | None
    """Known from the stream's Logon on."""

    def decode(self) -> Message:
        return self.dialect.wire.decode(self.data)


@dataclass(slots=True)
class Disconnected:
    time: int
    stream: int
    direction: Direction
    """`in` if the client closed first."""


StreamItem = Opened | Data | Gap | Closed | Remark | Problem
MessageItem = Connected | Frame | Disconnected | Remark | Problem
