"""The collar, EUR-6: how far from the last trade the next order may trade."""

from nyxsim.engine.book import Book
from nyxsim.engine.prices import UNIT

_NO_CEILING = UNIT**3


class Collar:
    __slots__ = ("_denominator", "_numerator")

    def __init__(self, book: Book) -> None:
        self._numerator, denominator = (book.instrument.collar_percent or 0).as_integer_ratio()
        self._denominator = 100 * denominator

    def around(self, price: int | None) -> tuple[int, int]:
        """The lowest and the highest price allowed, both included."""
        if price is None or not self._numerator:
            return 0, _NO_CEILING
        width = price * self._numerator // self._denominator
        return price - width, price + width
