"""One user's session as the fuzzer plays it. Whatever it hears is checked on the way in."""

import re
import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from nyxsim.fuzz.server.audit import Audit, Fault
from nyxsim.fuzz.server.links import Link
from nyxsim.fuzz.target import Coverage, Step, Traffic
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Layout, Sender
from nyxsim.protocols.session import Logon
from nyxsim.protocols.trading import News, Prompt, Refusal, Report, Translator
from nyxsim.protocols.wire import FramingError, Message
from nyxsim.textfile import InputError

_QUOTED_VALUE = re.compile(r"""(?<=.{7}) (\(unfilled|-?[0-9'"]).*""", re.DOTALL)


@dataclass(slots=True)
class Stage:
    """What the users of one run share."""

    dialect: Dialect
    translator: Translator
    connect: Callable[[], Link]
    seconds: float
    """How long an answer may take."""
    coverage: Coverage = field(default_factory=Counter)
    traffic: list[tuple[int, bool, bytes | None]] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)

    def conversation(self) -> list[Traffic]:
        return [
            Traffic(number, inbound, data or b"", "close" if data is None else "data", index * 1000)
            for index, (number, inbound, data) in enumerate(self.traffic)
        ]


class Line:
    """A connection whose traffic is kept, and whose answers must be well formed."""

    def __init__(self, stage: Stage) -> None:
        self._stage, self.link = stage, stage.connect()
        stage.links.append(self.link)
        self._number, self._framer = len(stage.links), stage.dialect.wire.framer()

    def send(self, data: bytes, cut: int = 0) -> None:
        for part, more in ((data[:cut], True), (data[cut:], False)):
            if part:
                self._stage.traffic.append((self._number, True, part))
                self.link.send(part, more)

    def frames(self, done: Callable[[], object]) -> Iterator[tuple[Layout, bytes]]:
        """Until `done`, the end of the connection or the deadline."""
        deadline = time.monotonic() + self._stage.seconds
        while not done() and (left := deadline - time.monotonic()) > 0 and (data := self.link.read(left)):
            self._stage.traffic.append((self._number, False, data))
            self._framer.feed(data)
            try:
                for layout, frame in self._framer.frames():
                    if layout is None or layout.sender is Sender.CLIENT:
                        raise Fault("malformed answer", "not a type that an exchange sends", frame.hex())
                    yield layout, frame
                if getattr(self._framer, "garbled", 0):
                    raise Fault("malformed answer", "garbled", ascii(data))
            except FramingError as error:
                raise Fault("malformed answer", str(error).partition(":")[0], str(error)) from None

    def hang_up(self) -> Iterator[tuple[Layout, bytes]]:
        """Waits for the gateway's own close, so that the next Logon does not find the user connected."""
        self.link.hang_up()
        yield from self.frames(lambda: False)
        self._stage.traffic.append((self._number, True, None))
        if not self.link.closed:
            raise Fault("hang", "the connection stays open after the client has left")


class User(ABC):
    def __init__(self, stage: Stage, name: str) -> None:
        self._stage, self._dialect, self.name = stage, stage.dialect, name
        self._guide = stage.dialect.fuzz_guide()
        self.audit = Audit()
        self.line: Line | None = None
        self.news: list[News] = []

    @abstractmethod
    def log_on(self, verbose: bool = False, cancel_on_disconnect: bool = False, rewind: int = 0) -> Line:
        """It hears again the last `rewind` messages. Raises LogonRefused."""

    @abstractmethod
    def catch_up(self) -> None:
        """All that was said before the answer to a Test Request has been heard."""

    @abstractmethod
    def request(self, requests: list[tuple[bytes, Step]], cut: int = 0) -> None: ...

    @abstractmethod
    def _hear(self, layout: Layout, frame: bytes) -> None: ...

    @abstractmethod
    def _kind(self, message: Message) -> str: ...

    def try_session(self, name: str, pick: int, frame: bytes, notes: Step) -> None:
        """`frame` is a valid order, for a trial that needs one."""
        raise InputError(f"{self._dialect.name} has no step {name!a:.40}")

    def second_logon(self) -> bytes:
        return self._dialect.write_logon(Logon(self.name))

    def leave(self) -> None:
        if self.line:
            for each in self.line.hang_up():
                self._hear(*each)
            self.line = None

    def _await(self, done: Callable[[], object], what: str) -> None:
        assert self.line is not None
        for each in self.line.frames(done):
            self._hear(*each)
        if not done():
            kind = "connection dropped" if self.line.link.closed else "no answer"
            raise Fault(kind, f"after {what}", f"{self.name} waited in vain for the answer to {what}")

    def _digest(self, layout: Layout, frame: bytes) -> Message:
        """A message that has not been heard before."""
        try:
            message = self._dialect.wire.message(layout, frame)
            news = self._stage.translator.read(message)
            kind = self._kind(message)
        except (KeyError, ValueError) as error:
            raise Fault("malformed answer", layout.id, f"{error!a} in {frame.hex()}") from None
        self._stage.coverage["received", kind] += 1
        if news:
            self.news.append(news)
            self._note(news, message)
        return message

    def _note(self, news: News, message: Message) -> None:
        coverage = self._stage.coverage
        if isinstance(news, Report):
            self.audit.heard(news, message)
            if news.fill:
                leg = "" if news.leg is None else "leg "
                coverage["states", f"{leg}fill {news.fill.liquidity or 'crossed'}"] += 1
            elif news.blind:
                coverage["states", "blind"] += 1
        elif isinstance(news, Refusal):
            coverage["refusal reasons", _reason(news.text)] += 1
        elif isinstance(news, Prompt):
            coverage["states", "quote asked for" if news.reason else "request for execution"] += 1


def _reason(text: str) -> str:
    """Without the value that it quotes, so that there are few."""
    return _QUOTED_VALUE.sub("", text)
