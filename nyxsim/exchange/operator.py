"""What whoever runs the venue can do to it, from outside the trading protocols."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from decimal import Decimal
from typing import Any, get_args

from nyxsim.engine.book import Book
from nyxsim.engine.market import Market
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import duration, from_datetime
from nyxsim.exchange.exchange import Exchange
from nyxsim.exchange.market_settings import SettablePhase
from nyxsim.exchange.settings import LAST_MOMENT
from nyxsim.protocols.reading import is_name
from nyxsim.textfile import InputError


class OperatorError(InputError):
    """The operation was refused, and changed nothing."""


class Operator:
    def __init__(
        self, exchange: Exchange, turn: Callable[[], AbstractContextManager[Any]] = nullcontext
    ) -> None:
        """`turn` surrounds each operation, so that a server can read its clock before and send after."""
        self._exchange = exchange
        self._turn = turn

    def set_phase(self, market: str, symbol: str | None, phase: str) -> None:
        """Set the phase of one book, or with no symbol of a whole market. Leaving a call runs its auction."""
        if phase not in get_args(SettablePhase):
            raise OperatorError(f"phase must be one of {', '.join(get_args(SettablePhase))}, not {phase!r}")
        with self._turn():
            books = None if symbol is None else [self._book(market, symbol)]
            self._market(market).set_phase(Phase(phase), books)

    def advance(self, seconds: float | Decimal) -> None:
        """Move the manual clock. Timers fire in order."""
        exchange = self._exchange
        if exchange.settings.clock != "manual":
            raise OperatorError("the clock is real: start with --clock manual to move it by hand")
        if not 0 <= float(seconds) * 1e9 < from_datetime(LAST_MOMENT) - exchange.now:
            raise OperatorError(
                f"seconds must be 0 or more, and end before {LAST_MOMENT.year}, not {seconds}"
            )
        with self._turn():
            exchange.advance(exchange.now + duration(seconds))

    def _market(self, name: str) -> Market[Any]:
        markets = self._exchange.engine.markets
        if name not in markets:
            raise OperatorError(f"there is no market {name!r}; there are {', '.join(markets)}")
        return markets[name]

    def _book(self, market: str, symbol: str) -> Book:
        book: Book | Reason = self._market(market).book(symbol) if is_name(symbol) else Reason.UNKNOWN_SYMBOL
        if isinstance(book, Reason):
            raise OperatorError(f"{symbol!r} on {market}: {book.value}")
        return book
