"""FIX's value types. A value of the wrong form gets a session-level Reject."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import TypeVar

from nyxsim.engine.prices import format_price, parse_price
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import SECOND, from_datetime
from nyxsim.protocols.fix.tags import named
from nyxsim.protocols.fix.wire import WRONG_FORMAT, Fields, missing, wrong

T = TypeVar("T")

_WHOLE = re.compile(r"(-?[0-9]{1,18})(\.0*)?")
_DECIMAL = re.compile(r"-?([0-9]{1,20}\.?[0-9]{0,20}|\.[0-9]{1,20})")
_TIMESTAMP = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)", re.ASCII)
_FRACTION = re.compile(r"(\.[0-9]{1,9})?")
_SECONDS_END = len("YYYYMMDD-HH:MM:SS")


class Refused(Exception):
    """A well-formed request that is refused as an order is. `code` is for a port whose refusals have one."""

    def __init__(self, why: Reason | str, code: int = 0) -> None:
        super().__init__(why)
        self.reason = why if isinstance(why, Reason) else None
        self.text = why.value if isinstance(why, Reason) else why
        self.code = code


def unsupported(tag: str, value: str, code: int = 0) -> Refused:
    return Refused(f"Unsupported {named(tag)} {value[:20]!a}", code)


def required(fields: Fields, tag: str) -> str:
    if tag not in fields:
        raise missing(tag)
    value: str = fields[tag]
    return value


def choice(tag: str, value: str, meanings: Mapping[str, T]) -> T:
    if value not in meanings:
        raise wrong(tag, value)
    return meanings[value]


@lru_cache(maxsize=4096)
def whole(tag: str, value: str, least: int = 0, most: int = 2**31 - 1) -> int:
    """An integer, or a quantity, which FIX 4.2 lets have a point."""
    found = _WHOLE.fullmatch(value)
    if found is None and not _DECIMAL.fullmatch(value):
        raise wrong(tag, value, WRONG_FORMAT)
    if found is None or not least <= int(found[1]) <= most:
        raise wrong(tag, value)
    return int(found[1])


@lru_cache(maxsize=4096)
def price(tag: str, value: str, most: int = 10**19) -> int:
    if not _DECIMAL.fullmatch(value):
        raise wrong(tag, value, WRONG_FORMAT)
    try:
        number = parse_price(value)
    except ValueError:
        raise wrong(tag, value) from None
    if abs(number) > most:
        raise wrong(tag, value)
    return number


@lru_cache(maxsize=64)
def moment(tag: str, value: str) -> int:
    """A UTCTimestamp, to the second."""
    time = _second(value[:_SECONDS_END])
    if time is None or not _FRACTION.fullmatch(value, _SECONDS_END):
        raise wrong(tag, value, WRONG_FORMAT)
    return time


def day(tag: str, value: str) -> date:
    try:
        if len(value) == len("YYYYMMDD") and value.isascii() and value.isdigit():
            return date(int(value[:4]), int(value[4:6]), int(value[6:]))
    except ValueError:
        pass
    raise wrong(tag, value, WRONG_FORMAT)


@lru_cache(maxsize=64)
def _second(text: str) -> int | None:
    found = _TIMESTAMP.fullmatch(text)
    if found is None:
        return None
    year, month, day_of_month, hour, minute, second = map(int, found.groups())
    try:
        start = datetime(year, month, day_of_month, hour, minute, tzinfo=UTC)
    except ValueError:
        return None
    return from_datetime(start) + second * SECOND if 1970 <= year < 2200 else None


price_text = lru_cache(maxsize=4096)(format_price)
