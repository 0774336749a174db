"""A user's standing on one dialect. It outlives connections."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from nyxsim.engine.engine import Engine
from nyxsim.engine.timers import SECOND
from nyxsim.exchange.settings import UserSettings
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.session import Logon, Outbox

if TYPE_CHECKING:
    from nyxsim.exchange.connection import Connection


class Session(Outbox):
    def __init__(
        self,
        dialect: Dialect,
        user: str,
        settings: UserSettings,
        engine: Engine,
        stirred: dict[Session, None],
    ) -> None:
        super().__init__(stirred)
        self._unwatched = stirred
        self.dialect = dialect
        self.user = user
        self.settings = settings
        self.gateway = dialect.gateway(engine, user, self, settings)
        self.logon = Logon(user)
        """The latest one."""
        self.last_received = 0
        self.connection: Connection | None = None
        self.throttle = Throttle(settings.throttle) if settings.throttle else None
        self.day = 0
        """How many times its numbering has started again."""

    def watch(self, watcher: Callable[[], None] | None) -> None:
        """Have `watcher` called as each message is made. `send` has no test for it, and so no cost."""
        self._stirred = _Watched(self._unwatched, watcher) if watcher else self._unwatched

    def end_day(self) -> None:
        """Disconnect the user. The exchange is the one that leaves, so no order is cancelled for it."""
        if self.connection is not None:
            self.connection.suspend("the trading day is over")

    def start_day(self) -> None:
        """After `end_day`. The gateway's reports hold this very list, and closed connections do not."""
        self.frames.clear()
        self.last_received = 0
        self.day += 1


class _Watched(dict[Any, None]):
    def __init__(self, stirred: dict[Session, None], watcher: Callable[[], None]) -> None:
        self._stirred = stirred
        self._watcher = watcher

    def __setitem__(self, session: Session, _: None) -> None:
        self._stirred[session] = None
        self._watcher()


class Throttle:
    """So many requests in each window of one second. A window opens with its first request."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._used = 0
        self.window_end = 0

    def admits(self, now: int) -> bool:
        if now >= self.window_end:
            self.window_end, self._used = now + SECOND, 0
        self._used += 1
        return self._used <= self._rate
