"""The line to a FIX client."""

from random import Random
from typing import cast

from nyxsim.fuzz import tags
from nyxsim.fuzz.client.line import Fault, Line
from nyxsim.fuzz.client.steps import Act
from nyxsim.fuzz.client.venue import Venue
from nyxsim.protocols.fix import session as fix
from nyxsim.protocols.fix.gateway import FixGateway
from nyxsim.protocols.fix.wire import Malformed, TagFramer, TagLayout, message_type
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.wire import Message

_CODES = ("150", "39", "54", "20", "40", "434")
_NUMBERS = ("38", "44", "32", "31", "151", "14", "6")


class FixLine(Line):
    """`sent` does not pass a gap, which the client must ask to have filled."""

    def __init__(self, venue: Venue, timeout: float) -> None:
        super().__init__(venue, timeout)
        self._order_ids |= {"0", "NONE", "-999", "-888"}
        self._probes = self._highest = 0
        self._probing = False

    def probe(self) -> None:
        self._test_request()
        self._probing = True
        self.flush()

    def confirm(self, sent: int) -> None:
        if self.sent < self._highest:
            detail = f"It carried on without asking for number {self.sent + 1}."
            raise Fault("wrong Resend Request", "none", detail)
        super().confirm(sent)

    def spare_frame(self) -> bytes:
        self._test_request()
        self.collect()
        return self.release() if self.queue else self._dialect.test_request

    def _test_request(self) -> None:
        self._probes += 1
        if self._connection and self.logged_on and (session := self._connection.session):
            cast(FixGateway, session.gateway).reports.send(fix.TEST_REQUEST, f"112=FUZZ{self._probes}\x01")

    def is_report(self, frame: bytes) -> bool:
        return message_type(frame) not in fix.NEVER_RESENT

    def _released(self, message: Message, frame: bytes) -> bytes:
        number = int(message["34"])
        self._highest = max(self._highest, number)
        if number <= self.sent + 1:
            self.sent = max(self.sent, int(message.fields.get("36", number + 1)) - 1)
        self._order_ids.add(message.fields.get("37", "0"))
        if message.type == fix.REJECT and message.fields.get("43") != "Y":
            self.write(frame)
            raise Fault("broken session rule", "Reject", f"The exchange answered it with {message}.")
        return frame

    def spoilt(self, act: Act, pick: int, frame: bytes) -> bytes:
        random, fields = Random(pick), self._dialect.wire.decode(frame).fields
        if act is Act.BAD_LENGTH:
            return tags.wrong_length(random, frame)
        if act is Act.BAD_TERMINATOR:
            return tags.wrong_checksum(random, frame)
        if act is Act.CUT_FRAME:
            return frame[: random.randrange(1, len(frame))]
        if act is Act.BAD_TYPE:
            return tags.with_tags(frame, {"35": random.choice(("~", "ZZ", "D", "\xff"))})
        among = [tag for tag in (_CODES if act is Act.BAD_ENUM else _NUMBERS) if tag in fields]
        if not among or pick % 3 == 0:
            return tags.wrong_tags(random, frame, list(fields), {*tags.ROUTING, "37", "11", "41"})
        values = ("?", "~", "\xff", "") if act is Act.BAD_ENUM else ("-1", "x", "NaN", "1e9", "9" * 30, "")
        return tags.with_tags(frame, {random.choice(among): random.choice(values)})

    def _check_framing(self) -> None:
        if garbled := cast(TagFramer, self._framer).garbled:
            raise Fault("malformed frame", "garbled", f"It sent {garbled} bytes of no whole FIX message.")

    def _check(self, layout: Layout, frame: bytes) -> None:
        try:
            fields = cast(TagLayout, layout).parse(frame)
        except Malformed as error:
            raise Fault("malformed frame", "bad tag", f"{error}: {frame!a}") from None
        if layout.id == fix.HEARTBEAT and fields.get("112") == f"FUZZ{self._probes}":
            self.heartbeats += 1
            self._probing = False
        elif layout.id == fix.LOGON and not self.logged_on:
            self._probing = False
            if fields.get("141") == "Y":
                self.sent = self.confirmed = self._highest = 0
        elif layout.id == fix.RESEND_REQUEST:
            self._check_resend(fields.get("7", ""))
        elif layout.id in ("D", "AB"):
            self.venue.note_order(self._dialect.wire.decode(frame))
        elif layout.id in ("F", "G", "H"):
            self._check_order_id("OrderID", fields.get("37", "0"), self._dialect.wire.decode(frame))
            if layout.id != "H" and self.before_cancel:
                self.before_cancel(fields.get("41"), layout.id == "G")

    def _check_resend(self, first: str) -> None:
        if first not in map(str, (1, *range(self.confirmed + 1, self.sent + 2))):
            signature = "too high" if first.isdecimal() and int(first[:10]) > self.sent else "too low"
            detail = f"It asked from {first!a:.20}, after receiving {self.confirmed} to {self.sent}."
            raise Fault("wrong Resend Request", signature, detail)

    def _passed_on(self, layout: Layout, frame: bytes) -> None:
        assert self._connection is not None
        reason = self._connection.close_reason
        if "MsgSeqNum" in reason:
            self.flush()
            raise Fault("wrong MsgSeqNum", layout.id, f"The exchange hung up: {reason}.")
        if layout.id == fix.LOGOUT:
            self.flush()
            self.close(by_client=True)
            return
        super()._passed_on(layout, frame)
        # Either end's gap fill may have swallowed the Test Request, or its answer.
        if layout.id in (fix.RESEND_REQUEST, fix.SEQUENCE_RESET) and self._probing:
            self.probe()
