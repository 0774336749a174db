"""The settings of each market, and the markets that they describe."""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from nyxsim.engine.book import Instrument
from nyxsim.engine.complex import ComplexMarket
from nyxsim.engine.europe import EuropeanMarket
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.market import Market
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import FINEST, Ticks, parse_price
from nyxsim.engine.timers import duration
from nyxsim.engine.us import AmexOptions, ArcaEquities, ArcaOptions, Nyse, OptionsMarket, USMarket
from nyxsim.engine.us.book import HIGHEST_PRICE as HIGHEST_US_PRICE
from nyxsim.engine.us.nyse import LARGEST_ORDER
from nyxsim.engine.us.venues import EQUITY_TICKS, OPTION_TICKS
from nyxsim.engine.warrants import Warrant, WarrantsMarket
from nyxsim.engine.warrants.ready_issuer import Answers, Habits, ReadyIssuer
from nyxsim.exchange.schema import KeyedError, Limit, Price, Seconds, Table
from nyxsim.protocols.reading import is_name

SettablePhase = Literal["pre-opening", "continuous", "closing-call", "trading-at-last", "halted", "closed"]
ClassId = Annotated[str, Field(pattern=r"^[0-9A-Za-z]{1,2}$")]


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
    class_id: ClassId = "01"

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


class SpreadBand(Table):
    from_bid: Annotated[Decimal, Field(ge=0, lt=10**9, decimal_places=9)]
    spread: Price


class ReadyIssuerSettings(Table):
    price: Annotated[Price, Field(le=10**6)] = Decimal("1.00")
    spread: Annotated[Price, Field(le=10**6)] = Decimal("0.02")
    size: Annotated[Limit, Field(le=10**9)] = 1000
    answers: Answers = "promptly"
    delay_seconds: Annotated[Seconds, Field(ge=Decimal("0.001"))] = Decimal(1)

    def habits(self) -> Habits:
        prices = parse_price(self.price), parse_price(self.spread)
        return Habits(*prices, self.size, self.answers, duration(self.delay_seconds))


class WarrantInstrument(Table):
    issuer: Annotated[str, Field(pattern=r"^[!-~]([ -~]{0,9}[!-~])?$")]
    tick: Price = Decimal("0.01")
    min_quote_size: Limit = 100
    refresh_seconds: Seconds = Decimal("0.6")
    spread_percent: Annotated[Decimal, Field(gt=0, le=1000, decimal_places=6)] = Decimal(10)
    spreads: list[SpreadBand] = Field(default_factory=list)
    class_id: ClassId = "W1"
    ready_issuer: ReadyIssuerSettings | None = None

    @model_validator(mode="after")
    def _issuer_can_quote(self) -> Self:
        if self.ready_issuer and (reason := self.ready_issuer.habits().refusal(self.instrument(""))):
            raise KeyedError(("ready_issuer",), f"its quote would be refused: {reason.value}")
        return self

    def instrument(self, symbol: str) -> Warrant:
        return Warrant(
            symbol,
            Ticks({0: parse_price(self.tick)}),
            class_id=self.class_id,
            issuer=self.issuer,
            min_quote_size=self.min_quote_size,
            refresh_time=duration(self.refresh_seconds),
            spread_percent=self.spread_percent,
            spreads=tuple(sorted((parse_price(b.from_bid), parse_price(b.spread)) for b in self.spreads)),
        )


class WarrantsSettings(Table):
    phase: Literal["pre-opening", "continuous", "closing-call", "halted", "closed"] = "continuous"
    instruments: dict[str, WarrantInstrument] = Field(
        default_factory=lambda: {"FRWARRANT001": WarrantInstrument(issuer="ISSUER")}
    )

    @model_validator(mode="after")
    def _symbols_fit(self) -> Self:
        check_symbols("instruments", self.instruments, 12)
        return self

    def build(self, ledger: Ledger) -> WarrantsMarket:
        market = WarrantsMarket("warrants", ledger, phase=Phase(self.phase))
        for symbol, listed in self.instruments.items():
            book = market.add(listed.instrument(symbol))
            if listed.ready_issuer:
                ReadyIssuer(market, book, listed.ready_issuer.habits()).quote_now()
        return market


