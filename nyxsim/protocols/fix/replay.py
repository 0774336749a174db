"""What replay must know of FIX."""

import re
from dataclasses import replace
from types import MappingProxyType
from zlib import crc32

from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.fix import instruments, session
from nyxsim.protocols.fix.framing import SOH
from nyxsim.protocols.fix.reading import Refused
from nyxsim.protocols.fix.wire import Malformed, message_type
from nyxsim.protocols.replay import Listing, ReplayGuide, Topic, Voice
from nyxsim.protocols.session import Logon
from nyxsim.protocols.trading import Fill
from nyxsim.protocols.wire import Message

_TOPICS = {
    **dict.fromkeys(("D", "AB", "8 A", "8 0"), Topic.ENTER),
    **dict.fromkeys(("G", "8 E", "8 5"), Topic.REPLACE),
    **dict.fromkeys(("F", "8 6", "8 4"), Topic.CANCEL),
    **dict.fromkeys(("H", "8 status"), Topic.OTHER),
    **dict.fromkeys(("8 8", "9", "3", "j"), Topic.REFUSAL),
    "8 2": Topic.FILL,
}
_BULK = ("-999", "-888")
_STAMPED = re.compile(r"\x01(?:8|9|35|49|56|34|52|43|122|141)=[^\x01]*")
_UPKEEP = (session.RESEND_REQUEST, session.SEQUENCE_RESET, session.LOGOUT)


def _value(frame: bytes, tag: int) -> str:
    found = re.search(rb"\x01%d=([^\x01]*)" % tag, frame)
    return found[1].decode(TEXT_ENCODING) if found else ""


class FixVoice(Voice):
    """It gives every message this connection's names, the next number and the present time."""

    def __init__(self, heartbeat: bytes) -> None:
        super().__init__(heartbeat)
        self._names = ("", "")
        self._number = 0
        self._logon = b""
        """The client's, if this is the exchange's end."""

    def greeted(self, logon: bytes, earlier: Voice | None) -> None:
        self._names, self._logon = (_value(logon, 56), _value(logon, 49)), logon
        if isinstance(earlier, FixVoice) and _value(logon, 141) != "Y":
            self._number = earlier._number

    def said(self, frame: bytes, now: int) -> bytes:
        type = message_type(frame).decode(TEXT_ENCODING)
        body = _STAMPED.sub("", SOH + frame[: -len("10=000") - 1].decode(TEXT_ENCODING))[1:]
        if not any(self._names):
            self._names = _value(frame, 49), _value(frame, 56)
        if type == session.LOGON and self._logon:
            reset = f"141=Y{SOH}" if _value(self._logon, 141) == "Y" else ""
            body = f"98=0{SOH}108={_value(self._logon, 108)}{SOH}{reset}"
        elif type == session.LOGON:
            body += f"141=Y{SOH}"
        self._number += 1
        return session.message(type, *self._names, self._number, now, body)

    def reply(self, message: Message, now: int) -> bytes:
        if message.type == session.RESEND_REQUEST and (first := message.fields.get("7", "")).isdecimal():
            body = f"43=Y{SOH}123=Y{SOH}36={self._number + 1}{SOH}"
            return session.message(session.SEQUENCE_RESET, *self._names, int(first[:9]), now, body)
        if message.type == session.TEST_REQUEST:
            type, body = session.HEARTBEAT, f"112={message.fields.get('112', 'TEST')}{SOH}"
        elif message.type == session.LOGOUT:
            type, body = session.LOGOUT, ""
        else:
            return b""
        self._number += 1
        return session.message(type, *self._names, self._number, now, body)

    def is_echo(self, heartbeat: bytes) -> bool:
        return bool(_value(heartbeat, 112))


class FixGuide(ReplayGuide):
    times = frozenset({"52", "60", "122"})
    numbers = frozenset({"9", "10", "34", "43", "45", "49", "56", "141"})
    """With the rest of what a voice writes afresh."""
    exchange_ids = MappingProxyType({"37": "order", "17": "execution", "19": "execution"})
    client_ids = MappingProxyType({"11": "client", "41": "client"})
    number, original_id, order_id = "34", "41", "37"
    client_order_ids = ("11", "41")
    keeps_numbers = False
    voice = FixVoice

    def kind(self, message: Message) -> tuple[str, Topic]:
        fields, kind = message.fields, message.type
        if kind == "8":
            if fields.get("20") in ("1", "2"):
                return "8 bust", Topic.NEWS
            kind += " status" if fields.get("20") == "3" else " " + fields.get("150", "").replace("1", "2")
        if kind in ("F", "8 6") and fields.get("37") in _BULK:
            return kind, Topic.CANCEL_ALL
        return kind, _TOPICS.get(kind, Topic.NEWS)

    def is_verbose(self, answer: Message) -> bool:
        return "9730" in answer.fields

    def is_upkeep(self, message: Message, inbound: bool) -> bool:
        return message.type in _UPKEEP or (inbound and message.type == session.REJECT)

    def is_resent(self, message: Message) -> bool:
        return message.fields.get("43") == "Y"

    def resumes(self, logon: bytes) -> bool:
        return session.read_number(logon)[0] > 1

    def fill(self, answer: Message) -> Fill | None:
        """Our client takes the exchange's ids for numbers, and another exchange's may be any text."""
        name = answer.fields.get("17", "")
        ids = {"11": "1", "37": "0", "17": name if name.isdecimal() else f"{crc32(name.encode())}0"}
        return super().fill(Message(answer.layout, answer.fields | ids))

    def supplied(self, logon: Logon) -> Logon:
        extras = logon.extras or session.Extras("EXCHANGE", options=f"01{logon.verbose:d}")
        return replace(logon, extras=extras)

    def listing(self, request: Message) -> Listing | None:
        symbol = request.fields.get("55")
        return Listing(symbol, {}) if symbol else None


class FixArcaGuide(FixGuide):
    exchange_ids = MappingProxyType({**FixGuide.exchange_ids, "9731": "trade"})

    def listing(self, request: Message) -> Listing | None:
        try:
            market = instruments.market_of(request.fields)
            return Listing(instruments.symbol_of(request.fields, market), {"market": market})
        except (Malformed, Refused):
            return None
