"""The routes for calls and for warrants."""

from fastapi import APIRouter

from nyxsim.control import routes
from nyxsim.control.routes import Body, Control
from nyxsim.engine.warrants.ready_issuer import Answers
from nyxsim.exchange.auction_views import AuctionView, WarrantView

router = APIRouter(
    prefix="/api", responses=routes.router.responses, generate_unique_id_function=lambda route: route.name
)


class IssuerHabits(Body):
    price: str = "1.00"
    spread: str = "0.02"
    size: int = 1000
    answers: Answers = "promptly"
    delay_seconds: float = 1


@router.get("/markets/{market}/books/{symbol}/auction")
async def auction(control: Control, market: str, symbol: str) -> AuctionView:
    """The theoretical price and size during a call."""
    return control.auction(market, symbol)


@router.get("/warrants")
async def warrants(control: Control) -> list[WarrantView]:
    return control.warrants()


@router.get("/warrants/{symbol}")
async def warrant(control: Control, symbol: str) -> WarrantView:
    """Its state, its boundaries and its issuer's indicators."""
    return control.warrant(symbol)


@router.put("/warrants/{symbol}/issuer")
async def start_issuer(control: Control, symbol: str, body: IssuerHabits) -> WarrantView:
    """Have the ready-made issuer quote it, or change how it does."""
    return control.start_issuer(symbol, **body.model_dump())


@router.delete("/warrants/{symbol}/issuer")
async def stop_issuer(control: Control, symbol: str) -> WarrantView:
    return control.stop_issuer(symbol)
