"""What lies between a connection's output and its socket while the user has faults."""

from collections import deque
from collections.abc import Callable, Iterable
from itertools import takewhile

from nyxsim.engine.timers import SECOND, Timers, duration
from nyxsim.exchange.faults import Course


class FaultyLine:
    """It is given each frame at the moment it is made, so nothing depends on when bytes are taken."""

    def __init__(
        self,
        course: Course,
        timers: Timers,
        real_time: bool,
        stir: Callable[[], None],
        cut: Callable[[], None],
        owed: Iterable[bytes],
    ) -> None:
        """`stir` is told of bytes to take, and `cut` that the connection must end. `owed` passes unharmed."""
        self.course = course
        self._timers = timers
        self._real_time = real_time
        self._stir = stir
        self._cut = cut
        self._waiting: deque[tuple[int, bytes | None]] = deque()
        self._ready: deque[bytes] = deque(owed)
        self._fresh = 0
        self._free_at = 0
        self._asleep = False
        """Until a timer rings, or for good once the interruption is at the head of the queue."""
        if course.interrupts_now():
            self._waiting.append((0, None))

    @property
    def backlog(self) -> int:
        return min(len(self._waiting) + len(self._ready), self._fresh)

    def carry(self, frames: Iterable[bytes], *, replay: bool = False) -> None:
        for frame in frames:
            due = self._timers.now + self.course.delay()
            self._waiting.extend((due, piece) for piece in self.course.pieces(frame))
            self._fresh += not replay
        if not self._asleep:
            self._move()

    def take(self, most: int) -> bytes:
        """A slice is a write of its own."""
        count = min(1 if self.course.faults.slice_bytes else most, len(self._ready))
        return b"".join([self._ready.popleft() for _ in range(count)])

    def drain(self, *, past_interruption: bool) -> bytes:
        """All that it holds, at once."""
        held = [*self._ready, *(piece for _, piece in self._waiting)]
        self._ready.clear()
        self._waiting.clear()
        return b"".join(filter(None, held if past_interruption else takewhile(bool, held)))

    def _move(self) -> None:
        faults, waiting, timers = self.course.faults, self._waiting, self._timers
        self._asleep = False
        while waiting:
            due, data = waiting[0]
            if data is None:
                if faults.stall_seconds is None:
                    self._asleep = True
                    if faults.interrupt != "stall":
                        self._cut()
                    return
                self._free_at = timers.now + duration(faults.stall_seconds)
                waiting.popleft()
                continue
            piece = data[: faults.slice_bytes]
            arrival = max(due, self._free_at)
            if faults.bytes_per_second:
                arrival += len(piece) * SECOND // faults.bytes_per_second
            if arrival > timers.now:
                self._asleep = True
                timers.at(arrival, self._move)
                return
            waiting.popleft()
            if len(piece) < len(data):
                waiting.appendleft((due, data[len(piece) :]))
            self._ready.append(piece)
            self._stir()
            self._free_at = arrival
            if faults.slice_bytes:
                # A real clock is read late, and slices that fell due together would leave together.
                self._free_at = (timers.target if self._real_time else arrival) + duration(
                    faults.slice_seconds
                )
