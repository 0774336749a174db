"""What all operations share: the one way in for a change, and finding a market or a book."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from decimal import Decimal
from functools import wraps
from inspect import signature
from itertools import islice
from typing import Any, TypeVar, cast

from nyxsim.engine.book import Book
from nyxsim.engine.market import Market
from nyxsim.engine.reasons import Reason
from nyxsim.exchange.arguments import (
    Conflict,
    NotFound,
    OperatorError,
    quoted,
    read_count,
)
from nyxsim.exchange.exchange import Exchange
from nyxsim.protocols.reading import is_name

F = TypeVar("F", bound=Callable[..., Any])
PAGE = 1000
LARGEST_PAGE = 10_000
_LONGEST_SYMBOL = 32
_ACTIONS: dict[str, Callable[..., Any]] = {}


def action(method: F) -> F:
    """Marks an operation that changes the venue, and sends every call of it through `perform`."""
    _ACTIONS[method.__name__] = method
    parameters = signature(method)

    @wraps(method)
    def call(self: Operations, *args: Any, **kwargs: Any) -> Any:
        given = parameters.bind(self, *args, **kwargs)
        given.apply_defaults()
        return self.perform(method.__name__, dict(islice(given.arguments.items(), 1, None)))

    return cast(F, call)


class Operations:
    def __init__(
        self, exchange: Exchange, turn: Callable[[], AbstractContextManager[Any]] = nullcontext
    ) -> None:
        """`turn` surrounds each operation, so that a server can read its clock before and send after."""
        self.listeners: list[Callable[[str, dict[str, Any]], None]] = []
        """Each is told of every change, in the form that `perform` takes, before its messages leave."""
        self._exchange = exchange
        self._turn = turn

    def perform(self, name: str, arguments: Mapping[str, Any]) -> Any:
        """Carry out an operation that changes the venue, given as its method's name and JSON values."""
        if name not in _ACTIONS:
            raise NotFound(f"there is no operation {quoted(name)}; there are {', '.join(_ACTIONS)}")
        plain = {key: f"{v:f}" if isinstance(v, Decimal) else v for key, v in arguments.items()}
        try:
            signature(_ACTIONS[name]).bind(self, **plain)
        except TypeError as error:
            raise OperatorError(f"{name}: {error}") from None
        with self._turn():
            result = _ACTIONS[name](self, **plain)
            for listener in self.listeners:
                listener(name, plain)
        return result

    def _market(self, name: str) -> Market[Any]:
        markets = self._exchange.engine.markets
        if not isinstance(name, str) or name not in markets:
            raise NotFound(f"there is no market {quoted(name)}; there are {', '.join(markets)}")
        return markets[name]

    def _book(self, market: str, symbol: str) -> Book:
        """It may list the symbol, so it comes after every other check."""
        model = self._market(market)
        if not isinstance(symbol, str) or not is_name(symbol) or len(symbol) > _LONGEST_SYMBOL:
            raise OperatorError(f"a symbol is 1 to {_LONGEST_SYMBOL} ASCII characters, not {quoted(symbol)}")
        book: Book | Reason = model.book(symbol)
        if isinstance(book, Reason):
            refusal = Conflict if book is Reason.TOO_MANY_INSTRUMENTS else NotFound
            raise refusal(f"{symbol!r} on {market}: {book.value}")
        return book

    def _looked_at(self, market: str, symbol: str) -> Book:
        """Looking lists an unknown symbol, which is a change like any other."""
        if symbol not in self._market(market).books:
            self.list_symbol(market, symbol)
        return self._book(market, symbol)

    @action
    def list_symbol(self, market: str, symbol: str) -> None:
        """List a symbol as its first order would."""
        self._book(market, symbol)


def page(limit: int) -> int:
    return read_count("limit", limit, most=LARGEST_PAGE)
