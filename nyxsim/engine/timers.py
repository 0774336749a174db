"""The core's only notion of time: nanoseconds since the Unix epoch, handed in from outside."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from heapq import heappop, heappush
from itertools import count

SECOND = 10**9
DAY = 86_400 * SECOND
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def duration(seconds: float | Decimal | str) -> int:
    return round(Decimal(str(seconds)) * SECOND)


def to_datetime(time: int) -> datetime:
    return _EPOCH + timedelta(microseconds=time // 1000)


def from_datetime(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


class Timers:
    """Actions that wait for a time. There is no cancelling: an action checks that it still applies."""

    def __init__(self, now: int) -> None:
        self._set(now)
        self.target = now
        """Where the present move of the clock will end. It differs from `now` only inside an action."""
        self._waiting: list[tuple[int, int, Callable[[], None]]] = []
        self._turns = count()

    @property
    def next_due(self) -> int | None:
        return self._waiting[0][0] if self._waiting else None

    def at(self, time: int, action: Callable[[], None]) -> None:
        heappush(self._waiting, (time, next(self._turns), action))

    def advance(self, now: int) -> None:
        """Move to `now`, running what falls due in order, each at its own time. Time never runs back."""
        if now < self.now:
            now = self.now
        self.target = now
        waiting = self._waiting
        while waiting and waiting[0][0] <= now:
            due, _, action = heappop(waiting)
            self._set(max(self.now, due))
            action()
        self._set(now)

    def _set(self, now: int) -> None:
        """Every report has the time, so the forms that the dialects use are worked out once for each move."""
        self.now = now
        self.second = now // SECOND
        self.microsecond_of_day = now % DAY // 1000
