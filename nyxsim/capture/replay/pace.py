"""Keeping to a capture's own timing."""

import time

from nyxsim.engine.timers import SECOND


class Pace:
    def __init__(self, speed: float | None) -> None:
        """With no `speed` nothing ever waits."""
        self._speed = speed
        self._start: tuple[int, float] | None = None

    def delay(self, recorded: int) -> float:
        """The seconds until what was recorded at this time is due."""
        if not self._speed or not recorded:
            return 0
        self._start = first, began = self._start or (recorded, time.monotonic())
        return max(began + (recorded - first) / SECOND / self._speed - time.monotonic(), 0)
