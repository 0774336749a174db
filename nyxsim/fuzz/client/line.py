"""The socket between the client and the honest exchange. It checks all that the client sends."""

import select
import socket
import time
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from nyxsim.exchange import Connection
from nyxsim.fuzz.client.steps import Act
from nyxsim.fuzz.client.venue import Venue
from nyxsim.fuzz.target import Coverage, Finding, Traffic
from nyxsim.protocols.layout import Layout, Sender
from nyxsim.protocols.session import State
from nyxsim.protocols.wire import FramingError, Message

POLL_SECONDS = 0.01
_GAP_SECONDS = 0.002
"""Between writes, so that the client is likely to read them apart."""


class Fault(Exception):
    def __init__(self, kind: str, signature: str, detail: str) -> None:
        super().__init__(detail)
        self.finding = Finding(kind, signature, detail)


class Line(ABC):
    """It carries one connection at a time, and remembers across them what the client was told."""

    def __init__(self, venue: Venue, timeout: float) -> None:
        self.venue = venue
        self.heartbeats = 0
        self.sent = 0
        """The highest number that the client can have had."""
        self.confirmed = 0
        """The highest number that it must have had, since it has answered a later Test Request."""
        self.queue: deque[bytes] = deque()
        self._dialect = venue.dialect
        self._timeout = timeout
        self._socket: socket.socket | None = None
        self._connection: Connection | None = None
        self._framer = venue.dialect.wire.framer()
        self._shut = False
        self._count = 0
        self._order_ids: set[object] = {0}
        self.begin_case()

    def begin_case(self) -> None:
        self.split: int | None = None
        self.join = False
        self.scale: bytes | None = None
        self.before_cancel: Callable[[object, bool], None] | None = None
        """Given the client id that the request names, and whether it is a replace."""
        self.conversation: list[Traffic] = []
        self.coverage: Coverage = Counter()

    @property
    def open(self) -> bool:
        return self._socket is not None

    @property
    def logged_on(self) -> bool:
        return self._connection is not None and self._connection.state is State.ACTIVE

    @abstractmethod
    def probe(self) -> None:
        """Send all that is waiting, and then a Test Request."""

    @abstractmethod
    def spare_frame(self) -> bytes:
        """Something to spoil when there is no report."""

    @abstractmethod
    def is_report(self, frame: bytes) -> bool: ...

    @abstractmethod
    def spoilt(self, act: Act, pick: int, frame: bytes) -> bytes: ...

    @abstractmethod
    def _released(self, message: Message, frame: bytes) -> bytes:
        """Take note of a message, and give the frame that is to go."""

    @abstractmethod
    def _check(self, layout: Layout, frame: bytes) -> None:
        """Look at a client's message before the exchange does."""

    def _check_framing(self) -> None:  # noqa: B027
        """For a framer that passes over what it cannot read."""

    def confirm(self, sent: int) -> None:
        """The client has answered the Test Request that followed number `sent`."""
        self.confirmed = sent

    def attach(self, link: socket.socket) -> None:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        link.settimeout(self._timeout)
        self._socket, self._connection, self._shut = link, self.venue.connect(), False
        self._framer = self._dialect.wire.framer()
        self._count += 1

    def shut(self) -> None:
        """Say no more. A half-close loses none of what was sent, and lets us see the client close too."""
        self._shut = True
        self.queue.clear()
        if self._connection:
            self._connection.close("dropped by the fuzzer", abandon=True)
        if self._socket:
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_WR)

    def close(self, *, by_client: bool = False) -> None:
        if self._socket:
            self._record(by_client and not self._shut, event="close")
            self.shut()
            self._socket.close()
        self._socket = self._connection = None

    def collect(self) -> None:
        """Move what the exchange has to say into `queue`."""
        self.venue.exchange.flush()
        if self._connection and not self._shut:
            framer = self._dialect.wire.framer()
            framer.feed(self._connection.take())
            self.queue += (frame for _, frame in framer.frames())

    def flush(self, last: bytes = b"") -> None:
        self.collect()
        frames = [self.release() for _ in range(len(self.queue))] + [last] * bool(last)
        if self.split is not None:
            cuts = [1 + self.split % (len(frame) - 1) for frame in frames]
            frames = [part for f, cut in zip(frames, cuts, strict=True) for part in (f[:cut], f[cut:])]
            if self.join:  # Each write is then the end of one frame and the start of the next.
                frames = [b"".join(frames[max(at, 0) : at + 2]) for at in range(-1, len(frames), 2)]
        elif self.join:
            frames = [b"".join(frames)]
        for data in frames:
            self.write(data)

    def release(self) -> bytes:
        """The next frame of `queue`, counted as sent."""
        frame = self.queue.popleft()
        message = self._dialect.wire.decode(frame)
        self.coverage["messages to the client", message.type] += 1
        return self._released(message, frame)

    def write(self, data: bytes) -> None:
        if not data or not self._socket or self._shut:
            return
        self._record(False, data)
        try:
            self._socket.sendall(data)
        except TimeoutError:
            raise Fault("hang", "reads nothing", f"It read nothing for {self._timeout:g} s.") from None
        except OSError:
            self.close(by_client=True)
        time.sleep(_GAP_SECONDS)

    def listen(self, seconds: float = POLL_SECONDS) -> None:
        if not self._socket or not select.select([self._socket], [], [], seconds)[0]:
            return
        try:
            data = self._socket.recv(4096)
        except OSError:
            data = b""
        if not data:
            self.close(by_client=True)
            return
        self._record(True, data)
        self._framer.feed(data)
        try:
            for layout, frame in self._framer.frames():
                self._hear(layout, frame)
            self._check_framing()
        except FramingError as error:
            raise Fault("malformed frame", str(error).partition(":")[0], f"It sent a {error}.") from None

    def _hear(self, layout: Layout | None, frame: bytes) -> None:
        if layout is None or Sender.CLIENT not in layout.sender:
            raise Fault("malformed frame", "bad type", f"No client's message is like {frame[:24]!r}.")
        self.coverage["messages from the client", layout.id] += 1
        if self._shut or not self._connection:
            return
        self._check(layout, frame)
        self._connection.receive(frame)
        self._passed_on(layout, frame)

    def _passed_on(self, layout: Layout, frame: bytes) -> None:
        if self._connection and self._connection.closed:
            reason, message = self._connection.close_reason, self._dialect.wire.decode(frame)
            self.flush()
            raise Fault("broken session rule", layout.id, f"The exchange hung up on {message}: {reason}.")

    def _check_order_id(self, name: str, order_id: object, request: Message) -> None:
        if order_id not in self._order_ids:
            detail = f"The exchange never gave {name} {order_id}. Was it cut short? {request}"
            raise Fault("unknown id", name, detail)

    def _record(self, inbound: bool, data: bytes = b"", event: Literal["data", "close"] = "data") -> None:
        self.conversation.append(Traffic(self._count, inbound, data, event, time.time_ns()))
