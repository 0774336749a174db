"""The settings of each market, and the markets that they describe."""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from nyxsim.engine.book import Instrument
from nyxsim.engine.europe import EuropeanMarket
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.market import Market
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import FINEST, Ticks, parse_price
from nyxsim.exchange.schema import KeyedError, Price, Table
from nyxsim.protocols.reading import is_name

SettablePhase = Literal["pre-opening", "continuous", "closing-call", "trading-at-last", "halted", "closed"]


class MarketSettings(Table):
    phase: SettablePhase = "continuous"
    unknown_symbols: Literal["list", "refuse"] = "list"

    def options(self) -> dict[str, Any]:
        return {"phase": Phase(self.phase), "lists_unknown": self.unknown_symbols == "list"}


def check_symbols(key: str, symbols: dict[str, Any], longest: int) -> None:
    for symbol in symbols:
        if not is_name(symbol) or len(symbol) > longest:
            raise KeyedError((key, symbol), f"a symbol is 1 to {longest} ASCII characters")


class EuropeanInstrument(Table):
    tick: Price | None = None
    reference: Price | None = None
    collar_percent: Annotated[Decimal, Field(ge=0, le=100, decimal_places=6)] = Decimal(0)
    class_id: Annotated[str, Field(pattern=r"^[0-9A-Za-z]{1,2}$")] = "01"

    @model_validator(mode="after")
    def _reference_on_grid(self) -> Self:
        if self.tick and self.reference and self.reference % self.tick:
            raise KeyedError(("reference",), f"must be a multiple of the tick, {self.tick}")
        return self

    def instrument(self, symbol: str) -> Instrument:
        ticks = Ticks({0: parse_price(self.tick)}) if self.tick else FINEST
        reference = parse_price(self.reference) if self.reference else None
        return Instrument(symbol, ticks, reference, self.collar_percent, self.class_id)


def _built_in_europe() -> dict[str, EuropeanInstrument]:
    listed = EuropeanInstrument(tick=Decimal("0.01"), reference=Decimal("10.00"), collar_percent=Decimal(10))
    return {"FR0000120271": listed}


class EuropeSettings(MarketSettings):
    instruments: dict[str, EuropeanInstrument] = Field(default_factory=_built_in_europe)

    @model_validator(mode="after")
    def _symbols_fit(self) -> Self:
        check_symbols("instruments", self.instruments, 12)
        return self

    def build(self, ledger: Ledger) -> EuropeanMarket:
        market = EuropeanMarket("europe", ledger, **self.options())
        for symbol, listed in self.instruments.items():
            market.add(listed.instrument(symbol))
        return market


class Markets(Table):
    europe: EuropeSettings = Field(default_factory=EuropeSettings)

    def build(self, ledger: Ledger) -> list[Market[Any]]:
        return [self.europe.build(ledger)]
