"""The session rules of FIX 4.2, at the client's end."""

import re
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

from nyxsim.clients.errors import Disconnected, LogonRejected
from nyxsim.clients.session import ClientSession
from nyxsim.protocols.fix import FixDialect, reading
from nyxsim.protocols.fix import session as fix
from nyxsim.protocols.fix.client import FixTranslator
from nyxsim.protocols.fix.framing import clean
from nyxsim.protocols.fix.wire import Fields, written
from nyxsim.protocols.layout import Layout, LayoutError
from nyxsim.protocols.session import Logon, LogonRefusal, LogonRefused, State
from nyxsim.protocols.trading import Refusal
from nyxsim.protocols.wire import Message

_EXPECTING = re.compile(r"MsgSeqNum too low, expecting ([1-9][0-9]{0,8})")
_REJECTS = (fix.REJECT, "j")


class FixSession(ClientSession):
    """It stores nothing between runs. A refused Logon tells it its number, and a resend tells it the day.

    A Test Request or its Heartbeat may be lost in a gap, so every gap is followed by a new barrier.
    """

    dialect: FixDialect
    translator: FixTranslator

    def __init__(self, dialect: FixDialect, logon: Logon, clock: Callable[[], int]) -> None:
        super().__init__(dialect, logon)
        self._clock = clock
        self._skew = 0
        """How far the exchange's clock is ahead of `clock`."""
        self._latest = 0
        """The latest SendingTime of a request."""
        self._gap_end = 0
        self._sent_by_tick = 0
        self._leaving = False

    def leave(self) -> None:
        if self.state is State.ACTIVE and not self._leaving:
            self._leaving = True
            self._tell(fix.LOGOUT, {})

    def tick(self) -> None:
        if self.state is State.ACTIVE and self.last_sent == self._sent_by_tick:
            self._tell(fix.HEARTBEAT, {})
        self._sent_by_tick = self.last_sent

    def _now(self) -> int:
        self.translator.now = self._clock() + self._skew
        return self.translator.now

    def _log_on(self) -> None:
        self._gap_end, self._leaving, self.renumbered = 0, False, False
        self.last_sent += 1
        self._say(self.dialect.write_logon(self._logon, self.last_sent, self._now()))

    def _probe(self, serial: int) -> None:
        self._tell(fix.TEST_REQUEST, {"112": serial})

    def _tell(self, type: str, body: Fields) -> None:
        names, text = (self._logon.user, self.dialect.comp_id), written(body)
        self.last_sent += 1
        self._say(fix.message(type, *names, self.last_sent, self._now(), text))

    def _send(self, layout: Layout, fields: Mapping[str, Any]) -> None:
        for tag in ("34", "49", "52"):
            if tag in fields:
                raise LayoutError(f"the session sets tag {tag}: leave it out")
        frame = layout.encode(fields)
        self._number(lambda number: self.dialect.stamp(frame, self._logon.user, number, self._now()))

    def _number(self, write: Callable[[int], bytes]) -> None:
        self._latest = max(self._latest, self._now())
        super()._number(write)
        frame = self._out[-1]  # A resend must be the message as it first went.
        self._unconfirmed[-1].write = lambda number: frame

    def _follow_rules(self, layout: Layout | None, frame: bytes) -> None:
        if layout is None:
            self._give_up(f"{self.dialect.name} has no such MsgType: {frame[:40]!r}")
            return
        message = self.dialect.wire.message(layout, frame)
        (number,) = fix.read_number(frame)
        # A report out of turn has been traced already, or will be when it comes again.
        if self.trace and (message.type.encode() in fix.NEVER_RESENT or number == self.last_received + 1):
            self.trace(message, False)
        try:
            self._skew = reading.moment("52", message["52"]) - self._clock()
            if self.state is State.AWAITING_LOGON:
                self._on_first(message, frame, number)
            else:
                self._take(message, number)
        except (KeyError, ValueError, LayoutError) as error:
            self._give_up(f"cannot understand {error} in {message}")

    def _on_first(self, message: Message, frame: bytes, number: int) -> None:
        if message.type == fix.LOGOUT:
            refused = self.dialect.read_logon_reject(frame)
            self.last_sent -= 1
            if (found := _EXPECTING.match(refused.text)) and int(found[1]) > self.last_sent:
                self.last_sent, self.renumbered = int(found[1]) - 1, True
                self._unconfirmed = deque()  # Their numbers are used, so they cannot be sent again.
            self.close(LogonRejected(self._logon.user, refused))
        elif message.type != fix.LOGON:
            self._give_up(f"{message.type} {message.layout.title} came out of turn")
        elif number <= self.last_received:
            text = f"the exchange is at MsgSeqNum {number}, and this client has had {self.last_received}"
            self.close(LogonRejected(self._logon.user, LogonRefused(LogonRefusal.BAD_SEQUENCE_NUMBER, text)))
        else:
            self.state = State.ACTIVE
            if number == self.last_received + 1:
                self.last_received = number
                self._start_barriers_again()
            else:
                self._ask_for_gap(number)
            self._replay_end = self._serial

    def _take(self, message: Message, number: int) -> None:
        type, fields, expected = message.type, message.fields, self.last_received + 1
        if type == fix.SEQUENCE_RESET and fields.get("123") != "Y":
            self.last_received = max(self.last_received, int(fields["36"]) - 1)
        elif number < expected:
            if fields.get("43") != "Y":
                self._give_up(f"expected MsgSeqNum {expected}, not {number}")
            elif type == fix.SEQUENCE_RESET:
                self.last_received = max(self.last_received, int(fields["36"]) - 1)
        elif number == expected:
            self._act(message, number)
        elif type == fix.LOGOUT:
            self._on_logout(fields)
        else:
            if type == fix.RESEND_REQUEST:
                self._resend(fields)
            self._ask_for_gap(number)

    def _act(self, message: Message, number: int) -> None:
        type, fields = message.type, message.fields
        if type.encode() not in fix.NEVER_RESENT:
            self._deliver(message, number)
            if type in _REJECTS:
                self._on_reject(fields)
            return
        self.last_received = number
        if type == fix.HEARTBEAT:
            self._on_heartbeat(fields.get("112", ""))
        elif type == fix.TEST_REQUEST:
            self._tell(fix.HEARTBEAT, {"112": fields["112"]})
        elif type == fix.RESEND_REQUEST:
            self._resend(fields)
        elif type == fix.SEQUENCE_RESET:
            self.last_received = max(number, int(fields["36"]) - 1)
        elif type == fix.LOGOUT:
            self._on_logout(fields)
        else:
            self._give_up("a second Logon came")

    def _on_heartbeat(self, name: str) -> None:
        if name.isdecimal() and len(name) < 20 and int(name) in self._barriers:
            while self._barriers and self._barriers[0] <= int(name):
                self._confirm(self._barriers.popleft())

    def _on_logout(self, fields: Fields) -> None:
        why = "logged out" if self._leaving else f"was logged out by the exchange: {fields.get('58', '')}"
        self.leave()
        self.close(Disconnected(f"{self._logon.user} {clean(why)}".rstrip(": ")))

    def _on_reject(self, fields: Fields) -> None:
        """It names a request by its number alone."""
        serial = next((each.serial for each in self._unconfirmed if str(each.seq_num) == fields.get("45")), 0)
        for sent in (each for group in self._refusable.values() for each in group if each.serial == serial):
            self._refuse(Refusal(sent.request.verb, sent.request.client_id, 0, fields.get("58", "")))

    def _ask_for_gap(self, seen: int) -> None:
        asked, self._gap_end = self._gap_end > self.last_received, max(self._gap_end, seen)
        if not asked:
            self._tell(fix.RESEND_REQUEST, {"7": self.last_received + 1, "16": 0})
            self._start_barriers_again()

    def _resend(self, fields: Fields) -> None:
        first, last = reading.whole("7", fields["7"], 1), reading.whole("16", fields["16"])
        last = self.last_sent if last in fix.TO_THE_END else min(last, self.last_sent)
        kept = {each.seq_num: each.write(each.seq_num) for each in self._unconfirmed}
        frames = [kept.get(number, self.dialect.heartbeat) for number in range(first, last + 1)]
        now = max(self._now(), self._latest)
        for frame in fix.resent(frames, first, self._logon.user, self.dialect.comp_id, now):
            self._say(frame)
        self._start_barriers_again()

    def _start_barriers_again(self) -> None:
        self._barriers.clear()
        self.barrier()
