"""Risk limits: how much of a firm's single-leg PNP orders in one underlying may trade within a window."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

from nyxsim.engine.book import Book
from nyxsim.engine.events import End, Trade
from nyxsim.engine.orders import Order, Participant
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import SECOND
from nyxsim.engine.us.series import Series

if TYPE_CHECKING:
    from nyxsim.engine.us.venues import OptionsMarket

_PARTS = 10**12
"""To one trade, contract or percent, so that a percentage can be summed in integers."""


class Measure(StrEnum):
    TRADES = "trades"
    VOLUME = "volume"
    PERCENT = "percent"
    """The sum of each fill's share of its order's size."""


class RiskState(StrEnum):
    ENABLED = "enabled"
    DISABLED = "disabled"
    BREACHED = "breached"


_RANGES = {
    Measure.TRADES: (range(3, 21), Reason.TRADES_LIMIT_RANGE),
    Measure.VOLUME: (range(20, 5001), Reason.VOLUME_LIMIT_RANGE),
    Measure.PERCENT: (range(100, 2001), Reason.PERCENT_LIMIT_RANGE),
}


@dataclass(slots=True)
class RiskLimit:
    firm: str
    root: str
    user: str
    """Who set it."""
    measure: Measure
    most: int
    state: RiskState = RiskState.ENABLED
    fills: deque[tuple[int, int]] = field(default_factory=deque)
    """The time and the weight of each fill in the window."""
    total: int = 0

    def count(self, order: Order, trade: Trade, window: int) -> None:
        while self.fills and self.fills[0][0] <= trade.time - window:
            self.total -= self.fills.popleft()[1]
        if self.measure is Measure.PERCENT:
            weight = -(-100 * _PARTS * trade.size // order.size)  # Upward, so that three thirds make 100.
        else:
            weight = _PARTS * (trade.size if self.measure is Measure.VOLUME else 1)
        self.fills.append((trade.time, weight))
        self.total += weight
        if self.total >= self.most * _PARTS:
            self.state = RiskState.BREACHED


class Risk:
    """One market's limits. A command returns the reason for its refusal, having changed nothing, or None."""

    def __init__(self, market: OptionsMarket) -> None:
        self._market = market
        self.window = SECOND
        self.limits: dict[tuple[str, str], RiskLimit] = {}
        """By firm and root."""
        self.alerts: dict[Participant, Callable[[RiskLimit], None]] = {}
        """How to tell each user of a breach. One whose dialect cannot say it gets a kill for each order."""
        self._breaches: deque[tuple[RiskLimit, Participant]] = deque()

    def set(self, limit: RiskLimit, enabled: bool | None = None) -> Reason | None:
        """Put a limit in the place of any earlier one. With `enabled` None it takes over that one's state."""
        allowed, outside = _RANGES[limit.measure]
        if limit.most not in allowed:
            return outside
        if limit.root not in self._market.classes and not self._market.lists_unknown:
            return Reason.UNKNOWN_SYMBOL
        old = self.limits.get((limit.firm, limit.root))
        if old is None and len(self.limits) >= self._market.ledger.limits.instruments:
            return Reason.TOO_MANY_RISK_LIMITS
        limit.state = old.state if old else RiskState.ENABLED
        if enabled is not None and (reason := _switch(limit, enabled)):
            return reason
        self.limits[limit.firm, limit.root] = limit
        self.watch()
        return None

    def switch(self, firm: str, root: str, enabled: bool) -> Reason | None:
        limit = self.limits.get((firm, root))
        return Reason.NO_RISK_LIMIT if limit is None else _switch(limit, enabled)

    def remove(self, firm: str, root: str, enabled: bool | None = None) -> Reason | None:
        """`enabled` lifts a breach first."""
        reason = self.switch(firm, root, bool(enabled))
        if reason is None:
            del self.limits[firm, root]
        return reason

    def watch(self) -> None:
        """Until this is called, neither an order nor a trade spends any time on limits."""
        self._market.unchecked_phase = None
        ledger = self._market.ledger
        if self not in ledger.watchers:
            ledger.watchers = [*ledger.watchers, self]

    def bars(self, order: Order) -> bool:
        limit = self._limit_of(order) if self.limits else None
        return limit is not None and limit.state is RiskState.BREACHED

    def traded(self, trade: Trade) -> None:
        for order in (trade.taker, trade.maker):
            if order and (limit := self._limit_of(order)) and limit.state is RiskState.ENABLED:
                limit.count(order, trade, self.window)
                if self.bars(order):
                    self._breaches.append((limit, order.owner))

    def changed(self, book: Book) -> None:
        while self._breaches:
            self._pull(*self._breaches.popleft())

    def amended(self, trade: Trade) -> None:
        """A fill that is busted or corrected still counts as it did."""

    def _limit_of(self, order: Order) -> RiskLimit | None:
        if not order.terms.pnp or order.book.market is not self._market:
            return None
        return self.limits.get((order.terms.firm, _root(order.book)))

    def _pull(self, limit: RiskLimit, last_filled: Participant) -> None:
        market = self._market
        books = (book for book in market.books.values() if _root(book) == limit.root)
        pulled = {
            book: [order for order in book.orders() if self._limit_of(order) is limit] for book in books
        }
        users = {last_filled}
        for orders in pulled.values():
            for order in orders:
                users.add(order.owner)
                end = market.ledger.withdraw if order.owner in self.alerts else market.ledger.kill
                end(order, End.RISK_LIMIT)
        for user, alert in self.alerts.items():
            if user in users or user.name == limit.user:
                alert(limit)
        for book, orders in pulled.items():
            if orders:
                market.conclude(book)


def _switch(limit: RiskLimit, enabled: bool) -> Reason | None:
    if limit.state is RiskState.BREACHED and not enabled:
        return Reason.RISK_BREACHED
    if not enabled or limit.state is not RiskState.ENABLED:
        limit.fills.clear()
        limit.total = 0
    limit.state = RiskState.ENABLED if enabled else RiskState.DISABLED
    return None


def _root(book: Book) -> str:
    series = Series.parse(book.instrument.symbol)
    assert series is not None, "an options market lists only series"
    return series.root
