"""The settings of background liquidity in one instrument."""

from decimal import Decimal
from typing import Annotated

from pydantic import Field

from nyxsim.exchange.schema import Limit, Price, Seconds, Table


class LiquiditySettings(Table):
    price: Annotated[Price, Field(le=400_000)] | None = None
    levels: Annotated[Limit, Field(le=20)] = 3
    size: Annotated[Limit, Field(le=100_000)] = 100
    interval_seconds: Annotated[Seconds, Field(ge=Decimal("0.01"))] = Decimal(1)
    trade_chance: Annotated[Decimal, Field(ge=0, le=1)] = Decimal("0.3")