class USSettings(MarketSettings):
    flash_seconds: Seconds = Decimal(0)


class EquityInstrument(Table):
    reference: Price | None = None

    @model_validator(mode="after")
    def _reference_on_grid(self) -> Self:
        price = parse_price(self.reference or 0)
        if price % EQUITY_TICKS.step(price) or price > HIGHEST_US_PRICE:
            raise KeyedError(("reference",), "must be in cents (in 0.0001 below 1.00), and below 429,496")
        return self

    def instrument(self, symbol: str) -> Instrument:
        return Instrument(symbol, EQUITY_TICKS, parse_price(self.reference or 0) or None)


class EquitiesSettings(USSettings):
    instruments: dict[str, EquityInstrument] = Field(
        default_factory=lambda: {"XYZ": EquityInstrument(), "QQQQ": EquityInstrument()}
    )

    @model_validator(mode="after")
    def _symbols_fit(self) -> Self:
        check_symbols("instruments", self.instruments, 11)
        return self

    def build(self, kind: type[USMarket], name: str, ledger: Ledger) -> USMarket:
        market = kind(name, ledger, **self.options())
        market.flash_time = duration(self.flash_seconds)
        for symbol, listed in self.instruments.items():
            market.add(listed.instrument(symbol))
        return market


class NyseSettings(MarketSettings):
    largest_order: Annotated[Limit, Field(lt=2**32)] = LARGEST_ORDER
    instruments: dict[str, EquityInstrument] = Field(default_factory=lambda: {"XYZ": EquityInstrument()})

    @model_validator(mode="after")
    def _symbols_fit(self) -> Self:
        check_symbols("instruments", self.instruments, 11)
        return self

    def build(self, ledger: Ledger) -> Nyse:
        market = Nyse("nyse", ledger, **self.options())
        market.largest_order = self.largest_order
        for symbol, listed in self.instruments.items():
            market.add(listed.instrument(symbol))
        return market


class OptionClass(Table):
    mpv: Literal["standard", "penny-pilot", "penny"] = "standard"


class OptionsSettings(USSettings):
    risk_window_seconds: Annotated[Decimal, Field(ge=Decimal("0.001"), le=86_400)] = Decimal(1)
    classes: dict[str, OptionClass] = Field(
        default_factory=lambda: {"XYZ": OptionClass(), "QQQQ": OptionClass(mpv="penny")}
    )

    @model_validator(mode="after")
    def _symbols_fit(self) -> Self:
        check_symbols("classes", self.classes, 8)
        return self

    def build(self, kind: type[OptionsMarket], name: str, stocks: USMarket) -> OptionsMarket:
        market = kind(name, stocks.ledger, **self.options())
        market.complex = ComplexMarket(market, stocks)
        market.flash_time = duration(self.flash_seconds)
        market.risk.window = duration(self.risk_window_seconds)
        market.classes = {root: OPTION_TICKS[listed.mpv] for root, listed in self.classes.items()}
        return market


class Markets(Table):
    europe: EuropeSettings = Field(default_factory=EuropeSettings)
    warrants: WarrantsSettings = Field(default_factory=WarrantsSettings)
    arca_equities: EquitiesSettings = Field(default_factory=EquitiesSettings, alias="arca-equities")
    arca_options: OptionsSettings = Field(default_factory=OptionsSettings, alias="arca-options")
    amex_options: OptionsSettings = Field(default_factory=OptionsSettings, alias="amex-options")
    nyse: NyseSettings = Field(default_factory=NyseSettings)

    @model_validator(mode="after")
    def _one_market_a_symbol(self) -> Self:
        for symbol in self.warrants.instruments.keys() & self.europe.instruments.keys():
            raise KeyedError(
                ("warrants", "instruments", symbol), "is also listed in europe; keep one of the two"
            )
        return self

    def build(self, ledger: Ledger) -> list[Market[Any]]:
        equities = self.arca_equities.build(ArcaEquities, "arca-equities", ledger)
        return [
            self.europe.build(ledger),
            self.warrants.build(ledger),
            equities,
            self.arca_options.build(ArcaOptions, "arca-options", equities),
            self.amex_options.build(AmexOptions, "amex-options", equities),
            self.nyse.build(ledger),
        ]
