"""The routes for background liquidity."""

from fastapi import APIRouter

from nyxsim.control import routes
from nyxsim.control.routes import Body, Control
from nyxsim.exchange.operator.liquidity import LiquidityView

router = APIRouter(
    prefix="/api", responses=routes.router.responses, generate_unique_id_function=lambda route: route.name
)
_LIQUIDITY = "/markets/{market}/books/{symbol}/liquidity"


class HouseManner(Body):
    price: str | None = None
    levels: int = 3
    size: int = 100
    interval_seconds: float = 1
    trade_chance: float = 0.3


@router.get("/liquidity")
async def liquidity(control: Control) -> list[LiquidityView]:
    return control.liquidity()


@router.put(_LIQUIDITY)
async def start_liquidity(control: Control, market: str, symbol: str, body: HouseManner) -> LiquidityView:
    """Have the house quote and trade it, or change how it does."""
    return control.start_liquidity(market, symbol, **body.model_dump())


@router.delete(_LIQUIDITY)
async def stop_liquidity(control: Control, market: str, symbol: str) -> LiquidityView:
    return control.stop_liquidity(market, symbol)
