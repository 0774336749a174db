"""What a dialect supplies. It translates, and the engine decides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import ClassVar, Protocol

from nyxsim.engine.book import Book
from nyxsim.engine.engine import Engine
from nyxsim.engine.orders import Participant
from nyxsim.protocols.fuzzing import FuzzGuide
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.replay import ReplayGuide
from nyxsim.protocols.session import Logon, LogonRefused, Outbox, Role
from nyxsim.protocols.trading import Translator
from nyxsim.protocols.wire import Wire


class Preferences(Protocol):
    """The settings of a user that shape its messages. None leaves the choice to the dialect."""

    @property
    def pending_acks(self) -> bool | None: ...

    @property
    def debit_is_positive(self) -> bool: ...


class Gateway(ABC):
    """One user's translator: its frames become commands, and its events become frames in its outbox."""

    participant: Participant
    handlers: dict[Layout | None, Callable[[bytes], None]]
    """A handler for each request that the dialect takes."""

    @abstractmethod
    def log_on(self, logon: Logon) -> None:
        """Report from now on as this Logon asks."""

    @abstractmethod
    def refuse_type(self, frame: bytes) -> None:
        """Answer a well-framed message that has no handler, or raise FramingError to end the connection."""

    @abstractmethod
    def reject_order(self, layout: Layout, frame: bytes, code: int, text: str) -> bool:
        """Reject a request unseen by the engine if it is a new order, and say whether it was one."""

    def phase_changed(self, books: Sequence[Book]) -> None:  # noqa: B027
        """Tell a connected user, if the dialect has a message for that."""

    def went_out(self, start: int, stop: int) -> None:  # noqa: B027
        """This slice of the outbox has been sent. A dialect that marks what it sends again does so now."""

    def disconnected(self) -> None:  # noqa: B027
        """Withdraw whatever stands only while the user is connected. Not called when the exchange stops."""


class Dialect(ABC):
    name: ClassVar[str]
    port: ClassVar[int]
    markets: ClassVar[tuple[str, ...]]
    standard_wire: ClassVar[Wire]
    logon_start_size: ClassVar[int] = 1
    """How many of its first bytes tell a Logon from every other message."""
    session_roles: ClassVar[Mapping[str, Role]]
    """By layout id. Every other message is an application message."""
    stored_types: ClassVar[Mapping[str, type]]
    """The types of its tickets and its Logon extras, by the names that they have in a state folder."""

    replay_guide: ClassVar[type[ReplayGuide]]
    fuzz_guide: ClassVar[type[FuzzGuide]]

    def __init__(self, wire: Wire | None = None) -> None:
        """`wire` is for layouts that the user has overridden."""
        self.wire = wire or self.standard_wire
        layouts = {role: self.wire[id] for id, role in self.session_roles.items()}
        self.heartbeat = layouts[Role.HEARTBEAT].encode({})
        self.test_request = layouts[Role.TEST_REQUEST].encode({})
        self.logon_start = layouts[Role.LOGON].encode({})[: self.logon_start_size]
        self.seq_num_readers = {
            layout: layout.reader("SeqNum")
            for layout in self.wire.layouts.values()
            if self.role(layout) is Role.APPLICATION
        }

    @cached_property
    def replay(self) -> ReplayGuide:
        return self.replay_guide(self.translator())

    def role(self, layout: Layout | None) -> Role:
        return self.session_roles.get(layout.id, Role.APPLICATION) if layout else Role.APPLICATION

    def in_sequence(self, number: int, expected: int) -> bool:
        """Whether strict numbering takes a request with this SeqNum."""
        return number == expected

    @abstractmethod
    def read_logon(self, frame: bytes) -> Logon:
        """Raises LogonRefused for one that asks for what the dialect does not have."""

    @abstractmethod
    def write_logon(self, logon: Logon) -> bytes: ...

    @abstractmethod
    def read_logon_reject(self, frame: bytes) -> LogonRefused: ...

    @abstractmethod
    def write_logon_reject(self, refused: LogonRefused, last_received: int, last_sent: int) -> bytes: ...

    @abstractmethod
    def gateway(self, engine: Engine, user: str, outbox: Outbox, preferences: Preferences) -> Gateway: ...

    @abstractmethod
    def translator(self) -> Translator:
        """The client's side."""
