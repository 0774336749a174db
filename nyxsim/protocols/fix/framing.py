"""FIX's envelope: BeginString and BodyLength before a message, and CheckSum after it."""

import re
from functools import lru_cache
from zlib import adler32

from nyxsim.engine.timers import to_datetime
from nyxsim.protocols.fields import TEXT_ENCODING

SOH = "\x01"
VERSION = "FIX.4.2"
LONGEST = 16_384
"""A longer message is taken as garbled."""
START = b"8=FIX"
_HEAD = re.compile(rb"8=FIX[^\x01]{0,8}\x019=(\d{1,9})\x01(?=35=[^\x01])")
_LONGEST_HEAD = 30
_TRAILER = b"\x0110="
_TRAILERS = [b"10=%03d\x01" % total for total in range(256)]
_TRAILER_SIZE = len(_TRAILERS[0])


def checksum(data: bytes) -> int:
    # Adler-32's low half is one more than the sum of the bytes, for as long as that stays below 65,521.
    if len(data) <= 256 or (len(data) <= 515 and data.isascii()):
        return adler32(data) - 1 & 0xFF
    return sum(data) & 0xFF


def seal(body: str, version: str = VERSION) -> bytes:
    """A whole message around `body`, which starts at MsgType and ends with a separator."""
    data = f"8={version}\x019={len(body)}\x01{body}".encode(TEXT_ENCODING)
    return data + _TRAILERS[checksum(data)]


def measure(data: bytes, at: int) -> int | None:
    """Where the message at `at` ends; `at` itself if none starts there; None if it is too early to tell."""
    head = _HEAD.match(data, at)
    if head is None:
        unfinished = len(data) - at < _LONGEST_HEAD and data.count(1, at) < 3
        return None if unfinished and START.startswith(data[at : at + len(START)]) else at
    body_end = head.end() + int(head[1])
    if body_end - at > LONGEST:
        return at
    # The first trailer shows a BodyLength that is too long at once. Only RawData may hold one of its own.
    first = data.find(_TRAILER, at, body_end + 2)
    if first >= 0 and data.find(b"\x0195=", at, first) < 0:
        return at
    stop = body_end + _TRAILER_SIZE
    if stop > len(data):
        return None
    return (
        stop
        if data[body_end - 1] == 1 and data[body_end:stop] == _TRAILERS[checksum(data[at:body_end])]
        else at
    )


def clean(text: str) -> str:
    """Text that cannot add a field, wherever it came from."""
    return text if text.isascii() and text.isprintable() else ascii(text)[1:-1]


@lru_cache(maxsize=16)
def timestamp(time: int) -> str:
    return to_datetime(time).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
