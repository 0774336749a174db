"""The trading day: scheduled phases, and the roll from one day to the next."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import partial
from heapq import merge
from operator import itemgetter
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from nyxsim.engine.market import Market
from nyxsim.engine.phases import Phase
from nyxsim.engine.timers import DAY
from nyxsim.engine.us import ArcaEquities, OptionsMarket
from nyxsim.engine.warrants import WarrantsMarket
from nyxsim.engine.warrants.indicators import Indicators
from nyxsim.exchange.session import Session
from nyxsim.protocols.dialect import Dialect

if TYPE_CHECKING:
    from nyxsim.exchange.exchange import Exchange

Step = tuple[int, Callable[[], None]]


class TradingDay:
    """It serves one engine and its timers, so a reset makes a new one."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._timers = exchange.timers
        self._markets = exchange.engine.markets
        self._schedules = exchange.settings.schedules
        self._starting_phases = {name: market.phase for name, market in self._markets.items()}
        scheduled = [market for name, market in self._markets.items() if name in self._schedules]
        for market in scheduled:
            schedule = self._schedules[market.name]
            market.zone = ZoneInfo(schedule.zone)
            if isinstance(market, ArcaEquities):
                market.auction_time = schedule.auction_time
            self._resume(market)
        rolling = [d for d in exchange.dialects.values() if self._schedules.keys() & d.markets]
        self._unscheduled = [d for d in exchange.dialects.values() if d not in rolling]
        # The rolls are listed first, so that a phase that starts at midnight belongs to the new day.
        self._steps = merge(*map(self._rolls, rolling), *map(self._changes, scheduled), key=itemgetter(0))
        self._await_step()
        if self._unscheduled:
            self._await_utc_midnight()

    def roll(self) -> None:
        """End the day everywhere and start another, without moving the clock."""
        for market in self._markets.values():
            self._enter(market, Phase.CLOSED)
        self._roll(self._exchange.dialects.values(), self._markets)
        for market in self._markets.values():
            self._resume(market)

    def _rolls(self, dialect: Dialect) -> Iterator[Step]:
        schedule = next(self._schedules[name] for name in dialect.markets if name in self._schedules)
        for midnight in schedule.midnights(self._timers.now):
            yield midnight, partial(self._roll, [dialect], dialect.markets)

    def _changes(self, market: Market[Any]) -> Iterator[Step]:
        for moment, phase in self._schedules[market.name].changes(self._timers.now):
            yield moment, partial(self._enter, market, phase)

    def _await_step(self) -> None:
        if step := next(self._steps, None):
            moment, action = step
            self._timers.at(moment, partial(self._take_step, action))

    def _take_step(self, action: Callable[[], None]) -> None:
        self._await_step()
        action()

    def _resume(self, market: Market[Any]) -> None:
        schedule = self._schedules.get(market.name)
        phase = schedule.phase_at(self._timers.now) if schedule else self._starting_phases[market.name]
        if phase is not market.phase:
            self._enter(market, phase)

    def _enter(self, market: Market[Any], phase: Phase) -> None:
        """Only the close ends an operator's halt."""
        if phase is Phase.CLOSED:
            market.set_phase(phase)
            self._exchange.feed.market_changed(market)
            return
        halted = [book for book in market.books.values() if book.phase is Phase.HALTED]
        if market.phase is not Phase.HALTED:
            market.phase = phase
        market.set_phase(phase, [book for book in market.books.values() if book.phase is not Phase.HALTED])
        self._exchange.feed.market_changed(market)
        for book in halted:  # To the feed, the market's change was that of all its books.
            market.conclude(book)

    def _roll(self, dialects: Collection[Dialect], markets: Collection[str]) -> None:
        sessions = self._sessions(dialects)
        # One user's leaving can give another a report, which belongs to the old day.
        for session in sessions:
            session.end_day()
        for session in sessions:
            session.start_day()
        self._free_ids(sessions)
        for market in map(self._markets.get, markets):
            if isinstance(market, WarrantsMarket):
                for book in market.books.values():
                    book.indicators = Indicators(self._timers.now, book.presence())
                    market.conclude(book)

    def _await_utc_midnight(self) -> None:
        """No id is taken during a move of the clock, so a long one goes straight to its last midnight."""
        now, target = self._timers.now, self._timers.target
        self._timers.at(max(now - now % DAY + DAY, target - target % DAY), self._pass_utc_midnight)

    def _pass_utc_midnight(self) -> None:
        self._await_utc_midnight()
        self._free_ids(self._sessions(self._unscheduled))

    def _free_ids(self, sessions: Collection[Session]) -> None:
        """GEN-6"""
        for session in sessions:
            self._exchange.engine.free_ids(session.gateway.participant)
        for market in self._markets.values():
            if isinstance(market, OptionsMarket):
                market.free_cross_ids({each.user for each in sessions if market.name in each.dialect.markets})

    def _sessions(self, dialects: Collection[Dialect]) -> list[Session]:
        return [session for session in self._exchange.sessions.values() if session.dialect in dialects]
