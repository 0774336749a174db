"""Prices are integers in billionths, the finest scale that any dialect can send."""

from bisect import bisect_right
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from math import lcm

DECIMALS = 9
UNIT: int = 10**DECIMALS
CENT = UNIT // 100
_LARGEST = 10**10


def parse_price(value: str | int | Decimal) -> int:
    """The integer form of a decimal price such as "10.05". Raises ValueError if there is none."""
    try:
        number = Decimal(value)
    except InvalidOperation:
        raise ValueError(f"{value!r} is not a price: write a decimal number, such as 10.05") from None
    if not number.is_finite() or number.copy_abs() >= _LARGEST:
        raise ValueError(f"{value} is not a price: it must be below {_LARGEST:,}")
    if number != round(number, DECIMALS):
        raise ValueError(f"{value} is not a price: it has more than {DECIMALS} decimal places")
    return int(number.scaleb(DECIMALS))


def format_price(price: int) -> str:
    """The exact decimal form, with at least two places."""
    whole, fraction = divmod(abs(price), UNIT)
    digits = str(UNIT + fraction)[1:].rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{whole}.{digits}"


class Ticks:
    """A tick grid: the step that applies from each price upward, starting at zero."""

    __slots__ = ("_starts", "_steps", "coarsest")

    def __init__(self, bands: Mapping[int, int]) -> None:
        self._starts = sorted(bands)[1:]
        self._steps = [bands[start] for start in sorted(bands)]
        self.coarsest = lcm(*self._steps)
        """A multiple of this is on the grid in every band."""

    def step(self, price: int) -> int:
        return self._steps[bisect_right(self._starts, price)]

    def floor(self, price: int) -> int:
        return price - price % self.step(price)

    def ceiling(self, price: int) -> int:
        return price + -price % self.step(price)


FINEST = Ticks({0: 1})
