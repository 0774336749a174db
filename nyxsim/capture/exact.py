"""Play one of our own recordings again, with no sockets, so that every byte comes out the same."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import ValidationError

from nyxsim.capture.items import CaptureError, Data, Gap, Problem, Remark, StreamItem
from nyxsim.capture.messages import RECORDING_VERSION
from nyxsim.capture.writing import ENTERPRISE_NUMBER
from nyxsim.exchange import Connection, Exchange, Operator, OperatorError, Settings
from nyxsim.exchange.settings_file import explain
from nyxsim.garbage import short_pauses
from nyxsim.protocols.dialect import Dialect

__all__ = ["Answers", "Step", "play"]

_TAKE = 8192
_RESTORED = (
    "the recording began on a restored state, which it does not hold. "
    "It is played on a fresh venue, so it cannot be exact"
)


class Header(NamedTuple):
    settings: Settings
    time: int
    restored: bool
    """The venue came from a state folder, and was not fresh."""


class Request(NamedTuple):
    stream: int
    dialect: Dialect
    data: bytes
    """One read of the socket: any number of frames, and parts of frames."""


class Answers(NamedTuple):
    """What one stream was sent in a step. Both are whole frames, unless the file is cut short in them."""

    stream: int
    dialect: Dialect
    recorded: bytes
    today: bytes


@dataclass(slots=True)
class Step:
    """One thing that happened to the exchange, and all that it sent before the next."""

    time: int
    cause: str
    """In words that are safe for a terminal."""
    request: Request | None = None
    answers: list[Answers] = field(default_factory=list)
    refusal: str = ""
    """Why a control action that was carried out then is refused today."""

    @property
    def same(self) -> bool:
        return not self.refusal and all(each.recorded == each.today for each in self.answers)


def read_header(item: StreamItem) -> Header | None:
    """What a recording's first item says, or None if it is not the start of one of ours."""
    note = read_note(item)
    if note is None or "nyxsim" not in note:
        return None
    if note["nyxsim"] != RECORDING_VERSION:
        raise CaptureError(
            f"the recording has format version {note['nyxsim']!a:.20}, and this nyxsim reads "
            f"version {RECORDING_VERSION}: use a newer nyxsim"
        )
    try:
        return Header(Settings.model_validate(note["settings"]), _time(note), bool(note["restored"]))
    except ValidationError as error:
        raise CaptureError(f"the recording's settings cannot be used: {explain(error)}") from None
    except (KeyError, ValueError) as error:
        raise _damaged(error) from None


def play(items: Iterable[StreamItem]) -> Iterator[Step | Problem]:
    """Every step in order, lazily, and each warning. `items` is all that `read_streams` gives."""
    items = iter(items)
    first = next(items, None)
    header = None if first is None else read_header(first)
    if header is None:
        raise CaptureError("this is not a recording made by `nyxsim serve --record`")
    if header.restored:
        yield Problem("", _RESTORED)
    with short_pauses():
        yield from _steps(_Player(header), items)


def _steps(player: "_Player", items: Iterator[StreamItem]) -> Iterator[Step | Problem]:
    for item in items:
        step = None
        if isinstance(item, Data):
            step = player.data(item)
        elif isinstance(item, Problem):
            yield item
        elif isinstance(item, Gap):
            raise CaptureError(f"packet {item.packet}: the recording lacks {item.size} bytes before it")
        elif (note := read_note(item)) is not None:
            step = player.event(note)
        if step:
            yield step
    yield player.last_step()


@dataclass(slots=True, eq=False)
class _Line:
    """A connection, and what it has been sent in the present step."""

    stream: int
    connection: Connection
    held: bool = False
    """Its socket took no more, so it is sent only as much as the recording shows."""
    recorded: bytearray = field(default_factory=bytearray)
    today: bytearray = field(default_factory=bytearray)

    def catch_up(self) -> None:
        while len(self.today) < len(self.recorded) and (data := self.connection.take(_TAKE)):
            self.today += data


