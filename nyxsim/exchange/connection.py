"""The exchange's end of one connection: logon, numbering, throttle and heartbeats."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from nyxsim.engine.events import End
from nyxsim.engine.timers import duration
from nyxsim.exchange.faulty_line import FaultyLine
from nyxsim.exchange.output import Output
from nyxsim.exchange.session import Session
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.session import EXCHANGE_RULES, NO_REPLAY, Action, LogonRefusal, LogonRefused, State
from nyxsim.protocols.wire import Framer, FramingError

if TYPE_CHECKING:
    from nyxsim.exchange.exchange import Exchange


class Connection:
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
        self._framer = Framer(dialect.wire)
        self._output = Output()
        self._last_heard = self._timers.now
        self._probed = False
        self._throttled = False
        self._any_number = False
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
        self.suspend(reason)
        if session := self.session:
            session.gateway.disconnected()
            if session.logon.cancel_on_disconnect:
                self._exchange.engine.kill(
                    list(session.gateway.participant.orders.values()), End.DISCONNECTED
                )

    def suspend(self, reason: str) -> None:
        """End the connection for a reason of the exchange's own. The user's orders and quotes all stand."""
        if self.closed:
            return
        self.state, self.close_reason = State.CLOSED, reason
        self._remove_line(past_interruption=False)
        self._output.finish()
        self._framer = Framer(self.dialect.wire)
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

    def _read(self) -> None:
        self._throttled = False
        try:
            if self.state is State.AWAITING_LOGON:
                self._read_logon()
            if self.state is State.ACTIVE and self.session:
                self._read_requests(self.session)
        except FramingError as error:
            self.close(str(error))

    def _read_logon(self) -> None:
        start = self._framer.peek(1)
        if start not in (b"", self.dialect.logon_start):
            self.close(f"the first message must be a Logon, and this one starts with {start!r}")
        elif first := next(self._framer.frames(), None):
            self._follow_rules(*first)

    def _read_requests(self, session: Session) -> None:
        handlers, seq_num_readers = session.gateway.handlers, self.dialect.seq_num_readers
        checked = session.throttle is not None or session.settings.strict_numbering
        if self.line or self._exchange.faults.doomed:
            checked = True
        heard, sent, most = False, session.frames, self._exchange.settings.limits.messages
        for layout, frame in self._framer.frames():
            heard = True
            handler = handlers.get(layout)
            if handler is None or layout is None or checked or len(sent) >= most:
                self._follow_rules(layout, frame)
                if self._throttled or self.closed:
                    break
            else:
                (session.last_received,) = seq_num_readers[layout](frame)
                handler(frame)
        if heard:
            self._last_heard, self._probed = self._timers.now, False

    def _follow_rules(self, layout: Layout | None, frame: bytes) -> None:
        match EXCHANGE_RULES.get((self.state, self.dialect.role(layout))):
            case Action.LOG_ON:
                self._log_on(frame)
            case Action.SEND_HEARTBEAT:
                self._say(self.dialect.heartbeat)
            case Action.DELIVER if self.session:
                self._deliver(self.session, layout, frame)
            case Action.NOTE_HEARTBEAT:
                pass
            case _ if self.session:
                self.close("a second Logon on one connection")
            case _:
                self.close(f"the first message must be a Logon, and this one starts with {frame[:2]!r}")
        self._exchange.faults.settle()

    def _deliver(self, session: Session, layout: Layout | None, frame: bytes) -> None:
        if len(session.frames) >= (most := self._exchange.settings.limits.messages):
            self.close(f"a request after {most} messages to this user today (limits.messages)")
            return
        if session.throttle and not session.throttle.admits(self._timers.now):
            self._framer.put_back(frame)
            self._throttled = True
            self._timers.at(session.throttle.window_end, self._read)
            return
        handler, expected = session.gateway.handlers.get(layout), session.last_received + 1
        if handler is None or layout is None:
            # There is no telling whether the client counted it, so the next number is taken as it comes.
            self._any_number = True
            session.gateway.refuse_type(frame)
            return
        (number,) = self.dialect.seq_num_readers[layout](frame)
        if session.settings.strict_numbering and number != expected and not self._any_number:
            self.close(f"strict numbering: expected SeqNum {expected}, not {number}")
            return
        session.last_received, self._any_number = number, False
        if not self._rejected_by_fault(session, layout, frame):
            handler(frame)

    def _log_on(self, frame: bytes) -> None:
        dialect, known = self.dialect, None
        try:
            logon = dialect.read_logon(frame)
            known = self._exchange.sessions.get((dialect.name, logon.user))
            session = self._exchange.admit(dialect, logon)
        except LogonRefused as refused:
            counts = (known.last_received, len(known.frames)) if known else (0, 0)
            self._say(dialect.write_logon_reject(refused, *counts))
            self.close(f"logon refused: {refused.text}")
            return
        self.state, self.session = State.ACTIVE, session
        session.connection, session.logon = self, logon
        session.gateway.log_on(logon)
        self.follow_faults()
        self._any_number = logon.last_seq_num == NO_REPLAY
        last_seen = len(session.frames) if self._any_number else logon.last_seq_num
        self._say(dialect.write_logon(replace(logon, last_seq_num=session.last_received)))
        self._output.follow(session.frames, last_seen)
        self._exchange.note(self, f"logged on; replaying {len(session.frames) - last_seen} messages")
        self._last_heard = now = self._timers.now
        if pause := session.settings.replay_pause_seconds:
            self._output.pause()
            self._timers.at(now + duration(pause), self._end_pause)
        self._feed_line(replay=True)
        if interval := session.settings.heartbeat_seconds:
            self._timers.at(now + duration(interval), self._check_silence)

    def _say(self, frame: bytes) -> None:
        self._output.insert(frame)
        self._feed_line()
        self._exchange.stir(self)

    def _end_pause(self) -> None:
        if not self.closed:
            self._output.resume()
            self._feed_line(replay=True)
            self._exchange.stir(self)

    def _check_logon(self) -> None:
        if self.state is State.AWAITING_LOGON:
            self.close(f"no Logon within {self._exchange.settings.limits.logon_seconds} s")

    def _check_silence(self) -> None:
        if self.closed or not self.session:
            return
        interval = duration(self.session.settings.heartbeat_seconds)
        if self._probed:
            self.close("no answer to a Test Request", abandon=True)
        elif self._timers.now < self._last_heard + interval:
            self._timers.at(self._last_heard + interval, self._check_silence)
        else:
            self._probed = True
            self._say(self.dialect.test_request)
            # The request leaves only when this move of the clock ends, so the wait starts there.
            self._timers.at(self._timers.target + interval, self._check_silence)
