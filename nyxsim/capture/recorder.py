"""`serve --record`: every connection as packets, and beside them the notes that `exact.play` needs."""

import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from nyxsim.capture.messages import RECORDING_VERSION
from nyxsim.capture.writing import CaptureWriter, Stream
from nyxsim.exchange import Connection, Settings
from nyxsim.server import Address, Ending, Server, Tap
from nyxsim.textfile import InputError

_ONE_PACKET = 1400
"""A longer read may be written as several packets, so a note says that they were one."""
_FIRST_CLIENT_PORT = 49152


class RecordError(InputError):
    pass


@dataclass(slots=True)
class _Call:
    number: int
    packets: Stream
    closed_by_client: bool = False


class Recorder(Tap):
    """Use it as `with Recorder(path) as recorder: async with Server(taps=[recorder])`."""

    _server: Server

    def __init__(self, path: str | Path, *, fixed_ports: bool = False) -> None:
        """`fixed_ports` writes the same ports on every run, in place of those that the system picked."""
        self._path = Path(path)
        self._fixed_ports = fixed_ports
        self._calls: dict[Connection, _Call] = {}
        self._count = 0
        # Only `commit` touches the disk, so a full one cannot break into the middle of the exchange's turn.
        self._pending = io.BytesIO()
        self._writer = CaptureWriter(self._pending)
        try:
            self._file = self._path.open("xb", buffering=0)
        except FileExistsError:
            raise RecordError(f"{path}: it exists already; remove it, or record to another file") from None
        except OSError as error:
            raise RecordError(f"{path}: the recording cannot be written: {error.strerror}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        """A start that failed leaves no file to stand in the way of the next."""
        self._file.close()
        if kind and not self._count:
            self._path.unlink(missing_ok=True)

    def attached(self, server: Server) -> None:
        self._server = server
        restored = bool(server.store and server.store.restored)
        self._note(nyxsim=RECORDING_VERSION, restored=restored, settings=settings_note(server.settings))
        server.control.listeners.append(
            lambda name, arguments: self._note(event="control", name=name, arguments=arguments)
        )

    def timers_fired(self) -> None:
        self._note(event="clock")

    def opened(self, connection: Connection, client: Address, gateway: Address) -> None:
        number, dialect = self._count, connection.dialect.name
        self._count += 1
        if self._fixed_ports:
            client = client[0], _FIRST_CLIENT_PORT + number % (2**16 - _FIRST_CLIENT_PORT)
            gateway = gateway[0], self._server.settings.port(dialect)
        self._note(event="open", stream=number, dialect=dialect)
        self._calls[connection] = _Call(number, self._writer.open(self._server.exchange.now, client, gateway))

    def received(self, connection: Connection, data: bytes) -> None:
        if len(data) > _ONE_PACKET:
            self._note(event="read", size=len(data))
        self._writer.data(self._server.exchange.now, self._calls[connection].packets, True, data)

    def sent(self, connection: Connection, data: bytes) -> None:
        self._writer.data(self._server.exchange.now, self._calls[connection].packets, False, data)

    def held(self, connection: Connection, held: bool) -> None:
        self._note(event="hold" if held else "release", stream=self._calls[connection].number)

    def ended(self, connection: Connection, ending: Ending) -> None:
        call = self._calls[connection]
        self._note(event=ending.value, stream=call.number)
        if ending is Ending.CLOSE:
            call.closed_by_client = not connection.closed
        elif ending is Ending.GONE:
            lost = not connection.closed
            by_client, reset = call.closed_by_client or lost, lost or connection.resets
            self._writer.close(self._server.exchange.now, call.packets, by_client, reset)
            del self._calls[connection]

    def stopping(self) -> None:
        self._note(event="stop")

    def commit(self) -> None:
        if not self._pending.tell():
            return
        data = memoryview(self._pending.getvalue())
        self._pending.seek(0)
        self._pending.truncate()
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise RecordError(
                f"{self._path}: the recording cannot be written ({error.strerror}), so the exchange has "
                "stopped answering. All that it did answer is recorded"
            ) from None

    def _note(self, **note: object) -> None:
        note["time"] = self._server.exchange.now
        self._writer.remark(json.dumps(note, separators=(",", ":"), default=str).encode())


def settings_note(settings: Settings) -> dict[str, Any]:
    """With the defaults, which a later release may change. A user's entry means only the keys it sets."""
    plain = settings.model_dump(mode="json", exclude={"control"})
    plain["users"] = {
        name: user.model_dump(mode="json", exclude_unset=True) for name, user in settings.users.items()
    }
    return plain
