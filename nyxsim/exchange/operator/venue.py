"""Operations on the venue as a whole: its clock, its sessions and its stream."""

from __future__ import annotations

from collections.abc import Callable

from nyxsim.engine.timers import SECOND, duration, from_datetime
from nyxsim.exchange.arguments import (
    Conflict,
    NotFound,
    Number,
    OperatorError,
    quoted,
    read_seconds,
)
from nyxsim.exchange.feed import Subscription
from nyxsim.exchange.operator.base import Operations, action
from nyxsim.exchange.settings import LAST_MOMENT
from nyxsim.exchange.views import (
    ClockView,
    SessionView,
    time_text,
)


class VenueOperations(Operations):
    def clock(self) -> ClockView:
        with self._turn():
            return self._clock()

    @action
    def advance(self, seconds: Number) -> ClockView:
        """Move the manual clock. Timers fire in order."""
        exchange, span = self._exchange, read_seconds(seconds)
        if exchange.settings.clock != "manual":
            raise Conflict("the clock is real: start with --clock manual to move it by hand")
        if span >= (from_datetime(LAST_MOMENT) - exchange.now) // SECOND:
            raise OperatorError(f"seconds must end before {LAST_MOMENT.year}, not {quoted(seconds)}")
        exchange.advance(exchange.now + duration(span))
        return self._clock()

    @action
    def reset(self) -> None:
        """A fresh venue, every client disconnected. A manual clock goes back to its start."""
        self._exchange.reset()

    @action
    def roll_day(self) -> None:
        """Close every market, start every session again, and reopen. The clock does not move."""
        self._exchange.day.roll()

    def sessions(self) -> list[SessionView]:
        with self._turn():
            return [SessionView.of(session) for session in self._exchange.sessions.values()]

    @action
    def disconnect(self, dialect: str, user: str) -> SessionView:
        """Close a user's connection. The user may log on again."""
        session = self._exchange.sessions.get((dialect, user))
        if session is None:
            raise NotFound(f"{quoted(user)} has not logged on to {quoted(dialect)}")
        if session.connection is None:
            raise Conflict(f"{user} is not connected to {dialect}")
        session.connection.close("by the operator")
        return SessionView.of(session)

    def subscribe(self, wake: Callable[[], None] = lambda: None) -> Subscription:
        """The stream's messages, from a snapshot on."""
        feed, most = self._exchange.feed, self._exchange.settings.limits.stream_subscribers
        if len(feed.subscriptions) >= most:
            raise Conflict(f"the stream already has {most} subscribers (limits.stream_subscribers)")
        with self._turn():
            return feed.subscribe(wake)

    def unsubscribe(self, subscription: Subscription) -> None:
        self._exchange.feed.unsubscribe(subscription)

    def _clock(self) -> ClockView:
        return ClockView(self._exchange.settings.clock, time_text(self._exchange.now))
