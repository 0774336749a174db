"""WAR-14: how well an issuer has quoted one instrument."""

from dataclasses import dataclass
from typing import NamedTuple


class Presence(NamedTuple):
    """The state of the quote, for as long as nothing changes."""

    open: bool = False
    """Whether the instrument is in its trading hours, reserved or not. No other time counts."""
    present: bool = False
    spread: int | None = None
    """None when one-sided."""
    size: float = 0
    """The mean of its sides."""


@dataclass(slots=True)
class Indicators:
    """Times are in nanoseconds, and run to `since`."""

    since: int
    state: Presence
    open_time: int = 0
    present_time: int = 0
    one_sided_time: int = 0
    reservations: int = 0
    requests: int = 0
    answers: int = 0
    answer_time: int = 0
    _spread_time: int = 0
    _size_time: float = 0

    def update(self, now: int, state: Presence | None = None) -> None:
        """Count the time up to `now` in the old state, then adopt the new one if there is one."""
        old, elapsed = self.state, now - self.since
        self.since, self.state = now, state or old
        if not old.open:
            return
        self.open_time += elapsed
        if old.present:
            self.present_time += elapsed
            self._size_time += old.size * elapsed
            if old.spread is None:
                self.one_sided_time += elapsed
            else:
                self._spread_time += old.spread * elapsed

    @property
    def share_present(self) -> float | None:
        return self.present_time / self.open_time if self.open_time else None

    @property
    def mean_spread(self) -> int | None:
        """Over the time that it was two-sided."""
        two_sided = self.present_time - self.one_sided_time
        return self._spread_time // two_sided if two_sided else None

    @property
    def mean_size(self) -> float | None:
        return self._size_time / self.present_time if self.present_time else None

    @property
    def mean_answer_time(self) -> int | None:
        return self.answer_time // self.answers if self.answers else None
