"""What a capture holds as lines for people, safe for a terminal."""

from nyxsim.capture.items import Connected, Disconnected, Frame
from nyxsim.capture.json_lines import format_time
from nyxsim.protocols.wire import Wire


def text_line(frame: Frame) -> str:
    user = ascii(frame.user)[1:-1] if frame.user else "-"
    message = frame.decode() if frame.layout else unknown_type(frame.dialect.wire, frame.data)
    return f"{_start(frame)} {user} {frame.direction:<3} {message}"


def unknown_type(wire: Wire, data: bytes) -> str:
    shown = data.hex(" ") if wire.binary else ascii(data.replace(b"\x01", b"|"))[2:-1]
    return f"unknown type: {shown}"


def event_line(item: Connected | Disconnected) -> str:
    if isinstance(item, Disconnected):
        return f"{_start(item)} closed by the {'client' if item.direction == 'in' else 'exchange'}"
    if item.client is None:
        return f"{_start(item)} {item.dialect.name}"
    late = "" if item.from_start else ", already connected"
    return f"{_start(item)} {item.dialect.name} from {item.client} to {item.exchange}{late}"


def _start(item: Connected | Disconnected | Frame) -> str:
    return f"{format_time(item.time)} #{item.stream}" if item.time else f"#{item.stream}"
