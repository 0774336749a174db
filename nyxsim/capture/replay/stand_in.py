"""Play the recorded exchange's side to live clients."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from nyxsim.capture.items import Disconnected, Frame, MessageItem
from nyxsim.capture.replay.ids import IdMap, id_fields
from nyxsim.capture.replay.outcome import Difference, Outcome, changed_fields, described, title
from nyxsim.capture.replay.pace import Pace
from nyxsim.capture.replay.script import Call, Step, decoded, read_logon, read_steps
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.replay import Topic, Voice
from nyxsim.protocols.session import Logon, Role
from nyxsim.protocols.wire import HEADER_SIZE, FramingError, Message
from nyxsim.textfile import InputError

HOST = "127.0.0.1"
_GRACE = 0.5
"""Seconds that a client has to say more once its part is played, and that another has to connect."""
_SKIPPABLE = 8
"""How many recorded requests in a row a client may leave out and still be followed."""


class _Gone(Exception):
    """The live client will say no more. The text says why."""


class _Client:
    """A live connection. Its Test Requests are answered whatever the recording is waiting for."""

    def __init__(self, dialect: Dialect, writer: asyncio.StreamWriter) -> None:
        self.dialect = dialect
        self.writer = writer
        self.voice = dialect.replay.voice(dialect.heartbeat)
        self._frames: asyncio.Queue[bytes | _Gone] = asyncio.Queue(65_536)

    async def listen(self, reader: asyncio.StreamReader, data: bytes) -> None:
        framer, why = self.dialect.wire.framer(), "the client hung up"
        try:
            while data:
                framer.feed(data)
                for layout, frame in framer.frames():
                    if self.dialect.role(layout) is not Role.HEARTBEAT:
                        await self._frames.put(frame)
                data = await reader.read(1 << 16)
        except FramingError as error:
            why = f"the client lost its framing ({error})"
        except OSError:
            pass
        await self._frames.put(_Gone(why))

    async def request(self, seconds: float) -> bytes:
        """A Test Request is answered in its turn, after the answers to all that came before it."""
        try:
            async with asyncio.timeout(seconds):
                while not isinstance(frame := await self._frames.get(), _Gone):
                    message = decoded(self.dialect, frame)
                    if not message or not (
                        self.dialect.role(message.layout) is Role.TEST_REQUEST
                        or self.dialect.replay.is_upkeep(message, inbound=True)
                    ):
                        return frame
                    await self._write(self.voice.reply(message, time.time_ns()))
        except TimeoutError:
            raise _Gone(f"the client sent no request for {seconds:g} s") from None
        raise frame

    async def send(self, frame: bytes) -> None:
        await self._write(self.voice.said(frame, time.time_ns()))

    async def _write(self, frame: bytes) -> None:
        with suppress(OSError):
            if not self.writer.is_closing():
                self.writer.write(frame)
                await self.writer.drain()


class StandIn:
    """Each live connection takes the next recorded one of its user, or failing that of anyone."""

    def __init__(
        self,
        read: Callable[[], Iterable[MessageItem]],
        outcome: Outcome,
        *,
        timeout: float,
        speed: float | None = None,
    ) -> None:
        """`read` starts the capture afresh: it is read once for each connection, and never held."""
        self.outcome = outcome
        self.timeout = timeout
        self.speed = speed
        self.ids = IdMap()
        self.received: dict[str, int] = {}
        self._read = read
        self.unplayed = list(dict.fromkeys(step.call for step in read_steps(read(), outcome)))
        self._parts: dict[tuple[str, str], str] = {}
        self._voices: dict[tuple[str, str], Voice] = {}
        self._active = 0
        self._idle_since = 0.0
        self._failure: Exception | None = None

    async def serve(self, port: int, ready: Callable[[int], None]) -> None:
        try:
            server = await asyncio.start_server(self._accept, HOST, port)
        except OSError as error:
            raise InputError(f"cannot listen on {HOST}:{port}: {error.strerror}") from None
        try:
            ready(server.sockets[0].getsockname()[1])
            self._idle_since = time.monotonic()
            while not self._failure and (
                self._active or time.monotonic() - self._idle_since < self._patience()
            ):
                await asyncio.sleep(0.02)
        finally:
            server.close()
        if self._failure:
            raise self._failure
        if not self.outcome.connections and not self.outcome.differences:
            raise InputError(f"no client logged on within {self.timeout:g} s")
        for call in self.unplayed:
            if self._is_cast(call):
                self.outcome.differ(
                    Difference(0, call.stream, call.user.name, "the client did not connect again")
                )
            else:
                self.outcome.notes["connections of other users, not played"] += 1

    def _is_cast(self, call: Call) -> bool:
        return call.user.name in self._parts.values()

    def _patience(self) -> float:
        if not self._parts or any(map(self._is_cast, self.unplayed)):
            return self.timeout
        return _GRACE if self.unplayed else 0

    async def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._active += 1
        try:
            with suppress(asyncio.IncompleteReadError, TimeoutError, ConnectionError):
                await self._play(
                    reader, writer, await asyncio.wait_for(reader.readexactly(HEADER_SIZE), self.timeout)
                )
        except asyncio.CancelledError:
            pass
        except Exception as error:
            self._failure = error
        finally:
            writer.close()
            self._active -= 1
            self._idle_since = time.monotonic()

    async def _play(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, start: bytes) -> None:
        dialect = next(
            (call.user.dialect for call in self.unplayed if _greets(call.user.dialect, start)), None
        )
        if dialect is None:
            text = f"a connection that the capture does not have, starting with {start.hex(' ')}"
            self.outcome.differ(Difference(0, -1, None, text))
            return
        client = _Client(dialect, writer)
        listening = asyncio.create_task(client.listen(reader, start))
        try:
            first = await client.request(self.timeout)
            logon = read_logon(dialect, first)
            # Dialects may share a Logon, and then the user's name decides.
            own = (each.user for each in self.unplayed if logon and each.user.name == logon.user)
            dialect = next((user.dialect for user in own if _greets(user.dialect, start)), dialect)
            call = logon and self._cast(dialect, logon.user)
            if logon and call:
                client.dialect = dialect
                client.voice.greeted(first, self._voices.get((dialect.name, logon.user)))
                self._voices[dialect.name, logon.user] = client.voice
                self.outcome.connections += 1
                await _Performance(self, client, logon, call).run(self._steps(call))
            else:
                lines = (("now", described(dialect, first)),)
                self.outcome.differ(
                    Difference(0, -1, None, "a Logon that the capture has no part for", lines)
                )
        except _Gone as gone:
            self.outcome.differ(Difference(0, -1, None, f"{gone} within its Logon"))
        finally:
            listening.cancel()

    def _cast(self, dialect: Dialect, user: str) -> Call | None:
        calls = [call for call in self.unplayed if call.user.dialect.name == dialect.name]
        part = self._parts.get((dialect.name, user))
        fitting = [call for call in calls if call.user.name == (part or user)]
        if not fitting and not part:
            fitting = [call for call in calls if not self._is_cast(call)]
        if not fitting:
            return None
        self._parts[dialect.name, user] = fitting[0].user.name
        self.unplayed.remove(fitting[0])
        return fitting[0]

    def _steps(self, call: Call) -> Iterator[Step]:
        def own(item: MessageItem) -> bool:
            if isinstance(item, Frame):
                return item.stream == call.stream or item.user == call.user.name
            return isinstance(item, Disconnected)

        for step in read_steps(filter(own, self._read()), Outcome()):
            if step.call.stream == call.stream:
                if not step.data:
                    return
                if not step.earlier:
                    yield step


def _greets(dialect: Dialect, start: bytes) -> bool:
    if not dialect.wire.binary:
        return start.startswith(dialect.heartbeat[:HEADER_SIZE])
    return dialect.role(dialect.wire.layout_of(start)) is Role.LOGON


class _Performance:
    """One recorded connection, played to one live one."""

    def __init__(self, stand_in: StandIn, client: _Client, logon: Logon, call: Call) -> None:
        self._stand_in = stand_in
        self._outcome = stand_in.outcome
        self._client = client
        self._logon = logon
        self._call = call
        self._dialect = call.user.dialect
        self._guide = self._dialect.replay
        self._owner = f"{self._dialect.name} {call.user.name}"
        self._number = logon.last_seq_num if logon.last_seq_num >= 0 else None
        self._coming: deque[Step] = deque()
        self._awaited: deque[Step] = deque()
        self._left_out: set[int] = set()
        self._steps: Iterator[Step] = iter(())

    async def run(self, steps: Iterator[Step]) -> None:
        self._steps, pace = steps, Pace(self._stand_in.speed)
        if not self._call.refused:
            received = self._stand_in.received.get(self._owner, 0)
            await self._client.send(self._dialect.write_logon(replace(self._logon, last_seq_num=received)))
        try:
            while step := self._coming.popleft() if self._coming else next(steps, None):
                if step.role is Role.LOGON:
                    continue
                if step.inbound:
                    self._awaited.append(step)
                    continue
                while step.cause and self._awaited and self._awaited[0].index <= step.cause.index:
                    await self._hear()
                if not step.cause or step.cause.index not in self._left_out:
                    if delay := pace.delay(step.time):
                        await asyncio.sleep(delay)
                    await self._client.send(self._answer(step))
                    self._outcome.answers += 1
            while self._awaited:
                await self._hear()
        except _Gone as gone:
            self._depart(self._awaited[0], f"{gone}, before this request", recorded=self._awaited[0].data)
            return
        with suppress(_Gone):
            frame = await self._client.request(_GRACE)
            self._depart(None, "a request after the end of the recording", now=frame)

    async def _hear(self) -> None:
        frame = await self._client.request(self._stand_in.timeout)
        self._outcome.requests += 1
        self._outcome.progress()
        live = decoded(self._dialect, frame)
        if live and self._guide.number in live.fields:
            self._stand_in.received[self._owner] = self._guide.number_of(live)
        expected = self._awaited[0]
        if self._changes(expected, live) != ():
            later = next((step for step in self._upcoming() if self._changes(step, live) == ()), None)
            if later:
                self._skip_to(later)
                expected = later
        changes = self._changes(expected, live)
        if changes is None:
            self._depart(
                expected, "a request that is not in the recording", recorded=expected.data, now=frame
            )
            return
        if live and (recorded := decoded(self._dialect, expected.data)):
            for id, today in self._new_ids(expected, recorded, live):
                self._stand_in.ids.learn(self._owner, id, today)
            if changes:
                lines = (("request", str(live)), *changes)
                text = f"{title(live)} differs"
                self._outcome.differ(
                    Difference(expected.time, self._call.stream, self._logon.user, text, lines)
                )
        if self._awaited and self._awaited[0] is expected:
            self._awaited.popleft()
        else:
            self._coming.remove(expected)

    def _upcoming(self) -> list[Step]:
        self._coming.extend(islice(self._steps, max(8 * _SKIPPABLE - len(self._coming), 0)))
        requests = [*islice(self._awaited, _SKIPPABLE + 1), *(step for step in self._coming if step.inbound)]
        return requests[1 : _SKIPPABLE + 1]

    def _skip_to(self, later: Step) -> None:
        for step in [self._awaited[0], *self._upcoming()]:
            if step is later:
                return
            self._depart(step, "a request was left out", recorded=step.data)
            self._left_out.add(step.index)
            (self._awaited if self._awaited else self._coming).remove(step)

    def _new_ids(
        self, step: Step, recorded: Message, live: Message
    ) -> list[tuple[tuple[str, object], object]]:
        """The ids that the request brings in, as opposed to those by which it names something earlier."""
        series, known = self._guide.client_ids, self._stand_in.ids.known
        pairs = zip(id_fields(recorded.fields, series), id_fields(live.fields, series), strict=False)
        return [
            (id, today[1])
            for (name, id), (_, today) in pairs
            if (self._owner, id) not in known
            or (name != self._guide.original_id and step.topic is not Topic.OTHER)
        ]

    def _changes(self, step: Step, live: Message | None) -> tuple[tuple[str, str], ...] | None:
        """None if it is another request altogether."""
        recorded = decoded(self._dialect, step.data)
        if not recorded or not live:
            return () if recorded is live else None
        if self._guide.kind(live)[1] is not step.topic:
            return None
        guide = self._guide
        expected = Message(
            recorded.layout, self._stand_in.ids.applied(self._owner, recorded.fields, guide.client_ids)
        )
        new = {id for id, _ in self._new_ids(step, recorded, live)}
        free = {name for name, id in id_fields(recorded.fields, guide.client_ids) if id in new}
        changes = changed_fields(expected, live, guide.numbers | guide.times | free)
        if recorded.type != live.type:
            return (("type", f"recorded {recorded.type}, now {live.type}"),)
        return changes

    def _answer(self, step: Step) -> bytes:
        message = step.message or decoded(self._dialect, step.data)
        if message is None or step.role is not Role.APPLICATION:
            return step.data
        fields = self._stand_in.ids.applied(self._owner, message.fields, self._guide.client_ids)
        if self._number is None:
            self._number = self._guide.number_of(message) - 1
        fields[self._guide.number] = self._number = self._number + 1
        try:
            return message.layout.encode(fields)
        except LayoutError:
            return step.data

    def _depart(self, step: Step | None, text: str, **frames: bytes) -> None:
        lines = tuple((label, described(self._dialect, frame)) for label, frame in frames.items())
        self._outcome.differ(
            Difference(step.time if step else 0, self._call.stream, self._logon.user, text, lines)
        )
