"""Which instruments have background liquidity."""

from __future__ import annotations

from typing import Any

from nyxsim.engine.book import Book
from nyxsim.engine.engine import Engine
from nyxsim.engine.liquidity import HOUSE, House, HouseReports, Manner
from nyxsim.engine.orders import Participant
from nyxsim.engine.prices import UNIT, parse_price
from nyxsim.engine.timers import duration
from nyxsim.engine.us import OptionsMarket
from nyxsim.engine.warrants import WarrantBook
from nyxsim.exchange.liquidity_settings import LiquiditySettings
from nyxsim.exchange.market_settings import ReadyIssuerSettings
from nyxsim.exchange.settings import Settings

_SERIES = ("300118C00050000", "300118C00055000")


class Houses:
    """It serves one engine, so a reset makes a new one."""

    def __init__(self, engine: Engine, settings: Settings) -> None:
        self.running: dict[Book, tuple[House, LiquiditySettings]] = {}
        self._engine = engine
        self._settings = settings
        self._owner: Participant | None = None
        self._stopped: dict[Book, None] = {}

    def start_listed(self) -> None:
        """Start what the settings ask for, unless the operator has had a say about it."""
        for market, symbols in self._settings.liquidity.items():
            for symbol, chosen in symbols.items():
                book = self._engine.markets[market].book(symbol)
                if isinstance(book, Book) and book not in self.running and book not in self._stopped:
                    self.start(book, chosen)

    def start(self, book: Book, chosen: LiquiditySettings, stored: list[int] | None = None) -> None:
        if book in self.running:
            self.stop(book)
        self._stopped.pop(book, None)
        self._owner = self._owner or self._engine.admit(HOUSE, HouseReports(self._engine.ledger))
        price = stored[0] if stored else parse_price(chosen.price) if chosen.price else _usual_price(book)
        interval, chance = duration(chosen.interval_seconds), float(chosen.trade_chance)
        manner = Manner(price, chosen.levels, chosen.size, interval, chance)
        house = House(self._engine, self._owner, book, manner, self._settings.seed)
        if stored:
            house.price, house.steps = stored[1:]
        self.running[book] = house, chosen
        house.start()

    def stop(self, book: Book) -> None:
        self.running.pop(book)[0].stop()
        self._stopped[book] = None

    def progress(self) -> object:
        """Cheaper than `record`, and differs whenever that does."""
        return [(house, house.steps) for house, _ in self.running.values()], len(self._stopped)

    def record(self) -> list[list[Any]]:
        """What a state folder keeps. The house's orders are not in it: it quotes afresh."""
        stopped = [[book.market.name, book.instrument.symbol, None, None] for book in self._stopped]
        return stopped + [
            [
                book.market.name,
                book.instrument.symbol,
                chosen.model_dump(mode="json"),
                [house.manner.price, house.price, house.steps],
            ]
            for book, (house, chosen) in self.running.items()
        ]

    def restore(self, record: list[list[Any]]) -> None:
        for market, symbol, chosen, stored in record:
            book = self._engine.markets[market].book(symbol)
            if isinstance(book, Book) and chosen is None:
                self._stopped[book] = None
            elif isinstance(book, Book):
                self.start(book, LiquiditySettings.model_validate(chosen), stored)
        self.start_listed()


def _usual_price(book: Book) -> int:
    if isinstance(book, WarrantBook):
        return book.auction_reference() or UNIT
    return book.last_price or (2 if isinstance(book.market, OptionsMarket) else 10) * UNIT


def everywhere(settings: Settings) -> Settings:
    """These settings, with liquidity in each listed instrument and in two series of each option class."""
    markets, shares, contracts = settings.markets, LiquiditySettings(), LiquiditySettings(size=10)
    wanted = {
        "europe": dict.fromkeys(markets.europe.instruments, shares),
        "warrants": dict.fromkeys(markets.warrants.instruments, shares),
        "arca-equities": dict.fromkeys(markets.arca_equities.instruments, shares),
        "nyse": dict.fromkeys(markets.nyse.instruments, shares),
    }
    for name, options in (("arca-options", markets.arca_options), ("amex-options", markets.amex_options)):
        wanted[name] = {root + series: contracts for root in options.classes for series in _SERIES}
    instruments = dict(markets.warrants.instruments)
    for symbol, listed in instruments.items():
        issuer = ReadyIssuerSettings(size=max(ReadyIssuerSettings().size, min(listed.min_quote_size, 10**9)))
        if not listed.ready_issuer and not issuer.habits().refusal(listed.instrument(symbol)):
            instruments[symbol] = listed.model_copy(update={"ready_issuer": issuer})
    warrants = markets.warrants.model_copy(update={"instruments": instruments})
    return settings.model_copy(
        update={
            "markets": markets.model_copy(update={"warrants": warrants}),
            "liquidity": {name: each | settings.liquidity.get(name, {}) for name, each in wanted.items()},
        }
    )
