"""One user's session as the fuzzer plays it. Whatever it hears is checked on the way in."""

import re
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from nyxsim.fuzz.server.audit import Audit, Fault
from nyxsim.fuzz.server.links import Link
from nyxsim.fuzz.server.mutations import number_in, with_number
from nyxsim.fuzz.target import Coverage, Step, Traffic
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Field, Layout, Sender
from nyxsim.protocols.replay import Topic
from nyxsim.protocols.session import NO_REPLAY, Logon, LogonRefused, Role
from nyxsim.protocols.trading import News, Prompt, Refusal, Report, Translator
from nyxsim.protocols.wire import FramingError, Message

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
            except FramingError as error:
                raise Fault("malformed answer", str(error).partition(":")[0], str(error)) from None

    def hang_up(self) -> Iterator[tuple[Layout, bytes]]:
        """Waits for the gateway's own close, so that the next Logon does not find the user connected."""
        self.link.hang_up()
        yield from self.frames(lambda: False)
        self._stage.traffic.append((self._number, True, None))
        if not self.link.closed:
            raise Fault("hang", "the connection stays open after the client has left")


class User:
    def __init__(self, stage: Stage, name: str, fresh: bool) -> None:
        """One that is not `fresh` has a past, which is neither asked for nor checked."""
        self._stage, self._dialect, self.name = stage, stage.dialect, name
        self.audit = Audit()
        self.line: Line | None = None
        self.news: list[News] = []
        self._heard: dict[int, bytes] = {}
        self._first = self._next = 1 if fresh else 0
        """The numbers of its first message of this run, and of the one that is due. 0 while unknown."""
        self._last = self._sent = self._beats = self._answers = 0
        self._named: set[int] = set()
        self._welcomed = False

    def log_on(self, verbose: bool = False, cancel_on_disconnect: bool = False, rewind: int = 0) -> Line:
        """Raises LogonRefused."""
        self.leave()
        if self._first:
            self._next = max(self._first, self._last + 1 - rewind)
        logon = Logon(self.name, self._next - 1 if self._first else NO_REPLAY, cancel_on_disconnect, verbose)
        self.line = line = Line(self._stage)
        self._welcomed = False
        line.send(_logon_frame(self._dialect, logon))
        self._await(lambda: self._welcomed and (not self._first or self._next > self._last), "a Logon")
        return line

    def leave(self) -> None:
        if self.line:
            for each in self.line.hang_up():
                self._hear(*each)
            self.line = None

    def catch_up(self) -> None:
        """All that was said before the answer to a Test Request has been heard."""
        beats = self._beats
        (self.line or self.log_on()).send(self._dialect.test_request)
        self._await(lambda: self._beats > beats, "a Test Request")

    def request(self, requests: list[tuple[bytes, Step]], cut: int = 0) -> None:
        line, dialect = self.line or self.log_on(), self._dialect
        frames, owed, wanted = [], self._answers, []
        for given, notes in requests:
            frame, layout = given, dialect.wire.layout_of(given)
            self._stage.coverage["sent", layout.id if layout else "unknown"] += 1
            owed += 1
            if layout:
                frame, ids = self._prepare(layout, frame, notes)
                if notes.get("valid"):
                    wanted.append(ids)
                elif (topic := dialect.replay.kind(dialect.wire.decode(frame))[1]) is Topic.CANCEL_ALL:
                    owed -= 1  # With nothing to cancel, it may go unanswered.
                elif topic is Topic.REPLACE:
                    self.audit.doubt_all()
            frames.append(frame)
        self._named.clear()
        line.send(b"".join(frames), cut)
        named = self._named
        self._await(lambda: self._answers >= owed and not any(map(named.isdisjoint, wanted)), "a request")

    def _prepare(self, layout: Layout, frame: bytes, notes: Step) -> tuple[bytes, list[int]]:
        guide, fields = self._dialect.replay, layout.fields
        if Sender.CLIENT in layout.sender:
            self._sent += 1
            frame = with_number(frame, fields[guide.number], self._sent)
        ids = {each.name: number_in(frame, each) for each in id_fields(self._dialect, layout)}
        previous = ids.get(guide.original_id, 0)
        if terms := notes.get("terms"):
            self.audit.asked(ids[self._dialect.fuzz_guide.client_id], previous, terms)
        elif not notes.get("valid"):
            self.audit.doubt(list(ids.values()))
        if notes.get("order_of"):
            frame = with_number(frame, fields[guide.order_id], self.audit.order_ids.get(previous, 0))
        return frame, list(ids.values())

    def _await(self, done: Callable[[], object], what: str) -> None:
        assert self.line is not None
        for each in self.line.frames(done):
            self._hear(*each)
        if not done():
            kind = "connection dropped" if self.line.link.closed else "no answer"
            raise Fault(kind, f"after {what}", f"{self.name} waited in vain for the answer to {what}")

    def _hear(self, layout: Layout, frame: bytes) -> None:
        dialect = self._dialect
        role = dialect.role(layout)
        if self._welcomed == (role in (Role.LOGON, Role.LOGON_REJECT)):
            raise Fault("message out of turn", layout.id, frame.hex())
        if role is Role.APPLICATION:
            self._hear_numbered(layout, frame)
        elif role is Role.HEARTBEAT:
            self._beats += 1
        elif role is Role.LOGON:
            try:
                self._welcomed, self._sent = True, dialect.read_logon(frame).last_seq_num
            except LogonRefused as error:
                raise Fault("malformed answer", layout.id, error.text) from None
        elif role is Role.LOGON_REJECT:
            raise dialect.read_logon_reject(frame)
        elif self.line:
            self.line.send(dialect.heartbeat)

    def _hear_numbered(self, layout: Layout, frame: bytes) -> None:
        (number,) = self._dialect.seq_num_readers[layout](frame)
        if not self._first:
            self._first = self._next = number
        if number != self._next:
            raise Fault("sequence gap", "", f"{self.name} expected number {self._next}, and got {number}")
        self._next += 1
        if number <= self._last:
            self._stage.coverage["states", "replayed"] += 1
            if frame != self._heard[number]:
                raise Fault("replay differs", "", f"was {self._heard[number].hex()}\nnow {frame.hex()}")
            return
        self._heard[number], self._last = frame, number
        try:
            message = Message(layout, layout.decode(frame))
            news = self._stage.translator.read(message)
            kind, _ = self._dialect.replay.kind(message)
        except (KeyError, ValueError) as error:
            raise Fault("malformed answer", layout.id, f"{error!a} in {frame.hex()}") from None
        self._answers += 1
        self._named.update([message.fields[each.name] for each in id_fields(self._dialect, layout)])
        self._stage.coverage["received", kind] += 1
        if news:
            self.news.append(news)
            self._note(news, message)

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


@lru_cache(maxsize=4096)
def _logon_frame(dialect: Dialect, logon: Logon) -> bytes:
    return dialect.write_logon(logon)


@lru_cache(maxsize=4096)
def id_fields(dialect: Dialect, layout: Layout) -> list[Field]:
    return [each for name, each in layout.fields.items() if name in dialect.replay.client_ids and each.bounds]


def _reason(text: str) -> str:
    """Without the value that it quotes, so that there are few."""
    return _QUOTED_VALUE.sub("", text)
