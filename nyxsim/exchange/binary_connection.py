"""The exchange's end of a binary session: logon, numbering, replay and heartbeats."""

from dataclasses import replace

from nyxsim.engine.timers import duration
from nyxsim.exchange.connection import Connection
from nyxsim.exchange.session import Session
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.session import EXCHANGE_RULES, NO_REPLAY, Action, LogonRefused, State
from nyxsim.protocols.wire import FramingError


class BinaryConnection(Connection):
    _any_number = False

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
        start = self._framer.peek(len(self.dialect.logon_start))
        if not self.dialect.logon_start.startswith(start):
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
        if self._over_limit(session) or self._must_wait(session, frame):
            return
        handler, expected = session.gateway.handlers.get(layout), session.last_received + 1
        if handler is None or layout is None:
            # There is no telling whether the client counted it, so the next number is taken as it comes.
            self._any_number = True
            session.gateway.refuse_type(frame)
            return
        (number,) = self.dialect.seq_num_readers[layout](frame)
        strict = session.settings.strict_numbering and not self._any_number
        if strict and not self.dialect.in_sequence(number, expected):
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
        self._begin(session, logon)
        self._any_number = logon.last_seq_num == NO_REPLAY
        last_seen = len(session.frames) if self._any_number else logon.last_seq_num
        self._say(dialect.write_logon(replace(logon, last_seq_num=session.last_received)))
        self._output.follow(session.frames, last_seen, session.gateway.went_out)
        self._exchange.note(self, f"logged on; replaying {len(session.frames) - last_seen} messages")
        self._last_heard = now = self._timers.now
        if pause := session.settings.replay_pause_seconds:
            self._output.pause()
            self._timers.at(now + duration(pause), self._end_pause)
        self._feed_line(replay=True)
        if interval := session.settings.heartbeat_seconds:
            self._timers.at(now + duration(interval), self._check_silence)

    def _end_pause(self) -> None:
        if not self.closed:
            self._output.resume()
            self._feed_line(replay=True)
            self._exchange.stir(self)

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
