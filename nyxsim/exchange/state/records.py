"""What is kept of a market and of a book, beside their orders, and how it is put back."""

from typing import Any

from nyxsim.engine.book import Book
from nyxsim.engine.complex import ComplexBook, ComplexMarket
from nyxsim.engine.complex.strategy import parse_legs
from nyxsim.engine.engine import Engine
from nyxsim.engine.market import Market
from nyxsim.engine.orders import Order, Side, Terms
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us import OptionsMarket, USBook
from nyxsim.engine.warrants import WarrantBook, WarrantsMarket
from nyxsim.engine.warrants.ready_issuer import ReadyIssuer

Record = dict[str, Any]
_QUOTE_FIELDS = ("id", "leaves", "filled", "cost", "entered", "turn")


class Misfit(Exception):
    """The state holds something that today's settings have no place for."""


def market_key(market: Market[Any]) -> str:
    return f"{market.name}/complex" if isinstance(market, ComplexMarket) else market.name


def market_record(market: Market[Any]) -> Record:
    record: Record = {"phase": market.phase.value}
    if isinstance(market, OptionsMarket):
        record["fees"] = [list(entry) for entry in market.complex.fees.items()]
        record["risk"] = list(market.risk.limits.values())
    return record


def restore_market(market: Market[Any], record: Record) -> None:
    market.phase = Phase(record["phase"])
    for book in market.books.values():
        if not isinstance(book, WarrantBook):  # A warrant has a record from the start.
            book.phase = market.phase
    if isinstance(market, OptionsMarket):
        market.complex.fees.update(record["fees"])
        market.risk.limits = {(limit.firm, limit.root): limit for limit in record["risk"]}
        if market.risk.limits:
            market.risk.watch()


def find_book(engine: Engine, key: str, symbol: str) -> Book:
    market = engine.markets[key.partition("/")[0]]
    found: Any
    if key != market.name and isinstance(market, OptionsMarket):
        found = market.complex.book_of(parse_legs(symbol) or ())
        found = found if isinstance(found, Reason) else found[0]
    else:
        found = market.book(symbol)
    if not isinstance(found, Book):
        raise Misfit(f"it holds {symbol} on {market.name}, which these settings do not list")
    return found


def book_record(book: Book) -> Record:
    record: Record = {"phase": book.phase.value, "last_price": book.last_price}
    if isinstance(book, USBook):
        record["away"] = [book.away[side] for side in Side]
    elif isinstance(book, WarrantBook) and isinstance(book.market, WarrantsMarket):
        ready = ReadyIssuer.of(book.market, book)
        record |= {
            "quote": [
                {
                    "side": o.side,
                    "quote_id": o.client_id,
                    "size": o.size,
                    "price": o.limit,
                    "ticket": o.ticket,
                }
                | {name: getattr(o, name) for name in _QUOTE_FIELDS}
                for o in book.quote.values()
            ],
            "requested_at": book.requested_at,
            "awaits_opening": book.awaits_opening,
            "indicators": book.indicators,
            "ready_issuer": ready and {"habits": ready.habits, "due": ready.due},
        }
    return record


def restore_book(book: Book, record: Record) -> list[Order]:
    """Returns the sides of its quote, which are to be queued in turn with the orders."""
    sides = []
    if isinstance(book, USBook):
        book.away = dict(zip(Side, record["away"], strict=True))
    elif isinstance(book, WarrantBook) and isinstance(book.market, WarrantsMarket):
        sides = _restore_warrant(book.market, book, record)
    if not isinstance(book, ComplexBook):
        book.phase = Phase(record["phase"])
    book.last_price = record["last_price"]
    return sides


def _restore_warrant(market: WarrantsMarket, book: WarrantBook, record: Record) -> list[Order]:
    # The state says whether the ready-made issuer is on, whatever the settings started with.
    if started := ReadyIssuer.of(market, book):
        started.leave()
    if ready := record["ready_issuer"]:
        ReadyIssuer(market, book, ready["habits"]).quote_at(ready["due"])
    for side in record["quote"]:
        issuer = market.issuers.get(book.warrant.issuer)
        if issuer is None:
            raise Misfit(
                f"it holds a quote on {book.warrant.symbol} from another issuer than these settings name"
            )
        given = (side["side"], side["size"], side["price"], Terms(), side["ticket"])
        order = book.quote[side["side"]] = Order(issuer, side["quote_id"], book, *given)
        for name in _QUOTE_FIELDS:
            setattr(order, name, side[name])
        order.shown = order.leaves
    book.awaits_opening, book.indicators = record["awaits_opening"], record["indicators"]
    if record["requested_at"] is not None:
        market.await_answer(book, record["requested_at"])
    return [order for order in book.quote.values() if order.leaves]
