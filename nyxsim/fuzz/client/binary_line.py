"""The line to a client of a binary dialect."""

from contextlib import suppress

from nyxsim.fuzz.client.line import Fault, Line
from nyxsim.fuzz.client.mutations import malformed, rescaled
from nyxsim.fuzz.client.steps import Act
from nyxsim.fuzz.client.venue import Venue
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.replay import Topic
from nyxsim.protocols.session import NO_REPLAY, LogonRefused, Role
from nyxsim.protocols.wire import Message


class BinaryLine(Line):
    def __init__(self, venue: Venue, timeout: float) -> None:
        super().__init__(venue, timeout)
        self._as_sent: dict[int, bytes] = {}

    def probe(self) -> None:
        self.flush(self._dialect.test_request)

    def spare_frame(self) -> bytes:
        return self._dialect.test_request

    def is_report(self, frame: bytes) -> bool:
        return self._dialect.role(self._dialect.wire.layout_of(frame)) is Role.APPLICATION

    def _released(self, message: Message, frame: bytes) -> bytes:
        """A replay keeps its first scale."""
        if self._dialect.role(message.layout) is not Role.APPLICATION:
            return frame
        number = message[self._dialect.replay.number]
        self.sent = max(self.sent, number)
        self._order_ids.add(message.fields.get(self._dialect.replay.order_id, 0))
        if number not in self._as_sent and self.scale and (changed := rescaled(message, self.scale)):
            self.coverage["price scales", self.scale.decode()] += 1
            frame = changed
        return self._as_sent.setdefault(number, frame)

    def spoilt(self, act: Act, pick: int, frame: bytes) -> bytes:
        """The client may believe it, so an order id in it counts as given."""
        data, layout = malformed(self._dialect.wire, act, pick, frame), self._dialect.wire.by_type[frame[:2]]
        if field := layout.fields.get(self._dialect.replay.order_id):
            raw = data[field.offset : field.offset + field.size]
            self._order_ids |= {int.from_bytes(raw), int.from_bytes(raw, signed=True)}
        return data

    def _check(self, layout: Layout, frame: bytes) -> None:
        message, role = self._dialect.wire.decode(frame), self._dialect.role(layout)
        if role is Role.HEARTBEAT:
            self.heartbeats += 1
        elif role is Role.LOGON and not self.logged_on:
            with suppress(LogonRefused):  # The exchange will say so.
                self._check_logon(self._dialect.read_logon(frame).last_seq_num)
        elif role is Role.APPLICATION:
            self._check_request(message)

    def _check_logon(self, last: int) -> None:
        if last not in (0, NO_REPLAY) and not self.confirmed <= last <= self.sent:
            right = f"{self.confirmed} to {self.sent}" if self.confirmed < self.sent else self.sent
            signature = "too high" if last > self.sent else "too low"
            raise Fault("wrong LastSeqNum", signature, f"It logged on with {last}, after receiving {right}.")
        self.confirmed = max(last, 0)

    def _check_request(self, request: Message) -> None:
        guide = self._dialect.replay
        self._check_order_id(guide.order_id, request.fields.get(guide.order_id, 0), request)
        topic = guide.kind(request)[1]
        if topic is Topic.ENTER:
            self.venue.note_order(request)
        elif topic in (Topic.CANCEL, Topic.REPLACE) and self.before_cancel:
            self.before_cancel(request.fields.get(guide.original_id), topic is Topic.REPLACE)
