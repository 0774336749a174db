"""The form of a ClOrdID: a branch, a number and a date, as in `KLM 0042/08142013`."""

import re
from datetime import date

from nyxsim.protocols.utp_us.values import Refused

_RESERVED = ("HMQ", "QQQ", "RRR", "TTT", "YYY", "ZYX", "ZYY", "ZYZ", "ZZZ")
_MONTH_AND_DAY = "(?:0[1-9]|1[0-2])(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])(?:29|30)|(?:0[13578]|1[02])31"

surely_valid = re.compile(
    f"(?!{'|'.join(_RESERVED)})[A-Z]{{2,3}} (?!0000)[0-9]{{4}}/(?:{_MONTH_AND_DAY})(?!0000)[0-9]{{4}}"
).fullmatch
"""The quick test. It leaves 29 February to `check`."""


def check(field: str, id: str) -> None:
    if surely_valid(id):
        return
    malformed = Refused(4006, f"Malformed {field}")
    branch, space, rest = id.partition(" ")
    if not branch or not space:
        raise malformed
    if not re.fullmatch("[A-Z]{2,3}", branch):
        raise Refused(4007, f"Bad branch in {field}")
    if branch in _RESERVED:
        raise Refused(4008, f"Reserved branch in {field}")
    if not re.fullmatch("(?!0000)[0-9]{4}/[0-9]{8}", rest):
        raise malformed
    try:
        date(int(rest[9:]), int(rest[5:7]), int(rest[7:9]))
    except ValueError:
        raise malformed from None
