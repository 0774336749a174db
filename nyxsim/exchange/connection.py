"""The exchange's end of one connection, in any dialect: its output, faults, limits and end."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import partial
from typing import TYPE_CHECKING

from nyxsim.engine.events import End
from nyxsim.engine.timers import duration
from nyxsim.exchange.faulty_line import FaultyLine
from nyxsim.exchange.output import Output
from nyxsim.exchange.session import Session
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.session import (
    Logon,
    LogonRefusal,
    LogonRefused,
    State,
)

if TYPE_CHECKING:
    from nyxsim.exchange.exchange import Exchange


class Connection(ABC):
    """Whoever owns the socket passes bytes to `receive` and sends what `take` gives."""

    def __init__(self, exchange: Exchange, dialect: Dialect, number: int) -> None:
        self.dialect = dialect
        self.number = number
        self.state = State.AWAITING_LOGON
        self.session: Session | None = None
        self.close_reason = ""
        self.line: FaultyLine | None = None
        """Only while it is open and its user has faults."""
        self.resets = False
        """Its socket is to end with a TCP reset."""
        self._exchange = exchange
        self._timers = exchange.timers
        self._framer = dialect.wire.framer()
        self._output = Output()
        self._last_heard = self._timers.now
        self._probed = False
        self._throttled = False
        if deadline := exchange.settings.limits.logon_seconds:
            self._timers.at(self._timers.now + duration(deadline), self._check_logon)

    @property
    def closed(self) -> bool:
        """Once it is, and `take` gives no more, the socket should be closed."""
        return self.state is State.CLOSED

    @property
    def unread(self) -> int:
        """Bytes received and not yet acted on."""
        return self._framer.waiting

    @property
    def backlog(self) -> int:
        return self._output.backlog + (self.line.backlog if self.line else 0)

    def take(self, most: int = 2**31) -> bytes:
        """The next write. Call it until it gives nothing."""
        return self.line.take(most) if self.line else self._output.take(most)

    def receive(self, data: bytes) -> None:
        if not self.closed:
            self._framer.feed(data)
            if not self._throttled:
                self._read()

    def close(self, reason: str, *, abandon: bool = False) -> None:
        """End the connection. What it was owed until now is still sent, unless `abandon` is set."""
        if abandon:
            self._remove_line(past_interruption=False)
            self._output.abandon()
        if self.closed:
            return
        self._end(reason)
        if session := self.session:
            session.gateway.disconnected()
            if session.logon.cancel_on_disconnect:
                self._exchange.engine.kill(
                    list(session.gateway.participant.orders.values()), End.DISCONNECTED
                )

    def suspend(self, reason: str) -> None:
        """End the connection for a reason of the exchange's own. The user's orders and quotes all stand."""
        if not self.closed:
            self._end(reason)

    def _end(self, reason: str) -> None:
        self.state, self.close_reason = State.CLOSED, reason
        self._remove_line(past_interruption=False)
        self._output.finish()
        self._framer = self.dialect.wire.framer()
        self._exchange.forget(self)
        if self.session:
            self.session.connection = None

    def turn_away(self, text: str) -> None:
        """Refuse the Logon without waiting for it."""
        self._say(self.dialect.write_logon_reject(LogonRefused(LogonRefusal.UNAVAILABLE, text), 0, 0))
        self.close(f"logon refused: {text}")

    def follow_faults(self) -> None:
        """Take up the user's faults as they now are. They do not touch what was made before."""
        exchange, session = self._exchange, self.session
        self._remove_line(past_interruption=True)
        exchange.stir(self)
        if session and (course := exchange.faults.course(self.dialect.name, session.user)):
            real_time, stir = exchange.settings.clock == "real", partial(exchange.stir, self)
            self.line = FaultyLine(
                course, self._timers, real_time, stir, self._cut, self._output.take_frames()
            )
            if course.faults.interrupt in ("close", "reset"):
                exchange.faults.doomed.add(self)
            session.watch(self._feed_line)
            self._feed_line()

    def interrupt(self) -> None:
        """End as the user's faults say."""
        if line := self.line:
            self.resets = line.course.faults.interrupt == "reset"
            self.close(f"an injected {line.course.faults.interrupt}")

    def _cut(self) -> None:
        board = self._exchange.faults
        board.due.append(self)
        self._timers.at(self._timers.now, board.settle)

    def _feed_line(self, *, replay: bool = False) -> None:
        if self.line:
            self.line.carry(self._output.take_frames(), replay=replay)

    def _remove_line(self, *, past_interruption: bool) -> None:
        if self.line and self.session:
            self._output.put_back(self.line.drain(past_interruption=past_interruption))
            self.line = None
            self.session.watch(None)
            self._exchange.faults.doomed.discard(self)

    def _rejected_by_fault(self, session: Session, layout: Layout, frame: bytes) -> bool:
        if not self.line or not (course := self.line.course).rejects_left:
            return False
        code, text = course.faults.reject_code or 0, course.faults.reject_text
        rejected = session.gateway.reject_order(layout, frame, code, text)
        course.rejects_left -= rejected
        return rejected

    @abstractmethod
    def _read(self) -> None:
        """Act on every whole message that has been fed to the framer."""

    def _begin(self, session: Session, logon: Logon) -> None:
        self.state, self.session = State.ACTIVE, session
        session.connection, session.logon = self, logon
        session.gateway.log_on(logon)
        self.follow_faults()

    def _over_limit(self, session: Session) -> bool:
        if len(session.frames) >= (most := self._exchange.settings.limits.messages):
            self.close(f"a request after {most} messages to this user today (limits.messages)")
        return self.closed

    def _must_wait(self, session: Session, frame: bytes) -> bool:
        """Whether the throttle holds a request back. It is then read again when the window ends."""
        if session.throttle and not session.throttle.admits(self._timers.now):
            self._framer.put_back(frame)
            self._throttled = True
            self._timers.at(session.throttle.window_end, self._read)
        return self._throttled

    def _say(self, frame: bytes) -> None:
        self._output.insert(frame)
        self._feed_line()
        self._exchange.stir(self)

    def _check_logon(self) -> None:
        if self.state is State.AWAITING_LOGON:
            self.close(f"no Logon within {self._exchange.settings.limits.logon_seconds} s")
