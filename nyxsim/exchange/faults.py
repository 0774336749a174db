"""Which users have faults, and how far each has come through them."""

from __future__ import annotations

from random import Random
from typing import TYPE_CHECKING

from nyxsim.engine.timers import duration
from nyxsim.exchange.fault_settings import Faults

if TYPE_CHECKING:
    from nyxsim.exchange.connection import Connection
    from nyxsim.exchange.settings import Settings


class Course:
    """One user's faults on one dialect. It outlives connections, so a counted fault happens once."""

    def __init__(self, faults: Faults, seed: str) -> None:
        self.faults = faults
        self.rejects_left = faults.reject_orders
        self._latency, self._jitter = duration(faults.latency_seconds), duration(faults.jitter_seconds)
        self._messages = 0
        self._bytes = 0
        self._interrupted = faults.interrupt is None
        # One for each fault, so that adding a fault does not move the others.
        self._dice = {use: Random(f"{seed} {use}") for use in ("jitter", "drop", "repeat", "corrupt", "byte")}

    def delay(self) -> int:
        return self._latency + int(self._dice["jitter"].random() * self._jitter)

    def interrupts_now(self) -> bool:
        """True once."""
        faults = self.faults
        if self._interrupted:
            return False
        self._interrupted = self._messages >= (faults.after_messages or 0) and self._bytes >= (
            faults.after_bytes or 0
        )
        return self._interrupted

    def pieces(self, frame: bytes) -> list[bytes | None]:
        """What is sent for the next message. None marks the place of the interruption."""
        faults = self.faults
        self._messages += 1
        dropped = self._strikes("drop", faults.drop_message, faults.drop_probability)
        repeated = self._strikes("repeat", faults.repeat_message, faults.repeat_probability)
        if self._strikes("corrupt", faults.corrupt_message, faults.corrupt_probability):
            frame = self._corrupted(frame)
        data = b"" if dropped else frame * (1 + repeated)
        place = len(data) if faults.after_bytes is None else faults.after_bytes - self._bytes
        self._bytes += len(data)
        pieces = [data[:place], None, data[place:]] if self.interrupts_now() else [data]
        return [piece for piece in pieces if piece != b""]

    def _strikes(self, use: str, number: int | None, probability: float) -> bool:
        return self._dice[use].random() < probability or number == self._messages

    def _corrupted(self, frame: bytes) -> bytes:
        # Only `random` is promised to give the same numbers in every version of Python.
        draw, spoiled = self._dice["byte"].random, bytearray(frame)
        spoiled[int(draw() * len(frame))] ^= 1 + int(draw() * 255)
        return bytes(spoiled)


class FaultBoard:
    def __init__(self, settings: Settings) -> None:
        self.by_user = {
            name: user.faults
            for name, user in settings.users.items()
            if user.faults and user.faults != Faults()
        }
        self.doomed: set[Connection] = set()
        """Those that a fault will end. While there are any, `settle` follows every user's every request."""
        self.due: list[Connection] = []
        """Those whose end has come in the middle of a command, where no order may be cancelled."""
        self._seed = settings.seed
        self._courses: dict[str, dict[str, Course]] = {}

    def assign(self, user: str, faults: Faults) -> None:
        self._courses.pop(user, None)
        self.by_user.pop(user, None)
        if faults != Faults():
            self.by_user[user] = faults

    def course(self, dialect: str, user: str) -> Course | None:
        if (faults := self.by_user.get(user)) is None:
            return None
        courses = self._courses.setdefault(user, {})
        if dialect not in courses:
            courses[dialect] = Course(faults, f"{self._seed} {user} {dialect}")
        return courses[dialect]

    def settle(self) -> None:
        while self.due:
            self.due.pop(0).interrupt()
