"""The session rules that the binary dialects share, as tables for both ends of a connection."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

NO_REPLAY = -1
"""As LastSeqNum in a Logon: replay nothing, and carry on numbering."""


class Role(Enum):
    """What a message is to the session. Only application messages are numbered."""

    LOGON = auto()
    LOGON_REJECT = auto()
    HEARTBEAT = auto()
    TEST_REQUEST = auto()
    APPLICATION = auto()


class State(Enum):
    AWAITING_LOGON = auto()
    ACTIVE = auto()
    CLOSED = auto()


class Action(Enum):
    LOG_ON = auto()
    GIVE_UP = auto()
    SEND_HEARTBEAT = auto()
    NOTE_HEARTBEAT = auto()
    DELIVER = auto()


_WHILE_ACTIVE = {
    (State.ACTIVE, Role.HEARTBEAT): Action.NOTE_HEARTBEAT,
    (State.ACTIVE, Role.TEST_REQUEST): Action.SEND_HEARTBEAT,
    (State.ACTIVE, Role.APPLICATION): Action.DELIVER,
}

# A pair that is not listed is out of turn, and ends the connection.
EXCHANGE_RULES = {
    (State.AWAITING_LOGON, Role.LOGON): Action.LOG_ON,
    (State.ACTIVE, Role.LOGON_REJECT): Action.DELIVER,  # To be refused, as any exchange's message is.
    **_WHILE_ACTIVE,
}
CLIENT_RULES = {
    (State.AWAITING_LOGON, Role.LOGON): Action.LOG_ON,
    (State.AWAITING_LOGON, Role.LOGON_REJECT): Action.GIVE_UP,
    **_WHILE_ACTIVE,
}


class LogonRefusal(Enum):
    """The value is the reject code, which is the same in every binary dialect."""

    UNAVAILABLE = 1
    BAD_SEQUENCE_NUMBER = 2
    ALREADY_CONNECTED = 3
    DISABLED = 4
    WRONG_PORT = 5


class LogonRefused(Exception):
    def __init__(self, refusal: LogonRefusal, text: str) -> None:
        super().__init__(text)
        self.refusal = refusal
        self.text = text


@dataclass(frozen=True, slots=True)
class Logon:
    """A Logon in either direction."""

    user: str
    last_seq_num: int = 0
    """The last number that its sender has received from the other end."""
    cancel_on_disconnect: bool = False
    verbose: bool = False
    """The dialect's long reports instead of its short ones."""
    extras: Any = None
    """Whatever else the dialect keeps from a Logon."""


class Outbox:
    """Every application message sent to one user today. Message N is `frames[N - 1]`.

    A connection only holds a place in this list. So a replay is byte for byte, nothing can overtake it,
    and what is sent while the user is away waits here.
    """

    def __init__(self, stirred: dict[Any, None]) -> None:
        self.frames: list[bytes] = []
        self._stirred = stirred

    def send(self, frame: bytes) -> None:
        """Add a frame, whose number must be `len(frames) + 1`."""
        self.frames.append(frame)
        self._stirred[self] = None
