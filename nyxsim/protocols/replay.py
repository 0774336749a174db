"""What replay must know of a dialect to play a session that some other exchange answered."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import Enum, auto
from typing import ClassVar, NamedTuple

from nyxsim.protocols.session import Logon
from nyxsim.protocols.trading import Details, Fill, Instructions, Report, Request, Translator, Verb
from nyxsim.protocols.wire import Message


class Topic(Enum):
    """What a request asks for, or what kind of request an answer belongs to."""

    ENTER = auto()
    REPLACE = auto()
    CANCEL = auto()
    CANCEL_ALL = auto()
    OTHER = auto()
    FILL = auto()
    REFUSAL = auto()
    """It may answer any request."""
    NEWS = auto()
    """It answers no request."""


class Listing(NamedTuple):
    """Where an order trades, as a client would name it."""

    symbol: str
    instructions: Instructions


class Voice:
    """One end of one connection. Where a frame does not depend on its connection, it changes nothing."""

    def __init__(self, heartbeat: bytes) -> None:
        self._heartbeat = heartbeat

    def greeted(self, logon: bytes, earlier: "Voice | None") -> None:
        """This is the exchange's end. `earlier` spoke on the user's last connection."""

    def said(self, frame: bytes, now: int) -> bytes:
        """The frame as it goes out next."""
        return frame

    def reply(self, message: Message, now: int) -> bytes:
        """What a Test Request or a message of upkeep calls for, ready to send."""
        return self._heartbeat

    def is_echo(self, heartbeat: bytes) -> bool:
        """Whether it answers a Test Request."""
        return True


class ReplayGuide(ABC):
    """Ids are given by field, each with the name of the series that it belongs to."""

    times: ClassVar[frozenset[str]]
    numbers: ClassVar[frozenset[str]]
    """Fields that count the session's messages."""
    exchange_ids: ClassVar[Mapping[str, str]]
    client_ids: ClassVar[Mapping[str, str]]
    number: ClassVar[str] = "SeqNum"
    client_order_ids: ClassVar[tuple[str, ...]] = ("ClOrdID", "OrigClOrdID")
    original_id: ClassVar[str] = "OrigClOrdID"
    order_id: ClassVar[str] = "OrderID"
    keeps_numbers: ClassVar[bool] = True
    """False if heartbeats are numbered too, so that no playing can repeat the recorded numbers."""
    voice: ClassVar[type[Voice]] = Voice

    def __init__(self, translator: Translator) -> None:
        self._translator = translator
        self.passed_over = frozenset({*self.times, *self.numbers, *self.exchange_ids})

    @abstractmethod
    def kind(self, message: Message) -> tuple[str, Topic]:
        """Its type, told more finely where one type carries many events, and its topic."""

    @abstractmethod
    def is_verbose(self, answer: Message) -> bool:
        """Whether it shows that the Logon asked for the long reports."""

    @abstractmethod
    def listing(self, request: Message) -> Listing | None:
        """None if the request names no single instrument."""

    def number_of(self, message: Message) -> int:
        """0 if it has none that replay can go by."""
        return int(message.fields.get(self.number, 0)) if self.keeps_numbers else 0

    def is_upkeep(self, message: Message, inbound: bool) -> bool:
        """Whether it only mends or ends the session, which whoever plays does for itself."""
        return False

    def is_resent(self, message: Message) -> bool:
        """Whether it says itself that it may have been sent before."""
        return False

    def resumes(self, logon: bytes) -> bool:
        """Whether its own number shows that the client has been connected before."""
        return False

    def supplied(self, logon: Logon) -> Logon:
        """The Logon to send where the capture has none."""
        return logon

    def fill(self, answer: Message) -> Fill | None:
        try:
            news = self._translator.read(answer)
        except (KeyError, ValueError):
            return None
        return news.fill if isinstance(news, Report) else None

    def counter_order(self, details: Details, number: int, user: str) -> bytes:
        """An order whose client id is its message's number."""
        return self._translator.write(Request(Verb.ENTER, number, details), number, user)

    def counter_cancel(self, client_id: int, number: int, user: str) -> bytes:
        return self._translator.write(Request(Verb.CANCEL, client_id, None), number, user)
