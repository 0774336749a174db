"""The JSON lines of `nyxsim decode --json`, back into a capture."""

import json
from collections.abc import Mapping
from io import BytesIO
from ipaddress import IPv4Address
from typing import Any, NamedTuple

from nyxsim.capture.json_lines import frame_from_json, parse_time
from nyxsim.capture.writing import CaptureWriter, Stream
from nyxsim.exchange import Settings
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.textfile import InputError

_KEYS = ("time", "stream", "direction", "dialect", "type", "fields")
_LOOPBACK = IPv4Address("127.0.0.1")
_CLIENT_PORTS = range(49152, 65536)
_MOST_UNUSED_STREAMS = 100_000
_DISCARD_PORT = 9


class _Line(NamedTuple):
    number: int
    time: int
    stream: int
    inbound: bool
    dialect: Dialect
    frame: bytes


def encode_capture(text: str, source: str, settings: Settings) -> bytes:
    """A pcapng file with one segment for each line. `source` names the text in an InputError."""
    lines = _read_lines(text, source, settings)
    last_lines = {line.stream: line for line in lines}
    highest = last_lines[max(last_lines)]
    if highest.stream + 1 - len(last_lines) > _MOST_UNUSED_STREAMS:
        raise InputError(
            f"{source}: line {highest.number}: stream {highest.stream} leaves more than "
            f"{_MOST_UNUSED_STREAMS:,} numbers unused: number the streams from 0"
        )
    file = BytesIO()
    writer = CaptureWriter(file)
    streams: list[Stream] = []
    for line in lines:
        # A capture has no stream numbers but the order of its handshakes, so every lower one opens first.
        for number in range(len(streams), line.stream + 1):
            last = last_lines.get(number)
            port = (settings.port(last.dialect.name) or last.dialect.port) if last else _DISCARD_PORT
            host, index = divmod(number, len(_CLIENT_PORTS))
            client = (str(_LOOPBACK + host), _CLIENT_PORTS[index])
            streams.append(writer.open(line.time, client, (str(_LOOPBACK), port)))
            if last is None:
                writer.close(line.time, streams[number], by_client=True)
        writer.data(line.time, streams[line.stream], line.inbound, line.frame)
        if line is last_lines[line.stream]:
            writer.close(line.time, streams[line.stream], by_client=True)
    return file.getvalue()


def _read_lines(text: str, source: str, settings: Settings) -> list[_Line]:
    dialects = {name: settings.dialect(name) for name in DIALECTS}
    lines: list[_Line] = []
    first_lines: dict[int, _Line] = {}
    for number, written in enumerate(text.split("\n"), 1):
        if not written.strip():
            continue
        try:
            line = _read_line(number, _object(written), dialects, lines[-1].time if lines else 0)
            first = first_lines.setdefault(line.stream, line)
            if first.dialect is not line.dialect:
                raise ValueError(
                    f"stream {line.stream} has the dialect {first.dialect.name} on line {first.number}: "
                    f"give {line.dialect.name} a stream of its own"
                )
        except ValueError as error:
            # The message may quote the file, which may hold anything.
            safe = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(error)[:1000])
            raise InputError(f"{source}: line {number}: {safe}") from None
        lines.append(line)
    if not lines:
        raise InputError(f"{source}: has no messages: it takes the lines of `nyxsim decode --json`")
    return lines


def _object(written: str) -> dict[str, Any]:
    try:
        # Joining files leaves a byte-order mark at the start of a later line.
        value = json.loads(written.lstrip("\ufeff"), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ValueError(f"not one JSON object, at column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise ValueError("nested too deeply to be a message") from None
    if not isinstance(value, dict):
        raise ValueError("not a JSON object: write one message a line, in braces")
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise ValueError(f"{key} is given twice")
        if isinstance(value, bool):
            raise ValueError(f"{key} cannot be {json.dumps(value)}: write the number or the text")
        members[key] = value
    return members


def _read_line(number: int, given: dict[str, Any], dialects: Mapping[str, Dialect], before: int) -> _Line:
    if unknown := [key for key in given if key not in _KEYS]:
        raise ValueError(f"there is no key {unknown[0]}; a line has {', '.join(_KEYS)}")
    time = _time(given["time"]) if "time" in given else before
    stream, fields = given.get("stream", 0), given.get("fields", {})
    if not isinstance(stream, int) or stream < 0:
        raise ValueError(f"stream must be a whole number from 0, not {json.dumps(stream)}")
    if not isinstance(fields, dict):
        raise ValueError(f"fields must be an object, not {json.dumps(fields)}")
    inbound = _choice(given, "direction", ["in", "out"]) == "in"
    dialect = dialects[_choice(given, "dialect", list(dialects))]
    if given.get("type", "") is None:
        frame = _bare_frame(fields)
    else:
        frame = frame_from_json(dialect.wire[_choice(given, "type", list(dialect.wire.layouts))], fields)
    return _Line(number, time, stream, inbound, dialect, frame)


def _choice(given: dict[str, Any], key: str, allowed: list[str]) -> str:
    if given.get(key) not in allowed:
        found = f"not {json.dumps(given[key])}" if key in given else "and is missing"
        raise ValueError(f"{key} must be one of {' '.join(map(json.dumps, allowed))}, {found}")
    return str(given[key])


def _time(value: object) -> int:
    try:
        time = parse_time(value)
    except ValueError as error:
        raise ValueError(error if str(error).startswith("time ") else f"time {value!a}: {error}") from None
    if not 0 <= time < 2**64:
        raise ValueError(f"time {value!a} is outside what a capture can hold, 1970 to 2554")
    return time


def _bare_frame(fields: dict[str, Any]) -> bytes:
    try:
        frame = bytes.fromhex(fields["Frame"])
    except (KeyError, TypeError, ValueError):
        frame = b""
    if not frame or len(fields) > 1:
        raise ValueError("a line whose type is null has the one field Frame, with its bytes in hex")
    return frame
