"""What one connection has still to send."""

from collections import deque
from collections.abc import Callable


class Output:
    """A place in the user's numbered messages, and the session messages that go between them."""

    __slots__ = ("_between", "_cursor", "_frames", "_replayed", "_stop", "_went_out")

    def __init__(self) -> None:
        self._frames: list[bytes] = []
        self._cursor = 0
        self._replayed = 0
        self._stop: int | None = None
        self._between: deque[tuple[int, bytes]] = deque()
        self._went_out: Callable[[int, int], None] | None = None

    @property
    def backlog(self) -> int:
        """Messages waiting. A replay does not count: the client has only just asked for it."""
        return max(len(self._frames) - max(self._cursor, self._replayed), 0) + len(self._between)

    def follow(
        self, frames: list[bytes], last_seen: int, went_out: Callable[[int, int], None] | None = None
    ) -> None:
        """`went_out` is told of each slice of `frames` once this has its own copy to send."""
        self._went_out = went_out
        self._frames, self._cursor, self._replayed = frames, last_seen, len(frames)

    def insert(self, frame: bytes) -> None:
        """Send a session message after every numbered one so far."""
        self._between.append((len(self._frames), frame))

    def put_back(self, data: bytes) -> None:
        """Send these bytes before all else."""
        if data:
            self._between.appendleft((self._cursor, data))

    def pause(self) -> None:
        """Hold back all that has not been taken, but for session messages that are due before it."""
        self._stop = self._cursor

    def resume(self) -> None:
        self._stop = None

    def finish(self) -> None:
        """Whatever is numbered from now on waits for the next logon.

        What is still owed is copied, since the user's own list is emptied when the day ends.
        """
        start = self._cursor
        self._frames = self._frames[start : self._stop]
        if self._went_out:
            self._went_out(start, start + len(self._frames))
            self._went_out = None
        self._between = deque((position - start, frame) for position, frame in self._between)
        self._cursor, self._replayed, self._stop = 0, self._replayed - start, len(self._frames)

    def abandon(self) -> None:
        self._between.clear()
        self.pause()

    def take(self, most: int) -> bytes:
        """The next bytes to send, of at most `most` numbered messages. Empty when there are none."""
        return b"".join(self.take_frames(most))

    def take_frames(self, most: int = 2**31) -> list[bytes]:
        frames, between, start = self._frames, self._between, self._cursor
        self._cursor = stop = min(len(frames) if self._stop is None else self._stop, start + most)
        first, parts = start, []
        while between and between[0][0] <= stop:
            position, frame = between.popleft()
            position = max(position, start)
            parts += frames[start:position]
            parts.append(frame)
            start = position
        taken = parts + frames[start:stop] if parts else frames[start:stop]
        if self._went_out and first < stop:
            self._went_out(first, stop)
        return taken
