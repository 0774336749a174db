"""The FIX session's messages, for both ends of a connection."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.fix.framing import SOH, seal, timestamp
from nyxsim.protocols.fix.wire import message_type

LOGON, HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT = "A012345"
NEVER_RESENT = frozenset(
    each.encode() for each in (LOGON, HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, SEQUENCE_RESET, LOGOUT)
)
TO_THE_END = (0, 999_999)
"""As EndSeqNo."""
_NUMBER = re.compile(rb"\x0134=([0-9]{1,9})\x01")


class Extras(NamedTuple):
    """What a FIX Logon holds beyond the user's name."""

    exchange: str
    """The CompID that the client knows the exchange by."""
    heartbeat_seconds: int = 30
    options: str = ""
    """RawData: one character for each session option."""


def message(type: str, sender: str, target: str, number: int, now: int, body: str = "") -> bytes:
    """`body` may start with further header fields."""
    return seal(f"35={type}\x0149={sender}\x0156={target}\x0134={number}\x0152={timestamp(now)}\x01{body}")


def resent(frames: Sequence[bytes], first: int, sender: str, target: str, now: int) -> Iterator[bytes]:
    """`frames`, which start at number `first`, as possible duplicates. Session messages become gap fills."""

    def gap_fill(start: int, after: int) -> bytes:
        body = f"43=Y\x01122={timestamp(now)}\x01123=Y\x0136={after}\x01"
        return message(SEQUENCE_RESET, sender, target, start, now, body)

    gap = None
    for number, frame in enumerate(frames, first):
        type = message_type(frame)
        if type in NEVER_RESENT:
            gap = gap or number
            continue
        if gap:
            yield gap_fill(gap, number)
            gap = None
        # `message` made it, so SendingTime ends its fixed header.
        sent_at, _, rest = frame.decode(TEXT_ENCODING).partition("\x0152=")[2].partition(SOH)
        body = f"43=Y\x01122={sent_at}\x01{rest[: -len('10=000') - 1]}"
        yield message(type.decode(), sender, target, number, now, body)
    if gap:
        yield gap_fill(gap, first + len(frames))


def read_number(frame: bytes) -> tuple[int]:
    """MsgSeqNum, or 0 if it has none."""
    found = _NUMBER.search(frame)
    return (int(found[1]) if found else 0,)
