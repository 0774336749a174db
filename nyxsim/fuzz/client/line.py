"""The socket between the client and the honest exchange. It checks all that the client sends."""

import select
import socket
import time
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from nyxsim.exchange import Connection
from nyxsim.fuzz.client.mutations import rescaled
from nyxsim.fuzz.client.venue import Venue
from nyxsim.fuzz.target import Coverage, Finding, Traffic
from nyxsim.protocols.layout import Layout, Sender
from nyxsim.protocols.replay import Topic
from nyxsim.protocols.session import NO_REPLAY, Role, State
from nyxsim.protocols.wire import FramingError, Message

POLL_SECONDS = 0.01
_GAP_SECONDS = 0.002
"""Between writes, so that the client is likely to read them apart."""


class Fault(Exception):
    def __init__(self, kind: str, signature: str, detail: str) -> None:
        super().__init__(detail)
        self.finding = Finding(kind, signature, detail)


class Line:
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
        self._order_ids = {0}
        self._as_sent: dict[int, bytes] = {}
        self.begin_case()

    def begin_case(self) -> None:
        self.split: int | None = None
        self.join = False
        self.scale: bytes | None = None
        self.before_cancel: Callable[[Message], None] | None = None
        self.conversation: list[Traffic] = []
        self.coverage: Coverage = Counter()

    @property
    def open(self) -> bool:
        return self._socket is not None

    @property
    def logged_on(self) -> bool:
        return self._connection is not None and self._connection.state is State.ACTIVE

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
        """The next frame of `queue`, counted as sent. A replay keeps its first scale."""
        frame = self.queue.popleft()
        message = self._dialect.wire.decode(frame)
        self.coverage["messages to the client", message.type] += 1
        if self._dialect.role(message.layout) is not Role.APPLICATION:
            return frame
        number = message[self._dialect.replay.number]
        self.sent = max(self.sent, number)
        self._order_ids.add(message.fields.get(self._dialect.replay.order_id, 0))
        if number not in self._as_sent and self.scale and (changed := rescaled(message, self.scale)):
            self.coverage["price scales", self.scale.decode()] += 1
            frame = changed
        return self._as_sent.setdefault(number, frame)

    def write_spoilt(self, data: bytes, layout: Layout) -> None:
        """The client may believe it, so an order id in it counts as given."""
        if field := layout.fields.get(self._dialect.replay.order_id):
            raw = data[field.offset : field.offset + field.size]
            self._order_ids |= {int.from_bytes(raw), int.from_bytes(raw, signed=True)}
        self.write(data)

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
        except FramingError as error:
            raise Fault("malformed frame", str(error).partition(":")[0], f"It sent a {error}.") from None

    def _hear(self, layout: Layout | None, frame: bytes) -> None:
        if layout is None or Sender.CLIENT not in layout.sender:
            raise Fault("malformed frame", "bad type", f"No client's message starts with {frame[:2]!r}.")
        message, role = self._dialect.wire.decode(frame), self._dialect.role(layout)
        self.coverage["messages from the client", layout.id] += 1
        if self._shut or not self._connection:
            return
        if role is Role.HEARTBEAT:
            self.heartbeats += 1
        elif role is Role.LOGON and not self.logged_on:
            self._check_logon(message["LastSeqNum"])
        elif role is Role.APPLICATION:
            self._check_request(message)
        self._connection.receive(frame)
        if self._connection.closed:
            reason = self._connection.close_reason
            self.flush()
            raise Fault("broken session rule", layout.id, f"The exchange hung up on {message}: {reason}.")

    def _check_logon(self, last: int) -> None:
        if last not in (0, NO_REPLAY) and not self.confirmed <= last <= self.sent:
            right = f"{self.confirmed} to {self.sent}" if self.confirmed < self.sent else self.sent
            signature = "too high" if last > self.sent else "too low"
            raise Fault("wrong LastSeqNum", signature, f"It logged on with {last}, after receiving {right}.")
        self.confirmed = max(last, 0)

    def _check_request(self, request: Message) -> None:
        guide = self._dialect.replay
        if (order_id := request.fields.get(guide.order_id, 0)) not in self._order_ids:
            detail = f"The exchange never gave {guide.order_id} {order_id}. Was it cut short? {request}"
            raise Fault("unknown id", guide.order_id, detail)
        topic = guide.kind(request)[1]
        if topic is Topic.ENTER:
            self.venue.note_order(request)
        elif topic in (Topic.CANCEL, Topic.REPLACE) and self.before_cancel:
            self.before_cancel(request)

    def _record(self, inbound: bool, data: bytes = b"", event: Literal["data", "close"] = "data") -> None:
        self.conversation.append(Traffic(self._count, inbound, data, event, time.time_ns()))
