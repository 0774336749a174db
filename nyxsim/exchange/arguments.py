"""Reading the operator's arguments, and refusing the wrong ones."""

import re
from decimal import Decimal, InvalidOperation

from nyxsim.engine.prices import format_price, parse_price
from nyxsim.engine.us.book import FINEST_STEP, HIGHEST_PRICE
from nyxsim.protocols.scales import UNITS, scaled
from nyxsim.textfile import InputError

Number = str | int | float | Decimal
LARGEST = 2**31 - 1
"""What every dialect's sizes and unscaled prices can hold."""
_DECIMAL = re.compile(r"-?(\d{1,20}(\.\d{0,20})?|\.\d{1,20})", re.ASCII)


class OperatorError(InputError):
    """The operation was refused, and changed nothing."""


class NotFound(OperatorError):
    """It names something that the venue does not have."""


class Conflict(OperatorError):
    """The state of the venue does not allow it."""


def quoted(value: object) -> str:
    text = ascii(value)
    return text if len(text) <= 50 else f"{text[:50]}..."


def read_price(name: str, value: Number, us: bool) -> int:
    """A price, on the tick or not, that the market's reports can carry."""
    if not _DECIMAL.fullmatch(text := str(value)):
        raise OperatorError(f'{name} must be a decimal number, such as "10.05", not {quoted(value)}')
    try:
        price = parse_price(text)
    except ValueError as error:
        raise OperatorError(f"{name}: {error}") from None
    if price <= 0:
        raise OperatorError(f"{name} must be above zero, not {text}")
    if us:
        if price % FINEST_STEP or price > HIGHEST_PRICE:
            most = format_price(HIGHEST_PRICE)
            raise OperatorError(f"{name} must have at most 4 decimals and be at most {most}, not {text}")
    else:
        digits, scale = scaled(price, LARGEST)
        if digits * UNITS[scale] != price:
            raise OperatorError(f"{name} must be at most {LARGEST} without its point, not {text}")
    return price


def read_count(name: str, value: int, least: int = 1, most: int = LARGEST) -> int:
    if type(value) is not int or not least <= value <= most:
        raise OperatorError(f"{name} must be a whole number from {least} to {most}, not {quoted(value)}")
    return value


def read_seconds(value: Number) -> Decimal:
    try:
        seconds = Decimal(str(value))
    except InvalidOperation:
        seconds = Decimal("NaN")
    if not seconds.is_finite() or seconds < 0:
        raise OperatorError(f"seconds must be 0 or more, not {quoted(value)}")
    return seconds
