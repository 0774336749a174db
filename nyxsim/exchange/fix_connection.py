"""The exchange's end of a FIX 4.2 session."""

from __future__ import annotations

from typing import cast

from nyxsim.engine.timers import SECOND
from nyxsim.exchange.connection import Connection
from nyxsim.exchange.session import Session
from nyxsim.protocols.fix import FixDialect, reading
from nyxsim.protocols.fix import session as fix
from nyxsim.protocols.fix.framing import VERSION, clean
from nyxsim.protocols.fix.gateway import FixGateway
from nyxsim.protocols.fix.wire import (
    INVALID_TYPE,
    WRONG_COMP_ID,
    WRONG_TIME,
    WRONG_VALUE,
    Fields,
    Malformed,
    TagFramer,
    TagLayout,
    missing,
    written,
    wrong,
)
from nyxsim.protocols.session import LogonRefusal, LogonRefused, State

_GRACE = 2 * SECOND
_FIX_TYPES = frozenset("6789BCDEFGHJKLMNPQRSTVWXYZabcdefghijklm") | {"AB", "AC"}
"""The application messages that FIX has. Any other type is invalid, and not just unsupported."""


class FixConnection(Connection):
    """Session messages are numbered as all others are, so they too go through the user's outbox."""

    dialect: FixDialect
    _framer: TagFramer
    _gateway: FixGateway
    _gap_end = 0
    """The highest number seen beyond a gap, while a Resend Request is out."""
    _last_spoke = 0
    _spoken = 0

    def _read(self) -> None:
        self._throttled = False
        framer = self._framer
        for layout, frame in framer.frames():
            if self.session is not None:
                self._last_heard, self._probed = self._timers.now, False
                self._take(self.session, layout, frame)
            elif layout is not None and layout.id == fix.LOGON and not framer.garbled:
                self._log_on(layout, frame)
            else:
                self.close("the first message must be a Logon")
            self._exchange.faults.settle()
            if self._throttled or self.closed:
                return
        if framer.garbled and self.session is None:
            self.close("the first message must be a Logon, and this one is garbled")
        elif framer.garbled:
            self._exchange.note(self, f"passed over {framer.garbled} garbled bytes")
            framer.garbled = 0

    # Logon and logout

    def _log_on(self, layout: TagLayout, frame: bytes) -> None:
        fields, known = layout.decode(frame), None
        try:
            if fields["8"] != VERSION:
                raise LogonRefused(
                    LogonRefusal.WRONG_PORT, f"Incorrect BeginString: this port speaks {VERSION}"
                )
            logon = self.dialect.read_logon(frame)
            (number,), reset = fix.read_number(frame), fields.get("141") == "Y"
            known = self._exchange.sessions.get((self.dialect.name, logon.user))
            expected = known.last_received + 1 if known and not reset else 1
            if number < expected and not (known and known.connection):
                raise LogonRefused(LogonRefusal.BAD_SEQUENCE_NUMBER, _too_low(expected, number))
            session = self._exchange.admit(self.dialect, logon)
        except LogonRefused as refused:
            names = fields.get("49", "UNKNOWN")[:64], fields.get("56", "")[:64]
            sent = len(known.frames) if known else 0
            self._say(self.dialect.write_logon_reject(refused, 0, sent, *names, self._timers.now))
            self.close(f"logon refused: {refused.text}")
            return
        if reset:
            session.start_day()
        self._output.follow(session.frames, len(session.frames))
        self._begin(session, logon)
        self._gateway = cast(FixGateway, session.gateway)
        interval = logon.extras.heartbeat_seconds
        self._send(fix.LOGON, {"98": 0, "108": interval, "141": "Y" if reset else None})
        self._exchange.note(self, "logged on" + (", numbering from 1" if reset else ""))
        if number == expected:
            session.last_received = number
        else:
            self._ask_for_gap(expected, number)
        self._last_heard = self._last_spoke = self._timers.now
        self._spoken = len(session.frames)
        if interval:
            self._keep_alive()

    def _log_out(self, text: str) -> None:
        self._send(fix.LOGOUT, {"58": text})
        self.close(text)

    def suspend(self, reason: str) -> None:
        if self.state is State.ACTIVE:
            self._send(fix.LOGOUT, {"58": reason})
        super().suspend(reason)

    # Numbering

    def _take(self, session: Session, layout: TagLayout | None, frame: bytes) -> None:
        shape, fault = layout or self.dialect.wire.types[b"0"], None
        try:
            fields = shape.parse(frame)
        except Malformed as error:
            fields, fault = shape.decode(frame), error
        type, expected = fields["35"], session.last_received + 1
        number = expected if fields.get("34") == str(expected) else fix.read_number(frame)[0]
        if fields["8"] != VERSION:
            self._log_out(f"Incorrect BeginString: this port speaks {VERSION}")
        elif not number and not (type == fix.SEQUENCE_RESET and fields.get("34") == "0"):
            self._log_out("MsgSeqNum (34) is missing, or is not a number from 1")
        elif self._over_limit(session):
            return
        elif type == fix.SEQUENCE_RESET and fields.get("123") != "Y":
            self._act(session, layout, frame, fields, fault)  # Its own number does not matter.
        elif number == expected:
            if type in self._gateway.requests and self._must_wait(session, frame):
                return
            session.last_received = number
            self._act(session, layout, frame, fields, fault)
        elif number > expected:
            if type == fix.RESEND_REQUEST:
                self._act(session, layout, frame, fields, fault)
            self._ask_for_gap(expected, number)
            if type == fix.LOGOUT:
                self._on_logout(session, fields)
        elif fields.get("43") != "Y":
            self._log_out(_too_low(expected, number))
        else:
            try:
                self._check_duplicate(fields)
            except Malformed as error:
                self._reject(fields, error)

    def _ask_for_gap(self, expected: int, seen: int) -> None:
        """It asks for everything from the gap on, so what has come beyond the gap need not be kept."""
        if expected > self._gap_end and not self.closed:
            self._send(fix.RESEND_REQUEST, {"7": expected, "16": 0})
        self._gap_end = max(self._gap_end, seen)

    # Messages in their turn

    def _act(
        self,
        session: Session,
        layout: TagLayout | None,
        frame: bytes,
        fields: Fields,
        fault: Malformed | None,
    ) -> None:
        try:
            if fault is not None:
                raise fault
            self._check(session, layout, fields)
            type = fields["35"]
            if request := self._gateway.requests.get(type):
                if not (self.line and layout and self._rejected_by_fault(session, layout, frame)):
                    request(fields)
            elif handler := _SESSION_HANDLERS.get(type):
                handler(self, session, fields)
            elif type in _FIX_TYPES:
                self._gateway.refuse_type(frame)
            else:
                raise Malformed("35", INVALID_TYPE, f"Invalid MsgType (35) {type[:10]!a}")
        except Malformed as error:
            self._reject(fields, error)

    def _check(self, session: Session, layout: TagLayout | None, fields: Fields) -> None:
        required = (layout or self.dialect.wire.types[b"0"]).required
        if not required <= fields.keys():
            raise missing(min(required - fields.keys(), key=int))
        if fields["49"] != session.user or fields["56"] != session.logon.extras.exchange:
            raise Malformed("49" if fields["49"] != session.user else "56", WRONG_COMP_ID, "CompID problem")
        if "43" in fields and reading.choice("43", fields["43"], {"Y": True, "N": False}):
            self._check_duplicate(fields)
        sent = reading.moment("52", fields["52"])
        checked = self._exchange.settings.clock == "real" and fields["35"] in self._gateway.requests
        if checked and abs(sent - self._timers.now) // SECOND > self.dialect.time_tolerance:
            raise Malformed("52", WRONG_TIME, "SendingTime accuracy problem")

    def _check_duplicate(self, fields: Fields) -> None:
        if fields["35"] == fix.SEQUENCE_RESET:
            return
        first, again = (reading.moment(tag, reading.required(fields, tag)) for tag in ("122", "52"))
        if first > again and self._exchange.settings.clock == "real":
            raise Malformed("122", WRONG_TIME, "OrigSendingTime (122) is later than SendingTime (52)")

    def _reject(self, fields: Fields, fault: Malformed) -> None:
        number, type = fields["34"].lstrip("0") or "0", clean(fields["35"][:10])
        self._send(
            fix.REJECT,
            {"45": number, "371": fault.tag, "372": type, "373": fault.reason, "58": clean(str(fault))},
        )
        if fault.reason == WRONG_COMP_ID or (fault.tag, fault.reason) == ("122", WRONG_TIME):
            self._log_out(str(fault))

    def _on_nothing(self, session: Session, fields: Fields) -> None:
        """A Heartbeat has been heard, and a client's Reject needs no answer."""

    def _on_test_request(self, session: Session, fields: Fields) -> None:
        self._send(fix.HEARTBEAT, {"112": fields["112"]})

    def _on_resend_request(self, session: Session, fields: Fields) -> None:
        first, last = reading.whole("7", fields["7"], 1), reading.whole("16", fields["16"])
        if last not in fix.TO_THE_END and last < first:
            raise wrong("16", fields["16"])
        frames = session.frames[first - 1 : None if last in fix.TO_THE_END else last]
        for frame in fix.resent(frames, first, session.logon.extras.exchange, session.user, self._timers.now):
            self._output.insert(frame)
        self._feed_line(replay=True)
        self._exchange.stir(self)

    def _on_sequence_reset(self, session: Session, fields: Fields) -> None:
        following = reading.whole("36", fields["36"], most=999_999_999)
        if following <= session.last_received:
            raise Malformed(
                "36",
                WRONG_VALUE,
                f"NewSeqNo (36) {following} would lower the expected {session.last_received + 1}",
            )
        session.last_received = following - 1

    def _on_logout(self, session: Session, fields: Fields) -> None:
        if not self.closed:
            self._send(fix.LOGOUT, {})
            self.close("logged out")

    def _on_logon(self, session: Session, fields: Fields) -> None:
        self._log_out("A second Logon on one connection")

    # Heartbeats

    def _send(self, type: str, body: Fields) -> None:
        self._gateway.reports.send(type, written(body))

    def _keep_alive(self) -> None:
        """It looks twice an interval at whether anything was sent, so that sending itself pays nothing."""
        session, timers = self.session, self._timers
        if self.closed or session is None:
            return
        now, interval = timers.now, session.logon.extras.heartbeat_seconds * SECOND
        if len(session.frames) != self._spoken:
            self._last_spoke = max(self._last_spoke, now - interval // 2)
        if now >= self._last_heard + interval + _GRACE:
            if self._probed:
                self._log_out("No answer to a Test Request")
                return
            self._send(fix.TEST_REQUEST, {"112": f"TEST{len(session.frames) + 1}"})
            # The request leaves only when this move of the clock ends, so the wait starts there.
            self._probed, self._last_spoke, self._last_heard = True, timers.target, timers.target
        elif now >= self._last_spoke + interval:
            self._send(fix.HEARTBEAT, {})
            self._last_spoke = now
        self._spoken = len(session.frames)
        look = max(now, self._last_spoke) + interval // 2
        timers.at(
            min(look, self._last_spoke + interval, self._last_heard + interval + _GRACE), self._keep_alive
        )


_SESSION_HANDLERS = {
    fix.HEARTBEAT: FixConnection._on_nothing,
    fix.REJECT: FixConnection._on_nothing,
    fix.TEST_REQUEST: FixConnection._on_test_request,
    fix.RESEND_REQUEST: FixConnection._on_resend_request,
    fix.SEQUENCE_RESET: FixConnection._on_sequence_reset,
    fix.LOGOUT: FixConnection._on_logout,
    fix.LOGON: FixConnection._on_logon,
}


def _too_low(expected: int, number: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {number}"