class _Player:
    """Each input ends the step before it, which is what `data` and `event` return."""

    def __init__(self, header: Header) -> None:
        self._exchange = Exchange(header.settings, header.time)
        self._control = Operator(self._exchange)
        self._real_time = header.settings.clock == "real"
        self._step = Step(header.time, "the exchange starts")
        self._lines: dict[int, _Line] = {}
        self._by_connection: dict[Connection, _Line] = {}
        self._busy: dict[_Line, None] = {}
        self._read_size = 0
        self._read = bytearray()

    def data(self, item: Data) -> Step | None:
        line = self._lines.get(item.stream)
        if line is None:
            raise CaptureError(f"packet {item.packet} is of no connection that the recording opened")
        if item.end:
            line.recorded += item.data
            self._busy[line] = None
            return None
        data = item.data
        if self._read_size:
            self._read += data
            if len(self._read) < self._read_size:
                return None
            data, self._read_size = bytes(self._read), 0
            self._read.clear()
        done = self._begin(item.time, f"stream {line.stream} sends")
        self._step.request = Request(line.stream, line.connection.dialect, data)
        line.connection.receive(data)
        return done

    def event(self, note: dict[str, Any]) -> Step | None:
        if "nyxsim" in note:
            raise CaptureError("the file holds more than one recording: play each by itself")
        try:
            self._check(note)
        except (KeyError, ValueError, TypeError) as error:
            raise _damaged(error) from None
        exchange, kind, time = self._exchange, note["event"], note["time"]
        done = None
        match kind:
            case "clock":
                done = self._begin(time, "the clock moves", move=False)
                exchange.advance(time)
            case "control":
                done = self._begin(time, f"control {note['name']!a} {json.dumps(note['arguments'])}")
                try:
                    self._control.perform(note["name"], note["arguments"])
                except OperatorError as error:
                    self._step.refusal = ascii(str(error))[1:-1]
            case "stop":
                done = self._begin(time, "the exchange stops")
                for connection in list(exchange.connections.values()):
                    connection.suspend("the exchange is stopping")
            case "open":
                done = self._begin(time, f"stream {note['stream']} connects")
                line = _Line(note["stream"], exchange.connect(note["dialect"]))
                self._lines[line.stream] = self._by_connection[line.connection] = line
            case "read":
                self._read_size = note["size"]
            case _:
                done = self._socket_event(kind, time, self._lines[note["stream"]])
        return done

    def last_step(self) -> Step:
        """The recorder may have been killed before it had written all of this step's answers."""
        for line in self._busy:
            line.catch_up()
            del line.today[len(line.recorded) :]
        return self._settle()

    def _check(self, note: dict[str, Any]) -> None:
        _time(note)
        kind = note["event"]
        if kind not in _EVENTS:
            raise CaptureError(f"the recording has an event {kind!a:.40} that needs a newer nyxsim")
        for key, expected in _EVENTS[kind].items():
            if not isinstance(note[key], expected):
                raise KeyError(key)
        if kind == "open":
            if note["dialect"] not in self._exchange.dialects:
                raise CaptureError(f"the recording's dialect {note['dialect']!a:.40} needs a newer nyxsim")
        elif "stream" in _EVENTS[kind] and note["stream"] not in self._lines:
            raise KeyError("stream")

    def _socket_event(self, kind: str, time: int, line: _Line) -> Step | None:
        done = None
        match kind:
            case "hold":
                line.held = True
            case "release":
                line.held = False
                self._busy[line] = None
            case "drop":  # It happens while a step's answers are being sent, so that step goes on.
                line.catch_up()
                line.connection.close("it does not read", abandon=True)
            case "close":
                done = self._begin(time, f"stream {line.stream} is closed by its client")
                line.connection.close("by the client")
            case "gone":
                done = self._begin(time, f"stream {line.stream} is gone")
                line.connection.close("lost", abandon=True)
                del self._lines[line.stream], self._by_connection[line.connection]
        return done

    def _begin(self, time: int, cause: str, *, move: bool = True) -> Step:
        for connection in self._exchange.flush():
            if line := self._by_connection.get(connection):
                self._busy[line] = None
        for line in self._busy:
            if line.held:
                line.catch_up()
            else:
                while data := line.connection.take():
                    line.today += data
        done = self._settle()
        self._step = Step(time, cause)
        # Only a later time shows that the server read its clock. A timer may be waiting at this very one.
        if move and self._real_time and time > self._exchange.now:
            self._exchange.advance(time)
        return done

    def _settle(self) -> Step:
        for line in self._busy:
            if line.recorded or line.today:
                recorded, today = bytes(line.recorded), bytes(line.today)
                self._step.answers.append(Answers(line.stream, line.connection.dialect, recorded, today))
                line.recorded.clear()
                line.today.clear()
        self._busy.clear()
        return self._step


_EVENTS: dict[str, dict[str, type]] = {
    "clock": {},
    "control": {"name": str, "arguments": dict},
    "stop": {},
    "open": {"stream": int, "dialect": str},
    "read": {"size": int},
    **{kind: {"stream": int} for kind in ("hold", "release", "drop", "close", "gone")},
}


def read_note(item: StreamItem) -> dict[str, Any] | None:
    """The enterprise number is open to anyone, so a block that is no JSON object is someone else's."""
    if not isinstance(item, Remark) or item.enterprise != ENTERPRISE_NUMBER:
        return None
    try:
        note = json.loads(item.data.rstrip(b"\0"))
    except (ValueError, RecursionError):
        return None
    return note if isinstance(note, dict) else None


def _time(note: dict[str, Any]) -> int:
    time = note["time"]
    if type(time) is not int or not 0 < time < 2**63:
        raise KeyError("time")
    return time


def _damaged(error: Exception) -> CaptureError:
    if isinstance(error, CaptureError):
        return error
    return CaptureError(f"the recording is damaged: one of its notes has no usable {error}")
