"""The HTTP routes. All are `async`: FastAPI would run any other in a thread, and the core has no locks."""

from typing import Annotated

from fastapi import APIRouter, Depends, Response
from pydantic import BaseModel, ConfigDict
from starlette.requests import HTTPConnection

from nyxsim.control.errors import Refusal
from nyxsim.control.spreadsheet import to_csv
from nyxsim.exchange import Operator, OperatorError
from nyxsim.exchange.complex_views import ComplexBookView, FeeView
from nyxsim.exchange.market_settings import SettablePhase
from nyxsim.exchange.operator import PAGE
from nyxsim.exchange.views import (
    AwayView,
    BookView,
    ClockView,
    ListingView,
    MarketView,
    OrderView,
    SessionView,
    TradeView,
)


async def _operator(connection: HTTPConnection) -> Operator:
    operator: Operator = connection.app.state.operator
    return operator


Control = Annotated[Operator, Depends(_operator)]
router = APIRouter(
    prefix="/api",
    responses={"4XX": {"model": Refusal, "description": "Refused. Nothing has changed."}},
    generate_unique_id_function=lambda route: route.name,
)
_BOOK = "/markets/{market}/books/{symbol}"


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class AwayQuote(Body):
    bid: str | None = None
    bid_size: int = 100
    ask: str | None = None
    ask_size: int = 100


class PhaseChange(Body):
    phase: SettablePhase


class Advance(Body):
    seconds: float


class Correction(Body):
    price: str | None = None
    size: int | None = None


@router.get("/markets")
async def markets(control: Control) -> list[MarketView]:
    return control.markets()


@router.put("/markets/{market}/phase")
async def set_market_phase(control: Control, market: str, body: PhaseChange) -> MarketView:
    """Move every book of the market, and those listed later."""
    control.set_phase(market, None, body.phase)
    return next(view for view in control.markets() if view.name == market)


@router.get("/markets/{market}/books")
async def books(control: Control, market: str, after: str = "", limit: int = PAGE) -> list[ListingView]:
    """The listed symbols, in their alphabetical order."""
    return control.books(market, after=after, limit=limit)


@router.get(f"{_BOOK}/away")
async def away(control: Control, market: str, symbol: str) -> AwayView:
    """What is left of the away quote."""
    return control.away(market, symbol)


@router.put(f"{_BOOK}/away")
async def set_away(control: Control, market: str, symbol: str, body: AwayQuote) -> AwayView:
    """Replace the away quote. A side that is left out is empty."""
    for side in ("bid", "ask"):
        size = f"{side}_size"
        if body.model_fields_set & {side, size} == {size} and getattr(body, size):
            raise OperatorError(f"{size} needs {side}; leave out both for an empty side")
    return control.set_away(market, symbol, body.bid, body.bid_size, body.ask, body.ask_size)


@router.put(f"{_BOOK}/phase")
async def set_phase(control: Control, market: str, symbol: str, body: PhaseChange) -> BookView:
    """Leaving a call runs its auction."""
    control.set_phase(market, symbol, body.phase)
    return control.book(market, symbol)


@router.get(_BOOK)
async def book(control: Control, market: str, symbol: str, hidden: bool = False) -> BookView:
    """Displayed interest, best first. `hidden` adds the rest, at its working price."""
    return control.book(market, symbol, hidden)


@router.get("/markets/{market}/strategies")
async def complex_books(
    control: Control, market: str, after: str = "", limit: int = PAGE
) -> list[ComplexBookView]:
    """The complex books that have open orders."""
    return control.complex_books(market, after=after, limit=limit)


@router.get("/markets/{market}/strategies/{strategy}")
async def complex_book(control: Control, market: str, strategy: str) -> ComplexBookView:
    """A complex book, named by its legs: B1-XYZ300118C00050000_S1-XYZ300118C00055000."""
    return control.complex_book(market, strategy)


@router.get("/fees")
async def fees(control: Control, market: str | None = None) -> list[FeeView]:
    """What each firm owes for its trades in the complex books."""
    return control.fees(market)


@router.get("/fees.csv", response_class=Response, responses={200: {"content": {"text/csv": {}}}})
async def fees_csv(control: Control, market: str | None = None) -> Response:
    return Response(to_csv(FeeView, control.fees(market), client_text=["firm"]), media_type="text/csv")


@router.get("/clock")
async def clock(control: Control) -> ClockView:
    return control.clock()


@router.post("/clock/advance")
async def advance(control: Control, body: Advance) -> ClockView:
    """Move the manual clock. Timers fire in order."""
    return control.advance(body.seconds)


@router.post("/reset")
async def reset(control: Control, body: Body | None = None) -> ClockView:
    """A fresh venue, every client disconnected."""
    control.reset()
    return control.clock()


@router.post("/day/roll")
async def roll_day(control: Control, body: Body | None = None) -> ClockView:
    """Close every market, start every session again, and reopen. The clock does not move."""
    control.roll_day()
    return control.clock()


@router.get("/sessions")
async def sessions(control: Control) -> list[SessionView]:
    return control.sessions()


@router.post("/sessions/{dialect}/{user:path}/disconnect")
async def disconnect(control: Control, dialect: str, user: str, body: Body | None = None) -> SessionView:
    return control.disconnect(dialect, user)


@router.get("/orders")
async def orders(
    control: Control,
    market: str | None = None,
    symbol: str | None = None,
    user: str | None = None,
    finished: bool = False,
    after: int = 0,
    limit: int = PAGE,
) -> list[OrderView]:
    """Open orders by id. `finished` adds those that have lately ended."""
    return control.orders(market, symbol, user, finished=finished, after=after, limit=limit)


@router.get("/orders/{order_id}")
async def order(control: Control, order_id: int) -> OrderView:
    return control.order(order_id)


@router.get("/trades")
async def trades(
    control: Control, market: str | None = None, symbol: str | None = None, after: int = 0, limit: int = PAGE
) -> list[TradeView]:
    """Trades and routed fills, oldest first."""
    return control.trades(market, symbol, after=after, limit=limit)


@router.post("/trades/{trade_id}/bust")
async def bust(control: Control, trade_id: int, body: Body | None = None) -> TradeView:
    """Void a trade. Both sides are told, and no quantity reopens."""
    return control.bust(trade_id)


@router.post("/trades/{trade_id}/correct")
async def correct(control: Control, trade_id: int, body: Correction) -> TradeView:
    """Change a trade's price, its size or both. Both sides are told, and no quantity reopens."""
    return control.correct(trade_id, body.price, body.size)
