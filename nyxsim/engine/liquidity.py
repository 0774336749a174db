"""Background liquidity: a house that quotes one instrument around a drifting price, and trades in it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from random import Random

from nyxsim.engine.book import Book
from nyxsim.engine.engine import Engine
from nyxsim.engine.europe.market import EuropeanBook
from nyxsim.engine.events import End, Liquidity, Trade
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.orders import OPPOSITE, ClientId, Order, Participant, Side, Terms
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import CENT, FINEST, Ticks
from nyxsim.engine.us import Quote, USBook, USMarket
from nyxsim.engine.us.book import HIGHEST_PRICE
from nyxsim.engine.warrants import WarrantBook, WarrantsMarket
from nyxsim.engine.warrants.ready_issuer import ReadyIssuer

HOUSE = "background liquidity"
"""No logon id is this long, so no user can be mistaken for it."""
LAST_STEPS = 60
"""A move of the clock over more steps than this plays only its last ones."""
_RANGE = 20
"""The most ticks by which the price strays from where it started."""
_CENTS = Ticks({0: CENT // 100, 100 * CENT: CENT})


@dataclass(frozen=True, slots=True)
class Manner:
    price: int
    levels: int
    size: int
    interval: int
    trade_chance: float


class HouseReports:
    """It keeps no position. Its cancelled quotes must not push users' orders out of the history."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def ended(self, order: Order, request_id: ClientId | None) -> None:
        if not order.filled:
            self._ledger.finished.pop(order.id, None)

    def accepted(self, order: Order) -> None: ...

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None: ...

    def replaced(self, order: Order, previous_id: ClientId) -> None: ...

    def amended(self, order: Order, trade: Trade) -> None: ...


class House:
    def __init__(self, engine: Engine, owner: Participant, book: Book, manner: Manner, seed: int) -> None:
        self.book = book
        self.manner = manner
        self.steps = 0
        self._engine = engine
        self._owner = owner
        self._seed = f"{seed}/{book.market.name}/{book.instrument.symbol}"
        self._orders: list[Order] = []
        self._stopped = False
        self._terms = Terms(pnp=isinstance(book, USBook))
        # A symbol that was listed on first use has a grid too fine to quote on.
        ticks = book.instrument.ticks
        too_fine = ticks is FINEST or (isinstance(book, USBook) and ticks.step(100 * CENT) < CENT)
        self._ticks = _CENTS if too_fine else ticks
        self.price = self._start = self._ticks.ceiling(manner.price)

    def start(self) -> None:
        self._act(None)
        self._await_step()

    def stop(self) -> None:
        self._stopped = True
        self._keep_only({})
        if isinstance(self.book, USBook) and isinstance(self.book.market, USMarket):
            self.book.market.set_away(self.book, None, None)

    def _await_step(self) -> None:
        timers, interval = self._engine.ledger.timers, self.manner.interval
        skipped = max((timers.target - timers.now) // interval - LAST_STEPS, 0)
        timers.at(timers.now + (1 + skipped) * interval, self._step)

    def _step(self) -> None:
        if not self._stopped:
            self._await_step()
            self.steps += 1
            # A generator for each step, so that a restart needs only the count.
            self._act(Random(f"{self._seed}/{self.steps}"))

    def _act(self, dice: Random | None) -> None:
        book, manner = self.book, self.manner
        if book.phase is not Phase.CONTINUOUS:
            self._keep_only({})
            return
        if dice:
            self._drift(dice.random())
        low, high = self._bounds()
        self.price = min(max(self.price, self._ticks.ceiling(low)), self._ticks.floor(high))
        issuer = self._centre_on_issuer()
        wanted = {side: self._prices(side) for side in Side}
        self._keep_only(wanted)
        if issuer:
            issuer.quote_now()
        if isinstance(book, USBook) and isinstance(book.market, USMarket):
            away = [self._beyond(self._beyond(self.price, side), side) for side in Side]
            book.market.set_away(book, *(Quote(p, manner.size) if low <= p <= high else None for p in away))
        standing = {(order.side, order.limit) for order in self._orders if order.leaves}
        for side, prices in wanted.items():
            for depth, price in enumerate(prices, 1):
                if (side, price) not in standing:
                    self._enter(side, depth * manner.size, price)
        if dice and dice.random() < manner.trade_chance:
            side = Side.BUY if dice.random() < 0.5 else Side.SELL
            self._take(side, 1 + int(dice.random() * manner.size))

    def _drift(self, luck: float) -> None:
        """One tick at most, and the further it has strayed the likelier it turns back."""
        strayed = (self.price - self._start) / (_RANGE * self._ticks.step(self._start))
        if luck < 0.5:
            moved = self._beyond(self.price, Side.SELL if luck < 0.25 * (1 - strayed) else Side.BUY)
            if self._beyond(moved, Side.BUY) > 0:
                self.price = moved

    def _centre_on_issuer(self) -> ReadyIssuer | None:
        """The ready-made issuer follows the house, and is given if it has moved. A user's issuer leads."""
        book = self.book
        if not (isinstance(book, WarrantBook) and isinstance(book.market, WarrantsMarket)):
            return None
        issuer = ReadyIssuer.of(book.market, book)
        if issuer is None:
            self.price = self._ticks.floor(book.auction_reference() or self.price)
            return None
        habits = replace(issuer.habits, price=self.price)
        # A quote would answer an open Request For Execution, which its habits may forbid.
        if habits == issuer.habits or habits.refusal(book.warrant) or book.requested_at is not None:
            return None
        issuer.habits = habits
        return issuer

    def _beyond(self, price: int, side: Side) -> int:
        """The next price on the grid that is less keen for this side."""
        return self._ticks.floor(price - 1) if side is Side.BUY else self._ticks.ceiling(price + 1)

    def _prices(self, side: Side) -> list[int]:
        prices = [self.price]
        for _ in range(self.manner.levels):
            prices.append(self._beyond(prices[-1], side))
        return prices[1:]

    def _bounds(self) -> tuple[int, int]:
        book = self.book
        low, high = (
            book.collar.around(book.last_price) if isinstance(book, EuropeanBook) else (0, HIGHEST_PRICE)
        )
        return max(low, 1), high

    def _keep_only(self, wanted: dict[Side, list[int]]) -> None:
        stale = [o for o in self._orders if o.leaves and o.limit not in wanted.get(o.side, ())]
        self._engine.kill(stale, End.CANCELLED)
        self._orders = [order for order in self._orders if order.leaves]

    def _take(self, side: Side, size: int) -> None:
        order = self._enter(side, size, self._beyond(self.price, OPPOSITE[side]))
        # A warrant order may have to wait for the issuer, so it stays until the next step.
        if order and order.leaves and not isinstance(self.book, WarrantBook):
            self._engine.kill([order], End.CANCELLED)

    def _enter(self, side: Side, size: int, price: int) -> Order | None:
        book, (low, high) = self.book, self._bounds()
        if book.phase is not Phase.CONTINUOUS or not low <= price <= high:
            return None
        order = Order(self._owner, 0, book, side, size, price, self._terms)
        best = book.ladders[OPPOSITE[side]].best_price
        if best is not None and not low <= best <= high and book.would_trade(order):
            return None  # EUR-6: it would reserve the instrument.
        if self._engine.bad_value(order) or book.market.refusal(order, book, None):
            return None
        refused = self._engine.enter(order)
        self._owner.ids.clear()
        if refused:
            return None
        self._orders.append(order)
        return order
