"""What an expectation is compared with, and how."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from nyxsim.engine.complex.strategy import parse_legs
from nyxsim.exchange.complex_views import ComplexBookView
from nyxsim.exchange.operator import Operator
from nyxsim.exchange.views import BookView, LevelView
from nyxsim.protocols.trading import Amendment, Event, News, Prompt, QuoteAck, Refusal
from nyxsim.testing.scenarios.model import Level, Listing
from nyxsim.textfile import InputError

_KINDS = {
    Event.ACCEPTED: "accepted",
    Event.TRADED: "filled",
    Event.REPLACED: "replaced",
    Event.CANCELLED: "cancelled",
    Event.EXPIRED: "cancelled",  # Not every dialect tells the two apart.
    Event.SELF_TRADE: "prevented",
    Event.DESCRIBED: "described",
}
NEWS = (*dict.fromkeys(_KINDS.values()), "refused", "busted", "corrected", "rfe", "afq")
SUBJECTS = ("displayed", "hidden", "away", "derived", "phase", "auction", "warrant", "trades", "fees")


class Difference(NamedTuple):
    field: str
    expected: str
    found: str


@dataclass(eq=False, slots=True)
class Heard:
    """One piece of news, in the words of the language."""

    kind: str
    fields: dict[str, Any] = field(default_factory=dict)
    client_id: int = 0

    def __str__(self) -> str:
        return " ".join(
            [self.kind, *(f"{name}={shown(value)}" for name, value in self.fields.items() if value)]
        )


def heard(news: News) -> Heard:
    if isinstance(news, Refusal):
        return Heard("refused", {"code": news.code, "text": news.text})
    if isinstance(news, QuoteAck):
        return Heard("accepted")
    if isinstance(news, Prompt):
        return Heard("afq", {"reason": news.reason}) if news.reason else Heard("rfe")
    if isinstance(news, Amendment):
        return Heard(
            "corrected" if news.size else "busted", {"size": news.size, "price": news.price}, news.client_id
        )
    if fill := news.fill:
        return Heard(
            "filled", {"size": fill.size, "price": fill.price, "liquidity": fill.liquidity}, news.client_id
        )
    return Heard(_KINDS[news.event], {} if news.blind is None else {"blind": news.blind}, news.client_id)


def is_strategy(listing: Listing) -> bool:
    return listing.market.endswith("options") and bool(parse_legs(listing.symbol))


def observe(control: Operator, subject: str, listing: Listing) -> dict[str, Any]:
    """The fields of one subject, as the operator sees them."""
    if subject == "fees":
        return {"fees": sum(Decimal(each.amount) for each in control.fees() if each.firm == listing.symbol)}
    if subject == "warrant":
        view = asdict(control.warrant(listing.symbol))
        return {**view, **view["indicators"]}
    if subject == "auction":
        return asdict(control.auction(*listing))
    if subject == "away":
        away = control.away(*listing)
        bid, ask = LevelView(away.bid, away.bid_size), LevelView(away.ask, away.ask_size)
        return {"bids": _levels([bid]), "offers": _levels([ask])}
    if subject == "derived":
        strategy = control.complex_book(*listing)
        return {"bid": strategy.derived_bid, "offer": strategy.derived_ask}
    book: BookView | ComplexBookView = (control.complex_book if is_strategy(listing) else control.book)(
        *listing
    )
    if subject != "hidden":
        return {"phase": book.phase, "bids": _levels(book.bids), "offers": _levels(book.asks)}
    if is_strategy(listing):
        raise InputError("a strategy has no hidden book: expect what is displayed")
    whole = control.book(*listing, hidden=True)
    return {"bids": _levels(whole.bids, book.bids), "offers": _levels(whole.asks, book.asks)}


def _levels(views: Iterable[LevelView], less: Iterable[LevelView] = ()) -> list[Level]:
    taken = {view.price: view.size for view in less}
    return [
        Level(Decimal(view.price) if view.price else None, size)
        for view in views
        if (size := view.size - taken.get(view.price, 0))
    ]


def compare(wanted: Mapping[str, Any], found: Mapping[str, Any]) -> Difference | None:
    for name, value in wanted.items():
        if not _same(name, value, found.get(name)):
            return Difference(name, shown(value, name), shown(found.get(name), name))
    return None


def _same(name: str, wanted: Any, found: Any) -> bool:
    if name == "text":
        return wanted in found
    if wanted == found or wanted == shown(found):
        return True
    try:
        # A wire field's text, such as an account of 007, is no number.
        numeric = not (isinstance(found, str) and name[0].isupper())
        return numeric and Decimal(str(wanted)) == Decimal(str(found))
    except InvalidOperation:
        return False


def shown(value: Any, name: str = "") -> str:
    if isinstance(value, Level):
        return (
            f"{value.size} at {value.price}"
            if name == "trades"
            else f"{'market' if value.price is None else value.price} x {value.size}"
        )
    if isinstance(value, list):
        return ", ".join(shown(each, name) for each in value) or "none"
    if isinstance(value, bytes):
        return value.hex()
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return ascii(str(value))[1:-1] or '""'
