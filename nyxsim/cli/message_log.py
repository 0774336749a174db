"""The log of `serve -v`: every message, decoded."""

from nyxsim.capture.text_lines import unknown_type
from nyxsim.exchange import Connection
from nyxsim.protocols.wire import Framer, FramingError
from nyxsim.server import Address, Ending, Tap, label, log


class MessageLog(Tap):
    """It frames the bytes again for itself, so that a server without it pays nothing."""

    def __init__(self) -> None:
        self._framers: dict[tuple[Connection, str], Framer] = {}

    def opened(self, connection: Connection, client: Address, gateway: Address) -> None:
        for direction in ("in", "out"):
            self._framers[connection, direction] = connection.dialect.wire.framer()

    def received(self, connection: Connection, data: bytes) -> None:
        self._log(connection, "in", data)

    def sent(self, connection: Connection, data: bytes) -> None:
        self._log(connection, "out", data)

    def ended(self, connection: Connection, ending: Ending) -> None:
        if ending is Ending.GONE:
            for direction in ("in", "out"):
                self._framers.pop((connection, direction), None)

    def _log(self, connection: Connection, direction: str, data: bytes) -> None:
        framer = self._framers.get((connection, direction))
        if framer is None:
            return
        framer.feed(data)
        try:
            for layout, frame in framer.frames():
                shown = (
                    connection.dialect.wire.decode(frame)
                    if layout
                    else unknown_type(connection.dialect.wire, frame[:64])
                )
                log.info("%s %-3s %s", label(connection), direction, shown)
        except FramingError:
            log.info("%s %-3s not a frame: %s", label(connection), direction, framer.peek(64).hex(" "))
            del self._framers[connection, direction]
