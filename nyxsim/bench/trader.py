"""One session of the load generator. It keeps no orders, and only notes when each was acknowledged."""

import socket
import time
from collections.abc import Sequence

from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import Flow, Limit
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.session import Logon, Role
from nyxsim.protocols.trading import Refusal

_READ_BYTES = 1 << 16


class Trader:
    def __init__(self, flow: Flow, user: str, link: socket.socket) -> None:
        self.link = link
        self.unsent = bytearray()
        self.acks: list[float] = []
        """When each came. The exchange answers a session in order, so the Nth is the Nth order's."""
        self._flow = flow
        self._user = user
        self._framer = flow.dialect.wire.framer()
        self._written = 0
        self._skew = 0

    def log_on(self) -> None:
        """With cancel on disconnect, so that a run leaves no order behind."""
        flow, link = self._flow, self.link
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        link.sendall(flow.logon_of(Logon(self._user, cancel_on_disconnect=True)))
        frames: list[tuple[Layout | None, bytes]] = []
        while not frames:
            self._framer.feed(self._read())
            frames = list(self._framer.frames())
        layout, frame = frames[0]
        role = flow.dialect.role(layout)
        if role is Role.LOGON_REJECT:
            text = flow.dialect.read_logon_reject(frame).text
            raise BenchmarkError(f"the logon of {self._user} was refused: {text}")
        if role is not Role.LOGON:
            raise BenchmarkError(f"the answer to a logon was not one. Is that the {flow.name} port?")
        self._skew = flow.skew(frame)
        link.setblocking(False)

    def frames(self, orders: Sequence[Limit]) -> list[bytes]:
        """The orders under this session's next numbers."""
        numbered = (Limit(number, *order[1:]) for number, order in enumerate(orders, self._written + 1))
        frames = self._flow.frames(numbered, self._user, self._skew)
        self._written += len(frames)
        return frames

    def send(self) -> None:
        """As much as the socket takes."""
        try:
            del self.unsent[: self.link.send(self.unsent)]
        except BlockingIOError:
            return

    def receive(self) -> int:
        """Read once, and return how many acks that brought."""
        flow, before = self._flow, len(self.acks)
        data = self._read()
        now = time.perf_counter()
        self._framer.feed(data)
        for layout, frame in self._framer.frames():
            kind = flow.kind(layout, frame)
            if kind == flow.ack:
                self.acks.append(now)
            elif kind != flow.fill and flow.dialect.role(layout) not in (Role.HEARTBEAT, Role.TEST_REQUEST):
                raise BenchmarkError(self._complaint(layout, frame))
        return len(self.acks) - before

    def _read(self) -> bytes:
        if data := self.link.recv(_READ_BYTES):
            return data
        raise BenchmarkError(f"the server closed the connection. Is that the {self._flow.name} port?")

    def _complaint(self, layout: Layout | None, frame: bytes) -> str:
        dialect = self._flow.dialect
        if layout is None:
            return f"{dialect.name} has no message that starts with {frame[:20]!r}"
        message = dialect.wire.decode(frame)
        try:
            news = dialect.translator().read(message)
        except (KeyError, ValueError):
            news = None
        if isinstance(news, Refusal):
            return f"an order was refused: {news.text}"
        return f"an order was answered with neither an ack nor a fill: {message}"
